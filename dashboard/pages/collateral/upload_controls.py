"""The controls with which a user corrects how a tape is read."""

import re
from collections.abc import Sequence

from dashboard.elements import (
    COUNT,
    MONEY,
    NUMBER,
    PERCENT,
    Button,
    Choice,
    Control,
    Hint,
    MultiChoice,
    Number,
    Section,
    Switch,
    Text,
    Upload,
)
from dashboard.pages.collateral.upload_state import PendingImport, TapeSummary
from engine.core.limits import MAX_MATURITY, MAX_NOTIONAL
from engine.ratings.symbols import DEFAULTED_NOTCH, MOODYS_SYMBOLS, SP_SYMBOLS
from engine.tape.options import DEFAULT_LGD, DEFAULT_OMEGA, DEFAULT_RHO, FIELDS, SEPARATORS, UNITS
from engine.tape.values.dates import parse_day

_MAIN_FIELDS = ("name", "notional", "pd", "rating", "spread", "lgd", "sector", "maturity")
_RATINGS = {
    moodys: f"{moodys} / {sp}" for moodys, sp in zip(MOODYS_SYMBOLS[:DEFAULTED_NOTCH], SP_SYMBOLS, strict=False)
}
_UNIT_LABELS = {"fraction": "Fraction: 0.02 is 2%", "percent": "Percent: 2 is 2%", "bp": "Basis points: 200 is 2%"}
_DATE_ORDERS = {"day-first": "Day first: 31/12/2030", "month-first": "Month first: 12/31/2030"}
_AMORTISATIONS = {"bullet": "Bullet", "linear": "Linear", "annuity": "Annuity"}
_RULES = {"second-best": "The second best", "worst": "The worst", "best": "The best"}
_ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "cp1252": "Western (cp1252)",
    "mac_roman": "Western, Mac",
    "cp850": "Western, DOS",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_AUTOMATIC: dict[str | None, str] = {None: "Automatic"}


def corrections(pending: PendingImport, summary: TapeSummary) -> tuple[list[Control], list[Control]]:
    """The controls that would settle the tape's error, and sections with all the others."""
    shown = [field for field in FIELDS if field in _MAIN_FIELDS or field in summary.mapping]
    columns = [_column(pending, summary, field) for field in shown] if summary.columns else []
    others = [_column(pending, summary, field) for field in FIELDS if field not in shown] if summary.columns else []
    sections: dict[str, dict[object, Control]] = {
        "More columns": dict(enumerate(others)),
        "Units": _units(pending, summary),
        "Defaults for gaps": _defaults(pending) if summary.columns else {},
        "Header and rows": _layout(pending, summary),
        "Rules": _rules(pending, summary) if summary.columns else {},
        "Second file": _second_file(pending, summary) if summary.columns else {},
    }
    # A control is filed under its option of `tranchelab import`, which is how an error names its remedy.
    wanted = re.findall(r"--[a-z-]+(?: [a-z]+=)?", summary.fix)
    asked = [
        controls.pop(option) for option in dict.fromkeys(wanted) for controls in sections.values() if option in controls
    ]
    if "--map rating=" in wanted and "rating" in summary.mapping:
        confirm = pending.bind("columns.rating")
        asked.append(Button("They are agency ratings", "upload.agency", lambda: confirm.set(summary.mapping["rating"])))
    if "--sheet" in sections["Header and rows"]:  # Too consequential to be folded away.
        columns.insert(0, sections["Header and rows"].pop("--sheet"))
    folded = [Section(title, list(found.values()), folded=True) for title, found in sections.items() if found]
    return asked, [*([Section("Columns", columns)] if columns else []), *folded]


def date_questions(pending: PendingImport, summary: TapeSummary) -> list[Control]:
    """What the tape's maturity dates need: the date that they count from, and perhaps the order of day and month."""
    if not (day := summary.dating.as_of):
        return []
    as_of = pending.bind("as_of", day.isoformat())
    typed = as_of._replace(set=lambda text: as_of.set(parse_day(text).isoformat() if text.strip() else None))
    questions: list[Control] = [
        Text("As-of date", typed, placeholder="YYYY-MM-DD", help="Maturities count from it. It stays with the deal.")
    ]
    if summary.dating.is_order_open or "date_order" in pending.choices:
        questions.append(Choice("Dates are written", pending.bind("date_order"), {None: "Choose"} | _DATE_ORDERS))
    return questions


def _column(pending: PendingImport, summary: TapeSummary, field: str) -> Control:
    binding = pending.bind(f"columns.{field}", summary.mapping.get(field, []))
    if field == "rating":
        return MultiChoice(FIELDS[field], binding, summary.columns, help="One column, or one for each agency.")
    one = binding._replace(value=next(iter(binding.value), ""), set=lambda name: binding.set([name] if name else []))
    return Choice(FIELDS[field], one, {"": "–", **summary.columns})


