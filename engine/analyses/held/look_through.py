"""A pool that holds tranches, looked through to the names below them and by the two usual shortcuts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.analyses.held._holdings import (
    Held,
    PoolRisk,
    as_rated_bonds,
    losses_below,
    measure_holdings,
    single_bond,
    with_bonds_for_holdings,
)
from engine.collateral.deal import edges, graph_of
from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.core.records import Result
from engine.loss.choice import deal_factors, deal_losses, graph_losses
from engine.loss.distribution import LossDistribution
from engine.loss.risk import Risk, tranche_risks
from engine.ratings.scales import rating_scale
from engine.scenario import Scenario
from engine.valuation.bond_representation import Bond, bond_representations

_CURVE_POINTS = 200
_TAIL_SHOWN = 1e-5


class HeldTranche(Held):
    """With the terms of its loan equivalent, which are undefined outside the Gaussian single period."""

    equivalent_pd: float
    equivalent_pd_error: float
    equivalent_lgd: float
    equivalent_rho: float
    equivalent_rho_error: float


class OuterTranche(Risk):
    """Looked through, and then by each shortcut. `notches_flattered` is how much better `rated_bonds` rates it."""

    name: str
    attach: float
    detach: float
    rated_bonds: Risk
    loan_equivalents: Risk | None
    notches_flattered: int


class LookThrough(Result):
    """`pool` is looked through. `rated_bonds` takes each holding for a bond of its rating, and `loan_equivalents` for
    the bond that fits its EL profile; the latter is None outside the Gaussian single period.
    """

    horizon: int
    model: str
    confidence: float
    names: int
    shared_names: int
    """Obligors that are in more than one of the pools."""
    loss: Floats
    pool: PoolRisk
    rated_bonds: PoolRisk
    loan_equivalents: PoolRisk | None
    holdings: tuple[HeldTranche, ...]
    tranches: tuple[OuterTranche, ...]


def look_through(scenario: Scenario) -> LookThrough:
    """The risk of a pool of tranches: looked through, as bonds of their ratings and as loan equivalents.

    scenario: its tranches, and a pool with `holdings`; see `add_holding`.
    Returns: the `pool`, its `holdings` and its `tranches`, with losses as fractions of each.

    >>> inner = preset("sample")
    >>> outer = add_holding(preset("cycle"), inner, inner.tranches[0], notional=10)
    >>> round(look_through(outer).holdings[0].hit_probability, 4)  # As published
    0.8545
    """
    if not scenario.pool.holdings:
        raise NotApplicableError("This pool holds no tranches of other deals, so there is nothing to look through.")
    graph = graph_of(scenario).graph
    with progress.stage(0, 0.5):
        true = deal_losses(scenario)
    with progress.stage(0.5, 0.8):
        below = losses_below(scenario, graph, deal_factors(scenario))
    held = measure_holdings(scenario, scenario.pool.holdings, graph, below)
    fits = _loan_equivalents(graph, below) if graph.is_gaussian and scenario.model == "single_period" else []
    shortcuts = [as_rated_bonds(scenario, graph, deal_factors(scenario))]
    if fits:
        # The fitted correlation is with the economy itself, so these bonds belong to no sector.
        bonds = [single_bond(fit.pd, fit.lgd, float(np.nan_to_num(fit.rho))) for fit in fits]
        shortcuts.append(with_bonds_for_holdings(graph, bonds))
    with progress.stage(0.8, 1):
        views = [true, *progress.each(lambda shortcut: graph_losses(shortcut, np.empty(0), scenario), shortcuts)]
    loss = np.linspace(0, max(view.value_at_risk(1 - _TAIL_SHOWN) for view in views), _CURVE_POINTS + 1)
    pools = [_pool_risk(view, loss, scenario.confidence) for view in views]
    return LookThrough(
        horizon=scenario.horizon,
        model=scenario.model,
        confidence=scenario.confidence,
        names=graph.names,
        shared_names=graph.shared_names,
        loss=loss,
        pool=pools[0],
        rated_bonds=pools[1],
        loan_equivalents=pools[2] if fits else None,
        holdings=tuple(
            HeldTranche(**holding.fields(), **_terms(fits[row] if fits else None)) for row, holding in enumerate(held)
        ),
        tranches=_outer_tranches(scenario, views),
    )


def _loan_equivalents(graph: DealGraph, below: Sequence[LossDistribution]) -> list[Bond]:
    tranches = list(zip(below, graph.top.attach.tolist(), graph.top.detach.tolist(), strict=True))
    # Equal deals come out of the cache as one object, and are fitted once.
    distinct = {(id(losses.overall), attach, detach): losses for losses, attach, detach in tranches}
    fits = {key: bond_representations(x, np.array([key[1]]), np.array([key[2]]))[0] for key, x in distinct.items()}
    return [fits[id(losses.overall), attach, detach] for losses, attach, detach in tranches]


def _terms(fit: Bond | None) -> dict[str, Any]:
    return {f"equivalent_{term}": getattr(fit, term, np.nan) for term in ("pd", "pd_error", "lgd", "rho", "rho_error")}


def _pool_risk(losses: LossDistribution, levels: Floats, confidence: float) -> PoolRisk:
    var_error, es_error = losses.tail_errors(confidence)
    return PoolRisk(
        **losses.loss(0, 1).at(0).named("expected_loss"),
        var=losses.value_at_risk(confidence),
        var_error=var_error,
        es=losses.expected_shortfall(confidence),
        es_error=es_error,
        **losses.unrefined.hit(levels).named("exceedance"),
        paths=losses.paths,
    )


def _outer_tranches(scenario: Scenario, views: Sequence[LossDistribution]) -> tuple[OuterTranche, ...]:
    symbols = rating_scale(scenario.rating_scale).symbols
    by_view = [tranche_risks(scenario, view, *edges(scenario)) for view in views]
    return tuple(
        OuterTranche(
            **true.fields(),
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            rated_bonds=rated,
            loan_equivalents=fitted[0] if fitted else None,
            notches_flattered=symbols.index(true.rating) - symbols.index(rated.rating),
        )
        for tranche, true, rated, *fitted in zip(scenario.tranches, *by_view, strict=True)
    )
