"""Zero-coupon prices in the CAPM and Merton model of “Systematic Risk of CDOs and CDO Arbitrage”.

Under the pricing measure the economy's factor has mean −δ√T. Since the factor is normal, that is the same as moving
each obligor's default threshold up by √(ρω)·δ·√T, so an exact price costs one more loss distribution. In the cycle,
each unpinned year's news has the mean −δ, for the tranches and the bonds alike.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from engine.collateral.deal import underlying_exposures
from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, fields_at, standard_error, total
from engine.core.records import Record
from engine.loss.choice import cycle_of, deal_losses, pricing_shift
from engine.loss.cycle.bonds import Bonds
from engine.loss.simulated import SimulatedLosses
from engine.ratings.symbols import DEFAULTED_NOTCH
from engine.scenario import Scenario, Shock, Tranche
from engine.valuation.bond_representation import bond_representations, fits_by_batch, require_gaussian

_BOND_PATHS = 2**12


class TranchePrices(Record):
    """Prices per 100 of the tranche, and their yearly yield spreads.

    `price` is exact. `price_bond` is the bond representation's, with correlation `rho`. `price_rating` is that of an
    investor who sees only the rating and assumes the pool's correlation. `price_floor` is the cheapest asset to supply
    with that rating. `overpricing` is `price_rating` less `price`, and `gain` is that per 100 of the pool if `sold`.
    """

    name: str
    attach: float
    detach: float
    sold: bool
    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float
    rho: float
    rho_error: float
    price: float
    price_error: float
    price_bond: float
    price_bond_error: float
    price_rating: float
    price_rating_error: float
    price_floor: float
    price_floor_error: float
    spread: float
    spread_error: float
    spread_bond: float
    spread_bond_error: float
    spread_rating: float
    spread_rating_error: float
    spread_floor: float
    spread_floor_error: float
    overpricing: float
    overpricing_error: float
    gain: float
    gain_error: float


def total_gain(tranches: Sequence[TranchePrices]) -> Estimate[float]:
    return total(*(Estimate(tranche.gain, tranche.gain_error) for tranche in tranches))


class Pricer:
    """Prices any tranches of the scenario's pool, after any `change` that keeps its names' correlations."""

    def __init__(self, scenario: Scenario, change: Callable[[Exposures], Exposures] | None = None) -> None:
        require_gaussian(scenario, "Zero-coupon prices")
        names = underlying_exposures(scenario)
        self._horizon = scenario.horizon
        self._shift = pricing_shift(scenario, scenario.pricing.sharpe)
        self.risk_free_price = 100 * math.exp(-scenario.pricing.rate * scenario.horizon)
        self.pool_rho = names.average_rho * names.omega
        self._rated_moves = _moves_in_the_cycle(scenario) or (np.zeros(1), np.sqrt([self.pool_rho]) * self._shift)
        with progress.stage(0, 0.6):
            self.real = deal_losses(scenario, change=change)
        with progress.stage(0.6, 1):
            self._priced = deal_losses(scenario, np.empty(0), change, scenario.pricing.sharpe)

    def tranches(self, tranches: Sequence[Tranche]) -> tuple[TranchePrices, ...]:
        """Each tranche's prices. All are sold except the first-loss piece, which attaches at 0."""
        attach, detach = np.array([t.attach for t in tranches]), np.array([t.detach for t in tranches])
        bonds = bond_representations(self.real, attach, detach)
        terms = [(bond.pd, bond.pd_error, bond.lgd, bond.rho, bond.rho_error) for bond in bonds]
        pd, pd_error, lgd, rho, rho_error = np.reshape(terms, (-1, 5)).T
        hit, priced = self.real.hit(attach), self._priced.loss(attach, detach)
        figures_of = partial(self._figures, lgd=lgd, size_sold=(detach - attach) * (attach > 0))
        inputs = [hit, priced, Estimate(pd, pd_error), Estimate(rho, rho_error)]
        figures = figures_of(*(term.value for term in inputs))
        if isinstance(self.real, SimulatedLosses) and isinstance(self._priced, SimulatedLosses):
            fits = fits_by_batch(self.real, attach, detach, np.where(lgd > 0, lgd, 1.0)).swapaxes(0, 1)
            batches = self.real.sample.exceedance(attach), self._priced.sample.tranche_loss(attach, detach), *fits
            errors = {name: standard_error(values) for name, values in figures_of(*batches).items()}
        else:
            errors = _carried(figures_of, inputs)
        estimates = {name: Estimate(figures[name], errors[name]) for name in figures}
        return tuple(
            TranchePrices(**fields_at(estimates, i), name=t.label, attach=t.attach, detach=t.detach, sold=t.attach > 0)
            for i, t in enumerate(tranches)
        )

    def _figures(
        self, hit: Floats, exact: Floats, pd: Floats, rho: Floats, *, lgd: Floats, size_sold: Floats
    ) -> dict[str, Floats]:
        """Price = 100·e^(−rT)·(1 − EL) and spread = −ln(1 − EL)/T, for `exact` and each bond's risk-neutral EL."""
        losses = {
            "": np.broadcast_to(exact, pd.shape),
            "_bond": lgd * self._risk_neutral(pd, np.nan_to_num(rho, nan=self.pool_rho)),
            "_rating": lgd * ndtr(ndtri(pd) + np.interp(ndtri(pd), *self._rated_moves)),
            "_floor": lgd * self._risk_neutral(pd, 1.0),
        }
        overpricing = self.risk_free_price * (exact - losses["_rating"])
        figures = {"hit_probability": hit, "expected_loss": pd * lgd, "rho": rho, "overpricing": overpricing}
        for way, loss in losses.items():
            figures[f"price{way}"] = self.risk_free_price * (1 - loss)
            figures[f"spread{way}"] = -np.log1p(-np.where(loss < 1 - 1e-12, loss, np.nan)) / self._horizon
        return figures | {"gain": size_sold * overpricing + 0.0}

    def _risk_neutral(self, pd: Floats, rho: Floats | float) -> Floats:
        return ndtr(ndtri(pd) + np.sqrt(rho) * self._shift)


def _moves_in_the_cycle(scenario: Scenario) -> tuple[Floats, Floats] | None:
    """The normal scores of the PDs of bonds with the pool's correlation, and how far the pricing measure raises each.

    That correlation is with each year's economy and not with their sum, so the bonds go through the cycle itself.
    """
    if (run := cycle_of(scenario)) is None:
        return None
    bonds = Bonds(scenario.replace(shock=Shock()), range(DEFAULTED_NOTCH))
    real, priced = (
        ndtri(bonds.by_year(run.replace(sharpe=sharpe, paths=_BOND_PATHS)).hit[0, -1].clip(1e-15, 1 - 1e-15))
        for sharpe in (0.0, scenario.pricing.sharpe)
    )
    return real, priced - real


def _carried(figures_of: Callable[..., dict[str, Floats]], inputs: Sequence[Estimate[Floats]]) -> dict[str, Floats]:
    """What the errors of some fractions, each in turn, add to those of the figures that follow from them."""
    values = [term.value for term in inputs]
    figures = figures_of(*values)
    errors = {name: np.zeros(len(figure)) for name, figure in figures.items()}
    for index, (value, error) in enumerate(inputs):
        if error.any():
            moved = figures_of(
                *values[:index], value + np.where(value + error < 1, error, -error), *values[index + 1 :]
            )
            for name, figure in figures.items():
                errors[name] += np.nan_to_num(np.abs(moved[name] - figure))
    return errors
