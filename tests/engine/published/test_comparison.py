import math

import numpy as np
import pytest
from scipy.stats import norm

from engine.factors.gaussian import implied_correlation
from engine.published.case import DIVERSIFICATION, DYNAMIC_RISK, OTHERS, SYSTEMATIC_RISK, Comparison, Figure
from engine.published.comparison import comparisons
from engine.scenario import preset
from tests.references import pd_given


def root_mean_square(found):
    return math.sqrt(np.nanmean([compared.z**2 for compared in found]))


@pytest.mark.parametrize(
    ("ours", "error", "noise", "verdict"),
    [
        (0.00104, 0, math.nan, "rounding"),
        (0.0013, 0, 0.0001, "noise"),
        (0.0013, 0, 0.00001, "differs"),  # Being small is no excuse.
        (0.0013, 0.0001, 0.00001, "noise"),
        (0.0012, 0, math.nan, "close"),
        (math.nan, 0, math.nan, "differs"),
    ],
)
def test_verdicts(ours, error, noise, verdict):
    assert Comparison("", "", Figure("", "", 0.001, 4, tolerance=0.00025), ours, error, noise).verdict == verdict


@pytest.mark.parametrize(
    ("source", "explained", "unknown"),
    [
        (SYSTEMATIC_RISK, [0.3196, 0.5464, 23.309], [0.4114, 0.899]),
        (DIVERSIFICATION, [0.053, 0.9], []),
        (OTHERS, [0.8388], []),
    ],
)
def test_only_these_figures_differ(source, explained, unknown):
    differing = [compared.figure for compared in comparisons(source) if compared.verdict == "differs"]
    assert [figure.published for figure in differing if figure.reason] == explained
    assert [figure.published for figure in differing if not figure.reason] == unknown


@pytest.mark.exhaustive
def test_the_cycles_figures_scatter_as_the_inferred_runs_would():
    found = comparisons(DYNAMIC_RISK)
    assert root_mean_square(found) == pytest.approx(1, abs=0.1)
    assert max(abs(compared.z) for compared in found) < 4


@pytest.mark.parametrize("bonds", ["100 bonds", "500 bonds"])
def test_the_sample_deals_figures_would_scatter_less_with_ten_times_the_runs(bonds):
    found = [compared for compared in comparisons(SYSTEMATIC_RISK) if bonds in compared.title]
    assert root_mean_square(found) < 1 < root_mean_square([c._replace(noise=c.noise / 10**0.5) for c in found])


def find(source, title, label):
    return next(c for c in comparisons(source) if c.title.startswith(title) and c.figure.label == label)


def test_the_noise_of_a_bonds_pd_is_that_of_a_plain_simulation():
    random = np.random.default_rng(1)
    loss = 0.006 * random.binomial(100, pd_given(0.0325, 0.1, random.standard_normal(400_000)))
    noise = np.clip((loss - 0.04) / 0.025, 0, 1).std() / math.sqrt(100_000)
    assert find(SYSTEMATIC_RISK, "Bond PD, 100", "Junior").noise == pytest.approx(noise, rel=0.02)


def test_the_noise_of_a_tranches_lgd_is_that_of_a_plain_simulation():
    random, defaults = np.random.default_rng(1), 0
    factor = -0.8 + 0.6 * random.standard_normal(2_000_000)
    for asset in preset("cycle").pool.assets:
        defaults += random.binomial(asset.count, pd_given(asset.hazards[0], 0.12, factor))
    lgd = np.minimum((defaults[defaults > 10] - 10) / 6, 1)
    found = find(DYNAMIC_RISK, "Tranche LGD, case 1, F₀ = −1", "5–8%, year 1")
    assert found.noise == pytest.approx(lgd.std() / math.sqrt(len(lgd) / 20), rel=0.1)


def test_the_noise_of_joint_distress_is_that_of_repeated_simulations():
    random = np.random.default_rng(1)
    hit = 1 - (1 - pd_given(0.001, 0.1, norm.ppf((np.arange(10_000) + 0.5) / 10_000))) ** 100
    chances = np.mean([hit**2, 2 * hit * (1 - hit), (1 - hit) ** 2], axis=1)
    both, one, _ = random.multinomial(100_000, chances, size=2000).T / 100_000
    noise = implied_correlation(both + one / 2, both + one / 2, both).std()
    assert find(OTHERS, "Joint distress", "Junior").noise == pytest.approx(noise, rel=0.05)
