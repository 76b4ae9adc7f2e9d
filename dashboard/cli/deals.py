"""List, export and import the saved deals in the data folder."""

from __future__ import annotations

import getpass
import itertools
import os
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dashboard.cli._files import read_scenario, scenario_files
from engine.core.errors import InputError

if TYPE_CHECKING:
    from dashboard.store.library import Library, SavedDeal

_OWNER = "the command line"  # No cookie has this form, so a team's server shows these deals to nobody.


def configure(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(required=True, metavar="ACTION")

    def action(name: str, act: Callable[[Library, Namespace], None], purpose: str) -> ArgumentParser:
        command = actions.add_parser(name, help=purpose, description=purpose)
        command.set_defaults(act=act)
        command.add_argument(
            "--ask-key", action="store_true", help="on a team's server: ask for a recovery key, and act as that user"
        )
        return command

    action("list", _list, "List the saved deals, the latest first.")
    add = action("export", _export, "Write saved deals as scenario files. No file is overwritten.").add_argument
    add("names", metavar="NAME", nargs="*", help="deals as they are listed (default: all)")
    add("--out", default=".", type=Path, metavar="FOLDER", help="where to write (default: here)")
    add = action("import", _import, "Save scenario files as deals. No deal is replaced.").add_argument
    add("files", metavar="SCENARIO.json", nargs="+", type=Path, help="files, folders of them, or - for standard input")


def execute(arguments: Namespace) -> None:
    from dashboard.store.library import Library
    from dashboard.store.owners import personal, read_key

    secret = personal(_OWNER)
    if arguments.ask_key:  # As an argument, the key would stay in the shell's history.
        secret = read_key(getpass.getpass("Recovery key: ") if sys.stdin.isatty() else sys.stdin.readline())
    arguments.act(Library(secret), arguments)


def _list(library: Library, arguments: Namespace) -> None:
    if deals := _listed(library):
        print(f"{'Saved (UTC)':16}  {'Names':>9}  Tranches  Years  Deal")
    for deal in deals:
        when = f"{datetime.fromtimestamp(deal.saved_at, UTC):%Y-%m-%d %H:%M}"
        print(f"{when}  {deal.names:9,}  {deal.tranches:8}  {deal.horizon:5}  {_one_line(deal.name)}")


def _export(library: Library, arguments: Namespace) -> None:
    deals = _listed(library)
    if unknown := set(arguments.names) - {deal.name for deal in deals}:
        raise InputError(f"No saved deal is named “{min(unknown)}”. See tranchelab deals list; a folder needs --out.")

    def export(deal: SavedDeal) -> str:
        try:
            return str(_write_new(arguments.out, deal.name, deal.scenario().to_json().encode()))
        except OSError as error:
            raise InputError(f"Can't write to {arguments.out}: {error.strerror}.") from None

    chosen = [(f"“{deal.name}”", deal) for deal in deals if not arguments.names or deal.name in arguments.names]
    _each(export, chosen, "exported")


def _import(library: Library, arguments: Namespace) -> None:
    def save(file: Path) -> str:
        scenario = read_scenario(str(file))
        if copy := library.copy_of(scenario):
            return f"{file}: already saved as “{copy.name}”"
        name = library.save(scenario).name
        return f"{file}: saved as “{name}”" + ("" if name == scenario.name else ", since another deal has its name")

    files = [file for path in arguments.files for file in scenario_files(path)]
    _each(save, [(str(file), file) for file in files], "imported")


def _listed(library: Library) -> list[SavedDeal]:
    from dashboard.store.database import database_path

    if not (deals := library.deals()):
        print(f"Found no saved deals in {database_path()}.", file=sys.stderr)
    return deals


def _each(act: Callable[[Any], str], labelled: Sequence[tuple[str, Any]], done: str) -> None:
    """A bad one is named, and doesn't stop the others."""
    failed = 0
    for label, item in labelled:
        try:
            print(_one_line(act(item)))
        except InputError as error:
            failed += 1
            print(_one_line(f"tranchelab: {label}: {error}"), file=sys.stderr)
    if failed:
        raise InputError(f"{failed} of {len(labelled)} could not be {done}.")


def _write_new(folder: Path, title: str, content: bytes) -> Path:
    """A file that is in the way stays as it is. Unless it has this very content, the new one gets a number."""
    from dashboard.export.names import file_name

    folder.mkdir(parents=True, exist_ok=True)
    path = first = folder / file_name(title, "json")
    numbers = itertools.count(2)
    while os.path.lexists(path):
        if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
            return path
        path = first.with_stem(f"{first.stem} ({next(numbers)})")
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()  # Half a file would pass for a backup.
        raise
    return path


def _one_line(text: str) -> str:
    """Text as one printable line, so that a name can't send commands to the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
