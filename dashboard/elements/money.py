"""Money beside percentages, where the pool has real amounts."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dashboard.elements.units import MONEY, PERCENT, Estimate, Measured, Unit
from dashboard.elements.view import Column
from engine.collateral.exposures import own_exposures
from engine.scenario import Scenario, Shock

_SUFFIXES = {"bn": 1e9, "m": 1e6, "k": 1e3}
_SMALLEST_PAR_WITHOUT_CENTS = 1e7


class _Amount(Unit):
    """Each amount takes the suffix that suits its size, and its error takes the same. Files keep plain numbers."""

    def show(self, value: Measured | None) -> str:
        size = max(abs(value.value), value.error) if isinstance(value, Estimate) else abs(value or 0)
        rounded = float(f"{size:.3g}")  # Or 999,600 would read as 1,000k.
        suffix = next((suffix for suffix, step in _SUFFIXES.items() if rounded >= step), "")
        return replace(MONEY, suffix=suffix, scale=1 / _SUFFIXES.get(suffix, 1)).show(value)


class Money(NamedTuple):
    """Turns shares of the pool into amounts. Unless these are `real`, there are no columns, cells or words.

    A share of a part of the pool, such as a tranche's loss, takes that part's size as `of`.
    """

    par: float
    real: bool

    @property
    def unit(self) -> Unit:
        pattern = "#,##0" if self.par >= _SMALLEST_PAR_WITHOUT_CENTS else MONEY.spreadsheet_format
        return _Amount(large=True, spreadsheet_format=pattern, axis_format=MONEY.axis_format)

    def amount(self, share: Measured, of: float = 1.0) -> Measured:
        return share.times(of * self.par) if isinstance(share, Estimate) else share * of * self.par

    def show(self, share: Measured, of: float = 1.0) -> str:
        return self.unit.show(self.amount(share, of))

    def columns(self, *labels: str) -> list[Column]:
        return [Column(label, self.unit) for label in labels] if self.real else []

    def cells(self, *shares: Measured, of: float = 1.0) -> list[Measured]:
        return [self.amount(share, of) for share in shares] if self.real else []

    def with_percent(self, share: Measured, of: float = 1.0) -> str:
        """`2.50% (10.0m)`, or the percentage alone."""
        return PERCENT.show(share) + (f" ({self.show(share, of)})" if self.real else "")


def money_of(scenario: Scenario) -> Money:
    """Notionals are only weights if most obligors have the default of 1 on every row, or if they add up to 1."""
    pool = scenario.pool
    par, names = sum(held.notional for held in pool.holdings), len(pool.holdings)
    units = sum(held.notional == 1 for held in pool.holdings)
    if pool.assets:
        own = own_exposures(pool, scenario.horizon, Shock())
        par, names = par + own.total_notional, names + own.names
        units += int(own.obligor_count @ (np.bincount(own.obligors, own.notional != 1) == 0))
    return Money(par, real=2 * units <= names and not math.isclose(par, 1, rel_tol=1e-3))
