"""The bond-tranche ratio opens on the tranche in focus, unless the deal stores inputs of its own."""

import pytest

import engine
from dashboard.elements import Context
from dashboard.elements.controls import leaves
from dashboard.pages import located
from engine.scenario.diversification import Diversification
from tests.enumeration import inexact_deals
from tests.references import FACTOR, WEIGHT, pd_given
from tests.views import Shown

ADDRESS = "diversification/ratio"
PAPERS_RATIO = 10.16
DEAL = engine.preset()


def control(context, key):
    return next(each for each in leaves(located(ADDRESS).panel.controls(context)) if each.key == key)


def shown(context):
    return Shown(ADDRESS, context.scenario, {"tranche": 2} | dict(context.options))


@pytest.mark.parametrize("focus", range(4))
def test_it_opens_on_the_tranche_in_focus(focus):
    opened = shown(Context(DEAL, {"tranche": focus}))
    assert f"tranches like {DEAL.tranches[focus].name}" in opened.view.finding
    opened.highlights("ratio", engine.tranche_ratios(DEAL).tranches[focus].ratio)


def test_the_papers_case_is_one_click_away_and_leaves_the_deal_alone():
    paper = control(Context(DEAL), "ratio.source").apply("=paper")
    shown(paper).highlights("ratio", PAPERS_RATIO)
    assert paper.scenario == DEAL
    assert control(paper, "ratio.source").apply("=tranche") == Context(DEAL)


@pytest.mark.parametrize("options", [{}, {"ratio.paper": True}])
def test_a_deals_own_inputs_are_shown(options):
    """With independent sectors and equal correlations, the ratio is the square of the LGDs' ratio."""
    own = DEAL.replace(diversification={"omega": 0, "tranche_rho": 0.2, "tranche_lgd": 0.9, "bond_lgd": 0.45})
    shown(Context(own, options)).highlights("ratio", 4)
    assert control(Context(own, options), "ratio.source").binding.value == "own"


def test_an_unattainable_ratio_gives_the_floor_that_stands_in_its_way():
    """Two tranches of different sectors have a correlation of ρω, and their covariance is the floor's variance."""
    terms = {"pd": 0.05, "omega": 0.6, "tranche_rho": 0.8, "tranche_lgd": 0.9, "bond_rho": 0.15, "bond_sectors": 3}
    opened = shown(Context(DEAL.replace(diversification=terms)))
    opened.says(3, 0.9 * (pd_given(0.05, 0.8 * 0.6, FACTOR) ** 2 @ WEIGHT - 0.05**2) ** 0.5)
    opened.captions("", 0.8, 0.15, 0.05)


def test_the_settings_of_other_tabs_are_not_its_inputs():
    context = Context(DEAL.with_values({"diversification.regions": 7}))
    assert control(context, "ratio.source").binding.value == "tranche"
    assert control(context, "ratio.source").apply("=paper").scenario.diversification.regions == 7


def test_an_edit_keeps_the_tranches_other_terms():
    edited = control(Context(DEAL), "diversification.bond_sectors").apply("3")
    inputs, tranche = edited.scenario.diversification, engine.concentration(DEAL).tranches[2]
    assert (inputs.bond_sectors, inputs.bond_rho) == (3, 0.1)
    assert (inputs.tranche_rho, inputs.pd) == pytest.approx((tranche.implied_rho, tranche.pd), rel=1e-3)
    assert control(edited, "ratio.source").apply("=tranche").scenario == DEAL


def test_typing_the_papers_terms_back_does_not_jump_to_the_tranche():
    back = control(Context(DEAL.with_values({"diversification.omega": 0.5})), "diversification.omega").apply("0.05")
    assert back.scenario.diversification == Diversification()
    shown(back).highlights("ratio", PAPERS_RATIO)


def test_a_pool_of_tranches_gives_its_loan_equivalent():
    holder = inexact_deals()["simulated"]
    inputs = control(Context(holder, {"tranche": 0}), "ratio.source").apply("=own").scenario.diversification
    loans = engine.equivalents(holder)
    expected = loans.tranches[0].bond.rho, loans.pool_rho
    assert (inputs.tranche_rho, inputs.bond_rho) == pytest.approx(expected, rel=1e-3)


def test_a_tranche_that_implies_no_correlation_falls_back_to_the_paper_and_says_so():
    opened = shown(Context(DEAL.with_values({"tranches.3.attach": 0.9}), {"tranche": 3}))
    assert "This is the paper's case" in opened.view.warning
    opened.highlights("ratio", PAPERS_RATIO)
