"""Tranches that a pool or an investor holds: each on its own, and as the single bonds that shortcuts take them for."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from engine.collateral.deal_graph import DealGraph, PoolNode
from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.loss.choice import graph_losses
from engine.loss.distribution import LossDistribution
from engine.loss.risk import Risk, tranche_risks
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Holding, Scenario


class Held(Risk):
    """A tranche or bond that is held. `weight` is its share of the holder's notional."""

    name: str
    deal: str
    attach: float
    detach: float
    notional: float
    weight: float
    rating: str


class PoolRisk(Record):
    """Losses are fractions of the pool. `exceedance` is P[L > loss]."""

    expected_loss: float
    expected_loss_error: float
    var: float
    var_error: float
    es: float
    es_error: float
    exceedance: Floats
    exceedance_error: Floats
    paths: int


def losses_below(scenario: Scenario, graph: DealGraph, factors: Floats) -> list[LossDistribution]:
    """For each holding of the top pool, the loss distribution of the pool that it is a tranche of."""
    nodes = np.unique(graph.top.held).tolist()
    found = progress.each(lambda node: graph_losses(graph.below(node), factors, scenario), nodes)
    return [found[nodes.index(node)] for node in graph.top.held]


def measure_holdings(
    scenario: Scenario, holdings: Sequence[Holding], graph: DealGraph, below: Sequence[LossDistribution]
) -> tuple[Held, ...]:
    """Each holding's risk, rated as the scenario's own tranches are."""
    return tuple(
        Held(
            **tranche_risks(scenario, losses, holding.attach, holding.detach)[0].fields(),
            name=holding.label,
            deal=holding.deal,
            attach=holding.attach,
            detach=holding.detach,
            notional=holding.notional,
            weight=float(weight),
        )
        for holding, weight, losses in zip(holdings, graph.top.weight, below, strict=True)
    )


def as_rated_bonds(scenario: Scenario, graph: DealGraph, factors: Floats) -> DealGraph:
    """Each holding as a bond with its rating's PDs and LGD, and its pool's average correlation and largest sector.

    The bonds go through the deal's cycle, so theirs is the rating that knows nothing of it yet. `factors` are
    those that the pools below were last given, which finds them in the cache.
    """
    scale, bonds, top, calm = rating_scale(scenario.rating_scale), [], graph.top, scenario.through_the_cycle()
    below = losses_below(calm, graph, factors)
    for node, losses, attach, detach in zip(top.held, below, top.attach, top.detach, strict=True):
        pool, rating = graph.below(node).underlying, str(tranche_risks(calm, losses, attach, detach)[0].rating)
        sector = int(np.bincount(pool.sector, pool.weight).argmax())
        bond = single_bond(
            scale.cumulative_pd[notch_of(rating), : scenario.horizon], IDEALISED_LGD, pool.average_rho, sector
        )
        bonds.append(bond.replace(omega=pool.omega, factor_df=pool.factor_df, idiosyncratic_df=pool.idiosyncratic_df))
    return with_bonds_for_holdings(graph, bonds)


def single_bond(pd: Floats | float, lgd: float, rho: float, sector: int = 0) -> Exposures:
    """`pd` is to the horizon, or cumulative by year."""
    return Exposures(
        count=np.array([1]),
        notional=np.ones(1),
        lgd=np.array([lgd]),
        rho=np.array([rho]),
        sector=np.array([sector]),
        cumulative_pd=np.array(pd, ndmin=2),
    )


def with_bonds_for_holdings(graph: DealGraph, bonds: Sequence[Exposures]) -> DealGraph:
    """The top pool with each holding replaced by a bond of an obligor of its own."""
    first, nothing = int(graph.obligor.max()) + 1, dict.fromkeys(("attach", "detach", "notional"), np.empty(0))
    nodes = [
        PoolNode(
            assets=bond, obligor=np.array([first + i]), factor_df=bond.factor_df, held=graph.top.held[:0], **nothing
        )
        for i, bond in enumerate(bonds)
    ]
    zeros = np.zeros(len(bonds))
    top = dataclasses.replace(graph.top, held=np.arange(len(bonds)), attach=zeros, detach=zeros + 1)
    return DealGraph(nodes=(*nodes, top))
