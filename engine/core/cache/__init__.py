"""The result cache: recent values in memory, over a diskcache that all processes share."""

import os
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from engine.core.cache.codec import decode, encode
from engine.core.cache.disk import DiskStore
from engine.core.cache.keys import fingerprint, source_version
from engine.core.cache.memory import MemoryStore
from engine.core.folders import cache_folder
from engine.core.records import Record

__all__ = ["cached", "fingerprint", "remembered", "source_version"]

Inputs = ParamSpec("Inputs")
Value = TypeVar("Value")

DISK_BYTES = 2**30
MEMORY_BYTES = 256 * 2**20
_LARGEST_STEP = 2 * 2**20  # In bytes. The steps of a large pool would crowd the results out.


@cache
def _stores(folder: Path, process_id: int) -> tuple[MemoryStore[Any], DiskStore]:
    return MemoryStore(MEMORY_BYTES), DiskStore(folder / "results", DISK_BYTES)


def cached(function: Callable[Inputs, Value]) -> Callable[Inputs, Value]:
    """Remember a pure function's result by its arguments, so pass it only what it reads.

    The result is a record, an array or a tuple of these, and its arrays come back read-only.
    `TRANCHELAB_CACHE=off` turns the cache off.
    """

    @wraps(function)
    def remembering(*args: Inputs.args, **kwargs: Inputs.kwargs) -> Value:
        if _is_off():
            return function(*args, **kwargs)
        memory, disk = _stores(cache_folder(), os.getpid())
        key = fingerprint(source_version(), function.__module__, function.__qualname__, args, kwargs)
        if (value := memory.get(key)) is not None:
            return value
        data = disk.get(key)
        if data is None or (value := _intact(data)) is None:
            data = encode(function(*args, **kwargs))
            disk.set(key, data)
            # Decoding here too makes a first call and a later one return the same types.
            value = decode(data, verify=False)
        memory.set(key, value, len(data))
        return value

    return remembering


def remembered(function: Callable[Inputs, Value]) -> Callable[Inputs, Value]:
    """Like `cached`, but in memory alone, for a step that is too quick to be worth a write to disk.

    Callers share the result itself, so none may change it.
    """

    @wraps(function)
    def remembering(*args: Inputs.args, **kwargs: Inputs.kwargs) -> Value:
        if _is_off():
            return function(*args, **kwargs)
        memory, _ = _stores(cache_folder(), os.getpid())
        key = fingerprint(function.__module__, function.__qualname__, args, kwargs)
        if (value := memory.get(key)) is None:
            value = function(*args, **kwargs)
            if (size := _size(value)) <= _LARGEST_STEP:
                memory.set(key, value, size)
        return value

    return remembering


def _is_off() -> bool:
    return os.environ.get("TRANCHELAB_CACHE") == "off"


def _size(value: Any) -> int:
    """In bytes, roughly."""
    if isinstance(value, Record):
        value = list(value.fields().values())
    if isinstance(value, tuple | list):
        return 100 + sum(map(_size, value))
    return 100 + (value.nbytes if isinstance(value, np.ndarray) else 0)


def _intact(data: bytes) -> Any:
    try:
        return decode(data)
    except Exception:
        return None
