"""What each asset is due to repay, and when. Every model and the quality tests read this one schedule."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from engine.core.arrays import Bools, Floats, Ints
from engine.core.records import Record
from engine.scenario.cashflows import CashFlows
from engine.scenario.pool import Asset

_ON_THE_DATE = 1e-9  # In periods. A maturity this little past a period's end is that end.
_NO_INTEREST = 1e-7  # An annuity at a lower yearly rate is taken as linear, since its formulas divide by the rate.


class Schedule(Record):
    """One entry for each row. Time runs in periods of 1/`frequency` years."""

    frequency: int
    term: Floats
    """Years to maturity, as given."""
    amortises: Bools
    rate: Floats
    """For each period, of an annuity. It is 0 for any other row."""

    @classmethod
    def of(cls, assets: Sequence[Asset], horizon: int, cashflows: CashFlows) -> "Schedule":
        base_rate, frequency = cashflows.base_rate[0], cashflows.frequency
        rate = np.array([asset.rate(base_rate) if asset.amortisation == "annuity" else 0.0 for asset in assets])
        return cls(
            frequency=frequency,
            term=np.array([horizon if asset.maturity is None else asset.maturity for asset in assets], dtype=float),
            amortises=np.array([asset.amortisation != "bullet" for asset in assets], dtype=bool),
            rate=np.where(np.abs(rate) < _NO_INTEREST, 0, rate / frequency),
        )

    @cached_property
    def last(self) -> Ints:
        """K, the period at whose end a row has been repaid. What is past due is due in the first."""
        return np.maximum(np.ceil(self.term * self.frequency - _ON_THE_DATE), 1).astype(np.int64)

    @property
    def maturity(self) -> Floats:
        """In years, rounded up to a period's end."""
        return self.last / self.frequency

    @property
    def average_life(self) -> Floats:
        """ΣB(k)/frequency, in years. A bullet's is its term."""
        periods, level = (self.last + 1) / 2, np.flatnonzero(self.rate)
        last, rate = self.last[level], self.rate[level]
        periods[level] = -last / np.expm1(-last * np.log1p(rate)) - 1 / rate
        return np.where(self.amortises, periods / self.frequency, self.term)

    def take(self, rows: Ints | slice) -> "Schedule":
        return Schedule(
            frequency=self.frequency, term=self.term[rows], amortises=self.amortises[rows], rate=self.rate[rows]
        )

    def balance(self, periods: int) -> Floats:
        """B(k), the share of par still owed after period k = 0…`periods`, with shape (rows, periods + 1)."""
        return self.balance_after(np.arange(periods + 1))

    def balance_after(self, periods: Ints) -> Floats:
        """B(k) for each k of `periods`. With v = 1/(1 + rate), an annuity's is (1 − v^(K−k))/(1 − v^K)."""
        left = np.maximum(self.last[:, None] - periods, 0)
        balance = np.where(self.amortises[:, None], left / self.last[:, None], left > 0)
        level = np.flatnonzero(self.rate)
        log_discount = -np.log1p(self.rate[level, None])
        balance[level] = np.expm1(left[level] * log_discount) / np.expm1(self.last[level, None] * log_discount)
        return balance

    def opening_balance(self, years: int) -> Floats:
        """B(k − 1), which a default in period k finds owing, with shape (rows, years, periods of a year)."""
        return self.balance(years * self.frequency - 1).reshape(len(self.term), years, self.frequency)
