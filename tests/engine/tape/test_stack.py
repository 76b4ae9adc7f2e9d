import pytest

from engine.analyses.single_period.tranches import tranches
from engine.scenario import Asset, Pool, Scenario
from engine.tape.pool.stack import starting_stack


def deal(**terms):
    return Scenario(pool=Pool(assets=(Asset(**{"count": 1000, "pd": 0.1, "lgd": 0.6, "rho": 0.2} | terms),)))


@pytest.mark.parametrize("terms", [{"maturity": 0.5}, {"maturity": 3, "amortisation": "annuity"}])
def test_a_short_or_amortising_pool_is_cut_for_its_own_losses(terms):
    results = tranches(deal(**terms).replace(tranches=starting_stack(deal(**terms)))).tranches
    assert [result.hit_probability for result in results[1:]] == pytest.approx([0.15, 0.03, 0.002], rel=0.4)


def test_facilities_are_cut_like_their_obligors():
    halves = [Asset(obligor=f"Firm {row // 2}", pd=0.1, lgd=0.6, rho=0.2) for row in range(20)]
    assert starting_stack(Scenario(pool=Pool(assets=halves))) == starting_stack(deal(count=10))


def test_a_large_pool_is_cut_near_the_quantiles_aimed_at():
    results = tranches(deal().replace(tranches=starting_stack(deal()))).tranches
    assert [result.hit_probability for result in results[1:]] == pytest.approx([0.15, 0.03, 0.002], rel=0.25)


@pytest.mark.parametrize(
    "terms", [{"pd": 0}, {"pd": 1}, {"pd": 1e-9}, {"pd": 0.99, "lgd": 1}, {"lgd": 0}, {"count": 1}]
)
def test_any_pool_gets_a_full_stack(terms):
    stack = starting_stack(deal(**terms))
    assert [tranche.attach for tranche in stack] + [1] == [0] + [tranche.detach for tranche in stack]
