"""Adding up sectors, which are independent once the economy's factor is given."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from engine.core.arrays import Floats
from engine.factors.quadrature import sector_factor_weights
from engine.loss.distribution import LossTable
from engine.loss.lattice import PROBABILITY_FLOOR, Lattice

LINES_AT_ONCE = 24  # Values of the economy to a task of `add_sectors`.
_GROUP = 4  # Sectors that are convolved at a time.
_NODES_AT_ONCE = 256
# The transform's rounding error, relative to the largest probability.
_NOISE = 1e-15


def mix_over_sector_factor(
    table: LossTable, nodes: Floats, widths: Floats | float, economy: Floats, omega: float
) -> tuple[Floats, Floats]:
    """A sector's loss given each value of the `economy`: P[L = k | M] = Σⱼ P[nodeⱼ | M]·P[L = k | nodeⱼ].

    `table` has a line for each node. Returns probabilities with shape (economy, lattice points), and P[any loss].
    """
    weights = sector_factor_weights(nodes, widths, economy, omega)
    mixed = np.zeros((len(economy), int((table.starts + np.diff(table.offsets)).max())))
    for first in range(0, len(nodes), _NODES_AT_ONCE):
        end = first + _NODES_AT_ONCE
        starts, offsets = table.starts[first:end], table.offsets[first : end + 1]
        low, lengths = int(starts.min()), np.diff(offsets)
        dense = np.zeros((len(starts), int((starts + lengths).max()) - low))
        shifts = np.arange(len(starts)) * dense.shape[1] + starts - low - offsets[:-1]
        cells = np.repeat(shifts, lengths) + np.arange(offsets[0], offsets[-1])
        dense.ravel()[cells] = table.values[offsets[0] : offsets[-1]]
        mixed[:, low : low + dense.shape[1]] += weights[:, first:end] @ dense
    return mixed, weights @ table.any_loss


def add_sectors(
    lattice: Lattice, sectors: Sequence[tuple[Floats, Floats]], lines: slice, cap: int | None = None
) -> LossTable:
    """The pool's distributions for some `lines` of the sectors' own, by fast convolution of a few at a time.

    Lattice points beyond `cap` are dropped.
    """
    terms = [_trimmed(0, probabilities[lines]) for probabilities, _ in sectors]
    while len(terms) > 1:
        terms.sort(key=lambda term: term[1].shape[1])
        terms = [*terms[_GROUP:], _convolved(terms[:_GROUP], cap)]
    any_loss = np.zeros(len(terms[0][1]))
    for _, own in sectors:
        any_loss += (1 - any_loss) * own[lines]
    return LossTable.from_dense(lattice, terms[0][1], any_loss, start=terms[0][0])


def _convolved(terms: Sequence[tuple[int, Floats]], cap: int | None) -> tuple[int, Floats]:
    length = sum(probabilities.shape[1] - 1 for _, probabilities in terms) + 1
    padded = fft.next_fast_len(length, real=True)
    spectrum = fft.rfft(terms[0][1], padded)
    for _, probabilities in terms[1:]:
        spectrum *= fft.rfft(probabilities, padded)
    total = fft.irfft(spectrum, padded)[:, :length]
    total *= total > _NOISE * total.max(axis=1, keepdims=True)
    start = sum(start for start, _ in terms)
    return _trimmed(start, total if cap is None else total[:, : max(cap + 1 - start, 0)])


def _trimmed(start: int, probabilities: Floats) -> tuple[int, Floats]:
    columns = np.flatnonzero(probabilities.max(axis=0) > PROBABILITY_FLOOR)
    if not len(columns):
        return 0, np.zeros((len(probabilities), 1))
    return start + int(columns[0]), probabilities[:, columns[0] : columns[-1] + 1]
