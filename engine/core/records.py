"""Immutable results, and their plain forms."""

from __future__ import annotations

import dataclasses
import math
from typing import TYPE_CHECKING, Any, ClassVar, dataclass_transform

import numpy as np

from engine.core.summary import Summary, cells, summarise

if TYPE_CHECKING:
    import pandas as pd


@dataclass_transform(frozen_default=True, kw_only_default=True, eq_default=False)
class Record:
    """A frozen, keyword-only dataclass that the cache can store. Subclass it; no decorator is needed.

    Fields hold numbers, text, None, arrays, other records, and tuples or text-keyed dicts of these.
    """

    __dataclass_fields__: ClassVar[dict[str, Any]]
    types: ClassVar[dict[str, type[Record]]] = {}

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)
        Record.types[cls.type_name()] = cls

    @classmethod
    def type_name(cls) -> str:
        return f"{cls.__module__}.{cls.__qualname__}"

    def fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def __repr__(self) -> str:
        outlines = {name: _outline(value) or value for name, value in self.fields().items()}
        return f"{type(self).__name__}({', '.join(f'{name}={cell}' for name, cell in cells(outlines).items())})"


class Result(Record):
    """What an analysis returns. Rates are fractions, and an undefined number is NaN."""

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON data, with None for whatever is undefined."""
        return {name: _plain(value) for name, value in self.fields().items()}

    def rows(self) -> list[dict[str, Any]]:
        """The main table. By default, the scalars of each tranche, or of the result itself if it has no tranches."""
        return [scalars(record) for record in self.fields().get("tranches", (self,))]

    def to_frame(self) -> pd.DataFrame:
        """The main table as a DataFrame."""
        import pandas as pd  # Slow to import, and only notebooks need it.

        return pd.DataFrame(self.rows())

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        return summarise(type(self).__name__, scalars(self), self.rows())


def scalars(record: Record, prefix: str = "") -> dict[str, Any]:
    """A record's single values; those of a nested record are named `outer.inner`."""
    found: dict[str, Any] = {}
    for name, value in record.fields().items():
        if isinstance(value, Record):
            found |= scalars(value, f"{prefix}{name}.")
        elif not isinstance(value, np.ndarray | tuple | list | dict):
            found[prefix + name] = value
    return found


def _outline(value: Any) -> str:
    """What stands for anything but a single value."""
    if isinstance(value, Record):
        return f"{type(value).__name__}(…)"
    if isinstance(value, np.ndarray) and value.ndim:
        return f"<array of {' × '.join(map(str, value.shape))}>"
    return f"<{type(value).__name__} of {len(value):,}>" if isinstance(value, tuple | list | dict) else ""


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        value = value.fields()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
