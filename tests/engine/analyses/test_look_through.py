import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from engine.analyses.held.look_through import look_through
from engine.analyses.single_period.composition import composition
from engine.analyses.single_period.pool import pool
from engine.analyses.single_period.tranches import tranches
from engine.collateral.deal import graph_of
from engine.core.errors import NotApplicableError
from engine.loss.choice import deal_losses
from engine.loss.look_through.losses import simulated_losses
from engine.published.collateral import cdo_squared, published_cases
from engine.scenario import Scenario, preset

STACK = [{"attach": a, "detach": b} for a, b in itertools.pairwise([0, 0.05, 0.2, 1])]


def holder(deals, edges=(0, 1), own=(), **settings):
    """A scenario whose pool holds one unit of the same tranche of each of `deals`, given as {name: pool}."""
    holdings = [{"deal": name, "attach": edges[0], "detach": edges[1]} for name in deals]
    listed = [{"name": name, "pool": pool} for name, pool in deals.items()]
    collateral = {"assets": own, "holdings": holdings, "deals": listed}
    return Scenario.from_dict({"pool": collateral, "tranches": STACK} | settings)


def named(names, **terms):
    return {"assets": [{"name": name, "pd": 0.2, "lgd": 0.5, "rho": 0.3} | terms for name in names]}


def within_errors(simulated, exact, key):
    error = getattr(simulated, f"{key}_error")
    assert np.all(np.abs(getattr(simulated, key) - exact) <= 4.5 * error + 1e-6), key


@pytest.mark.parametrize("case", published_cases(), ids=lambda case: case.title)
def test_the_independent_figures_for_a_cdo_squared_hold(case):
    for figure, ours in zip(case.figures, case.ours(), strict=True):
        assert ours == pytest.approx(figure.published, abs=10**-figure.decimals / 2), figure.label


def test_simulation_finds_the_independent_figures_too():
    scenario = cdo_squared(0.2, 0.5)
    losses = simulated_losses(graph_of(scenario).graph, np.empty(0), 0.999, scenario.simulation)
    attach, detach = [0, 0.06, 0.12], [0.06, 0.12, 1]
    assert losses.hit_probability(attach) == pytest.approx([0.64187, 0.21552, 0.11101], rel=0.04)
    assert losses.expected_loss(attach, detach) == pytest.approx([0.363425, 0.154343, 0.014966], rel=0.03)


@pytest.mark.parametrize("key", ["sample", "two-sectors", "cycle", "clo"])
def test_holding_0_to_100_percent_equals_holding_the_pool(key):
    shock = {"pd_multiplier": 1.5, "lgd_add": 0.1}
    plain = preset(key).replace(shock=shock)
    held = holder({"Inner": plain.pool}, tranches=plain.tranches, shock=shock)
    for ours, theirs in zip(tranches(held).tranches, tranches(plain).tranches, strict=True):
        assert (ours.hit_probability, ours.rating) == (pytest.approx(theirs.hit_probability), theirs.rating)
        assert ours.el_profile == pytest.approx(theirs.el_profile)
        assert ours.rated_bond.el_profile == pytest.approx(theirs.rated_bond.el_profile)
    assert pool(held).pool.fields() == pytest.approx(pool(plain).pool.fields() | {"notional": 1})


@pytest.mark.parametrize("copula", [{}, {"factor_df": 4, "idiosyncratic_df": 5}])
def test_a_whole_pool_three_deals_down_is_still_that_pool_when_simulated(copula):
    sectors = [
        {"count": n, "pd": 0.05, "lgd": 0.5, "rho": 0.3, "sector": s} for s, n in (("A", 1), ("B", 9), ("C", 30))
    ]
    plain = Scenario.from_dict({"pool": {"assets": sectors, "omega": 0.6, "copula": copula}, "tranches": STACK})
    held = plain
    for level in "ABC":
        held = holder({level: held.pool}).with_values({"pool.copula": copula})
    result, exact = tranches(held), tranches(plain)
    assert result.paths > exact.paths == 0
    for ours, theirs in zip(result.tranches, exact.tranches, strict=True):
        for key in ("hit_probability", "expected_loss", "lgd", "marginal_var"):
            within_errors(ours, getattr(theirs, key), key)
        assert ours.el_profile == pytest.approx(theirs.el_profile, abs=0.05)
    within_errors(pool(held).pool, pool(plain).pool.es, "es")
    assert pool(held).probability.sum() == pytest.approx(1, abs=1e-5)


