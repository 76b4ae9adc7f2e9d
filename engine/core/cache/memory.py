"""A thread-safe store that forgets the least recently used values once it is full."""

import threading
from collections import OrderedDict
from typing import Generic, TypeVar

Value = TypeVar("Value")


class MemoryStore(Generic[Value]):
    def __init__(self, capacity: int) -> None:
        self._free = capacity
        self._entries: OrderedDict[str, tuple[Value, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: str) -> Value | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def set(self, key: str, value: Value, size: int) -> None:
        """Keep `value`, whose `size` is in the unit of the capacity. The newest value always stays."""
        with self._lock:
            if key in self._entries:
                return
            self._entries[key] = value, size
            self._free -= size
            while self._free < 0 and len(self._entries) > 1:
                self._free += self._entries.popitem(last=False)[1][1]
