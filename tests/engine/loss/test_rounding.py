"""Names that share no loss unit, with a likely loss at or near the attachment point."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom, norm

from engine import deal_pair, drivers, structure, tranches
from engine.loss.choice import deal_losses
from tests.enumeration import deal
from tests.references import FACTOR, WEIGHT, independent_losses, pd_given, sector_losses

NODES, WEIGHTS = FACTOR[::12], 12 * WEIGHT[::12]


def assets_of(notional, pd, rho=0.2, lgd=0.5, **more):
    rows = np.broadcast_arrays(notional, pd, rho, lgd, *more.values())
    keys = ("notional", "pd", "rho", "lgd", *more)
    return [dict(zip(keys, row, strict=True)) for row in zip(*(column.tolist() for column in rows), strict=True)]


def every_outcome(assets):
    """Each row's loss in every combination of default counts, and the combination's probability."""
    total = sum(a.get("count", 1) * a["notional"] for a in assets)
    counts = np.array(list(itertools.product(*(range(a.get("count", 1) + 1) for a in assets))))
    chances = np.zeros(len(counts))
    for factors, weights in zip(np.array_split(NODES, 20), np.array_split(WEIGHTS, 20), strict=True):
        given = weights[None, :]
        for a in assets:
            pd = np.maximum(pd_given(a["pd"], a["rho"], factors), 1e-200)
            own = binom.pmf(np.arange(a.get("count", 1) + 1)[:, None], a.get("count", 1), pd)
            given = (given[:, None] * own).reshape(-1, len(factors))
        chances += given.sum(axis=1)
    return counts * [a["notional"] * a["lgd"] / total for a in assets], chances


def random_pool(seed, names):
    draw = np.random.default_rng(seed)
    notional, lgd = draw.lognormal(14, 0.6, names).round(), draw.choice([0.45, 0.6], names)
    return assets_of(notional, draw.uniform(0.005, 0.08, names), draw.uniform(0.05, 0.5), lgd)


@pytest.mark.parametrize("names", range(2, 17))
def test_random_pools_against_enumeration(names):
    assets = random_pool(names, names)
    by_row, chances = every_outcome(assets)
    loss, draw = by_row.sum(axis=1), np.random.default_rng(names)
    likely = draw.choice(loss[loss > 0], 12, p=chances[loss > 0] / chances[loss > 0].sum())
    points = np.concatenate([likely, likely - 1e-7, likely + 1e-7])
    expected = [chances @ (loss > point * (1 + 1e-10)) for point in points]
    assert deal_losses(deal(assets)).hit_probability(points) == pytest.approx(expected, rel=1e-6, abs=1e-15)

    limits = np.sort(draw.uniform(0.03, 0.9, 3) ** 2) * chances[loss > 0].sum()
    solved = structure(deal(assets, targets={"measure": "hit_probability", "values": limits.tolist()})).targets
    order = np.argsort(loss)
    for target, limit in zip(solved, limits, strict=True):
        lowest = loss[order][np.argmax(1 - np.cumsum(chances[order]) <= limit)]
        assert target.feasible == (lowest < target.detach - 2e-8)
        assert not target.feasible or target.attach == pytest.approx(lowest, abs=2e-8)

    target = structure(deal(assets, targets={"values": [chances @ loss / 20]})).targets[0]
    payoff = np.clip((loss - target.attach) / (1 - target.attach), 0, 1)
    assert chances @ payoff == pytest.approx(target.limit, rel=1e-5)


def group(count, notional, pd=0.02, lgd=0.6):
    return {"count": count, "notional": notional, "pd": pd, "lgd": lgd, "rho": 0.2}


@pytest.mark.parametrize(
    ("assets", "attach"),
    [
        ([group(50, 1_000_000), group(50, 1_000_137)], 0.012),
        ([group(400, 1_000_000), group(400, 1_000_137)], 0.012),
        ([group(1, 40), group(30, 1.1237, 0.03, 0.4537), group(30, 0.8763, 0.03, 0.5171)], 0.24),
        ([group(1, 400), group(300, 1.1237, 0.003, 0.4537), group(300, 0.8763, 0.003, 0.5171)], 0.24),
    ],
)
def test_groups_whose_losses_tie_with_the_attachment(assets, attach):
    by_row, chances = every_outcome(assets)
    result = tranches(deal(assets, points=[attach])).tranches[1]
    assert result.hit_probability == pytest.approx(chances @ (by_row.sum(axis=1) > attach * (1 + 1e-10)), rel=1e-5)
    assert result.hit_probability_error == 0


@pytest.mark.parametrize(("notional", "pd"), [(5, 1.0), (40, 0.02)])
def test_one_loss_that_just_uses_up_the_cushion_beside_many_names(notional, pd):
    """The tranche is hit only if some other name defaults too; the others can't reach 24% on their own."""
    small = np.random.default_rng(1).lognormal(0, 0.5, 150)
    small *= (100 - notional) / small.sum()
    assets = [group(1, notional, pd), *assets_of(small, 0.004, lgd=0.3)]
    expected = WEIGHT @ (pd_given(pd, 0.2, FACTOR) * (1 - (1 - pd_given(0.004, 0.2, FACTOR)) ** 150))
    result = tranches(deal(assets, points=[notional * 0.006])).tranches[1]
    assert result.hit_probability == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("rho", [0.1, 0.0])
def test_two_million_names(rho):
    names, attach = 2_000_000, 0.04 if rho else 0.0091
    factor = np.linspace(-8, 8, 160_001)
    given = binom.sf(np.floor(attach / 0.45 * names), names, pd_given(0.02, rho, factor))
    scenario = deal([{"count": names, "pd": 0.02, "lgd": 0.45, "rho": rho}], points=[attach])
    expected = np.average(given, weights=norm.pdf(factor))
    assert tranches(scenario).tranches[1].hit_probability == pytest.approx(expected, rel=5e-4)


