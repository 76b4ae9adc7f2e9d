import json
import subprocess
import sys

import pytest

from dashboard.cli import main
from engine.scenario import preset


def test_it_reads_standard_input_and_prints_one_json_object():
    command = [sys.executable, "-m", "dashboard.cli", "run", "pool", "-"]
    ran = subprocess.run(command, input=preset("sample").to_json().encode("utf-16"), capture_output=True, check=True)
    assert json.loads(ran.stdout)["pool"]["expected_loss"] == pytest.approx(0.0325 * 0.6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "trenches", "deal.json"], "no analysis “trenches”"),
        (["run", "pool", "missing.json"], "missing.json"),
        (["run", "pool", "."], "Can't read"),
        (["run", "pool", "bad.json"], "horizon"),
        (["run", "pool"], "SCENARIO.json"),
        (["rum"], "rum"),
    ],
)
def test_bad_input_gets_status_2_and_one_plain_line(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "deal.json").write_text(preset("sample").to_json())
    (tmp_path / "bad.json").write_text(json.dumps(preset("sample").to_dict() | {"horizon": 0}))
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert cause in printed.err
    assert printed.err.count("\n") == 1
