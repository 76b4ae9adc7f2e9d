import numpy as np
import pytest
from scipy.stats import norm

from engine.published.case import DYNAMIC_RISK, SOURCES
from engine.published.comparison import comparisons
from engine.scenario import preset
from tests.references import pd_given


@pytest.mark.parametrize("source", SOURCES)
def test_most_figures_agree_and_the_rest_are_explained(source):
    found = comparisons(source)
    assert [figure for figure in found if not figure.agrees and not figure.reason] == []
    assert sum(figure.agrees for figure in found) > 0.7 * len(found)


def test_without_persistence_a_plain_simulation_gives_our_figures_and_not_the_papers():
    random, paths = np.random.default_rng(1), 1_000_000
    factors, defaults = norm.rvs(size=(3, paths), random_state=random), 0
    for asset in preset("cycle").pool.assets:
        survival = np.prod(1 - pd_given(np.array(asset.hazards[:3])[:, None], 0.12, factors), axis=0)
        defaults += random.binomial(asset.count, 1 - survival)
    third_year = [f for f in comparisons(DYNAMIC_RISK) if "case 3" in f.title and f.label.endswith("year 3")]
    for figure, most in zip(third_year, (10, 16), strict=True):
        plain = np.mean(defaults > most)
        error = np.sqrt(plain * (1 - plain) / paths)
        assert abs(figure.ours - plain) < 3 * np.hypot(error, figure.error)
        assert abs(figure.published - plain) > 3 * error
