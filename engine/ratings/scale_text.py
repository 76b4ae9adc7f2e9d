"""The user's own rating scale as text: a line for each rating, with its cumulative default rates in percent."""

import re
from collections.abc import Sequence

from engine.core.errors import InputError
from engine.core.numbers import parse_number
from engine.ratings.scales import Grade, ScaleChoice, rating_scale
from engine.ratings.symbols import notch_of, symbol_of

_LONGEST_TEXT = 50_000
_MAIN_RATINGS = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")


def read_scale(text: str) -> ScaleChoice:
    """Cells are parted by tabs, semicolons, commas or spaces. A heading must count the years 1, 2, 3, ..."""
    if len(text) > _LONGEST_TEXT:
        raise InputError(f"A rating scale can have at most {_LONGEST_TEXT:,} characters.")
    lines = [(number, _cells(line)) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    if lines and symbol_of(lines[0][1][0]) is None:
        years = [int(year) for year in re.findall(r"\d{1,9}", " ".join(lines.pop(0)[1]))]
        if not years or years != list(range(1, len(years) + 1)):
            raise InputError("The first line must start with a rating, or be a heading that counts years 1, 2, 3, ...")
    if not lines:
        raise InputError("Give a line for each rating, such as “BBB 0.15% 0.41% 0.72%”.")
    grades = [_grade(number, cells) for number, cells in lines]
    worst = max(grades, key=lambda grade: notch_of(grade.rating))
    if "%" not in text and 0 < worst.pd[-1] < rating_scale(ScaleChoice()).pd(worst.rating, len(worst.pd)) / 20:
        raise InputError("These look like fractions, but are read as percent. Write 0.015 as 1.5%, with its sign.")
    return ScaleChoice.from_dict({"name": "own", "grades": grades})


def write_scale(grades: Sequence[Grade]) -> str:
    return "\n".join("  ".join([symbol_of(g.rating) or "", *(f"{pd * 100:.10g}%" for pd in g.pd)]) for g in grades)


def own_copy(choice: ScaleChoice) -> ScaleChoice:
    """A scale of the user's own: the one that they had before, or else the main ratings of `choice` to start from."""
    scale = rating_scale(choice)
    rows = {scale.symbols[notch]: scale.cumulative_pd[notch, :10] for notch in map(notch_of, _MAIN_RATINGS)}
    grades = [{"rating": rating, "pd": [float(f"{pd:.4g}") for pd in row]} for rating, row in rows.items()]
    return choice.replace(name="own", grades=choice.grades or grades)


def _cells(line: str) -> list[str]:
    line = re.sub(r" +(%|bp)", r"\1", line.strip())
    if re.search(r"[\t;]", line):
        cells = re.split(r"[\t;]", line.rstrip(";"))
    else:
        cells = re.split(r",?\s+", line) if " " in line else line.rstrip(",").split(",")
    return [cell.strip().strip('"') for cell in cells]


def _grade(number: int, cells: list[str]) -> Grade:
    rating, *rates = cells
    try:
        if not all(rates):
            raise InputError("a year is blank.")
        pds = [parse_number(rate if rate.endswith(("%", "bp")) else f"{rate}%") for rate in rates]
        if not pds or not all(0 <= pd <= 1 for pd in pds):
            raise InputError("a rating needs default rates from 0 to 100%.")
        return Grade.from_dict({"rating": rating, "pd": pds})
    except InputError as error:
        raise InputError(f"Line {number}: {error}") from None
