"""The Excel workbook: a summary, the inputs, and a sheet for each chapter."""

from typing import Any

import numpy as np

from dashboard.elements import BP, NUMBER, PERCENT, TIMES, Chart, Column, Prose, Table, Unit
from dashboard.elements.settings import settings
from dashboard.elements.units import UNGROUPED
from dashboard.export.contents import Chapter, Contents, assets_table, holdings_table, tranches_table, underlying_tables
from dashboard.export.flows import flow_tables
from dashboard.export.sheets import SheetWriter, Workbook
from engine.core.errors import InputError
from engine.scenario import Scenario

_ERRORS = "An error, like a ± in the text, is one standard error if the figure was simulated, and otherwise a bound."


def workbook_bytes(contents: Contents) -> bytes:
    workbook = Workbook(contents.scenario.name, contents.byline)
    _summary(workbook.sheet("Summary"), contents)
    _inputs(workbook, contents.scenario)
    for chapter in contents.results:
        _chapter(workbook.sheet(chapter.title), chapter)
    if contents.scenario.has_cash_flow_terms:
        _flows(workbook, contents.scenario)
    return workbook.to_bytes()


def _summary(sheet: SheetWriter, contents: Contents) -> None:
    sheet.paragraph(contents.scenario.name, "title")
    sheet.paragraph(contents.byline, "note")
    sheet.paragraph(contents.stress_warning)
    for table in contents.opening_tables:
        sheet.table(table)
    for title, view in contents.chapters:
        sheet.prose(Prose(title, [view.warning, view.finding]))
    sheet.prose(Prose("Errors", [_ERRORS]))
    sheet.prose(Prose("Source and assumptions", contents.scenario.notes))
    sheet.prose(Prose("Limits of the model", contents.limits))


def _inputs(workbook: Workbook, scenario: Scenario) -> None:
    pool, portfolio, horizon = scenario.pool, scenario.portfolio, scenario.horizon
    for table in (assets_table("Pool", pool.assets, horizon), tranches_table(scenario)):
        if table.rows:
            workbook.sheet(table.title).register(table)
    groups = {
        "Holdings": [
            holdings_table("Tranches that the pool holds", pool.holdings),
            *underlying_tables(pool.deals, horizon),
        ],
        "Book": [
            holdings_table("Positions", portfolio.positions),
            assets_table("Bonds", portfolio.bonds, horizon),
            *underlying_tables(portfolio.deals, horizon),
        ],
    }
    for title, tables in groups.items():
        if filled := [table for table in tables if table.rows]:
            sheet = workbook.sheet(title)
            for table in filled:
                sheet.table(table)
    workbook.sheet("Settings").settings(settings(scenario).values())


def _flows(workbook: Workbook, scenario: Scenario) -> None:
    try:
        tables = flow_tables(scenario)
    except InputError as reason:
        workbook.sheet("Cash flows by period").paragraph(f"The deal's cash flows can't be run. {reason}")
        return
    for table in tables:
        workbook.sheet(table.title).register(table)


def _chapter(sheet: SheetWriter, chapter: Chapter) -> None:
    view = chapter.view
    sheet.paragraph(chapter.title, "title")
    for text in (
        view.warning,
        view.finding,
        *(f"{s.label}: {s.value} ({s.detail})".removesuffix(" ()") for s in view.stats),
    ):
        sheet.paragraph(text)
    for block in view.blocks:
        if isinstance(block, Table):
            sheet.table(block)
        elif isinstance(block, Prose):
            sheet.prose(block)
    sheet.gap()
    for note in view.notes:
        sheet.paragraph(note, "note")
    if curves := [table for block in view.blocks if isinstance(block, Chart) and (table := _curves(block))]:
        sheet.end_print("The points of the charts follow. They are left out of a print.")
        for table in curves:
            sheet.table(table)


def _curves(chart: Chart) -> Table | None:
    """The points of a chart's lines, if they all lie over the same numbers."""
    lines = [t for t in chart.data if "lines" in t.get("mode", "") and t.get("name") and "fill" not in t]
    if not lines or any(not np.array_equal(line["x"], lines[0]["x"]) or "yaxis" in line for line in lines):
        return None
    across, up = (chart.layout.get(name, {}) for name in ("xaxis", "yaxis"))
    if not _title(across):  # The lines are marks on a chart of categories.
        return None
    columns = [Column(_title(across), _unit(across)), *(Column(line["name"], _unit(up)) for line in lines)]
    rows = list(zip(lines[0]["x"], *(line["y"] for line in lines), strict=True))
    scale = ", in basis points" if up.get("ticksuffix") == BP.suffix else ""
    return Table(f"{chart.title} ({_title(up)}{scale})", columns, rows)


def _title(axis: dict[str, Any]) -> str:
    return axis.get("title", {}).get("text", "")


def _unit(axis: dict[str, Any]) -> Unit:
    return next((unit for unit in (PERCENT, TIMES, UNGROUPED) if unit.axis_format == axis.get("tickformat")), NUMBER)
