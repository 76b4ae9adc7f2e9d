"""Large views on real Celery workers, over a real Redis, and what happens when either fails."""

import json
import os
import signal
import subprocess
from contextlib import ExitStack
from dataclasses import replace

import pytest
import redis

from dashboard.app import create_server
from dashboard.elements import Context
from dashboard.jobs import broker, runner, team
from dashboard.jobs.task import Task, exported_file
from dashboard.jobs.work_orders import pack_task
from dashboard.pages import panels
from dashboard.store.deals import Deals
from dashboard.store.files import store_file
from engine.core.errors import InputError
from engine.scenario import preset
from tests import gated_app
from tests.servers import PATIENCE_SECONDS, eventually, free_port, procfile_worker, redis_server

pytestmark = pytest.mark.exhaustive

COOKIE = "the-secret-in-the-cookie"


def start(context):
    return runner.start(Task(gated_app.PAGE, gated_app.TAB, context), wait=0)[0]


def draw(context):
    return gated_app.findings(runner.start(Task(gated_app.PAGE, gated_app.TAB, context), PATIENCE_SECONDS)[1].result)


def result(job_id):
    status = eventually(lambda: (status := runner.follow(job_id, 0.1)).state != "running" and status)
    assert status.state == "done"
    return status.result


def process_of(job_id):
    return gated_app.findings(result(job_id))["process"]


@pytest.fixture(scope="module")
def shared_team():
    with redis_server() as server, procfile_worker(server.url, rigged=True) as worker:
        yield server.url, worker


