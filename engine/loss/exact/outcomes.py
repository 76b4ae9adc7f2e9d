"""Every loss that a few names, or a few groups of equal names, can add up to, with its exact probability.

The list of losses doesn't depend on the factors, so it is made once, and only the chances are worked out at each node.
"""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlog1py, xlogy

from engine.collateral.exposures import Exposures
from engine.collateral.rows import distinct_rows, rows_at_risk
from engine.core.arrays import Floats, Ints
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import pd_given_factor, thresholds
from engine.factors.quadrature import Quadrature, rows_by_factor, sector_factor_weights
from engine.kernels.outcomes import combine

_EQUAL = 1e-12  # Losses that are this close, relatively, are one outcome.
_CHUNK = 16  # Nodes to a task.
# A binomial term costs about as much as this many pairs.
_TERM_COST = 16
_MOST_PAIRS = 2**21
_FEW_OUTCOMES = 2**16
_FEW_BUDGET = 3e8  # In products of two probabilities.


class TooManyOutcomesError(Exception):
    """Listing them would cost more than was allowed."""


class _Sum(NamedTuple):
    """The distinct `losses` that some independent terms add up to, and what `combine` takes to add each term."""

    losses: Floats
    steps: list[tuple[Ints, int]]

    @classmethod
    def of(cls, terms: Iterable[Floats], cap: float, most_pairs: float) -> "_Sum":
        losses, steps = np.zeros(1), []
        for term in terms:
            fits = np.searchsorted(losses, cap - term, side="right")
            most_pairs -= fits.sum()
            if most_pairs < 0:
                raise TooManyOutcomesError
            right = np.repeat(np.arange(len(term)), fits)
            left = np.arange(len(right)) - np.repeat(np.cumsum(fits) - fits, fits)
            sums = losses[left] + term[right]
            order = np.argsort(sums, kind="stable")
            is_new = np.diff(sums[order], prepend=-1) > _EQUAL * sums[order]
            losses = sums[order[is_new]]
            steps.append((np.column_stack([left[order], right[order], np.cumsum(is_new) - 1]), len(losses)))
        return cls(losses, steps)

    @property
    def pairs(self) -> int:
        return sum(len(pairs) for pairs, _ in self.steps)

    def chances(self, start: Floats, terms: Sequence[Floats]) -> Floats:
        """The chances of the sum, with shape (losses, cases). Each case is scaled by `start`."""
        chances = start[None, :].copy()
        for (pairs, outcomes), term in zip(self.steps, terms, strict=True):
            chances = combine(chances, np.ascontiguousarray(term), pairs, outcomes)
        return chances


class _Sector(NamedTuple):
    listed: Ints
    survivors: Ints
    outcomes: _Sum
    rule: tuple[Floats, Floats] | None
    """The nodes and widths of its own factor, unless that is the economy."""