def _units(pending: PendingImport, summary: TapeSummary) -> dict[object, Control]:
    controls: dict[object, Control] = {}
    for field in (field for field in UNITS if field in summary.mapping):
        if field == "maturity" and summary.dating.as_of:
            continue
        found = summary.units.get(field) if summary.tape and field not in pending.choices.get("units", {}) else None
        units = {unit: _UNIT_LABELS.get(unit, unit.capitalize()) for unit in UNITS[field]}
        automatic = {None: f"Automatic: {found}"} if found else _AUTOMATIC
        controls[f"--unit {field}="] = Choice(
            f"Unit of {FIELDS[field]}", pending.bind(f"units.{field}"), automatic | units
        )
    if summary.columns:
        controls["--pd-years"] = Number(
            "Years that a PD covers",
            pending.bind("pd_years"),
            NUMBER,
            0.01,
            100,
            blank="Automatic",
            help="The term in the PD column's header, or else one year.",
        )
        marks = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
        controls["--decimal"] = Choice("Decimal mark", pending.bind("decimal"), _AUTOMATIC | marks)
    return controls


def _defaults(pending: PendingImport) -> dict[object, Control]:
    def rate(label: str, name: str, standard: float | None, help: str) -> Number:
        blank = PERCENT.entry(standard) or "None"
        return Number(label, pending.bind(f"defaults.{name}"), PERCENT, 0, 1, blank=blank, help=help)

    return {
        "--default rating=": Choice(
            "Rating for NR, WD and blanks", pending.bind("defaults.rating"), {None: "None"} | _RATINGS
        ),
        "--default pd=": rate(
            "Or a PD for them", "pd", None, "Over the same term as the tape's PDs, or else one year."
        ),
        "--default lgd=": rate("LGD if not given", "lgd", DEFAULT_LGD, "Loss given default."),
        "--default rho=": rate("Correlation ρ if not given", "rho", DEFAULT_RHO, "Between names in one sector."),
        "--default omega=": rate(
            "Correlation between sectors ω", "omega", DEFAULT_OMEGA, "Between the sectors' factors."
        ),
        "--default notional=": Number(
            "Notional if not given",
            pending.bind("defaults.notional"),
            MONEY,
            0,
            MAX_NOTIONAL,
            blank="None",
            help="0 leaves such rows out.",
        ),
        "--default maturity=": Number(
            "Years to maturity if not given",
            pending.bind("defaults.maturity"),
            NUMBER,
            0.01,
            MAX_MATURITY,
            blank="None",
        ),
        "--default amortisation=": Choice(
            "Amortisation if not given", pending.bind("defaults.amortisation"), _AUTOMATIC | _AMORTISATIONS
        ),
        "--default coupon=": rate("Coupon if no rate is given", "coupon", None, "A fixed yearly rate."),
        "--default margin=": rate("Or a margin", "margin", None, "Over the base rate."),
    }


def _layout(pending: PendingImport, summary: TapeSummary) -> dict[object, Control]:
    controls: dict[object, Control] = {}
    if len(summary.sheets) > 1:
        controls["--sheet"] = Choice("Sheet", pending.bind("sheet", summary.sheet), _named(summary.sheets))
    header = pending.bind("header_row", summary.header_row)
    controls["--header-row"] = Number("Header row", header, COUNT, 0, blank="Automatic", help="0 if there is none.")
    controls["--skip-rows"] = Text("Rows to skip", pending.bind("skip_rows"), placeholder="Such as 7, 12-15, 40-")
    controls["--keep-rows"] = Text(
        "Rows to keep", pending.bind("keep_rows"), help="Positions that only look like totals."
    )
    if not summary.sheets:
        separators = {name: name.capitalize() for name in SEPARATORS}
        controls["--separator"] = Choice("Separator", pending.bind("separator"), _AUTOMATIC | separators)
        controls["--encoding"] = Choice("Encoding", pending.bind("encoding"), _AUTOMATIC | _ENCODINGS)
    return controls


def _rules(pending: PendingImport, summary: TapeSummary) -> dict[object, Control]:
    shorts = {None: "Ask", "skip": "Skip them", "net": "Net them within each obligor"}
    controls: dict[object, Control] = {
        "--agency-rule": Choice("Of several ratings, take", pending.bind("agency_rule", "second-best"), _RULES),
        "--shorts": Choice("Short positions", pending.bind("shorts"), shorts),
        "--no-merge": Switch("Merge an obligor's positions", pending.bind("merge", True)),
    }
    if "count" in summary.mapping:
        whose = _AUTOMATIC | {"each": "Each of its obligors", "row": "The whole row"}
        controls["--notional-of"] = Choice("A row's notional is that of", pending.bind("notional_of"), whose)
    return controls


def _second_file(pending: PendingImport, summary: TapeSummary) -> dict[object, Control]:
    controls: dict[object, Control] = {
        "hint": Hint("Ratings or sectors by obligor, or the PDs of your internal grades.", "upload.second-hint"),
        "--lookup": Upload("Drop a second file here", "upload.lookup", pending.with_lookup),
    }
    if pending.lookup:
        own = {name: label for name, label in summary.columns.items() if not name.endswith("(second file)")}
        controls["--lookup-key"] = Choice("Match it on", pending.bind("lookup_key"), _AUTOMATIC | own)
        if len(summary.lookup_sheets) > 1:
            sheets = _AUTOMATIC | _named(summary.lookup_sheets)
            controls["--lookup-sheet"] = Choice("Its sheet", pending.bind("lookup_sheet"), sheets)
        controls["remove"] = Button("Remove the second file", "upload.no-lookup", lambda: pending.with_lookup(None))
    return controls


def _named(names: Sequence[str]) -> dict[str, str]:
    return {name: name for name in names}
