"""What the starting pool would pay if nothing defaulted or prepaid, and what reinvested par is like."""

from functools import cached_property

import numpy as np

from engine.cashflow.notes import by_period, for_a_period
from engine.collateral.exposures import exposures_of
from engine.collateral.schedule import Schedule
from engine.core.arrays import Floats, Ints
from engine.scenario import Scenario

# A row's promised flows in a period.
OPENING, CLOSING, INTEREST = range(3)


class Collateral:
    """Amounts are fractions of the starting pool."""

    def __init__(self, scenario: Scenario) -> None:
        terms, assets = scenario.cashflows, scenario.pool.assets
        self.pool = exposures_of(scenario)
        self.frequency, self.periods = terms.frequency, scenario.horizon * terms.frequency
        self.times = np.arange(1, self.periods + 1) / self.frequency
        self.schedule = self.pool.schedule or Schedule.of(assets, scenario.horizon, terms)
        self.prepayment = for_a_period(by_period(terms.cpr, self.periods), self.frequency)
        self.in_default = self.pool.cumulative_pd[:, 0] == 1
        self._base_rate = by_period(scenario.base_rate, self.periods)
        rates = [(asset.coupon, asset.margin, asset.floor) for asset in assets]
        self._coupon, self._margin, self._floor = np.array(rates, dtype=float).T[:, :, None]

    def _rates(self, rows: Ints | slice, base_rate: Floats) -> Floats:
        floating = self._margin[rows] + np.fmax(base_rate, self._floor[rows])
        return np.where(np.isnan(self._coupon[rows]), floating, self._coupon[rows])

    def promised(self, rows: Ints | slice) -> Floats:
        """For each unit lent, with the shape (rows, periods, 3)."""
        balance = self.schedule.take(rows).balance(self.periods)
        interest = balance[:, :-1] * self._rates(rows, self._base_rate) / self.frequency
        return np.stack([balance[:, :-1], balance[:, 1:], interest], axis=2)

    @cached_property
    def copy_weight(self) -> Floats:
        """Each row's share of reinvested par. Nobody buys a name that is already in default."""
        weight = self.pool.weight * ~self.in_default
        return weight / weight.sum() if weight.any() else self.pool.weight

    @cached_property
    def earning_rate(self) -> Floats:
        """Of reinvested par, by period."""
        rates, which = np.unique(self._base_rate, return_inverse=True)
        return np.array([self.copy_weight @ self._rates(slice(None), rate)[:, 0] for rate in rates])[which]


def hazards(cumulative_pd: Floats, axis: int) -> Floats:
    """The rate at which survivors default in each period."""
    rise = np.diff(cumulative_pd, axis=axis, prepend=0)
    alive = 1 - cumulative_pd + rise
    return np.clip(np.divide(rise, alive, out=np.ones_like(rise), where=alive > 0), 0, 1)
