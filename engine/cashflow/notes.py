"""A deal's notes and terms, as the waterfall kernel takes them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from engine.core.arrays import Floats
from engine.core.errors import InputError, NotApplicableError
from engine.core.estimate import ratio
from engine.kernels.waterfall import DEAL, NOTE, run_waterfalls
from engine.scenario import Scenario, Tranche
from engine.stack.layout import fault_words, top_down

_ON_THE_DATE = 1e-9  # In periods.
_NO_YIELDS = np.empty(0)


class History(NamedTuple):
    """The `DEAL` after each period up to the end, and the `NOTE`s, with the shape (periods, tranches)."""

    deal: np.ndarray
    notes: np.ndarray
    measures: Floats

    def coverage(self, test: str, note: int) -> Floats:
        """A note's `oc` or `ic` ratio by period; NaN once there is nothing to cover."""
        has, needs = ("collateral", "owed_down_to") if test == "oc" else ("cover", "due_down_to")
        return ratio(self.deal[has], self.notes[needs][:, note])


def by_period(values: Sequence[float], periods: int) -> Floats:
    """The last value runs on."""
    return np.array(values, dtype=float).take(np.arange(periods), mode="clip")


def for_a_period(yearly: Floats, frequency: int) -> Floats:
    """A rate of default or prepayment: 1 − (1 − yearly)^(1/frequency)."""
    return 1 - (1 - np.minimum(yearly, 1)) ** (1 / frequency)


class Waterfall:
    """Arrays over the notes follow the scenario's tranches. Amounts are fractions of the starting pool."""

    def __init__(self, scenario: Scenario) -> None:
        tranches, terms = scenario.tranches, scenario.cashflows
        self._order = top_down(tranches)
        ranked = [tranches[index] for index in self._order]
        check_stack(ranked)
        self._place, self.equity = np.argsort(self._order), self._order[-1]
        self.frequency, self.periods = terms.frequency, scenario.horizon * terms.frequency
        self.base_rate = by_period(scenario.base_rate, self.periods)
        self.rates = np.column_stack([_promised(tranche, self.base_rate) for tranche in tranches])
        """Yearly, with the shape (periods, tranches)."""
        self.par = np.array([tranche.size for tranche in tranches])
        self.cost = self.par * [tranche.price for tranche in tranches]
        self.cost[self.equity] += terms.reserve
        self._notes, self._deal = _issued(ranked), _opening(scenario, self.cost[self.equity])
        own = self.rates[:, self._order] / self.frequency
        self._own_rates: Floats = np.stack([own, 1 / np.cumprod(1 + own, axis=0)], axis=2).astype(float, order="C")
        self._ccc_share, self._ccc_limit = by_period(terms.ccc_share, self.periods)[None], terms.ccc_limit

    def measures(
        self,
        flows: Floats,
        copies: Floats,
        earning_rate: Floats,
        yields: Floats = _NO_YIELDS,
        ccc_share: Floats | None = None,
    ) -> tuple[Floats, Floats]:
        """What `run_waterfalls` gives, for some rising yearly `yields` of the equity.

        A `ccc_share` with the shape (paths, periods) takes the place of the deal's.
        """
        nothing = np.empty(0, dtype=DEAL), np.empty((0, 0), dtype=NOTE)
        return self._run(flows, copies, earning_rate, yields, ccc_share, *nothing)

    def history(self, flows: Floats, copy: Floats, earning_rate: Floats) -> History:
        """Of a single run."""
        deal, notes = np.zeros(self.periods, dtype=DEAL), np.zeros((self.periods, len(self.par)), dtype=NOTE)
        measures, _ = self._run(flows[None, None], copy[None], earning_rate, _NO_YIELDS, None, deal, notes)
        for name in ("owed_down_to", "due_down_to"):
            notes[name] = notes[name][:, self._notes["rank_end"] - 1]
        end = int(deal["is_ending"].argmax()) + 1
        return History(deal[:end], notes[:end, self._place], measures[0])

    def _run(
        self,
        flows: Floats,
        copies: Floats,
        earning_rate: Floats,
        yields: Floats,
        ccc_share: Floats | None,
        *histories: np.ndarray,
    ) -> tuple[Floats, Floats]:
        excess_ccc = np.maximum((self._ccc_share if ccc_share is None else ccc_share) - self._ccc_limit, 0)
        market = np.stack(np.broadcast_arrays(earning_rate / self.frequency, excess_ccc), axis=2).copy()
        discounts = np.cumprod(np.outer(1 / (1 + yields / self.frequency), np.ones(self.periods)), axis=1, dtype=float)
        collateral = np.ascontiguousarray(flows), np.ascontiguousarray(copies)
        terms = self._deal, self._notes, self._own_rates, market
        measures, yields = run_waterfalls(*terms, *collateral, discounts, *histories)
        return measures[:, self._place], yields


