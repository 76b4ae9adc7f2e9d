"""Past crises played again on this deal."""

from collections.abc import Sequence

from dashboard.charts.colours import SERIES
from dashboard.charts.stress import replay_charts
from dashboard.elements import Binding, Choice, Column, Context, Control, Panel, Table, View
from dashboard.elements.shared import chosen_tranche, tranche_picker
from dashboard.elements.units import measured, years
from dashboard.pages._cycle_controls import ERRORS_NOTE, precision
from dashboard.pages.stress._shared import CHANGE_COLUMN, MOVE_COLUMNS, PINNED_NOTE, move_cells, move_words
from engine.analyses.cycle.replay import ALIASES, CRISES, TrancheReplays, crisis_factors, crisis_path, replay
from engine.scenario import Scenario

_OFFERED = {key: f"{key}: {crisis.title}" for key, crisis in CRISES.items() if key not in ALIASES}
_OTHER = "other"
_NOTE = (
    "A crisis pins the first years to the factor implied by speculative-grade default rates, from its first bad year "
    "to its last: Moody's for 1930–34, S&P's for the rest. Later years run on, and years past the horizon are dropped. "
    "The pool keeps its own PDs and ρ. A short crisis leaves more years open, so compare each with its own base."
)


def _pinned_crisis(scenario: Scenario) -> str:
    """The key of the crisis that the deal pins, if it pins one."""
    return next((key for key in _OFFERED if crisis_path(scenario, key) == scenario.cycle.path), "")


def _pinned_alias(scenario: Scenario) -> str:
    """Likewise for a deal or a link that pins all the years of an alias, the good ones too."""
    return next((key for key in ALIASES if crisis_factors(key)[: scenario.horizon] == scenario.cycle.path), "")


def controls(context: Context) -> Sequence[Control]:
    scenario = context.scenario

    def pin(key: str) -> Context:
        return (
            context if key == _OTHER else context.with_values({"cycle.path": crisis_path(scenario, key) if key else ()})
        )

    chosen = _pinned_crisis(scenario) or (_OTHER if scenario.cycle.path else "")
    choices = {"": "None"} | _OFFERED | ({_OTHER: "Other pinned years"} if chosen == _OTHER else {})
    help_text = "Pins the first years to this crisis on every tab of this page."
    crisis = Choice("Replay a crisis", Binding("stress.crisis", chosen, pin), choices, help=help_text)
    return [*tranche_picker(context), crisis]


def view(context: Context) -> View:
    scenario, focus = context.scenario, chosen_tranche(context)
    result = replay(scenario, precision=precision(context))
    tranche, alias = result.tranches[focus], _pinned_alias(scenario)
    replays = {title: tranche.replays[key] for key, title in _OFFERED.items()}
    table = Table(
        f"{tranche.name} over {years(scenario.horizon)}; losses are of the tranche",
        [Column("Replay"), *MOVE_COLUMNS, CHANGE_COLUMN],
        [(title, *move_cells(r.base, r), measured(r, "expected_loss_change")) for title, r in replays.items()],
        colours=SERIES[: len(replays)],
    )
    return View(
        _finding(tranche, ALIASES.get(alias) or _pinned_crisis(scenario)),
        [*replay_charts(result, focus, list(_OFFERED)), table],
        notes=[PINNED_NOTE, _NOTE, ERRORS_NOTE],
        warning=alias
        and f"The deal pins all of {alias}, good years included, and the other tabs follow that. This tab replays only "
        f"the bad years: choose {ALIASES[alias]} to pin those.",
    )


def _finding(tranche: TrancheReplays, pinned: str) -> str:
    key = pinned or max(_OFFERED, key=lambda key: tranche.replays[key].expected_loss_change)
    risk = tranche.replays[key]
    opening = (
        f"If {key} happens again in place of average years,"
        if pinned
        else f"{key} adds the most loss. Against average years,"
    )
    if not pinned and risk.expected_loss_change <= 0:
        return f"No replay adds any loss to {tranche.name} that can be measured."
    return f"{opening} it takes {move_words(tranche.name, risk.base, risk)}."


PANEL = Panel(title="Replays", view=view, controls=controls, work={"cycle": 2})
