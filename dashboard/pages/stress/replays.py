"""Past crises played again on this deal."""

from collections.abc import Sequence

from dashboard.charts.colours import SERIES
from dashboard.charts.stress import replay_charts
from dashboard.kit import PERCENT, Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.kit.shared import chosen_tranche, tranche_picker
from dashboard.kit.units import years
from dashboard.kit.view import Cell
from dashboard.pages.stress._shared import ERRORS_NOTE, LIKE_BOND_NOTE, estimate, precision, rating_move
from engine.analyses.replay import CRISES, TrancheReplays, crisis_path, replay
from engine.scenario import Scenario

_NOTES = (
    "A crisis pins the first years to the factor implied by speculative-grade default rates: Moody's for 1930–34, "
    "S&P's for the rest. Later years run on, and years past the horizon are dropped. The pool keeps its own PDs and ρ.",
    "A replay rules out worse years as well as better ones, so it can leave a senior tranche safer than before. "
    "2007–11 opens with a boom and ends in a quick recovery; 2008–09 pins only its bad years, and takes no recovery "
    "for granted.",
)
_COLUMNS = [
    Column("Replay"),
    Column("Hitting probability", PERCENT),
    Column("Expected loss", PERCENT),
    Column("Implied rating"),
    Column("Bond's rating", help="Where the same crisis takes a bond that started with the tranche's rating."),
]


def _pinned_crisis(scenario: Scenario) -> str:
    path = scenario.cycle.path
    return next((key for key in CRISES if path and crisis_path(scenario, key) == path), "")


def controls(context: Context) -> Sequence[Control]:
    def pin(key: str) -> Context:
        return context.with_values({"cycle.path": crisis_path(context.scenario, key) if key else ()})

    choices = {"": "None"} | {key: f"{key}: {crisis.title}" for key, crisis in CRISES.items()}
    binding = Binding("stress.crisis", _pinned_crisis(context.scenario), pin)
    help_text = "Pins the first years to this crisis on every tab of this page."
    return [*tranche_picker(context), Choice("Replay a crisis", binding, choices, help=help_text)]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = replay(scenario, precision=precision(context))
    tranche = result.tranches[focus]
    base = tranche.base
    rows: list[Sequence[Cell]] = [
        (
            f"{key}: {CRISES[key].title}",
            estimate(risk, "hit_probability"),
            estimate(risk, "expected_loss"),
            rating_move(risk.rating, risk.notches),
            rating_move(risk.bond_rating, risk.bond_notches),
        )
        for key, risk in tranche.replays.items()
    ]
    rows.append(
        ("No replay", estimate(base, "hit_probability"), estimate(base, "expected_loss"), base.rating, base.rating)
    )
    title = f"{tranche.name} over {years(scenario.horizon)}; losses are of the tranche"
    table = Table(title, _COLUMNS, rows, colours=SERIES[: len(CRISES)])
    finding = _finding(tranche, _pinned_crisis(scenario))
    return View(finding, [*replay_charts(result, focus), table], notes=[*_NOTES, LIKE_BOND_NOTE, ERRORS_NOTE])


def _finding(tranche: TrancheReplays, pinned: str) -> str:
    key = pinned or max(tranche.replays, key=lambda key: tranche.replays[key].expected_loss)
    risk, base = tranche.replays[key], tranche.base
    opening = f"If {key} happens again," if pinned else f"The worst replay is {key}:"
    milder = " It is safer than in the base, which allows for worse." if risk.expected_loss < base.expected_loss else ""
    return (
        f"{opening} the chance that {tranche.name} is hit goes from "
        f"{PERCENT.show(base.hit_probability)} to {PERCENT.show(risk.hit_probability)}, and its expected loss from "
        f"{PERCENT.show(base.expected_loss)} to {PERCENT.show(risk.expected_loss)}.{milder}"
    )


PANEL = Panel(title="Replays", order=60, view=view, controls=controls, work={"cycle": 2})
