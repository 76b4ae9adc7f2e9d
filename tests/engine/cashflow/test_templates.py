import math

import pytest

from engine.analyses.cashflow.cashflows import cashflows
from engine.cashflow.templates import TEMPLATES, suggested_template, with_template
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import Asset, Pool, Scenario, Shock, preset
from engine.scenario.presets import stack

SUGGESTED = {"sample": "sequential", "two-sectors": "sequential", "clo": "clo", "consumer": "consumer"}


def is_sound(deal):
    notes = sorted(cashflows(deal).tranches, key=lambda note: note.attach)[1:]
    return all(n.loss == 0 and math.isnan(n.first_oc_failure) and math.isnan(n.first_ic_failure) for n in notes)


@pytest.mark.parametrize("name", SUGGESTED)
@pytest.mark.parametrize("key", TEMPLATES)
def test_the_base_case_is_sound_or_the_template_says_that_it_is_not(name, key):
    deal, assumed = with_template(preset(name), key)
    assert suggested_template(preset(name)) == SUGGESTED[name]
    assert deal.has_cash_flow_terms
    # An equity of 3.3% can't bear ten years of consumer losses while the pool is reinvested.
    assert is_sound(deal) == ((name, key) != ("consumer", "clo"))
    assert is_sound(deal) != any(sentence.startswith("Even in the base case") for sentence in assumed)
    assert with_template(deal, key).scenario == deal or not is_sound(deal)


@pytest.mark.parametrize("name", ["clo-cashflow", "auto"])
def test_the_presets_with_terms_are_sound(name):
    assert preset(name).has_cash_flow_terms
    assert is_sound(preset(name))
    assert is_sound(with_template(preset(name), suggested_template(preset(name))).scenario)


def test_a_usual_clo_stack_gets_the_triggers_of_its_term_sheet():
    classes = stack(("Sub", "E", "D", "C", "B", "A"), (0.08, 0.115, 0.18, 0.24, 0.37))
    deal = with_template(preset("clo").replace(tranches=classes), "clo").scenario
    assert [t.oc_trigger for t in deal.tranches[2:5]] == pytest.approx([1.0699, 1.1395, 1.2158], abs=0.002)
    assert [t.deferrable for t in deal.tranches] == [False, True, True, True, False, False]
    assert (deal.horizon, deal.cashflows.cdr, deal.cashflows.recovery) == (10, (0.02,), 0.7)


def test_what_the_deal_states_is_kept():
    stated = {"tranches.2.spread": 0.0411, "tranches.3.oc_trigger": 1.07, "cashflows.cpr": (0.05,), "horizon": 12}
    stated |= {"tranches.4.upfront": 0.01, "shock": Shock(pd_multiplier=9)}
    deal = with_template(preset("clo").with_values(stated), "clo").scenario
    assert {path: deal.value_at(path) for path in stated} == stated
    assert deal.pool == preset("clo").pool
    assert deal.tranches[4].spread is None
    assert deal.tranches[4].coupon > 0.04
    assert is_sound(deal.replace(shock=Shock()))


def test_a_longer_horizon_leaves_assets_their_maturity_and_hazard():
    deal, assumed = with_template(preset("sample"), "clo")
    (bonds,) = deal.pool.assets
    assert (bonds.maturity, bonds.pd) == (5, pytest.approx(1 - (1 - 0.0325) ** 2))
    assert any("from 5 to 10 years" in sentence for sentence in assumed)


def test_notes_are_promised_no_more_than_the_pool_earns():
    pool = Pool(assets=[Asset(count=100, pd=0.01, lgd=0.5, rho=0.2, coupon=0.03)])
    deal = with_template(Scenario(pool=pool, tranches=stack("EBA", (0.05, 0.2))), "sequential").scenario
    assert sum(t.size * t.coupon for t in deal.tranches[1:]) == pytest.approx(0.03 - 0.001, abs=0.00025)
    assert is_sound(deal)


def test_a_deal_that_no_waterfall_can_run_is_refused():
    with pytest.raises(NotApplicableError, match="gap"):
        with_template(preset("cycle"), "clo")
    with pytest.raises(NotApplicableError, match="holds tranches"):
        with_template(preset("abs-cdo"), "clo")
    with pytest.raises(InputError, match="Choose from clo, consumer, sequential"):
        with_template(preset(), "rmbs")
