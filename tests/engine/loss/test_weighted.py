import numpy as np
import pytest

from engine.loss.weighted import WeightedLosses

REPLICATES, PATHS = 400, 500


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_the_vars_error_is_that_of_a_sample_quantile(confidence):
    """Uniform losses have a density of 1, so the error is √(p(1 − p)/n)."""
    loss = np.random.default_rng(0).uniform(size=(REPLICATES, PATHS))
    sample = WeightedLosses(loss=loss, weight=np.full_like(loss, 1 / PATHS))
    error = np.sqrt(confidence * (1 - confidence) / loss.size)
    assert sample.value_at_risk(confidence) == pytest.approx(confidence, abs=4 * error)
    assert sample.value_at_risk_error(confidence) == pytest.approx(error, rel=0.2)
