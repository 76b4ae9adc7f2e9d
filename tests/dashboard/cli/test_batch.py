import csv
import io
import json
import subprocess
from pathlib import Path

import pytest

from dashboard.cli import main
from dashboard.jobs import batch, team
from engine.scenario import preset
from tests.references import binomial_tranche
from tests.servers import ROOT, TRANCHELAB, eventually, procfile_worker, redis_server

RHOS = (0.1, 0.2, 0.3)


@pytest.fixture
def folder(tmp_path):
    for index, rho in enumerate(RHOS):
        deal = preset().with_values({"name": f"Deal é{index}", "pool.assets.0.rho": rho, "simulation.paths": 1024})
        (tmp_path / f"{index}.json").write_text(deal.to_json(), encoding="utf-8")
    return tmp_path


def rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_many_scenarios_make_one_table_with_a_progress_bar(folder, capsys):
    assert main(["batch", "tranches", str(folder)]) == 0
    printed = capsys.readouterr()
    mezzanines = [row for row in rows(printed.out) if row["name"] == "Mezzanine"]
    assert [(Path(row["file"]).name, row["scenario"], row["error"]) for row in mezzanines] == [
        (f"{index}.json", f"Deal é{index}", "") for index in range(3)
    ]
    expected = [binomial_tranche(100, 0.0325, 0.6, rho, 0.065, 0.115).expected_loss for rho in RHOS]
    assert [float(row["expected_loss"]) for row in mezzanines] == pytest.approx(expected, rel=1e-5)
    assert "3.0 of 3 scenarios" in printed.err


def test_bad_files_are_named_and_the_rest_are_kept(folder, capsys):
    (folder / "1.json").write_text(json.dumps(preset().to_dict() | {"horizon": 0}))
    table = folder / "table.csv"
    assert main(["batch", "pool", str(folder), "missing.json", "-o", str(table)]) == 2
    errors = [row["error"] for row in rows(table.read_text(encoding="utf-8-sig"))]
    assert [error.split(" ")[0] for error in errors] == ["", "horizon", "", "Can't"]
    printed = capsys.readouterr().err
    assert f"{folder / '1.json'}: horizon" in printed
    assert "2 of 4 scenarios failed" in printed


def test_ctrl_c_keeps_what_is_done_and_marks_the_rest(folder, capsys, monkeypatch):
    def interrupted(analysis, files, on_progress, local):
        yield batch.FileResult(files[0], "First", [{"value": 1}])
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "run_batch", interrupted)
    assert main(["batch", "pool", str(folder)]) == 130
    table = rows(capsys.readouterr().out)
    assert [(row["value"], "stopped" in row["error"]) for row in table] == [("1", False), ("", True), ("", True)]


def test_text_cannot_become_a_formula(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("@a.json").write_text(preset().with_values({"name": "=1+1", "tranches.0.name": " -2,\n+3"}).to_json())
    assert main(["batch", "tranches", "@a.json"]) == 0
    first = rows(capsys.readouterr().out)[0]
    assert (first["file"], first["scenario"], first["name"]) == ("'@a.json", "'=1+1", "' -2,\n+3")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["trenches", "."], "no analysis"),
        (["pool", "empty"], "has no .json files"),
        (["pool", ".", "-o", "nowhere/table.csv"], "Can't write"),
        (["pool", "-o", "0.json", "1.json"], "Name it .csv"),
    ],
)
def test_a_wrong_command_is_refused_before_any_work(folder, arguments, cause, capsys, monkeypatch):
    monkeypatch.chdir(folder)
    (folder / "empty").mkdir()
    assert main(["batch", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


@pytest.mark.exhaustive
def test_with_redis_down_it_says_so_and_works_here(folder, capsys, caplog, monkeypatch):
    with redis_server() as server:
        monkeypatch.setenv("TRANCHELAB_REDIS_URL", server.url)
    assert main(["batch", "pool", str(folder)]) == 0
    assert len(rows(capsys.readouterr().out)) == 3
    assert "Redis isn't answering" in caplog.text


@pytest.mark.exhaustive
def test_the_procfiles_worker_gives_the_same_table_to_the_byte(folder, monkeypatch, capsys):
    (folder / "bad.json").write_text("{")
    main(["batch", "cycle", str(folder)])  # So that both sides load the same compiled kernels.
    command = [*TRANCHELAB, "batch", "cycle", str(folder), "--local"]
    monkeypatch.setenv("TRANCHELAB_CACHE", "off")
    local = subprocess.run(command, capture_output=True, cwd=ROOT).stdout.decode()
    capsys.readouterr()
    with redis_server() as server, procfile_worker(server.url):
        monkeypatch.setenv("TRANCHELAB_REDIS_URL", server.url)
        eventually(team.capacity)
        monkeypatch.delattr(batch, "tabulate")  # Nothing can be computed here.
        assert main(["batch", "cycle", str(folder)]) == 2
    assert capsys.readouterr().out == local
    assert len(rows(local)) == 3 * 4 * 5 + 1
