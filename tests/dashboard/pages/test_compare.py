import re

import pytest

from dashboard.elements import Context
from dashboard.elements.baseline import as_baseline
from dashboard.elements.controls import leaves
from dashboard.elements.units import value_of
from dashboard.pages.compare.risk import PANEL
from dashboard.store.deals import Deals
from engine.core.errors import InputError
from engine.scenario import preset
from tests.browser.driver import number
from tests.references import binomial_tranche, pd_given


def view(context, model="single_period"):
    return PANEL.view(context.with_options({"compare.model": model}))


def edited(changes, base=None):
    return as_baseline(Context(base or preset())).with_values(changes)


def tables(context, model="single_period"):
    """The results and the inputs that differ, each by its first column."""
    *_, results, inputs = view(context, model).blocks
    return [{row[0]: list(row[1:]) for row in getattr(table, "rows", ())} for table in (results, inputs)]


def beside(other):
    deals = Deals(f"owner of {other.to_json()}")
    return Context(preset(), {"compare.deals": ["current", f"saved:{deals.library.save(other).id}"]}, deals)


def test_it_opens_with_the_deal_beside_a_stress():
    results, inputs = tables(Context(preset()))
    for case, pd in {"As entered": 0.0325, "PD up by half": 0.04875}.items():
        assert results[case][4:6] == pytest.approx(binomial_tranche(100, pd, 0.6, 0.1, 0.065, 0.115), rel=1e-5)
    assert inputs == {"Shock": ["No shock", "PD ×1.5"]}


def test_a_shocked_deal_opens_beside_itself_unshocked():
    results, _ = tables(Context(preset().replace(shock={"lgd_add": 0.2})))
    assert {case: row[1] for case, row in results.items()} == pytest.approx({"No shock": 0.0195, "As entered": 0.026})


def test_namesakes_are_told_apart_and_tranches_are_matched_by_name():
    other = preset().with_values({"tranches.2.attach": 0.07, "pricing.sharpe": 0.5})
    results, inputs = tables(beside(other.replace(tranches=other.tranches[1:3][::-1])))
    assert [(case[:2], row[2]) for case, row in results.items()] == [("1.", "Mezzanine"), ("2.", "Mezzanine")]
    assert inputs == {
        "Market Sharpe ratio δ": ["0.4", "0.5"],
        "Tranche: Senior": ["11.5% to 100%", None],
        "Tranche: Mezzanine": ["6.5% to 11.5%", "7% to 11.5%"],
        "Tranche: Equity": ["0% to 4%", None],
    }


def test_a_change_too_small_for_the_averages_is_still_listed():
    _, inputs = tables(beside(preset().with_values({"pool.assets.0.pd": 0.032501})))
    assert inputs == {"Rows of the pool": ["1", "1 (1 unlike the first's)"]}


def test_cases_that_are_not_like_for_like_are_flagged():
    context = beside(preset().replace(name="Bare", horizon=3, tranches=[]))
    assert "different horizons" in view(context).warning
    assert "Bare is left out" in view(context, "cycle").warning


def test_too_many_cases_are_refused():
    context = Context(preset(), {"compare.deals": ["current", "preset:cycle", "preset:clo"]})
    stresses = next(c for c in leaves(PANEL.controls(context)) if c.key == "compare.stresses")
    with pytest.raises(InputError, match="9 cases, and the limit is 8"):
        stresses.apply(["=own", "=pd", "=lgd"])


@pytest.mark.parametrize("known", [{"cycle.path": [-0.5, -0.5]}, {"cycle.f0": -0.5}])
def test_a_case_that_knows_more_is_set_beside_a_base_of_its_own(known):
    context = beside(preset().with_values(known | {"name": "Downturn"})).with_values({"model": "cycle"})
    hit = {case: value_of(row[2]) for case, row in tables(context, "cycle")[0].items()}
    assert hit["Downturn: its base"] < hit["Downturn"] < hit[preset().name]
    drawn = view(context, "cycle")
    assert drawn.finding.endswith("in its base.")
    own, base = (number(text) for text in re.findall(r"(?:is|against) ([\d.]+%)", drawn.finding))
    assert [own, base] == pytest.approx([hit["Downturn"], hit["Downturn: its base"]], rel=0.05)
    assert "rules out far worse years" in drawn.warning
    assert not view(Context(preset().with_values(known)), "cycle").warning


