import numpy as np
from scipy.stats import qmc

from engine.kernels.sobol import DIMENSIONS, scrambled_sobol


def test_without_scrambling_it_is_scipys_sequence():
    ours = scrambled_sobol(np.zeros((1, DIMENSIONS, 4), dtype=np.int64), 0, 4096)[:, 0]
    index = np.arange(4096)
    assert np.abs(ours[index ^ index >> 1] - qmc.Sobol(DIMENSIONS, scramble=False).random(4096)).max() < 1e-9


def test_scrambled_points_keep_one_to_a_cell_and_can_start_anywhere():
    keys = np.random.default_rng(0).integers(2**63, size=(3, DIMENSIONS, 4))
    points = scrambled_sobol(keys, 0, 256)
    assert (np.sort((256 * points).astype(int), axis=0) == np.arange(256)[:, None, None]).all()
    assert len({(int(16 * x), int(16 * y)) for x, y in points[:, 1, :2]}) == 256
    assert (scrambled_sobol(keys, 100, 7) == points[100:107]).all()
    assert abs(points[:, 0] - points[:, 1]).mean() > 0.25
