"""Fixed runs, in which a share of every asset defaults and prepays each period."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.cashflow.collateral import CLOSING, INTEREST, OPENING, Collateral, hazards
from engine.cashflow.notes import History, Waterfall, by_period, for_a_period
from engine.collateral.exposures import exposures_of, shock_moves
from engine.core.arrays import Bools, Floats, Ints
from engine.core.threads import chunks
from engine.kernels.waterfall import NOTE_LOSS
from engine.scenario import Scenario, Shock

_CELLS_AT_ONCE = 2**18
_LOSS = 3  # After a row's promised flows: what it would lose in that period.
_STEPS, _FINER_STEPS, _REFINEMENTS = 200, 8, 5  # Of the search for a break-even, which ends within 2e-7.


class _Groups(NamedTuple):
    """Rows that default at one rate: their promised flows and loss, and their part in reinvested par and its loss."""

    flows: Floats
    copy: Floats


class FixedRuns:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.collateral, self.waterfall = scenario, Collateral(scenario), Waterfall(scenario)
        pool, recovery = self.collateral.pool, scenario.cashflows.recovery
        self._lgd = pool.lgd
        if recovery is not None:
            self._lgd = np.clip(1 - recovery + pool.lgd - exposures_of(scenario.replace(shock=Shock())).lgd, 0, 1)

    def history(self, cdr: Floats | None = None, cpr: Floats | None = None) -> History:
        """At the deal's own rates, or at these yearly ones by period. The shock's PD multipliers scale any CDR."""
        collateral, given = self.collateral, self._scenario.cashflows.cdr
        prepayment = collateral.prepayment if cpr is None else for_a_period(cpr, collateral.frequency)
        if cdr is None and given is None:
            flows, copy = self._at_own_hazards(prepayment)
        else:
            cdr = by_period(given or (), collateral.periods) if cdr is None else cdr
            multipliers, groups = self._by_multiplier
            hazard = for_a_period(multipliers[:, None] * cdr, collateral.frequency)
            flows, copy = _flows(groups, np.where(multipliers[:, None] < 0, 1, hazard)[None], prepayment)
        return self.waterfall.history(flows[0], _with_prepayment(copy, prepayment)[0], collateral.earning_rate)

    def break_evens(self, hazard_at: Callable[[Floats], Floats]) -> Floats:
        """For each note, the lowest level from 0 to 1 at which it loses; NaN if there is none.

        `hazard_at` gives every performing row's default rate in each period, for each of some levels.
        """
        notes = np.arange(len(self.waterfall.par))

        def loses(levels: Floats) -> Bools:
            return self.waterfall.measures(*self._at_one_rate(hazard_at(levels)))[0][:, :, NOTE_LOSS] > 0

        # A test that fails can protect a note, so a higher rate need not hurt it more: look at all before closing in.
        levels = np.linspace(0, 1, _STEPS + 1)
        lost = loses(levels)
        high, step = levels[lost.argmax(axis=0)], 1 / _STEPS
        for _ in range(_REFINEMENTS):
            step /= _FINER_STEPS
            tried = np.maximum(high[:, None] - step * np.arange(_FINER_STEPS - 1, -1, -1), 0)
            own = loses(tried.ravel()).reshape(*tried.shape, -1)[notes, :, notes]
            high = tried[notes, np.where(own.any(axis=1), own.argmax(axis=1), -1)]
        return np.where(lost.any(axis=0), high, np.nan)

    def defaulted(self, hazard: Floats) -> float:
        """All par that defaults when every performing row does so at this rate, as a share of the starting pool."""
        flows, copy, earning_rate = self._at_one_rate(hazard[None])
        return float(self.waterfall.history(flows[0, 0], copy[0], earning_rate).deal["defaults"].sum())

    def _at_one_rate(self, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        (multipliers, groups), prepayment = self._by_multiplier, self.collateral.prepayment
        flows, copy = _flows(groups, np.where(multipliers[:, None] < 0, 1, hazard[:, None]), prepayment)
        return flows[:, None], _with_prepayment(copy, prepayment), self.collateral.earning_rate

    def _at_own_hazards(self, prepayment: Floats) -> tuple[Floats, Floats]:
        collateral = self.collateral
        found = [
            _flows(self._rows(rows), hazards(collateral.pool.pd_at(collateral.times[None], rows), 1)[None], prepayment)
            for rows in self._chunks(np.arange(len(self._lgd)))
        ]
        flows, copy = (np.sum(parts, axis=0) for parts in zip(*found, strict=True))
        return flows, copy

    @cached_property
    def _by_multiplier(self) -> tuple[Floats, _Groups]:
        """The rows by the shock's PD multiplier, which is −1 for those already in default."""
        multiplier, scenario = np.ones(len(self._lgd)), self._scenario
        for move, struck in shock_moves(scenario.shock, scenario.pool, self.collateral.pool.sector):
            multiplier[struck] *= move.pd_multiplier
        distinct, group = np.unique(np.where(self.collateral.in_default, -1, multiplier), return_inverse=True)
        flows, copy = np.zeros((len(distinct), self.collateral.periods, 4)), np.zeros((len(distinct), 2))
        for index in range(len(distinct)):
            for part in map(self._rows, self._chunks(np.flatnonzero(group == index))):
                flows[index] += part.flows.sum(axis=0)
                copy[index] += part.copy.sum(axis=0)
        return distinct, _Groups(flows, copy)

    def _chunks(self, rows: Ints) -> list[Ints]:
        return [rows[chunk] for chunk in chunks(len(rows), _CELLS_AT_ONCE // self.collateral.periods)]

    def _rows(self, rows: Ints) -> _Groups:
        promised = self.collateral.promised(rows) * self.collateral.pool.weight[rows, None, None]
        lgd, weight = self._lgd[rows], self.collateral.copy_weight[rows]
        loss = promised[:, :, OPENING, None] * lgd[:, None, None]
        return _Groups(np.concatenate([promised, loss], axis=2), np.column_stack([weight, weight * lgd]))


def _flows(groups: _Groups, hazard: Floats, prepayment: Floats) -> tuple[Floats, Floats]:
    """The flows, and reinvested par's rates of default and loss, for a `hazard` of shape (cases, groups, periods).

    Of opening par b, b·m defaults. The rest pays interest and its scheduled principal, and min(SMM, 1 − m) of what b
    would then have left prepays.
    """
    prepays = np.minimum(prepayment, 1 - hazard)
    left = np.cumprod(np.insert((1 - hazard - prepays)[:, :, :-1], 0, 1, axis=2), axis=2)
    defaults, survives, promised = left * hazard, left * (1 - hazard), groups.flows
    repayment = promised[:, :, OPENING] - promised[:, :, CLOSING]
    parts = [
        (defaults, promised[:, :, OPENING]),
        (defaults, promised[:, :, _LOSS]),
        (survives, promised[:, :, INTEREST]),
        (survives, repayment),
        (left * prepays, promised[:, :, CLOSING]),
    ]
    flows = np.stack([np.einsum("cgk,gk->ck", *part) for part in parts], axis=2)
    return flows, hazard.swapaxes(1, 2) @ groups.copy


def _with_prepayment(copy: Floats, prepayment: Floats) -> Floats:
    return np.concatenate([np.minimum(copy, 1), np.broadcast_to(prepayment[:, None], (*copy.shape[:2], 1))], axis=2)
