"""A transition matrix as people paste and save it."""

import io

import numpy as np
import pytest
import xlsxwriter

from engine.core.errors import InputError
from engine.ratings.tables import agency_table
from engine.ratings.transitions import one_year_matrix
from engine.tape.transition_matrix import read_matrix, write_matrix

PRINTED = np.array(list(agency_table("sp_transition_1y_1981_2024_pct").values()))
"""In percent, with a last column for withdrawn ratings."""
SCALED = (100 * PRINTED[:, :8] / PRINTED[:, :8].sum(axis=1, keepdims=True)).round(3)
SQUARE = np.vstack([SCALED, 100 * np.eye(8)[7]])
SP = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC/C", "D", "NR"]
MOODYS = ["Aaa", "Aa", "A", "Baa", "Ba", "B", "Caa-C", "WR", "Default"]
SWAPPED = PRINTED[:, [*range(7), 8, 7]]


def text(values, rows=SP, columns=SP, separator="\t", cell="{:g}".format):
    lines = [[*rows[i : i + 1], *map(cell, row)] for i, row in enumerate(values)]
    heading = [["From/to"] * bool(rows) + columns[: values.shape[1]]] * bool(columns)
    return "\n".join(map(separator.join, heading + lines))


READABLE = {
    "as printed": text(PRINTED),
    "with a title and a footnote": f"One-year rates, 1981-2024 (%)\n\n{text(PRINTED, separator=',')}\nSource: S&P",
    "fractions": text(SCALED / 100),
    "signs": text(SCALED, separator=" ", cell="{:g}%".format),
    "decimal commas": text(SCALED, separator=";").replace(".", ","),
    "decimal commas and spaces": text(SCALED, [], [], " ").replace(".", ","),
    "no labels": text(SCALED, [], []),
    "no labels, and NR": text(PRINTED, [], []),
    "no labels, and NR first": text(SWAPPED, [], []),
    "only a heading": text(PRINTED, []),
    "only row labels": text(SCALED, columns=[]),
    "a row for default": text(SQUARE),
    "an unlabelled row for default": text(SQUARE, [], []),
    "Moody's": text(SWAPPED, MOODYS, MOODYS),
    "worst first": text(SCALED[::-1, ::-1], SP[6::-1], SP[7::-1]),
    "NR cut off": text(PRINTED[:, :8]),
    "totals": text(np.column_stack([SCALED, [100] * 7]), columns=[*SP[:8], "Total"]),
    "blanks": text(SCALED, cell=lambda value: f"{value:g}" if value else ""),
    "dashes": text(SCALED, cell=lambda value: f"{value:g}" if value else "–"),
    "its own text": write_matrix(one_year_matrix()),
}
REFUSED = [
    (text(SCALED.T), "transposed"),
    (text(SQUARE.T), "transposed"),
    (text(SQUARE.T, [], []), "transposed"),
    (text(PRINTED.T, [], []), "transposed"),
    (text(SCALED, ["AAA", "AA+", "AA", "AA-", "A+", "A", "A-"], []), "“AA\\+” is a notch"),
    (text(100 * np.eye(17, 18), [], []), "17 rows"),
    (text(SCALED[:6]), "no row for CCC"),
    (text(SCALED[:, :7]), "no column for default"),
    (text(SCALED[:, :7], [], []), "7 numbers each"),
    (text(SCALED[::-1, ::-1], [], []), "don't seem to run from AAA"),
    (text(PRINTED[:, :8], [], []), "AAA adds up to 96.92%"),
    (text(SCALED).replace("85.832", "80.832"), "row of B adds up to 95%"),
    (text(SCALED).replace("85.832", "n/a"), "Row 7: “n/a”"),
    (text(SCALED, separator=" ").replace("BBB 0 ", "BBB "), "Row 5 has fewer numbers"),
    (text(np.column_stack([SCALED, [0] * 7]), [], []), "can't be told apart"),
    (text(SCALED) + "\n" + text(SCALED), "more than one row for AAA"),
    (text(SCALED, list("1234567")), "heading names 8 columns"),
    (text(SCALED, ["Prime", *SP[1:]]), "Row 2: “Prime” is not a grade"),
    ("ratings", "No table of numbers"),
]


@pytest.mark.parametrize("form", READABLE)
def test_each_form_gives_the_same_matrix(form):
    assert one_year_matrix(read_matrix(READABLE[form]).matrix) == pytest.approx(SCALED / 100, abs=2e-5)


@pytest.mark.parametrize(("source", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_what_could_be_misread_is_refused(source, words):
    with pytest.raises(InputError, match=words):
        read_matrix(source)


def test_what_was_assumed_is_said():
    assert read_matrix(text(SCALED)).notes == []
    assert "Column 9 is taken to be default." in read_matrix(READABLE["no labels, and NR first"]).notes
    assert "between 84.97% and 96.92%" in read_matrix(READABLE["NR cut off"]).notes[0]
    five_years = 100 * np.linalg.matrix_power(SQUARE / 100, 5)
    assert "for one year" in read_matrix(text(five_years)).notes[0]


def test_moodys_ca_counts_as_default():
    labels = [*MOODYS[:6], "Caa", "Ca-C", "Default"]
    split = np.column_stack([SQUARE[:, :7], SQUARE[:, 7] / 4, 3 * SQUARE[:, 7] / 4])
    assert read_matrix(text(split, labels, labels)).matrix == pytest.approx(SCALED / 100, abs=1e-6)


def test_a_workbook_with_percent_formats_is_read():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        book.add_worksheet("Cover").write(0, 0, "Transitions")
        sheet = book.add_worksheet("Matrix")
        sheet.write_row(2, 2, SP[:8])
        sheet.write_column(3, 1, SP[:7])
        for row, values in enumerate(SCALED / 100, 3):
            sheet.write_row(row, 2, values, book.add_format({"num_format": "0.00%"}))
    assert read_matrix(file.getvalue()).matrix == pytest.approx(SCALED / 100)
