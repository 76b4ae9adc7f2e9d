"""What the report will say."""

from collections.abc import Sequence

from dashboard.elements import Button, Column, Context, Control, MultiChoice, Panel, Row, Table, View
from dashboard.pages.deals._chapters import (
    chosen_chapters,
    contents,
    offered_chapters,
    usual_chapters,
    work_of_chapters,
)


def editors(context: Context) -> Sequence[Control]:
    chosen = chosen_chapters(context)
    is_usual = chosen.value == usual_chapters(context.scenario)
    reset = Button("Back to the usual parts", "report.reset", lambda: chosen.set(None), disabled=is_usual)
    return [
        MultiChoice("Parts, in order", chosen, offered_chapters(), placeholder="Add a tab…"),
        Row([reset]),
    ]


def view(context: Context) -> View:
    found = contents(context, chosen_chapters(context).value)
    rows = [(title, shown.finding or shown.warning) for title, shown in found.chapters]
    parts = "one part" if len(rows) == 1 else f"{len(rows)} parts"
    return View(
        f"The report and the workbook hold {parts}, with the deal's inputs and assumptions.",
        [*found.opening_tables, Table("What they will say", [Column("Part"), Column("Finding")], rows)],
        notes=["Each part is drawn as you left it on its own page. To make a PDF, open the report and print it."],
        warning=found.stress_warning,
    )


PANEL = Panel(
    title="Report",
    view=view,
    editors=editors,
    work=work_of_chapters,
    exports=("deals.report", "deals.workbook"),
)
