"""Which of the pool's rows pass a search or a column's filter."""

import re
from collections.abc import Callable

import numpy as np

from dashboard.elements.paged_grid import Filter
from dashboard.pages.collateral._asset_table import AssetTable, Labels
from engine.core.arrays import Bools, Floats
from engine.ratings.symbols import MOODYS_SYMBOLS, SP_SYMBOLS

_ROUNDING = 1e-12  # A figure that misses a bound only by rounding meets it.


def passing(values: Floats | Labels, wanted: Filter) -> Bools:
    if not isinstance(values, Labels):
        low, high = -np.inf if wanted.low is None else wanted.low, np.inf if wanted.high is None else wanted.high
        return (values >= low - abs(low) * _ROUNDING) & (values <= high + abs(high) * _ROUNDING)
    found = _holding(values, wanted.text.casefold())
    if among := set(wanted.among):
        found &= np.array([label in among for label in values.labels])[values.codes]
    return found


def matching(table: AssetTable, search: str) -> Bools:
    """The rows with this text in their name, sector or obligor. Ratings, such as `Caa, B3`, find any of those."""
    text, columns = search.strip().casefold(), [table.names, table.labels("sector"), table.labels("obligor")]
    words = [word for word in re.split(r"[\s,;]+", text) if word not in ("", "and", "or")]
    notches = [_notches(word) for word in words]
    if not words or not all(notches):
        return np.any([_holding(column, text) for column in columns], axis=0)
    # Nearly every name has a B or an A in it somewhere.
    as_word = re.compile(rf"(?<!\w){re.escape(text)}(?!\w)").search
    named = np.any([_holding(column, text, as_word) for column in columns], axis=0)
    return named | np.isin(table.labels("rating").codes, [notch for each in notches for notch in each])


def _notches(word: str) -> list[int]:
    """Of a symbol of any agency, or of a whole letter grade: Caa and CCC both stand for three notches."""
    return [
        notch
        for symbols in (MOODYS_SYMBOLS, SP_SYMBOLS)
        for notch, symbol in enumerate(symbols)
        if word.replace("−", "-") in (symbol.casefold(), symbol.casefold().rstrip("123+-"))
    ]


def _holding(column: Labels, text: str, also: Callable[[str], object] | None = None) -> Bools:
    if not text:
        return np.ones(len(column.codes), dtype=bool)
    found = np.array([text in label for label in column.folded])
    if also:
        found[found] = [bool(also(column.folded[code])) for code in np.flatnonzero(found).tolist()]
    return found[column.codes]
