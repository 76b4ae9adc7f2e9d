"""The pool against the limits of an indenture, and when it is repaid."""

import math
from collections.abc import Sequence

from dashboard.charts.run_off import ladder_chart, run_off_chart
from dashboard.elements import PERCENT, Chart, Context, Control, Hint, Number, Panel, Section, Switch, Table, View
from dashboard.elements.money import money_of
from dashboard.elements.quality_words import QUALITY_TESTS
from dashboard.elements.units import NUMBER
from dashboard.pages.collateral._quality_tables import obligor_test_table, obligors_table, sectors_table, tests_table
from engine.analyses.single_period._quality_limits import QualityTest, has_usual_limits, limits_in_force
from engine.analyses.single_period.quality import Quality, quality
from engine.core.text import counted, listed
from engine.scenario import Scenario
from engine.scenario.quality import LIMIT_KEYS, limit_range


def controls(context: Context) -> Sequence[Control]:
    limits = limits_in_force(context.scenario)

    def limit(name: str) -> Number:
        words, binding = QUALITY_TESTS[name], context.at(f"quality.{LIMIT_KEYS[name]}")
        in_force = binding._replace(value=limits.get(name))
        return Number(words.limit, in_force, words.unit, *limit_range(name), blank="No limit")

    usual = context.at("quality.usual_limits")._replace(value=has_usual_limits(context.scenario))
    explained = "Round figures for a CLO of syndicated loans, for each test that has no limit of your own."
    hint = Hint("Clear a box to drop your own limit.", "quality.hint")
    return [Section("Limits", [Switch("Usual CLO limits", usual, help=explained), *map(limit, LIMIT_KEYS), hint])]


def view(context: Context) -> View:
    scenario, result = context.scenario, quality(context.scenario)
    blocks: list[Chart | Table] = [tests_table(scenario, result)]
    if result.run_off:
        blocks += [ladder_chart(result.run_off), run_off_chart(result.run_off, scenario.horizon)]
    blocks.append(obligors_table(result, money_of(scenario).real))
    if result.largest_sectors:
        blocks.append(sectors_table(result))
    if scenario.tranches and any(t.name == "sp_obligor_loss_aaa" and t.passes is not None for t in result.tests):
        blocks.append(obligor_test_table(scenario, result))
    return View(_finding(result), blocks, warning=_warning(result, scenario), notes=_notes(result))


def _finding(result: Quality) -> str:
    tests = sorted((test for test in result.tests if test.passes is not None), key=_room)
    if not tests:
        return _without_limits(result)
    failed, closest = [QUALITY_TESTS[test.name].short for test in tests if not test.passes], tests[0]
    words = QUALITY_TESTS[closest.name]
    bound = "minimum" if closest.is_minimum else "maximum"
    against = f"{words.unit.show(closest.value)} against a {bound} of {words.unit.show(closest.limit)}"
    if len(tests) == 1:
        return f"The pool {'fails' if failed else 'passes'} its one test: {words.short} is {against}."
    if not failed:
        return f"The pool passes all {len(tests)} tests. The closest is {words.short}, at {against}."
    fails = f"The pool fails {len(failed)} of {len(tests)} tests"
    if len(failed) == 1:
        return f"{fails}: {words.short} is {against}."
    return f"{fails}: {listed(failed)}. Furthest out is {words.short}, at {against}."


def _room(test: QualityTest) -> float:
    """The cushion as a share of the limit, so that tests in different units can be ranked."""
    return test.cushion / (test.limit or 1e-12)


def _without_limits(result: Quality) -> str:
    life = f", an average life of {NUMBER.show(result.wal)} years" if result.run_off else ""
    return (
        f"The pool has {counted(result.obligors, 'obligor')}{life} and a recovery of {PERCENT.show(result.recovery)}. "
        "No limit applies to its figures, so nothing passes or fails."
    )


def _warning(result: Quality, scenario: Scenario) -> str:
    """What would make a figure mislead."""
    sentences = []
    if result.held_share:
        sentences.append(
            f"{PERCENT.show(result.held_share)} of this pool is tranches of other deals. "
            "This tab leaves them out, and its shares are of the rest."
        )
    if result.defaulted_share:
        sentences.append(f"{PERCENT.show(result.defaulted_share)} of par is in default, and so not in the CCC share.")
    if result.run_off and result.undated_share:
        due = f"counts as due at the horizon, in year {scenario.horizon}"
        sentences.append(f"{PERCENT.show(result.undated_share)} of par has no maturity, and {due}.")
    if result.unpriced_share and not math.isnan(result.was):
        sentences.append(f"{PERCENT.show(result.unpriced_share)} of par has no coupon or margin, and is 0 in the WAS.")
    return " ".join(sentences)


def _notes(result: Quality) -> list[str]:
    notes = {
        "No asset has a maturity, so there is no maturity ladder or run-off.": not result.run_off,
        "No asset has a sector, so the diversity score takes them all as one.": not result.largest_sectors,
    }
    return [note for note, applies in notes.items() if applies]


PANEL = Panel(title="Quality tests", view=view, controls=controls, page_controls=False)
