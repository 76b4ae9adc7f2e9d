import pytest

from dashboard.elements import Context
from dashboard.elements.controls import leaves
from dashboard.pages import pages, panels
from dashboard.store.deals import Deals
from engine.core.errors import InputError
from engine.scenario import preset
from tests.references import binomial_tranche


def tables(context, tab="risk"):
    """The results and the inputs that differ, each by its first column."""
    *_, results, inputs = panels("compare")[tab].view(context).blocks
    return [{row[0]: list(row[1:]) for row in getattr(table, "rows", ())} for table in (results, inputs)]


def beside(other):
    deals = Deals(f"owner of {other.to_json()}")
    return Context(preset(), {"compare.deals": ["current", f"saved:{deals.library.save(other).id}"]}, deals)


def test_it_opens_with_the_deal_beside_a_stress():
    results, inputs = tables(Context(preset()))
    for case, pd in {"As it is": 0.0325, "PD up by half": 0.04875}.items():
        assert results[case][4:6] == pytest.approx(binomial_tranche(100, pd, 0.6, 0.1, 0.065, 0.115), rel=1e-5)
    assert inputs == {"Shock": ["No shock", "PD ×1.5"]}


def test_a_shocked_deal_opens_beside_itself_unshocked():
    results, _ = tables(Context(preset().replace(shock={"lgd_add": 0.2})))
    assert {case: row[1] for case, row in results.items()} == pytest.approx({"No shock": 0.0195, "As it is": 0.026})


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
    assert "different horizons" in panels("compare")["risk"].view(context).warning
    assert "Bare is left out" in panels("compare")["cycle"].view(context).warning


def test_too_many_cases_are_refused():
    context = Context(preset(), {"compare.deals": ["current", "preset:cycle", "preset:clo"]})
    stresses = next(c for c in leaves(pages()["compare"].controls(context)) if c.key == "compare.stresses")
    with pytest.raises(InputError, match="9 cases, and the limit is 8"):
        stresses.apply(["=own", "=pd", "=lgd"])


@pytest.mark.parametrize("known", [{"cycle.path": [-0.5, -0.5]}, {"cycle.f0": -0.5}])
def test_a_case_that_knows_more_is_set_beside_a_base_of_its_own(known):
    context = beside(preset().with_values(known | {"name": "Downturn"}))
    hit = {case: row[2].value for case, row in tables(context, "cycle")[0].items()}
    assert hit["Downturn: its base"] < hit["Downturn"] < hit[preset().name]
    view = panels("compare")["cycle"].view(context)
    assert view.finding.endswith("in its base.")
    assert "rules out far worse years" in view.warning
    assert not panels("compare")["cycle"].view(Context(preset().with_values(known))).warning
