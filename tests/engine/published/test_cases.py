"""Each cause that the Method page gives for a difference, shown without the engine where that is possible."""

import numpy as np
import pytest
from scipy.stats import binom, lognorm, norm

from engine.analyses.single_period.tranches import tranches
from engine.published.comparison import all_cases
from tests.references import FACTOR, WEIGHT, pd_given


def case(title):
    return next(case for case in all_cases() if case.title.startswith(title))


@pytest.mark.parametrize(("names", "attach", "printed"), [(100, 0.115, 0.3196), (500, 0.1025, 0.5464)])
def test_the_factor_grid_moves_the_seniors_correlation_by_more_than_its_gap(names, attach, printed):
    defaults, rhos = np.arange(names + 1), np.linspace(0.01, 0.99, 491)[:, None]
    loss = np.maximum(defaults * 0.6 / names - attach, 0) / (0.6 - attach)

    def profile(factors):
        return loss @ binom.pmf(defaults[:, None], names, pd_given(0.0325, 0.1, factors))

    pd, grids = profile(FACTOR) @ WEIGHT, (np.linspace(-reach, reach, 101) for reach in (3, 5, 8))
    narrow, ours, wide = (rhos[((pd_given(pd, rhos, f) - profile(f)) ** 2).sum(axis=1).argmin(), 0] for f in grids)
    assert narrow - wide > abs(ours - printed)


def test_the_equitys_price_follows_from_its_printed_correlation():
    q = norm.cdf(norm.ppf(0.49809) + 0.4 * np.sqrt(0.4114 * 5))
    assert 100 * np.exp(-0.04 * 5) * (1 - q) == pytest.approx(23.309, abs=0.005)


def test_the_printed_mezzanine_misses_its_target():
    deal = case("Expected-loss targets, ω = 0.05, ρ = 0.2").scenario
    printed = tranches(deal.replace(tranches=[{"attach": 0.053, "detach": 0.057}])).tranches[0]
    assert printed.expected_loss > 0.013


def test_the_lognormal_example_mixes_two_lgds():
    sigma = np.sqrt(np.log(1 + (1 / 0.06 - 1) / 40))
    defaulted = lognorm(sigma, scale=0.06 * np.exp(-(sigma**2) / 2)).isf(
        [0.0019, 0.0051, 0.0101, 0.0361, 0.1331, 0.2973]
    )
    printed = [figure.published for figure in case("Lognormal tranching at an LGD of 60%").figures]
    assert -np.diff(0.6 * defaulted, prepend=1) == pytest.approx(printed, abs=3e-4)
    assert 0.5 * defaulted[-1] == pytest.approx(0.0345, abs=5e-5)
    assert sum(printed) + 0.0345 == pytest.approx(0.9931)
