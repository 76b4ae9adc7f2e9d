"""Maturities, amortisation and an obligor's facilities, in every loss model."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import engine
from engine import InputError, Scenario
from engine.analyses import analysis_names, find_analysis
from engine.collateral import bullets
from engine.collateral.exposures import exposures_of
from engine.collateral.schedule import Schedule
from engine.loss.approximate.flat_correlation import POSITIONS, flat_correlation_losses, rho_at
from engine.loss.choice import deal_losses
from engine.loss.dependence.equal_pools import equal_pools
from engine.loss.exact.single_period import loss_distribution
from tests.engine import terms_by_hand as by_hand

EDGES = [(0.0, 0.04), (0.04, 0.09), (0.09, 0.2), (0.2, 1.0)]


def deal(assets, horizon=5, omega=1.0, **more):
    tranches = [{"attach": attach, "detach": detach} for attach, detach in EDGES]
    return Scenario.from_dict(
        {"horizon": horizon, "pool": {"assets": assets, "omega": omega}, "tranches": tranches} | more
    )


def loan(**terms):
    return {"pd": 0.15, "lgd": 0.5, "rho": 0.2} | terms


def mixed_pool(names, seed=0, sectors=1):
    """Unequal loans of every kind, a third of whose obligors have two facilities."""
    random, assets = np.random.default_rng(seed), []
    for name in range(names):
        own = {"pd": random.uniform(0.03, 0.3), "rho": random.uniform(0.1, 0.3), "sector": f"S{name % sectors}"}
        for _ in range(1 + (name % 3 == 0)):
            kind = ("bullet", "linear", "annuity")[random.integers(3)]
            terms = {"notional": random.uniform(0.5, 3), "lgd": random.uniform(0.3, 0.8), "coupon": 0.07}
            assets.append(
                own | terms | {"obligor": f"Name {name}", "maturity": random.uniform(0.3, 8), "amortisation": kind}
            )
    return assets


def assert_near_sample(found, error, sample, deviations=4):
    own_error = sample.std(axis=0) / np.sqrt(len(sample))
    assert (np.abs(np.asarray(found) - sample.mean(axis=0)) <= deviations * np.hypot(error, own_error) + 1e-5).all()


def tranche_sample(loss):
    return np.stack([by_hand.tranche_loss(loss, *edges) for edges in EDGES], axis=-1)


def measures(result, name):
    return np.array([[getattr(tranche, key) for tranche in result.tranches] for key in (name, f"{name}_error")])


@pytest.mark.parametrize("frequency", [1, 2, 4, 12])
def test_the_schedule_is_that_of_level_payments(frequency):
    assets = [
        loan(maturity=maturity, amortisation=kind, **rate)
        for kind in ("bullet", "linear", "annuity")
        for maturity in (0, 0.3, 2, 4.01, 40)
        for rate in (
            {"coupon": 0.08},
            {"coupon": 0},
            {"coupon": -0.01},
            {"margin": 0.03},
            {"margin": 0.03, "floor": 0.06},
        )
    ]
    scenario = deal(assets, cashflows={"frequency": frequency, "base_rate": [0.04, 0.09]})
    schedule = Schedule.of(scenario.pool.assets, 5, scenario.cashflows)
    assert schedule.balance(5 * frequency - 1) == pytest.approx(
        np.array([by_hand.balances(a, 5, frequency) for a in assets])
    )
    lives = [
        asset["maturity"]
        if asset["amortisation"] == "bullet"
        else by_hand.balances(asset, 40, frequency).sum() / frequency
        for asset in assets
    ]
    assert schedule.average_life == pytest.approx(lives)


def test_a_bullet_only_lowers_the_pd():
    short = engine.tranches(deal([loan(count=40, maturity=1.4), loan(count=40, maturity=9)]))
    plain = engine.tranches(deal([loan(count=40, pd=1 - 0.85 ** (1.5 / 5)), loan(count=40)]))
    assert measures(short, "expected_loss") == pytest.approx(measures(plain, "expected_loss"), rel=1e-9)
    assert not measures(short, "hit_probability")[1].any()


@pytest.mark.parametrize(
    "assets",
    [
        [loan(count=37, maturity=2, amortisation="linear"), loan(count=5, notional=2, maturity=1)],
        [loan(obligor=str(i), notional=n, maturity=m) for i in range(12) for n, m in ((1, 6), (2, 2.5))],
        [loan(obligor=str(i), pd=pd, notional=n) for i in range(9) for n, pd in ((1, 0.1), (2, 0.3), (1, 0.0))],
        [loan(count=6, maturity=3, amortisation="linear", pd=1.0, notional=0.5), loan(count=9, amortisation="linear")],
    ],
)
def test_losses_that_share_a_unit_are_exact(assets):
    result = engine.tranches(deal(assets, horizon=3))
    losses, chances = by_hand.every_outcome(assets, 3)
    assert measures(result, "expected_loss")[0] == pytest.approx(chances @ tranche_sample(losses), rel=2e-5, abs=1e-10)
    hit = [chances[losses > attach + 1e-9].sum() for attach, _ in EDGES]
    assert measures(result, "hit_probability")[0] == pytest.approx(hit, rel=2e-5, abs=1e-10)
    assert not measures(result, "expected_loss")[1].any()
    losses, chances = by_hand.every_outcome(assets, 3, economy=[-2.0], weights=[1.0])
    assert [tranche.el_profile[30] for tranche in result.tranches] == pytest.approx(chances @ tranche_sample(losses))


@pytest.mark.parametrize("seed", range(4))
def test_a_few_uneven_loans_are_within_their_bounds(seed):
    assets = mixed_pool(5, seed)
    result = engine.tranches(deal(assets, horizon=4, cashflows={"frequency": 1}))
    losses, chances = by_hand.every_outcome(assets, 4, frequency=1)
    hit = np.array([chances[losses > attach].sum() for attach, _ in EDGES])
    for name, wanted in {"expected_loss": chances @ tranche_sample(losses), "hit_probability": hit}.items():
        value, error = measures(result, name)
        assert (np.abs(value - wanted) <= error + 1e-5 * wanted).all()


def test_sectors_agree_with_a_plain_simulation():
    assets = mixed_pool(45, sectors=3)
    result = engine.tranches(deal(assets, omega=0.4))
    sample = by_hand.simulated(assets, 5, 100_000, omega=0.4).sum(axis=1)
    assert_near_sample(*measures(result, "expected_loss"), tranche_sample(sample))


@pytest.mark.parametrize("lumps", [4, 6])
def test_lumped_repayments_keep_the_loss_and_bound_their_error(monkeypatch, lumps):
    pool = exposures_of(
        deal([*mixed_pool(90, seed=lumps), loan(pd=1.0, amortisation="linear"), loan(pd=0.0, amortisation="linear")])
    )
    whole = bullets.as_bullets(pool)
    monkeypatch.setattr(bullets, "_MOST_REPAYMENTS", 0)
    monkeypatch.setattr(bullets, "_LUMPS", lumps)
    lumped = bullets.as_bullets(pool, years=5.0)
    assert len(lumped.count) < len(whole.count) / 2
    assert (lumped.expected_loss, lumped.total_notional) == pytest.approx(
        (pool.expected_loss, pool.total_notional), rel=1e-9
    )
    for economy in (-4, -2, 0):
        mean, wanted = (
            p.loss @ ndtr((ndtri(p.pd) - np.sqrt(p.rho) * economy) / np.sqrt(1 - p.rho)) for p in (lumped, whole)
        )
        assert mean == pytest.approx(wanted, rel={4: 5e-4, 6: 5e-5}[lumps])
    attach, detach = np.transpose(EDGES)
    for read in (lambda losses: losses.loss(attach, detach), lambda losses: losses.hit(attach)):
        found, wanted = (read(loss_distribution(each)) for each in (lumped, whole))
        assert (np.abs(found.value - wanted.value) <= found.error + 1e-6 * wanted.value).all()


def test_a_row_of_many_loans_is_as_many_rows():
    terms = loan(maturity=3, amortisation="annuity", coupon=0.1, rho=0.05)
    one, many = (engine.tranches(deal(assets, horizon=3)) for assets in ([terms | {"count": 700}], [terms] * 700))
    assert measures(one, "expected_loss")[0] == pytest.approx(measures(many, "expected_loss")[0], rel=1e-5, abs=1e-12)


@pytest.mark.parametrize(
    "assets",
    [
        mixed_pool(24),
        [loan(count=20, maturity=1.3), loan(count=20, maturity=0.2, pd=0.5), loan(count=20, maturity=2), loan(count=9)],
        [loan(count=200, maturity=2.6, amortisation="linear", pd=0.3)],
    ],
    ids=["simulated", "convolved", "counted"],
)
def test_the_cycle_agrees_with_a_plain_simulation(assets):
    result = engine.cycle(deal(assets, horizon=3, cycle={"alpha": 0}), precision="quick")
    value, error = measures(result, "expected_loss")
    assert_near_sample(value.T, error.T, tranche_sample(by_hand.simulated_by_year(assets, 3, 20_000)))


@pytest.mark.parametrize("shared", [True, False], ids=["simulated", "computed"])
def test_a_pool_of_tranches_looks_through_to_the_terms(shared):
    own = [loan(count=30, maturity=4, amortisation="linear", pd=0.2)]
    first, other = mixed_pool(12), mixed_pool(12, seed=1)
    second = first if shared else [asset | {"obligor": f"Other {asset['obligor']}"} for asset in other]
    pool = {
        "assets": own,
        "deals": [{"name": "A", "pool": {"assets": first}}, {"name": "B", "pool": {"assets": second}}],
        "holdings": [{"deal": name, "attach": 0.05, "detach": 0.3, "notional": 15} for name in "AB"],
    }
    result = engine.tranches(deal(own).with_values({"pool": pool}))
    assert (result.paths > 0) == shared
    economy = np.random.default_rng(9).standard_normal(100_000)
    losses = [
        by_hand.simulated(assets, 5, len(economy), seed=seed, economy=economy).sum(axis=1)
        for assets, seed in ((own, 0), (first, 1), (second, 1 if shared else 2))
    ]
    outer = losses[0] / 2 + sum(by_hand.tranche_loss(loss, 0.05, 0.3) for loss in losses[1:]) / 4
    assert_near_sample(*measures(result, "expected_loss"), tranche_sample(outer))


def test_prices_take_the_loss_in_a_worse_economy():
    assets = [loan(count=20, maturity=2, amortisation="linear")]
    losses, chances = by_hand.every_outcome(assets, 3, economy=by_hand.NODES - 0.4 * np.sqrt(3))
    wanted = 100 * np.exp(-0.04 * 3) * (1 - chances @ tranche_sample(losses))
    assert measures(engine.pricing(deal(assets, horizon=3)), "price")[0] == pytest.approx(wanted, rel=1e-6)


@pytest.mark.parametrize("terms", [{"maturity": 1}, {"maturity": 3, "amortisation": "annuity"}])
def test_the_pools_spread_is_paid_only_on_what_is_owed(terms):
    """At a constant hazard it is the same for any schedule."""
    short, long = (engine.spreads(deal([loan(count=10, **each)])) for each in (terms, {}))
    assert short.pool_spread == pytest.approx(long.pool_spread, rel=1e-9)
    assert short.tranches[1].par_spread < long.tranches[1].par_spread


@pytest.mark.parametrize("names", [20, 150], ids=["one by one", "in bands"])
def test_the_flat_correlation_model_follows_the_schedule(names):
    rho = float(rho_at(POSITIONS[8]))
    pool = exposures_of(deal([asset | {"rho": rho} for asset in mixed_pool(names)], horizon=2))
    attach, detach = np.transpose(EDGES)
    found = flat_correlation_losses(pool, np.array([0.75, 2.0])).tranche_loss(attach, detach)[16:18]
    wanted = [loss_distribution(bullets.as_bullets(pool, years)).expected_loss(attach, detach) for years in (0.75, 2)]
    assert found == pytest.approx(np.array(wanted), rel=0.03, abs=2e-5)


@pytest.mark.parametrize("shared", [0, 12])
def test_two_equal_pools_are_hit_together_as_in_a_plain_simulation(shared):
    assets = [loan(count=24, maturity=4, amortisation="linear")]
    economy = np.random.default_rng(3).standard_normal(200_000)
    common, one, other = (
        count
        / 24
        * by_hand.simulated([assets[0] | {"count": max(count, 1)}], 5, len(economy), seed=seed, economy=economy)[:, 0]
        for seed, count in enumerate((shared, 24 - shared, 24 - shared))
    )
    both = equal_pools(exposures_of(deal(assets)), shared).smaller_loss.exceedance([0.0411])[0]
    assert_near_sample(both, 0, (common + np.minimum(one, other) > 0.0411)[:, None])


def test_two_deals_share_obligors_with_all_their_facilities():
    assets = mixed_pool(15)
    other = [asset | {"maturity": 5, "amortisation": "bullet"} for asset in assets]
    result = engine.deal_pair(deal(assets), other=deal(other))
    one, two = (by_hand.simulated(each, 5, 200_000).sum(axis=1) for each in (assets, other))
    pair = result.pairs[1 * len(EDGES) + 2]
    assert result.shared_names == result.deal.names == 15
    assert_near_sample(pair.both_hit, pair.both_hit_error, ((one > 0.04) & (two > 0.09))[:, None])


@pytest.mark.parametrize("names", [12, 60])
def test_contributions_are_within_their_errors(names):
    assets = mixed_pool(names, seed=names)
    result = engine.drivers(deal(assets, confidence=0.99))
    by_row = by_hand.simulated(assets, 5, 200_000)
    total = by_row.sum(axis=1, keepdims=True)
    weights = [(total > np.quantile(total, 0.99)) / 0.01, by_hand.tranche_loss(total, *EDGES[1]) / (total + 1e-300)]
    for found, weight in zip((result.shortfall, result.tranches[1]), weights, strict=True):
        sample = by_row * weight
        assert (np.abs(found.by_row - sample.mean(axis=0)) <= found.by_row_error + 4 * sample.std(axis=0) / 447).all()


def test_equal_loans_that_are_all_small_and_lumped_contribute_equally():
    assets = [loan(maturity=2.75, amortisation="linear", rho=0.1)] * 2100
    result = engine.drivers(deal(assets, horizon=3))
    assert result.shortfall.by_row == pytest.approx(np.full(2100, result.shortfall.total / 2100))


def test_an_obligor_is_one_name():
    assets = [loan(name="A 1", obligor="A", notional=2), loan(name="B"), loan(name="A 2", obligor="A", maturity=1)]
    summary = engine.composition(deal(assets)).pool
    assert (summary.names, summary.largest_weight, summary.effective_names) == pytest.approx((2, 0.75, 1.6))
    assert summary.expected_loss == pytest.approx(0.5 * (3 * 0.15 + 1 - 0.85**0.2) / 4)
    assert engine.capital(deal(assets)).pool.maturity == pytest.approx((3 * 5 + 1) / 4)
    for name in ("A", "A 2"):
        assert exposures_of(deal(assets, shock={"defaults": [name]})).pd.tolist() == [1, 0.15, 1]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"obligor": "A", "count": 3}, "count must be 1"),
        ({"maturity": -1}, "maturity must be at least 0"),
        ({"maturity": 360}, "maturity must be at most 100"),
        ({"coupon": 4.5}, "Rates are fractions"),
        ({"amortisation": "balloon"}, "'bullet', 'linear' or 'annuity'"),
    ],
)
def test_terms_that_make_no_sense_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        deal([loan(**terms)])


def test_the_as_of_date_stays_with_the_pool():
    dated = deal([loan()]).with_values({"pool.as_of": "2016-03-23"})
    assert Scenario.from_json(dated.to_json()).to_dict()["pool"]["as_of"] == "2016-03-23"
    for day in (20160323, "23/03/2016"):
        with pytest.raises(InputError, match="YYYY-MM-DD"):
            dated.with_values({"pool.as_of": day})


@settings(max_examples=12)
@given(st.integers(0, 1000), st.integers(0, 7), st.floats(0, 0.99))
def test_a_shorter_maturity_never_raises_a_tranches_loss(seed, row, share):
    assets = mixed_pool(8, seed)
    shorter = [asset | {"maturity": asset["maturity"] * (share if i == row else 1)} for i, asset in enumerate(assets)]
    before, after = (deal_losses(deal(each), np.empty(0)).loss(*np.transpose(EDGES)) for each in (assets, shorter))
    assert (after.value <= before.value + before.error + after.error + 1e-9).all()


@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(0, 7), st.floats(0, 1))
def test_splitting_a_facility_changes_nothing(seed, row, share):
    assets = mixed_pool(8, seed)
    whole = assets[row]
    halves = [whole | {"notional": whole["notional"] * part} for part in (share, 1 - share)]
    split = [*assets[:row], halves[0], *assets[row + 1 :], halves[1]]
    for analysis in (engine.tranches, lambda scenario: engine.cycle(scenario, precision="quick")):
        before, after = (measures(analysis(deal(each)), "expected_loss")[0] for each in (assets, split))
        assert after == pytest.approx(before, rel=1e-7, abs=1e-12)


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", sorted({*analysis_names()} - {"look_through"}))
def test_every_analysis_takes_a_pool_with_terms(name):
    assets = [*mixed_pool(14, sectors=3), loan(count=30, notional=0.1, amortisation="linear", sector="S0")]
    scenario = deal(assets, omega=0.5, simulation={"paths": 2048}, targets={"values": ["Aa2", "Baa2"]})
    scenario = engine.add_position(scenario, scenario, scenario.tranches[1], 1.0)
    assert find_analysis(name)(scenario).to_dict()
