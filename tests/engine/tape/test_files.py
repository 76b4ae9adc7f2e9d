"""Kinds of file, workbooks' quirks and the stated limits."""

import io
import struct
import zipfile
from pathlib import Path

import pandas
import pytest

from engine.core import progress
from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES, MAX_ROWS
from engine.tape import read_tape
from engine.tape.files.workbook import read_workbook
from engine.tape.files.xlsx import MAX_UNPACKED_BYTES

TEXT = "Name,Par,Rating\nAlpha,100,BB\nBeta,250,B\n"
ROWS = [["Name", "Par", "Rating"], ["Alpha", 100, "BB"], ["Beta", 250, "B"]]
READ = [("Alpha", 100, "BB"), ("Beta", 250, "B")]


def positions(source, **options):
    return [(asset.name, asset.notional, asset.rating) for asset in read_tape(source, **options).pool.assets]


def test_a_path_an_open_file_and_a_data_frame_read_alike(tmp_path):
    (path := tmp_path / "book.xlsx").write_text(TEXT)  # The name doesn't decide the kind.
    for source in (path, str(path), io.StringIO(TEXT), pandas.DataFrame(ROWS[1:], columns=ROWS[0])):
        assert positions(source) == READ


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nName;Par;Rating\nAlpha;100;BB\nBeta;250;B",
        '"Name,Par,Rating"\n"Alpha,100,BB"\n"Beta,250,B"\n',
        "Name Par Rating\nAlpha 100 BB\nBeta 250 B\n",
        '"Name","Par","Rating"\n"1","Alpha",100,"BB"\n"2","Beta",250,"B"\n',
        "| Name | Par | Rating |\n|---|---:|---|\n| Alpha | 100 | BB |\n| Beta | 250 | B |\n",
        "<table><tr><th>Name<th>Par<th>Rating<tr><td>Alpha<td>100<td>BB<tr><td>Beta<td>250<td>B</table>",
    ],
)
def test_other_layouts_of_text(text):
    assert positions(text.encode()) == READ


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Société Générale", "cp1252"), ("Łódź Spółka", "cp1250"), ("Северная торговая компания", "cp1251")],
)
def test_a_guessed_code_page_is_a_warning(name, encoding):
    tape = read_tape(TEXT.replace("Alpha", name).encode(encoding))
    assert tape.pool.assets[0].name == name
    assert encoding in tape.warnings[0]


def test_an_xls_workbook():
    # A title, then Name, Par, PD and "LGD (%)" with percent formats, then a total.
    assets = read_tape(Path(__file__).with_name("synthetic.xls"), horizon=1).pool.assets
    assert [(a.name, a.notional, a.pd, a.lgd) for a in assets] == [
        ("Alpha", 100, 0.005, 0.45),
        ("Beta", 250, 0.02, 0.6),
    ]


def test_the_sheet_with_positions_is_found(workbook):
    data = workbook(Cover=[["Report"]], Summary=[["Rating", "Par"], ["BB", 350]], Assets=ROWS)
    assert positions(data) == READ
    assert positions(data, sheet="summary") == [("", 350, "BB")]


def test_like_sheets_call_for_a_choice(workbook):
    with pytest.raises(InputError, match="“May” and “June” could each be"):
        read_tape(workbook(May=ROWS, June=ROWS))


@pytest.mark.parametrize("cell", [(0.005, "0.0%"), (0.5, '0.0"%"'), 0.5, "0.5%"])
def test_a_percent_header_does_not_scale_a_formatted_cell_twice(workbook, cell):
    tape = read_tape(workbook(Loans=[["Name", "PD (%)"], ["Alpha", cell]]), horizon=1)
    assert tape.pool.assets[0].pd == 0.005


def test_an_error_cell_is_named(workbook):
    with pytest.raises(InputError, match=r"Row 4, column “Par”: there is no notional \(“#DIV/0!”\)"):
        read_tape(workbook(Loans=[*ROWS, ["Gamma", "#DIV/0!", "B"]]))


def test_hidden_rows_count_and_are_a_warning(workbook):
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    tape = read_tape(workbook(hide, Loans=ROWS))
    assert tape.notional == 350
    assert "hides or filters out row 3" in tape.warnings[0]


def test_a_merged_label_goes_for_each_of_its_rows(workbook):
    assert positions(workbook(lambda sheet: sheet.merge_cells("C2:C3"), Loans=ROWS))[1] == ("Beta", 250, "BB")


