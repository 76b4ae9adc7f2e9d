"""A figure with its error.

A simulation runs as independent *replicates*. The error of a mean is read off their scatter. For anything else, a
*jackknife array* holds along its first axis the figure from all replicates, and then from all but one in turn. Any
arithmetic on such arrays gives another, and `jackknifed` reads off its error. Two runs with one seed share their
draws, so the error of their difference is right too.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from engine.core.arrays import Floats

Value = TypeVar("Value")

TOLERANCE = 5e-4
"""A computed figure is refined until its error is below this share of it, which three digits can't show."""

_AGREED = 1e-14


class Estimate(NamedTuple, Generic[Value]):
    """`error` is a standard error if the figure was simulated, a bound if it was rounded, and 0 if it is exact."""

    value: Value
    error: Value

    def at(self: "Estimate[Any]", index: Any) -> "Estimate[Any]":
        """Of some of the entries; of a single one as plain numbers."""
        value, error = self.value[index], self.error[index]
        return Estimate(value.copy(), error.copy()) if value.ndim else Estimate(float(value), float(error))

    def times(self: "Estimate[Any]", factor: Any) -> "Estimate[Any]":
        return Estimate(self.value * factor, self.error * abs(factor))

    def named(self, name: str) -> dict[str, Any]:
        """As the two fields of a result."""
        return {name: self.value, f"{name}_error": self.error}


def exact(value: Any) -> Estimate[Any]:
    return Estimate(value, np.zeros_like(value) if isinstance(value, np.ndarray) else 0.0)


def fields_at(estimates: Mapping[str, Estimate[Floats]], index: Any) -> dict[str, Any]:
    """One entry of each of some named estimates, as the fields of a result."""
    return {key: item for name, each in estimates.items() for key, item in each.at(index).named(name).items()}


def total(*terms: Estimate[float]) -> Estimate[float]:
    """The errors add up, which bounds that of the sum however the terms depend on each other."""
    return Estimate(math.fsum(term.value for term in terms), math.fsum(term.error for term in terms))


def quotient(part: Estimate[Any], whole: Estimate[Any]) -> Estimate[Any]:
    """Undefined where the whole is 0. The relative errors add up, which bounds that of the quotient."""
    divisor = np.where(whole.value != 0, whole.value, np.nan)[()]
    value = part.value / divisor
    return Estimate(value, (part.error + np.abs(value) * whole.error) / np.abs(divisor))


def standard_error(replicates: Floats) -> Floats:
    """Of the mean over the first axis, along which the estimates are independent. A lone replicate is exact."""
    if len(replicates) == 1:
        return np.zeros_like(replicates[0])
    spread = replicates.std(axis=0, ddof=1)
    # Estimates that differ only by rounding have no error.
    return np.where(spread < 1e-12 * np.abs(replicates[0]), 0, spread) / np.sqrt(len(replicates))


def mean_of(replicates: Floats) -> Estimate[Floats]:
    """The mean over the first axis, with its standard error."""
    return Estimate(replicates.mean(axis=0), standard_error(replicates))


def leaving_one_out(sums: Floats) -> Floats:
    """The jackknife array of a total, from each replicate's own. A lone replicate has none to leave out."""
    # Adding the others, rather than subtracting the one, leaves an exact zero where only that one saw anything.
    count = len(sums)
    return np.tensordot(np.vstack([np.ones(count), 1 - np.eye(count)]), sums, 1) if count > 1 else sums


def jackknifed(figure: Floats, resolution: float = 0.0) -> Estimate[Any]:
    """The estimate in a jackknife array. A ratio that rests on a single replicate is undefined.

    Replicates that all agree are exact, unless they were simulated: the error is then one outcome's `resolution`.
    """
    error = np.sqrt((len(figure) - 2) * np.var(figure[1:], axis=0)) if len(figure) > 1 else 0 * np.abs(figure[0])
    value, error = np.where(np.isnan(error), np.nan, figure[0]), np.where(error < _AGREED, resolution, error)
    return Estimate(value, error).at(())


def of_means(function: Callable[..., Floats], replicates: Floats) -> Estimate[Floats]:
    """`function` of the means of `replicates[:, 0]`, `replicates[:, 1]`, ..., with its jackknife error."""
    means = (leaving_one_out(replicates).T / leaving_one_out(np.ones(len(replicates)))).T
    return jackknifed(function(*np.moveaxis(means, 1, 0)))


def as_jackknife(estimate: Estimate[Floats], replicates: int) -> Floats:
    """An array from which `jackknifed` gives back these values and errors, for an even number of replicates."""
    sides = np.append(0, (-1.0) ** np.arange(replicates)) / np.sqrt(replicates - 1)
    return estimate.value + np.outer(sides, estimate.error)


def ratio(numerator: Floats, denominator: Floats, least: float = 0.0) -> Floats:
    """NaN where the denominator is `least` or less."""
    return numerator / np.where(denominator > least, denominator, np.nan)
