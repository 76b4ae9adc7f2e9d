"""Loans with terms, worked out one payment and one default at a time. It shares no code with the engine."""

import math
from collections import defaultdict

import numpy as np
from scipy.special import ndtr, ndtri

NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(120)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def balances(asset, horizon, frequency=4, base_rate=0.04):
    """What is owed at the start of each period up to the horizon, per unit lent."""
    periods = max(math.ceil(round(asset.get("maturity", horizon) * frequency, 8)), 1)
    rate = asset.get("coupon", asset.get("margin", 0) + max(base_rate, asset.get("floor", -1))) / frequency
    kind, owed, found = asset.get("amortisation", "bullet"), 1.0, []
    for period in range(horizon * frequency):
        found.append(owed if period < periods else 0.0)
        if kind == "annuity" and rate:
            owed = owed * (1 + rate) - rate / (1 - (1 + rate) ** -periods)
        elif kind != "bullet":
            owed -= 1 / periods
    return np.array(found)


def pd_by_period(asset, horizon, frequency=4):
    return 1 - (1 - asset["pd"]) ** (np.arange(1, horizon * frequency + 1) / (horizon * frequency))


def obligors(assets):
    """Lists of (row, asset), one for each name."""
    found = defaultdict(list)
    for row, asset in enumerate(assets):
        for copy in range(asset.get("count", 1)):
            found[asset.get("obligor") or (row, copy)].append((row, asset))
    return list(found.values())


def notional(assets):
    return sum(asset.get("count", 1) * asset.get("notional", 1) for asset in assets)


def loss_at(latent, asset, horizon, frequency=4):
    """A row's loss for each value of its obligor's latent variable."""
    period = np.searchsorted(ndtri(pd_by_period(asset, horizon, frequency)), latent)
    return asset.get("notional", 1) * asset["lgd"] * np.append(balances(asset, horizon, frequency), 0)[period]


def every_outcome(assets, horizon, frequency=4, economy=NODES, weights=WEIGHTS):
    """Each pool loss with its probability, on one factor. With a single value of the `economy` it is conditional."""
    losses, chances = np.zeros(1), np.ones((len(economy), 1))
    for rows in obligors(assets):
        rho = rows[0][1]["rho"]
        cuts = np.unique(np.concatenate([ndtri(pd_by_period(asset, horizon, frequency)) for _, asset in rows]))
        own = sum(loss_at(np.append(cuts - 1e-9, np.inf), asset, horizon, frequency) for _, asset in rows)
        below = ndtr((cuts - math.sqrt(rho) * np.asarray(economy)[:, None]) / math.sqrt(1 - rho))
        joint = (chances[:, :, None] * np.diff(below, prepend=0, append=1)[:, None]).reshape(len(economy), -1)
        losses, which = np.unique((losses[:, None] + own).ravel().round(10), return_inverse=True)
        chances = np.array([np.bincount(which, line) for line in joint])
    return losses / notional(assets), np.asarray(weights) @ chances


def simulated(assets, horizon, paths, omega=1.0, seed=0, economy=None):
    """Each row's loss as a fraction of the pool, with shape (paths, rows)."""
    random = np.random.default_rng(seed)
    economy = random.standard_normal(paths) if economy is None else economy
    sectors = defaultdict(lambda: math.sqrt(omega) * economy + math.sqrt(1 - omega) * random.standard_normal(paths))
    losses = np.zeros((len(assets), paths))
    for rows in obligors(assets):
        rho, factor = rows[0][1]["rho"], sectors[rows[0][1].get("sector")]
        latent = math.sqrt(rho) * factor + math.sqrt(1 - rho) * random.standard_normal(paths)
        for row, asset in rows:
            losses[row] += loss_at(latent, asset, horizon)
    return losses.T / notional(assets)


def simulated_by_year(assets, horizon, paths, seed=0):
    """The pool's loss by each year's end, with shape (paths, years), when each year has a fresh factor (α = 0)."""
    random = np.random.default_rng(seed)
    economy, losses = random.standard_normal((paths, horizon)), np.zeros((paths, 4 * horizon))
    for rows in obligors(assets):
        uniform = random.random((paths, 1))
        for _, asset in rows:
            threshold, rho = ndtri(1 - (1 - asset["pd"]) ** (1 / horizon)), rows[0][1]["rho"]
            yearly = ndtr((threshold - math.sqrt(rho) * economy) / math.sqrt(1 - rho))
            gone = uniform < 1 - np.cumprod(np.repeat((1 - yearly) ** 0.25, 4, axis=1), axis=1)
            losses += np.diff(gone, prepend=False) * balances(asset, horizon) * asset.get("notional", 1) * asset["lgd"]
    return losses.cumsum(axis=1)[:, 3::4] / notional(assets)


def tranche_loss(loss, attach, detach):
    return np.clip(loss - attach, 0, detach - attach) / (detach - attach)