def repacked(data, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return file.getvalue()


@pytest.mark.parametrize("declared", [b"A1:XFD1048576", b"A1:C3"])
def test_a_stray_cell_in_the_far_corner_is_ignored(workbook, declared):
    data = workbook(lambda sheet: sheet.cell(1_048_576, 16_384, "x"), Loans=ROWS)
    tape = read_tape(repacked(data, lambda part: part.replace(b"A1:XFD1048576", declared)))
    assert tape.notional == 350
    assert any("XFD1048576" in note for note in tape.notes)


def xls_with(change):
    """The synthetic xls file, with a change to the record of Beta's three numbers: kind, size, row, columns, values."""
    data = Path(__file__).with_name("synthetic.xls").read_bytes()
    start = data.index(struct.pack("<I", 250 << 2 | 2)) - 10
    return data[:start] + change(data[start : start + 28]) + data[start + 28 :]


def test_a_stray_cell_in_an_xls_file_is_gone_before_the_sheet_is_laid_out():
    (sheet,) = read_workbook(xls_with(lambda run: run[:4] + struct.pack("<2H18sH", 65_535, 253, run[8:26], 255)))
    assert sheet.strays == ("IT65536", "IU65536", "IV65536")
    assert len(sheet.rows) * len(sheet.rows[0]) < 100


def test_an_error_cell_in_an_xls_file_is_named():
    data = xls_with(lambda run: struct.pack("<2H6s2B2H12x", 0x205, 8, run[4:10], 0x17, 1, 0x7FFF, 12))
    with pytest.raises(InputError, match=r"there is no notional \(“#REF!”\)"):
        read_tape(data)


def test_many_cells_in_the_far_corner_are_refused(workbook):
    data = workbook(lambda sheet: [sheet.cell(65_536 - row, 256, "x") for row in range(30)], Loans=ROWS)
    with pytest.raises(InputError, match="as far out as row 65,536 and column IV"):
        read_tape(data)


@pytest.mark.parametrize(("part", "kind"), [("xl/workbook.bin", "xlsb"), ("content.xml", "ods"), ("a.csv", "zip")])
def test_another_kind_of_archive_is_named(part, kind):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(part, TEXT)
    with pytest.raises(InputError, match=kind):
        read_tape(file.getvalue())


def test_an_empty_form_is_not_the_sheet_with_positions(workbook):
    data = workbook(Swaps=[[*ROWS[0], "Sector"], ["Nil"]], Holdings=[row[:2] for row in ROWS])
    assert read_tape(data, defaults={"rating": "B"}).notional == 350


def test_a_refusal_names_the_sheet_that_was_read(workbook):
    with pytest.raises(InputError, match="in the sheet “Cover”; the workbook also has “Loans”"):
        read_tape(workbook(Cover=[["Report"]], Loans=ROWS), sheet="Cover")


def test_a_longer_sheet_without_ratings_is_a_warning(workbook):
    tape = read_tape(workbook(Largest=ROWS[:2], Holdings=[row[:2] for row in ROWS]))
    assert "“Holdings” may hold positions too" in tape.warnings[0]


def test_reading_reports_its_progress_and_can_be_cancelled(workbook):
    def cancel_halfway(done):
        if done > 0.5:
            raise progress.CancelledError

    shares = []
    with progress.listen(shares.append):
        read_tape(TEXT.encode())
    assert shares == sorted(shares)
    assert len(set(shares)) > 5
    with progress.listen(cancel_halfway), pytest.raises(progress.CancelledError):
        read_tape(workbook(Loans=ROWS))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "The file is empty"),
        (b"Name,Par,Rating\n", "no rows below the header"),
        (b"%PDF-1.7 ...", "not a table"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b'{"format": 1}', "is JSON"),
        (b'[\n  {\n    "Name": "Alpha",\n    "Par": 100\n  }\n]', "is JSON"),
        (b'\xef\xbb\xbf{ "Name": "Alpha" }\n{ "Name": "Beta" }', "is JSON"),
        (b'[["Name", "Par"], ["Alpha", 100]]', "is JSON"),
        (b"PAR1\x15\x04", "Parquet"),
        (b'Name,Par,Rating\n"Alpha,100,BB\nBeta,250,B\nGamma,5,B\n', "Row 2 opens a quotation mark"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(InputError, match=cause):
        read_tape(data)


def test_the_limit_on_rows_is_exact():
    # Four obligors, so that the test is about rows and stays quick.
    full = b"Name,Rating\n" + b"a,BB\nb,BB\nc,B\nd,B\n" * (MAX_ROWS // 4)
    assert read_tape(full).positions == 200_000
    for extra in (1, 5_000):
        with pytest.raises(InputError, match="more rows than the limit of 200,000"):
            read_tape(full + b"e,B\n" * extra)


def test_the_limit_on_rows_holds_for_a_workbook(workbook):
    rows = b"".join(b'<row r="%d"><c r="A%d"><v>1</v></c></row>' % (n, n) for n in range(4, 210_000))
    data = repacked(workbook(Loans=ROWS), lambda part: part.replace(b"</sheetData>", rows + b"</sheetData>"))
    with pytest.raises(InputError, match="more rows than the limit of 200,000"):
        read_tape(data)


def test_the_limit_on_bytes():
    with pytest.raises(InputError, match="limit of 50 MB"):
        read_tape(bytes(MAX_FILE_BYTES + 1))


def test_the_limit_on_a_workbooks_unpacked_size(workbook):
    file = io.BytesIO(workbook(Loans=ROWS))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/big.xml", "w") as part,
    ):
        for _ in range((MAX_UNPACKED_BYTES >> 20) + 1):
            part.write(bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than the limit of 300 MB"):
        read_tape(file.getvalue())
