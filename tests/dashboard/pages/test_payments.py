"""Payments, Coverage tests and the workbook's flows, against a deal that is worked by hand."""

import io
import math

import numpy as np
import openpyxl
import pytest

from dashboard.elements import PERCENT, Context, Table
from dashboard.elements.controls import leaves
from dashboard.export.workbook import workbook_bytes
from dashboard.pages import panels
from dashboard.pages.cashflows._priority import cash_in, cash_out
from dashboard.pages.cashflows._shared import LEFT_OUT, deal_with_terms
from dashboard.pages.deals._chapters import contents
from dashboard.shell.sync import Place
from engine.analyses.cashflow.cashflows import cashflows
from engine.cashflow.templates import TEMPLATES
from engine.core.errors import InputError
from engine.scenario import preset
from engine.scenario.cashflows import CashFlows
from tests.engine.cashflow_deals import deal, random_deal
from tests.views import Shown

# 1,000 of two-year loans at 10%. Each year 10% default, and half of that is recovered at once.
# Year 1: interest of 90 pays a fee of 10, A's 30 and B's 16. B's OC is 950/800, so 800 − 950/1.2 cures it.
# Year 2: interest of 81 pays a fee of 9, and 810 + 45 repay the notes.
DEAL = deal(
    [{"count": 10, "notional": 100, "coupon": 0.1}],
    [
        {"name": "B", "attach": 0.2, "detach": 0.4, "coupon": 0.08, "oc_trigger": 1.2, "ic_trigger": 1.1},
        {"name": "Equity", "attach": 0, "detach": 0.2},
        {"name": "A", "attach": 0.4, "detach": 1, "coupon": 0.05, "oc_trigger": 1.3},
    ],
    horizon=2,
    frequency=1,
    cdr=0.1,
    senior_fee=0.01,
)
B, EQUITY, A = range(3)
CURE = 800 - 950 / 1.2
A_LEFT = 600 - CURE - 50
TO_EQUITY = [90 - 10 - 30 - 16 - CURE, 81 - 9 - 0.05 * A_LEFT - 16 + 855 - A_LEFT - 200]


def shown(tab, scenario=DEAL, tranche=A, **options):
    return Shown(f"cashflows/{tab}", scenario, {"tranche": tranche} | {f"payments.{k}": v for k, v in options.items()})


def table(view, word):
    found = next(block for block in view.view.blocks if isinstance(block, Table) and word in block.title)
    return {row[0]: list(row[1:]) for row in found.rows}


def two_year_yield(cost, first, second):
    return (first + math.sqrt(first**2 + 4 * cost * second)) / (2 * cost) - 1


def control(context, key):
    return Place("cashflows", "payments").control(key, context)


def edited(context, *edits):
    for key, sent in edits:
        context = control(context, key).apply(sent)
    return context


def test_the_finding_and_the_charts():
    view = shown("payments")
    view.says(0.1, 0.05, 1 + A_LEFT / 600, 1)
    assert "A is paid in full" in view.view.finding
    for name, cash in {"Interest": [90, 81], "Scheduled": [0, 810], "Recoveries": [50, 45]}.items():
        view.draws(name, "collateral's cash", x=[1, 2], y=cash)
    paid = {"Fees": [10, 9], "^A$": [30 + CURE + 50, 1.05 * A_LEFT], "^B$": [16, 216], "Equity": TO_EQUITY}
    for name, cash in paid.items():
        view.draws(name, "Who gets", y=cash)
    view.captions("collateral's cash", 2, 81 + 855)
    view.draws("^A$", "balances", x=[0, 1, 2], y=[600, A_LEFT, 0])
    view.draws("Performing", "balances", y=[1000, 900, 0])


def test_notionals_that_are_only_weights_are_shown_as_shares():
    view = shown("payments", DEAL.with_values({"pool.assets.0.notional": 1}))
    view.draws("Interest", "collateral's cash", y=[0.09, 0.081])
    assert table(view, "waterfall")["Senior fee"][0] == pytest.approx(0.01)


def test_the_table_of_notes_at_a_price_and_at_a_margin():
    view = shown("payments", DEAL.with_values({f"tranches.{B}.price": 0.9}), margin=0.06)
    yields = np.array([0.05, two_year_yield(180, 16, 216), two_year_yield(200, *TO_EQUITY)])
    equity_value = TO_EQUITY[0] / 1.04 + TO_EQUITY[1] / 1.04**2
    view.lists({"^Yield": yields, "Discount margin": yields - 0.04, "Loss": [0, 0, 1 - equity_value / 200]})
    view.lists({"Par": [600, 200, 200], "window": ["1 to 2", "2", "2"], "life": [1 + A_LEFT / 600, 2, math.nan]})
    view.lists({"Price at 600 bp": [(16 / 1.1 + 216 / 1.21) / 200]}, rows=slice(1, 2))


def test_a_loss_is_named_in_the_finding():
    # At a CDR of 100% half comes back at once, and it first pays the fee and B's interest, which can't be deferred.
    shown("payments", DEAL.with_values({"cashflows.cdr": 1})).says(1, 1 - (500 - 10 - 16) / 1.05 / 600)
    assert (
        "B is paid nothing"
        in shown("payments", DEAL.with_values({"cashflows.cdr": 1, "tranches.0.deferrable": True}), B).view.finding
    )


