"""Records and arrays as checksummed bytes. Nothing here can run code that the bytes name."""

import json
import math
import struct
import zlib
from typing import Any

import numpy as np

from engine.core.records import Record

_PREFIX = struct.Struct("<II")  # checksum of all that follows it, length of the JSON header
_ALIGNMENT = 8


def encode(value: Any) -> bytes:
    buffers: list[bytes | memoryview] = []
    size = 0

    def describe(item: Any) -> Any:
        nonlocal size
        if isinstance(item, np.ndarray):
            if item.dtype.kind not in "biuf":
                raise TypeError(f"Only numeric arrays can be cached, not {item.dtype}.")
            described = {"array": [item.dtype.str, item.shape, size]}
            padding = bytes(-item.nbytes % _ALIGNMENT)
            buffers.extend((item.ravel().view(np.uint8).data, padding))
            size += item.nbytes + len(padding)
            return described
        if isinstance(item, Record):
            return {"record": item.type_name(), "fields": describe(item.fields())}
        if isinstance(item, dict):
            return {"dict": [[key, describe(entry)] for key, entry in item.items()]}
        if isinstance(item, tuple | list):
            return [describe(entry) for entry in item]
        return item.item() if isinstance(item, np.generic) else item

    header = json.dumps(describe(value)).encode()
    header += b" " * (-len(header) % _ALIGNMENT)
    checksum = zlib.crc32(header)
    for buffer in buffers:
        checksum = zlib.crc32(buffer, checksum)
    return b"".join([_PREFIX.pack(checksum, len(header)), header, *buffers])


def decode(data: bytes, *, verify: bool = True) -> Any:
    """The value in `data`, with tuples for lists and read-only arrays. Damaged bytes raise an error."""
    checksum, length = _PREFIX.unpack_from(data)
    if verify and zlib.crc32(memoryview(data)[_PREFIX.size :]) != checksum:
        raise ValueError("The checksum doesn't match.")
    body = _PREFIX.size + length

    def rebuild(item: Any) -> Any:
        match item:
            case {"array": [dtype, shape, offset]}:
                return np.frombuffer(data, dtype, math.prod(shape), body + offset).reshape(shape)
            case {"record": name, "fields": fields}:
                return Record.types[name](**rebuild(fields))
            case {"dict": pairs}:
                return {key: rebuild(entry) for key, entry in pairs}
            case list():
                return tuple(rebuild(entry) for entry in item)
        return item

    return rebuild(json.loads(data[_PREFIX.size : body]))
