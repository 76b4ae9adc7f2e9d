import numpy as np
import pytest

from engine.core.roots import rising_root


@pytest.mark.parametrize(("curve", "inverse"), [(np.sinh, np.arcsinh), (np.arctan, np.tan)])
def test_roots_are_found_even_where_secant_steps_overshoot(curve, inverse):
    targets, ends = np.linspace(-1.4, 1.4, 15), np.full(15, 8.0)
    found = rising_root(lambda x: curve(x) - targets, guess=ends, low=-ends, high=ends, within=1e-12)
    assert found == pytest.approx(inverse(targets), abs=1e-10)
