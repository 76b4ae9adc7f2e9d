"""Working copies that all web processes share. Past a size limit the oldest are dropped, and damage reads as a miss."""

import os
import zlib
from functools import lru_cache
from pathlib import Path

from engine.core.cache.disk import DiskStore
from engine.core.folders import data_folder

SCRATCH_BYTES = 4 * 2**30


def _store() -> DiskStore:
    """A damaged database is replaced by the process that finds it. The others must not go on with the old file."""
    folder = data_folder() / "scratch"
    try:
        inode = (folder / "cache.db").stat().st_ino
    except OSError:
        inode = None
    return _opened(folder, os.getpid(), inode)


@lru_cache(maxsize=1)
def _opened(folder: Path, process_id: int, inode: int | None) -> DiskStore:
    return DiskStore(folder, SCRATCH_BYTES)


def write(key: str, content: bytes) -> bool:
    """Stores an entry. Returns whether it reached the disk."""
    packed = zlib.compress(content, level=1)
    sealed = _checksum(key, packed) + packed
    if _store().set(key, sealed):
        return True
    _opened.cache_clear()  # Opening it afresh mends most kinds of damage.
    return _store().set(key, sealed)


def has(key: str) -> bool:
    return _intact(key) is not None


def read(key: str) -> bytes | None:
    packed = _intact(key)
    return packed and zlib.decompress(packed)


def _intact(key: str) -> bytes | None:
    sealed = _store().get(key)
    return sealed[4:] if sealed and sealed[:4] == _checksum(key, sealed[4:]) else None


def _checksum(key: str, packed: bytes) -> bytes:
    """It covers the key, so that a damaged index can't hand over another entry."""
    return zlib.crc32(packed, zlib.crc32(key.encode(errors="replace"))).to_bytes(4)
