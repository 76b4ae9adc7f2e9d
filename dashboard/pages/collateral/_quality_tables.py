"""The tables of the quality tests."""

import math

from dashboard.charts.colours import BAD, GOOD, MUTED
from dashboard.charts.tables import without_empty_columns
from dashboard.elements import COUNT, MONEY, NUMBER, PERCENT, Column, Table
from dashboard.elements.quality_words import QUALITY_TESTS
from dashboard.elements.units import Quantity
from dashboard.elements.view import Cell
from engine.analyses.single_period._quality_limits import QualityTest, judged
from engine.analyses.single_period._sp_measures import ObligorLoss
from engine.analyses.single_period.quality import Quality
from engine.scenario import Scenario
from engine.scenario.quality import LIMIT_KEYS

_VERDICTS = {True: ("✓ Pass", GOOD), False: ("✗ Fail", BAD), None: ("", MUTED)}


def tests_table(scenario: Scenario, result: Quality) -> Table:
    columns = [
        Column("Test"),
        Column("Result"),
        Column("This pool", NUMBER),
        Column("Must be"),
        Column("Limit", NUMBER),
        Column("Cushion", NUMBER, "The room left before the limit, in the figure's own unit."),
        Column("Limit is"),
    ]
    rows = [_test_row(scenario, result, test) for test in result.tests]
    caption = "Averages are weighted by par. S&P's figures are indicative, and take its region measure as 1."
    colours = [_VERDICTS[test.passes][1] for test in result.tests]
    return without_empty_columns(Table("The tests", columns, rows, colours=colours, caption=caption))


def _test_row(scenario: Scenario, result: Quality, test: QualityTest) -> list[Cell]:
    words = QUALITY_TESTS[test.name]
    value, limit, cushion = (Quantity(figure, words.unit) for figure in (test.value, test.limit, test.cushion))
    verdict = _VERDICTS[test.passes][0] or (_why_undefined(result, test) if math.isnan(value) else "No limit")
    if math.isnan(limit):
        return [words.title, verdict, value, "", "", "", ""]
    source = "Your own"
    if getattr(scenario.quality, LIMIT_KEYS[test.name]) is None:
        source = "The top class's subordination" if test.name == "sp_obligor_loss_aaa" else "Usual for a CLO"
    return [words.title, verdict, value, "at least" if test.is_minimum else "at most", limit, cushion, source]


def _why_undefined(result: Quality, test: QualityTest) -> str:
    if test.name == "sp_sdr_aaa" and result.run_off:
        return "All in default" if math.isnan(result.sp_warf) else "Too granular a pool"
    return f"No {QUALITY_TESTS[test.name].needs} given"


def obligors_table(result: Quality, has_amounts: bool) -> Table:
    """Par is given in full, since one obligor's is lost in the pool's millions."""
    columns = [Column("Obligor"), Column("Sector"), Column("Rating"), Column("Par", MONEY), Column("Share", PERCENT)]
    rows = [
        [
            obligor.name + (f", each of {obligor.count:,}" if obligor.count > 1 else ""),
            obligor.sector if result.largest_sectors else None,
            obligor.rating + (" (implied)" if obligor.is_implied else ""),
            obligor.weight * result.notional if has_amounts else None,
            obligor.weight,
        ]
        for obligor in result.largest_obligors
    ]
    return without_empty_columns(Table("Largest obligors", columns, rows, span=7 if result.largest_sectors else 12))


def sectors_table(result: Quality) -> Table:
    columns = [Column("Sector"), Column("Share", PERCENT), Column("WARF", COUNT)]
    columns.append(Column("CCC", PERCENT, "The share of the sector that is rated CCC (Caa)."))
    rows = [(sector.name, sector.weight, sector.warf, sector.ccc_share) for sector in result.largest_sectors]
    return Table("Largest sectors", columns, rows, span=5)


def obligor_test_table(scenario: Scenario, result: Quality) -> Table:
    ranked = sorted(scenario.tranches, key=lambda tranche: tranche.attach)

    def row(case: ObligorLoss) -> list[Cell]:
        band = "" if case.rated_at_most == "AAA" else f" rated {case.rated_at_most} or lower"
        struck = f"The {case.obligors} largest" if case.obligors > 1 else "The largest"
        whole = (t.label for t in ranked if judged("sp_obligor_loss_aaa", case.loss, t.attach).passes)
        return [case.rating, struck + band if case.obligors else "Nobody", case.loss, next(whole, "None")]

    return Table(
        "S&P's largest-obligor test, by rating",
        [Column("Rating"), Column("Who defaults"), Column("Loss, of the pool", PERCENT), Column("Lowest class unhurt")],
        [row(case) for case in result.sp_obligor_losses],
        caption="Indicative, at a recovery of 5% and without excess spread. Passing is not enough to earn the rating.",
    )
