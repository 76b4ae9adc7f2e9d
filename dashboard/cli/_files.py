"""Reading and printing for the subcommands."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

import orjson

from engine.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from engine.scenario import Scenario


def read_scenario(path: str) -> Scenario:
    """The scenario in a file, or on standard input if `path` is `-`."""
    from engine.scenario import Scenario

    return Scenario.from_json(sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if path == "-" else Scenario.load(path)


def print_json(data: Any) -> None:
    """Write UTF-8 whatever the console's encoding."""
    sys.stdout.buffer.write(orjson.dumps(data, option=orjson.OPT_APPEND_NEWLINE))
    sys.stdout.buffer.flush()
