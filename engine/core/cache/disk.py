"""A size-bounded store of bytes that never unpickles and never fails."""

import logging
import shutil
import sqlite3
from pathlib import Path
from typing import Any

import diskcache
from diskcache.core import MODE_BINARY, MODE_RAW

from engine.core.folders import make_private

_log = logging.getLogger(__name__)


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles whatever its database marks as a pickle (CVE-2025-69872), so refuse those rows."""

    def get(self, key: Any, raw: bool) -> Any:
        if not raw:
            raise ValueError("The cache holds a pickled key.")
        return key

    def fetch(self, mode: int, filename: str, value: Any, read: bool) -> Any:
        if mode not in (MODE_RAW, MODE_BINARY):
            raise ValueError("The cache holds a value that is not plain bytes.")
        return super().fetch(mode, filename, value, read)


class DiskStore:
    """Any fault reads as a miss. A damaged database is thrown away and started again."""

    def __init__(self, folder: Path, size_limit: int) -> None:
        self._folder = folder
        self._size_limit = size_limit
        self._cache: diskcache.Cache | None = None

    def get(self, key: str) -> bytes | None:
        try:
            value = self._open().get(key)
        except Exception as fault:
            self._recover(fault)
            return None
        return value if isinstance(value, bytes) else None

    def has(self, key: str) -> bool:
        try:
            return key in self._open()
        except Exception as fault:
            self._recover(fault)
            return False

    def set(self, key: str, value: bytes) -> bool:
        """Whether it was stored."""
        try:
            return bool(self._open().set(key, value))
        except Exception as fault:
            self._recover(fault)
            return False

    def _open(self) -> diskcache.Cache:
        cache = self._cache
        if cache is None:
            if self._was_emptied():
                shutil.rmtree(self._folder, ignore_errors=True)
            folder = make_private(self._folder)
            cache = self._cache = diskcache.Cache(folder, timeout=1, disk=_BytesOnly, size_limit=self._size_limit)
        return cache

    def _was_emptied(self) -> bool:
        """Connections to a database that was cut to nothing still lock it, and diskcache would wait a minute."""
        try:
            return (self._folder / "cache.db-shm").exists() and not (self._folder / "cache.db").stat().st_size
        except OSError:
            return False

    def _recover(self, fault: Exception) -> None:
        _log.info("Store at %s skipped: %r", self._folder, fault)
        self._cache = None  # Opening it again also mends a folder that was emptied or deleted.
        # An OperationalError means busy, full or read-only, which a fresh start wouldn't mend.
        if isinstance(fault, sqlite3.DatabaseError) and not isinstance(fault, sqlite3.OperationalError):
            shutil.rmtree(self._folder, ignore_errors=True)
