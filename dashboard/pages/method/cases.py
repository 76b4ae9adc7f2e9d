"""The seven cases of the credit-cycle paper, drawn together."""

from collections.abc import Sequence
from functools import partial

from dashboard.charts.colours import SERIES
from dashboard.charts.cycle import cases_chart
from dashboard.elements import (
    PERCENT,
    Binding,
    Button,
    Column,
    Context,
    Control,
    MultiChoice,
    Panel,
    Row,
    Section,
    Table,
    View,
)
from dashboard.elements.keeping import with_new_deal
from dashboard.elements.labels import percent_columns
from dashboard.elements.model import put_in_force
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import measured, signed, years
from dashboard.pages._cycle_controls import ERRORS_NOTE, cycle_controls, precision
from engine.analyses.cycle.cases import cases
from engine.scenario import preset
from engine.scenario.cases import CASES, with_case

_NOTE = (
    "The cases are those of Donhauser, Hamerle and Plank, “Dynamic Risk of CDOs”, table 2, applied to this deal. Each "
    "sets its own persistence, LGD model and LGD add-on, and fixes no year. Cases 2 and 3 have no given start, "
    "so they allow for a far worse one and are no base for the others."
)


def _drawn(context: Context) -> Binding:
    return context.option("stress.cases", list(CASES), among=CASES)


def controls(context: Context) -> Sequence[Control]:
    def use(number: int) -> Context:
        notice = f"Case {number} is set: {CASES[number].title}."
        return put_in_force(context, with_case(context.scenario, number), notice).going_to("/stress?tab=outlook")

    def open_deal() -> Context:
        return with_new_deal(context, preset("cycle").in_model("cycle"))

    buttons = [Button(f"Case {n}", f"stress.case.{n}", partial(use, n), help=case.title) for n, case in CASES.items()]
    return [
        MultiChoice("Cases drawn", _drawn(context), {number: str(number) for number in CASES}),
        Section("Set the deal to a case", [Row(buttons), Button("Open the paper's deal", "stress.paper", open_deal)]),
        *cycle_controls(context),
    ]


def view(context: Context) -> View:
    scenario, focus, drawn = context.scenario, chosen_tranche(context), _drawn(context).value or list(CASES)
    result = cases(scenario, precision=precision(context))
    tranche = result.tranches[focus]
    chances = {case.case: PERCENT.of(case, "hit_probability", -1) for case in tranche.cases}
    finding = (
        f"With today's economy at {signed(result.f0 or 0)}, the chance that {tranche.name} is hit within "
        f"{years(scenario.horizon)} is {chances[1]} with a fixed LGD and {chances[4]} when recoveries fall with "
        "the economy."
    )
    table = Table(
        f"{tranche.name} over {years(scenario.horizon)}",
        [Column("Case"), *percent_columns("hit_probability"), Column("LGD, of the tranche", PERCENT)],
        [(f"{c.case}. {c.title}", measured(c, "hit_probability", -1), measured(c, "lgd", -1)) for c in tranche.cases],
        colours=SERIES[: len(CASES)],
    )
    charts = [
        cases_chart(tranche, drawn, "hit_probability", "Chance of having been hit", "Probability"),
        cases_chart(tranche, drawn, "lgd", "Loss so far, given a hit", "Loss, of the tranche"),
    ]
    return View(finding, [*charts, table], notes=[_NOTE, ERRORS_NOTE])


PANEL = Panel(title="Paper's cases", view=view, controls=controls, work={"cycle": 2})