class Outcomes:
    """The `losses` up to `cap` in which only the `listed` rows of a pool default (by default, all rows may).

    `budget` is the most work to spend, in products of two probabilities.
    """

    def __init__(
        self, pool: Exposures, quadrature: Quadrature, budget: float, cap: float = np.inf, listed: Ints | None = None
    ) -> None:
        self._pool, self._threshold, self._omega = pool, thresholds(pool), quadrature.omega
        self._economy, self._weights = quadrature.economy, quadrature.weights
        self._most = np.minimum(pool.count, min(cap, 2) / np.maximum(pool.loss, 1e-300)).astype(np.int64)
        at_risk = rows_at_risk(pool)
        self._sectors, cost = [], 0.0
        for members, rule in zip_longest(rows_by_factor(pool), quadrature.sector_rules):
            rows = np.intersect1d(members, at_risk)
            is_listed = np.isin(rows, rows if listed is None else listed) & (self._most[rows] > 0)
            nodes = len(rule[0] if rule else self._economy)
            cost += nodes * _TERM_COST * float((self._most[rows[is_listed]] + 1).sum())
            terms = (pool.loss[row] * np.arange(self._most[row] + 1) for row in rows[is_listed])
            outcomes = _Sum.of(terms, cap, min((budget - cost) / nodes, _MOST_PAIRS))
            cost += nodes * (outcomes.pairs + (len(outcomes.losses) * len(self._economy) / 16 if rule else 0))
            self._sectors.append(_Sector(rows[is_listed], rows[~is_listed], outcomes, rule))
        most_pairs = min((budget - cost) / len(self._economy), _MOST_PAIRS)
        self._total = _Sum.of([sector.outcomes.losses for sector in self._sectors], cap, most_pairs)
        self.losses = self._total.losses

    def chances(self, counting: int | None = None) -> Floats:
        """The probability of each of the `losses`; with `counting`, times the number of that row's defaults in it."""
        mixed = [self._given_economy(sector, counting) if sector.rule else None for sector in self._sectors]

        def of_nodes(chunk: slice) -> Floats:
            terms = [
                self._given_factor(sector, self._economy[chunk], counting) if given is None else given[:, chunk]
                for sector, given in zip(self._sectors, mixed, strict=True)
            ]
            return self._total.chances(self._weights[chunk], terms).sum(axis=1)

        return sum(run_threaded(of_nodes, chunks(len(self._economy), _CHUNK)), np.zeros(len(self.losses)))

    def _given_economy(self, sector: _Sector, counting: int | None) -> Floats:
        assert sector.rule
        nodes, widths = sector.rule
        mixing = sector_factor_weights(nodes, widths, self._economy, self._omega)
        by_chunk = run_threaded(
            lambda chunk: self._given_factor(sector, nodes[chunk], counting) @ mixing[:, chunk].T,
            chunks(len(nodes), 4 * _CHUNK),
        )
        return sum(by_chunk, np.zeros((len(sector.outcomes.losses), len(self._economy))))

    def _given_factor(self, sector: _Sector, factors: Floats, counting: int | None) -> Floats:
        pool = self._pool
        listed, survivors = (
            pd_given_factor(self._threshold[rows], pool.rho[rows], factors, pool.idiosyncratic_df)
            for rows in (sector.listed, sector.survivors)
        )
        terms = []
        for row, pd in zip(sector.listed, listed.T, strict=True):
            names, defaults = pool.count[row], np.arange(self._most[row] + 1)[:, None]
            ways = gammaln(names + 1) - gammaln(defaults + 1) - gammaln(names - defaults + 1)
            binomial = _floored_exp(ways + xlogy(defaults, pd) + xlog1py(names - defaults, -pd))
            terms.append(binomial * defaults if row == counting else binomial)
        survival = _floored_exp(xlog1py(pool.count[sector.survivors], -survivors).sum(axis=1))
        return sector.outcomes.chances(survival, terms)


def every_outcome(exposures: Exposures) -> Outcomes:
    """The outcomes of a pool that has few enough to list them all in a moment."""
    rows = rows_at_risk(exposures)
    # Spares a large pool the sorting.
    if len(np.unique(exposures.loss[rows[:1000]])) > np.log2(_FEW_OUTCOMES):
        raise TooManyOutcomesError
    pool, _ = distinct_rows(exposures)
    rows = rows_at_risk(pool)
    names = np.bincount(np.unique(pool.loss[rows], return_inverse=True)[1], pool.count[rows])
    if np.log2(names + 1).sum() > np.log2(_FEW_OUTCOMES):
        raise TooManyOutcomesError
    return Outcomes(pool, Quadrature.for_every_name(pool), _FEW_BUDGET)


def _floored_exp(exponent: Floats) -> Floats:
    """exp, or 0 where that is negligible, which keeps clear of slow denormal numbers."""
    return np.exp(np.maximum(exponent, -60)) * (exponent > -60)
