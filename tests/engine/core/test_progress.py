import pytest

from engine.core import progress
from engine.core.threads import run_threaded


def test_nested_steps_add_up_to_one_bar():
    seen = []
    with progress.listen(seen.append), progress.stage(0.5, 1):
        progress.each(lambda _: progress.report(0.5), "ab")
    assert seen == [0.5, 0.5, 0.625, 0.75, 0.875]


def test_threaded_work_keeps_its_order_and_stops_when_cancelled(monkeypatch):
    monkeypatch.setenv("TRANCHELAB_THREADS", "2")
    assert list(run_threaded(abs, range(-50, 0))) == list(range(50, 0, -1))
    done = []

    def cancel_early(share):
        if share > 0.1:
            raise progress.CancelledError

    with progress.listen(cancel_early), pytest.raises(progress.CancelledError):
        list(run_threaded(done.append, range(1000)))
    assert len(done) < 120
