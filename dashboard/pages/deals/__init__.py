"""Keep deals, and take them away as files."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import Button, Context, Control, Hint, Page, Section, Upload
from dashboard.elements.keeping import with_new_deal
from dashboard.export.names import file_name
from dashboard.store.files import File
from engine.core.errors import InputError
from engine.scenario import Scenario


def controls(context: Context) -> Sequence[Control]:
    scenario = context.scenario

    def download() -> Context:
        return context.sending(file_name(scenario.name, "json"), scenario.to_json().encode())

    def upload(file: File) -> Context:
        try:
            opened = Scenario.from_json(file.content)
        except InputError as error:
            is_tape = file.name.lower().endswith((".csv", ".tsv", ".xls", ".xlsx"))
            reason = "This looks like a tape, which the Collateral page imports." if is_tape else error
            raise InputError(f"{file.name}: {reason} The deal is as it was.") from None
        return with_new_deal(context, opened).saying(f"“{opened.name}” is open. Save it to keep it on the server.")

    scenario_file: list[Control] = [
        Hint("Every input of the deal, for the command line, Python or another server.", "deals.file-hint"),
        Button("Download the scenario file", "deals.download", download),
        Upload("Drop a scenario file here, or choose one", "deals.upload", upload),
    ]
    committee: list[Control] = [
        Hint("Findings, charts, tables, inputs and assumptions. Both open offline.", "deals.report-hint"),
        Button("Download the report", "deals.report", partial(_export, context, "html"), primary=True),
        Button("Download the workbook", "deals.workbook", partial(_export, context, "xlsx")),
    ]
    return [Section("For a committee", committee), Section("Scenario file", scenario_file)]


def _export(context: Context, extension: str) -> Context:
    # Every page's package is imported at the start, and these are slow to import.
    from dashboard.export.report import report_html
    from dashboard.export.workbook import workbook_bytes
    from dashboard.pages.deals._chapters import chosen_chapters, contents

    write = report_html if extension == "html" else workbook_bytes
    content = write(contents(context, chosen_chapters(context).value))
    return context.sending(file_name(f"{context.scenario.name} report", extension), content)


PAGE = Page(title="Save & export", path="/deals", controls=controls)