def test_shared_names_agree_with_enumerating_every_outcome():
    deals = {"One": named("ABCD"), "Two": named(["c", "D Inc.", "E", "F"])}
    scenario = holder(deals, edges=(0.125, 0.375), own=named("A")["assets"])
    states = np.array(list(itertools.product([0, 1], repeat=6)))
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    pd = stats.norm.cdf((stats.norm.ppf(0.2) - np.sqrt(0.3) * nodes) / np.sqrt(0.7))
    defaults = states.sum(axis=1, keepdims=True)
    chance = pd**defaults * (1 - pd) ** (6 - defaults) @ weights / weights.sum()
    inner = [np.clip((states[:, names].sum(axis=1) - 1) / 2, 0, 1) for names in (slice(0, 4), slice(2, 6))]
    loss = (sum(inner) + 0.5 * states[:, 0]) / 3
    result = look_through(scenario)
    assert (result.names, result.shared_names) == (6, 3)
    for t in result.tranches:
        within_errors(t, chance @ (loss > t.attach), "hit_probability")
        within_errors(t, chance @ np.clip((loss - t.attach) / (t.detach - t.attach), 0, 1), "expected_loss")
    assert composition(scenario).pool.expected_loss == pytest.approx(chance @ loss)
    # A is a third of the pool, and a quarter of another third.
    assert composition(scenario).pool.largest_weight == pytest.approx(5 / 12)


def test_a_deal_can_keep_its_names_to_itself():
    scenario = holder({"One": named("AB", rho=0), "Two": named("AB", rho=0)})
    apart = look_through(scenario.with_values({"pool.deals.1.shares_names": False}))
    assert apart.tranches[0].hit_probability == pytest.approx(1 - 0.8**4)
    within_errors(look_through(scenario).tranches[0], 1 - 0.8**2, "hit_probability")


@pytest.mark.parametrize(("other_sector", "expected"), [("Retail", 0.2), ("Energy", 1 - 0.8**2)])
def test_deals_share_a_sector_by_its_label(other_sector, expected):
    one, two = (named(name, rho=1, sector=s) | {"omega": 0} for name, s in (("A", "Retail"), ("B", other_sector)))
    result = look_through(holder({"One": one, "Two": two}, edges=(0, 0.5)))
    assert result.tranches[0].hit_probability == pytest.approx(expected, abs=0.005)


def test_a_deal_reached_by_two_routes_is_one_deal():
    bonds = {"assets": [{"count": 2, "pd": 0.2, "lgd": 1, "rho": 0}]}
    middle = holder({"Bonds": bonds}).pool
    result = look_through(holder({"Left": middle, "Right": middle}))
    assert result.names == 2
    within_errors(result.tranches[0], 1 - 0.8**2, "hit_probability")


@pytest.mark.parametrize("shared", [False, True])
def test_two_wiped_out_holdings_of_ten_do_not_hit_a_20_percent_attachment(shared):
    idle = named(["Idle"] if shared else [], pd=0, notional=0)["assets"]
    deals = {f"Deal {i}": {"assets": named([f"Name {i}"], rho=0)["assets"] + idle} for i in range(10)}
    result = look_through(holder(deals, edges=(0.1, 0.37)))
    assert bool(result.pool.paths) == shared
    within_errors(result.tranches[2], stats.binom.sf(2, 10, 0.2), "hit_probability")


