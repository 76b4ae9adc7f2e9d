"""Histories of yearly default rates: the agencies', and one that a user pastes in."""

import re
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.numbers import parse_number
from engine.ratings.tables import agency_table
from engine.scenario.cycle import DefaultHistory, HistoryName

HISTORY_TITLES: dict[HistoryName, str] = {
    "sp_speculative": "S&P speculative grade",
    "sp_all": "S&P all ratings",
    "moodys_speculative": "Moody's speculative grade",
    "moodys_all": "Moody's all ratings",
    "own": "Your own history",
}

# After a bare comma, a rate with a decimal comma must be quoted: `2008,2,4` could be three columns.
_LINE = re.compile(
    r'"?([0-9]{4})"?(?:,(?![0-9]*,[0-9])\s*|\s*[;:]\s*|\s+)"?([0-9]*[.,]?[0-9]+(?:[eE]-?[0-9]{1,2})?)\s*%?"?[,;]?'
)


def default_rates(history: DefaultHistory) -> dict[int, float]:
    """The default rate of each year, as a fraction."""
    if history.name == "own":
        return dict(enumerate(history.rates, history.first_year))
    agency, grade = history.name.split("_")
    table = agency_table(f"{agency}_annual_default_pct")
    return {int(year): rates[grade == "speculative"] / 100 for year, rates in table.items()}


class ImpliedFactor(NamedTuple):
    """Each year's factor, with the `mean` and `variance` of z = Φ⁻¹(rate). A rate of 0 counts as `floor`."""

    factor: Floats
    mean: float
    variance: float
    floor: float


def implied_factor(rates: Floats) -> ImpliedFactor:
    """Fₜ = −(z − mean z)/sd z, for rates that are not all the same."""
    floor = float(rates[rates > 0].min() / 2)
    z = ndtri(np.maximum(rates, floor))
    mean, variance = float(z.mean()), float(z.var(ddof=1))
    return ImpliedFactor((mean - z) / np.sqrt(variance), mean, variance, floor)


def read_history(text: str) -> DefaultHistory:
    """The history in lines of a year and its default rate in percent, in any order, under an optional heading."""
    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    rates: dict[int, float] = {}
    for number, line in lines[1:] if lines and lines[0][1].lstrip('"')[:1].isalpha() else lines:
        if len(line) > 60 or not (match := _LINE.fullmatch(line)):
            raise InputError(
                f"Line {number} should be a year and a rate in percent, like “2009 9.89”, not “{line[:60]}”."
            )
        year, percent = int(match[1]), parse_number(match[2])
        if year in rates:
            raise InputError(f"Line {number} repeats the year {year}.")
        if percent >= 100:
            raise InputError(f"Line {number}: a default rate must be below 100%, not {percent:g}%.")
        rates[year] = percent / 100
    if not rates:
        return DefaultHistory(name="own")
    years = range(min(rates), max(rates) + 1)
    if missing := [year for year in years if year not in rates]:
        raise InputError(f"The year {missing[0]} is missing. Persistence can be fitted only to consecutive years.")
    return DefaultHistory.from_dict({"name": "own", "first_year": years[0], "rates": [rates[year] for year in years]})
