"""One answer for each question: every view of every preset gives a tranche the same unstressed figures."""

import re

import pytest

from dashboard.elements import PERCENT, Chart, Context, Table
from dashboard.elements.controls import leaves
from dashboard.elements.labels import MODELS
from dashboard.elements.page import no_controls
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import value_of
from dashboard.pages import MOVED, Location, pages, panels
from dashboard.pages._strip import STRIP
from dashboard.pages.cashflows._shared import deal_with_terms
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
# These are about other pools, other models of this one, or a stress that isn't in force.
_NOT_THIS_DEAL = ("collateral/", "report/Collateral", "tranching/model_risk")
_WHAT_IF_WORDS = ("compare/", "stress/shock", "stress/scenarios", "report/Stress: Scenarios", "tranching/structure")
_SHOW_NOTES = ("overview/glance", "compare/", "strip", "report/cover")
# A stack solved for targets, and the tranches under the Fed's baseline.
_OTHER_DEALS = ("tranching/targets", "stress/macro")
_QUICK = {("sample", "cycle")}
CASES = [
    pytest.param(name, model, marks=[] if (name, model) in _QUICK else pytest.mark.exhaustive)
    for name in PRESET_TITLES
    for model in ("single_period", "cycle")
]


def every_view(context):
    places = [Location(page, tab) for page in pages() for tab in panels(page)]
    for place in [*places, *(moved for key, moved in MOVED.items() if moved.options and key not in _OTHER_DEALS)]:
        if not place.page.startswith(("portfolio", "method", "deals")):
            try:
                yield f"{place.page}/{place.tab}", place.panel.view(context.with_options(place.options))
            except InputError:
                continue
    yield "strip", STRIP.view(context)
    report = contents(context, usual_chapters(context.scenario))
    yield from ((f"report/{title}", view) for title, view in [("cover", report.cover), *report.chapters])


def cells(view, names):
    """Each cell in a tranche's row, by its column's label. Of several cases, only the first is the deal as it is."""
    for table in (block for block in view.blocks if isinstance(block, Table)):
        for row in table.rows[: 1 if table.columns[0].label == "Case" else None]:
            if name := next((cell for cell in row[:4] if isinstance(cell, str) and cell in names), None):
                yield from ((name, column.label, cell) for column, cell in zip(table.columns, row, strict=True))


def claims(place, view, names, focus):
    """What a view says of each tranche: its name, a result's field, the value, and whether that counts losses only."""
    for name, label, cell in cells(view, names):
        if _OWN_RATING.fullmatch(label):
            yield name, "rating", re.split(r"\s", cell)[0], "losses only" in label
        elif label in _OWN_FIGURES and cell is not None:
            yield name, _OWN_FIGURES[label], value_of(cell), "losses only" in label
    for chart in (block for block in view.blocks if isinstance(block, Chart) and block.title == "Capital stack"):
        labels = (trace["text"][0].split(" · ") for trace in chart.data if " · " in trace["text"][0])
        yield from (
            (name, "rating", rating, False) for name, rating in labels if name in names and "structure" not in place
        )
    if not place.startswith(_WHAT_IF_WORDS):
        stats = (stat.value for stat in view.stats if stat.label.startswith("Implied rating"))
        words = re.sub(r"agency \S+|This view needs.*", "", view.finding)
        yield from ((focus, "rating", rating, False) for rating in _RATING.findall(" ".join([words, *stats])))


@pytest.mark.parametrize(("name", "model"), CASES)
def test_each_tranche_has_one_unstressed_rating(name, model):
    """The notes after a waterfall are other claims on the pool, and have one set of figures of their own."""
    deal = preset(name).unstressed().replace(model=model)
    deal = deal.replace(tranches=[tranche.replace(rating=None) for tranche in deal.tranches])
    context, places = Context(deal), set()
    focus = deal.tranches[chosen_tranche(context)].label
    plain = {MODELS[each].lower(): {t.name: t for t in tranches(deal.in_model(each)).tranches} for each in MODELS}
    with_notes = ("cashflows", "report/Cash", *_SHOW_NOTES * deal.has_cash_flow_terms)
    for place, view in every_view(context):
        needs = re.search("This view needs the (single period|credit cycle)(.*)", view.finding)
        own = notes = plain[needs[1] if needs else MODELS[model].lower()]
        if needs:
            assert all(each[focus].rating in needs[2] for each in plain.values()), place
        elif place.startswith(with_notes) and not view.finding.startswith("Losses only"):
            paid = deal_with_terms(context)[0]
            notes = {note.name: note for note in waterfall(paid, precision="quick", profiles=False).tranches}
        for tranche, key, value, losses_only in (
            () if place.startswith(_NOT_THIS_DEAL) else claims(place, view, own, focus)
        ):
            expected = getattr((own if losses_only else notes)[tranche], key)
            assert value == (expected if key == "rating" else pytest.approx(expected, 2e-3, 2e-5)), (
                place,
                tranche,
                key,
            )
            places.add(place)
    assert len(places) >= 10


def press(context, place, key, *value):
    controls = (
        [*place.controls(context), *getattr(place, "editors", no_controls)(context)]
        if place
        else header_controls(context, lambda c: c)
    )
    control = next(each for each in leaves(controls) if each.key == key)
    return control.binding.set(*value) if value else control.action()


def test_a_view_in_the_other_model_shows_both_and_offers_the_switch():
    context, outlook = (
        Context(preset("cycle").with_values({"cycle": {"alpha": 0}}), {"tranche": 1}),
        panels("stress")["outlook"],
    )
    view = outlook.view(context)
    here, there = (tranches(context.scenario.in_model(each)).tranches[1].rating for each in ("cycle", "single_period"))
    assert here != there
    assert view.finding.endswith(
        f"the deal is in the single period: unstressed, Tranche 2 is {here} here and {there} there."
    )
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
