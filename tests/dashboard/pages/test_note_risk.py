"""The notes after the waterfall: the tabs Break-even and Risk, and the pages that lead with them."""

import io

import numpy as np
import openpyxl
import pytest
from scipy.special import ndtri

from dashboard.elements import Context, Estimate, Table
from dashboard.elements.baseline import as_baseline
from dashboard.elements.shared import LOSSES_ONLY
from dashboard.export.workbook import workbook_bytes
from dashboard.jobs.task import Task
from dashboard.pages import located
from dashboard.pages._note_words import protection
from dashboard.pages._strip import STRIP
from dashboard.pages.deals._chapters import contents, usual_chapters
from engine.analyses.cashflow.waterfall import waterfall
from engine.analyses.cycle.cycle import cycle
from engine.analyses.single_period.tranches import tranches
from engine.loss.choice import ONE_IN_100, PROFILE
from engine.loss.rated_bonds import bond_losses
from engine.scenario import Scenario
from tests.browser.driver import number
from tests.references import binomial_tranche, pd_given
from tests.views import Shown, columns, figure, senior_first

_STACK = [
    {"name": "B", "attach": 0.06, "detach": 0.12},
    {"name": "A", "attach": 0.12, "detach": 1},
    {"name": "Equity", "attach": 0, "detach": 0.06},
]
_LOANS = {"count": 50, "pd": 0.1, "lgd": 0.5, "rho": 0.2}
PLAIN = Scenario.from_dict(
    {"horizon": 2, "pool": {"assets": [_LOANS]}, "tranches": _STACK, "cashflows": {"base_rate": 0}}
)
BARE = PLAIN.with_values({"cashflows.cdr": 0.02})
"""It has a term, but no interest, so its notes lose what the tranches do."""
DEAL = BARE.with_values(
    {"pool.assets.0.margin": 0.03, "tranches.0.spread": 0.02, "tranches.0.deferrable": True}
    | {"tranches.0.oc_trigger": 1.05, "tranches.1.spread": 0.01, "tranches.1.ic_trigger": 1.2}
)
B = {"tranche": 0}
LOSS_OF_B = binomial_tranche(50, 0.1, 0.5, 0.2, 0.06, 0.12).expected_loss
RARE = ndtri(0.01)


def notes(deal, **options):
    return waterfall(deal, precision="quick", **options).tranches


def changed(base, deal, **options):
    return as_baseline(Context(base, B | options)).with_scenario(deal)


def drawn(address, context):
    return located(address).panel.view(context)


def table(view, title):
    found = next(block for block in view.blocks if isinstance(block, Table) and title in block.title)
    return {row[0]: dict(zip((column.label for column in found.columns), row, strict=True)) for row in found.rows}


def test_without_interest_a_note_breaks_even_when_the_loss_reaches_it():
    shown = Shown("cashflows/break_even", BARE.with_values({"tranches.0.rating": "B2"}), B)
    cdrs = [1 - np.sqrt(1 - attach / 0.5) for attach in (0.12, 0.06, 0)]
    # The lowest share of defaults that is exceeded with B2's two-year PD, of 11.67%.
    asked = next(k / 50 for k in range(50) if binomial_tranche(50, 0.1, 1, 0.2, k / 50, 1).hit_probability <= 0.1167)
    shown.says(cdrs[1], cdrs[1] / 0.02, 0.02, 0.12, asked, asked - 0.12)
    assert "its agency B2 rating" in shown.view.finding
    assert "a shortfall" in shown.view.finding
    shown.draws("the deal's", y=[0.02, 0.02])
    shown.draws("names' PDs", y=[1 - np.sqrt(0.9)] * 2)
    rows = table(shown.view, "Break-evens").values()
    assert [row["Break-even CDR"] for row in rows] == pytest.approx(cdrs, abs=2e-6)
    assert [row["Break-even default rate"] for row in rows] == pytest.approx([0.24, 0.12, 0], abs=2e-6)
    shown.draws("Break-even CDR", y=[row["Break-even CDR"] for row in rows])


def test_the_deals_cdr_is_the_one_it_suffers_with_a_shock_and_reinvestment():
    deal = DEAL.with_values({"shock.pd_multiplier": 2, "cashflows.cpr": 0.3, "cashflows.reinvest_until": 1})
    Shown("cashflows/break_even", deal, B).draws("the deal's", y=[0.04, 0.04])


def test_a_note_that_never_loses_says_so():
    safe = BARE.with_values({"pool.assets.0.lgd": 0.1})
    shown = Shown("cashflows/break_even", safe, {"tranche": 1})
    assert shown.view.finding.startswith("A has no loss at any default rate. It bears the default of every name")
    assert table(shown.view, "Break-evens")["A"]["Break-even CDR"] == "Never loses"


