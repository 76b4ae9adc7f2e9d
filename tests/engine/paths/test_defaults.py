"""The default simulator against the PDs that it is given."""

import numpy as np
import pytest

from engine.paths.defaults import DefaultSimulator, Rows
from engine.scenario.cycle import LgdModel

PATHS = 4000
KEYS = np.random.default_rng(1).integers(2**62, size=PATHS)
CUMULATIVE = np.array([[0.05, 0.0, 0.2], [0.15, 0.3, 0.2], [0.4, 1.0, 0.5]])
ROWS = Rows(
    count=np.array([3, 1, 500]),
    first_obligor=np.array([0, 3, 4]),
    par=np.array([2.0, 5.0, 0.1]),
    lgd=np.array([0.6, 0.25, 0.5]),
    bucket=np.arange(3),
)


@pytest.mark.parametrize("lgd_model", [None, LgdModel(model="common", sigma=0.8)])
def test_par_and_recoveries_by_period_have_their_means(lgd_model):
    factor = np.random.default_rng(2).standard_normal((PATHS, 3))
    found = DefaultSimulator(ROWS, 8, 200, lgd_model).defaults(np.tile(CUMULATIVE, (PATHS, 1, 1)), KEYS, factor)
    par = np.diff(CUMULATIVE, axis=0, prepend=0) * ROWS.count * ROWS.par
    assert found.par.mean(axis=(0, 3)) == pytest.approx(par, rel=0.03)
    assert found.recoveries.mean(axis=(0, 3)) == pytest.approx(par * (1 - ROWS.lgd), rel=0.03)
    assert (found.par.sum(axis=1) <= (ROWS.count * ROWS.par)[:, None] + 1e-9).all()
    assert (found.recoveries >= 0).all()


def test_rows_of_one_obligor_default_together_with_the_riskier_first():
    ones = np.ones(2)
    rows = Rows(count=np.array([1, 1]), first_obligor=np.array([7, 7]), par=ones, lgd=ones, bucket=np.arange(2))
    safer, riskier = DefaultSimulator(rows, 1, 200).losses(np.tile([0.1, 0.3], (PATHS, 1, 1)), KEYS)[:, 0, :, 0].T
    assert (safer <= riskier).all()
    assert (safer.mean(), riskier.mean()) == pytest.approx((0.1, 0.3), abs=0.02)


def test_the_quick_route_for_one_period_has_the_same_draws():
    simulator, pd = DefaultSimulator(ROWS, 1, 200), np.tile(CUMULATIVE[1], (PATHS, 1, 1))
    assert simulator.losses(pd, KEYS) == pytest.approx(simulator.defaults(pd, KEYS).loss)