def _promised(tranche: Tranche, base_rate: Floats) -> Floats:
    if tranche.coupon is not None:
        return np.full(len(base_rate), tranche.coupon)
    return np.maximum(base_rate + (tranche.spread or 0.0), 0)


def check_stack(ranked: Sequence[Tranche]) -> None:
    if not ranked:
        raise NotApplicableError("A waterfall needs notes to pay, and this deal has no tranches.")
    if faults := fault_words(ranked):
        raise NotApplicableError(f"A waterfall needs tranches that cover 0% to 100% exactly once. {faults}")
    top, equity = ranked[0], ranked[-1]
    if equity.oc_trigger or equity.ic_trigger or equity.pari_passu:
        raise InputError(f"{equity.label} is the equity, so it can have no trigger and can't rank with another class.")
    if top.pari_passu:
        raise InputError(f"{top.label} is set to rank equally with the class above it, but is the top class.")
    for upper, lower in pairwise(ranked):
        if lower.pari_passu and lower.deferrable != upper.deferrable:
            raise InputError(f"{upper.label} and {lower.label} rank equally, so both or neither must be deferrable.")


def _issued(ranked: Sequence[Tranche]) -> np.ndarray:
    """Notes that rank equally share the highest of their triggers."""
    notes = np.zeros(len(ranked), dtype=NOTE)
    notes["par"] = notes["principal"] = [tranche.size for tranche in ranked]
    notes["is_deferrable"] = [tranche.deferrable for tranche in ranked]
    for first, end in pairwise([*(i for i, tranche in enumerate(ranked) if not tranche.pari_passu), len(ranked)]):
        notes["rank_end"][first:end] = end
        for test in ("oc_trigger", "ic_trigger"):
            notes[test][first:end] = max(getattr(tranche, test) or 0 for tranche in ranked[first:end])
    return notes


def _opening(scenario: Scenario, equity_cost: float) -> np.ndarray:
    terms, frequency = scenario.cashflows, scenario.cashflows.frequency

    def first_period_ending(years: float) -> int:
        return max(math.ceil(years * frequency - _ON_THE_DATE), 1)

    values = {
        "frequency": frequency,
        "senior_rate": terms.senior_fee / frequency,
        "junior_rate": terms.junior_fee / frequency,
        "incentive_share": terms.incentive_fee,
        "hurdle_rate": terms.hurdle / frequency,
        "lag": round(terms.recovery_lag * frequency),
        "reinvest_periods": math.floor(terms.reinvest_until * frequency + _ON_THE_DATE),
        "reinvest_term": first_period_ending(terms.reinvest_maturity),
        "first_call": first_period_ending(scenario.horizon if terms.call is None else terms.call) - 1,
        "diversion_trigger": terms.diversion_trigger or 0,
        "acceleration_trigger": terms.acceleration_trigger or 0,
        "pro_rata_until_loss": -1 if terms.pro_rata_until_loss is None else terms.pro_rata_until_loss + 1e-14,
        **{key: getattr(terms, key) for key in ("reinvest_price", "diversion_share", "ccc_price", "sale_price")},
        **dict.fromkeys(("reserve", "reserve_target"), terms.reserve),
        **dict.fromkeys(("hurdle", "equity_cost"), equity_cost),
        "performing": 1,
    }
    deal = np.zeros(1, dtype=DEAL)
    for name, value in values.items():
        deal[name] = value
    return deal