def test_the_risk_tab_sets_the_note_beside_its_tranche_and_its_bond():
    shown, found = Shown("cashflows/risk", DEAL, B), notes(DEAL)
    note, rare = found[0], binomial_tranche(50, pd_given(0.1, 0.2, RARE), 0.5, 0, 0.06, 0.12).expected_loss
    on_average = (1 - note.expected_loss / LOSS_OF_B, LOSS_OF_B, figure(note, "expected_loss"))
    shown.says(*on_average, 1 - note.loss_1_in_100 / rare, rare, figure(note, "loss_1_in_100"))
    assert "takes away only" in shown.view.finding
    shown.draws("after the waterfall", y=note.el_profile)
    shown.draws("B", "hazard", y=figure(note, "hazard_rate"))
    shown.draws("B OC", y=figure(note, "oc_failure_probability"))
    shown.draws("A IC", y=figure(found[1], "ic_failure_probability"))
    words = {
        "expected_loss": "^Expected",
        "hit_probability": "of a loss",
        "deferral_probability": "defer",
        "wal": "life",
    }
    ranked = senior_first(found, DEAL)
    shown.lists(columns(ranked, **words) | {"^Implied": [each.rating for each in ranked]})
    assert table(shown.view, "without the waterfall")["B"]["EL, losses only"] == pytest.approx(LOSS_OF_B, rel=1e-3)


def test_the_equitys_yields_are_those_of_its_losses():
    one_name = BARE.with_values({"pool.assets.0.count": 1, "cashflows.frequency": 1})
    chart = next(b for b in Shown("cashflows/risk", one_name, B).view.blocks if b.title == "The yield of Equity")
    yields, chances = (np.asarray(chart.data[0][key]) for key in "xy")
    assert (yields[0], chances[0]) == pytest.approx((-0.99, 0.1), abs=0.005)
    assert chances[np.abs(yields) < 0.011].sum() == pytest.approx(0.9, abs=0.005)


def test_a_rated_bond_has_its_ratings_pd_at_the_notes_life():
    pd = (0.0156 + 0.0347) / 2  # Ba2 after one year and after two.
    assert bond_losses(DEAL, ["Ba2"], [1.5]).value[ONE_IN_100, 0] == pytest.approx(0.55 * pd_given(pd, 0.2, RARE))
    over_the_cycle = bond_losses(DEAL.replace(model="cycle"), ["Ba2"], [1.5]).value[PROFILE, 0]
    density = np.exp(-0.5 * np.linspace(-5, 5, 101) ** 2)
    assert np.average(over_the_cycle, weights=density) == pytest.approx(0.55 * pd, rel=0.01)


@pytest.mark.parametrize("index", range(3))
def test_over_the_cycle_the_loss_only_profile_leaves_out_the_interest(index):
    deal = DEAL.with_values({"model": "cycle", "cashflows.base_rate": 0.05})
    expected = cycle(deal, precision="quick", profiles="none").tranches[index].expected_loss[-1]
    profile, density = tranches(deal).tranches[index].el_profile, np.exp(-0.5 * np.linspace(-5, 5, 101) ** 2)
    assert np.average(profile, weights=density) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("average", "rare", "words"),
    [
        ((0.1, 0.02), (0.8, 0.6), ["takes away 80.0% of the loss of D", "only 25.0% of that loss"]),
        ((0.1, 0.05), (0.8, 0.2), ["50.0%", "it takes away 75.0%"]),
        ((0.1, 0.02), (0.5, 0.7), ["80.0%", "it raises that loss from 50.0% to 70.0%"]),
        ((0.01, 0.03), (0.5, 0.4), ["raises the loss of D from 1.00% to 3.00%", "it takes away 20.0%"]),
        (
            (0.1, Estimate(0.09, 0.01)),
            (0.0, 0.0),
            ["no clear difference to the loss of D", "no clear difference to that"],
        ),
        ((0.1, 0.0), None, ["nearly all of the loss of D"]),
    ],
)
def test_the_finding_words_help_harm_and_noise(average, rare, words):
    assert [each for each in words if each not in protection("D", average, rare)] == []


def test_a_replay_has_a_base_that_knows_as_much():
    replayed = DEAL.with_values({"model": "cycle", "cycle.path": [-2]})
    shown = Shown("cashflows/risk", replayed, B)
    own, base = (notes(d, profiles=False)[0] for d in (replayed, replayed.with_values({"cycle.path": [0]})))
    plain = cycle(replayed, precision="quick", profiles="none").tranches[0].expected_loss[-1]
    shown.says(plain, figure(own, "expected_loss"), figure(base, "expected_loss"))
    assert "only the credit cycle sees" in Shown("cashflows/risk", replayed.in_model("single_period"), B).view.notes[0]
    assert "Implied rating" not in table(shown.view, "over the cycle")["B"]
    strip = STRIP.view(changed(DEAL, replayed))
    losses = [number(text) for text in strip.stats[0].value.split(" → ")]
    assert losses == pytest.approx([base.expected_loss, own.expected_loss], rel=0.05)
    assert strip.stats[1][:2] == ("Implied rating after the waterfall, today", notes(DEAL.in_model("cycle"))[0].rating)


