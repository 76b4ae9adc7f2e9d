"""Independent names in the frequency domain, where adding one multiplies and taking one out divides.

`pd` has the shape (cases, rows). `shift` is the transform of one default's loss, with shape (rows, frequencies).
"""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.kernels.compiling import kernel

Spectra = NDArray[np.complex128]


@kernel
def add_names(spectra: Spectra, pd: Floats, count: Ints, shift: Spectra) -> None:
    """Multiply each case's line of `spectra` by the transform of the rows' loss."""
    name = np.empty(shift.shape[1], dtype=np.complex128)
    for case in range(pd.shape[0]):
        line = spectra[case]
        for row in range(pd.shape[1]):
            chance, own, left = pd[case, row], shift[row], count[row]
            for i in range(len(name)):
                name[i] = complex(1 - chance + chance * own[i].real, chance * own[i].imag)
            while left:
                if left & 1:
                    for i in range(len(name)):
                        # Dropping what is negligible keeps clear of denormal numbers, which are very slow.
                        line[i] = line[i] * name[i] if abs(line[i].real) + abs(line[i].imag) > 1e-100 else 0j
                left >>= 1
                for i in range(len(name) if left else 0):
                    name[i] = name[i] * name[i] if abs(name[i].real) + abs(name[i].imag) > 1e-50 else 0j


@kernel
def with_default(spectra: Spectra, pd: Floats, shift: Spectra) -> Spectra:
    """For each row, the sum over cases of the part of `spectra` in which one given name of that row defaults."""
    found = np.zeros(shift.shape, dtype=np.complex128)
    for row in range(pd.shape[1]):
        own, total = shift[row], found[row]
        for case in range(pd.shape[0]):
            chance, line = pd[case, row], spectra[case]
            for i in range(len(own)):
                real, imaginary = 1 - chance + chance * own[i].real, chance * own[i].imag
                scale = chance / (real * real + imaginary * imaginary + 1e-200)
                total[i] += line[i] * complex(scale * real, -scale * imaginary)
        for i in range(len(own)):
            total[i] *= own[i]
    return found
