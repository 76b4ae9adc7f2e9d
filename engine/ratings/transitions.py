"""The one-year matrix of moves between letter grades, and how a factor shifts it (Belkin, Suchower and Forest)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from engine.core.arrays import Floats, Ints
from engine.ratings.symbols import DEFAULTED_NOTCH, SP_SYMBOLS, notch_of
from engine.ratings.tables import agency_table

GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
"""A matrix has a row for each, and a column for each and for default."""
CCC, DEFAULT = len(GRADES) - 1, len(GRADES)
MIDDLE_NOTCHES = np.array([notch_of(grade) for grade in GRADES])
GRADE_OF_NOTCH: Ints = np.array(
    [GRADES.index(s.rstrip("+-")) if notch < DEFAULTED_NOTCH else DEFAULT for notch, s in enumerate(SP_SYMBOLS)]
)
BELKIN_RHO = 0.0163
"""What Belkin, Suchower and Forest (1998) fitted to S&P's matrices of 1981 to 1997."""


def one_year_matrix(own: Sequence[Sequence[float]] | None = None) -> Floats:
    """The user's `own`, or S&P's without its withdrawn ratings, with each row scaled to add up to 1."""
    matrix = np.array(own or list(agency_table("sp_transition_1y_1981_2024_pct").values()))[:, : DEFAULT + 1]
    return matrix / matrix.sum(axis=1, keepdims=True)


def grade_thresholds(matrix: Floats) -> Floats:
    """The normal quantile of each row's chance of ending at a grade or worse, from AA down to default."""
    worse, better = np.cumsum(matrix[:, :0:-1], axis=1)[:, ::-1], np.cumsum(matrix[:, :-1], axis=1)
    # From the smaller side, so that a move that never happens stays impossible in spite of rounding.
    return np.where(worse < better, ndtri(worse), -ndtri(better))


def matrix_given(matrix: Floats, rho: float, factor: float, deviation: float = 0.0) -> Floats:
    """The matrix in a year with this factor; or its average, if the factor is normal around that with a `deviation`."""
    spread = np.sqrt(max(1 - rho + rho * deviation**2, 1e-200))
    at_or_worse = ndtr((grade_thresholds(matrix) - np.sqrt(rho) * factor) / spread)
    return np.abs(np.diff(at_or_worse, axis=1, prepend=1, append=0))
