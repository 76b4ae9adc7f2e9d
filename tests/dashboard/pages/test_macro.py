import numpy as np
import pytest

from dashboard.elements import Context, Estimate
from dashboard.elements.controls import leaves
from dashboard.elements.settings import settings
from dashboard.pages.cashflows._rates import assumption_controls
from dashboard.pages.stress._macro import MACRO
from dashboard.store.files import File
from engine import InputError, macro
from tests.views import DEAL, FOCUS, Shown, columns, figure, senior_first

ADVERSE = DEAL.with_values({"cycle.macro": {"name": "fed_2025_severely_adverse"}})


def control(context, key):
    return next(each for each in leaves([*MACRO.controls(context), *MACRO.editors(context)]) if each.key == key)


def edited(context, row, field, text):
    return control(context, "macro.years").apply({"row": row, "field": field, "text": text})


@pytest.mark.parametrize("deal", [DEAL, ADVERSE])
def test_the_view_shows_the_results_figures(deal):
    shown, result = Shown("stress/macro", deal), macro(ADVERSE, precision="quick")
    own, ranked = result.tranches[FOCUS], senior_first(result.tranches)
    assert shown.view.finding.startswith("No macro scenario is in force") == (deal is DEAL)
    shown.says(
        *(figure(side, name) for name in ("hit_probability", "expected_loss") for side in (own.base, own)), 0.463
    )
    shown.draws("Scenario", "Unemployment", x=2024.75 + np.arange(14) / 4)
    shown.draws("Baseline", "spread", y=np.array([11, 12, 13, 15, 15, 16, 17, 16, 18, 18, 18, 18, 18, 18]) / 1000)
    shown.draws("Observed", x=range(1990, 2025), y=result.fit.observed)
    shown.draws("Fitted", y=result.fit.fitted)
    shown.draws("Scenario", "economy", x=[2025, 2026, 2027], y=result.factor)
    reach = 1.6448536 * result.fit.residual_deviation
    shown.draws("Unexplained", y=[*result.factor + reach, *result.factor[::-1] - reach])
    shown.lists(columns(ranked, hit_probability="Hit, stressed", expected_loss="EL, stressed"))
    shown.lists(columns([tranche.base for tranche in ranked], hit_probability="Hit, base", expected_loss="EL, base"))
    shown.lists({"Coefficient": Estimate(result.fit.coefficients, result.fit.coefficients_error)})


def test_a_typed_scenario_starts_from_the_one_in_force_and_is_kept_as_quarters():
    typed = control(control(Context(ADVERSE), "cycle.macro").apply("=typed"), "cycle.macro.sets_base_rate").apply(True)
    longer = edited(control(edited(typed, 2, "base_rate", ""), "macro.add").apply(None), 3, "spread", "1,5%")
    kept = longer.scenario.cycle.macro
    assert kept.unemployment[3::4] == (0.092, 0.095, 0.078, 0.078)
    assert (kept.spread[-5:], kept.base_rate) == ((0.02875, *[0.015] * 4), (0.00525,) * 4 + (0.001,) * 4)
    assert settings(longer.scenario)["cycle.macro.spread"].text.startswith("4.6%, 4.6%")
    assert "averages 0.525%, 0.100% and 0.100%" in assumption_controls(longer)[-1].text
    with pytest.raises(InputError, match="from the first year on"):
        edited(longer, 0, "base_rate", "")
    assert not edited(edited(longer, 1, "base_rate", ""), 0, "base_rate", "").scenario.cycle.sets_base_rate
    assert control(longer, "cycle.macro").apply("=none").scenario == DEAL.through_the_cycle().in_model("cycle")


def test_an_uploads_warning_stays_while_its_scenario_is_in_force():
    table = "Date,Unemployment,Spread\n" + "\n".join(f"2026 Q{q},{4 + q},{q}" for q in (1, 2, 3, 4))
    uploaded = control(Context(DEAL), "macro.upload").action(File("next.csv", table.encode()))
    assert control(uploaded, "cycle.macro").binding.value == "uploaded"
    assert "starts in 2026" in MACRO.view(uploaded).warning
    assert not MACRO.view(control(uploaded, "cycle.macro").apply("=fed_2025_baseline")).warning
