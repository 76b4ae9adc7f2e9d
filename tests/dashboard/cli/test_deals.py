import io
import json
import os
import subprocess

import pytest

from dashboard.cli import main
from dashboard.store.database import database_path
from dashboard.store.library import Library
from engine.scenario import Scenario, preset
from tests.servers import TRANCHELAB

A, B = "a" * 43, "b" * 43


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def deals(capsys):
    return lambda *words: (main(["deals", *words]), *capsys.readouterr())


def deal(name, horizon=5):
    return preset().replace(name=name, horizon=horizon)


def held(folder):
    return sorted((scenario.name, scenario.horizon) for scenario in map(Scenario.load, folder.iterdir()))


def test_every_deal_goes_out_under_a_safe_name_and_comes_back_once(deals, tmp_path, monkeypatch):
    saved = [("../a/b", 1), ("CON", 2), ("a:b", 3), ("ω" * 200 + "1", 4), ("ω" * 200 + "2", 5), ("Twin", 6)]
    for name, horizon in saved:
        Library(A).save(deal(name, horizon))
    Library(B).save(deal("Twin", 7))
    everything = sorted([*saved, ("Twin (2)", 7)])
    assert deals("export", "--out", "out")[0] == deals("export", "--out", "out")[0] == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "out"]
    assert held(tmp_path / "out") == everything
    assert deals("import", "out")[1].count("already saved") == 7

    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path / "elsewhere"))
    assert deals("import", "out")[0] == 0
    rows = [line.split(maxsplit=5) for line in deals("list")[1].splitlines()[1:]]
    assert sorted((name, int(years)) for *_, years, name in rows) == everything
    assert Library(A).deals() == Library("").deals() == []


def test_neither_a_file_nor_a_deal_is_overwritten(deals, tmp_path):
    Library(A).save(deal("Deal", 1)), Library(A).save(deal("Other"))
    (tmp_path / "Deal.json").write_text(deal("Deal", 2).to_json())
    assert deals("export", "Deal") == (0, "Deal (2).json\n", "")
    assert "saved as “Deal (2)”, since another" in deals("import", "Deal.json")[1]
    assert "already saved as “Deal (2)”" in deals("import", "Deal.json")[1]
    deals("export", "--out", "out")
    assert held(tmp_path / "out") == [("Deal", 1), ("Deal (2)", 2), ("Other", 5)]


def test_bad_files_and_damaged_deals_are_named_and_the_rest_go_through(deals, tmp_path):
    (tmp_path / "bad.json").write_text("{")
    (tmp_path / "good.json").write_text(deal("Good").to_json())
    status, out, err = deals("import", "bad.json", "missing.json", "good.json")
    assert (status, out) == (2, "good.json: saved as “Good”\n")
    assert [line.split(": ")[1] for line in err.splitlines()] == [
        "bad.json",
        "missing.json",
        "2 of 3 could not be imported.",
    ]
    Library(A).save(deal("Spoilt on the disk").replace(notes=["intact"]))
    database_path().write_bytes(database_path().read_bytes().replace(b"intact", b"broken"))
    status, _, err = deals("export", "--out", "out")
    assert (status, held(tmp_path / "out")) == (2, [("Good", 5)])
    assert "“Spoilt on the disk”: The stored copy" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "ACTION"),
        (["export", "Nothing"], "No saved deal is named “Nothing”"),
        (["export", "--out", "data/deals.sqlite3"], "Can't write to"),
        (["import", "data"], "no .json files"),
        (["list", "--ask-key"], "not a recovery key"),
    ],
)
def test_bad_input_gets_status_2(deals, words, cause, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("guess\n"))
    Library(A).save(deal("Deal"))
    status, out, err = deals(*words)
    assert (status, out) == (2, "")
    assert cause in err


def test_with_a_key_it_acts_as_that_user(deals, tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(f"{A}\n{A}\n"))
    Library(B).save(deal("Theirs"))
    (tmp_path / "deal.json").write_text(deal("Mine\x1b[2J").to_json())
    assert deals("import", "deal.json", "--ask-key")[0] == 0
    assert [saved.name for saved in Library(A).deals()] == ["Mine\x1b[2J"]
    (_, line) = deals("list", "--ask-key")[1].splitlines()
    assert line.endswith("Mine [2J")


def test_redirected_streams_are_utf8_whatever_the_code_page():
    def run(*words, sent=""):
        environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
        ran = subprocess.run([*TRANCHELAB, *words], input=sent.encode(), capture_output=True, env=environment)
        return ran.stdout.decode(), ran.stderr.decode()

    assert run("deals", "import", "-", sent=deal("ω 東 é").to_json()) == ("-: saved as “ω 東 é”\n", "")
    assert "“ρ”" in run("deals", "export", "ρ")[1]
    assert "Found no saved deals" in run("deals", "list", "--ask-key", sent=f"\ufeff{A}\r\n")[1]
    scenario, notes = run("import", "-", sent="Name,Par,Rating,Sector\nΩ,1,B2,Oil\nB,2,B1,Gas\n")
    assert json.loads(scenario)["pool"]["assets"][0]["name"] == "Ω"
    assert "correlation ω" in notes
