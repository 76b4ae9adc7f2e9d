"""Ratings year by year: against an independent implementation's figures, a nested simulation and closed forms."""

import numpy as np
import pytest
from scipy.stats import binom, norm

from engine import NotApplicableError, Portfolio, Scenario, Tranche, downgrades, migration, portfolio, preset, tranches
from engine.kernels.remaining_loss import add_counted_losses
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario.holdings import add_position
from tests.cycle_reference import thresholds
from tests.enumeration import deal
from tests.nested_reference import PD, World, tranche

MEZZANINE = deal([{"count": 100, "pd": 0.0325, "lgd": 0.6, "rho": 0.1}], model="cycle").replace(
    tranches=[Tranche(attach=0.065, detach=0.115)]
)
NAMES = [
    {"name": f"Name {i}", "notional": 1 + i * 7 % 5, "lgd": 0.4 + 0.1 * (i % 4), "sector": "ABBCCC"[i % 6]}
    | {"hazard": (0.01, 0.025, 0.06)[i // 4 % 3], "rho": (0.15, 0.3)[i // 12 % 2]}
    for i in range(48)
]
SUBSETS = [slice(0, 24), slice(12, 36), slice(24, 48), slice(0, 48, 2)]
OMEGA, ALPHA, HELD = 0.6, 0.7, (0.08, 0.2)


def assets(names):
    return [
        {key: value for key, value in name.items() if key != "hazard"} | {"hazards": [name["hazard"]] * 3}
        for name in names
    ]


def loss_weights(subset=slice(None)):
    weights, chosen = np.zeros(len(NAMES), dtype=np.float32), NAMES[subset]
    weights[subset] = [name["notional"] * name["lgd"] / sum(each["notional"] for each in chosen) for name in chosen]
    return weights


def plain_deal(points, subset=slice(None), **more):
    return deal(assets(NAMES[subset]), OMEGA, points, horizon=3, model="cycle", cycle={"alpha": ALPHA}, **more)


def pool_of_tranches(points):
    deals = [{"name": f"Deal {i}", "pool": {"assets": assets(NAMES[s]), "omega": OMEGA}} for i, s in enumerate(SUBSETS)]
    holdings = [{"deal": each["name"], "attach": HELD[0], "detach": HELD[1], "notional": 1} for each in deals]
    pool = {"assets": [], "deals": deals, "holdings": holdings}
    return Scenario.from_dict(plain_deal(points).to_dict() | {"pool": pool})


def held_losses(defaulted):
    return tranche(np.array([loss_weights(subset) for subset in SUBSETS]) @ defaulted.T, *HELD)


def falls(notches, rating):
    """By year, the chance of one, three and six notches."""
    return (notches[:, :, None] - notch_of(rating) >= [1, 3, 6]).mean(axis=1)


@pytest.mark.parametrize(
    ("path", "expected", "within"),
    [
        ((), [[0.15638, 0.06763, 0.02390], [0.13430, 0.06948, 0.03033]], 0.004),
        ((-1.0, -1.9), [[0.31252, 0.00573, 0.00015], [1.0, 0.86889, 0.27305]], 0.015),
    ],
)
def test_equal_names_fall_as_an_independent_implementation_has_it(path, expected, within):
    (found,) = migration(MEZZANINE.with_values({"cycle.path": path}), profiles=False).tranches
    assert found.rating == "Baa3"
    assert found.fall_probability[:2, [0, 2, 5]] == pytest.approx(np.array(expected), abs=within)


@pytest.mark.parametrize(("outer", "within"), [(3000, 0.025), pytest.param(40_000, 0.01, marks=pytest.mark.exhaustive)])
def test_unequal_names_in_sectors_fall_as_in_a_nested_simulation(outer, within):
    edges, weights = [(0.1, 0.15), (0.15, 0.22)], loss_weights()
    found = migration(plain_deal((0.1, 0.15, 0.22)), precision="quick", profiles=False).tranches[1:3]
    nested = World(NAMES, OMEGA, ALPHA).notches(
        outer, 2500, lambda out: np.array([tranche(out @ weights, *edge) for edge in edges]), batches=outer // 500
    )
    for index, own in enumerate(found):
        assert own.fall_probability[:, [0, 2, 5]] == pytest.approx(falls(nested[..., index], own.rating), abs=within)


def test_overlapping_tranches_lose_as_in_a_plain_simulation():
    points = (0.2, 0.5)
    *_, (_, defaulted) = World(NAMES, OMEGA, ALPHA).states(200_000, 3)
    loss = held_losses(defaulted).mean(axis=0)
    for own in tranches(pool_of_tranches(points)).tranches:
        for key, sample in {
            "hit_probability": loss > own.attach + 1e-6,
            "expected_loss": tranche(loss, own.attach, own.detach),
        }.items():
            error = np.hypot(getattr(own, f"{key}_error"), sample.std() / np.sqrt(len(sample)))
            assert getattr(own, key) == pytest.approx(sample.mean(), abs=4 * error)


@pytest.mark.parametrize(("outer", "within"), [(2000, 0.04), pytest.param(20_000, 0.025, marks=pytest.mark.exhaustive)])
def test_a_tranche_of_overlapping_tranches_falls_as_in_a_nested_simulation(outer, within):
    found = migration(pool_of_tranches((0.4, 0.7)), precision="quick", profiles=False).tranches[1]
    nested = World(NAMES, OMEGA, ALPHA).notches(
        outer, 2000, lambda out: tranche(held_losses(out).mean(axis=0), 0.4, 0.7)[None], batches=outer // 500
    )
    assert found.fall_probability[:, [0, 2, 5]] == pytest.approx(falls(nested[..., 0], found.rating), abs=within)


def book():
    held = plain_deal(())
    for index, subset in enumerate(SUBSETS):
        inner = plain_deal(HELD, subset, name=f"Deal {index}")
        held = add_position(held, inner, inner.tranches[1], notional=1)
    return held


def test_a_book_loses_as_in_a_plain_simulation():
    *_, (_, defaulted) = World(NAMES, OMEGA, ALPHA).states(200_000, 3)
    losses, found = held_losses(defaulted), portfolio(book().replace(confidence=0.95))
    assert found.book.expected_loss == pytest.approx(losses.mean(), rel=0.03)
    assert found.book.es == pytest.approx(np.sort(losses.mean(axis=0))[-10_000:].mean(), rel=0.02)
    assert found.correlation == pytest.approx(np.corrcoef(losses), abs=0.02)


def test_a_book_is_downgraded_together_as_in_a_nested_simulation():
    found = downgrades(book(), precision="quick")
    nested = World(NAMES, OMEGA, ALPHA).notches(2000, 1500, held_losses)
    today = np.broadcast_to([notch_of(position.rating) for position in found.positions], nested[:1].shape)
    number = (np.diff(nested, axis=0, prepend=today) > 0).sum(axis=2)
    assert found.at_least == pytest.approx((number[:, :, None] >= [1, 2, 3, 4]).mean(axis=1), abs=0.035)
    chances = [position.downgrade_probability for position in found.positions]
    assert found.if_independent[:, -1] == pytest.approx(np.prod(chances, axis=0))
    assert found.at_least[0, -1] > 10 * found.if_independent[0, -1]


def test_capital_follows_the_notches_on_the_agency_s_rating():
    """CRE42 for five years and a tranche 5% thick: A is 180%, and every notch lower is dearer."""
    held = add_position(MEZZANINE, MEZZANINE, MEZZANINE.tranches[0].replace(rating="A"), notional=1)
    weights = [70, 90, 120, 140, 160, 180, 210, 260, 310, 420, 580, 760, 860, 950, 1050, 1130, 1250, 1250, 1250, 1250]
    moved = np.array(weights)[np.clip(np.arange(20) - notch_of("Baa3") + notch_of("A"), 0, 19)] * 0.95 * 0.0008
    found, chances = (
        downgrades(held, precision="quick"),
        migration(MEZZANINE, profiles=False).tranches[0].rating_probability[0],
    )
    assert found.capital_today == pytest.approx(1.8 * 0.95 * 0.08)
    assert found.capital[0] == pytest.approx(chances @ moved, rel=0.03)
    assert found.capital_given[0, 0] == pytest.approx(np.average(moved[10:], weights=chances[10:]), rel=0.04)


def test_the_bond_falls_as_quadrature_has_it():
    found = migration(MEZZANINE.with_horizon(2), profiles=False).tranches[0]
    pd, factor = PD[notch_of(found.rating)], np.linspace(-7, 7, 14001)
    first, second = thresholds([pd[0], (pd[1] - pd[0]) / (1 - pd[0])], 0.1, 0.8)
    outlook = norm.cdf((second - np.sqrt(0.1) * 0.8 * factor) / np.sqrt(1 - 0.1 * 0.64))
    defaults = norm.cdf((first - np.sqrt(0.1) * factor) / np.sqrt(0.9))
    for notches in (1, 3):
        has_fallen = np.where(outlook > PD[notch_of(found.rating) + notches - 1, 0], 1, defaults)
        expected = np.average(has_fallen, weights=norm.pdf(factor))
        assert found.bond.fall_probability[0, notches - 1] == pytest.approx(expected, abs=0.002)


def test_a_profile_agrees_with_pinning_that_year():
    result = migration(MEZZANINE, precision="quick")
    pinned = migration(MEZZANINE.with_values({"cycle.path": [-1.5]}), precision="quick", profiles=False).tranches[0]
    given = result.tranches[0].fall_profile[0, result.factor.tolist().index(-1.5)]
    assert given == pytest.approx(pinned.fall_probability[0], abs=0.04)


def test_a_review_knows_no_later_pin():
    def first_year(path):
        return migration(MEZZANINE.with_values({"cycle.path": path}), precision="quick", profiles=False).tranches[0]

    calm, crisis = first_year([-1, 0, 0]), first_year([-1, -4, -4])
    assert crisis.fall_probability[0] == pytest.approx(calm.fall_probability[0], abs=0.015)
    assert (crisis.rating, crisis.lowest_rating) == ("Baa3", "Ca")


@pytest.mark.parametrize(
    "change",
    [
        {"cycle.lgd.model": "common", "cycle.lgd.sigma": 1.0},
        {"cycle.lgd.model": "separate", "cycle.f0": -1},
        {"rating_measure": "hit_probability"},
        {"rating_scale": "sp", "shock.defaults": ["Name 3"]},
        {"pool.assets": [{"count": 300, "pd": 0.2, "lgd": 0.5, "rho": 0.1, "maturity": 2.5, "amortisation": "linear"}]},
    ],
)
def test_the_outlook_is_right_on_average(change):
    """The limits of the ratings given bracket each outlook, and the mean outlook is today's figure."""
    scenario = plain_deal((0.1, 0.2)).with_values(change)
    found, today = migration(scenario, precision="quick", profiles=False), tranches(scenario).tranches[1]
    scale, measure = rating_scale(scenario.rating_scale), scenario.rating_measure
    assert found.tranches[1].rating == today.rating
    for year, chances in enumerate(found.tranches[1].rating_probability, 1):
        limits = np.array([0, *(scale.limit(rating, measure, 3 - year) for rating in found.ratings[:-1]), 1])
        assert chances.sum() == pytest.approx(1)
        assert chances @ limits[:-1] < getattr(today, measure) < chances @ limits[1:]


@pytest.mark.parametrize("measure", ["expected_loss", "hit_probability"])
@pytest.mark.parametrize("is_held", [False, True])
def test_a_tranche_that_no_loss_can_reach_never_falls(measure, is_held):
    pool = {"assets": [{"count": 10, "pd": 0.3, "lgd": 0.5, "rho": 0.5}]}
    if is_held:
        pool = {"holdings": [{"deal": "Inner", "attach": 0, "detach": 1}], "deals": [{"name": "Inner", "pool": pool}]}
    terms = {"horizon": 3, "pool": pool, "tranches": [{"attach": 0.5, "detach": 1}], "rating_measure": measure}
    (senior,) = migration(Scenario.from_dict(terms), precision="quick", profiles=False).tranches
    assert (senior.rating, senior.fall_probability.max()) == ("Aaa", 0)


@pytest.mark.parametrize("pd", [0.02, 0.7])
def test_the_count_with_three_cumulants_is_the_binomial_for_equal_names(pd):
    cumulants = 40 * pd * np.array([[0.01, 0.01**2 * (1 - pd), 0.01**3 * (1 - pd) * (1 - 2 * pd)]])
    table, levels, count = np.zeros((2, 513)), 0.4 * np.linspace(0, 1, 513) ** 2, np.arange(41)
    add_counted_losses(table, 0.4, cumulants, np.ones(1), np.array([0.5, 1]))
    for chances, names in zip(table, (20, 40), strict=True):
        for level in levels[::64]:
            exact = binom.pmf(count, names, pd) @ np.maximum(0.01 * count - level, 0)
            assert chances @ np.maximum(levels - level, 0) == pytest.approx(exact, abs=1e-9)


def test_one_year_has_no_review():
    short = preset("sample").with_horizon(1)
    assert migration(short, precision="quick").tranches[1].fall_probability.shape == (0, 19)
    with pytest.raises(NotApplicableError, match="2 years or more"):
        downgrades(add_position(short, short, short.tranches[1], notional=1))
    with pytest.raises(NotApplicableError, match="no tranches"):
        downgrades(short.replace(portfolio=Portfolio()))
