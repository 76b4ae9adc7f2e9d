"""Yearly rates by period: from the mortgage market's standard curves, from rates by year, and at another frequency."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.cashflow.notes import by_period
from engine.core.arrays import Floats
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.scenario.cashflows import CashFlows

Rates = tuple[float, ...]
"""A yearly rate for each period, whose last runs on."""

_MONTHS = 12
_DIGITS = 12  # So that a rate which was only copied comes back as it was typed.


class Curve(NamedTuple):
    """Yearly `rates` at a speed of 100, in straight lines between these `months` of a new loan's life."""

    name: str
    months: tuple[int, ...]
    rates: tuple[float, ...]

    @property
    def top_speed(self) -> int:
        """The highest whole speed at which the rate stays within 100%."""
        return math.floor(100 / max(self.rates))

    def at(self, speed: float, frequency: int) -> Rates:
        """The rates that leave, after each period, what the curve's monthly ones would."""
        if not 0 <= speed <= self.top_speed:
            raise InputError(f"A speed must be from 0 to {self.top_speed:,} {self.name}, not {speed:g}.")
        months = np.arange(1, self.months[-1] + _MONTHS + 1)  # A year more, so that the last period is all flat.
        monthly = np.interp(months, self.months, self.rates) * speed / 100
        return restated(monthly.tolist(), _MONTHS, frequency, compounds=True)

    def speed_of(self, rates: Sequence[float], frequency: int) -> float | None:
        """The speed above 0 that gives these rates, if there is one."""
        speed = float(f"{100 * rates[-1] / self.rates[-1]:.8g}")
        if not 0 < speed <= self.top_speed:
            return None
        own = self.at(speed, frequency)
        return speed if len(own) == len(rates) and np.allclose(own, rates, rtol=1e-7, atol=0) else None


PSA = Curve("PSA", (0, 30), (0.0, 0.06))
"""The Bond Market Association's standard prepayment rate."""
SDA = Curve("SDA", (0, 30, 60, 120), (0.0, 0.006, 0.006, 0.0003))
"""Its standard default assumption."""

COMPOUNDS = {"cdr": True, "cpr": True, "base_rate": False, "ccc_share": False}
"""The keys of `CashFlows` that go by period, and whether each is a rate at which par leaves the pool."""
STANDARD_CURVES = {"cdr": SDA, "cpr": PSA}


def restated(rates: Sequence[float], frequency: int, new_frequency: int, *, compounds: bool) -> Rates:
    """The same path in other periods. By year is a frequency of 1.

    A longer period takes the mean of those in it or, if the rate `compounds`, the rate that leaves as much par.
    """
    if len(rates) == 1:
        return tuple(rates)
    old, new = _MONTHS // frequency, _MONTHS // new_frequency
    periods = math.ceil(len(rates) * old / new)
    months = by_period(np.repeat(rates, old).tolist(), periods * new).reshape(periods, new)
    # The last rate runs on, so it needs a period to itself.
    if np.ptp(months[-1]) > 0:
        months = np.vstack([months, np.full(new, rates[-1])])
    return tuple(float(f"{rate:.{_DIGITS}g}") for rate in _means(months, compounds))


def with_frequency(terms: CashFlows, frequency: int) -> CashFlows:
    """The same terms with another number of payments a year, and each list by period restated."""
    changes = {}
    for key, compounds in COMPOUNDS.items():
        if rates := getattr(terms, key):
            curve = STANDARD_CURVES.get(key)
            speed = curve.speed_of(rates, terms.frequency) if curve else None
            own = restated(rates, terms.frequency, frequency, compounds=compounds)
            changes[key] = curve.at(speed, frequency) if curve and speed else own[: _MONTHS * MAX_HORIZON]
    return terms.replace(frequency=frequency, **changes)


def _means(rows: Floats, compounds: bool) -> Floats:
    if not compounds:
        return rows.mean(axis=1)
    with np.errstate(divide="ignore"):
        return 0.0 - np.expm1(np.log1p(-rows).mean(axis=1))
