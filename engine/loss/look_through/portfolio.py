"""Where a portfolio's tail comes from, by position and by underlying name, and how its positions move together."""

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.estimate import jackknifed, leaving_one_out
from engine.core.records import Record
from engine.kernels.payoff import TIE
from engine.loss.cycle.run import Run
from engine.loss.look_through.in_the_cycle import CycleGraphModel
from engine.loss.look_through.outcomes import SinglePeriodModel
from engine.loss.look_through.simulation import REPLICATES, Batch, Simulator
from engine.loss.weighted import WeightedLosses
from engine.scenario.cycle import Simulation

# Outcomes count as "at the VaR" if their tail probability is within this share of the VaR's own.
_NEAR = 0.2


class Contributions(Record):
    """Contributions to the VaR and the expected shortfall by replicate, with shape (replicates, contributors)."""

    var: Floats
    es: Floats


class PortfolioRisk(Record):
    """Positions are the top pool's holdings and then its own rows. Losses are fractions of that pool."""

    sample: WeightedLosses
    positions: Contributions
    lines: Contributions
    correlation: Floats
    """Between the positions' losses; NaN for one whose loss never varied."""
    correlation_error: Floats


@cached
def portfolio_risk(
    graph: DealGraph, confidence: float, settings: Simulation, cycle: Run | None = None
) -> PortfolioRisk:
    """In the single period, or in a `cycle` of this graph.

    A contribution is a mean loss at the VaR, or in the tail; either way they add up to the whole.
    """
    with progress.stage(0, 0.1):
        simulator = Simulator(CycleGraphModel(cycle) if cycle else SinglePeriodModel(graph), confidence, settings)
    with progress.stage(0.1, 0.5):
        sample = simulator.sample()
    model, var = simulator.model, sample.value_at_risk(confidence)
    weights = np.stack([_near_var(sample, confidence), _in_tail(sample, confidence)])

    def summarise(batch: Batch) -> tuple[int, tuple[Floats, Floats, Floats]]:
        chosen = np.ascontiguousarray(weights[:, batch.replicate, batch.paths])
        losses = model.position_losses(batch.losses)
        padded = np.column_stack([losses, np.ones(len(losses))])
        moments = padded.T @ (padded * sample.weight[batch.replicate, batch.paths, None])
        return batch.replicate, (chosen @ losses, model.contributions(batch.losses, chosen), moments)

    count = len(graph.top.held) + len(graph.top.obligor)
    positions, lines = np.zeros((REPLICATES, 2, count)), np.zeros((REPLICATES, 2, len(graph.obligor)))
    moments = np.zeros((REPLICATES, count + 1, count + 1))
    with progress.stage(0.5, 1):
        for replicate, sums in simulator.replay(summarise):
            for total, added in zip((positions, lines, moments), sums, strict=True):
                total[replicate] += added
    tail_mass = weights[1].sum(axis=1)
    correlation, error = _correlation(moments)
    return PortfolioRisk(
        sample=sample,
        positions=_contributions(positions, var, tail_mass),
        lines=_contributions(lines, var, tail_mass),
        correlation=correlation,
        correlation_error=error,
    )


def _in_tail(sample: WeightedLosses, confidence: float) -> Floats:
    """Weights of the worst 1 − `confidence` of outcomes, with only the needed part of those equal to the VaR."""
    var = sample.value_at_risk(confidence)
    above, at = sample.loss > var * (1 + TIE), np.abs(sample.loss - var) <= var * TIE
    needed = ((1 - confidence) * REPLICATES - sample.weight[above].sum()) / sample.weight[at].sum()
    return sample.weight * (above + needed * at) / (1 - confidence)


def _near_var(sample: WeightedLosses, confidence: float) -> Floats:
    low, high = (sample.value_at_risk(confidence + side * _NEAR * (1 - confidence)) for side in (-1, 1))
    return sample.weight * ((sample.loss >= low * (1 - TIE)) & (sample.loss <= high * (1 + TIE)))


def _contributions(sums: Floats, var: float, tail_mass: Floats) -> Contributions:
    """Each replicate's estimates, linearised about the overall ones so that their spread gives the standard error."""
    near, in_tail = sums[:, 0], sums[:, 1]
    totals = near.sum(axis=1, keepdims=True)
    scale = var / totals.mean() if var > 0 else 0.0
    at_var = scale * near.mean(axis=0)
    surplus = totals / totals.mean() - 1 if var > 0 else 0.0
    # A replicate with more than its share of the tail has the extra outcomes at the VaR.
    return Contributions(var=scale * near - surplus * at_var, es=in_tail - (tail_mass[:, None] - 1) * at_var)


def _correlation(moments: Floats) -> tuple[Floats, Floats]:
    """From each replicate's second moments of the losses and a constant. The error is the jackknife's."""

    def of(sums: Floats) -> Floats:
        mean = sums[-1, :-1] / sums[-1, -1]
        covariance = sums[:-1, :-1] / sums[-1, -1] - np.outer(mean, mean)
        variance = np.diag(covariance)
        deviation = np.sqrt(np.where(variance > 1e-10 * mean**2, variance, np.nan))
        return np.clip(covariance / np.outer(deviation, deviation), -1, 1)

    return jackknifed(np.array([of(sums) for sums in leaving_one_out(moments)]))
