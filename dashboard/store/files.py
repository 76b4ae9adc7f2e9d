"""Files on their way in or out, under keys that can't be guessed."""

import secrets
from typing import NamedTuple

from dashboard.store import scratch
from engine.core.cache.memory import MemoryStore
from engine.core.errors import InputError

_off_disk: MemoryStore["File"] = MemoryStore(capacity=256 * 2**20)


class File(NamedTuple):
    name: str
    content: bytes
    key: str = ""


def store_file(name: str, content: bytes) -> File:
    """Keeps an uploaded file on the disk, or in this process's memory if the disk can't be written."""
    file = File(name.replace("\0", "").encode(errors="replace").decode(), content, secrets.token_urlsafe(24))
    if not scratch.write(f"file/{file.key}", file.name.encode() + b"\0" + content):
        _off_disk.set(file.key, file, size=len(content) + 1000)
    return file


def is_on_disk(key: str) -> bool:
    """Whether a file is on the disk, and so within reach of every web process."""
    return scratch.has(f"file/{key}")


def is_file_key(value: object) -> bool:
    return isinstance(value, str) and (_off_disk.get(value) is not None or is_on_disk(value))


def load_file(key: str) -> File:
    if file := _off_disk.get(key):
        return file
    stored = scratch.read(f"file/{key}")
    if stored is None:
        raise InputError("That file is no longer on the server. Upload it again.")
    name, _, content = stored.partition(b"\0")
    return File(name.decode(), content, key)
