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
