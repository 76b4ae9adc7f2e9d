import re

import pytest

from dashboard.elements import Context, Estimate, Unit
from dashboard.elements.controls import leaves
from dashboard.pages import panels
from dashboard.shell.sync import Place
from engine.core.errors import InputError
from engine.scenario import preset
from engine.scenario.cycle import LgdModel


def edit(context, tab, key, sent=None):
    controls = Place("stress", tab).regions(context)["sidebar"]
    return next(control for control in leaves(controls) if control.key == key).apply(sent)


@pytest.mark.parametrize("text", ["-2; -1.5", "−2 −1,5", "-2, -1.5,", "-2,-1.5"])
def test_pinned_years_are_read_as_meant(text):
    assert edit(Context(preset()), "paths", "cycle.path", text).scenario.cycle.path == (-2, -1.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 1 1 1 1 1", "pins 6 years, but the horizon is 5"), ("-9", "from -8 to 8"), ("1,2,3", "not a number")],
)
def test_bad_pins_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        edit(Context(preset()), "paths", "cycle.path", text)


def test_a_sector_shock_is_added_set_and_removed_with_its_last_sector():
    context = edit(Context(preset("two-sectors")), "shock", "shock.add", "=Sector B")
    context = edit(context, "shock", "shock.by_sector.0.lgd_add", "10%")
    (move,) = context.scenario.shock.by_sector
    assert (move.sectors, move.lgd_add) == (("Sector B",), 0.1)
    assert edit(context, "shock", "shock.by_sector.0.sectors", []).scenario == preset("two-sectors")


def test_defaulters_of_a_very_large_pool_are_typed():
    rows = [{"name": f"Loan {number}", "pd": 0.01, "lgd": 0.5, "rho": 0.1} for number in range(3001)]
    context = Context(preset().with_values({"pool.assets": rows}))
    assert edit(context, "shock", "shock.defaults", "Loan 7; Loan 9").scenario.shock.defaults == ("Loan 7", "Loan 9")
    with pytest.raises(InputError, match="“Loan X”, which is not in the pool"):
        edit(context, "shock", "shock.defaults", "Loan X")


def test_one_case_replaces_another():
    seventh = edit(Context(preset("cycle")), "cases", "stress.case.7")
    assert (seventh.scenario.cycle.lgd.model, seventh.scenario.shock.lgd_add) == ("common", 0.1)
    third = edit(seventh, "cases", "stress.case.3").scenario
    assert (third.cycle.alpha, third.cycle.f0, third.cycle.lgd, third.shock.lgd_add) == (0, None, LgdModel(), 0)


def test_a_negative_persistence_is_flagged_and_used_as_zero():
    context = edit(Context(preset()), "fit", "cycle.history.name", "=own")
    context = edit(context, "fit", "cycle.history", "\n".join(f"{2000 + year} {year % 2 * 4}" for year in range(8)))
    warning = panels("stress")["fit"].view(context).warning
    assert "No default was seen in 4 of these years. Each is taken as 2.00%" in warning
    assert "negative" in warning
    assert edit(context, "fit", "stress.use-cycle").scenario.cycle.alpha == 0


def test_a_reverse_stress_without_an_answer_says_so():
    context = Context(preset("cycle").with_values({"cycle.alpha": 0, "cycle.reverse.lever": "f0"}))
    finding = panels("stress")["reverse"].view(context).finding
    assert finding.startswith("No starting factor takes the hitting probability of Tranche 1 to 50%.")
    with pytest.raises(InputError, match="no answer to apply"):
        edit(context, "reverse", "stress.apply")


def test_one_2008_is_offered_and_a_deal_that_pins_2007_to_2011_is_recognised():
    old = Context(preset().with_values({"cycle.path": [1.82, -0.18, -1.9, 0.14, 0.87]}))
    view = panels("stress")["replays"].view(old)
    assert [row[0] for row in view.blocks[-1].rows if "Financial" in row[0]] == ["2008–09: Financial crisis"]
    assert view.finding.startswith("If 2008–09 happens again")
    assert "pins all of 2007–11" in view.warning
    assert edit(old, "replays", "stress.crisis", "=2008–09").scenario.cycle.path == (-0.18, -1.9)
    assert edit(old, "replays", "stress.crisis", "=").scenario.cycle.path == ()


@pytest.mark.parametrize("tab", ["outlook", "shock", "replays", "reverse", "sensitivities"])
def test_pinned_years_show_no_rating(tab):
    deal = preset().with_values({"cycle.path": [-1, -2], "cycle.reverse.measure": "rating"})
    assert not re.search(r"\b(Aaa|(Aa|A|Baa|Ba|B|Caa)[123])\b", panels("stress")[tab].view(Context(deal)).to_json())


@pytest.mark.parametrize("tab", [tab for tab in panels("stress") if tab != "fit"])
def test_every_figure_of_a_finding_comes_with_its_error(tab, monkeypatch):
    monkeypatch.setattr("dashboard.elements.units.TOLERANCE", -1)  # No error is too small to show.
    monkeypatch.setattr(Unit, "show", lambda _, value: "<estimate>" if isinstance(value, Estimate) else "<bare>")
    finding = panels("stress")[tab].view(Context(preset("cycle").replace(shock={"lgd_add": 0.05}))).finding
    assert set(re.findall("<.*?>", finding)) == {"<estimate>"}, finding
