"""The manual's worked example, step by step, with every figure that it quotes."""

import re
from pathlib import Path

import pytest

from tests.browser.driver import number

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = (DOCS / "example.md").read_text(encoding="utf-8")


def quotations():
    return [" ".join(block.replace(">", "").split()) for block in re.findall(r"(?:^> .*\n)+", EXAMPLE, re.MULTILINE)]


def rough_figures():
    return [number(figure) for figure in re.findall(r"about\s([\d.]+%)", EXAMPLE)]


@pytest.mark.exhaustive
def test_the_worked_example_shows_what_the_manual_says(lab, new_lab, tmp_path):
    findings = [lab.open("/").go("Collateral").go("Import").upload("upload.file", DOCS / "synthetic-tape.csv").finding]
    assert "a total of other rows" in lab.card("What was assumed").inner_text()
    findings.append(lab.click("Use this pool").finding)

    sheet = (DOCS / "synthetic-term-sheet.csv").read_text()
    findings.append(lab.click("Enter the classes").paste(lab.field("Paste a term sheet"), sheet).finding)
    assert lab.type("Deal name", "Synthetic CLO").field("Tranche in focus").input_value() == "C"

    findings.append(lab.go("Tranching").go("EL profiles").finding)
    assert f"C loses only {lab.table('Tranche measures')['C']['Expected loss']}," in EXAMPLE

    findings.append(
        lab.go("Cash flows").click("Fees").type("Senior fee", "0.4%").type("Default rate CDR", "8%").finding
    )
    assert f"D, below it, loses {lab.table('The notes')['D']['Loss']}." in EXAMPLE
    findings.append(lab.go("Coverage tests").finding)
    findings.append(lab.type("Default rate CDR", "2%").go("Break-even").finding)
    simulated = [number(lab.go("Risk").table("Risk after the waterfall")["C"]["Expected loss"])]

    findings.append(lab.click("Set as baseline").go("Stress").go("Shock").finding)
    assert findings == quotations()

    falls = lab.choose("Model", "Credit cycle").go("Downgrades").table("Chance that each tranche")["C"]
    simulated += [number(row["6 notches or more"]) for row in (falls, lab.table("The same for a bond")["C"])]
    crises = lab.go("Scenarios").click("Replay 2008–09").table("C over 5 years")
    (_, after_the_waterfall), _ = lab.against_baseline
    simulated += [number(crises["2008–09: Financial crisis"]["EL, stressed"]), after_the_waterfall]
    assert simulated == pytest.approx(rough_figures(), rel=0.25)
    assert not lab.type("Keep as a scenario", "Crisis").click("Clear stresses").stresses

    name, content = lab.click("Save").go("Save & export").go("Report").download("Download the report")
    assert f"`{name}`" in EXAMPLE
    (tmp_path / name).write_bytes(content)
    reader = new_lab(url=(tmp_path / name).as_uri(), offline=True).open("")
    assert "Rating, losses only" in reader.table("The notes after the waterfall, over the cycle")["C"]
    assert "Crisis" in reader.table("Named scenarios against the base")
    assert "a shortfall of" in reader.page.get_by_role("navigation").inner_text()
