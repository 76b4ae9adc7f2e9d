"""One answer for each question: every view of every preset gives a tranche the same unstressed figures."""

import re

import pytest

from dashboard.elements import PERCENT, Chart, Context, Table
from dashboard.elements.controls import leaves
from dashboard.elements.page import no_controls
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import value_of
from dashboard.pages import MOVED, Location, pages, panels
from dashboard.pages._strip import STRIP
from dashboard.pages.deals._chapters import contents, usual_chapters
from dashboard.shell.header import header_controls
from engine import InputError, preset, tranches, waterfall
from engine.analyses.cycle.replay import crisis_path
from engine.ratings.symbols import MOODYS_SYMBOLS
from engine.scenario.presets import PRESET_TITLES

_RATING = re.compile(rf"(?<![\w.])({'|'.join(MOODYS_SYMBOLS[:-2])})\b")
_OWN_RATING = re.compile(r"implied rating( today)?|rating, (losses only|implied unless given)|today", re.IGNORECASE)
_OWN_FIGURES = {
    "Hitting probability": "hit_probability",
    "Hit, base": "hit_probability",
    "Through the cycle": "hit_probability",
    "Expected loss": "expected_loss",
    "EL, losses only": "expected_loss",
}
# These are about other pools, other models of this pool, or what a stress would do.
_ELSEWHERE = ("portfolio/", "method/", "collateral/", "deals/", "tranching/model_risk", "compare/", "stress/shock")
_QUICK = {("sample", "cycle"), ("sample", "single_period")}
CASES = [
    pytest.param(name, model, marks=[] if (name, model) in _QUICK else pytest.mark.exhaustive)
    for name in PRESET_TITLES
    for model in ("single_period", "cycle")
]


def every_view(context):
    places = [Location(page, tab) for page in pages() for tab in panels(page)]
    for place in [*places, *(moved for moved in MOVED.values() if moved.options)]:
        if not place.page.startswith(("portfolio", "method", "deals")):
            try:
                yield f"{place.page}/{place.tab}", place.panel.view(context.with_options(place.options))
            except InputError:
                continue
    yield "strip", STRIP.view(context)
    report = contents(context, usual_chapters(context.scenario))
    yield from ((f"report/{title}", view) for title, view in [("cover", report.cover), *report.chapters])


def cells(view, names):
    """Each cell in a tranche's row, with its table and column."""
    for table in (block for block in view.blocks if isinstance(block, Table)):
        for row in table.rows:
            name = next((cell for cell in row[:4] if isinstance(cell, str) and cell in names), None)
            yield from ((table, name, column, cell) for column, cell in zip(table.columns, row, strict=True) if name)


@pytest.mark.parametrize(("name", "model"), CASES)
def test_each_tranche_has_one_unstressed_rating(name, model):
    deal = preset(name).unstressed().replace(model=model)
    context, seen = Context(deal), 0
    by_model = {
        each: {t.name: t for t in tranches(deal.in_model(each)).tranches} for each in ("single_period", "cycle")
    }
    notes = (
        {n.name: n for n in waterfall(deal, precision="quick", profiles=False).tranches}
        if deal.has_cash_flow_terms
        else {}
    )
    focus = deal.tranches[chosen_tranche(context)].label
    for place, view in every_view(context):
        needs = re.search("This view needs the (single period|credit cycle)", view.finding)
        own = by_model[model if not needs else "cycle" if "cycle" in needs[1] else "single_period"]
        has_notes = bool(notes) and place.startswith(
            ("overview/glance", "cashflows", "compare", "strip", "report/c", "report/Cash")
        )
        if needs:
            assert all(by_model[each][focus].rating in view.finding.split("This view needs")[1] for each in by_model)
        for table, tranche, column, cell in cells(view, own):
            source = notes if has_notes and "losses only" not in column.label else own
            if place.startswith(_ELSEWHERE[:-2]) or (
                place.startswith("compare") and table.rows[0][0] not in (*own, "As entered")
            ):
                continue
            if place.startswith("compare") and "Case" in table.columns[0].label:
                cell = table.rows[0][table.columns.index(column)]
            if _OWN_RATING.fullmatch(column.label) and not (
                "unless given" in column.label and any(t.rating for t in deal.tranches)
            ):
                assert re.split(r"\s", cell)[0] == source[tranche].rating, (place, table.title, tranche)
                seen += 1
            elif (key := _OWN_FIGURES.get(column.label)) and cell is not None and place != "tranching/structure":
                expected = getattr(source[tranche], key)
                assert value_of(cell) == pytest.approx(expected, rel=2e-3, abs=2e-5), (place, table.title, tranche)
        for chart in (block for block in view.blocks if isinstance(block, Chart) and block.title == "Capital stack"):
            for tranche, rating in (trace["text"][0].split(" · ") for trace in chart.data):
                assert rating == (notes if has_notes else own)[tranche].rating, (place, tranche)
        if not place.startswith(
            (
                *_ELSEWHERE,
                "stress/scenarios",
                "report/Stress: Scen",
                "report/Coll",
                "tranching/structure",
                "pricing/capital",
            )
        ):
            said = " ".join(
                [
                    view.finding.split("This view needs")[0],
                    *(s.value for s in view.stats if "mplied rating" in s.label and "Their" not in s.label),
                ]
            )
            allowed = {(notes if has_notes else own)[focus].rating, *(t.rating for t in deal.tranches if t.rating)}
            assert set(_RATING.findall(said)) <= allowed, (place, said)
    assert seen >= 3 * len(deal.tranches)


