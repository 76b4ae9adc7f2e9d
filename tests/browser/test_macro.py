import pytest

from tests.browser.driver import number


@pytest.mark.exhaustive
def test_a_macro_scenario_is_chosen_typed_and_uploaded_and_sets_the_base_rate(lab, tmp_path):
    lab.open("/stress?tab=scenarios").choose("Show", "Macro scenario")
    assert lab.finding.startswith("No macro scenario is in force")
    lab.choose("Scenario in force", "Fed severely adverse, 2025")
    assert (number(lab.stat("R²")), number(lab.stat("Worst economy"))) == (0.46, -2.51)
    lab.choose("Scenario in force", "Typed by year").edit_cell("macro.years", 0, "unemployment", "10,2%")
    assert number(lab.stat("Worst economy")) == -3.03  # A point more, at −0.519.
    file = tmp_path / "own.csv"
    file.write_text("Date;Unemployment;BBB spread;Short rate\n" + "\n".join(f"Q{q} 2026;6;{q};2,5" for q in "1234"))
    assert "starts in 2026" in lab.upload("macro.upload", file).warning
    lab.click("Sets the base rate").go("Cash flows")
    assert "averages 2.50%" in lab.page.locator(".hint", has_text="The macro scenario sets the base rate").inner_text()
