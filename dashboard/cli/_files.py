"""Reading and printing for the subcommands."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orjson

from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from engine.scenario import Scenario


def read_scenario(path: str) -> Scenario:
    """The scenario in a file, or on standard input if `path` is `-`."""
    from engine.scenario import Scenario

    return Scenario.from_json(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if path == "-" else Scenario.load(path)


def scenario_files(path: Path) -> list[Path]:
    """The file itself, or those of a folder."""
    if not path.is_dir():
        return [path]
    if files := sorted(file for file in path.glob("*") if file.suffix.lower() == ".json"):
        return files
    raise InputError(f"The folder {path} has no .json files.")


def print_json(data: Any) -> None:
    """Write UTF-8 whatever the console's encoding."""
    sys.stdout.buffer.write(orjson.dumps(data, option=orjson.OPT_APPEND_NEWLINE))
    sys.stdout.buffer.flush()
