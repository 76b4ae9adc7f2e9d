"""The steps of the tour. Each has one control, and sets the tranche in focus beside a bond with its implied rating."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dashboard.charts.colours import tranche_colours
from dashboard.charts.overview import after_a_year_chart, fair_yield_chart, funds_chart, one_economy_chart
from dashboard.elements import BP, COUNT, NUMBER, PERCENT, PRICE, Chart, Estimate, Slider, Stat, Unit
from dashboard.elements.units import measured, one_in, value_of, years
from engine.analyses.cycle._risk import at_horizon
from engine.analyses.pricing.pricing import pricing
from engine.analyses.single_period.tranches import tranches
from engine.core import progress
from engine.core.errors import NotApplicableError
from engine.core.estimate import jackknifed
from engine.loss.cycle.bonds import Bonds
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario import Scenario, Shock

_LAST_YEAR = Slider(-2.5, 2, 0.1)
_SHARPE = Slider(0, 0.5, 0.01)


class Scene(NamedTuple):
    finding: str
    chart: Chart
    stats: list[Stat]


class TourStep(NamedTuple):
    """Its control has `label`, `slider` and `unit`, and begins at `start`. `scene` takes a deal, a tranche and that."""

    title: str
    label: str
    slider: Slider
    start: float
    scene: Callable[[Scenario, int, float], Scene]
    story: tuple[str, ...]
    link: tuple[str, str]
    unit: Unit = NUMBER


def _same_rating(deal: Scenario, focus: int, economy: float) -> Scene:
    result = tranches(deal.without_foresight())
    tranche, at = result.tranches[focus], int(abs(result.factor - economy).argmin())
    own, bond = PERCENT.of(tranche, "el_profile", at), PERCENT.of(tranche.rated_bond, "el_profile", at)
    when = "an average economy" if result.factor[at] == 0 else "a good economy"
    if result.factor[at] < 0:
        when = f"a {one_in(result.factor_probability[at], '-')} downturn"
    return Scene(
        f"{tranche.name} has an implied rating of {tranche.rating}. In {when} it loses {own}, and a bond with that "
        f"rating {bond}.",
        one_economy_chart(result, focus, tranche_colours(deal)[focus], at),
        [
            Stat("The tranche loses", own, f"{PERCENT.of(tranche, 'expected_loss')} over all economies"),
            Stat("The bond loses", bond, f"{PERCENT.show(tranche.rated_bond.expected_loss)} over all economies"),
        ],
    )


def _cycle(deal: Scenario, focus: int, last_year: float) -> Scene:
    with progress.stage(0, 0.2):
        tranche = tranches(deal.through_the_cycle()).tranches[focus]
    # The rating already allows for any shock, so the bond doesn't take that again.
    bond = Bonds(deal.replace(shock=Shock()), [min(notch_of(tranche.rating), DEFAULTED_NOTCH - 1)])

    def losses(start: float) -> list[Estimate[float]]:
        run = run_of(deal.without_foresight().with_values({"cycle.f0": start}), "quick")
        sides = ((at_horizon(by_year(run)), focus), (at_horizon(bond.by_year(run)), 0))
        return [jackknifed(side.expected_loss[..., index], side.resolution) for side, index in sides]

    with progress.stage(0.2, 1):
        normal, chosen, worst = progress.each(losses, (0.0, last_year, _LAST_YEAR.low))
    (own, own_before), (like, like_before) = (map(PERCENT.show, pair) for pair in zip(chosen, normal, strict=True))
    year = "a bad" if last_year < 0 else "a good" if last_year > 0 else "an average"
    names, top = [f"{tranche.name} tranche", f"{tranche.rating} bond"], max(map(value_of, worst))
    return Scene(
        f"After {year} year, {tranche.name} is expected to lose {own} within {years(deal.horizon)}, and the "
        f"{tranche.rating} bond {like}.",
        after_a_year_chart(names, normal, chosen, deal.horizon, top),
        [
            Stat("The tranche loses", own, f"{own_before} after an average year"),
            Stat("The bond loses", like, f"{like_before} after an average year"),
        ],
    )


def _price(deal: Scenario, focus: int, sharpe: float) -> Scene:
    tranche, dearest = progress.each(
        lambda value: pricing(deal.with_values({"pricing.sharpe": value})).tranches[focus], (sharpe, _SHARPE.high)
    )
    if not math.isfinite(dearest.spread + dearest.spread_rating):
        raise NotApplicableError(f"{tranche.name} is all but certain to be lost, so no spread would pay for it.")
    return Scene(
        f"By its implied rating {tranche.name} should pay {BP.of(tranche, 'spread_rating')} a year. Its risk is worth "
        f"{BP.of(tranche, 'spread')}.",
        fair_yield_chart(tranche, tranche_colours(deal)[focus], max(dearest.spread, dearest.spread_rating)),
        [
            Stat("A buyer by rating pays", PRICE.of(tranche, "price_rating"), "per 100"),
            Stat("The tranche is worth", PRICE.of(tranche, "price"), "per 100"),
        ],
    )


def _two_funds(deal: Scenario, focus: int, odds: float) -> Scene:
    """Holding ever more of either leaves only its expected loss given the economy."""
    tranche = tranches(deal.without_foresight().replace(confidence=1 - 1 / odds)).tranches[focus]
    own, bond = measured(tranche, "marginal_var"), tranche.rated_bond.marginal_var
    economy = f"a {one_in(1 / odds, '-')} downturn" if odds > 2 else "an average economy"
    funds = {"A fund of bonds": bond, "A fund of tranches": value_of(own)}
    return Scene(
        f"In {economy}, a fund of tranches like {tranche.name} loses {_in_100(value_of(own))} of every 100 invested. "
        f"A fund of bonds with the same rating loses {_in_100(bond)}.",
        funds_chart(funds, f"Two funds with the same rating, after {years(deal.horizon)} of {economy}"),
        [
            Stat("The fund of bonds loses", PERCENT.show(bond), f"rated {tranche.rating}"),
            Stat("The fund of tranches loses", PERCENT.show(own), f"implied {tranche.rating}"),
        ],
    )


def _in_100(loss: float) -> str:
    return str(round(100 * loss) or "less than 1")


STEPS = (
    TourStep(
        "Same rating, different risk",
        "State of the economy (left is worse)",
        Slider(-4, 2, 0.1),
        -2.3,
        _same_rating,
        (
            "A tranche is a slice of a pool: it loses nothing until the slices below it are gone. Put it beside one "
            "bond with the same rating.",
            "A rating measures the average loss, and doesn't say when the loss comes. Pooling removes each borrower's "
            "own luck, so what is left for the tranche is the economy.",
            "Drag the slider. A tranche from the middle of the stack is safe in good times, then falls off a cliff.",
        ),
        ("See every tranche", "/tranching"),
    ),
    TourStep(
        "The cycle",
        "The year just ended (left is worse)",
        _LAST_YEAR,
        -2.0,
        _cycle,
        (
            "Bad years tend to follow bad years. A rating averages over the whole cycle, but an investor buys at one "
            "point in it. This step uses the credit cycle, whichever model the deal has.",
            "Drag the slider from a good year to a bad one. The bond's risk moves a little. That of a tranche "
            "from the middle of the stack moves many times as far, before its rating has changed at all.",
        ),
        ("Stress the deal", "/stress"),
    ),
    TourStep(
        "The price",
        "The market's price of risk (Sharpe ratio)",
        _SHARPE,
        0.4,
        _price,
        (
            "Markets charge extra for losses that come in a recession, when money is scarce. Above the equity, most of "
            "a tranche's losses come then.",
            "A buyer who goes by the rating misses that and pays too much. The arranger keeps the difference.",
            "Drag the slider to zero. If the economy's risk were free, the rating would be enough.",
        ),
        ("Price the deal", "/pricing"),
    ),
    TourStep(
        "Holding many doesn't remove the risk",
        "How rare the downturn is: 1 in",
        Slider(2, 1000, 0.05, log=True),
        100,
        _two_funds,
        (
            "Two funds spread their money as widely as they can. One buys bonds. The other buys tranches like this "
            "one, each from a different pool. Every holding has the same rating.",
            "Spreading cancels each holding's own luck, but not the economy. Bonds fail a few at a time, and tranches "
            "fail together.",
            "Drag the slider from an average economy to a rare downturn.",
        ),
        ("See what diversifying can do", "/diversification"),
        COUNT,
    ),
)