def test_a_changed_deal_opens_against_its_baseline_with_every_tranches_difference():
    context = edited({"pool.assets.0.rho": 0.2, "tranches.2.attach": 0.07})
    rows = {row[0]: row[-3:] for row in PANEL.view(context).blocks[0].rows}
    for old, new in zip(preset().tranches, context.scenario.tranches, strict=True):
        before = binomial_tranche(100, 0.0325, 0.6, 0.1, old.attach, old.detach).expected_loss
        after = binomial_tranche(100, 0.0325, 0.6, 0.2, new.attach, new.detach).expected_loss
        assert rows[new.name] == pytest.approx([before, after, after - before], rel=1e-4)
    results, inputs = tables(context)
    assert [results["Baseline"][6], results["Now"][6]] == [None, rows["Mezzanine"][2]]
    assert inputs["Tranche: Mezzanine"] == ["6.5% to 11.5%", "7% to 11.5%"]


def test_over_the_cycle_the_difference_is_at_the_horizon_and_has_both_errors():
    """Through the cycle, the whole pool is expected to lose PD × LGD."""
    whole = preset().with_values({"tranches": [{"attach": 0, "detach": 1}], "simulation.paths": 256})
    _, before, after, change = view(edited({"shock.lgd_add": 0.2}, whole), "cycle").blocks[0].rows[0]
    assert [before.value, after.value, change.value] == pytest.approx([0.0195, 0.026, 0.0065], rel=0.02)
    assert change.error == pytest.approx(before.error + after.error)


def test_a_new_name_alone_is_no_change():
    assert "Baseline" not in tables(edited({"name": "Renamed"}))[0]


def test_new_classes_meet_the_same_slices_of_the_baselines_pool_and_the_inputs_tell_the_stacks_apart():
    context = edited({"tranches": [{"name": "A", "attach": 0.08, "detach": 1}], "shock.lgd_add": 0.1})
    drawn = PANEL.view(context)
    expected = [binomial_tranche(100, 0.0325, lgd, 0.1, 0.08, 1).expected_loss for lgd in (0.6, 0.7)]
    assert drawn.blocks[0].rows[0][-3:-1] == pytest.approx(expected, rel=1e-4)
    assert drawn.notes == ["The baseline lacks A, so it shows the same slices of its own pool."]
    assert tables(context)[1]["Tranche: A"] == [None, "8% to 100%"]


def test_a_replay_is_set_against_as_many_average_years():
    whole = preset().replace(tranches=[{"attach": 0, "detach": 1}], horizon=1)
    context = edited({"cycle.path": [-2], "model": "cycle"}, whole)
    drawn = PANEL.view(context)
    normal, replayed, change = drawn.blocks[0].rows[0][-3:]
    expected = [0.6 * pd_given(0.0325, 0.1, factor) for factor in (0, -2)]
    assert [value_of(normal), value_of(replayed)] == pytest.approx(expected, rel=1e-3)
    assert value_of(change) == pytest.approx(expected[1] - expected[0], rel=1e-3)
    assert (drawn.warning, drawn.notes[0]) == ("", "Like for like, the baseline gets 1 average year.")
    assert "leaves out the economy" in view(context.with_values({"model": "single_period"})).warning


def test_the_baseline_stands_beside_other_deals_without_a_table_by_tranche():
    context = edited({"shock.lgd_add": 0.1}).with_options({"compare.deals": ["baseline", "current", "preset:clo"]})
    assert list(tables(context)[0]) == ["Baseline", "Now", preset("clo").name]
    assert "every tranche" not in view(context).blocks[0].title
