import threading

import pytest

from dashboard.jobs import runner
from dashboard.pages import panels
from tests import gated_app
from tests.servers import PATIENCE_SECONDS, eventually


@pytest.fixture
def gate(tmp_path, monkeypatch):
    for tab, panel in gated_app.TABS.items():
        monkeypatch.setitem(panels(gated_app.PAGE), tab, panel)
    # Or a busy machine could make a job seem lost, abandoned or queued for too long.
    for limit in ("SILENCE_SECONDS", "ABANDONED_SECONDS", "QUEUE_SECONDS"):
        monkeypatch.setattr(runner, limit, 2 * PATIENCE_SECONDS)
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path / "data"))
    gate = gated_app.Gate(tmp_path)
    yield gate
    gate.open()
    eventually(lambda: all(thread.name != "job" for thread in threading.enumerate()))
