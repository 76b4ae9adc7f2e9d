import re

import pytest

from dashboard.elements import Context, Estimate, Unit
from dashboard.elements.controls import leaves
from dashboard.pages import located, panels
from dashboard.shell.sync import Place
from engine.core.errors import InputError
from engine.scenario import Shock, preset
from engine.scenario.cycle import LgdModel
from engine.scenario.stresses import NamedStress

TWO_SECTORS = Context(preset("two-sectors"))


def edit(context, tab, key, sent=None):
    page, tab, options = located(f"stress/{tab}")
    return Place(page, tab).control(key, context.with_options(options)).apply(sent)


def view(tab, context):
    location = located(f"stress/{tab}")
    return location.panel.view(context.with_options(location.options))


def line(context, index, **cells):
    for cell, sent in cells.items():
        context = edit(context, "shock", f"shock.line.{index}.{cell}", sent)
    return context


def shown_lines(context):
    controls = leaves(Place("stress", "shock").regions(context)["editors"])
    return [control.binding.value for control in controls if control.key.endswith(".what")]


@pytest.mark.parametrize("text", ["-2; -1.5", "−2 −1,5", "-2, -1.5,", "-2,-1.5"])
def test_pinned_years_are_read_as_meant(text):
    assert edit(Context(preset()), "paths", "cycle.path", text).scenario.cycle.path == (-2, -1.5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1 1 1 1 1 1", "fixes 6 years, but the horizon is 5"), ("-9", "from -8 to 8"), ("1,2,3", "not a number")],
)
def test_bad_pins_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        edit(Context(preset()), "paths", "cycle.path", text)


def test_two_sectors_are_downgraded_in_one_edit_and_the_line_is_removed():
    context = line(TWO_SECTORS, 0, whom=["=sector:Sector A", "=sector:Sector B"])
    assert context.scenario.shock == Shock(by_sector=[{"sectors": ["Sector A", "Sector B"], "downgrade": 1}])
    assert line(context, 0, remove=None).scenario == line(context, 0, whom=[]).scenario == TWO_SECTORS.scenario


def test_a_line_keeps_its_place_while_it_is_unfinished_or_changes_nothing():
    context = line(TWO_SECTORS, 0, what="=lgd_add", amount="20%")
    assert context.scenario == TWO_SECTORS.scenario
    context = edit(line(context, 0, whom=["=sector:Sector B"]), "shock", "shock.add")
    context = line(line(context, 1, what="=pd_multiplier", whom=["=pool"]), 0, amount="0")
    assert (shown_lines(context), context.scenario.shock) == (["lgd_add", "pd_multiplier"], Shock(pd_multiplier=2))
    assert shown_lines(context.with_values({"shock": {"rho_add": 0.1}})) == ["rho_add"]


def test_the_whole_pool_and_sectors_take_each_others_place():
    both = ["=pool", "=sector:Sector A"]
    sector = line(line(TWO_SECTORS, 0, whom=["=pool"]), 0, whom=both)
    assert sector.scenario.shock == Shock(by_sector=[{"sectors": ["Sector A"], "downgrade": 1}])
    assert line(sector, 0, whom=both).scenario.shock == Shock(downgrade=1)


def test_a_default_falls_only_on_names():
    assert line(TWO_SECTORS, 0, whom=["=pool"], what="=default").scenario.shock == Shock()
    named = line(TWO_SECTORS, 0, whom=["=name:Sector B bonds"])
    assert named.scenario.shock == Shock(by_name=[{"names": ["Sector B bonds"], "downgrade": 1}])
    assert line(named, 0, what="=default").scenario.shock == Shock(defaults=["Sector B bonds"])


@pytest.mark.parametrize("stored", [[3], [["x", 1, []]], [["downgrade", "1", []]], [["downgrade", 1, [2]]], "text"])
def test_damaged_lines_give_way_to_the_deals_own(stored):
    assert shown_lines(Context(preset().replace(shock={"lgd_add": 0.1}), {"_shock.lines": stored})) == ["lgd_add"]


