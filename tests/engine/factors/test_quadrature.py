import numpy as np
import pytest

from engine.factors.quadrature import normal_grid, normal_weights, sector_factor_weights


def test_the_grid_is_symmetric_and_covers_its_reach():
    assert normal_grid(0.4, 1) == pytest.approx([-1.2, -0.8, -0.4, 0, 0.4, 0.8, 1.2])
    assert normal_grid(0.01, 0.07)[-1] == pytest.approx(0.07)  # In floating point, 0.07/0.01 is above 7.


def test_the_weights_give_the_moments_of_a_normal():
    nodes = normal_grid(0.5, 9)
    assert [normal_weights(nodes) @ nodes**power for power in range(5)] == pytest.approx([1, 0, 1, 0, 3], abs=1e-12)


def test_a_sector_factor_follows_the_economy():
    nodes, economy = normal_grid(0.25, 9), np.array([-2.0, 1.0])
    weights = sector_factor_weights(nodes, 1.0, economy, omega=0.64)
    assert weights @ nodes == pytest.approx(0.8 * economy)
    assert weights @ nodes**2 - (weights @ nodes) ** 2 == pytest.approx([0.36, 0.36])