@pytest.fixture
def worker(shared_team, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_REDIS_URL", shared_team[0])
    eventually(team.capacity)
    return shared_team[1]


def test_a_worker_with_no_common_disk_gets_the_deals_and_files_that_the_options_name(gate, worker):
    deals, other = Deals(COOKIE), preset("clo").replace(name="Saved CLO")
    reference = f"saved:{deals.library.save(other).id}"
    context = gate.context({"other": reference, "file": store_file("tape.csv", "é,1".encode()).key}, deals=deals)
    job_id = start(context)
    eventually(lambda: runner.follow(job_id, 0.1).progress == 0.25)
    gate.open()
    assert gated_app.findings(result(job_id)) == {
        "process": worker.pid,
        "deal": str(gate.folder),
        "choices": context.deal_choices(),
        "other": other.to_dict(),
        "file": "é,1",
    }
    assert COOKIE not in repr(pack_task(Task(gated_app.PAGE, gated_app.TAB, context)))


def test_a_real_panel_is_the_same_from_a_worker(worker):
    task = Task("collateral", "holdings", Context(preset("abs-cdo").with_values({"simulation.paths": 1024})))
    view = team.delegate(pack_task(task), lambda status: None, patience=PATIENCE_SECONDS)
    assert json.loads(view)["blocks"]
    # A kernel that has just been compiled may add in another order than the same one loaded from the disk.
    close = json.loads(view, parse_float=lambda text: pytest.approx(float(text), rel=1e-10))
    assert json.loads(task.perform()) == close


def test_one_tab_stays_on_the_web_server_for_a_small_deal_and_goes_to_a_worker_for_a_large(gate, worker, monkeypatch):
    monkeypatch.setitem(panels(gated_app.PAGE), gated_app.TAB, replace(gated_app.PANEL, slow=False))
    gate.open()
    assert draw(gate.context())["process"] == os.getpid()
    assert draw(gate.context().with_values({"pool.assets": [{"pd": 0.1, "lgd": 1, "rho": 0}] * 20_000}))["process"] == (
        worker.pid
    )


def test_a_large_export_is_written_by_a_worker(worker, monkeypatch):
    monkeypatch.setattr(Task, "perform", None)
    deal = preset().with_values({"name": "Large", "simulation.paths": 2**16})
    context = Context(deal, {"_report.chapters": ["stress/yearly"]})
    file = exported_file(runner.perform(Task("deals", "report", context, "deals.report"), lambda status: None))
    assert file.name == "Large report.html"
    assert b"<title>Large" in file.content


def test_a_panel_that_reads_what_was_not_shipped_is_drawn_by_the_web_server(gate, worker):
    deals = Deals(COOKIE)
    deals.library.save(preset().replace(name="Mine"))
    gate.open()
    found = draw(gate.context({"library": True}, deals=deals))
    assert (found["process"], found["library"]) == (os.getpid(), ["Mine"])


def test_cancelling_stops_the_worker(gate, worker):
    job_id = start(gate.context())
    assert gate.next_process() == worker.pid
    runner.cancel(job_id)
    eventually(lambda: not gate.waiting())
    assert runner.follow(job_id, PATIENCE_SECONDS).state == "cancelled"


def test_a_job_queues_behind_busy_workers_but_not_for_ever(gate, worker, monkeypatch):
    busy = [start(gate.context()) for _ in range(team.capacity())]
    eventually(lambda: len(gate.waiting()) == len(busy))
    patient = start(gate.context())
    eventually(lambda: runner.follow(patient, 0.1).waiting == "queued")
    monkeypatch.setattr(runner, "QUEUE_SECONDS", 0)
    assert draw(Context(preset()))["process"] == os.getpid()
    gate.open()
    assert {process_of(job_id) for job_id in (*busy, patient)} == {worker.pid}


def test_a_lost_message_is_sent_again(gate, worker, monkeypatch):
    announce, sent = broker.Broker.announce, []
    monkeypatch.setattr(broker.Broker, "announce", lambda *job: announce(*job) if sent else sent.append(job))
    monkeypatch.setattr(team, "RESEND_SECONDS", 0.2)
    assert draw(Context(preset()))["process"] == worker.pid


def test_a_worker_of_another_version_gets_nothing(worker, shared_team, monkeypatch):
    monkeypatch.setattr(broker, "code_version", lambda: "another")
    assert broker.Broker(shared_team[0]).slots() == 0


def test_only_json_is_sent_or_accepted(gate, shared_team, monkeypatch):
    monkeypatch.setattr(broker, "code_version", lambda: "unheard")
    unheard = broker.Broker(shared_team[0])
    unheard.announce("a job")
    assert json.loads(redis.Redis.from_url(shared_team[0]).lpop("tranchelab:unheard"))["content-type"].endswith("/json")
    assert unheard.celery.conf.accept_content == ["json"]


def test_a_job_survives_one_killed_worker_and_is_given_up_after_two(gate, monkeypatch):
    with redis_server() as server, ExitStack() as stack:
        monkeypatch.setenv("TRANCHELAB_REDIS_URL", server.url)
        workers = {stack.enter_context(procfile_worker(server.url, rigged=True)).pid for _ in range(2)}
        eventually(lambda: team.capacity() == 4)
        job_id = start(gate.context())
        os.kill(first := gate.next_process(), signal.SIGKILL)
        second = gate.next_process(besides=[first])
        assert {first, second} == workers
        os.kill(second, signal.SIGKILL)
        assert "Two workers in turn stopped" in json.loads(result(job_id))["warning"]
        gate.open()
        assert draw(gate.context())["process"] == os.getpid()


def test_work_goes_on_while_redis_is_down_and_returns_to_the_worker_afterwards(gate, monkeypatch, caplog):
    port = free_port()
    with redis_server(port) as server, procfile_worker(server.url, rigged=True) as worker:
        monkeypatch.setenv("TRANCHELAB_REDIS_URL", server.url)
        eventually(team.capacity)
        job_id = start(gate.context())
        assert gate.next_process() == worker.pid
        server.process.kill()
        eventually(lambda: gate.waiting() == [os.getpid()])
        gate.open()
        assert process_of(job_id) == draw(gate.context())["process"] == os.getpid()
        assert "Redis isn't answering" in caplog.text
        with redis_server(port):
            eventually(lambda: draw(gate.context())["process"] == worker.pid)
            worker.terminate()
            assert worker.wait(PATIENCE_SECONDS) == 0


def test_a_redis_that_hangs_is_waited_for_only_once(gate, monkeypatch, caplog):
    monkeypatch.setitem(broker._TIMEOUTS, "socket_timeout", 0.2)
    gate.open()
    with redis_server() as server:
        monkeypatch.setenv("TRANCHELAB_REDIS_URL", server.url)
        server.process.send_signal(signal.SIGSTOP)
        assert [draw(gate.context())["process"] for _ in range(2)] == [os.getpid()] * 2
    assert "timed out a moment ago" in caplog.text


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        *((url, "must look like") for url in ("localhost:6379", "amqp://127.0.0.1", "redis://:secret@127.0.0.1:port")),
        *((url, "must look like") for url in ("redis://127.0.0.1/first", "redis://:secret#1@127.0.0.1", "redis://")),
        ("redis://:secret@127.0.0.1?ssl_cert_reqs=none", "must start with rediss"),
        ("rediss://:secret@127.0.0.1?ssl_cert_reqs=CERT_MAYBE", "one of required, optional, none"),
        ("rediss://:secret@127.0.0.1?ssl_cert_req=none", "It takes ssl_cert_reqs"),
        ("rediss://:secret@127.0.0.1?ssl_ca_certs=missing.pem", "no such file"),
    ],
)
def test_a_wrong_url_stops_the_start_and_its_password_is_not_shown(url, cause, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_REDIS_URL", url)
    with pytest.raises(InputError, match=f"TRANCHELAB_REDIS_URL .*{cause}") as refusal:
        create_server()
    assert "secret" not in str(refusal.value)


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    """The URL of a Redis with a password and a self-signed certificate, and that certificate."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    files = ["--tls-cert-file", certificate, "--tls-key-file", key]
    with redis_server(None, "--tls-port", str(port), "--tls-auth-clients", "no", "--requirepass", "a;b", *files):
        yield f"rediss://:a;b@127.0.0.1:{port}/0", certificate


def test_either_spelling_of_the_certificate_check_reaches_a_worker(gate, tls, monkeypatch):
    url, certificate = tls
    gate.open()
    with procfile_worker(f"{url}?ssl_cert_reqs=CERT_NONE", rigged=True) as worker:
        checked = (f"{word}&ssl_ca_certs={certificate}" for word in ("CERT_REQUIRED", "CERT_OPTIONAL", "required"))
        for check in ("CERT_NONE", "none", *checked):
            monkeypatch.setenv("TRANCHELAB_REDIS_URL", f"{url}?ssl_cert_reqs={check}")
            eventually(team.capacity)
            assert draw(gate.context())["process"] == worker.pid


@pytest.mark.parametrize(
    ("password", "options", "cause"),
    [("a;b", "", "certificate verify failed"), ("wrong", "?ssl_cert_reqs=CERT_NONE", "invalid username-password")],
)
def test_a_redis_that_cannot_be_used_is_said_at_the_start_and_on_the_page(
    gate, tls, monkeypatch, caplog, password, options, cause
):
    monkeypatch.setenv("TRANCHELAB_REDIS_URL", tls[0].replace("a;b", password) + options)
    create_server()
    assert cause in caplog.text
    job_id = start(gate.context())
    assert gate.next_process() == os.getpid()
    assert runner.follow(job_id, 0).waiting == "no worker"
