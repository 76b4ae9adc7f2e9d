"""The bond-tranche ratio of each tranche of the deal."""

import numpy as np

from engine.analyses._model import InSinglePeriod
from engine.analyses.diversification.concentration import ConcentrationResult, concentration
from engine.core.records import Record
from engine.loss.dependence.draws import FEWEST_DRAWS
from engine.loss.dependence.sector_variance import bond_tranche_ratio, portfolio_variances
from engine.scenario import Scenario
from engine.scenario.diversification import Diversification


class TrancheRatio(Record):
    """A portfolio of such tranches against bonds with the same `pd` and LGD. `ratio` is NaN unless `attainable`."""

    name: str
    pd: float
    pd_error: float
    implied_rho: float
    implied_rho_error: float
    ratio: float
    ratio_error: float
    attainable: bool


class TrancheRatios(InSinglePeriod):
    """`omega` is the pool's, or that of `scenario.diversification` if the pool has one sector."""

    omega: float
    bond_rho: float
    bond_sectors: int
    tranches: tuple[TrancheRatio, ...]


def tranche_ratios(scenario: Scenario) -> TrancheRatios:
    """The bond-tranche ratio with each tranche's implied correlation, and the pool's average for the bonds.

    scenario: its pool, tranches and `diversification`.
    Returns: for each of `tranches`, its `implied_rho`, and the `ratio` in tranche sectors for each bond sector.

    >>> round(tranche_ratios(preset("two-sectors")).tranches[1].implied_rho, 2)  # Published: 0.818
    0.82
    """
    implied, settings = quick_concentration(scenario), scenario.diversification
    return TrancheRatios(
        omega=implied.omega_or(settings.omega),
        bond_rho=implied.rho,
        bond_sectors=settings.bond_sectors,
        tranches=tuple(_ratio(implied, index, settings) for index in range(len(implied.tranches))),
    )


def quick_concentration(scenario: Scenario) -> ConcentrationResult:
    """With the fewest draws, which pin a correlation to about 0.001, unless the scenario says how many it wants."""
    return concentration(scenario.with_values({"simulation.paths": scenario.simulation.paths or FEWEST_DRAWS}))


def _ratio(implied: ConcentrationResult, index: int, settings: Diversification) -> TrancheRatio:
    tranche, value, error, attainable = implied.tranches[index], np.nan, np.nan, False
    if not np.isnan(tranche.implied_rho):
        inputs = implied.ratio_inputs(index, settings)
        found = bond_tranche_ratio(*portfolio_variances(inputs, inputs.omega), inputs.bond_sectors)
        value, attainable = float(found[0]), bool(found[1])
        # The ratio rises ever faster with the tranche's correlation, up to where no number of sectors is enough.
        raised = inputs.replace(tranche_rho=min(inputs.tranche_rho + tranche.implied_rho_error, 1))
        moved = bond_tranche_ratio(*portfolio_variances(raised, inputs.omega), inputs.bond_sectors)
        error = abs(float(moved[0]) - value) if moved[1] else np.inf
    return TrancheRatio(
        name=tranche.name,
        pd=tranche.pd,
        pd_error=tranche.pd_error,
        implied_rho=tranche.implied_rho,
        implied_rho_error=tranche.implied_rho_error,
        ratio=value if attainable else np.nan,
        ratio_error=error if attainable else np.nan,
        attainable=attainable,
    )
