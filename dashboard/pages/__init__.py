"""Each package here is a page and defines `PAGE`. Each of its modules that defines `PANEL` is one of its tabs."""

import importlib
import pkgutil
from functools import cache
from pathlib import Path

from dashboard.elements import Page, Panel


@cache
def pages() -> dict[str, Page]:
    """By package name, in the order of the menu."""
    found = {module.name: f"{__name__}.{module.name}" for module in pkgutil.iter_modules(__path__) if module.ispkg}
    loaded = {name: importlib.import_module(module).PAGE for name, module in found.items()}
    return dict(sorted(loaded.items(), key=lambda item: item[1].order))


@cache
def panels(page: str) -> dict[str, Panel]:
    """By module name, in the order of the tabs. They are imported on first use, which shortens the first start."""
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent / page)])]
    modules = {name: importlib.import_module(f"{__name__}.{page}.{name}") for name in names}
    found = {name: module.PANEL for name, module in modules.items() if hasattr(module, "PANEL")}
    return dict(sorted(found.items(), key=lambda item: item[1].order))
