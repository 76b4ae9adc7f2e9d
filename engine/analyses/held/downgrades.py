"""How many of a portfolio's tranches are downgraded in one year, and what that does to their capital."""

import numpy as np

from engine.analyses._model import InTheCycle
from engine.analyses.held.portfolio import held_tranches, portfolio_graph
from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.errors import NotApplicableError
from engine.core.estimate import ratio
from engine.core.records import Record, scalars
from engine.factors.cycle_law import factor_law
from engine.factors.cycle_paths import Paths
from engine.loss.cycle.run import Precision, Run
from engine.loss.rerating.rater import (
    NOTCHES,
    Rater,
    from_each_up,
    rating_run,
    require_a_review,
    shares_of,
    starting_notches,
    with_error,
)
from engine.ratings.scales import Measure, ScaleChoice, rating_scale
from engine.ratings.symbols import SP_SYMBOLS, notch_of
from engine.scenario import Scenario
from engine.scenario.structuring import Treatment
from engine.valuation import basel


class PositionDowngrades(Record):
    """`rating` is implied today. `risk_weight` is SEC-ERBA's, on the agency's rating if the position states one."""

    name: str
    deal: str
    rating: str
    risk_weight: float
    """NaN for a re-securitisation, which has none."""
    downgrade_probability: Floats
    downgrade_probability_error: Floats


class DowngradesResult(InTheCycle):
    """Lists run over each year but the last, and then over 1, 2, … positions.

    A downgrade is any fall from the rating of a year before. Capital is a fraction of `charged_notional`.
    """

    horizon: int
    positions: tuple[PositionDowngrades, ...]
    at_least: Floats
    """The chance that so many or more are downgraded in the year."""
    at_least_error: Floats
    if_independent: Floats
    """The same, if each kept its own chance and they had nothing to do with each other."""
    if_independent_error: Floats
    charged_notional: float
    capital_today: float
    capital: Floats
    """Expected at the year's end."""
    capital_error: Floats
    capital_given: Floats
    """The same, given that so many or more were downgraded in the year."""
    capital_given_error: Floats

    def rows(self) -> list[dict[str, object]]:
        return [scalars(position) for position in self.positions]


class _Found(Record):
    """Jackknife arrays by year. The first two are then by the number downgraded, from 0."""

    chance: Floats
    capital: Floats
    by_position: Floats
    paths: int


def downgrades(scenario: Scenario, *, precision: Precision = "standard") -> DowngradesResult:
    """The chance that many of a portfolio's tranches are downgraded in one year, and their SEC-ERBA capital then.

    Each is rated afresh at each year's end, as in `migration`. The portfolio's bonds are left out.

    scenario: its `portfolio`, `cycle` and `pricing.capital`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: `at_least` and `capital_given`, as fractions, by year and number of `positions`.

    >>> deal = preset("sample")
    >>> book = add_position(deal, deal, deal.tranches[2], notional=10)
    >>> print(downgrades(book, precision="quick").at_least[0].round(1))
    [0.2]
    """
    positions = scenario.portfolio.positions
    if not positions:
        raise NotApplicableError("The scenario's portfolio holds no tranches, so there are none to downgrade.")
    require_a_review(scenario)
    graph = portfolio_graph(scenario).graph
    with progress.stage(0, 0.3):
        held = held_tranches(scenario.in_model("cycle").without_foresight())
    starts = starting_notches(held)
    weights = _risk_weights(scenario, graph, starts)
    charged = graph.top.notional * ~np.isnan(weights[:, 0])
    capital = basel.CAPITAL_RATIO * np.nan_to_num(weights) * ratio(charged, charged.sum())[:, None]
    run = rating_run(scenario, precision, graph).replace(attach=graph.top.attach, detach=graph.top.detach)
    with progress.stage(0.3, 1):
        found = _simulated(run, starts, np.nan_to_num(capital), scenario.rating_scale, scenario.rating_measure)
    at_least, weighted = from_each_up(found.chance), from_each_up(found.capital)
    by_position, undefined = with_error(found.by_position, found.paths), 1.0 if charged.any() else np.nan
    return DowngradesResult(
        horizon=scenario.horizon,
        positions=tuple(
            PositionDowngrades(
                name=position.name,
                deal=position.deal,
                rating=position.rating,
                risk_weight=float(weights[index, starts[index]]),
                **by_position.at(np.s_[:, index]).named("downgrade_probability"),
            )
            for index, position in enumerate(held)
        ),
        **with_error(at_least[..., 1:], found.paths).named("at_least"),
        **with_error(from_each_up(_independent(found.by_position))[..., 1:]).named("if_independent"),
        charged_notional=float(charged.sum()),
        capital_today=float(capital[np.arange(len(starts)), starts].sum()),
        **with_error(weighted[..., 0] * undefined).named("capital"),
        **with_error(ratio(weighted, at_least)[..., 1:] * undefined).named("capital_given"),
    )


def _risk_weights(scenario: Scenario, graph: DealGraph, starts: Ints) -> Floats:
    """Of each position at each implied notch. An agency's rating moves as far, and the maturity stays as today."""
    settings, weights = scenario.pricing.capital, np.full((len(starts), NOTCHES), np.nan)
    maturity = float(basel.held_maturity(settings.maturity or scenario.horizon))
    treatment: Treatment = "stc" if settings.treatment == "stc" else "standard"
    for row, (position, pool) in enumerate(zip(scenario.portfolio.positions, graph.top.held, strict=True)):
        if not len(graph.nodes[pool].held):
            gap, senior = notch_of(position.rating) - starts[row] if position.rating else 0, position.detach == 1
            weights[row] = [
                basel.ratings_based_weight(
                    SP_SYMBOLS[notch], maturity, position.size, senior=senior, stc=treatment == "stc"
                )
                for notch in (np.arange(NOTCHES) + gap).clip(0, NOTCHES - 1)
            ]
            weights[row] = weights[row].clip(basel.weight_floor(treatment, senior=senior))
    return weights


@cached
def _simulated(run: Run, starts: Ints, capital: Floats, scale: ScaleChoice, measure: Measure) -> _Found:
    assert run.graph
    with progress.stage(0, 0.7):
        rater, count = Rater(run, run.graph.top.held, rating_scale(scale), measure), len(starts)

    def counted(paths: Paths) -> Floats:
        notches = rater.notches(paths, range(1, run.years))
        fallen = np.diff(notches, axis=1, prepend=np.broadcast_to(starts, notches[:, :1].shape)) > 0
        number, charge = (
            fallen.sum(axis=3, keepdims=True),
            capital[np.arange(count), notches].sum(axis=3, keepdims=True),
        )
        by_number = (shares_of(number, count + 1, weights)[:, :, 0] for weights in (None, charge))
        return np.concatenate([*by_number, fallen.mean(axis=2)], axis=2)

    sampler = rater.sampler(factor_law(run))
    with progress.stage(0.7, 1):
        chance, weighted, by_position = np.split(sampler.average(counted)[:, 0], [count + 1, 2 * count + 2], axis=2)
    return _Found(chance=chance, capital=weighted, by_position=by_position, paths=sampler.paths)


def _independent(chances: Floats) -> Floats:
    """The distribution of the number of independent events, whose `chances` are on the last axis."""
    found = np.zeros((*chances.shape[:-1], chances.shape[-1] + 1))
    found[..., 0] = 1
    for chance in np.moveaxis(chances, -1, 0)[..., None]:
        found = found * (1 - chance) + np.roll(found, 1, axis=-1) * chance
    return found
