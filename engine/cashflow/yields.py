"""Yields, discount margins and prices of a note's payments."""

import numpy as np

from engine.core.arrays import Floats

_NEWTON_STEPS, _TOLERANCE = 100, 1e-13


def present_value(payments: Floats, rates: Floats, frequency: int) -> Floats:
    """Σ paymentₖ / Π(1 + rateⱼ/frequency), down each column."""
    return (payments / np.cumprod(1 + rates / frequency, axis=0)).sum(axis=0)


def margin_over(base_rate: Floats, payments: Floats, cost: Floats, frequency: int) -> Floats:
    """What must be added to each period's rate for each column's present value to be its cost; NaN without cash.

    `base_rate` has the shape (periods,) or (periods, columns). Over a rate of 0 the margin is the yield. The unknown is
    the logarithm of the lowest period's growth, in which the value's logarithm is nearly straight, so Newton's method
    needs no bracket.
    """
    has_cash = payments.sum(axis=0) > 0
    with np.errstate(divide="ignore"):
        shares = np.log(np.where(has_cash, payments, 1) / cost)
    lowest = base_rate.min(axis=0)
    above_lowest, growth = (base_rate - lowest).reshape(len(payments), -1) / frequency, np.zeros(len(cost))
    for _ in range(_NEWTON_STEPS):
        own = np.exp(growth)
        terms = shares - np.cumsum(np.log(own + above_lowest), axis=0)
        gap = np.logaddexp.reduce(terms, axis=0)
        step = gap / (np.exp(terms - gap) * np.cumsum(own / (own + above_lowest), axis=0)).sum(axis=0)
        growth = np.clip(growth + step, -30, 30)
        if np.abs(step).max() < _TOLERANCE:
            break
    return np.where(has_cash, frequency * np.expm1(growth) - lowest, np.nan)