def test_unequal_deals_are_convolved_to_what_simulation_finds():
    def loans(deal):
        terms = [{"pd": 0.03 + 0.002 * i, "lgd": 0.5, "rho": 0.2, "notional": (1 + i + deal) ** 0.5} for i in range(30)]
        return {"assets": [loan | {"sector": f"{deal}{i % 2}"} for i, loan in enumerate(terms)], "omega": 0.3 * deal}

    scenario = holder({f"Deal {i}": loans(i) for i in range(4)}, edges=(0.04, 0.11), own=named("XY")["assets"])
    scenario = scenario.with_values({f"pool.holdings.{i}.notional": 3 + i**0.5 for i in range(4)})
    exact = deal_losses(scenario)
    sample = simulated_losses(graph_of(scenario).graph, np.empty(0), 0.999, scenario.simulation)
    assert tranches(scenario).paths == 0
    assert exact.hit_probability([0, 0.1, 0.5]) == pytest.approx(sample.hit_probability([0, 0.1, 0.5]), rel=0.03)
    assert exact.expected_shortfall(0.999) == pytest.approx(sample.expected_shortfall(0.999), rel=0.02)
    assert exact.expected_loss(0, 1)[0] == pytest.approx(composition(scenario).pool.expected_loss, rel=1e-4)


def test_a_name_put_in_default_defaults_under_every_spelling():
    deals = {"One": named(["Acme Inc", "B"], pd=0), "Two": named(["ACME", "C"], pd=0)}
    assert pool(holder(deals, shock={"defaults": ["Acme Inc"]})).pool.expected_loss == pytest.approx(0.25)


def test_the_rating_shortcut_is_a_pool_of_rated_bonds():
    scenario = cdo_squared(0.2, 1.0)
    result = look_through(scenario)
    # An EL of 4.1% is within the 55% of 8.41% that Moody's allows a Ba2 over five years, and above Ba1's 2.9%.
    assert result.holdings[0].rating == "Ba2"
    bonds = scenario.replace(pool={"assets": [{"count": 40, "pd": 0.0841, "lgd": 0.55, "rho": 0.2}]})
    for ours, theirs in zip(result.tranches, tranches(bonds).tranches, strict=True):
        assert ours.rated_bonds.expected_loss == pytest.approx(theirs.expected_loss)


def test_a_single_bond_is_its_own_loan_equivalent():
    result = look_through(holder({f"Deal {i}": named([f"Name {i}"]) for i in range(5)}))
    first = result.holdings[0]
    assert (first.equivalent_pd, first.equivalent_lgd, first.equivalent_rho) == pytest.approx((0.2, 0.5, 0.3), rel=1e-4)
    assert result.loan_equivalents.exceedance == pytest.approx(result.pool.exceedance, rel=1e-4)


def test_ratings_hide_the_abs_cdos_tail_and_loan_equivalents_do_not():
    result = look_through(preset("abs-cdo"))
    assert {holding.rating[:3] for holding in result.holdings} == {"Baa"}
    assert result.pool.es > 4 * result.rated_bonds.es
    assert result.loan_equivalents.es == pytest.approx(result.pool.es, rel=0.05)


def test_what_does_not_apply_is_said():
    with pytest.raises(NotApplicableError, match="holds no tranches"):
        look_through(preset())
    assert look_through(holder({"One": named("AB") | {"copula": {"factor_df": 4}}})).loan_equivalents is None


ends = st.sampled_from([0, 0.3, 1])
assets = st.fixed_dictionaries(
    {"name": st.sampled_from("ABCDEFGH"), "count": st.sampled_from([1, 1, 7]), "sector": st.sampled_from("XYZ")}
    | {"pd": ends, "lgd": ends, "rho": ends, "notional": st.sampled_from([1, 2**0.5])}
)
pools = st.fixed_dictionaries({"assets": st.lists(assets, min_size=1, max_size=3), "omega": ends})


@settings(max_examples=25)
@given(st.lists(pools, min_size=1, max_size=3), st.sampled_from([(0, 1), (0.1, 0.3)]), st.lists(assets, max_size=1))
def test_the_tranches_of_any_pool_add_up_to_its_holdings_expected_loss(inner, edges, own):
    scenario = holder({f"Deal {i}": deal for i, deal in enumerate(inner)}, edges, own, simulation={"paths": 2048})
    result, summary = look_through(scenario), composition(scenario)
    total = sum(t.expected_loss * (t.detach - t.attach) for t in tranches(scenario).tranches)
    assert total == pytest.approx(summary.pool.expected_loss, abs=5 * result.pool.expected_loss_error + 1e-6)
    assert sum(bucket.expected_loss for bucket in summary.by_sector) == pytest.approx(summary.pool.expected_loss)
    assert total - 1e-6 <= pool(scenario).pool.es <= 1
