import numpy as np
import pytest
from scipy.stats import sem

from engine.core.estimate import Estimate, mean_of, of_means, quotient

REPLICATES = np.random.default_rng(0).lognormal(size=(16, 2))


def test_the_error_of_a_mean_is_the_textbooks_and_the_jackknife_agrees():
    assert mean_of(REPLICATES).error == pytest.approx(sem(REPLICATES))
    gaps = REPLICATES[:, 0] - REPLICATES[:, 1]
    assert of_means(np.subtract, REPLICATES) == pytest.approx((gaps.mean(), sem(gaps)))


def test_the_relative_errors_of_a_quotient_add_up():
    assert quotient(Estimate(6.0, 0.06), Estimate(-2.0, 0.04)) == pytest.approx((-3, 3 * (0.01 + 0.02)))
