"""A portfolio of tranches and bonds, looked through to the names below it, and as bonds of the same ratings."""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.analyses.held._holdings import Held, PoolRisk, as_rated_bonds, losses_below, measure_holdings
from engine.analyses.held._underlying import Underlying, largest_names, largest_sectors, names_in_dispute
from engine.collateral.deal_graph import DealGraph, LabelledGraph, deal_graph
from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.core.estimate import Estimate, exact, fields_at, mean_of
from engine.core.records import Result, scalars
from engine.loss.choice import cycle_of
from engine.loss.cycle.bonds import each_name
from engine.loss.look_through.portfolio import PortfolioRisk, portfolio_risk
from engine.loss.risk import Risk, rated
from engine.loss.weighted import shares
from engine.scenario import Scenario

_CURVE_POINTS = 200
_TAIL_SHOWN = 1e-5
_FIRST_COLUMNS = ("name", "deal", "attach", "detach", "notional", "weight", "rating")


class Totals(PoolRisk):
    """The portfolio as a pool: losses are fractions of its notional."""

    average_correlation: float
    """Between the losses of two different positions, weighted by their notionals."""
    average_correlation_error: float


class Position(Held):
    """A bond has no `deal` or edges. Contributions are fractions of the portfolio, and add up to its totals."""

    el_contribution: float
    el_contribution_error: float
    var_contribution: float
    var_contribution_error: float
    es_contribution: float
    es_contribution_error: float
    es_share: float
    es_share_error: float
    es_contribution_as_bond: float
    es_contribution_as_bond_error: float