@pytest.mark.parametrize("address", ["cashflows/risk", "cashflows/break_even", "overview/glance", "compare/risk"])
@pytest.mark.parametrize(
    "changes",
    [
        {"cycle.path": [-2, -1]},
        {"cycle.f0": -1},
        {"cycle.f0": -1, "cycle.alpha": 1},
        {"cycle.f0": 0, "cycle.lgd.model": "separate", "shock.pd_multiplier": 2},
        {"cycle.macro": {"name": "fed_2025_severely_adverse", "sets_base_rate": True}},
        {"model": "single_period", "cycle.f0": -1, "pool.copula.factor_df": 4},
        {"pool.assets.0.pd": 0},
        {"pool.assets.0.pd": 1},
    ],
    ids=str,
)
def test_it_draws_whatever_is_in_force(address, changes):
    view = drawn(address, changed(DEAL, DEAL.in_model("cycle").with_values(changes)))
    assert "B" in view.finding
    assert not view.warning
    assert "nan" not in view.to_json().lower().replace("finan", "")


def test_every_page_gives_a_note_the_same_rating():
    context, rating = Context(DEAL, B), notes(DEAL)[0].rating
    glance, tranching = drawn("overview/glance", context), drawn("tranching/profiles", context)
    plain = table(tranching, "Tranche measures")["B"]["Implied rating"]
    assert rating != plain
    assert "after the waterfall" in glance.finding
    assert f"implied {rating} rating" in glance.finding
    row = table(glance, "after the waterfall")["B"]
    assert (row["Implied rating"], row["Rating, losses only"]) == (rating, plain)
    assert STRIP.view(context).stats[1][:2] == ("Implied rating after the waterfall", rating)
    assert table(drawn("compare/risk", context), "Side by side")["As entered"]["Implied rating"] == rating


@pytest.mark.parametrize("address", ["tranching/profiles", "stress/outlook"])
def test_a_tab_without_the_waterfall_says_so_only_if_the_deal_has_one(address):
    assert [drawn(address, Context(deal)).blocks[-1] is LOSSES_ONLY for deal in (DEAL, PLAIN)] == [True, False]


def test_a_baseline_without_terms_counts_losses_only_and_says_so():
    context, note = changed(PLAIN, DEAL), notes(DEAL)[0]
    strip = STRIP.view(context)
    losses = [number(text) for text in strip.stats[0].value.split(" → ")]
    assert losses == pytest.approx([LOSS_OF_B, note.expected_loss], rel=0.02)
    assert "counts losses only" in strip.finding
    row = table(drawn("compare/risk", context), "every tranche")["B"]
    assert row["Baseline, losses only"] == pytest.approx(LOSS_OF_B, rel=1e-3)
    assert row["Now"].value == note.expected_loss
    assert "Both count losses only" in STRIP.view(changed(DEAL, PLAIN)).finding


def test_a_new_class_meets_its_slice_and_a_moved_one_its_namesake():
    equity, b, a = (DEAL.tranches[index] for index in (2, 0, 1))
    split = DEAL.replace(tranches=[b.replace(attach=0.08), b.replace(name="C", detach=0.08), a, equity])
    rows = table(drawn("compare/risk", changed(DEAL, split)), "every tranche")
    assert rows["B"]["Baseline"].value == notes(DEAL)[0].expected_loss
    assert rows["B"]["Now"].value < rows["B"]["Baseline"].value
    assert rows["C"]["Baseline"] == rows["C"]["Now"]


def test_a_stack_with_a_gap_falls_back_on_losses_and_says_why():
    context = changed(DEAL, DEAL.with_values({"tranches.0.attach": 0.07}))
    for address in ("overview/glance", "compare/risk"):
        warning = drawn(address, context).warning
        assert "count losses only" in warning
        assert "gap in the stack from 6% to 7%" in warning
    assert STRIP.view(context).finding.count("Losses only") == 1
    mended = STRIP.view(changed(context.scenario, DEAL))
    assert mended.finding.startswith("Baseline, which counts losses only")
    assert mended.stats[1].value.endswith(notes(DEAL)[0].rating)


def test_the_report_and_the_workbook_lead_with_the_notes():
    assert not any(key.startswith("cashflows/") for key in usual_chapters(PLAIN))
    assert [key.startswith("cashflows/") for key in usual_chapters(DEAL)[:5]] == [True] * 4 + [False]
    found = contents(Context(DEAL, B), ["cashflows/risk", "tranching/profiles"])
    assert [view.finding.startswith("Losses only") for _, view in found.chapters] == [False, True]
    summary = list(openpyxl.load_workbook(io.BytesIO(workbook_bytes(found)))["Summary"].values)
    start = next(place for place, row in enumerate(summary) if "after the waterfall" in str(row[0]))
    note = notes(DEAL)[0]
    assert summary[start + 3][:3] == ("B", note.rating, pytest.approx(note.expected_loss))


@pytest.mark.parametrize("place", ["cashflows/risk", "overview/glance", "compare/risk"])
def test_a_large_simulation_goes_to_the_workers(place):
    contexts = [
        Context(DEAL),
        Context(DEAL.with_values({"pool.assets": [_LOANS] * 5000})),
        Context(DEAL, {"stress.precision": "high"}),
    ]
    assert [Task(*place.split("/"), context).is_large for context in contexts] == [False, True, True]