def test_the_waterfall_of_a_date_lists_its_cure_in_order():
    lines = table(shown("payments"), "waterfall at year 1")
    expected = {
        "Interest collected": [90, ""],
        "Recoveries": ["", 50],
        "Total cash in": [90, 50],
        "Senior fee": [10, ""],
        "A: interest": [30, ""],
        "B: interest": [16, ""],
        "B: cure from interest": [CURE, ""],
        "A: repayment": ["", 50],
        "Equity: what is left": [TO_EQUITY[0], ""],
        "Total cash out": [90, 50],
    }
    assert list(lines) == list(expected)
    assert all(lines[label][:2] == pytest.approx(amounts) for label, amounts in expected.items())
    assert lines["B: cure from interest"][-1] == "OC 118.75% fails at 120%. IC 173.91% passes at 110%. Repays A."
    assert table(shown("payments", period=2), "waterfall at year 2")["B: repayment"][1] == pytest.approx(200)


@pytest.mark.parametrize("seeds", np.arange(200).reshape(4, -1).tolist(), ids=range(4))
def test_on_every_date_each_account_pays_out_what_came_in(seeds):
    for seed in seeds:
        scenario = random_deal(seed)
        result = cashflows(scenario)
        for period in range(len(result.years)):
            lines = cash_in(scenario, result, period), cash_out(scenario, result, period, PERCENT)
            came, went = (np.reshape([line[1:3] for line in part], (-1, 2)).sum(axis=0) for part in lines)
            assert went == pytest.approx(came, abs=1e-9 * result.pool.notional), (seed, period)
            assert all(min(line[1:3]) > -1e-9 for line in lines[1] if "Diverted" not in line.label), (seed, period)


def test_the_grid_gives_the_yield_margin_or_loss_of_the_tranche_in_focus():
    # Without defaults the equity gets 44 a year. At a CPR of 20%, year 2 has 80 − 8 − 20 − 16.
    without_defaults = [two_year_yield(200, 44, 244), two_year_yield(200, 44, 236)]
    grid = table(shown("payments", tranche=EQUITY), "Yield of Equity")
    assert [grid["0%"][0], grid["0%"][2], grid["10%"][0]] == pytest.approx(
        [*without_defaults, two_year_yield(200, *TO_EQUITY)]
    )
    assert table(shown("payments", grid="margin"), "margin of A")["0%"] == pytest.approx([0.01] * 5)
    losses = table(shown("payments", tranche=EQUITY, grid="loss"), "Loss of Equity")
    assert (losses["0%"][0], losses["60%"][0]) == (0, 1)


@pytest.mark.parametrize(("measure", "field"), [("yield", "annual_yield"), ("margin", "discount_margin")])
def test_each_cell_of_the_grid_is_its_own_run_whatever_was_drawn_before(measure, field):
    terms = {"cashflows.base_rate": (0.05,) * 8 + (0.04,) * 12 + (0.01,), "cashflows.call": 3}
    for moved in ({}, {"cashflows.cdr": (0.07,), "cashflows.cpr": (0.33,)}, {"cashflows.recovery": 0.2}):
        scenario = preset("clo-cashflow").with_values(terms | moved)
        grid, ends = table(shown("payments", scenario, tranche=1, grid=measure), "by CDR and CPR"), set()
        for cdr, column in ((0, 0), (0.06, 2), (0.15, 4), (0.2, 1)):
            run = cashflows(scenario.with_values({"cashflows.cdr": (cdr,), "cashflows.cpr": (column / 10,)}))
            ends.add(len(run.years))
            expected = getattr(run.tranches[1], field)
            assert grid[PERCENT.entry(cdr)][column] == pytest.approx(expected, abs=1e-11, nan_ok=True)
        assert len(ends) > 1


def test_coverage_tests_against_their_triggers():
    view = shown("coverage")
    view.says(0.1, 1, 950 / 800, 1.2, CURE)
    assert "the OC test of B fails first" in view.view.finding
    view.draws("^A$", "OC", y=[950 / 600, 855 / A_LEFT])
    view.draws("B trigger", "OC", y=[1.2, 1.2])
    view.draws("First failure", "OC", x=[1], y=[950 / 800])
    view.draws("^B$", r"\(IC", y=[80 / 46, 72 / (0.05 * A_LEFT + 16)])
    lowest = 855 / (A_LEFT + 200)
    assert table(view, "tests")["B OC"] == pytest.approx([1.2, 950 / 800, lowest, lowest - 1.2, 1, 2])


def test_when_nothing_fails_the_finding_names_the_closest_test_or_says_that_there_is_none():
    calm = DEAL.with_values({"cashflows.cdr": 0})
    assert shown("coverage", calm).view.finding.endswith("the OC test of B, by 5.00 points.")
    untested = calm.replace(tranches=[t.replace(oc_trigger=None, ic_trigger=None) for t in calm.tranches])
    assert "no note has a trigger" in shown("coverage", untested).view.finding


