import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.analyses.diversification.ratio import ratio
from engine.analyses.diversification.study import study
from engine.analyses.diversification.tranche_ratios import tranche_ratios
from engine.core.errors import InputError
from engine.scenario import preset
from tests.enumeration import Enumeration, deal
from tests.references import FACTOR, WEIGHT, pd_given

ONE_CASE = {"bond_rho": [0.2], "tranche_rho": [0.75], "omega": [0.05], "pd": [0.01], "names_per_sector": [100]}


def inputs(**settings):
    return preset().replace(diversification={"study": ONE_CASE} | settings)


def test_known_ratios():
    """From an independent implementation of equation 20."""
    easy, hard = ratio(inputs()), ratio(inputs(omega=0.5, bond_sectors=5))
    assert (easy.ratio, easy.attainable, easy.tranche_sectors) == (pytest.approx(10.15958), True, 11)
    assert (hard.ratio, hard.attainable, hard.tranche_sectors) == (pytest.approx(-0.9158578), False, None)


def test_the_variance_is_that_of_the_portfolio_itself():
    assets = [{"count": 3, "pd": 0.1, "lgd": 0.4, "rho": 0.3, "sector": sector} for sector in "AB"]
    every = Enumeration(deal(assets, omega=0.6))
    result = ratio(inputs(pd=0.1, bond_lgd=0.4, bond_rho=0.3, omega=0.6, names_per_sector=3, bond_sectors=2))
    assert result.bond_portfolio.variance == pytest.approx(every.weights @ every.chance @ every.loss**2 - 0.04**2)


@given(st.floats(0, 1), st.floats(0.001, 0.5), st.floats(0.1, 1), st.floats(0.1, 1), st.integers(1, 30))
def test_the_sectors_found_match_the_bonds_whatever_the_lgds(omega, pd, bond_lgd, tranche_lgd, sectors):
    result = ratio(inputs(omega=omega, pd=pd, bond_lgd=bond_lgd, tranche_lgd=tranche_lgd, bond_sectors=sectors))
    tranches, target = result.tranche_portfolio, result.bond_portfolio.variance
    assert result.attainable == (tranches.floor < target)
    if result.attainable:
        assert tranches.floor + (tranches.variance - tranches.floor) / result.ratio == pytest.approx(target)


def test_the_limits_are_the_edges_of_the_unattainable_region():
    result = ratio(inputs())
    omega, sectors = result.by_omega.limit, result.by_bond_sectors.limit
    assert [ratio(inputs(omega=value)).attainable for value in (omega, omega + 1e-6)] == [True, False]
    assert [ratio(inputs(bond_sectors=value)).attainable for value in (sectors, sectors + 1)] == [True, False]
    assert np.array_equal(np.isnan(result.by_omega.ratio), result.by_omega.values > omega)


@pytest.mark.parametrize(("pd", "omega", "rho"), list(itertools.product([0, 0.1, 1], [0, 1], [0, 1])))
def test_equal_portfolios_match_at_every_extreme(pd, omega, rho):
    result = ratio(inputs(pd=pd, omega=omega, bond_rho=rho, tranche_rho=rho, bond_sectors=4))
    nothing_to_spread = pd in (0, 1) or omega == rho == 1
    assert result.tranche_sectors == (1 if nothing_to_spread else 4)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["attainable"] is True


def test_the_papers_study():
    result = study(preset())
    shares = [outcome.unattainable_share for outcome in result.outcomes]
    assert shares == pytest.approx([0.6606, 0.8524, 0.9146, 0.9581, 0.9758, 0.9874], abs=5e-5)
    assert ratio(preset()).study.unattainable_share == shares[0]
    for outcome in result.outcomes:
        assert outcome.frequency[0] == 0  # The paper finds no ratio between 0 and 1.
        assert outcome.frequency.sum() + outcome.unattainable_share == pytest.approx(1)


def test_an_edited_grid_counts_its_own_cases():
    grid = ONE_CASE | {"omega": [0.9, 0.05, 0.05], "pd": [0.01, 0.2, 0.3], "bond_sectors": [2]}
    (outcome,) = study(inputs(study=grid, tranche_lgd=0.9)).outcomes
    cases = [[inputs(omega=w, pd=p, bond_sectors=2, tranche_lgd=0.9) for p in grid["pd"]] for w in (0.05, 0.9)]
    failing = np.array([[not ratio(case).attainable for case in line] for line in cases])
    assert 0 < failing.mean() < 1
    assert outcome.unattainable_by["omega"] == pytest.approx(failing.mean(axis=1))
    assert outcome.unattainable_by["pd"] == pytest.approx(failing.mean(axis=0))


def test_too_large_a_grid_is_refused():
    with pytest.raises(InputError, match="6,912,000 cases; the limit is 5,000,000"):
        inputs(study={"omega": [level / 200 for level in range(200)]})


def test_a_deals_own_ratios_against_a_plain_integral():
    def joint(pd, rho):
        return float(WEIGHT @ pd_given(pd, rho, FACTOR) ** 2)

    def own(pd, rho):
        return (pd - joint(pd, rho)) / 100 + joint(pd, rho) - joint(pd, 0.05 * rho)

    for tranche in tranche_ratios(preset("sample")).tranches:
        pd, rho = tranche.pd, tranche.implied_rho
        expected = own(pd, rho) / (own(pd, 0.1) + joint(pd, 0.1 * 0.05) - joint(pd, rho * 0.05))
        assert tranche.ratio == pytest.approx(expected, rel=0.005)
