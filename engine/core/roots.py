"""Many roots at once, of smooth functions that are nearly straight.

SciPy's `elementwise.find_root` takes 0.13 s to import and adds about a millisecond to a call, which a slider would
feel. It also can't start from a guess, from which these roots are three or four steps away.
"""

from collections.abc import Callable

import numpy as np

from engine.core.arrays import Floats

_MOST_STEPS = 60
_LEAST_SLOPE = 1e-3


def rising_root(gap_at: Callable[[Floats], Floats], guess: Floats, low: Floats, high: Floats, within: float) -> Floats:
    """Where a function with a slope near 1 is `within` so much of 0: by secant steps, and halving where they stray."""
    slope, last = np.ones(len(guess)), None
    for _ in range(_MOST_STEPS):
        gap = gap_at(guess)
        low, high = np.where(gap < 0, guess, low), np.where(gap < 0, high, guess)
        settled = (np.abs(gap) < within) | (high - low < within)
        if settled.all():
            break
        if last is not None:
            slope = np.maximum((gap - last[1]) / np.where(guess == last[0], 1.0, guess - last[0]), _LEAST_SLOPE)
        last, step = (guess, gap), guess - gap / slope
        guess = np.where(settled, guess, np.where((step > low) & (step < high), step, (low + high) / 2))
    return guess
