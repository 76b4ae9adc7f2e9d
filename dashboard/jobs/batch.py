"""One analysis of many scenarios. The rows are the same wherever they are computed."""

import logging
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from dashboard.jobs import team
from dashboard.jobs.job import Status, WorkOrder
from engine.analyses import find_analysis
from engine.core import progress
from engine.core.errors import InputError
from engine.scenario import Scenario

QUEUE_SECONDS = 600

_log = logging.getLogger(__name__)


class FileResult(NamedTuple):
    file: Path
    scenario: str = ""
    rows: Sequence[dict[str, Any]] = ()
    error: str = ""


def tabulate(analysis: str, scenario: Scenario) -> str:
    """JSON with the analysis's main table as `rows`, or with the `error` that prevents it."""
    try:
        rows = find_analysis(analysis)(scenario).rows()
        return orjson.dumps({"rows": rows}, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    except progress.CancelledError:
        raise
    except InputError as error:
        reason = str(error)
    except MemoryError:
        reason = "There was not enough memory. Try fewer names, sectors or paths."
    except Exception:
        _log.exception("The analysis %s failed.", analysis)
        reason = "This failed through a fault in TrancheLab."
    return orjson.dumps({"error": reason}).decode()


def run_batch(
    analysis: str, files: Sequence[Path], on_progress: Callable[[float], None], *, local: bool = False
) -> Generator[FileResult, None, None]:
    """Yields a result for each file, in their order. `on_progress` hears how many are done, with fractions."""
    slots = 0 if local else team.capacity()
    stopped, one_at_a_time = threading.Event(), threading.Lock()
    in_hand: dict[int, float] = {}
    finished: list[int] = []

    def report(index: int, done: float) -> None:
        if stopped.is_set():
            raise progress.CancelledError
        in_hand[index] = done
        on_progress(len(finished) + sum(in_hand.copy().values()))

    def compute(index: int, scenario: Scenario) -> str:
        def watch(status: Status) -> None:
            report(index, status.progress)

        if slots:
            order = WorkOrder({"analysis": analysis, "scenario": scenario.to_dict()})
            if (table := team.delegate(order, watch, QUEUE_SECONDS)) is not None:
                return table
        with one_at_a_time, progress.listen(lambda done: report(index, done)):
            progress.report(0)
            return tabulate(analysis, scenario)

    def result(index: int) -> FileResult:
        try:
            scenario = Scenario.load(files[index])
            return FileResult(files[index], scenario.name, **orjson.loads(compute(index, scenario)))
        except InputError as error:
            return FileResult(files[index], error=str(error))
        finally:
            in_hand.pop(index, None)
            finished.append(index)
            on_progress(len(finished) + sum(in_hand.copy().values()))

    with ThreadPoolExecutor(max(slots, 1)) as pool:
        try:
            yield from pool.map(result, range(len(files)))
        finally:
            stopped.set()