def test_names_of_a_very_large_pool_are_typed():
    rows = [{"name": f"Loan {number}", "pd": 0.01, "lgd": 0.5, "rho": 0.1} for number in range(3001)]
    context = line(Context(preset().with_values({"pool.assets": rows})), 0, what="=default")
    assert line(context, 0, names="Loan 7; Loan 9").scenario.shock.defaults == ("Loan 7", "Loan 9")
    with pytest.raises(InputError, match="“Loan X”, which is not in the pool"):
        line(context, 0, names="Loan X")


def test_a_scenario_is_kept_replaced_applied_and_removed():
    with pytest.raises(InputError, match="no stress to keep"):
        edit(TWO_SECTORS, "shock", "stresses.keep", "Nothing")
    first = edit(TWO_SECTORS.with_values({"shock.downgrade": 1}), "shock", "stresses.keep", "Bad")
    stressed = edit(first.with_values({"cycle.f0": -1, "cycle.path": [-2]}), "scenarios", "stresses.keep", " Bad ")
    assert stressed.scenario.stresses == (NamedStress(name="Bad", shock=Shock(downgrade=1), f0=-1, path=(-2,)),)
    assert "takes the place" in stressed.notice
    other = TWO_SECTORS.with_values({"stresses": stressed.scenario.stresses, "shock.lgd_add": 0.1})
    assert edit(other, "scenarios", "stresses.apply", "=Bad").scenario == stressed.scenario.in_model("cycle")
    assert edit(other, "scenarios", "stresses.remove", "=Bad").scenario.stresses == ()


def test_a_scenario_outlives_its_sector_and_says_so():
    kept = edit(line(TWO_SECTORS, 0, whom=["=sector:Sector A"]), "shock", "stresses.keep", "A")
    moved = kept.with_scenario(kept.scenario.with_pool(preset().pool))
    assert view("scenarios", moved).warning == "“A” is run without Sector A, which the pool lacks."
    assert "without Sector A" in edit(moved, "scenarios", "stresses.apply", "=A").notice


def test_a_pool_that_the_cycle_cannot_follow_runs_only_the_shocks():
    kept = [{"name": "Bad", "shock": {"downgrade": 1}, "path": [-2]}]
    shown = view("scenarios", Context(preset().with_values({"pool.copula.factor_df": 4, "stresses": kept})))
    assert shown.finding.startswith("“Bad” adds the most loss")
    assert "only the scenarios' shocks are run" in shown.warning


@pytest.mark.parametrize("tab", ["makeup", "assets"])
def test_the_collateral_page_gives_the_expected_loss_in_the_economy_that_is_set(tab):
    pool = {"pool.assets": [{"count": 100, "pd": 0.02, "lgd": 0.5, "rho": 0.25}]}
    deal = preset().with_horizon(1).in_model("cycle").with_values(pool | {"cycle.path": [-2]})
    # 50% × Φ((Φ⁻¹(2%) + 0.5 × 2) / √0.75), where PD × LGD is 1%.
    assert "an expected loss of 5.59%" in panels("collateral")[tab].view(Context(deal)).finding


def test_capital_has_no_marginal_var_when_every_year_is_fixed():
    deal = preset().in_model("cycle").with_values({"cycle.path": [-1] * 5})
    drawn = panels("pricing")["capital"].view(Context(deal))
    assert drawn.finding.endswith("under SEC-IRBA. Every year is fixed, which leaves no economy to vary.")
    assert [stat.label for stat in drawn.stats] == ["The pool under SEC-SA", "The pool under IRB"]
    assert not any("error_y" in trace for trace in drawn.blocks[0].data)


def test_the_hazard_profile_stays_on_its_tab_while_the_fit_is_shown():
    assert any(block.title.startswith("Hazard rate of") for block in view("fit", Context(preset())).blocks)


