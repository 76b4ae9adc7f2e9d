"""Zero-coupon prices in the CAPM and Merton model of “Systematic Risk of CDOs and CDO Arbitrage”.

Under the pricing measure the economy's factor has mean −δ√T. Since the factor is normal, that is the same as moving
each obligor's default threshold up by √(ρω)·δ·√T, so an exact price costs one more loss distribution.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine import progress
from engine.analyses._bonds import bond_representations, require_gaussian
from engine.arrays import Floats
from engine.loss.deal import deal_factors
from engine.loss.single_period import loss_distribution
from engine.records import Record
from engine.scenario import Exposures, Scenario, Tranche, exposures_of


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
    expected_loss: float
    rho: float
    price: float
    price_bond: float
    price_rating: float
    price_floor: float
    spread: float
    spread_bond: float
    spread_rating: float
    spread_floor: float
    overpricing: float
    gain: float


class Pricer:
    """Prices any tranches of one pool: the scenario's, unless other `exposures` are given."""

    def __init__(self, scenario: Scenario, exposures: Exposures | None = None) -> None:
        require_gaussian(scenario, "Zero-coupon prices")
        pool = exposures or exposures_of(scenario)
        self._horizon = scenario.horizon
        self._shift = scenario.pricing.sharpe * math.sqrt(scenario.horizon)
        self.risk_free_price = 100 * math.exp(-scenario.pricing.rate * scenario.horizon)
        self.pool_rho = pool.average_rho * pool.omega
        priced = pool.with_pd(self._risk_neutral(pool.pd, pool.rho * pool.omega))
        self.pool_loss = priced.expected_loss
        with progress.part(0, 0.6):
            self.real = loss_distribution(pool, deal_factors(scenario))
        with progress.part(0.6, 1):
            self._priced = loss_distribution(priced)

    def price(self, loss: float) -> float:
        """Per 100, given the expected loss under the pricing measure."""
        return self.risk_free_price * (1 - loss)

    def spread(self, loss: float) -> float:
        return -math.log1p(-loss) / self._horizon if loss < 1 - 1e-12 else math.nan

    def tranches(self, tranches: Sequence[Tranche]) -> tuple[TranchePrices, ...]:
        """Every tranche is sold except the first-loss piece, which attaches at 0."""
        attach, detach = np.array([t.attach for t in tranches]), np.array([t.detach for t in tranches])
        hit, exact = self.real.hit_probability(attach), self._priced.expected_loss(attach, detach).tolist()
        priced = []
        for i, bond in enumerate(bond_representations(self.real, attach, detach)):
            rhos = [self.pool_rho if math.isnan(bond.rho) else bond.rho, self.pool_rho, 1.0]
            as_bond, by_rating, floor = (bond.lgd * self._risk_neutral(bond.pd, rhos)).tolist()
            tranche, sold = tranches[i], tranches[i].attach > 0
            overpricing = self.risk_free_price * (exact[i] - by_rating)
            priced.append(
                TranchePrices(
                    name=tranche.label,
                    attach=tranche.attach,
                    detach=tranche.detach,
                    sold=sold,
                    hit_probability=float(hit[i]),
                    expected_loss=bond.pd * bond.lgd,
                    rho=bond.rho,
                    price=self.price(exact[i]),
                    price_bond=self.price(as_bond),
                    price_rating=self.price(by_rating),
                    price_floor=self.price(floor),
                    spread=self.spread(exact[i]),
                    spread_bond=self.spread(as_bond),
                    spread_rating=self.spread(by_rating),
                    spread_floor=self.spread(floor),
                    overpricing=overpricing,
                    gain=tranche.size * overpricing if sold else 0.0,
                )
            )
        return tuple(priced)

    def _risk_neutral(self, pd: ArrayLike, rho: ArrayLike) -> Floats:
        return ndtr(ndtri(pd) + np.sqrt(rho) * self._shift)
