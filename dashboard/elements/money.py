"""Money beside percentages, where the pool has real amounts."""

import math
from typing import NamedTuple

from dashboard.elements.units import MONEY, PERCENT, Estimate, Measured, Unit
from dashboard.elements.view import Column
from engine.collateral.exposures import own_exposures
from engine.scenario import Scenario, Shock

_MILLIONS = Unit(suffix="m", scale=1e-6, large=True, spreadsheet_format="#,##0", axis_format=".3~s")
_BILLIONS = Unit(suffix="bn", scale=1e-9, large=True, spreadsheet_format="#,##0", axis_format=".3~s")


class Money(NamedTuple):
    """Turns shares of the pool into amounts. Unless these are `real`, there are no columns, cells or words.

    A share of a part of the pool, such as a tranche's loss, takes that part's size as `of`.
    """

    par: float
    real: bool

    @property
    def unit(self) -> Unit:
        """One for the whole deal, so that amounts can be compared at a glance."""
        return _BILLIONS if self.par >= 1e11 else _MILLIONS if self.par >= 1e7 else MONEY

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
    """Notionals are only weights if most names have the default of 1, or if they add up to 1."""
    pool = scenario.pool
    par, names = sum(held.notional for held in pool.holdings), len(pool.holdings)
    units = sum(held.notional == 1 for held in pool.holdings)
    if pool.assets:
        own = own_exposures(pool, scenario.horizon, Shock())
        par, names = par + own.total_notional, names + int(own.count.sum())
        units += int(own.count @ (own.notional == 1))
    return Money(par, real=2 * units <= names and not math.isclose(par, 1, rel_tol=1e-3))
