"""Run one analysis on many scenario files and write one CSV table."""

from __future__ import annotations

import csv
import io
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.cli._files import scenario_files
from engine.analyses import analysis_names, find_analysis
from engine.core.errors import InputError

if TYPE_CHECKING:
    from dashboard.jobs.batch import FileResult

_BAR = "{percentage:3.0f}%|{bar}| {n:.1f} of {total} scenarios [{elapsed}<{remaining}]"


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("analysis", metavar="ANALYSIS", help=", ".join(analysis_names()))
    parser.add_argument("scenarios", metavar="SCENARIO.json", nargs="+", type=Path, help="files, or folders of them")
    parser.add_argument("-o", "--output", metavar="TABLE.csv", type=Path, help="default: standard output")
    parser.add_argument("--local", action="store_true", help="don't use the workers at TRANCHELAB_REDIS_URL")


def execute(arguments: Namespace) -> None:
    from tqdm import tqdm

    from dashboard.jobs.batch import run_batch

    find_analysis(arguments.analysis)
    files = [file for path in arguments.scenarios for file in scenario_files(path)]
    if arguments.output:
        _check_output(arguments.output)
    results: list[FileResult] = []
    # In a log, each redrawing of the bar would stay.
    bar = tqdm(total=len(files), bar_format=_BAR, miniters=0, mininterval=0.1 if sys.stderr.isatty() else 30)

    def show(done: float) -> None:
        with bar.get_lock():
            bar.n = min(done, len(files))
            bar.update(0)

    try:
        with bar, closing(run_batch(arguments.analysis, files, show, local=arguments.local)) as running:
            for result in running:
                results.append(result)
                if result.error:
                    bar.write(f"tranchelab: {result.file}: {result.error}", file=sys.stderr)
    finally:
        if results:  # After Ctrl+C too.
            _write(_table(results, files[len(results) :]), arguments.output)
    if failed := sum(bool(result.error) for result in results):
        raise InputError(f"{failed} of {len(files)} scenarios failed. The table's error column says why.")


def _check_output(path: Path) -> None:
    """Refuses a path that won't do for the table, before the work and not after it."""
    if path.suffix.lower() == ".json":
        raise InputError(f"The table is CSV, and would overwrite or pass for a scenario as {path}. Name it .csv.")
    _store(path, "ab", b"")


def _table(results: Sequence[FileResult], not_run: Sequence[Path]) -> str:
    rows = [
        {"file": str(result.file), "scenario": result.scenario} | row
        for result in results
        for row in ([{"error": result.error}] if result.error else result.rows or [{}])
    ]
    rows += [{"file": str(file), "error": "The batch was stopped before this file was done."} for file in not_run]
    columns = [*dict.fromkeys(column for row in rows for column in row if column != "error"), "error"]
    text = io.StringIO()
    lines: list[Sequence[Any]] = [columns, *([row.get(column) for column in columns] for row in rows)]
    csv.writer(text).writerows(map(_inert, line) for line in lines)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """Marks as text a cell that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]|[\t\r]", cell) else cell


def _write(table: str, path: Path | None) -> None:
    if path:
        _store(path, "wb", table.encode("utf-8-sig", errors="replace"))  # Without the mark, Excel misreads accents.
    else:
        sys.stdout.buffer.write(table.encode(errors="replace"))
        sys.stdout.buffer.flush()


def _store(path: Path, mode: str, content: bytes) -> None:
    try:
        with path.open(mode) as file:
            file.write(content)
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}.") from None
