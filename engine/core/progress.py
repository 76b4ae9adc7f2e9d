"""Progress and cancellation for long work, without a parameter on every function."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")


class CancelledError(Exception):
    """Raised by a listener to stop the work that reports to it."""


class _Span(NamedTuple):
    listener: Callable[[float], None]
    start: float
    width: float


_span: ContextVar[_Span | None] = ContextVar("progress", default=None)


@contextmanager
def listen(listener: Callable[[float], None]) -> Iterator[None]:
    """Send the share done, 0 to 1, of the work in this block to `listener`, which may raise `CancelledError`."""
    token = _span.set(_Span(listener, 0.0, 1.0))
    try:
        yield
    finally:
        _span.reset(token)


def report(done: float) -> None:
    """Say what share of the current step is done. This is also where work is cancelled."""
    if span := _span.get():
        span.listener(span.start + span.width * done)


@contextmanager
def stage(start: float, end: float) -> Iterator[None]:
    """Count the work in this block as the stretch from `start` to `end` of the current step."""
    report(start)
    outer = _span.get()
    token = _span.set(outer and _Span(outer.listener, outer.start + outer.width * start, outer.width * (end - start)))
    try:
        yield
    finally:
        _span.reset(token)


def each(work: Callable[..., Item], items: Iterable[object]) -> list[Item]:
    """`[work(item) for item in items]`, each counting as an equal part of the current step."""
    listed = list(items)
    results = []
    for index, item in enumerate(listed):
        with stage(index / len(listed), (index + 1) / len(listed)):
            results.append(work(item))
    return results
