"""How many sectors a portfolio of tranches needs to be as diversified as one of bonds."""

from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod
from engine.core.arrays import Bools, Floats, Ints
from engine.core.records import Record, scalars
from engine.loss.dependence.sector_variance import Variance, bond_tranche_ratio, grid_variances, portfolio_variances
from engine.scenario import Scenario
from engine.scenario.diversification import Diversification

_OMEGAS = np.arange(201) / 200


class RatioCurve(Record):
    """The ratio at each of `values` of one input. It is NaN where no number of tranche sectors is enough."""

    values: Floats
    ratio: Floats
    attainable: Bools
    limit: float
    """The input's last attainable value before the first that is not. NaN if there is no such edge."""


class PortfolioVariance(Record):
    """Of the loss as a fraction of the portfolio: at `bond_sectors`, at infinitely many, and at each of `sectors`."""

    variance: float
    volatility: float
    floor: float
    floor_volatility: float
    by_sectors: Floats


class StudyShare(Record):
    cases: int
    unattainable_share: float


class RatioResult(InSinglePeriod):
    """A `ratio` that is not `attainable` is negative or undefined, and is not a number of sectors."""

    ratio: float
    attainable: bool
    bond_sectors: int
    tranche_sectors: int | None
    """The fewest whole sectors at which the tranches' variance is no higher than the bonds'."""
    by_omega: RatioCurve
    by_bond_sectors: RatioCurve
    sectors: Ints
    bond_portfolio: PortfolioVariance
    tranche_portfolio: PortfolioVariance
    study: StudyShare
    """The parameter study at `bond_sectors`."""

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(self)]


def ratio(scenario: Scenario) -> RatioResult:
    """The bond-tranche ratio n_T/n_B at which both portfolios of `scenario.diversification` have equal variance.

    scenario: only its `diversification`.
    Returns: the `ratio`, in tranche sectors for each bond sector, whether it is `attainable`, and curves of it.

    >>> round(ratio(preset()).ratio, 2)
    10.16
    """
    inputs = scenario.diversification
    bonds, tranches = portfolio_variances(inputs, inputs.omega)
    value, attainable = bond_tranche_ratio(bonds, tranches, inputs.bond_sectors)
    needed = max(int(np.ceil(np.nan_to_num(value) * inputs.bond_sectors * (1 - 1e-12))), 1) if attainable else None
    sectors = _whole_numbers(max(1000, 10 * inputs.bond_sectors, min(2 * (needed or 0), 10**7)))
    grid = grid_variances(inputs.study, inputs.bond_lgd, inputs.tranche_lgd)
    _, attained = bond_tranche_ratio(*grid, inputs.bond_sectors)
    return RatioResult(
        ratio=float(value),
        attainable=bool(attainable),
        bond_sectors=inputs.bond_sectors,
        tranche_sectors=needed,
        by_omega=_by_omega(inputs),
        by_bond_sectors=_by_bond_sectors(bonds, tranches, inputs.bond_sectors),
        sectors=sectors,
        bond_portfolio=_portfolio(bonds, inputs.bond_sectors, sectors),
        tranche_portfolio=_portfolio(tranches, inputs.bond_sectors, sectors),
        study=StudyShare(cases=attained.size, unattainable_share=1 - int(np.count_nonzero(attained)) / attained.size),
    )


def _by_omega(inputs: Diversification) -> RatioCurve:
    def at(omega: Floats) -> tuple[Floats, Bools]:
        return bond_tranche_ratio(*portfolio_variances(inputs, omega), inputs.bond_sectors)

    omega, limit = _OMEGAS, np.nan
    for _ in range(4):  # Each round finds the edge on a grid a hundred times finer.
        edge = int(at(omega)[1].argmin())
        if edge == 0:
            break
        limit, omega = omega[edge - 1], np.linspace(omega[edge - 1], omega[edge], 101)
    # The ratio shoots up just before the limit, so that range gets points of its own.
    values = np.union1d(_OMEGAS, [inputs.omega, *(np.nan_to_num(limit) * np.arange(100) / 100)])
    return _curve(values, *at(values), limit)


def _by_bond_sectors(bonds: Variance, tranches: Variance, chosen: int) -> RatioCurve:
    gap = float(tranches.floor - bonds.floor)
    most = float(np.ceil(bonds.own / gap) - 1) if gap > 0 else np.nan
    values = np.union1d(_whole_numbers(max(100, 2 * chosen)), [chosen, most if 1 <= most <= 100 else 1]).astype(float)
    return _curve(values, *bond_tranche_ratio(bonds, tranches, values), most if most >= 1 else np.nan)


def _curve(values: Floats, ratios: Floats, attainable: Bools, limit: float) -> RatioCurve:
    shown = np.where(attainable, ratios, np.nan)
    return RatioCurve(values=values, ratio=shown, attainable=attainable, limit=float(limit))


def _whole_numbers(last: int) -> Ints:
    """From 1 to `last`, about evenly spaced on a logarithmic axis."""
    return np.unique(np.geomspace(1, last, 120).round().astype(np.int64))


def _portfolio(variance: Variance, chosen: int, sectors: Ints) -> PortfolioVariance:
    return PortfolioVariance(
        variance=float(variance.at(chosen)),
        volatility=float(np.sqrt(variance.at(chosen))),
        floor=float(variance.floor),
        floor_volatility=float(np.sqrt(variance.floor)),
        by_sectors=variance.at(sectors),
    )
