"""Adding up sectors, which are independent once the economy's factor is given."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from engine.core.arrays import Floats
from engine.factors.sectors import sector_factor_weights
from engine.loss.distribution import LossTable
from engine.loss.lattice import PROBABILITY_FLOOR, Lattice

_GROUP = 4
# The transform's rounding error, relative to the largest probability.
_NOISE = 1e-15


def mix_over_sector_factor(
    table: LossTable, nodes: Floats, widths: Floats, economy: Floats, omega: float
) -> tuple[Floats, Floats]:
    """From a sector's distributions at `nodes` of its own factor to those given each value of the `economy`.

    Returns the probabilities, with shape (economy, lattice points), and P[any loss].
    """
    weights = sector_factor_weights(nodes, widths, economy, omega)
    mixed = np.zeros((len(economy), int((table.starts + np.diff(table.offsets)).max())))
    for first in range(0, len(nodes), 256):
        starts, offsets = table.starts[first : first + 256], table.offsets[first : first + 257]
        low, lengths = int(starts.min()), np.diff(offsets)
        dense = np.zeros((len(starts), int((starts + lengths).max()) - low))
        shifts = np.arange(len(starts)) * dense.shape[1] + starts - low - offsets[:-1]
        dense.ravel()[np.repeat(shifts, lengths) + np.arange(offsets[0], offsets[-1])] = table.values[
            offsets[0] : offsets[-1]
        ]
        mixed[:, low : low + dense.shape[1]] += weights[:, first : first + 256] @ dense
    return mixed, weights @ table.any_loss


def add_sectors(
    lattice: Lattice, sectors: Sequence[tuple[Floats, Floats]], lines: slice, cap: int | None = None
) -> LossTable:
    """The pool's distributions for some `lines` of the sectors' own, by fast convolution of a few at a time.

    Lattice points beyond `cap` are dropped.
    """
    parts = [_trimmed(0, probabilities[lines]) for probabilities, _ in sectors]
    while len(parts) > 1:
        parts.sort(key=lambda part: part[1].shape[1])
        parts = [*parts[_GROUP:], _convolved(parts[:_GROUP], cap)]
    any_loss = np.zeros(len(parts[0][1]))
    for _, own in sectors:
        any_loss += (1 - any_loss) * own[lines]
    return LossTable.from_dense(lattice, parts[0][1], any_loss, start=parts[0][0])


def _convolved(parts: Sequence[tuple[int, Floats]], cap: int | None) -> tuple[int, Floats]:
    length = sum(probabilities.shape[1] - 1 for _, probabilities in parts) + 1
    padded = fft.next_fast_len(length, real=True)
    spectrum = fft.rfft(parts[0][1], padded)
    for _, probabilities in parts[1:]:
        spectrum *= fft.rfft(probabilities, padded)
    total = fft.irfft(spectrum, padded)[:, :length]
    total *= total > _NOISE * total.max(axis=1, keepdims=True)
    start = sum(start for start, _ in parts)
    return _trimmed(start, total if cap is None else total[:, : max(cap + 1 - start, 0)])


def _trimmed(start: int, probabilities: Floats) -> tuple[int, Floats]:
    columns = np.flatnonzero(probabilities.max(axis=0) > PROBABILITY_FLOOR)
    if not len(columns):
        return 0, np.zeros((len(probabilities), 1))
    return start + int(columns[0]), probabilities[:, columns[0] : columns[-1] + 1]