@pytest.mark.parametrize("tab", ["payments", "coverage"])
def test_a_deal_without_terms_opens_under_a_template_and_says_so(tab):
    view = panels("cashflows")[tab].view(Context(preset()))
    assert "Plain sequential" in view.warning
    assert LEFT_OUT in view.notes
    assert any("senior fee" in note for note in view.notes)
    assert not shown(tab).view.warning


def test_an_edit_adopts_the_template_but_a_choice_of_view_does_not():
    context = Context(preset())
    after = edited(context, ("cashflows.cpr", 0.1))
    on_screen = deal_with_terms(context).scenario
    assert after.scenario.replace(notes=on_screen.notes) == on_screen.with_values({"cashflows.cpr": 0.1})
    assert "adopted the template “Plain sequential”" in after.notice
    assert "senior fee" in after.scenario.notes[-1]
    looked = edited(context, ("payments.bars", 3), ("payments.grid", "=loss"), ("payments.margin", "200 bp"))
    assert (looked.scenario, looked.notice, looked.options["payments.period"]) == (context.scenario, "", 3)


@pytest.mark.parametrize("key", TEMPLATES)
def test_one_click_adopts_a_template_and_a_second_changes_nothing(key):
    adopted = edited(Context(preset()), (f"cashflows.adopt.{key}", 1))
    assert adopted.scenario.has_cash_flow_terms
    assert TEMPLATES[key] in deal_with_terms(adopted).notes[-1]
    assert edited(adopted, (f"cashflows.template.{key}", 1)).scenario == adopted.scenario


def test_a_fee_that_was_cleared_stays_cleared():
    floating = preset().with_values({f"tranches.{i}.spread": 0.01 for i in range(4)})
    cleared = edited(Context(floating), ("cashflows.senior_fee", "0"))
    assert deal_with_terms(cleared).scenario.cashflows.senior_fee == 0


def test_every_term_has_a_control():
    keys = {c.key for region in Place("cashflows", "payments").regions(Context(DEAL)).values() for c in leaves(region)}
    assert {f"cashflows.{name}" for name in CashFlows.model_fields} <= keys


@pytest.mark.parametrize("text", ["2%; 5,5%; 3%", "2%,5.5%,3%", "0.02\t0,055\t300 bp", "2 %, 5.5 %, 3 %"])
def test_rates_by_year_are_stored_by_period_and_follow_the_frequency(text):
    context = edited(Context(DEAL), ("cashflows.cdr.form", "=yearly"), ("cashflows.cdr.years", text))
    context = edited(context, ("cashflows.frequency", "=2"))
    assert context.scenario.cashflows.cdr == pytest.approx((0.02, 0.02, 0.055, 0.055, 0.03, 0.03))
    assert control(context, "cashflows.cdr.years").binding.value == "2%; 5.5%; 3%"


@pytest.mark.parametrize(("text", "words"), [("2%; 5", "year 2 must be from 0% to 100%"), ("", "Give a rate")])
def test_a_bad_list_is_refused_by_its_year(text, words):
    with pytest.raises(InputError, match=words):
        edited(Context(DEAL), ("cashflows.cdr.form", "=yearly"), ("cashflows.cdr.years", text))


def test_a_standard_curve_keeps_its_speed_at_another_frequency():
    edits = ("cashflows.cpr.form", "=curve"), ("cashflows.cpr.speed", "150"), ("cashflows.frequency", "=12")
    context = edited(Context(DEAL), *edits)
    assert context.scenario.cashflows.cpr[:2] == pytest.approx((0.003, 0.006))
    assert "a CDR of 10% and 150 PSA" in shown("payments", context.scenario).view.finding


def test_terms_that_make_no_sense_are_refused_by_name():
    for key, text, words in [("call", "3", "call"), ("diversion_trigger", "95%", "(?i)diversion.trigger")]:
        with pytest.raises(InputError, match=words):
            edited(Context(DEAL), (f"cashflows.{key}", text))


def sheets(scenario):
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(contents(Context(scenario), []))))
    return {sheet.title: {name: values for name, *values in sheet.iter_cols(values_only=True)} for sheet in book}


def test_the_workbook_has_every_period_as_numbers():
    book = sheets(DEAL)
    by_period, notes = book["Cash flows by period"], book["Notes by period"]
    assert by_period["Defaults"] == pytest.approx([100, 90])
    assert by_period["Paid to Equity"] == pytest.approx(TO_EQUITY)
    assert notes["Tranche"] == ["A", "A", "B", "B", "Equity", "Equity"]
    assert notes["Principal"][:4] == pytest.approx([CURE + 50, A_LEFT, 0, 200])
    assert notes["OC"][2] == pytest.approx(950 / 800)
    assert book["Tranches"]["OC trigger"] == [1.3, 1.2, None]


def test_a_workbook_has_no_flows_without_terms_and_says_why_if_they_cannot_be_run():
    assert "Cash flows by period" not in sheets(preset())
    gapped = sheets(DEAL.with_values({f"tranches.{A}.attach": 0.5}))
    assert any("exactly once" in str(text) for text in gapped["Cash flows by period"])
