"""A macro scenario against the Federal Reserve's baseline."""

import numpy as np

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._risk import Stressed, at_horizon, risks, stressed_risks
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.factors.cycle_law import ECONOMY, factor_law
from engine.factors.histories import HISTORY_TITLES
from engine.factors.macro import MacroFit, macro_fit, yearly_drivers
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import Precision, run_of
from engine.loss.risk import Risk
from engine.scenario import Scenario
from engine.scenario.macro import FIRST_YEAR, SEVERELY_ADVERSE


class TrancheUnderMacro(Stressed):
    name: str
    base: Risk
    """Under the baseline scenario."""


class MacroResult(InTheCycle):
    """`factor` is the mean of F in each `year` to the horizon, and `factor_deviation` is what stays uncertain."""

    horizon: int
    name: str
    history: str
    r2: float
    year: Ints
    factor: Floats
    factor_deviation: Floats
    base_factor: Floats
    drivers: Floats
    """As the fit's, in each of the scenario's full years within the horizon."""
    fit: MacroFit
    tranches: tuple[TrancheUnderMacro, ...]


def macro(scenario: Scenario, *, precision: Precision = "standard") -> MacroResult:
    """Each tranche's hitting probability and EL at the horizon under a macro scenario, beside the Fed's baseline.

    Unemployment and the BBB spread move the cycle's factor as they did in `cycle.history`. The rest stays uncertain.

    scenario: its pool, tranches and `cycle`. With no `cycle.macro`, it takes the Fed's severely adverse scenario.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: the `fit` and its `r2`, the mean `factor` by year, and `tranches`. Losses are fractions of the tranche.

    >>> result = macro(preset("cycle"), precision="quick")
    >>> round(result.r2, 2), result.tranches[0].expected_loss_change > 0
    (0.46, True)
    """
    chosen, fit = scenario.cycle.macro or SEVERELY_ADVERSE, macro_fit(scenario.cycle.history)
    sides = [scenario.with_values({"cycle.macro": side, "cycle.path": ()}) for side in (chosen.baseline, chosen)]
    runs = [run_of(side, precision) for side in sides]
    found = [at_horizon(measures) for measures in progress.each(by_year, runs)]
    base_law, law = map(factor_law, runs)
    pairs = zip(scenario.tranches, risks(sides[0], found[0]), stressed_risks(sides[1], found), strict=True)
    return MacroResult(
        horizon=scenario.horizon,
        name=chosen.name,
        history=HISTORY_TITLES[scenario.cycle.history.name],
        r2=fit.r2,
        year=FIRST_YEAR + np.arange(scenario.horizon),
        factor=law.mean[0, ECONOMY],
        factor_deviation=law.economy_deviation,
        base_factor=base_law.mean[0, ECONOMY],
        drivers=yearly_drivers(chosen)[1][: scenario.horizon],
        fit=fit,
        tranches=tuple(TrancheUnderMacro(**own.fields(), name=t.label, base=base) for t, base, own in pairs),
    )
