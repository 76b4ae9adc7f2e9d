"""Files on their way in or out, under keys that can't be guessed."""

import secrets
from typing import NamedTuple

from dashboard.store import scratch
from engine.errors import InputError


class File(NamedTuple):
    name: str
    content: bytes
    key: str = ""


def store_file(name: str, content: bytes) -> File:
    key = secrets.token_urlsafe(24)
    if not scratch.write(f"file/{key}", name.replace("\0", "").encode(errors="replace") + b"\0" + content):
        raise InputError("The server couldn't store the file: its disk may be full. The deal is as it was.")
    return File(name, content, key)


def is_file_key(value: object) -> bool:
    return isinstance(value, str) and scratch.has(f"file/{value}")


def load_file(key: str) -> File:
    stored = scratch.read(f"file/{key}")
    if stored is None:
        raise InputError("That file is no longer on the server. Upload it again.")
    name, _, content = stored.partition(b"\0")
    return File(name.decode(), content, key)
