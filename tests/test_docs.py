"""The manual's examples run, its links lead somewhere, and it lists the whole API."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import engine
import tranchelab
from engine.analyses import analysis_names
from engine.scenario.presets import PRESET_TITLES

ROOT = Path(__file__).parent.parent
PAGES = {
    str(path.relative_to(ROOT)): path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


def examples(language):
    return [
        pytest.param(code, id=f"{page}-{number}")
        for page, text in PAGES.items()
        for number, code in enumerate(re.findall(rf"```{language}\n(.*?)```", text, flags=re.DOTALL))
    ]


@pytest.mark.parametrize("code", examples("python"))
def test_a_python_example_runs(code, capsys):
    exec(code, {})
    assert capsys.readouterr().out


def test_the_notebook_has_no_outputs_and_draws_the_three_charts():
    cells = json.loads((ROOT / "docs/tape-to-charts.ipynb").read_bytes())["cells"]
    names, shown = {}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        *statements, last = cell["source"]
        exec("".join(statements), names)
        shown.append(eval(last, names))
    assert names["tape"].obligors == 120
    assert not names["tape"].warnings
    assert [tranche.rating for tranche in shown[-4].tranches[1:]] == ["Baa3", "A2", "Aaa"]
    for figure, subject in zip(shown[-3:], ("expected loss", "hazard rate", "ratio"), strict=True):
        assert subject in f"{figure.layout.title.text} {figure.layout.yaxis.title.text}".lower()


@pytest.mark.parametrize("code", examples("json"))
def test_a_scenario_example_is_valid(code):
    assert engine.pool(engine.Scenario.from_json(code)).pool.expected_loss > 0


@pytest.mark.parametrize(
    "code", [e for e in examples("sh") if re.match(r"tranchelab (import|run|report|batch|deals) ", e.values[0])]
)
def test_a_command_example_runs(code, tmp_path, workbook):
    (tmp_path / "loans.xlsx").write_bytes(
        workbook(Loans=[["Name", "Drawn", "Rating"], ["A", 10, "BB"], ["B", 20, "NR"]])
    )
    (tmp_path / "deals").mkdir()
    for name in ("deal.json", "another.json", "deals/one.json"):
        (tmp_path / name).write_text(engine.preset().to_json())
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    ran = subprocess.run(
        ["sh", "-ec", code], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        file = (ROOT / page).parent / target if target else ROOT / page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_public_name_is_documented_and_typed():
    typed = Path(engine.__file__).read_text() + Path(tranchelab.__file__).read_text()
    for name in tranchelab.__all__:
        assert callable(getattr(tranchelab, name))
        assert f"`{name}" in PAGES["docs/python.md"]
        assert f"import {name} as {name}" in typed
    assert all(f"`{key}`" in PAGES["docs/python.md"] for key in PRESET_TITLES)


@pytest.mark.parametrize("name", analysis_names())
def test_every_analysis_gives_a_table_and_strict_json(name):
    deals = {"look_through": engine.preset("abs-cdo"), "portfolio": engine.add_bond(engine.preset(), "A", "Baa2", 1)}
    deals["stresses"] = engine.preset().replace(stresses=[{"name": "A weak start", "f0": -2}])
    deals["downgrades"] = engine.add_position(engine.preset(), engine.preset(), engine.preset().tranches[2], 1)
    quoted = engine.preset().with_values({"tranches.2.spread": 0.01, "targets.values": ["Aaa", "Baa2"]})
    result = getattr(engine, name)(deals.get(name, quoted))
    assert not result.to_frame().empty
    assert json.dumps(result.to_dict(), allow_nan=False)
    lines = repr(result).splitlines()
    assert 2 < len(lines) <= 30
    assert max(map(len, lines)) <= 120
    assert "_error" not in repr(result)
    assert "<td>" in result._repr_html_()
