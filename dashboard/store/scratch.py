"""Working copies that all web processes share. Past a size limit the oldest are dropped."""

import os
import zlib
from functools import cache
from pathlib import Path

from engine.cache.disk import DiskStore
from engine.folders import data_folder

SCRATCH_BYTES = 4 * 2**30


@cache
def _store(folder: Path, process_id: int) -> DiskStore:
    return DiskStore(folder / "scratch", SCRATCH_BYTES)


def write(key: str, content: bytes) -> bool:
    """Whether it reached the disk."""
    return _store(data_folder(), os.getpid()).set(key, zlib.compress(content, level=1))


def has(key: str) -> bool:
    return _store(data_folder(), os.getpid()).has(key)


def read(key: str) -> bytes | None:
    try:
        return zlib.decompress(_store(data_folder(), os.getpid()).get(key) or b"")
    except zlib.error:
        return None