SIZES = {
    "unequal": lambda draw, n: draw.lognormal(np.log(80_000 / n), 0.7, n),
    "nearly equal": lambda draw, n: 90_000 / n * draw.uniform(1, 1.004, n),
    "one giant": lambda draw, n: np.append(draw.lognormal(np.log(50_000 / n), 0.5, n - 1), 30_001),
    "round but for two": lambda draw, n: np.append(45_000 // n * draw.integers(1, 4, n - 2), [313, 977]),
}


def whole_units(kind, names):
    """Too many units for the engine's exact lattice, but few enough for a plain recursion."""
    draw = np.random.default_rng(names)
    units, pd = SIZES[kind](draw, names).round().astype(int), draw.uniform(0.01, 0.08, names)
    return draw, units, pd


@pytest.mark.parametrize("names", [25, 70])
@pytest.mark.parametrize("kind", SIZES)
@pytest.mark.exhaustive
def test_larger_pools_are_within_the_tolerance_or_their_stated_error(kind, names):
    draw, units, pd = whole_units(kind, names)
    factor = np.linspace(-6.5, 6.5, 27)
    chances = norm.pdf(factor) / norm.pdf(factor).sum() @ independent_losses(units, pd_given(pd, 0.15, factor[:, None]))
    loss, losses = 0.5 * np.arange(len(chances)) / units.sum(), deal_losses(deal(assets_of(units, pd, 0.15)))
    assert losses.rounding
    points = loss[[units[draw.choice(names, size, replace=False)].sum() for size in (1, 1, 2, 2, 3, 4, 6)]]
    hit = np.array([chances @ (loss > point * (1 + 1e-10)) for point in points])
    thin = np.array([chances @ np.clip((loss - point) / 0.001, 0, 1) for point in points])
    for model in (losses, losses.unrefined):
        for (value, error), expected in ((model.hit(points), hit), (model.loss(points, points + 0.001), thin)):
            assert (np.abs(value - expected) <= np.maximum(error, 5e-4 * expected)).all()
    assert losses.hit_probability(points[:5]) == pytest.approx(hit[:5], rel=5e-4)

    limits = [0.002, 0.05, 0.4]
    scenario = deal(assets_of(units, pd, 0.15), targets={"measure": "hit_probability", "values": limits})
    for target in structure(scenario).targets:
        assert chances @ (loss > target.attach * (1 + 1e-10)) <= target.limit * (1 + 5e-4)
        assert chances @ (loss > target.attach - target.attach_error - 5e-5) > target.limit


def test_sectors_with_a_tie():
    """Scaled so that a plain recursion can hold them: one name of each sector is a hair above a round size."""
    units, sector = np.tile([10, 20, 30, 10, 20, 11], 4), np.repeat(np.arange(4), 6)
    pd, rho = np.linspace(0.01, 0.08, 24), np.full(24, 0.25)
    chances = sector_losses(units, pd, rho, sector, 0.5, step=0.25)
    notional = np.where(units == 11, 11 + np.pi * 1e-5 * (1 + sector), units + np.e * 1e-7 * np.arange(24))
    losses = deal_losses(deal(assets_of(notional, pd, rho, sector=sector.astype(str)), 0.5))
    for tie in (20, 41, 60):
        # Every loss of `tie` units is a hair above that, and so a hit.
        hit = losses.hit_probability(0.5 * tie / notional.sum())[0]
        assert hit == pytest.approx(chances[tie:].sum(), rel=1e-5)


@pytest.mark.parametrize("names", [3, 9, 14])
def test_shortfall_contributions_of_few_names_are_exact(names):
    assets = random_pool(100 + names, names)
    by_row, chances = every_outcome(assets)
    order = np.argsort(-by_row.sum(axis=1))
    in_tail = np.diff(np.minimum(np.cumsum(chances[order]), 0.001), prepend=0)
    result = drivers(deal(assets)).shortfall
    assert result.by_row == pytest.approx(in_tail @ by_row[order] / 0.001, rel=1e-5)
    assert not result.by_row_error.any()


def test_shortfall_contributions_on_a_lattice_are_within_their_error():
    _, units, pd = whole_units("nearly equal", 45)
    factor = np.linspace(-6.5, 6.5, 27)
    given, weights = pd_given(pd, 0.15, factor[:, None]), norm.pdf(factor) / norm.pdf(factor).sum()
    chances = weights @ independent_losses(units, given)
    tail = np.diff(np.minimum(np.cumsum(chances[::-1]), 0.001), prepend=0)[::-1] / np.maximum(chances, 1e-300)
    result = drivers(deal(assets_of(units, pd, 0.15))).shortfall
    for name in (units.argmin(), units.argmax()):
        with_name = (weights * given[:, name]) @ independent_losses(units, np.where(np.arange(45) == name, 1, given))
        expected = 0.5 * units[name] / units.sum() * (with_name @ tail) / 0.001
        assert abs(result.by_row[name] - expected) <= result.by_row_error[name]


def test_two_deals_own_up_to_a_tie_that_their_lattice_blurs():
    """Without a name in common and with ρ = 0, both are hit with the product of their chances."""
    assets = [group(50, 1_000_000) | {"rho": 0}, group(50, 1_000_137) | {"rho": 0}]
    by_row, chances = every_outcome(assets)
    pair = deal_pair(deal(assets, points=[0.012])).pairs[-1]
    assert abs(pair.both_hit - (chances @ (by_row.sum(axis=1) > 0.012 * (1 + 1e-10))) ** 2) <= 1.5 * pair.both_hit_error
