"""Jobs within one web process, and as another would see them."""

import os
import shutil
import threading

import pytest

from dashboard.jobs import runner
from dashboard.jobs.task import Task
from dashboard.limits import MAX_JOBS_PER_USER
from dashboard.pages import panels
from dashboard.store.deals import Deals
from engine.core.folders import data_folder
from tests import gated_app
from tests.servers import eventually


def start(gate, owner="analyst"):
    return runner.start(Task(gated_app.PAGE, gated_app.TAB, gate.context(deals=Deals(owner))), wait=0)


def end(job_id):
    return eventually(lambda: (status := runner.follow(job_id, 0.1)).state != "running" and status)


@pytest.fixture
def elsewhere(monkeypatch):
    """As in another web process, where only its status file tells of a job."""

    class Unseen(dict):
        def get(self, key):
            return None

    monkeypatch.setattr(runner, "_jobs", Unseen())


def test_another_process_sees_progress_and_the_result(gate, elsewhere):
    job_id, _ = start(gate)
    eventually(lambda: runner.follow(job_id, 0).progress == 0.25)
    gate.open()
    assert gated_app.findings(end(job_id).result)["deal"] == str(gate.folder)


def test_another_process_can_cancel(gate, elsewhere):
    job_id, _ = start(gate)
    gate.next_process()
    runner.cancel(job_id)
    assert end(job_id).state == "cancelled"
    assert gate.waiting() == []


def test_a_job_that_nobody_follows_is_stopped(gate, monkeypatch):
    job_id, _ = start(gate)
    gate.next_process()
    monkeypatch.setattr(runner, "ABANDONED_SECONDS", 0)
    eventually(lambda: not gate.waiting())
    assert end(job_id).state == "cancelled"


def test_one_job_past_the_limit_is_refused_for_that_user_alone(gate):
    jobs = [start(gate) for _ in range(MAX_JOBS_PER_USER)]
    assert {status.state for _, status in jobs} == {"running"}
    refused = start(gate)[1]
    assert refused.state == "refused"
    assert f"{MAX_JOBS_PER_USER} calculations running" in refused.reason
    assert start(gate, owner="another")[1].state == "running"
    runner.cancel(jobs[0][0])
    assert start(gate)[1].state == "running"


def test_cancelled_jobs_that_cannot_stop_yet_neither_pile_up_nor_block_the_next(gate, monkeypatch):
    entered, release = [], threading.Event()

    def stuck(context):
        entered.append(context)
        release.wait()
        return gated_app.View("Done")

    monkeypatch.setitem(panels(gated_app.PAGE), gated_app.TAB, gated_app.Panel(title="", view=stuck))
    dragged = []
    for _ in range(3 * MAX_JOBS_PER_USER):
        dragged.append(start(gate, "dragging")[0])
        eventually(lambda: len(entered) >= min(len(dragged), MAX_JOBS_PER_USER))
        runner.cancel(dragged[-1])
    last, status = start(gate, "dragging")
    eventually(lambda: sum(runner.follow(job, 0).state == "cancelled" for job in dragged) == 2 * MAX_JOBS_PER_USER)
    assert (status.state, len(entered)) == ("running", MAX_JOBS_PER_USER)
    release.set()
    assert end(last).state == "done"


def test_a_damaged_result_is_lost_and_never_misread(gate, elsewhere):
    job_id, _ = start(gate)
    gate.open()
    whole = end(job_id)
    folder = data_folder() / "jobs"
    eventually(lambda: not (folder / f"{job_id}.running").exists())
    note = folder / f"{job_id}.ended"
    content = note.read_bytes()
    states = set()
    for place in range(len(content)):
        note.write_bytes(content[:place] + bytes([content[place] ^ 4]) + content[place + 1 :])
        status = runner.follow(job_id, 0)
        states.add("intact" if status == whole else status.state)
    assert states - {"intact"} == {"lost"}


def test_a_job_outlives_the_loss_of_the_board(gate):
    job_id, _ = start(gate)
    gate.next_process()
    folder = data_folder() / "jobs"

    def block():
        shutil.rmtree(folder, ignore_errors=True)
        folder.touch()
        return folder.is_file()

    eventually(block)
    later, _ = start(gate)
    gate.open()
    assert [gated_app.findings(end(job).result)["process"] for job in (job_id, later)] == [os.getpid()] * 2


@pytest.mark.parametrize("job_id", ["", "0" * 48, "../deals", "\0"])
def test_an_unknown_job_is_lost(gate, job_id):
    runner.cancel(job_id)
    assert runner.follow(job_id, 0).state == "lost"
    assert not list(data_folder().rglob("*.cancel"))
