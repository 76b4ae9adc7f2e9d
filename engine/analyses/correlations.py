"""The correlations that tranche quotes imply in the market's one-factor Gaussian model."""

import math
from typing import Literal

import numpy as np
from scipy.interpolate import PPoly, make_interp_spline

from engine.analyses._legs import coupon_of, legs, quarter_ends
from engine.arrays import Floats
from engine.loss.deal import edges
from engine.loss.flat_correlation import POSITIONS, flat_correlation_losses, rho_at
from engine.records import Record, Result
from engine.scenario import Scenario, Tranche, exposures_of

Status = Literal["unquoted", "unique", "several", "too_high", "too_low", "insensitive", "unsupported"]

_DRAWN = np.linspace(0, 1, 97)
# As a share of the tranche, a smaller difference in value than this is within the model's own error.
_RESOLUTION = 1e-6
_SAME_POSITION = 0.01


class Implied(Record):
    """`solutions` are all the correlations that reprice the quote, and `compound` is the lowest.

    `base` is the correlation of the tranche from 0 to `detach`. A status is `too_high` or `too_low` if the quote is
    beyond what any correlation gives, `insensitive` if it doesn't tell correlations apart, and `unsupported` if
    quoted tranches with base correlations don't reach from 0 to `attach`. `par_spreads` is a curve over `rho`.
    """

    name: str
    attach: float
    detach: float
    status: Status
    compound: float
    second_compound: float
    solutions: tuple[float, ...]
    base_status: Status
    base: float
    quoted_spread: float
    """The quote as one running spread, at the compound correlation or else the closest."""
    lowest_spread: float
    highest_spread: float
    peak_rho: float
    """The correlation at which the par spread is widest."""
    par_spreads: Floats


class Correlations(Result):
    """`pool_rho` is the assets' own average correlation, for comparison."""

    horizon: int
    pool_rho: float
    rho: Floats
    tranches: tuple[Implied, ...]


def correlations(scenario: Scenario) -> Correlations:
    """Compound correlations, and base correlations bootstrapped from the equity up, between 0 and 99%.

    By market convention the pool's sectors and copula are set aside, and its PDs are taken as risk-neutral.
    """
    exposures, (attach, detach) = exposures_of(scenario), edges(scenario)
    rho = rho_at(_DRAWN)
    if not scenario.tranches:
        return Correlations(horizon=scenario.horizon, pool_rho=exposures.average_rho, rho=rho, tranches=())
    times = quarter_ends(scenario.horizon)
    table = flat_correlation_losses(exposures, times)

    def legs_between(low: Floats, high: Floats) -> Floats:
        """Shape (protection or annuity, correlations, tranches)."""
        loss = table.tranche_loss(low, high).reshape(len(POSITIONS), len(times), len(high))
        return np.array(legs(loss.swapaxes(0, 1), scenario.pricing.rate))

    own, from_zero = legs_between(attach, detach), legs_between(0 * attach, detach) * detach
    bases = _base_correlations(scenario, from_zero)
    implied = (_implied(t, coupon_of(t, scenario), own[:, :, i], *bases[i]) for i, t in enumerate(scenario.tranches))
    return Correlations(horizon=scenario.horizon, pool_rho=exposures.average_rho, rho=rho, tranches=tuple(implied))


def _implied(tranche: Tranche, coupon: float, own_legs: Floats, base_status: Status, base: float) -> Implied:
    upfront = tranche.upfront or 0.0
    status: Status = "unquoted"
    positions: list[float] = []
    if tranche.is_quoted:
        status, positions = _solve(upfront + coupon * own_legs[1] - own_legs[0])
    solutions = [float(rho_at(position)) for position in positions]
    protection, annuity = np.maximum(_along(own_legs.T, _DRAWN).T, 0)
    closest = positions[0] if positions else _DRAWN[np.abs(upfront + coupon * annuity - protection).argmin()]
    par_spreads = protection / annuity
    return Implied(
        name=tranche.label,
        attach=tranche.attach,
        detach=tranche.detach,
        status=status,
        compound=solutions[0] if solutions else math.nan,
        second_compound=solutions[-1] if len(solutions) > 1 else math.nan,
        solutions=tuple(solutions),
        base_status=base_status,
        base=base,
        quoted_spread=coupon + upfront / float(_along(own_legs[1], closest)) if tranche.is_quoted else math.nan,
        lowest_spread=float(par_spreads.min()),
        highest_spread=float(par_spreads.max()),
        peak_rho=float(rho_at(_DRAWN[par_spreads.argmax()])) if np.ptp(protection) > _RESOLUTION else math.nan,
        par_spreads=par_spreads,
    )


def _base_correlations(scenario: Scenario, from_zero: Floats) -> dict[int, tuple[Status, float]]:
    """A tranche is the base tranche up to its top less that up to its bottom, each at its own correlation."""
    found: dict[int, tuple[Status, float]] = {}
    solved_legs = {0.0: np.zeros(2)}
    for i, tranche in sorted(enumerate(scenario.tranches), key=lambda pair: pair[1].detach):
        below = solved_legs.get(round(tranche.attach, 9))
        if not tranche.is_quoted or below is None:
            found[i] = ("unsupported" if tranche.is_quoted else "unquoted", math.nan)
            continue
        protection, annuity = (from_zero[:, :, i] - below[:, None]) / tranche.size
        status, positions = _solve((tranche.upfront or 0.0) + coupon_of(tranche, scenario) * annuity - protection)
        found[i] = (status, float(rho_at(positions[0])) if positions else math.nan)
        if positions:
            solved_legs.setdefault(round(tranche.detach, 9), _along(from_zero[:, :, i].T, positions[0]))
    return found


def _along(values: Floats, position: Floats | float) -> Floats:
    return make_interp_spline(POSITIONS, values, k=5)(position)


def _solve(value: Floats) -> tuple[Status, list[float]]:
    """Where the quote's value to the seller of protection, known at `POSITIONS`, is zero."""
    fair = np.abs(value) < _RESOLUTION
    if fair.sum() > 2 or np.ptp(value) < _RESOLUTION:
        return "insensitive", []
    roots = PPoly.from_spline(make_interp_spline(POSITIONS, value, k=5)).roots(extrapolate=False)
    positions = np.sort(np.append(roots, POSITIONS[[0, -1]][fair[[0, -1]]]))
    distinct = positions[np.diff(positions, prepend=-1) > _SAME_POSITION].tolist()
    if not distinct:
        return "too_high" if value[0] > 0 else "too_low", []
    return "unique" if len(distinct) == 1 else "several", distinct
