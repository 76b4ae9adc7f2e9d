"""Write a deal's HTML report and Excel workbook."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.cli._files import read_scenario
from engine.core.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO.json", help="a scenario file, or - for standard input")
    parser.add_argument("--out", default=".", type=Path, metavar="FOLDER", help="where to write (default: here)")
    parser.add_argument("--tranche", metavar="NAME", help="the one in focus (default: the middle of the stack)")
    parser.add_argument(
        "--part", action="append", metavar="PAGE/TAB", help="a tab to include, in place of the usual ones; repeatable"
    )


def execute(arguments: Namespace) -> None:
    from dashboard.elements import Context
    from dashboard.export.names import file_name
    from dashboard.export.report import report_html
    from dashboard.export.workbook import workbook_bytes
    from dashboard.pages.deals._chapters import contents, is_chapter, offered_chapters, usual_chapters

    scenario = read_scenario(arguments.scenario)
    context, labels = Context(scenario), [tranche.label for tranche in scenario.tranches]
    if arguments.tranche is not None:
        if arguments.tranche not in labels:
            raise InputError(
                f"--tranche: there is no “{arguments.tranche}”. The deal has {', '.join(labels) or 'none'}."
            )
        context = context.with_options({"tranche": labels.index(arguments.tranche)})
    for chapter in arguments.part or ():
        if not is_chapter(chapter):
            raise InputError(f"--part: there is no “{chapter}”. Choose from {', '.join(offered_chapters())}.")
    try:
        arguments.out.mkdir(parents=True, exist_ok=True)
        found = contents(context, arguments.part or usual_chapters(scenario))
        for extension, content in {"html": report_html(found), "xlsx": workbook_bytes(found)}.items():
            path = arguments.out / file_name(f"{scenario.name} report", extension)
            _write_whole(path, content)
            sys.stdout.buffer.write(bytes(path) + b"\n")
    except OSError as error:
        raise InputError(f"Can't write to {arguments.out}: {error.strerror}.") from None


def _write_whole(path: Path, content: bytes) -> None:
    """Writes a file, leaving an earlier one as it is unless the new one is complete."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
