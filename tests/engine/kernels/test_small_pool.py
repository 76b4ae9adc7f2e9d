import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.kernels.small_pool import small_pool_tails
from tests.references import independent_losses


@given(
    st.lists(st.tuples(st.integers(1, 5), st.integers(1, 9)), min_size=1, max_size=5),
    st.floats(0, 40),
    st.integers(1, 40),
)
def test_it_matches_the_plain_recursion(rows, top, cases):
    count, size = (np.array(column) for column in zip(*rows, strict=True))
    pd = np.random.default_rng(cases).uniform(-0.2, 1.2, (cases, len(rows))).clip(0, 1)
    levels = np.array([top, 0, top // 2])
    chances = independent_losses(np.repeat(size, count), np.repeat(pd, count, axis=1))
    over = np.arange(chances.shape[1])[:, None] - levels
    above, excess = small_pool_tails(pd, count, size, levels)
    assert above == pytest.approx(chances @ (over > 0), abs=1e-10)
    assert excess == pytest.approx(chances @ over.clip(0), abs=1e-9)
