"""Choosing, typing and uploading a macro scenario."""

from collections.abc import Sequence
from functools import partial

from dashboard.elements import PERCENT, Binding, Button, Choice, Context, Control, Field, Grid, Row, Switch, Upload
from dashboard.elements.model import with_economy
from dashboard.store.files import File
from engine.core.cache import fingerprint
from engine.core.errors import InputError
from engine.core.limits import MAX_HORIZON
from engine.core.text import counted
from engine.scenario.macro import FIRST_YEAR, MACRO_TITLES, RANGES, SEVERELY_ADVERSE, Macro, Quarters, Years
from engine.tape import TapeFile
from engine.tape.macro import read_macro

_NONE, _TYPED, _UPLOADED = "none", "typed", "uploaded"
_WARNINGS = "_macro.warnings"
_FIELDS = {
    "year": Field("Year", editable=False),
    "unemployment": Field("Unemployment at year end", PERCENT, *RANGES["unemployment"]),
    "spread": Field(
        "Mean BBB spread", PERCENT, *RANGES["spread"], help="Over 10-year Treasuries. It moves the next year's economy."
    ),
    "base_rate": Field(
        "Short rate", PERCENT, *RANGES["base_rate"], optional=True, help="For cash flows. The last one given runs on."
    ),
}


def _put_in_force(context: Context, macro: Macro | None) -> Context:
    return with_economy(context, {"cycle.macro": macro})


def macro_controls(context: Context) -> Sequence[Control]:
    macro = context.scenario.cycle.macro
    source = _source(macro)
    fed = {str(name): title for name, title in MACRO_TITLES.items() if name != "own"}
    sources = {_NONE: "None", **fed, _TYPED: "Typed by year"} | ({_UPLOADED: "Uploaded"} if source == _UPLOADED else {})
    sets_rate = Binding(
        "cycle.macro.sets_base_rate",
        context.scenario.cycle.sets_base_rate,
        lambda on: _put_in_force(context, macro and macro.replace(sets_base_rate=on)),
    )
    return [
        Choice(
            "Scenario in force",
            Binding("cycle.macro", source, partial(_choose, context)),
            sources,
            help="It takes the place of today's economy and of any fixed years.",
        ),
        Upload("Or drop a scenario in the Fed's layout, as CSV or xlsx", "macro.upload", partial(_upload, context)),
        Switch(
            "Sets the base rate",
            sets_rate,
            disabled=not (macro and macro.quarters.base_rate),
            help="Cash flows take the scenario's 3-month Treasury rate in place of the deal's base rate.",
        ),
    ]


def year_editors(context: Context) -> Sequence[Control]:
    macro = context.scenario.cycle.macro
    if not macro or _source(macro) != _TYPED:
        return []
    columns = macro.quarters.by_year()._asdict()
    rows = [
        {"year": str(FIRST_YEAR + year)} | {key: rates[year] for key, rates in columns.items() if year < len(rates)}
        for year in range(len(columns["spread"]))
    ]

    def store(changed: Sequence[dict]) -> Context:
        given = [row.get("base_rate") is not None for row in changed]
        if given != sorted(given, reverse=True):
            raise InputError("Give short rates from the first year on. Only the last years can be blank.")
        years = Years(*(tuple(row[key] for row in changed if row.get(key) is not None) for key in columns))
        return _own(context, years.by_quarter())

    def edit(year: int, key: str, value: float | None) -> Context:
        return store([*rows[:year], rows[year] | {key: value}, *rows[year + 1 :]])

    buttons = [
        Button("Add a year", "macro.add", lambda: store([*rows, rows[-1]]), disabled=len(rows) == MAX_HORIZON),
        Button("Remove the last year", "macro.remove", lambda: store(rows[:-1]), disabled=len(rows) == 1),
    ]
    return [Grid("The scenario by year", "macro.years", _FIELDS, rows, edit), Row(buttons)]


def upload_warnings(context: Context) -> list[str]:
    """What was assumed in reading a file, for as long as its scenario is in force."""
    macro, kept = context.scenario.cycle.macro, context.option(_WARNINGS, []).value
    return [str(warning) for warning in kept[1:]] if macro and kept[:1] == [fingerprint(macro.quarters)] else []


def _source(macro: Macro | None) -> str:
    """It is read from the deal, so that undo, links and files all bring it back."""
    if not macro or macro.name != "own":
        return macro.name if macro else _NONE
    return _TYPED if macro.quarters == macro.quarters.by_year().by_quarter() else _UPLOADED


def _choose(context: Context, source: str) -> Context:
    cycle = context.scenario.cycle
    if source == _source(cycle.macro):
        return context
    if source == _TYPED:
        return _own(context, (cycle.macro or SEVERELY_ADVERSE).quarters.by_year().by_quarter())
    fed = {"name": source, "sets_base_rate": cycle.sets_base_rate}
    return _put_in_force(context, None if source == _NONE else Macro.from_dict(fed))


def _own(context: Context, quarters: Quarters) -> Context:
    return _put_in_force(context, Macro.of(quarters, sets_base_rate=context.scenario.cycle.sets_base_rate))


def _upload(context: Context, file: File) -> Context:
    source = TapeFile(file.name, file.content)
    macro, warnings = read_macro(source)
    kept = context.with_options({_WARNINGS: [fingerprint(macro.quarters), *warnings] if warnings else None})
    in_force = _own(kept, macro.quarters)
    return in_force.saying(
        f"Read {counted(len(macro.spread), 'quarter')} from {source.title}. {in_force.notice}".strip()
    )
