import pytest

from engine.collateral.exposures import exposures_of
from engine.core.errors import InputError, NotApplicableError
from engine.scenario import Scenario, Tranche, preset
from engine.scenario.holdings import (
    add_bond,
    add_holding,
    add_position,
    keeping_portfolio,
    pool_holding,
    portfolio_holding,
)
from engine.scenario.pool import MAX_NESTING
from engine.scenario.presets import sample_portfolio

BONDS = {"assets": [{"name": "Bonds", "count": 10, "pd": 0.1, "lgd": 0.5, "rho": 0.2, "sector": "Energy"}]}
MEZZANINE = Tranche(name="Mezzanine", attach=0.05, detach=0.1)


def holding(name, pool):
    return {"holdings": [{"deal": name, "attach": 0, "detach": 0.5}], "deals": [{"name": name, "pool": pool}]}


def nested(depth):
    return holding(f"Level {depth}", nested(depth - 1)) if depth else BONDS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"pool": {}}, "at least one asset or holding"),
        ({"pool": nested(MAX_NESTING + 1)}, "nested more than 3 deep"),
        ({"name": "A", "pool": holding("A", BONDS)}, "“A” can't contain itself"),
        ({"name": "A", "pool": holding("B", holding("A", BONDS))}, "“A” can't contain itself"),
        ({"pool": holding("B", holding("C", holding("B", BONDS)))}, "“B” can't contain itself"),
        ({"name": "A", "pool": holding("A", BONDS) | {"deals": []}}, r"holdings\[0\] names the deal “A”"),
        ({"pool": holding("A", BONDS) | BONDS | {"holdings": []}}, "none of the holdings names it"),
        ({"pool": holding("A", BONDS) | {"deals": [{"name": "A", "pool": BONDS}] * 2}}, "2 deals are named “A”"),
        (
            {"pool": holding("A", {"assets": [{"hazards": [0.1], "lgd": 1, "rho": 0}]})},
            r"pool.deals\[0\].pool.assets\[0\].hazards needs one value for each of the 5 years",
        ),
        (
            {"pool": {"assets": [BONDS["assets"][0] | {"count": 2_000_000}]} | holding("A", BONDS)},
            "2,000,010 names; the limit",
        ),
        ({"pool": BONDS, "portfolio": {"positions": holding("A", BONDS)["holdings"]}}, r"positions\[0\] names"),
        ({"pool": BONDS, "portfolio": {"bonds": [BONDS["assets"][0] | {"notional": 0}]}}, "must be above 0"),
    ],
)
def test_bad_nesting_is_refused_by_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(data)


def test_a_file_nested_hundreds_deep_is_refused_plainly():
    with pytest.raises(InputError, match="nested"):
        Scenario.from_dict({"pool": nested(300)})


def test_a_file_is_self_contained():
    scenario = preset("abs-cdo").with_portfolio(sample_portfolio())
    assert Scenario.from_json(scenario.to_json()) == scenario


def test_analyses_of_ordinary_assets_say_that_they_do_not_apply():
    with pytest.raises(NotApplicableError, match="holds tranches of other deals"):
        exposures_of(preset("abs-cdo"))


def test_a_new_horizon_reaches_the_deals_below():
    scenario = Scenario.from_dict({"pool": nested(2)})
    scenario = add_position(scenario, Scenario.from_dict({"pool": BONDS}), MEZZANINE, 1).with_horizon(10)
    pds = [asset.pd for asset in (*scenario.pool.all_assets, *scenario.portfolio.all_assets)]
    assert pds == pytest.approx([0.19, 0.19])


def test_a_deal_is_restated_to_the_horizon_of_its_holder():
    source = Scenario.from_dict({"horizon": 1, "pool": BONDS})
    assert add_holding(preset(), source, MEZZANINE, 1).pool.all_assets[-1].pd == pytest.approx(1 - 0.9**5)


def test_a_deal_is_listed_once_however_many_tranches_are_held():
    scenario = add_position(preset(), preset(), MEZZANINE, 1).with_horizon(7).with_horizon(3)
    assert len(add_position(scenario, preset(), MEZZANINE, 2).portfolio.deals) == 1


def test_another_deal_of_the_same_name_gets_a_number_and_leaves_with_its_last_position():
    other = preset().with_values({"pool.assets.0.rho": 0.3})
    book = add_position(add_position(preset(), preset(), MEZZANINE, 1), other, MEZZANINE, 1).portfolio
    assert [deal.name for deal in book.deals] == [preset().name, f"{preset().name} (2)"]
    assert portfolio_holding(book, book.positions[1:]).deals == book.deals[1:]


def test_a_book_goes_along_to_a_deal_that_has_none():
    previous = add_position(preset(), Scenario.from_dict({"pool": BONDS}), MEZZANINE, 1)
    opened = keeping_portfolio(preset("consumer"), previous)
    assert opened.portfolio.all_assets[0].pd == pytest.approx(1 - 0.9 ** (3 / 5))
    assert keeping_portfolio(previous, preset().with_portfolio(sample_portfolio())) == previous


def test_bonds_without_an_issuer_are_different_obligors():
    book = add_bond(add_bond(preset(), "", "A1", 1), "", "B1", 1).portfolio
    assert [bond.name for bond in book.bonds] == ["Bond 1", "Bond 2"]


def test_a_deal_cannot_be_given_its_own_tranche():
    with pytest.raises(InputError, match="can't contain itself"):
        add_holding(preset(), preset(), MEZZANINE, 1)


def test_a_shock_may_name_what_is_below_and_leaves_with_it():
    scenario = add_holding(preset(), Scenario.from_dict({"pool": BONDS}), MEZZANINE, 1)
    shocked = scenario.replace(shock={"by_sector": [{"sectors": ["Energy"], "lgd_add": 0.1}], "defaults": ["Bonds"]})
    assert shocked.with_pool(pool_holding(shocked.pool, [])) == preset()


def test_a_bond_of_a_known_issuer_takes_its_terms_and_stays_one_obligor():
    scenario = preset().with_portfolio(sample_portfolio())
    issuer = scenario.portfolio.deals[0].pool.assets[0]
    twice = add_bond(add_bond(scenario, issuer.name.upper(), "Aaa", 5), f"{issuer.name} Inc", "Aaa", 2)
    assert twice.portfolio.bonds == (issuer.replace(notional=7),)
