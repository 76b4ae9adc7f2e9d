import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import norm

from engine.factors.gaussian import default_covariance, implied_correlation, joint_probability


def by_integration(pd, other_pd, r):
    def density(x):
        return norm.pdf(x) * norm.cdf((norm.ppf(other_pd) - r * x) / np.sqrt(1 - r * r))

    return quad(density, -12, norm.ppf(pd), epsabs=0, epsrel=1e-11)[0]


@pytest.mark.parametrize(
    ("pd", "other_pd", "r"),
    [(0.02, 0.3, 0.4), (0.5, 0.5, 0.3), (0.5, 0.1, 0.7), (0.9, 0.5, 0.2), (0.9, 0.02, -0.5), (1e-8, 1e-6, 0.9)],
)
def test_joint_probability_and_its_inverse(pd, other_pd, r):
    joint = by_integration(pd, other_pd, r)
    assert joint_probability(pd, other_pd, r) == pytest.approx(joint, rel=1e-8, abs=0)
    assert implied_correlation(pd, other_pd, joint) == pytest.approx(r, abs=1e-7)


@given(st.floats(1e-6, 0.999))
def test_independence_implies_0_and_defaulting_together_1(pd):
    assert implied_correlation(pd, pd, [pd * pd, pd]) == pytest.approx([0, 1], abs=1e-7)


def test_a_certain_fate_implies_no_correlation():
    assert np.isnan(implied_correlation([0, 1, 1 - 1e-15], [0.1, 0.1, 1 - 1e-15], [0, 0.1, 1 - 2e-15])).all()


def test_default_covariance():
    assert default_covariance(0.8, 0.3) == pytest.approx(by_integration(0.8, 0.8, 0.3) - 0.64)
    assert default_covariance([0, 1, 0.3, 0.3], [0.5, 0.5, 0, 1]).tolist() == [0, 0, 0, pytest.approx(0.21)]
