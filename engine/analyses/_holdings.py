"""Tranches that a pool or an investor holds: each on its own, and as the single bonds that shortcuts take them for."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from engine import progress
from engine.arrays import Floats
from engine.loss.distribution import LossDistribution
from engine.loss.nest import Layer, Nest
from engine.loss.nest_losses import nest_losses
from engine.records import Record
from engine.scenario import Exposures, Holding, Scenario
from engine.scenario.scales import IDEALISED_LGD, rating_scale


class Held(Record):
    """`weight` is its share of the holder's notional. Losses are fractions of the holding; an exact one has error 0."""

    name: str
    deal: str
    attach: float
    detach: float
    notional: float
    weight: float
    rating: str
    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float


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


def losses_below(scenario: Scenario, nest: Nest, factors: Floats) -> list[LossDistribution]:
    """For each holding of the nest's top pool, the loss distribution of the pool that it is a tranche of."""
    layers = np.unique(nest.top.held).tolist()
    found = progress.each(
        lambda layer: nest_losses(nest.below(layer), factors, scenario.confidence, scenario.simulation), layers
    )
    return [found[layers.index(layer)] for layer in nest.top.held]


def measure_holdings(
    scenario: Scenario, holdings: Sequence[Holding], nest: Nest, below: Sequence[LossDistribution]
) -> tuple[Held, ...]:
    """Each is rated as the scenario's own tranches are."""
    scale, measured = rating_scale(scenario.rating_scale), []
    for holding, weight, losses in zip(holdings, nest.top.weight, below, strict=True):
        hit, loss = losses.hit(holding.attach).at(0), losses.loss(holding.attach, holding.detach).at(0)
        rated_on = loss if scenario.rating_measure == "expected_loss" else hit
        measured.append(
            Held(
                name=holding.label,
                deal=holding.deal,
                attach=holding.attach,
                detach=holding.detach,
                notional=holding.notional,
                weight=float(weight),
                rating=scale.implied(rated_on.value, scenario.rating_measure, scenario.horizon),
                **hit.named("hit_probability"),
                **loss.named("expected_loss"),
            )
        )
    return tuple(measured)


def as_rated_bonds(scenario: Scenario, nest: Nest, held: Sequence[Held]) -> Nest:
    """Each holding as a bond with its rating's PD and LGD, and its pool's average correlation and largest sector."""
    scale, bonds = rating_scale(scenario.rating_scale), []
    for layer, holding in zip(nest.top.held, held, strict=True):
        pool = nest.below(layer).underlying
        sector = int(np.bincount(pool.sector, pool.weight).argmax())
        bond = single_bond(scale.pd(holding.rating, scenario.horizon), IDEALISED_LGD, pool.average_rho, sector)
        bonds.append(bond.replace(omega=pool.omega, factor_df=pool.factor_df, idiosyncratic_df=pool.idiosyncratic_df))
    return with_bonds_for_holdings(nest, bonds)


def single_bond(pd: float, lgd: float, rho: float, sector: int = 0) -> Exposures:
    return Exposures(
        count=np.array([1]),
        notional=np.ones(1),
        lgd=np.array([lgd]),
        rho=np.array([rho]),
        sector=np.array([sector]),
        cumulative_pd=np.array([[pd]]),
    )


def with_bonds_for_holdings(nest: Nest, bonds: Sequence[Exposures]) -> Nest:
    """The top pool with each holding replaced by a bond of an obligor of its own."""
    first, nothing = int(nest.obligor.max()) + 1, dict.fromkeys(("attach", "detach", "notional"), np.empty(0))
    layers = [
        Layer(assets=bond, obligor=np.array([first + i]), factor_df=bond.factor_df, held=nest.top.held[:0], **nothing)
        for i, bond in enumerate(bonds)
    ]
    own = nest.top.assets and nest.top.assets.with_pd(nest.top.assets.pd)
    zeros = np.zeros(len(bonds))
    top = dataclasses.replace(nest.top, assets=own, held=np.arange(len(bonds)), attach=zeros, detach=zeros + 1)
    return Nest(layers=(*layers, top))
