"""The Procfile's `web` line, with nothing set but the port."""

import pytest

from tests import gated_app
from tests.analysts import work_at_once
from tests.dash_client import HttpClient, ask, ended, exchange
from tests.servers import eventually, procfile_web

pytestmark = pytest.mark.exhaustive


def test_twenty_analysts_at_once_each_get_their_own_results():
    with procfile_web() as server:
        assert server.url.startswith("http://127.0.0.1:")
        assert HttpClient(server.url).get("/health").json() == {"status": "ok"}
        assert len(work_at_once(server.url, range(20), moves=4)) == 80


def test_its_processes_share_deals_and_jobs(tmp_path):
    gate, rename = gated_app.Gate(tmp_path), {"key": "header.name", "value": str(tmp_path), "path": "/tranching"}
    with procfile_web(rigged=True) as server:
        first = exchange(HttpClient(server.url), path="/tranching", tab=gated_app.TAB, edits=[rename])
        owner = gate.next_process()

        def reach_the_other_process():
            """A connection stays with the process that took it."""
            client = HttpClient(server.url)
            job = ended(client, exchange(client, path="/tranching", tab=gated_app.TAB)["job"])
            return gated_app.findings(job["result"])["process"] != owner and client

        other = eventually(reach_the_other_process)
        assert ask(other, action="follow", job=first["job"]["id"])["state"] == "running"
        second = exchange(other, path="/tranching", tab=gated_app.TAB, deal=first["deal"], job=first["job"]["id"])
        eventually(lambda: gate.waiting() and owner not in gate.waiting())
        gate.open()
        assert gated_app.findings(ended(other, second["job"])["result"])["deal"] == str(tmp_path)
