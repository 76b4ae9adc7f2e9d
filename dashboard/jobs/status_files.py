"""Where web processes tell each other about their jobs: a few small files for each, named `<job>.<note>`.

There is no index that could be damaged. A note that can't be read is missing, and one that can't be written is skipped.
"""

import math
import os
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

import orjson

from dashboard.jobs.job import Status
from engine.core.folders import data_folder, make_private

Note = Literal["running", "ended", "asked", "cancel"]

_KEPT_SECONDS = 300


def _folder() -> Path:
    return data_folder() / "jobs"


def post(job_id: str, note: Note, status: Status | None = None) -> bool:
    """Writes a job's status file. Returns whether other processes can now read it."""
    try:
        draft = make_private(_folder()) / f"draft-{os.getpid()}-{threading.get_ident()}"
        draft.write_bytes(zlib.compress(orjson.dumps([*status]), level=1) if status else b"")
        draft.replace(_folder() / f"{job_id}.{note}")
    except OSError:
        return False
    return True


def read(job_id: str, note: Note) -> Status | None:
    try:
        return Status(*orjson.loads(zlib.decompress((_folder() / f"{job_id}.{note}").read_bytes())))
    except (OSError, ValueError, TypeError, zlib.error):  # zlib checks a checksum.
        return None


def age(job_id: str, note: Note) -> float:
    """In seconds; infinite if there is no such note."""
    try:
        return time.time() - (_folder() / f"{job_id}.{note}").stat().st_mtime
    except OSError:
        return math.inf


def remove(job_id: str, note: Note) -> None:
    with suppress(OSError):
        (_folder() / f"{job_id}.{note}").unlink()


def running(prefix: str) -> list[str]:
    """The jobs whose ids start with `prefix` and that have not said that they ended."""
    try:
        names = os.listdir(_folder())
    except OSError:
        return []
    return [name.removesuffix(".running") for name in names if name.startswith(prefix) and name.endswith(".running")]


def sweep() -> None:
    with suppress(OSError):
        for file in _folder().iterdir():
            with suppress(OSError):
                if time.time() - file.stat().st_mtime > _KEPT_SECONDS:
                    file.unlink()
