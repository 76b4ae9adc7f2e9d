"""The agencies' tables that ship with the engine; data/README.md gives their sources."""

import csv
from functools import cache
from importlib.resources import files


@cache
def agency_table(name: str) -> dict[str, tuple[float, ...]]:
    """The numbers of each row, by the row's first cell, as printed (rates in percent)."""
    lines = (files("engine.ratings") / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    return {label: tuple(map(float, cells)) for label, *cells in csv.reader(lines[1:])}
