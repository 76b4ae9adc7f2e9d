"""Fingerprints of a function's inputs and of the code that reads them."""

import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from engine.core.records import Record


def fingerprint(*values: Any) -> str:
    """A hash of numbers, text, arrays, records, scenario parts and containers of these.

    A large immutable object can spare the walk by offering a `digest` of itself.
    """
    hasher = hashlib.sha256()

    def feed(value: Any) -> None:
        if isinstance(value, np.generic):
            value = value.item()
        if value is None or isinstance(value, str | int | float):
            hasher.update(f"{value!r},".encode())
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            hasher.update(f"{value.dtype.str}{value.shape}".encode())
            hasher.update(value.ravel().view(np.uint8).data)
        elif isinstance(value, tuple | list):
            hasher.update(b"[")
            for item in value:
                feed(item)
            hasher.update(b"]")
        elif isinstance(value, dict):
            feed(sorted(value.items()))
        elif hasattr(type(value), "digest"):
            feed(value.digest)
        elif isinstance(value, Record):
            feed((value.type_name(), *value.fields().values()))
        elif isinstance(value, BaseModel):
            feed({name: getattr(value, name) for name in type(value).model_fields})
        else:
            raise TypeError(f"A {type(value).__name__} can't be part of a cache key.")

    feed(values)
    return hasher.hexdigest()


@cache
def source_version(package: Path = Path(__file__).parents[2]) -> str:
    """A hash of a package's code and tables, so that no result outlives the code that made it."""
    hasher = hashlib.sha256()
    for file in sorted([*package.rglob("*.py"), *package.rglob("*.csv")]):
        hasher.update(file.read_bytes())
    return hasher.hexdigest()
