"""Importing only the Mantine components that the page uses. All 190 take longer than Dash itself."""

import sys
from importlib import import_module
from types import ModuleType

COMPONENTS = (
    "Button",
    "MantineProvider",
    "MultiSelect",
    "SegmentedControl",
    "Select",
    "Slider",
    "Switch",
    "TextInput",
    "Textarea",
)

_PACKAGE = "dash_mantine_components"


class _Listing(ModuleType):
    """Stands in for the module that Dash generates in every library of components, to import them all."""

    def __getattr__(self, name: str) -> object:
        if name == "__all__":
            return list(COMPONENTS)
        if name not in COMPONENTS:
            raise AttributeError(name)
        return getattr(import_module(f"{_PACKAGE}.{name}"), name)


def skip_unused_components() -> None:
    """For a process that only serves the dashboard, before it imports the package."""
    listing = _Listing(f"{_PACKAGE}._imports_")
    sys.modules.setdefault(listing.__name__, listing)
