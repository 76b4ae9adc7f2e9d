"""The tables of the quality tests."""

import math

from dashboard.charts.colours import BAD, GOOD, MUTED
from dashboard.charts.tables import tranche_table
from dashboard.elements import COUNT, NUMBER, PERCENT, Column, Table
from dashboard.elements.money import Money
from dashboard.elements.quality_words import QUALITY_TESTS
from dashboard.elements.units import Quantity
from dashboard.elements.view import Cell
from engine.analyses.single_period._quality_limits import QualityTest, judged
from engine.analyses.single_period.quality import Quality
from engine.scenario import Scenario
from engine.scenario.quality import LIMIT_KEYS

_VERDICTS = {True: ("✓ Pass", GOOD), False: ("✗ Fail", BAD), None: ("", MUTED)}


def tests_table(scenario: Scenario, result: Quality) -> Table:
    columns = [
        Column("Test"),
        Column("This pool", NUMBER),
        Column("Must be"),
        Column("Limit", NUMBER),
        Column("Cushion", NUMBER, "The room left before the limit, in the figure's own unit."),
        Column("Result"),
        Column("Limit is"),
    ]
    rows = [_test_row(scenario, result, test) for test in result.tests]
    caption = "Averages are weighted by par. S&P's figures are indicative, and take its region measure as 1."
    return Table("The tests", columns, rows, colours=[_VERDICTS[t.passes][1] for t in result.tests], caption=caption)


def _test_row(scenario: Scenario, result: Quality, test: QualityTest) -> list[Cell]:
    words = QUALITY_TESTS[test.name]
    value, limit, cushion = (Quantity(figure, words.unit) for figure in (test.value, test.limit, test.cushion))
    verdict = _VERDICTS[test.passes][0] or (_why_undefined(result, test) if math.isnan(value) else "No limit")
    if math.isnan(limit):
        return [words.title, value, "", "", "", verdict, ""]
    source = "Your own"
    if getattr(scenario.quality, LIMIT_KEYS[test.name]) is None:
        source = "The top class's subordination" if test.name == "sp_obligor_loss_aaa" else "Usual for a CLO"
    return [words.title, value, "at least" if test.is_minimum else "at most", limit, cushion, verdict, source]


def _why_undefined(result: Quality, test: QualityTest) -> str:
    if test.name == "sp_sdr_aaa" and result.run_off:
        return "All in default" if math.isnan(result.sp_warf) else "Too granular a pool"
    return f"No {QUALITY_TESTS[test.name].needs} given"


def obligors_table(result: Quality, money: Money) -> Table:
    columns = [Column("Obligor"), Column("Sector"), Column("Rating"), *money.columns("Par"), Column("Share", PERCENT)]
    rows = [
        [
            obligor.name + (f", each of {obligor.count:,}" if obligor.count > 1 else ""),
            obligor.sector,
            obligor.rating + (" (implied)" if obligor.is_implied else ""),
            *money.cells(obligor.weight),
            obligor.weight,
        ]
        for obligor in result.largest_obligors
    ]
    return Table("Largest obligors", columns, rows, span=7 if result.largest_sectors else 12)


def sectors_table(result: Quality) -> Table:
    columns = [Column("Sector"), Column("Share", PERCENT), Column("WARF", COUNT)]
    columns.append(Column("CCC", PERCENT, "The share of the sector that is rated CCC (Caa)."))
    rows = [(sector.name, sector.weight, sector.warf, sector.ccc_share) for sector in result.largest_sectors]
    return Table("Largest sectors", columns, rows, span=5)


def obligor_test_table(scenario: Scenario, result: Quality) -> Table:
    """For each class, the best rating whose largest-obligor loss its subordination covers."""

    def row(attach: float) -> list[Cell]:
        for case in result.sp_obligor_losses:
            if attach and (test := judged("sp_obligor_loss_aaa", case.loss, attach)).passes:
                band = "" if case.rated_at_most == "AAA" else f" rated {case.rated_at_most} or lower"
                struck = f"The {case.obligors} largest" if case.obligors > 1 else "The largest"
                return [attach, case.rating, struck + band if case.obligors else "Nobody", case.loss, test.cushion]
        return [attach, "None", "", "", ""]

    columns = [Column("Subordination", PERCENT), Column("Best rating passed"), Column("Who defaults")]
    columns += [Column("Loss, of the pool", PERCENT), Column("Cushion", PERCENT)]
    return tranche_table(
        scenario,
        "S&P's largest-obligor test, by class",
        columns,
        [row(tranche.attach) for tranche in scenario.tranches],
        caption="Indicative: at a recovery of 5%, with no credit for excess spread. It caps a rating, and earns none.",
    )