def press(context, place, key, *value):
    controls = (
        [*place.controls(context), *getattr(place, "editors", no_controls)(context)]
        if place
        else header_controls(context, lambda c: c)
    )
    control = next(each for each in leaves(controls) if each.key == key)
    return control.binding.set(*value) if value else control.action()


def test_a_view_in_the_other_model_shows_both_and_offers_the_switch():
    context, outlook = Context(preset()), panels("stress")["outlook"]
    view = outlook.view(context)
    assert view.finding.endswith("the deal is in the single period: unstressed, Mezzanine is Baa3 here and Baa2 there.")
    assert view.blocks[-1].title == "The two models, unstressed"
    switched = press(context, outlook, "model.switch")
    assert switched.scenario.model == "cycle"
    assert "This view needs" not in outlook.view(switched).finding
    assert "This view needs the single period" in panels("tranching")["drivers"].view(switched).finding


def test_a_replay_holds_on_every_page_and_shows_the_rating_on_the_way():
    scenarios = panels("stress")["scenarios"]
    replayed = press(Context(preset()), scenarios, "stress.replay.2008–09")
    assert (replayed.scenario.model, replayed.scenario.cycle.path) == ("cycle", crisis_path(preset(), "2008–09"))
    assert "now the credit cycle" in replayed.notice
    ways = next(b for b in scenarios.view(replayed).blocks if b.title.endswith("at each year's end"))
    row = next(row for row in ways.rows if row[0].startswith("2008–09"))
    assert row[1] == "Baa3"
    assert row[-1] == max(row[1:-1], key=MOODYS_SYMBOLS.index) != "Baa3"
    assert STRIP.view(replayed).stats[-1].value == row[-1]


def test_a_macro_scenario_is_a_stress_like_any_other():
    context = Context(preset().with_values({"cycle.f0": -1}), {"stress.scenarios": "macro"})
    stressed = press(context, panels("stress")["scenarios"], "cycle.macro", "fed_2025_severely_adverse")
    deal = stressed.scenario
    assert (deal.model, deal.cycle.f0) == ("cycle", None)
    badge = next(each for each in leaves(header_controls(stressed, lambda c: c)) if each.key == "header.stresses")
    assert "severely adverse" in badge.text
    table = next(block for block in contents(stressed, []).cover.blocks if isinstance(block, Table))
    base, adverse = table.rows
    assert (base[0], adverse[0]) == ("Base: the Fed's 2025 baseline scenario", "Fed severely adverse, 2025")
    assert PERCENT.show(value_of(adverse[2])) == PERCENT.show(tranches(deal).tranches[2].expected_loss)
    assert press(stressed, None, "header.unstress").scenario.cycle == preset().cycle


def test_heavy_tails_and_the_cycle_exclude_each_other():
    heavy = press(Context(preset().replace(model="cycle")), pages()["tranching"], "pool.copula.factor_df", 4)
    assert heavy.scenario.model == "single_period"
    with pytest.raises(InputError, match="Gaussian"):
        press(heavy, None, "model", "cycle")
