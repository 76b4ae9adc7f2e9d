"""How much of each tranche's risk is systematic, beside a bond and a pass-through with the same expected loss."""

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.core.estimate import Estimate, fields_at, of_means
from engine.core.records import Record
from engine.factors.gaussian import implied_correlation
from engine.loss.choice import deal_losses
from engine.loss.dependence.systematic_variance import (
    bond_variances,
    conditional_loss_moments,
    largest_loss,
    normalised_variance,
)
from engine.scenario import Scenario
from engine.scenario.diversification import Diversification


class Comparable(Record):
    """An investment with the tranche's expected loss."""

    pd: float
    pd_error: float
    lgd: float
    cel_variance: float
    cel_variance_error: float
    implied_rho: float
    implied_rho_error: float


class TrancheConcentration(Comparable):
    """`lgd` is the most that the tranche can lose, and `pd` is its expected loss divided by that.

    `cel_variance` runs from 0, if the factors say nothing about the loss, to 1, if they decide it. A bond with the same
    `pd` has the same `cel_variance` at the asset correlation `implied_rho`. `bond` has the pool's average LGD and ρ,
    and `pass_through` is a share of a pool of such bonds in the deal's sectors.
    """

    name: str
    attach: float
    detach: float
    expected_loss: float
    expected_loss_error: float
    bond: Comparable
    pass_through: Comparable


class ConcentrationResult(InSinglePeriod):
    horizon: int
    rho: float
    """The pool's average."""
    omega: float
    sectors: int
    tranches: tuple[TrancheConcentration, ...]

    def omega_or(self, otherwise: float) -> float:
        """The pool's ω, unless it has one sector, of which ω says nothing."""
        return self.omega if self.sectors > 1 else otherwise

    def ratio_inputs(self, tranche: int, inputs: Diversification) -> Diversification:
        """`inputs`, set to compare a portfolio of this tranche with one of bonds that have its PD and LGD."""
        chosen = self.tranches[tranche]
        if np.isnan(chosen.implied_rho):
            raise NotApplicableError(f"The fate of “{chosen.name}” is all but certain, so it implies no correlation.")
        return inputs.replace(
            pd=float(f"{chosen.pd:.4g}") if chosen.pd < 0.999 else chosen.pd,
            tranche_rho=round(chosen.implied_rho, 4),
            bond_rho=round(self.rho, 4),
            omega=self.omega_or(inputs.omega),
            **dict.fromkeys(("bond_lgd", "tranche_lgd"), max(round(chosen.lgd, 4), 0.0001)),
        )


@in_single_period
def concentration(scenario: Scenario) -> ConcentrationResult:
    """How much of each tranche's risk is systematic: its normalised conditional-EL variance, and the ρ that implies.

    scenario: its pool, tranches and `horizon`.
    Returns: `cel_variance` and `implied_rho`, both from 0 to 1, for each of `tranches` and for comparable bonds.

    >>> round(concentration(preset("two-sectors")).tranches[1].cel_variance, 2)  # Published: 0.4119
    0.41
    """
    exposures, (attach, detach) = exposures_of(scenario), edges(scenario)
    return ConcentrationResult(
        horizon=scenario.horizon,
        rho=exposures.average_rho,
        omega=exposures.omega,
        sectors=len(scenario.pool.sectors),
        tranches=_tranches(scenario, attach, detach) if scenario.tranches else (),
    )


def _tranches(scenario: Scenario, attach: Floats, detach: Floats) -> tuple[TrancheConcentration, ...]:
    exposures = exposures_of(scenario)
    with progress.stage(0, 0.5):
        (loss, loss_error), most = deal_losses(scenario).loss(attach, detach), largest_loss(exposures, attach, detach)
    with progress.stage(0.5, 1):
        moments = conditional_loss_moments(exposures, attach, detach, scenario.simulation)
    pd = np.minimum(loss / np.maximum(most, 1e-100), 1)
    variance, variance_error = of_means(normalised_variance, moments)
    rho, rho_error = of_means(lambda *sample: _implied_rho(sample[0], normalised_variance(*sample)), moments)
    # No bond with the pool's LGD can lose as much as some equity tranches are expected to.
    pool_lgd = float(exposures.weight @ exposures.lgd)
    bond_lgd = np.where(loss < pool_lgd * (1 - 1e-9), pool_lgd, most)
    bond_pd = np.minimum(loss / np.maximum(bond_lgd, 1e-100), 1)
    bond_pd_error = loss_error / np.maximum(bond_lgd, 1e-100)
    pds = np.array([bond_pd, np.minimum(bond_pd + bond_pd_error, 1)])
    variances = np.array([bond_variances(exposures, each) for each in (pds if loss_error.any() else pds[:1])])
    bonds, pass_throughs = (_comparables(pds, bond_lgd, variances[:, kind]) for kind in (0, 1))
    figures = {
        "expected_loss": Estimate(loss, loss_error),
        "pd": Estimate(pd, loss_error / np.maximum(most, 1e-100)),
        "cel_variance": Estimate(variance, variance_error),
        "implied_rho": Estimate(rho, rho_error),
    }
    return tuple(
        TrancheConcentration(
            name=tranche.label,
            attach=tranche.attach,
            detach=tranche.detach,
            lgd=float(most[i]),
            **fields_at(figures, i),
            bond=bonds[i],
            pass_through=pass_throughs[i],
        )
        for i, tranche in enumerate(scenario.tranches)
    )


def _implied_rho(pd: Floats, variance: Floats) -> Floats:
    """The ρ at which Φ₂(PD; ρ) = PD² + variance·PD·(1 − PD)."""
    return np.maximum(implied_correlation(pd, pd, pd**2 + variance * (pd - pd**2)), 0)


def _comparables(pd: Floats, lgd: Floats, variance: Floats) -> list[Comparable]:
    """The first line of `pd` and of `variance` is the estimate, and the last is moved by the error in the PD."""
    figures = {"pd": pd, "cel_variance": variance, "implied_rho": _implied_rho(pd[: len(variance)], variance)}
    estimates = {name: Estimate(values[0], np.abs(values[-1] - values[0])) for name, values in figures.items()}
    return [Comparable(**fields_at(estimates, i), lgd=float(lgd[i])) for i in range(len(lgd))]
