import json

import pytest

from dashboard.cli import main


@pytest.fixture
def tape(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text("Name;Par;Drawn;Rating\nAlpha;100;80,5;BB\nBeta;250;200;NR\n")
    return str(path)


def test_the_scenario_goes_to_standard_output_and_the_notes_to_standard_error(tape, capsys):
    assert main(["import", tape, "--horizon", "3", "--map", "notional=drawn", "--default", "rating=B2"]) == 0
    printed = capsys.readouterr()
    deal = json.loads(printed.out)
    assert (deal["name"], deal["horizon"]) == ("book", 3)
    assert [(asset["notional"], asset["rating"]) for asset in deal["pool"]["assets"]] == [(80.5, "BB"), (200, "B2")]
    assert printed.err.splitlines() == deal["notes"]
    assert "total notional of 280.50" in printed.err


def test_maturity_dates_need_an_as_of_date(tmp_path, capsys):
    (path := tmp_path / "book.csv").write_text("Name,Rating,Maturity\nAlpha,BB,03/07/2030\n")
    assert main(["import", str(path)]) == 0
    assert "Check: The maturity dates in column “Maturity” are not used" in capsys.readouterr().err
    assert main(["import", str(path), "--as-of", "2026-07-03", "--date-order", "day-first"]) == 0
    pool = json.loads(capsys.readouterr().out)["pool"]
    assert (pool["as_of"], pool["assets"][0]["maturity"]) == ("2026-07-03", 4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "Use --default rating=B2"),
        (["--map", "notional"], "--map takes FIELD=VALUE"),
        (["--map", "colour=Par"], "“colour” is not a field"),
        (["--map", "notional=Size"], "There is no column “Size”"),
        (["--default", "lgd=45"], "defaults.lgd must be at most 1"),
        (["--as-of", "03/07/2026"], "Write the date as YYYY-MM-DD"),
        (["--horizon", "0"], "horizon must be at least 1"),
        (["--sheet", "Loans"], "no sheet “Loans”"),
        (["--lookup", "absent.csv"], "Can't read absent.csv"),
    ],
)
def test_bad_input_gets_one_plain_message(tape, capsys, options, cause):
    assert main(["import", tape, *options]) == 2
    printed = capsys.readouterr()
    assert not printed.out
    assert cause in printed.err
    assert printed.err.count("\n") == 1
