"""The correlations that tranche quotes imply in the market's one-factor Gaussian model."""

import math
from typing import Any, Literal

import numpy as np
from scipy.interpolate import BSpline, PPoly, make_interp_spline

from engine.analyses._model import InSinglePeriod
from engine.collateral.deal import edges
from engine.collateral.exposures import Exposures, exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.loss.approximate.flat_correlation import POSITIONS, flat_correlation_losses, rho_at
from engine.scenario import Scenario, Tranche
from engine.valuation.swap_legs import coupon_of, quarter_ends, tranche_legs

Status = Literal["unquoted", "unique", "several", "too_high", "too_low", "insensitive", "unsupported"]

_DRAWN = np.linspace(0, 1, 97)
# As a share of the tranche, a smaller difference in value than this is within the model's own error.
_RESOLUTION = 1e-6
_SAME_POSITION = 0.01
# Of the splines through the model and through its rough copy, so that their gap shows interpolation's error too.
_DEGREES = (5, 7)
_UNDEFINED = np.full(2, math.nan)


class Implied(Record):
    """`solutions` are all the correlations that reprice the quote, and `compound` is the lowest.

    `base` is the correlation of the tranche from 0 to `detach`. A status is `too_high` or `too_low` if the quote is
    beyond what any correlation gives, `insensitive` if it doesn't tell correlations apart, and `unsupported` if
    quoted tranches with base correlations don't reach from 0 to `attach`. `par_spreads` is a curve over `rho`.
    An error is how far the figure moves in a rougher copy of the model.
    """

    name: str
    attach: float
    detach: float
    status: Status
    compound: float
    compound_error: float
    second_compound: float
    second_compound_error: float
    solutions: tuple[float, ...]
    solutions_error: tuple[float, ...]
    base_status: Status
    base: float
    base_error: float
    quoted_spread: float
    """The quote as one running spread, at the compound correlation or else the closest."""
    quoted_spread_error: float
    lowest_spread: float
    lowest_spread_error: float
    highest_spread: float
    highest_spread_error: float
    peak_rho: float
    """The correlation at which the par spread is widest."""
    peak_rho_error: float
    par_spreads: Floats
    par_spreads_error: Floats


class Correlations(InSinglePeriod):
    """`pool_rho` is the assets' own average correlation, for comparison."""

    horizon: int
    pool_rho: float
    rho: Floats
    tranches: tuple[Implied, ...]


def correlations(scenario: Scenario) -> Correlations:
    """Compound correlations, and base correlations bootstrapped from the equity up, between 0 and 99%.

    By market convention the pool's sectors and copula are set aside, and its PDs are taken as risk-neutral.

    scenario: its pool, `pricing`, and tranches quoted by `spread` (a fraction a year) or `upfront`.
    Returns: for each of `tranches`, the `compound` and `base` correlations as fractions, each with a status.

    >>> index = Pool(assets=[Asset(count=125, pd=0.0406363, lgd=0.6, rho=0.3)])
    >>> quoted = Tranche(attach=0.03, detach=0.06, spread=0.0348)  # Hull, example 25.2, at a correlation of 0.15
    >>> deal = Scenario(pool=index, tranches=[quoted], pricing=Pricing(rate=0.035))
    >>> round(correlations(deal).tranches[0].compound, 2)
    0.15
    """
    exposures, (attach, detach) = exposures_of(scenario), edges(scenario)
    rho = rho_at(_DRAWN)
    if not scenario.tranches:
        return Correlations(horizon=scenario.horizon, pool_rho=exposures.average_rho, rho=rho, tranches=())
    own, from_zero = np.split(_legs_between(scenario, np.append(attach, 0 * attach), np.tile(detach, 2)), 2, axis=-1)
    bases = _base_correlations(scenario, from_zero * detach)
    implied = (_implied(t, coupon_of(t, scenario), own[..., i], *bases[i]) for i, t in enumerate(scenario.tranches))
    return Correlations(horizon=scenario.horizon, pool_rho=exposures.average_rho, rho=rho, tranches=tuple(implied))


def _legs_between(scenario: Scenario, attach: Floats, detach: Floats) -> Floats:
    """Shape (the model or its rough copy, correlations, protection or annuity, tranches)."""
    times = quarter_ends(scenario.horizon)

    def tranche_loss(pool: Exposures, low: Floats, high: Floats) -> Floats:
        tables = progress.each(lambda rough: flat_correlation_losses(pool, times, rough=rough), (False, True))
        losses = [table.tranche_loss(low, high) for table in tables]
        return np.moveaxis(np.reshape(losses, (2, len(POSITIONS), len(times), len(high))), 2, 0)

    return np.stack(tranche_legs(tranche_loss, exposures_of(scenario), attach, detach, scenario.pricing), axis=2)


