"""Simulated losses with their weights, and the estimates and standard errors that follow from them."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.collateral.deal_graph import TIE
from engine.core.arrays import Floats
from engine.core.estimate import standard_error
from engine.core.records import Record


def shares(by_batch: Floats) -> tuple[Floats, Floats]:
    """Each column's share of the total, and its standard error; undefined if the total is 0."""
    totals = by_batch.sum(axis=1, keepdims=True)
    total = totals.mean() or np.nan
    share = by_batch.mean(axis=0) / total
    return share, standard_error(by_batch - share * totals) / total


class WeightedLosses(Record):
    """Independent batches of paths, with shape (batches, paths). The weights of each batch add up to 1."""

    loss: Floats
    weight: Floats

    @cached_property
    def _ranked(self) -> tuple[Floats, Floats, Floats]:
        """Each batch's losses in rising order, with the weight and the weighted loss from each upwards."""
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
        levels = np.atleast_1d(np.asarray(losses, dtype=float))
        ranked, mass, moment = self._ranked
        first = np.array([np.searchsorted(batch, levels * (1 + TIE), side="right") for batch in ranked])
        chance = np.take_along_axis(mass, first, axis=1)
        return np.minimum(chance, 1), np.maximum(np.take_along_axis(moment, first, axis=1) - levels * chance, 0)

    def exceedance(self, losses: ArrayLike) -> Floats:
        """P[L > loss], strictly, with shape (batches, losses)."""
        return self._beyond(losses)[0]

    def excess(self, losses: ArrayLike) -> Floats:
        """E[(L − loss)⁺], with shape (batches, losses)."""
        return self._beyond(losses)[1]

    def tranche_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """Expected loss as a fraction of each tranche, with shape (batches, tranches)."""
        return np.clip((self.excess(attach) - self.excess(detach)) / np.subtract(detach, attach), 0, 1)

    def value_at_risk(self, confidence: float) -> float:
        losses, chance = self._quantiles
        return float(losses[min(int(np.searchsorted(chance, (1 - confidence) * (1 + TIE))), len(losses) - 1)])

    def value_at_risk_error(self, confidence: float) -> float:
        """A quarter of the range that the VaR covers as its probability moves by two standard errors each way."""
        var = self.value_at_risk(confidence)
        step = 2 * float(standard_error(self.exceedance([var * (1 - 2 * TIE), var])).max())
        return (self.value_at_risk(confidence + step) - self.value_at_risk(confidence - step)) / 4

    def expected_shortfall(self, confidence: float) -> Floats:
        """By batch, all at the common VaR: the shortfall is flat in the VaR, so that adds no error of its own."""
        var = self.value_at_risk(confidence)
        return var + self.excess(var)[:, 0] / (1 - confidence)
