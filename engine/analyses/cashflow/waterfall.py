"""Each note's risk after the waterfall, by simulation."""

import math

import numpy as np
from scipy.special import ndtr

from engine.cashflow.simulated import EQUITY_YIELDS, Outcomes, Simulation
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.errors import check_choice
from engine.core.estimate import Estimate, exact, fields_at, jackknifed, ratio
from engine.core.records import Record, Result
from engine.factors.copula import factor_score
from engine.factors.cycle_paths import REPLICATES, in_replicates
from engine.kernels.waterfall import BY_YEAR, CASH, DEFERRED, HIT, LIFE, NOTE_LOSS
from engine.loss.choice import ONE_IN_100, PROFILE, PROFILE_FACTORS, deal_factors
from engine.loss.cycle.run import Precision
from engine.ratings.scales import by_measure, rating_scale
from engine.scenario import Scenario
from engine.scenario.cycle import Cycle
from engine.scenario.migration import Migration

# The most paths of the factors, and the nanoseconds that they may cost, for the averages and for a whole profile.
_PATHS = {"quick": (2**11, 3e8), "standard": (2**14, 3e9), "high": (2**17, 3e10)}
_PROFILE_PATHS = {"quick": (2**5, 6e8), "standard": (2**8, 6e9), "high": (2**11, 6e10)}
_FEWEST_PATHS = 8 * REPLICATES
_HEADLINE_PATHS = 16  # The loss in a 1-in-100 economy is quoted, so it gets this many times the paths of a point.
_QUANTILES = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95])
_LEAST_SURVIVAL = 1e-9


class NoteRisk(Record):
    """Losses are fractions of par, `wal` is in years, and `cash` in the pool's currency.

    `rating` is implied at the note's own average life; it is None under pins or a macro scenario. The last three
    figures are by year. A loss is dated to the first year in which the note had arrears or an OC below 1.
    """

    name: str
    attach: float
    detach: float
    rating: str | None
    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float
    wal: float
    wal_error: float
    cash: float
    cash_error: float
    deferral_probability: float
    deferral_probability_error: float
    loss_1_in_100: float
    loss_1_in_100_error: float
    el_profile: Floats | None
    el_profile_error: Floats | None
    hazard_rate: Floats
    hazard_rate_error: Floats
    oc_failure_probability: Floats
    oc_failure_probability_error: Floats
    ic_failure_probability: Floats
    ic_failure_probability_error: Floats


class EquityYield(Record):
    """`below` is the chance of a yield at or under each of `yields`, and `quantiles` are the yields at `levels`."""

    yields: Floats
    below: Floats
    below_error: Floats
    levels: Floats
    quantiles: Floats
    quantiles_error: Floats


class WaterfallResult(Result):
    """`paths` counts the simulated runs behind each average."""

    horizon: int
    model: str
    paths: int
    factor: Floats
    factor_probability: Floats
    tranches: tuple[NoteRisk, ...]
    equity_yield: EquityYield


def waterfall(scenario: Scenario, *, precision: Precision = "standard", profiles: bool = True) -> WaterfallResult:
    """Each note's chance of a loss or of deferral, expected loss, average life, EL profile and implied rating.

    Whole obligors default on dates that are simulated under the scenario's `model`, so `cashflows.cdr` plays no part.

    scenario: its pool, its tranches as notes, `cashflows`, `model` and `simulation`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    profiles: whether to work out the EL profiles, which take most of the time.
    Returns: these for each of `tranches`, as fractions of par, and the distribution of the `equity_yield`.

    >>> deal = preset("sample").replace(cashflows=CashFlows(base_rate=0))  # With no interest, only losses count
    >>> round(waterfall(deal, precision="quick", profiles=False).tranches[1].hit_probability, 2)
    0.13
    """
    check_choice("precision", precision, Precision)
    # What only a fixed run or another analysis reads mustn't cost a fresh simulation.
    deal = Scenario(
        **{key: getattr(scenario, key) for key in ("horizon", "pool", "tranches", "model", "simulation")},
        shock=scenario.shock,
        portfolio=scenario.portfolio,
        migration=scenario.migration if scenario.migration.haircut else Migration(),
        cycle=scenario.cycle if scenario.model == "cycle" or scenario.cycle.sets_base_rate else Cycle(),
        cashflows=scenario.cashflows.replace(cdr=None, recovery=None),
    )
    with progress.stage(0, 0.3 if profiles else 1):
        averages = _averages(deal, precision)
    with progress.stage(0.3, 1):
        given = _profiles(deal, precision) if profiles else None
    figures = _figures(averages)
    return WaterfallResult(
        horizon=scenario.horizon,
        model=scenario.model,
        paths=averages.runs,
        factor=PROFILE_FACTORS.copy(),
        factor_probability=ndtr(factor_score(PROFILE_FACTORS, scenario.pool.copula.factor_df)),
        tranches=tuple(_note(scenario, index, figures, given) for index in range(len(scenario.tranches))),
        equity_yield=_equity_yield(averages),
    )


