"""Independent names in the frequency domain, where adding one multiplies and taking one out divides.

A name's transform is 1 − pd + pd·shift. `pd` has the shape (cases, rows). `shift` is the transform of one default's
loss, with shape (rows, 2, frequencies): a real and an imaginary line, which lets the loops be vectorised.
"""

import numpy as np
from numpy.typing import NDArray

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

Spectra = NDArray[np.complex128]


@kernel
def _split(line: Spectra, pair: Floats) -> None:
    for i in range(len(line)):
        pair[0, i], pair[1, i] = line[i].real, line[i].imag


@kernel
def _multiply(pair: Floats, by: Floats, constant: float, scale: float) -> None:
    """Multiply by `constant` + `scale`·`by`. Dropping what is negligible keeps clear of slow denormal numbers."""
    real, imaginary, by_real, by_imaginary = pair[0], pair[1], by[0], by[1]
    for i in range(len(real)):
        a, b, c, d = real[i], imaginary[i], constant + scale * by_real[i], scale * by_imaginary[i]
        kept = 1.0 if abs(a) + abs(b) > 1e-60 else 0.0
        real[i], imaginary[i] = kept * (a * c - b * d), kept * (a * d + b * c)


@kernel
def add_names(spectra: Spectra, pd: Floats, count: Ints, shift: Floats) -> None:
    """Multiply each case's line of `spectra` by the transform of the rows' loss."""
    line, power = np.empty((2, spectra.shape[1])), np.empty((2, spectra.shape[1]))
    for case in range(pd.shape[0]):
        _split(spectra[case], line)
        for row in range(pd.shape[1]):
            chance, left = pd[case, row], count[row]
            if left & 1:
                _multiply(line, shift[row], 1 - chance, chance)
            for i in range(spectra.shape[1] if left > 1 else 0):
                power[0, i], power[1, i] = 1 - chance + chance * shift[row, 0, i], chance * shift[row, 1, i]
            while left > 1:
                left >>= 1
                _multiply(power, power, 0.0, 1.0)
                if left & 1:
                    _multiply(line, power, 0.0, 1.0)
        for i in range(spectra.shape[1]):
            spectra[case, i] = complex(line[0, i], line[1, i])


@kernel
def with_default(spectra: Spectra, pd: Floats, shift: Floats) -> Floats:
    """For each row, the transform of the outcomes in which one given name of it defaults, summed over cases."""
    found, line = np.zeros(shift.shape), np.empty((2, spectra.shape[1]))
    for case in range(pd.shape[0]):
        _split(spectra[case], line)
        for row in range(pd.shape[1]):
            chance, real, imaginary = pd[case, row], found[row, 0], found[row, 1]
            for i in range(len(real)):
                c, d = 1 - chance + chance * shift[row, 0, i], chance * shift[row, 1, i]
                scale = chance / (c * c + d * d + 1e-200)
                real[i] += scale * (line[0, i] * c + line[1, i] * d)
                imaginary[i] += scale * (line[1, i] * c - line[0, i] * d)
    for row in range(pd.shape[1]):
        _multiply(found[row], shift[row], 0.0, 1.0)
    return found
