"""The lognormal pool loss of Franke and Weber, and the diversity scores that set its variance."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from engine.collateral.exposures import Exposures, exposures_of
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.kernels.payoff import expected_tranche_loss, hit_level
from engine.loss.model import LossModel
from engine.scenario import Scenario

# Moody's table: the diversity score of a sector with so many obligors of average size.
_SECTOR_UNITS = (0, 1, 3, 6, 10, 20)
_SECTOR_SCORES = (0, 1, 2, 3, 4, 5)


class LognormalLoss(LossModel):
    """A lognormal loss with this `mean`, whose logarithm has the standard deviation σ = √ln(1 + variance/mean²)."""

    mean: float
    sigma: float

    @classmethod
    def with_variance(cls, mean: float, variance: float) -> "LognormalLoss":
        return cls(mean=mean, sigma=float(np.sqrt(np.log1p(max(variance, 0) / mean / mean))) if mean > 0 else 0.0)

    def hit_probability(self, attach: ArrayLike) -> Floats:
        return ndtr(self._score(attach))

    def expected_loss(self, attach: ArrayLike, detach: ArrayLike) -> Floats:
        """The difference of two calls on the loss, each by Black's formula E[(L − x)⁺] = mean·Φ(d + σ) − x·Φ(d)."""
        return expected_tranche_loss(self._excess, attach, detach)

    def _excess(self, loss: ArrayLike) -> Floats:
        score = self._score(loss)
        return self.mean * ndtr(score + self.sigma) - np.asarray(loss) * ndtr(score)

    def _score(self, loss: ArrayLike) -> Floats:
        """d = ln(mean/loss)/σ − σ/2."""
        levels = np.atleast_1d(np.asarray(loss, dtype=float))
        if self.sigma == 0:
            return np.where(self.mean > hit_level(levels), np.inf, -np.inf)
        with np.errstate(divide="ignore"):
            return (np.log(self.mean) - np.log(levels)) / self.sigma - self.sigma / 2


class LognormalInputs(Record):
    """All that the lognormal loss knows of a pool. `lgd` is weighted by expected defaults, which keeps the EL."""

    wadp: float
    lgd: float
    adjusted_diversity_score: float

    @property
    def loss(self) -> LognormalLoss:
        variance = self.lgd**2 * self.wadp * (1 - self.wadp) / self.adjusted_diversity_score
        return LognormalLoss.with_variance(self.lgd * self.wadp, variance)


def pool_inputs(scenario: Scenario) -> LognormalInputs:
    exposures, pricing = exposures_of(scenario), scenario.pricing
    wadp = min(float(exposures.weight @ exposures.expected_default), 1.0)
    return LognormalInputs(
        wadp=wadp,
        lgd=exposures.expected_loss / wadp if wadp > 0 else float(exposures.weight @ exposures.lgd),
        adjusted_diversity_score=adjusted_diversity_score(exposures, pricing.within_sector, pricing.across_sectors),
    )


def circular_inputs(scenario: Scenario) -> LognormalInputs:
    """The pool's inputs, with the offering circular's figures in place of its own. The shock moves both alike."""
    circular, shock = scenario.pricing.circular, scenario.shock
    if circular.wadp is not None and circular.diversity_score is not None and circular.lgd is not None:
        own = LognormalInputs(wadp=circular.wadp, lgd=circular.lgd, adjusted_diversity_score=circular.diversity_score)
    else:
        own = pool_inputs(scenario)
    return LognormalInputs(
        wadp=own.wadp if circular.wadp is None else min(circular.wadp * shock.pd_multiplier, 1.0),
        lgd=own.lgd if circular.lgd is None else min(max(circular.lgd + shock.lgd_add, 0.0), 1.0),
        adjusted_diversity_score=circular.diversity_score or own.adjusted_diversity_score,
    )


def adjusted_diversity_score(exposures: Exposures, within: float, across: float) -> float:
    """1/ΣΣ wᵢwⱼrᵢⱼ: the number of equal, independent names whose loss has the pool's variance."""
    same_name = 1 / exposures.effective_names
    same_sector = float(np.sum(np.bincount(exposures.sector, exposures.weight) ** 2))
    return 1 / (same_name + within * (same_sector - same_name) + across * (1 - same_sector))


def moodys_diversity_score(exposures: Exposures) -> float:
    """Moody's score: an obligor counts for at most one of average size, and each further one in a sector for less."""
    count, notional = exposures.obligor_count, exposures.obligor_notional
    average = exposures.total_notional / count[notional > 0].sum()
    units = np.bincount(exposures.sector[exposures.lead_rows], count * np.minimum(notional / average, 1))
    return float(np.interp(units, _SECTOR_UNITS, _SECTOR_SCORES).sum())
