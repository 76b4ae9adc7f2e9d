"""The `tranchelab` command. Each subcommand is a module with `configure(parser)` and `execute(arguments)`.

They import the engine and Dash inside `execute`, so that one command doesn't pay for another's imports.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from dashboard.cli import batch, deals, import_, report, run, serve, worker
from engine import __version__
from engine.core.errors import InputError

BAD_INPUT = 2

_COMMANDS = {
    "serve": serve,
    "import": import_,
    "run": run,
    "batch": batch,
    "report": report,
    "deals": deals,
    "worker": worker,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="tranchelab", description="Tranche a collateral pool and see its exposure to the economy.")
    parser.add_argument("--version", action="version", version=f"TrancheLab {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.set_defaults(execute=module.execute)
        module.configure(command)
    return parser


def _use_utf8() -> None:
    """Windows gives a pipe or a file the local code page, which has no ω. Its consoles are UTF-8 already."""
    for stream, encoding, errors in (
        (sys.stdin, "utf-8-sig", "replace"),
        (sys.stdout, "utf-8", "surrogateescape"),  # A file's name comes out as it went in.
        (sys.stderr, "utf-8", "backslashreplace"),
    ):
        if isinstance(stream, io.TextIOWrapper):
            with suppress(ValueError):  # A program that calls `main` may have closed it, or begun to read it.
                stream.reconfigure(encoding=encoding, errors=errors)


def main(argv: Sequence[str] | None = None) -> int:
    _use_utf8()
    # The kernels have their own threads; BLAS threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    try:
        arguments = _parser().parse_args(words)
        return arguments.execute(arguments) or 0
    except InputError as error:
        print(f"tranchelab: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
