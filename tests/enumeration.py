"""A reference for small pools: every combination of defaults, on a product rule over all the factors."""

import itertools

import numpy as np
from scipy.stats import norm

from engine.scenario import Scenario


def deal(assets, omega=1.0, points=(), **settings):
    edges = itertools.pairwise([0, *points, 1])
    tranches = [{"attach": low, "detach": high} for low, high in edges]
    return Scenario.from_dict({"pool": {"assets": assets, "omega": omega}, "tranches": tranches} | settings)


def uneven_names(sectors="AAABBCC"):
    terms = [(5, 0.02, 0.4, 0.3), (1, 0.1, 0.6, 0.2), (2, 0.05, 0.5, 0.4), (3, 0.3, 0.2, 0.1)]
    terms += [(1, 0.01, 1.0, 0.5), (4, 0.07, 0.5, 0.25), (2, 0.6, 0.3, 0.35)]
    return [
        {"name": f"Name {i}", "notional": size, "pd": pd, "lgd": lgd, "rho": rho, "sector": sector}
        for i, ((size, pd, lgd, rho), sector) in enumerate(zip(terms, sectors, strict=False))
    ]


class Enumeration:
    """`pd` is (nodes, names), `chance` is (nodes, outcomes), and `name_loss` is (outcomes, names)."""

    def __init__(self, scenario, sectors=None):
        assets = [asset for asset in scenario.pool.assets for _ in range(asset.count)]
        sectors, omega = sectors or scenario.pool.sectors, scenario.pool.omega
        nodes, weights = np.polynomial.hermite_e.hermegauss({1: 60, 2: 24, 3: 12}[len(sectors)])
        economy, *own = (axis.ravel() for axis in np.meshgrid(*[nodes] * (len(sectors) + 1)))
        self.weights = np.prod(np.meshgrid(*[weights / weights.sum()] * (len(sectors) + 1)), axis=0).ravel()
        factors = {s: np.sqrt(omega) * economy + np.sqrt(1 - omega) * w for s, w in zip(sectors, own, strict=True)}
        distance = [(norm.ppf(a.pd) - np.sqrt(a.rho) * factors[a.sector]) / np.sqrt(1 - a.rho) for a in assets]
        self.economy, self.pd = economy, norm.cdf(distance).T
        self.defaults = np.array(list(itertools.product([False, True], repeat=len(assets))))
        self.chance = np.where(self.defaults, self.pd[:, None], 1 - self.pd[:, None]).prod(axis=2)
        self.name_loss = self.defaults * [a.notional * a.lgd for a in assets] / sum(a.notional for a in assets)
        self.loss = self.name_loss.sum(axis=1)

    def tranche_loss(self, tranche):
        return np.clip((self.loss - tranche.attach) / tranche.size, 0, 1)

    def is_hit(self, attach):
        return self.loss > attach + 1e-12


def inexact_deals():
    """Small deals whose figures carry errors. The one with sampled sectors has a portfolio too."""
    names = [
        {"name": f"Name {i}", "pd": 0.08, "lgd": 0.6, "rho": 0.25, "notional": 1 + i % 3, "sector": "ABCD"[i % 4]}
        for i in range(24)
    ]
    few_paths = {"simulation": {"paths": 1024}, "horizon": 2, "confidence": 0.98}
    sectors = deal(names, 0.5, (0.05, 0.15), **few_paths)
    # Uneven names in thick tranches leave no atom at the VaR, which would give it an error of 0.
    below = [names[i % 24] | {"name": f"Name {i}", "notional": 1 + i**0.5} for i in range(40)]
    deals = [{"name": name, "pool": {"assets": below[8 * i : 8 * i + 24]}} for i, name in enumerate("PQR")]
    holdings = [
        {"deal": name, "attach": 0.02 + 0.03 * i, "detach": 0.5, "notional": 2 + i} for i, name in enumerate("PQR")
    ]
    held = deal(names, 1, (0.05, 0.2), targets={"values": ["A2", "Ba2"]}, **few_paths)
    rounded = deal(
        [{"pd": 0.05, "lgd": 0.5, "rho": 0.2, "notional": 100 + (i / 60) ** 0.5} for i in range(60)],
        1,
        (0.05, 0.15),
        **few_paths,
    )
    return {
        "simulated": held.replace(pool={"deals": deals, "holdings": holdings}),
        "rounded": rounded,
        "sectors": sectors.replace(portfolio={"deals": deals, "positions": holdings}),
    }
