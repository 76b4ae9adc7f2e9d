"""Simulated losses with their weights, and the estimates and standard errors that follow from them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.estimate import Estimate, jackknifed, leaving_one_out, ratio, standard_error
from engine.core.records import Record
from engine.kernels.payoff import TIE, expected_tranche_loss, hit_level


def shares(by_replicate: Floats) -> Estimate[Floats]:
    """Each column's share of the total; undefined if that is 0."""
    sums = leaving_one_out(by_replicate)
    return jackknifed(ratio(sums, sums.sum(axis=1, keepdims=True)))


class WeightedLosses(Record):
    """Independent replicates of paths, with shape (replicates, paths). The weights of each replicate add up to 1."""

    loss: Floats
    weight: Floats

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats, Floats]:
        """Each replicate's losses in rising order, with the weight and the weighted loss from each upwards."""
        order = np.argsort(self.loss, axis=1)
        loss, weight = np.take_along_axis(self.loss, order, axis=1), np.take_along_axis(self.weight, order, axis=1)
        mass, moment = (np.pad(x[:, ::-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1))) for x in (weight, weight * loss))
        return loss, mass, moment

    @cached_property
    def _quantiles(self) -> tuple[Floats, Floats]:
        """All losses in falling order, with the probability of each and those before it."""
        order = np.argsort(-self.loss, axis=None)
        return self.loss.ravel()[order], self.weight.ravel()[order].cumsum() / len(self.loss)

    def _beyond(self, losses: ArrayLike) -> tuple[Floats, Floats]:
        chance, excess = self._sums_beyond(losses)
        return np.minimum(chance, 1), excess

    def _sums_beyond(self, losses: ArrayLike) -> tuple[Floats, Floats]:
        levels = np.atleast_1d(np.asarray(losses, dtype=float))
        ranked, mass, moment = self._ranked
        first = np.array([np.searchsorted(line, hit_level(levels), side="right") for line in ranked])
        chance = np.take_along_axis(mass, first, axis=1)
        return chance, np.maximum(np.take_along_axis(moment, first, axis=1) - levels * chance, 0)

    def exceedance(self, losses: ArrayLike) -> Floats:
        """P[L > loss], strictly, with shape (replicates, losses)."""
        return self._beyond(losses)[0]

    def excess(self, losses: ArrayLike) -> Floats:
        """E[(L − loss)⁺], with shape (replicates, losses)."""
        return self._beyond(losses)[1]

    def tranche_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """Expected loss as a fraction of each tranche, with shape (replicates, tranches)."""
        return expected_tranche_loss(self.excess, attach, detach)

    def value_at_risk(self, confidence: float) -> float:
        losses, chance = self._quantiles
        return float(losses[min(int(np.searchsorted(chance, (1 - confidence) * (1 + TIE))), len(losses) - 1)])

    def value_at_risk_error(self, confidence: float) -> float:
        """A quarter of the range that the VaR covers as its probability moves by two standard errors each way."""
        var = self.value_at_risk(confidence)
        step = 2 * float(standard_error(self.exceedance([var * (1 - 2 * TIE), var])).max())
        return (self.value_at_risk(confidence + step) - self.value_at_risk(confidence - step)) / 4

    def expected_shortfall(self, confidence: float) -> Floats:
        """By replicate, all at the common VaR: the shortfall is flat in the VaR, so that adds no error of its own."""
        var = self.value_at_risk(confidence)
        return var + self.excess(var)[:, 0] / (1 - confidence)


class PooledLosses(WeightedLosses):
    """The weights of a replicate add up to 1 only on average, so that a mean is that of all the paths pooled."""

    def _beyond(self, losses: ArrayLike) -> tuple[Floats, Floats]:
        # What a replicate's weights lack of 1 goes to the average outcome, so that it doesn't count as scatter.
        lacking, (chance, excess) = 1 - self._ranked[1][:, :1], self._sums_beyond(losses)
        return np.minimum(chance + lacking * chance.mean(axis=0), 1), excess + lacking * excess.mean(axis=0)
