"""From a macro scenario to the cycle's factor, by a regression on the years that the default history has seen."""

from functools import lru_cache

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.core.errors import InputError
from engine.core.records import Record
from engine.factors.histories import default_rates, implied_factor
from engine.scenario.cycle import DefaultHistory
from engine.scenario.macro import FIRST_YEAR, Macro, fed_quarters

_FEWEST_YEARS = 8


class MacroFit(Record):
    """The history's factor on a constant, the year's change in unemployment, and the year before's mean spread."""

    year: Ints
    drivers: Floats
    """Those two as fractions, with the shape (years, 2)."""
    observed: Floats
    fitted: Floats
    coefficients: Floats
    """The constant, then the factor's move for a percentage point of each driver."""
    coefficients_error: Floats
    """As least squares gives them, which takes the residuals as independent."""
    residual_deviation: float
    r2: float


def yearly_drivers(macro: Macro | None = None) -> tuple[Ints, Floats]:
    """The history's years and the drivers of each; or those of a scenario's full years, which follow them."""
    past, coming = fed_quarters("fed_2025_history").by_year(), macro.quarters.by_year() if macro else ((), ())
    unemployment, spread = past.unemployment + coming[0], past.spread + coming[1]
    years = FIRST_YEAR - len(past.spread) + np.arange(1, len(spread))
    own = years >= FIRST_YEAR if macro else years < FIRST_YEAR
    return years[own], np.column_stack([np.diff(unemployment), spread[:-1]])[own]


@lru_cache(maxsize=16)
def macro_fit(history: DefaultHistory) -> MacroFit:
    rates, (years, drivers) = default_rates(history), yearly_drivers()
    shared = np.isin(years, list(rates))
    if shared.sum() < _FEWEST_YEARS:
        raise InputError(
            f"A macro scenario is fitted to the default history, which needs at least {_FEWEST_YEARS} of the years "
            f"{years[0]} to {years[-1]}, and has {shared.sum()}. Lengthen it, or choose an agency's history."
        )
    years, drivers = years[shared], drivers[shared]
    if len({rates[year] for year in years}) == 1:
        raise InputError(
            f"The default history has the same rate in every year from {years[0]} to {years[-1]}, so a macro scenario "
            "can't be fitted to it."
        )
    # The factor is standardised over the whole history, as it is for replays.
    observed = implied_factor(np.array(list(rates.values()))).factor[np.isin(list(rates), years)]
    design = _design(drivers)
    solver = np.linalg.pinv(design)
    coefficients = solver @ observed
    fitted = design @ coefficients
    squares = float(((observed - fitted) ** 2).sum())
    deviation = (squares / (len(years) - len(coefficients))) ** 0.5
    errors = deviation * np.linalg.norm(solver, axis=1)
    for remembered in (years, drivers, observed, fitted, coefficients, errors):
        remembered.flags.writeable = False
    return MacroFit(
        year=years,
        drivers=drivers,
        observed=observed,
        fitted=fitted,
        coefficients=coefficients,
        coefficients_error=errors,
        residual_deviation=deviation,
        r2=1 - squares / float(len(years) * observed.var()),
    )


@lru_cache(maxsize=64)
def macro_factor(macro: Macro, history: DefaultHistory) -> tuple[tuple[float, ...], float]:
    """The fitted factor in each of the scenario's full years, and the deviation of what the fit leaves unexplained."""
    fit = macro_fit(history)
    return tuple((_design(yearly_drivers(macro)[1]) @ fit.coefficients).tolist()), fit.residual_deviation


def _design(drivers: Floats) -> Floats:
    return np.column_stack([np.ones(len(drivers)), 100 * drivers])
