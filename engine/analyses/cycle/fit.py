"""The cycle's correlation, persistence and latest state, fitted to a history of yearly default rates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from engine.analyses.cycle._short_history import short_history
from engine.core.arrays import Floats, Ints
from engine.core.errors import NotApplicableError
from engine.core.records import Result
from engine.factors.gaussian import conditional_pd
from engine.factors.histories import HISTORY_TITLES, default_rates, implied_factor
from engine.scenario import Scenario

_FEWEST_YEARS = 5
_BAND = 0.05
_CONFIDENCE = 0.95


class FitResult(Result):
    """`rho` and `alpha` are the plain estimates, which a short history makes too low; prefer the corrected ones.

    The errors are those of sampling so few years. Either α may be negative.
    """

    history: str
    rho: float
    rho_error: float
    alpha: float
    alpha_error: float
    rho_corrected: float
    rho_corrected_error: float
    alpha_corrected: float
    alpha_corrected_error: float
    confidence: float
    """How often each interval holds the true value. They are lopsided, so an estimate ± its error would not."""
    rho_interval: tuple[float, float]
    alpha_interval: tuple[float, float]
    f0: float
    """The factor in the last year."""
    f0_error: float
    pd: float
    """The yearly default rate through the cycle."""
    pd_error: float
    floor: float
    """What a year without a default is taken as: half the lowest rate seen."""
    floored_years: int
    year: Ints
    rate: Floats
    factor: Floats
    forecast: Floats
    """The 5%, 50% and 95% points of each year's rate, given the year before; shape (years, 3)."""

    def rows(self) -> list[dict[str, Any]]:
        return [{"year": y, "rate": r, "factor": f} for y, r, f in zip(self.year, self.rate, self.factor, strict=True)]


def fit(scenario: Scenario) -> FitResult:
    """The cycle's correlation ρ, persistence α and latest state F₀, fitted to yearly default rates.

    With z = Φ⁻¹(rate): ρ = var z/(1 + var z), Fₜ = −(z − mean z)/sd z, and α is F's lag-1 autocorrelation.

    scenario: its `cycle.history`, by default S&P's speculative grade from 1981 to 2024.
    Returns: `rho` and `alpha`, plain and corrected for a short history, and `f0` in standard deviations.

    >>> result = fit(preset())
    >>> round(result.rho, 3), round(result.alpha, 2)
    (0.077, 0.44)
    """
    history = scenario.cycle.history
    by_year = default_rates(history)
    rate = np.array(list(by_year.values()))
    if len(rate) < _FEWEST_YEARS:
        raise NotApplicableError(
            f"A fit needs at least {_FEWEST_YEARS} years of default rates; this history has {len(rate)}."
        )
    if np.ptp(rate) == 0:
        raise NotApplicableError("The default rate is the same in every year, so there is no cycle to fit.")
    factor, mean, variance, floor = implied_factor(rate)
    rho, alpha = _rho(variance), float(factor[1:] @ factor[:-1] / (factor @ factor))
    pd = ndtr(mean * np.sqrt(1 - rho))
    expected = np.concatenate([[0], alpha * factor[:-1]])
    deviation = np.where(np.arange(len(rate)) == 0, 1, np.sqrt(1 - alpha**2))
    sampling = short_history(len(rate))
    best_alpha, best_variance = sampling.corrected(alpha, variance)
    alphas, variances = sampling.compatible(alpha, variance)
    # Errors without a formula are the scatter over histories that are drawn with the corrected values.
    drawn = sampling.drawn_with(best_alpha)
    drawn_variance = best_variance * drawn.variance
    again_alpha, again_variance = sampling.corrected(drawn.autocorrelation, drawn_variance)
    drawn_pd = ndtr((mean - np.sqrt(best_variance) * drawn.mean) / np.sqrt(1 + drawn_variance))
    return FitResult(
        history=HISTORY_TITLES[history.name],
        rho=float(rho),
        rho_error=float(rho * (1 - rho) * np.sqrt(2 * (1 + alpha**2) / (1 - alpha**2) / len(rate))),
        alpha=alpha,
        alpha_error=float(np.sqrt((1 - alpha**2) / len(rate))),
        rho_corrected=float(_rho(best_variance)),
        rho_corrected_error=float(_rho(again_variance).std()),
        alpha_corrected=float(best_alpha),
        alpha_corrected_error=float(again_alpha.std()),
        confidence=_CONFIDENCE,
        rho_interval=_interval(_rho(variances), float(_rho(best_variance))),
        alpha_interval=_interval(alphas, float(best_alpha)),
        f0=float(factor[-1]),
        f0_error=float(((drawn.last - drawn.mean) / np.sqrt(drawn.variance) - drawn.last).std()),
        pd=float(pd),
        pd_error=float(drawn_pd.std()),
        floor=floor,
        floored_years=int((rate == 0).sum()),
        year=np.array(list(by_year)),
        rate=rate,
        factor=factor,
        forecast=conditional_pd(pd, rho, expected[:, None] - deviation[:, None] * ndtri([_BAND, 0.5, 1 - _BAND])),
    )


def _rho(variance: ArrayLike) -> Floats:
    return np.divide(variance, np.add(variance, 1))


def _interval(values: Floats, estimate: float) -> tuple[float, float]:
    """The middle of `values`. It takes in the estimate, whose α is kept from 1 where theirs is not."""
    low, high = np.quantile(values, [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2]).tolist()
    return min(low, estimate), max(high, estimate)