class _Averages(Record):
    """Jackknife arrays."""

    measures: Floats
    yields: Floats
    runs: int
    notional: float


class _Profiles(Record):
    """With the shape (factors, tranches)."""

    loss: Floats
    error: Floats


def _affordable(most: int, nanoseconds: float, cost: float, fewest: int) -> int:
    return int(np.clip(2 ** round(math.log2(nanoseconds / cost)), fewest, most))


@cached
def _averages(deal: Scenario, precision: Precision) -> _Averages:
    simulation, wanted = Simulation(deal), deal.simulation.paths
    paths = _affordable(*_PATHS[precision], simulation.cost, _FEWEST_PATHS)
    found = simulation.outcomes(in_replicates(wanted / simulation.trials) if wanted else paths)
    return _Averages(
        measures=found.measures[:, 0], yields=found.yields[:, 0], runs=found.runs, notional=simulation.notional
    )


@cached
def _profiles(deal: Scenario, precision: Precision) -> _Profiles | None:
    simulation, scores = Simulation(deal), factor_score(deal_factors(deal), deal.pool.copula.factor_df)
    paths = _affordable(
        *_PROFILE_PATHS[precision], simulation.cost * (len(PROFILE_FACTORS) + _HEADLINE_PATHS), REPLICATES
    )
    parts = []
    for own_scores, own_paths in ((scores[PROFILE], paths), (scores[[ONE_IN_100]], _HEADLINE_PATHS * paths)):
        if (found := simulation.given_economy(own_scores, own_paths)) is None:
            return None
        parts.append(_with_error(found.measures[..., NOTE_LOSS], found))
    loss, error = np.concatenate(parts, axis=1)
    return _Profiles(loss=loss, error=error)


def _with_error(figure: Floats, outcomes: Outcomes | _Averages) -> Estimate[Floats]:
    """Where nearly all runs agree their scatter says too little, so the error is at least one run's share.

    A small average is spared that, since its paths are tilted towards the economies that cause it.
    """
    value, error = jackknifed(figure, 1 / outcomes.runs)
    is_tilted = isinstance(outcomes, _Averages) & (value < 0.5)
    return Estimate(value.clip(0, 1), np.where(is_tilted, error, np.maximum(error, 1 / outcomes.runs)))


def _figures(averages: _Averages) -> dict[str, Estimate[Floats]]:
    measures = averages.measures
    oc_fails, ic_fails, first_hit = np.split(measures[..., BY_YEAR:], 3, axis=2)
    chances = {
        "hit_probability": measures[..., HIT],
        "expected_loss": measures[..., NOTE_LOSS],
        "deferral_probability": measures[..., DEFERRED],
        "hazard_rate": ratio(first_hit, 1 - np.cumsum(first_hit, axis=2) + first_hit, _LEAST_SURVIVAL),
        "oc_failure_probability": oc_fails,
        "ic_failure_probability": ic_fails,
    }
    means = {"wal": jackknifed(measures[..., LIFE]), "cash": jackknifed(measures[..., CASH]).times(averages.notional)}
    return {name: _with_error(figure, averages) for name, figure in chances.items()} | means


def _note(scenario: Scenario, index: int, figures: dict[str, Estimate[Floats]], given: _Profiles | None) -> NoteRisk:
    tranche, own = scenario.tranches[index], fields_at(figures, index)
    for test in ("oc", "ic"):
        if not any(getattr(each, f"{test}_trigger") for each in scenario.tranches):
            own[f"{test}_failure_probability_error"] *= 0
    rated = by_measure(scenario.rating_measure, own["hit_probability"], own["expected_loss"])
    is_pinned = scenario.sees_ahead
    rating = (
        None if is_pinned else rating_scale(scenario.rating_scale).implied(rated, scenario.rating_measure, own["wal"])
    )
    profile = given and Estimate(given.loss[:, index], given.error[:, index])
    return NoteRisk(
        **own,
        **(profile.at(PROFILE) if profile else Estimate(None, None)).named("el_profile"),
        **(profile.at(ONE_IN_100) if profile else exact(math.nan)).named("loss_1_in_100"),
        name=tranche.label,
        attach=tranche.attach,
        detach=tranche.detach,
        rating=rating,
    )


def _equity_yield(averages: _Averages) -> EquityYield:
    """A quantile is read between two of the yields, which adds to its error. Outside them it is NaN."""
    below = np.cumsum(averages.yields, axis=1)[:, :-1]
    rising = below + 1e-12 * np.arange(below.shape[1])
    value, error = jackknifed(np.array([np.interp(_QUANTILES, each, EQUITY_YIELDS, np.nan, np.nan) for each in rising]))
    return EquityYield(
        yields=EQUITY_YIELDS.copy(),
        **_with_error(below, averages).named("below"),
        levels=_QUANTILES.copy(),
        quantiles=value,
        quantiles_error=np.hypot(error, np.diff(EQUITY_YIELDS)[0] / 4),
    )
