import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from engine.collateral.exposures import Exposures
from engine.kernels.normal import gaussian_conditional_pd
from engine.loss.lattice import choose_lattice, place_on_lattice
from tests.references import independent_losses, pd_given


def windows_of(units, count, pd, **options):
    rows = len(units)
    exposures = Exposures(
        count=count,
        notional=units.astype(float),
        lgd=np.ones(rows),
        rho=np.zeros(rows),
        sector=np.zeros(rows, dtype=np.int64),
        cumulative_pd=pd[:, None],
    )
    lattice = choose_lattice(exposures, exact_points=2**16, points=2**16)
    placed = place_on_lattice(exposures, lattice)
    starts, _, values, any_default = placed.windows(pd[placed.rows][None, :], **options)
    step = round(lattice.unit * (units @ count))
    dense = np.zeros(units @ count + 1)
    dense[step * (starts[0] + np.arange(len(values)))] = values
    return dense, any_default[0], step


@given(seed=st.integers(0, 10_000), rows=st.integers(1, 150), sizes=st.integers(1, 40), most=st.sampled_from([1, 2, 9]))
def test_it_agrees_with_the_plain_recursion(seed, rows, sizes, most):
    random = np.random.default_rng(seed)
    units, count = random.integers(1, sizes + 1, rows), random.integers(1, most + 1, rows)
    pd = np.where(random.random(rows) < 0.05, 1.0, random.random(rows) ** 3)
    expected = independent_losses(np.repeat(units, count), np.repeat(pd, count))
    dense, any_default, step = windows_of(units, count, pd)
    assert dense == pytest.approx(expected, rel=1e-9, abs=1e-14)
    assert any_default == pytest.approx(1 - expected[0])
    cap = len(expected) // step // 4
    capped = windows_of(units, count, pd, cap=cap)[0]
    assert capped[: cap * step + 1] == pytest.approx(expected[: cap * step + 1], rel=1e-9, abs=1e-14)
    assert not capped[cap * step + 1 :].any()


def test_the_tabulated_normal_keeps_its_relative_accuracy_in_the_tail():
    pd, rho, factors = np.array([1e-6, 0.01, 0.5, 0.99]), np.array([0.05, 0.3, 0.5, 0.0]), np.linspace(-7, 7, 1001)
    expected = pd_given(pd, rho, factors[:, None])
    assert gaussian_conditional_pd(norm.ppf(pd), rho, factors) == pytest.approx(expected, rel=1e-7, abs=1e-18)
