import math

import numpy as np
import pytest
from scipy import stats

from engine.analyses.structuring.distress import distress
from engine.analyses.structuring.equivalents import equivalents
from engine.core.errors import InputError
from engine.scenario import Scenario, preset


def deal(points=(0, 0.03, 0.08), **asset):
    assets = [{"count": 100, "pd": 0.02, "lgd": 0.7, "rho": 0.25} | asset]
    return Scenario.from_dict({"pool": {"assets": assets}, "tranches": [{"attach": a, "detach": 1} for a in points]})


@pytest.mark.parametrize("rho", [0, 0.03, 0.6, 1])
def test_the_whole_pool_is_represented_by_one_of_its_bonds(rho):
    bond = equivalents(deal([0], rho=rho)).tranches[0].bond
    assert (bond.pd, bond.lgd, bond.rho, bond.misfit) == pytest.approx((0.02, 0.7, rho, 0), abs=1e-6)


def test_the_sample_deals_bonds_match_an_independent_fit():
    bonds = [tranche.bond for tranche in equivalents(preset("sample")).tranches]
    assert [bond.rho for bond in bonds] == pytest.approx([0.42185, 0.73944, 0.75278, 0.48002], abs=1e-4)
    assert bonds[3].lgd == pytest.approx((0.6 - 0.115) / 0.885)


def test_a_tranche_out_of_reach_has_no_correlation():
    tranche = equivalents(deal([0.8])).tranches[0]
    assert (tranche.bond.pd, tranche.bond.lgd) == (0, 0)
    assert math.isnan(tranche.bond.rho)
    assert math.isnan(tranche.distress_rho)


def test_junior_notes_on_a_safe_pool():
    assert equivalents(deal([0], pd=0.001, rho=0.1)).tranches[0].distress_rho == pytest.approx(0.295, abs=5e-4)


@pytest.mark.parametrize(
    ("shared", "expected"),
    [(0, [0.6662, 0.8728, 0.9238]), (30, [0.7926, 0.9128, 0.9472]), (65, [0.9291, 0.9588, 0.9742])],
)
def test_joint_distress_matches_an_independent_calculation(shared, expected):
    tranches = equivalents(deal(), shared=shared).tranches
    assert [t.distress_rho for t in tranches] == pytest.approx(expected, abs=2e-4)
    assert [t.hit_probability for t in tranches] == pytest.approx([0.56721, 0.13356, 0.02518], abs=1e-5)
    assert [t.outside_r2 for t in tranches] == pytest.approx([0.6912, 0.8736, 0.9235], abs=2e-4)


def test_distress_correlation_of_one_name_is_its_default_correlation():
    threshold = stats.norm.ppf(0.02)
    joint = stats.multivariate_normal([0, 0], [[1, 0.25], [0.25, 1]]).cdf([threshold, threshold])
    tranche = equivalents(deal([0], count=1)).tranches[0]
    assert tranche.distress_rho == pytest.approx(0.25, abs=1e-5)
    assert tranche.distress_correlation == pytest.approx((joint - 0.02**2) / (0.02 * 0.98), rel=1e-3)


def test_pools_cannot_share_more_names_than_they_have():
    with pytest.raises(InputError, match="shared must be a whole number from 0 to 100"):
        equivalents(deal(), shared=101)


def test_distress_curves_pass_through_the_tranches():
    result = distress(deal())
    at = np.searchsorted(result.subordination, [0, 0.03, 0.08])
    assert [curve.wadp for curve in result.by_pd] == pytest.approx([0.005, 0.02, 0.08])
    assert result.by_pd[1].distress_rho[at] == pytest.approx([0.6662, 0.8728, 0.9238], abs=2e-4)
    assert result.by_overlap[1].distress_rho[at] == pytest.approx([0.9291, 0.9588, 0.9742], abs=2e-4)