def test_one_case_replaces_another():
    seventh = edit(Context(preset("cycle")), "cases", "stress.case.7")
    assert (seventh.scenario.cycle.lgd.model, seventh.scenario.shock.lgd_add) == ("common", 0.1)
    third = edit(seventh, "cases", "stress.case.3").scenario
    assert (third.cycle.alpha, third.cycle.f0, third.cycle.lgd, third.shock.lgd_add) == (0, None, LgdModel(), 0)


@pytest.mark.parametrize("key", ["stress.case.1", "stress.paper"])
def test_the_papers_bad_start_takes_the_deal_to_the_cycle(key):
    deal = edit(Context(preset()), "cases", key).scenario
    assert (deal.model, deal.cycle.f0 < 0) == ("cycle", True)


def test_a_negative_persistence_is_flagged_and_used_as_zero():
    context = edit(Context(preset()), "fit", "cycle.history.name", "=own")
    context = edit(context, "fit", "cycle.history", "\n".join(f"{2000 + year} {year % 2 * 4}" for year in range(8)))
    warning = view("fit", context).warning
    assert "No default was seen in 4 of these years. Each is taken as 2.00%" in warning
    assert "negative" in warning
    assert edit(context, "fit", "stress.use-cycle").scenario.cycle.alpha == 0


def test_the_fitted_correlation_reaches_the_names_below_tranches_held():
    used = edit(Context(preset("abs-cdo")), "fit", "stress.use-all")
    (rho,) = {asset.rho for asset in used.scenario.pool.all_assets}
    assert f"a correlation of {rho:g} " in used.notice
    assert rho == pytest.approx(0.08, abs=0.01)  # The plain estimate from S&P's speculative grade is 0.077.


def test_a_reverse_stress_without_an_answer_says_so():
    context = Context(preset("cycle").with_values({"cycle.alpha": 0, "cycle.reverse.lever": "f0"}))
    finding = view("reverse", context).finding
    assert finding.startswith("No starting economy takes the hitting probability of Tranche 1 to 50%.")
    with pytest.raises(InputError, match="no answer to apply"):
        edit(context, "reverse", "stress.apply")


def test_one_2008_is_offered_and_a_deal_that_pins_2007_to_2011_is_recognised():
    old = Context(preset().with_values({"cycle.path": [1.82, -0.18, -1.9, 0.14, 0.87]}))
    shown = view("replays", old)
    assert [row[0] for row in shown.blocks[1].rows if "Financial" in row[0]] == ["2008–09: Financial crisis"]
    assert shown.finding.startswith("If 2008–09 happens again")
    assert "fixes all of 2007–11" in shown.warning
    assert edit(old, "replays", "stress.replay.2008–09").scenario.cycle.path == (-0.18, -1.9)
    assert edit(old, "replays", "stress.replay.end").scenario.cycle.path == ()


@pytest.mark.parametrize("tab", ["outlook", "shock", "reverse", "sensitivities"])
def test_pinned_years_show_no_rating(tab):
    deal = preset().with_values({"model": "cycle", "cycle.path": [-1, -2], "cycle.reverse.measure": "rating"})
    assert not re.search(r"\b(Aaa|(Aa|A|Baa|Ba|B|Caa)[123])\b", view(tab, Context(deal)).to_json())


@pytest.mark.parametrize("tab", [*panels("stress"), "yearly", "sensitivities"])
def test_every_figure_of_a_finding_comes_with_its_error(tab, monkeypatch):
    monkeypatch.setattr("dashboard.elements.units.TOLERANCE", -1)  # No error is too small to show.
    monkeypatch.setattr(Unit, "show", lambda _, value: "<estimate>" if isinstance(value, Estimate) else "<bare>")
    finding = view(
        tab, Context(preset("cycle").replace(model="cycle", shock={"lgd_add": 0.01}), {"tranche": 1})
    ).finding
    assert set(re.findall("<.*?>", finding)) == {"<estimate>"}, finding