def _implied(tranche: Tranche, coupon: float, own_legs: Floats, base_status: Status, base: Floats) -> Implied:
    value, splines = _value(tranche, coupon, own_legs), _splines(own_legs)
    status, positions = _solve(value[0]) if tranche.is_quoted else ("unquoted", [])
    roots = np.reshape([_in_both(value, position) for position in positions], (-1, 2)).T
    solutions = rho_at(roots)
    closest = roots[:, 0] if positions else np.full(2, _DRAWN[np.abs(_splines(value)[0](_DRAWN)).argmin()])
    annuity = np.array([spline(position)[1] for spline, position in zip(splines, closest, strict=True)])
    par_spreads = np.array([_par_spread(spline, _DRAWN) for spline in splines])
    peak, highest = np.transpose([_peak(spline) for spline in splines])
    return Implied(
        name=tranche.label,
        attach=tranche.attach,
        detach=tranche.detach,
        status=status,
        base_status=base_status,
        solutions=tuple(solutions[0].tolist()),
        solutions_error=tuple(np.abs(solutions[1] - solutions[0]).tolist()),
        **_with_errors(
            compound=solutions[:, 0] if positions else _UNDEFINED,
            second_compound=solutions[:, -1] if len(positions) > 1 else _UNDEFINED,
            base=base,
            quoted_spread=coupon + (tranche.upfront or 0.0) / annuity if tranche.is_quoted else _UNDEFINED,
            lowest_spread=par_spreads.min(axis=1),
            highest_spread=highest,
            peak_rho=rho_at(peak) if np.ptp(own_legs[0, :, 0]) > _RESOLUTION else _UNDEFINED,
            par_spreads=par_spreads,
        ),
    )


def _with_errors(**figures: Floats) -> dict[str, Any]:
    """A result's fields, from each figure in the model and in its rough copy."""
    fields = {name: fine for name, (fine, _) in figures.items()}
    fields |= {f"{name}_error": abs(rough - fine) for name, (fine, rough) in figures.items()}
    return {name: value if value.ndim else float(value) for name, value in fields.items()}


def _base_correlations(scenario: Scenario, from_zero: Floats) -> dict[int, tuple[Status, Floats]]:
    """A tranche is the base tranche up to its top less that up to its bottom, each at its own correlation."""
    found: dict[int, tuple[Status, Floats]] = {}
    solved_legs = {0.0: np.zeros((2, 2))}
    for i, tranche in sorted(enumerate(scenario.tranches), key=lambda pair: pair[1].detach):
        below = solved_legs.get(round(tranche.attach, 9))
        if not tranche.is_quoted or below is None:
            found[i] = ("unsupported" if tranche.is_quoted else "unquoted", _UNDEFINED)
            continue
        value = _value(tranche, coupon_of(tranche, scenario), (from_zero[..., i] - below[:, None]) / tranche.size)
        status, positions = _solve(value[0])
        root = _in_both(value, positions[0]) if positions else _UNDEFINED
        found[i] = (status, rho_at(root))
        if positions:
            at_root = [spline(position) for spline, position in zip(_splines(from_zero[..., i]), root, strict=True)]
            solved_legs.setdefault(round(tranche.detach, 9), np.array(at_root))
    return found


def _value(tranche: Tranche, coupon: float, legs: Floats) -> Floats:
    """Of the quote, to the seller of protection."""
    return (tranche.upfront or 0.0) + coupon * legs[..., 1] - legs[..., 0]


def _splines(values: Floats) -> list[BSpline]:
    return [make_interp_spline(POSITIONS, known, k=degree) for known, degree in zip(values, _DEGREES, strict=True)]


def _in_both(value: Floats, root: float) -> Floats:
    """A root in the model, and a Newton step to the rough copy's: near a peak that copy may have none to solve for."""
    fine, rough = _splines(value)
    step = float(rough(root)) / (float(fine(root, nu=1)) or _RESOLUTION)
    return np.clip([root, root - step], 0, 1)


def _par_spread(legs: BSpline, positions: Floats) -> Floats:
    protection, annuity = np.maximum(legs(positions).T, 0)
    return protection / annuity


def _peak(legs: BSpline) -> tuple[float, float]:
    """Where the par spread is widest, and that spread."""
    near = np.clip(_DRAWN[_par_spread(legs, _DRAWN).argmax()] + _DRAWN[1] * np.linspace(-1, 1, 1001), 0, 1)
    spreads = _par_spread(legs, near)
    return near[spreads.argmax()], spreads.max()


def _solve(value: Floats) -> tuple[Status, list[float]]:
    """Where the quote's value to the seller of protection, known at `POSITIONS`, is zero."""
    fair = np.abs(value) < _RESOLUTION
    if fair.sum() > 2 or np.ptp(value) < _RESOLUTION:
        return "insensitive", []
    roots = PPoly.from_spline(make_interp_spline(POSITIONS, value, k=_DEGREES[0])).roots(extrapolate=False)
    positions = np.sort(np.append(roots, POSITIONS[[0, -1]][fair[[0, -1]]]))
    distinct = positions[np.diff(positions, prepend=-1) > _SAME_POSITION].tolist()
    if not distinct:
        return "too_high" if value[0] > 0 else "too_low", []
    return "unique" if len(distinct) == 1 else "several", distinct
