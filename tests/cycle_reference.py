"""A plain name-by-name simulation of the credit cycle, which shares no code with the engine."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import expit, ndtr
from scipy.stats import norm


def thresholds(hazards, rho, alpha):
    grid = np.linspace(-7, 7, 281)
    step = norm.pdf(grid[:, None], alpha * grid, np.sqrt(1 - alpha**2))
    density, found = norm.pdf(grid), []
    for hazard in hazards:

        def given(threshold):
            return ndtr((threshold - np.sqrt(rho) * grid) / np.sqrt(1 - rho))

        found.append(brentq(lambda c, d, h: np.average(given(c), weights=d) - h, -8, 8, args=(density, hazard)))
        density = step @ (density * (1 - given(found[-1])))
    return found


def lgd_location(mean, sigma):
    return brentq(
        lambda mu: quad(lambda x: expit(-mu - sigma * x) * np.exp(-x * x / 2), -9, 9)[0] / np.sqrt(2 * np.pi) - mean,
        -20,
        20,
    )


def simulate(deal, trials=60_000, seed=1):
    """The pool's cumulative loss and the factor, each with the shape (trials, years). Assets need `hazards`."""
    random, cycle, omega = np.random.default_rng(seed), deal["cycle"], deal["pool"].get("omega", 1)
    assets, alpha, model = deal["pool"]["assets"], cycle["alpha"], cycle.get("lgd", {"model": "fixed"})
    factor = random.standard_normal(trials) if cycle.get("f0") is None else np.full(trials, float(cycle["f0"]))
    recovery = np.full(trials, float(model["g0"])) if "g0" in model else factor
    own = {name: random.standard_normal(trials) for name in sorted({asset.get("sector", "") for asset in assets})}
    barriers = [thresholds(asset["hazards"], asset["rho"], alpha) for asset in assets]
    alive = [np.ones((trials, asset["count"]), dtype=bool) for asset in assets]
    total = sum(asset["count"] * asset["notional"] for asset in assets)
    losses, factors = np.zeros((trials, deal["horizon"])), np.zeros((trials, deal["horizon"]))
    for year in range(deal["horizon"]):
        unit = year == 0 and cycle.get("normalised")
        size, news = 1 if unit else np.sqrt(1 - alpha**2), random.standard_normal(trials)
        if year < len(cycle.get("path", ())):
            news = (cycle["path"][year] - alpha * factor) / size
        factor = factors[:, year] = alpha * factor + size * news
        if model["model"] == "separate":
            news = model["correlation"] * news + np.sqrt(1 - model["correlation"] ** 2) * random.standard_normal(trials)
            recovery = model["alpha"] * recovery + (1 if unit else np.sqrt(1 - model["alpha"] ** 2)) * news
        else:
            recovery = factor
        own = {name: alpha * w + np.sqrt(1 - alpha**2) * random.standard_normal(trials) for name, w in own.items()}
        for asset, barrier, living in zip(assets, barriers, alive, strict=True):
            sector = np.sqrt(omega) * factor + np.sqrt(1 - omega) * own[asset.get("sector", "")]
            luck = random.standard_normal(living.shape, dtype=np.float32)
            defaults = living & (
                np.sqrt(asset["rho"]) * sector[:, None] + np.sqrt(1 - asset["rho"]) * luck < barrier[year]
            )
            living &= ~defaults
            trial = np.nonzero(defaults)[0]
            lgd = np.full(len(trial), asset["lgd"])
            if model["model"] != "fixed":
                mixed = np.sqrt(model["weight"]) * recovery[trial]
                mixed += np.sqrt(1 - model["weight"]) * random.standard_normal(len(trial))
                lgd = 1 / (1 + np.exp(lgd_location(asset["lgd"], model["sigma"]) + model["sigma"] * mixed))
            losses[:, year] += np.bincount(trial, lgd * asset["notional"] / total, trials)
    return np.cumsum(losses, axis=1), factors


def mean_and_error(values):
    return values.mean(), values.std() / np.sqrt(len(values))


def measures(losses, attach, detach, year):
    """Each measure of a tranche in a year (from 0), with its standard error."""
    hit, loss = losses[:, year] > attach + 1e-12, np.clip((losses[:, year] - attach) / (detach - attach), 0, 1)
    survived = losses[:, year - 1] <= attach + 1e-12 if year else np.ones(len(hit), dtype=bool)
    samples = {
        "hit_probability": hit,
        "hazard_rate": hit[survived],
        "expected_loss": loss,
        "lgd": loss[hit],
        "el_given_survival": loss[survived],
        "first_hit_lgd": loss[hit & survived],
    }
    return {name: mean_and_error(values) for name, values in samples.items()}
