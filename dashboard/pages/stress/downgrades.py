"""How far and how suddenly each tranche may be downgraded, beside a bond of its rating."""

from collections.abc import Sequence
from dataclasses import replace

from dashboard.charts.colours import ACCENT, tranche_colours
from dashboard.charts.downgrades import fall_chart, rating_map, rating_name
from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import PERCENT, Column, Context, Panel, Table, View
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, years
from dashboard.elements.view import Cell
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages._parts import counting_losses_only, one_of
from dashboard.pages._reviews import REVIEW_NOTE, review_year, year_control
from dashboard.pages.stress._collateral import COLLATERAL
from dashboard.pages.stress._shared import start_words
from engine.analyses.cycle._rerating import Downgrades, TrancheDowngrades, rerated
from engine.collateral.deal import underlying_exposures
from engine.core.text import counted
from engine.loss.choice import deal_risks
from engine.loss.rerating.rater import require_a_review
from engine.ratings.scales import IDEALISED_LGD, rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, SPECULATIVE_NOTCH, notch_of
from engine.scenario import Scenario

_FALLS = (1, 3, 6)
_FEW_NAMES = 20
_BOND_NOTE = (
    f"The bond has the tranche's rating today, an LGD of {IDEALISED_LGD:.0%} and the pool's average correlation. It "
    "starts right at its rating's limit, and a good rating's later years are riskier than its first, so it slips a "
    "notch easily. Compare the larger falls."
)


def view(context: Context) -> View:
    scenario, focus, year = context.scenario, chosen_tranche(context), int(review_year(context).value)
    require_a_review(scenario)
    found, symbols = rerated(scenario, precision(context), profiles=True), rating_scale(scenario.rating_scale).symbols
    today = [str(risk.rating) for risk in deal_risks(scenario.in_model("cycle").without_foresight())]
    tranche, colour = found[focus], tranche_colours(scenario)[focus]
    falls = [fall for fall in _FALLS if notch_of(tranche.rating) + fall <= DEFAULTED_NOTCH]
    maps = [
        rating_map(tranche, f"Where the rating of {tranche.name} may stand", colour, symbols),
        replace(rating_map(tranche.bond, f"And that of a bond rated {tranche.rating}", ACCENT, symbols), caption=""),
    ]
    return View(
        _finding(scenario, tranche, today[focus], year, falls),
        [*([fall_chart(tranche, year, falls, colour)] if falls else []), *maps, *_tables(scenario, found, today, year)],
        notes=[REVIEW_NOTE, _BOND_NOTE, ERRORS_NOTE],
        warning=_warning(scenario),
    )


def _finding(scenario: Scenario, tranche: TrancheDowngrades, today: str, year: int, falls: list[int]) -> str:
    if not falls:
        return f"{tranche.name} has an implied rating of {today} today, and so has no further to fall."
    own, bond = (PERCENT.of(holder, "fall_probability", year - 1, falls[-1] - 1) for holder in (tranche, tranche.bond))
    finding = (
        f"{start_words(scenario)}, the chance that {tranche.name} stands {counted(falls[-1], 'notch', 'notches')} or "
        f"more below today's {today} after {years(year)} is {own}. For a bond of that rating it is {bond}."
    )
    if scenario.cycle.has_foresight:
        lowest = rating_name(tranche.lowest_rating, rating_scale(scenario.rating_scale).symbols)
        finding += f" On the way, its middle rating gets as low as {lowest}."
    return finding


def _tables(scenario: Scenario, found: tuple[TrancheDowngrades, ...], today: list[str], year: int) -> list[Table]:
    def cells(holder: Downgrades) -> list[Cell]:
        start = notch_of(holder.rating)
        return [
            *(
                measured(holder, "fall_probability", year - 1, fall - 1) if start + fall <= DEFAULTED_NOTCH else None
                for fall in _FALLS
            ),
            measured(holder, "speculative_probability", year - 1) if start < SPECULATIVE_NOTCH else None,
        ]

    heads = [*(f"{counted(fall, 'notch', 'notches')} or more" for fall in _FALLS), "Out of investment grade"]
    columns = [Column("Implied rating today"), *(Column(head, PERCENT) for head in heads)]
    sides: dict[str, Sequence[Downgrades]] = {
        f"Chance that each tranche has fallen after {years(year)}": found,
        "The same for a bond of each tranche's rating": [tranche.bond for tranche in found],
    }
    return [
        without_empty_columns(
            tranche_table(scenario, title, columns, [[r, *cells(h)] for r, h in zip(today, holders, strict=True)])
        )
        for title, holders in sides.items()
    ]


def _warning(scenario: Scenario) -> str:
    names = underlying_exposures(scenario)
    if names.effective_names < _FEW_NAMES and len(names.count) > 1:
        return (
            "With so few names it matters which have defaulted. A review counts only how much has, so these are rough."
        )
    return ""


_TRANCHES = counting_losses_only(Panel(title="Tranches", view=view, controls=year_control, work={"cycle": 12}))
PANEL = one_of("Downgrades", "Ratings of the", "stress.downgrades", {"tranches": _TRANCHES, "collateral": COLLATERAL})
