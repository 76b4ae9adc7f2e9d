"""Read a collateral tape and print it as a scenario. What was assumed goes to standard error."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace

from dashboard.cli._files import print_json
from engine.core.errors import InputError

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


def configure(parser: ArgumentParser) -> None:
    # An option that isn't given is left out, so that its default stays with the reader.
    parser.argument_default = SUPPRESS
    parser.add_argument("tape", metavar="TAPE", help="a CSV, TSV, xlsx or xls file, or - for standard input")
    parser.add_argument("--horizon", type=int, metavar="N", help="the deal's horizon in years (5)")
    parser.add_argument("--as-of", metavar="YYYY-MM-DD", help="the date that maturity dates count from")

    add = parser.add_argument_group("finding the table").add_argument
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--header-row", type=int, metavar="N", help="the row that names the columns")
    add("--no-header", dest="header_row", action="store_const", const=0, help="the columns go by their letters")
    add("--encoding", metavar="NAME", help="such as cp1252")
    add("--separator", choices=("comma", "semicolon", "tab", "bar", "space"))
    add("--decimal", choices=_DECIMAL_MARKS, metavar="{point,comma}")
    add("--date-order", choices=("day-first", "month-first"), help="how to read a date such as 03/07/2029")
    add("--skip-rows", metavar="ROWS", help="rows to leave out, such as 7,12-15,40-")
    add("--keep-rows", metavar="ROWS", help="positions that only look like totals")

    add = parser.add_argument_group("reading the columns").add_argument
    terms = "maturity, amortisation, coupon, margin, floor, price"
    fields = (
        "name, id, notional, pd, rating (repeat for several), spread, lgd, recovery, sector, rho, count, defaulted, "
        f"side, {terms}, floating"
    )
    add("--map", action="append", metavar="FIELD=COLUMN", help=f"a header, a letter or nothing for: {fields}")
    units = "fraction, percent or bp; ones, thousands or millions; years, months or days"
    add("--unit", action="append", metavar="FIELD=UNIT", help=units)
    defaults = f"rating, pd, lgd, recovery, rho, omega, notional, sector, {terms}"
    add("--default", action="append", metavar="FIELD=VALUE", help=f"fills the gaps in: {defaults}")
    add("--pd-years", metavar="N", help="the term of the tape's PDs (its header's, else 1)")
    add("--agency-rule", choices=("second-best", "worst", "best"), help="which of several ratings counts")
    add("--shorts", choices=("skip", "net"), help="what to do with short positions")
    add("--notional-of", choices=("each", "row"), help="whose notional it is where a row has a count")
    add("--no-merge", dest="merge", action="store_false", help="keep rows with the same obligor apart")

    add = parser.add_argument_group("a second file").add_argument
    add("--lookup", metavar="FILE", help="ratings or sectors by obligor, or PDs by grade")
    add("--lookup-sheet", metavar="NAME", help="its sheet")
    add("--lookup-key", metavar="COLUMN", help="the tape's column to match it on")


def execute(arguments: Namespace) -> None:
    from engine.tape import TapeError, TapeOptions, read_tape

    given = vars(arguments)
    options = {name: value for name, value in given.items() if name in TapeOptions.model_fields}
    columns = _pairs("--map", given.get("map", []))
    options |= {
        "columns": {field: [name for same, name in columns if same == field and name] for field, _ in columns},
        "units": {
            field: unit.lower().replace("%", "percent") for field, unit in _pairs("--unit", given.get("unit", []))
        },
        "defaults": dict(_pairs("--default", given.get("default", []))),
        "decimal": _DECIMAL_MARKS.get(given.get("decimal", "")),
    }
    try:
        tape = read_tape(sys.stdin.buffer if arguments.tape == "-" else arguments.tape, given.get("lookup"), **options)
    except TapeError as error:
        raise InputError(f"{error} Use {error.fix}" if error.fix else str(error)) from None
    print_json(tape.scenario().to_dict())
    print(*tape.notes, sep="\n", file=sys.stderr)


def _pairs(flag: str, items: list[str]) -> list[tuple[str, str]]:
    pairs = [item.partition("=") for item in items]
    if wrong := [field for field, equals, _ in pairs if not equals]:
        raise InputError(f"{flag} takes FIELD=VALUE, not “{wrong[0]}”.")
    return [(field.strip().lower(), value.strip()) for field, _, value in pairs]
