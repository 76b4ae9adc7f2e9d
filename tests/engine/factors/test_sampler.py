import numpy as np
import pytest
from scipy.stats import norm

from engine.core.estimate import jackknifed, leaving_one_out, mean_of
from engine.factors.sampler import Sampler, Tilt, turned


@pytest.mark.parametrize("tilt", [Tilt(), Tilt((-1.5,), 2.0), Tilt((0.0, -1.5, -3.0), 1.0, (0.25, 0.25, 0.5))])
def test_weighted_draws_are_standard_normal(tilt):
    normals, weights, _ = Sampler(np.arange(20), 8, seed=3, tilt=tilt).draw(slice(0, 2048))
    assert np.average(normals[0] < -2.5, weights=weights) == pytest.approx(norm.cdf(-2.5), rel=0.02)
    assert np.cov(normals, aweights=weights) == pytest.approx(np.eye(20), abs=0.06)


def test_turning_keeps_lengths_and_puts_the_first_axis_along_the_direction():
    direction = np.array([0.6, -0.48, 0.64])
    axes = turned(np.eye(3), direction)
    assert axes[:, 0] == pytest.approx(direction)
    assert axes @ axes.T == pytest.approx(np.eye(3))


def test_the_jackknife_of_a_mean_is_its_standard_error():
    replicates = np.random.default_rng(0).normal(size=12)
    expected = replicates.mean(), replicates.std(ddof=1) / np.sqrt(12)
    assert tuple(jackknifed(leaving_one_out(replicates) / leaving_one_out(np.ones(12)))) == pytest.approx(expected)
    assert tuple(mean_of(replicates)) == pytest.approx(expected)
