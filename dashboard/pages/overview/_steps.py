"""The steps of the tour. Each has one control, and works on the sample deal's mezzanine tranche."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from dashboard.charts.colours import tranche_colours
from dashboard.charts.cycle import beside_bond_chart
from dashboard.charts.overview import fair_yield_chart, one_economy_chart
from dashboard.charts.ratio import variance_chart
from dashboard.elements import BP, NUMBER, PERCENT, PRICE, TIMES, Chart, Slider, Stat
from dashboard.elements.shared import senior_first
from dashboard.elements.units import one_in, years
from engine.analyses.cycle._risk import base_of
from engine.analyses.cycle.cycle import cycle
from engine.analyses.cycle.outlook import outlook
from engine.analyses.diversification.concentration import concentration
from engine.analyses.diversification.ratio import ratio
from engine.analyses.pricing.pricing import pricing
from engine.analyses.single_period.tranches import tranches
from engine.scenario import preset

_MEZZANINE = 2
_BOND_SECTORS = 3


class Scene(NamedTuple):
    finding: str
    chart: Chart
    stats: list[Stat]


class TourStep(NamedTuple):
    """One step of the tour. Its control has `label` and `slider`, begins at `start` and feeds `scene`."""

    title: str
    label: str
    slider: Slider
    start: float
    scene: Callable[[float], Scene]
    story: tuple[str, ...]
    link: tuple[str, str]


def _colour() -> str:
    return tranche_colours(preset())[_MEZZANINE]


def _held_still(chart: Chart, top: float) -> Chart:
    """An axis that followed the slider would hide the very change that the step is about."""
    return replace(chart, layout=chart.layout | {"yaxis": chart.layout["yaxis"] | {"range": [0, top]}})


def _same_rating(economy: float) -> Scene:
    result = tranches(preset())
    tranche, at = result.tranches[_MEZZANINE], int(abs(result.factor - economy).argmin())
    own, bond = PERCENT.of(tranche, "el_profile", at), PERCENT.show(tranche.rated_bond.el_profile[at])
    when = "an average economy" if result.factor[at] == 0 else "a good economy"
    if result.factor[at] < 0:
        when = f"a {one_in(result.factor_probability[at], '-')} downturn"
    return Scene(
        f"Both are rated {tranche.rating}. In {when} the tranche loses {own} and the bond {bond}.",
        one_economy_chart(result, _MEZZANINE, _colour(), at),
        [
            Stat("The tranche loses", own, f"{PERCENT.of(tranche, 'expected_loss')} over all economies"),
            Stat("The bond loses", bond, f"{PERCENT.show(tranche.rated_bond.expected_loss)} over all economies"),
        ],
    )


def _cycle(start: float) -> Scene:
    deal = preset().with_values({"cycle.f0": start})
    now, usual = (
        cycle(side, precision="quick", profiles="none").tranches[_MEZZANINE] for side in (deal, base_of(deal, preset()))
    )
    pairs = {"tranche": (now, usual), "bond": (now.rated_bond, usual.rated_bond)}
    ratios = outlook(deal, precision="quick").tranches[_MEZZANINE]
    own, bond = (TIMES.of(ratios, name) for name in ("hit_over_base", "bond_pd_over_base"))
    year = "a bad" if start < 0 else "a good" if start > 0 else "an average"
    chart = beside_bond_chart(
        now, "hit_probability", "Chance of having taken a loss, year by year", "Probability", _colour()
    )
    return Scene(
        f"After {year} year, the tranche's chance of a loss within {years(deal.horizon)} is {own} what it is after "
        f"an average one. The bond's is {bond}.",
        _held_still(replace(chart, log=None, caption="Simulated; the bars are one standard error."), 0.35),
        [
            Stat(
                f"The {name}'s chance of a loss",
                PERCENT.of(risk, "hit_probability", -1),
                f"{PERCENT.of(base, 'hit_probability', -1)} after an average year",
            )
            for name, (risk, base) in pairs.items()
        ],
    )


def _price(sharpe: float) -> Scene:
    deal = preset().with_values({"pricing.sharpe": sharpe})
    result, colours = pricing(deal), tranche_colours(deal)
    tranche, sold = result.tranches[_MEZZANINE], senior_first(deal)[:-1]
    return Scene(
        f"By its rating the tranche should pay {BP.of(tranche, 'spread_rating')} a year. Its risk is worth "
        f"{BP.of(tranche, 'spread')}.",
        _held_still(fair_yield_chart([result.tranches[i] for i in sold], [colours[i] for i in sold]), 950),
        [
            Stat("A buyer by rating pays", PRICE.of(tranche, "price_rating"), "per 100"),
            Stat("The tranche is worth", PRICE.of(tranche, "price"), "per 100"),
        ],
    )


def _many_tranches(omega: float) -> Scene:
    deal = preset()
    inputs = concentration(deal).ratio_inputs(_MEZZANINE, deal.diversification)
    result = ratio(deal.replace(diversification=inputs.replace(omega=omega, bond_sectors=_BOND_SECTORS)))
    bonds = f"bonds from {_BOND_SECTORS}"
    return Scene(
        f"It takes tranches from {result.tranche_sectors:,} sectors to be as diversified as {bonds}."
        if result.tranche_sectors
        else f"Tranches from any number of sectors are less diversified than {bonds}.",
        replace(variance_chart(result), title="Risk of a portfolio as it spreads over more sectors"),
        [
            Stat("The tranches' correlation", NUMBER.show(inputs.tranche_rho), "within a sector"),
            Stat("The bonds' correlation", NUMBER.show(inputs.bond_rho), "within a sector"),
        ],
    )


STEPS = (
    TourStep(
        "Same rating, different risk",
        "State of the economy (left is worse)",
        Slider(-4, 2, 0.1),
        -2.3,
        _same_rating,
        (
            "Pool 100 BBB bonds, and take the mezzanine tranche: the slice that bears the pool's losses from 6.5% to "
            "11.5%. Put it beside one bond with the same rating.",
            "A rating measures the average loss. It doesn't say when the loss comes. Pooling removes each borrower's "
            "own luck, so what is left for the tranche is the economy.",
            "Drag the slider. The tranche is safer than the bond in ordinary times, and then falls off a cliff.",
        ),
        ("See this for your deal", "/tranching"),
    ),
    TourStep(
        "The cycle",
        "The year just ended (left is worse)",
        Slider(-2.5, 2, 0.1),
        -2.0,
        _cycle,
        (
            "Bad years tend to follow bad years. A rating averages over the whole cycle, but an investor buys at one "
            "point in it.",
            "Drag the slider from a good year to a bad one. The bond's risk moves a little. The tranche's moves many "
            "times as far, before its rating has changed at all.",
        ),
        ("Stress your deal", "/stress"),
    ),
    TourStep(
        "The price",
        "The market's price of risk (Sharpe ratio)",
        Slider(0, 0.5, 0.01),
        0.4,
        _price,
        (
            "Markets charge extra for losses that come in a recession, when money is scarce. Nearly all of the "
            "tranche's losses come then.",
            "A buyer who goes by the rating misses that and pays too much. The arranger keeps the difference.",
            "Drag the slider to zero. If the economy's risk were free, the rating would be enough.",
        ),
        ("Price your deal", "/pricing"),
    ),
    TourStep(
        "Why holding more tranches doesn't help",
        "How far sectors move together",
        Slider(0, 0.3, 0.01),
        0.05,
        _many_tranches,
        (
            "Holding many bonds cancels their own luck. A tranche has little of that left to cancel, so tranches fail "
            "together.",
            "Spreading them over sectors helps only down to a floor, which the economy sets. Drag the slider: once the "
            "sectors have a little in common, the tranches' floor lies above the bonds' whole risk.",
        ),
        ("Try your own figures", "/diversification"),
    ),
)
