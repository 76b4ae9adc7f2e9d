import pytest

from tests.browser.driver import number


def test_the_ratio_follows_its_inputs(lab):
    assert "tranches like Mezzanine" in lab.open("/diversification").finding
    lab.choose("Inputs", "The paper")
    assert (lab.stat("Bond-tranche ratio"), lab.stat("Unattainable in the study")) == ("10.2×", "66.1%")
    assert "needs 11 sectors" in lab.finding
    lab.type("Correlation between sectors ω", "0,5").type("Bond sectors", "5")
    assert (lab.stat("Bond-tranche ratio"), lab.stat("Unattainable in the study")) == ("Unattainable", "85.2%")
    assert lab.finding.startswith("No number of sectors")
    assert lab.card("correlation between sectors").get_by_text("Unattainable").is_visible()
    lab.type("Correlation between sectors ω", "1.5")
    assert "from 0 to 1" in lab.errors
    assert lab.finding.startswith("No number of sectors")


@pytest.mark.exhaustive
def test_unequal_lgds(lab):
    """With independent sectors, the ratio scales with the square of the LGDs' ratio."""
    lab.open("/diversification").choose("Inputs", "The paper")
    lab.type("Correlation between sectors ω", "0").type("Tranche correlation ρ", "0.2")
    assert lab.type("Tranche LGD", "90%").type("Bond LGD", "45%").stat("Bond-tranche ratio") == "4.00×"


@pytest.mark.exhaustive
def test_a_tranche_fills_the_inputs(lab):
    lab.open("/diversification", preset="Two-sector deal").choose("Inputs", "Your own")
    assert [lab.field(label).input_value() for label in ("Tranche correlation ρ", "Tranche LGD")] == ["0.8166", "100%"]


@pytest.mark.exhaustive
def test_the_study_grid_can_be_edited_and_restored(lab):
    lab.open("/diversification?tab=study")
    assert lab.table("The study")["100"]["Unattainable"] == "98.7%"
    lab.type("Correlation between sectors ω", "0; 0,1 to 0,3 by 0,1").type("Bond sectors", "2; 3")
    assert f"of the {4 * 36 * 20 * 8 * 6:,} cases" in lab.finding
    assert list(lab.table("The study")) == ["2", "3"]
    assert "needs a step" in lab.type("Default probability", "1% to 5%").errors
    assert "85.2% of the 656,640 cases" in lab.click("Restore the paper's grid").finding


@pytest.mark.exhaustive
def test_concentration_and_the_eight_pools(lab):
    lab.open("/diversification?tab=concentration", preset="Two-sector deal")
    row = lab.table("Concentration")["Mezzanine"]
    assert [row[column] for column in ("Implied correlation", "Systematic share", "Bond's correlation")] == [
        "0.817",
        "40.9%",
        "0.200",
    ]
    pools = lab.open("/method?tab=eight_pools").table("The pools")
    assert len(pools) == 9
    assert number(list(pools.values())[-1]["Mezzanine correlation"]) == pytest.approx(0.818, abs=0.002)


@pytest.mark.exhaustive
def test_overlap_and_regions(lab):
    lab.open("/collateral").type("Default probability", "2%").type("Loss given default", "70%")
    lab.type("Asset correlation ρ", "0.25").open("/diversification?tab=overlap").type("Names in common", "65%")
    row = lab.table("Implied asset correlation")["Equity"]
    columns = "No names in common", "With names in common", "Economy's share, R²"
    assert [row[column] for column in columns] == ["0.666", "0.929", "0.691"]
    row = lab.choose("Vary", "Regions").table("Implied asset correlation")["Equity"]
    assert number(row["50 regions"]) < 0.6
    row = lab.type("Correlation between regions", "1").table("Implied asset correlation")["Equity"]
    assert row["50 regions"] == row["One economy"] == "0.666"


@pytest.mark.exhaustive
def test_two_deals_find_their_shared_names(lab):
    lab.open("/collateral?tab=assets", preset="Synthetic CLO").tick("Tick row 1").click("Remove ticked")
    assert lab.open("/diversification?tab=two_deals").finding.startswith("No name is found")
    lab.choose("Other deal", "Synthetic CLO", exact=False)
    assert (lab.stat("Names in common"), lab.stat("Overlap of this pool")) == ("199", "100%")
    assert number(lab.table("Class C with each")["Class C"]["Correlation"]) > 0.99


@pytest.mark.exhaustive
def test_drivers_add_up(lab):
    lab.open("/collateral?tab=drivers", preset="Two-sector deal")
    assert [row["Share of the total"] for row in lab.table("by sector").values()] == ["50.0%", "50.0%"]
    lab.open("/tranching", preset="Credit-cycle deal").choose("Model", "Single period")
    lab.choose("Tranche in focus", "Tranche 2")
    expected_loss = number(lab.table("Tranche measures")["Tranche 2"]["Expected loss"])
    lab.go("Drivers").choose("Drivers of", "Tranche's loss")
    parts = [number(row["Contribution, of the tranche"]) for row in lab.table("by name").values()]
    assert sum(parts) == pytest.approx(expected_loss, rel=0.01)


@pytest.mark.exhaustive
def test_a_pool_of_tranches_says_what_does_not_apply(lab):
    assert "holds tranches of other deals" in lab.open(
        "/diversification?tab=overlap", preset="ABS CDO"
    ).page.inner_text("#view")
