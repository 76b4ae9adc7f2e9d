import json
import re

TAPE = "Name,Notional,Rating,Recovery,Margin,Maturity in years\n" + "".join(
    f"Loan {row},4000000,B2,60%,3.5%,{4 + row % 3}\n" for row in range(100)
)
TERM_SHEET = "Class\tSize ($m)\tCoupon\nA\t256\tS+130\nB\t72\tS+180\nD\t32\tS+300\nSub\t40\t\n"


def test_a_tape_goes_through_a_template_to_a_report_with_cash_flows(lab, tmp_path):
    (tmp_path / "tape.csv").write_text(TAPE)
    lab.open("/collateral?tab=upload").upload("upload.file", tmp_path / "tape.csv")
    lab.click("Use this pool").click("Enter the classes").paste(lab.field("Paste a term sheet"), TERM_SHEET)
    lab.choose("Tranche in focus", "D").go("Cash flows").go("Break-even")
    assert "no cash-flow terms" in lab.warning
    assert lab.click("CLO").finding.startswith("D first loses when")

    assert "the waterfall takes away" in lab.go("Risk").finding
    note = lab.table("Risk after the waterfall")["D"]
    plain = lab.table("without the waterfall")["D"]["Rating, losses only"]
    assert note["Implied rating"] != plain
    assert lab.against_baseline[1][1] == note["Implied rating"]
    lab.go("Tranching").go("EL profiles")
    assert lab.table("Tranche measures")["D"]["Implied rating"] == plain
    lab.go("See the notes after the waterfall").choose("Model", "Credit cycle")
    over_the_cycle = lab.table("Risk after the waterfall, over the cycle")["D"]
    assert over_the_cycle["Expected loss"] != note["Expected loss"]

    _, content = lab.go("Save & export").download("Download the report")
    report = json.loads(re.search(r'id="contents">(.*?)</script>', content.decode())[1])
    assert [part["title"].startswith("Cash flows") for part in report["chapters"][:5]] == [True] * 4 + [False]
    assert ["D", over_the_cycle["Implied rating"]] in [row[:2] for row in report["cover"]["blocks"][0]["rows"]]
