"""Names that share no loss unit are simulated with their own losses, so no lattice blurs one near an attachment."""

import itertools

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr
from scipy.stats import binom

from engine.analyses.cycle.cycle import cycle
from engine.scenario import Scenario

FACTOR, WEIGHTS = np.polynomial.hermite_e.hermegauss(80)
WEIGHTS = WEIGHTS / WEIGHTS.sum()


def frozen_pd(pd, rho, years):
    """The PD given a factor that never moves. A name's own luck is new each year, unlike the single period's."""
    alive, hazard = np.ones(len(FACTOR)), 1 - (1 - pd) ** (1 / years)

    def survives(threshold):
        return ndtr((np.sqrt(rho) * FACTOR - threshold) / np.sqrt(1 - rho))

    for _ in range(years if pd < 1 else 0):
        alive = alive * survives(
            brentq(lambda c, w: np.average(survives(c), weights=w) - 1 + hazard, -8, 8, alive * WEIGHTS)
        )
    return 1 - alive if pd < 1 else alive


def enumerated(rows, years):
    """Every loss that the pool can take, and its probability."""
    counts = np.array(list(itertools.product(*(range(row["count"] + 1) for row in rows))))
    chance = np.ones((len(counts), len(FACTOR)))
    for row, defaults in zip(rows, counts.T, strict=True):
        chance *= binom.pmf(
            np.arange(row["count"] + 1)[:, None], row["count"], frozen_pd(row["pd"], row["rho"], years)
        )[defaults]
    total = sum(row["count"] * row["notional"] for row in rows)
    return counts @ [row["notional"] * row["lgd"] / total for row in rows], chance @ WEIGHTS


def check(rows, years, points):
    stack = [{"attach": point, "detach": 1} for point in points]
    deal = Scenario.from_dict({"horizon": years, "pool": {"assets": rows}, "tranches": stack, "cycle": {"alpha": 1}})
    losses, chance = enumerated(rows, years)
    for tranche in cycle(deal, precision="quick", profiles="none").tranches:
        exact, error = chance @ (losses > tranche.attach + 1e-12), tranche.hit_probability_error[-1]
        assert abs(tranche.hit_probability[-1] - exact) < 4.5 * error < 0.01


def row(count, notional, pd, lgd=0.6, rho=0.2):
    return {"count": count, "notional": notional, "pd": pd, "lgd": lgd, "rho": rho}


@pytest.mark.parametrize("years", [1, 5])
@pytest.mark.parametrize(
    ("rows", "attach"),
    [
        ([row(4, 1, 1), row(40, 1.2113, 0.01, 0.47), row(40, 1.1887, 0.01, 0.53)], 0.024),
        ([row(40, 1_000_000, 0.02), row(40, 1_000_211, 0.02)], 0.015),
        ([row(1, 30, 0.02), row(35, 1.0917, 0.03, 0.47), row(35, 0.9083, 0.03, 0.53)], 0.18),
    ],
    ids=["certain losses use up the cushion", "nearly equal names", "one large name"],
)
def test_a_likely_loss_at_the_attachment(rows, attach, years):
    check(rows, years, [attach])


@pytest.mark.parametrize("seed", range(10))
def test_a_few_unequal_names_just_below_at_and_just_above_a_loss(seed):
    random = np.random.default_rng(seed)
    terms = random.uniform([1, 0.01, 0.3, 0.05], [9, 0.2, 0.7, 0.4], (2 + seed, 4)).tolist()
    rows, years = [row(1, *own) for own in terms], 1 + seed % 3
    losses, chance = enumerated(rows, years)
    likeliest = float(losses[1 + chance[1:].argmax()])
    check(rows, years, [likeliest * (1 + nudge) for nudge in (-1e-6, 0, 1e-6)])
