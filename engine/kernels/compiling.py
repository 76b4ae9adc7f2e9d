"""Compiling kernels once per machine, with a cache that can cost time but not fail."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
from numba.core.caching import FunctionCache

from engine.core.folders import cache_folder, make_private

Function = TypeVar("Function", bound=Callable[..., Any])

if not numba.config.CACHE_DIR:
    with suppress(OSError):
        numba.config.CACHE_DIR = str(make_private(cache_folder() / "kernels"))

_being_compiled: set[int] = set()


class _ForgivingCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            _being_compiled.add(id(self))
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        _being_compiled.discard(id(self))
        with suppress(Exception):
            super().save_overload(signature, compiled)


_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "fastmath": {"contract", "reassoc", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # No kernel is passed as a value.
}


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    """numba types a constant by its value, and would compile a function again for each that another passes to it."""
    dispatcher: Any = numba.njit(**_OPTIONS, **options)(function)
    for_types = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: for_types(tuple(map(numba.types.unliteral, args)), keywords)
    return dispatcher


def step(function: Function) -> Function:
    """A small part of a kernel that allocates nothing, and so needn't count references to its arrays."""
    return _dispatcher(function, _nrt=False, forceinline=True)


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and may reorder sums but keeps infinities and NaN."""
    dispatcher = _dispatcher(function)
    with suppress(RuntimeError):  # No folder is writable: compile in every process.
        dispatcher._cache = _ForgivingCache(function)
    return dispatcher


def is_compiling() -> bool:
    """Whether a thread of this process is waiting for a kernel to compile."""
    return bool(_being_compiled)