class PortfolioResult(Result):
    """`as_bonds` has each tranche replaced by a bond of its rating. Errors are standard errors."""

    horizon: int
    model: str
    confidence: float
    notional: float
    loss: Floats
    book: Totals
    as_bonds: Totals
    es_multiple: float
    """The portfolio's expected shortfall over that of `as_bonds`."""
    es_multiple_error: float
    positions: tuple[Position, ...]
    correlation: Floats
    """Between the positions' losses, in their order."""
    correlation_error: Floats
    names: int
    shared_names: int
    """Obligors that the portfolio is exposed to through more than one deal or bond."""
    disputed_names: int
    """Shared obligors on whose PD, correlation, sector or ω the deals disagree. Each deal keeps its own terms."""
    largest_names: tuple[Underlying, ...]
    sectors: tuple[Underlying, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [dict.fromkeys(_FIRST_COLUMNS) | scalars(position) for position in self.positions]


def portfolio(scenario: Scenario) -> PortfolioResult:
    """The loss of `scenario.portfolio`: VaR, ES, their contributions by position, name and sector, and correlations.

    scenario: its `portfolio`, `model` and `confidence`; see `add_position` and `add_bond`.
    Returns: the `book`, the same `as_bonds`, and `positions`. Contributions are fractions of the book's notional.

    >>> deal = preset("sample")
    >>> book = add_position(deal, deal, deal.tranches[0], notional=10)
    >>> round(portfolio(book).positions[0].hit_probability, 4)  # As published
    0.8545
    """
    if scenario.portfolio.is_empty:
        raise NotApplicableError("The scenario's portfolio has no positions and no bonds.")
    labelled = portfolio_graph(scenario)
    graph, confidence = labelled.graph, scenario.confidence
    with progress.stage(0, 0.5):
        tranches = held_tranches(scenario)
    with progress.stage(0.5, 0.85):
        risk = _risk(scenario, graph)
    bonds = as_rated_bonds(scenario, graph, np.empty(0))
    with progress.stage(0.85, 1):
        bond_risk = _risk(scenario, bonds) if tranches else risk
    held = (*tranches, *_bonds(scenario, graph))
    weight = np.array([position.weight for position in held])
    loss = np.linspace(0, max(r.sample.value_at_risk(1 - _TAIL_SHOWN) for r in (risk, bond_risk)), _CURVE_POINTS + 1)
    # Two tranches of one deal have their errors from the same paths, so adding the errors is the safe choice.
    mean, mean_error = weight @ [[position.expected_loss, position.expected_loss_error] for position in held]
    totals = _totals(risk, mean, mean_error, weight, loss, confidence)
    as_bonds = _totals(bond_risk, *_mean_loss(scenario, bonds, bond_risk), weight, loss, confidence)
    multiple = totals.es / as_bonds.es if as_bonds.es > 0 else np.nan
    multiple_error = (
        np.hypot(totals.es_error, multiple * as_bonds.es_error) / as_bonds.es if as_bonds.es > 0 else np.nan
    )
    return PortfolioResult(
        horizon=scenario.horizon,
        model=scenario.model,
        confidence=confidence,
        notional=graph.top.total_notional,
        loss=loss,
        book=totals,
        as_bonds=as_bonds,
        es_multiple=multiple,
        es_multiple_error=float(multiple_error) if tranches else 0.0,
        positions=_positions(held, risk, bond_risk, totals),
        correlation=risk.correlation,
        correlation_error=risk.correlation_error,
        names=graph.names,
        shared_names=graph.shared_names,
        disputed_names=names_in_dispute(graph),
        largest_names=largest_names(labelled, risk.lines.es),
        sectors=largest_sectors(labelled, risk.lines.es),
    )


def portfolio_graph(scenario: Scenario) -> LabelledGraph:
    return deal_graph(scenario.portfolio.as_pool(scenario.pool.rating_scale), scenario)


def held_tranches(scenario: Scenario) -> tuple[Held, ...]:
    graph = portfolio_graph(scenario).graph
    return measure_holdings(scenario, scenario.portfolio.positions, graph, losses_below(scenario, graph, np.empty(0)))


def _risk(scenario: Scenario, graph: DealGraph) -> PortfolioRisk:
    return portfolio_risk(graph, scenario.confidence, scenario.simulation, cycle_of(scenario, graph))


def _mean_loss(scenario: Scenario, bonds: DealGraph, risk: PortfolioRisk) -> Estimate[float]:
    if (cycle := cycle_of(scenario, bonds)) and not cycle.keeps_expected_loss:
        return mean_of(risk.sample.excess(0)).at(0)
    return exact(float(bonds.underlying.weight @ bonds.loss_rate))


def _own_risks(scenario: Scenario, own: Exposures) -> list[Risk]:
    cycle = cycle_of(scenario, DealGraph.of(own))
    if cycle and not cycle.keeps_expected_loss:
        hit, loss = each_name(cycle)
    else:
        pd = own.pd_at(np.minimum(own.schedule.maturity, own.years)[:, None])[:, 0] if own.schedule else own.pd
        hit, loss = exact(pd), exact(own.lgd * own.expected_default)
    return [rated(scenario, hit.at(row), loss.at(row)) for row in range(len(own.count))]


def _bonds(scenario: Scenario, graph: DealGraph) -> list[Held]:
    """A bond's rating is the one that its default risk earns, as a tranche's is, unless it states one."""
    own = graph.top.assets
    if own is None:
        return []
    risks, today = (_own_risks(side, own) for side in (scenario, scenario.without_foresight()))
    return [
        Held(
            **replace(risks[row], rating=bond.rating or today[row].rating).fields(),
            name=bond.name or f"Bond {row + 1}",
            deal="",
            attach=np.nan,
            detach=np.nan,
            notional=bond.count * bond.notional,
            weight=float(own.weight[row] * graph.top.own_share),
        )
        for row, bond in enumerate(scenario.portfolio.bonds)
    ]


def _totals(
    risk: PortfolioRisk, mean: float, mean_error: float, weight: Floats, loss: Floats, confidence: float
) -> Totals:
    sample = risk.sample
    pairs = np.triu(np.outer(weight, weight), 1) * np.isfinite(risk.correlation)
    average, error = (
        float(np.nansum(pairs * matrix) / pairs.sum()) if pairs.any() else np.nan
        for matrix in (risk.correlation, risk.correlation_error)
    )
    return Totals(
        expected_loss=float(mean),
        expected_loss_error=float(mean_error),
        var=sample.value_at_risk(confidence),
        var_error=sample.value_at_risk_error(confidence),
        **mean_of(sample.expected_shortfall(confidence)).at(()).named("es"),
        **mean_of(sample.exceedance(loss)).named("exceedance"),
        average_correlation=average,
        average_correlation_error=error,
        paths=sample.loss.size,
    )


def _positions(
    held: tuple[Held, ...], risk: PortfolioRisk, bond_risk: PortfolioRisk, totals: Totals
) -> tuple[Position, ...]:
    at_var = mean_of(risk.positions.var)
    from_var = at_var.value * (totals.var_error / totals.var if totals.var > 0 else 0.0)
    figures = {
        "var_contribution": Estimate(at_var.value, np.hypot(at_var.error, from_var)),
        "es_contribution": mean_of(risk.positions.es),
        "es_share": Estimate(*shares(risk.positions.es)),
        "es_contribution_as_bond": mean_of(bond_risk.positions.es),
    }
    return tuple(
        Position(
            **position.fields() | fields_at(figures, row),
            el_contribution=position.weight * position.expected_loss,
            el_contribution_error=position.weight * position.expected_loss_error,
        )
        for row, position in enumerate(held)
    )
