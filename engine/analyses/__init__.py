"""One file per question. `<name>.py` defines `<name>(scenario) -> Result`, which is `tranchelab run <name>`.

A module whose name starts with an underscore is shared by analyses and is not one itself.
"""

import importlib
import pkgutil
from collections.abc import Callable
from typing import TYPE_CHECKING

from engine.errors import InputError

if TYPE_CHECKING:
    from engine.records import Result


def analysis_names() -> list[str]:
    return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))


def find_analysis(name: str) -> "Callable[..., Result]":
    """Import only the analysis asked for, which keeps the command line quick to start."""
    if name not in analysis_names():
        raise InputError(f"There is no analysis “{name}”. Choose from {', '.join(analysis_names())}.")
    return getattr(importlib.import_module(f"{__name__}.{name}"), name)
