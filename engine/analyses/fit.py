"""The cycle's correlation, persistence and latest state, fitted to a history of yearly default rates."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Floats, Ints
from engine.errors import NotApplicableError
from engine.loss.gaussian import conditional_pd
from engine.records import Result
from engine.scenario import Scenario
from engine.scenario.histories import HISTORY_TITLES, default_rates

_FEWEST_YEARS = 5
_BAND = 0.05


class FitResult(Result):
    """The errors are those of sampling so few years. `alpha` is as observed, and so may be negative."""

    history: str
    rho: float
    rho_error: float
    alpha: float
    alpha_error: float
    f0: float
    """The factor in the last year."""
    pd: float
    """The yearly default rate through the cycle."""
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
    """With z = Φ⁻¹(rate): ρ = var z/(1 + var z), Fₜ = −(z − mean z)/sd z, and α is F's lag-1 autocorrelation."""
    history = scenario.cycle.history
    by_year = default_rates(history)
    rate = np.array(list(by_year.values()))
    if len(rate) < _FEWEST_YEARS:
        raise NotApplicableError(
            f"A fit needs at least {_FEWEST_YEARS} years of default rates; this history has {len(rate)}."
        )
    if np.ptp(rate) == 0:
        raise NotApplicableError("The default rate is the same in every year, so there is no cycle to fit.")
    floor = rate[rate > 0].min() / 2
    z = ndtri(np.maximum(rate, floor))
    variance = z.var(ddof=1)
    factor, rho = (z.mean() - z) / np.sqrt(variance), variance / (1 + variance)
    alpha, pd = factor[1:] @ factor[:-1] / (factor @ factor), ndtr(z.mean() * np.sqrt(1 - rho))
    expected = np.concatenate([[0], alpha * factor[:-1]])
    deviation = np.where(np.arange(len(z)) == 0, 1, np.sqrt(1 - alpha**2))
    return FitResult(
        history=HISTORY_TITLES[history.name],
        rho=float(rho),
        rho_error=float(rho * (1 - rho) * np.sqrt(2 * (1 + alpha**2) / (1 - alpha**2) / len(z))),
        alpha=float(alpha),
        alpha_error=float(np.sqrt((1 - alpha**2) / len(z))),
        f0=float(factor[-1]),
        pd=float(pd),
        floor=float(floor),
        floored_years=int((rate == 0).sum()),
        year=np.array(list(by_year)),
        rate=rate,
        factor=factor,
        forecast=conditional_pd(pd, rho, expected[:, None] - deviation[:, None] * ndtri([_BAND, 0.5, 1 - _BAND])),
    )
