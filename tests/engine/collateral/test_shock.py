import numpy as np
import pytest

from engine.collateral.exposures import exposures_of
from engine.core.errors import InputError
from engine.scenario import Scenario

DEAL = Scenario.from_dict(
    {
        "horizon": 2,
        "pool": {
            "assets": [
                {"name": "By PD", "pd": 0.19, "lgd": 0.5, "rho": 0.2, "sector": "A"},
                {"name": "By hazards", "hazards": [0.2, 0.5], "lgd": 0.95, "rho": 0.9, "sector": "B"},
                {"name": "By rating", "rating": "Baa2", "lgd": 0.05, "rho": 0.05},
            ]
        },
    }
)
# The last row is Moody's idealised.
BASE = np.array([[0.1, 0.19], [0.2, 0.6], [0.0017, 0.0047]])
BA1 = [0.0087, 0.0202]


def shocked(deal=DEAL, **shock):
    return exposures_of(deal.replace(shock=shock))


@pytest.mark.parametrize("multiplier", [0, 0.5, 2, 1e6])
def test_the_multiplier_scales_each_years_cumulative_pd(multiplier):
    assert shocked(pd_multiplier=multiplier).cumulative_pd == pytest.approx(np.minimum(multiplier * BASE, 1))


def test_add_ons_are_clipped():
    assert shocked(lgd_add=0.1).lgd == pytest.approx([0.6, 1, 0.15])
    assert shocked(lgd_add=-0.1).lgd == pytest.approx([0.4, 0.85, 0])
    assert shocked(rho_add=0.15).rho == pytest.approx([0.35, 1, 0.2])
    assert shocked(rho_add=-0.1).rho == pytest.approx([0.1, 0.8, 0])


def test_a_downgrade_takes_a_rated_name_to_its_new_curve_and_no_further_than_default():
    assert shocked(downgrade=2).cumulative_pd[2] == pytest.approx(BA1)
    assert shocked(downgrade=20).pd == pytest.approx(1)
    assert (shocked(downgrade=-1).pd < BASE[:, 1]).all()


def test_a_name_with_a_ratings_pd_moves_like_that_rating():
    own_pd = DEAL.with_values({"pool.assets.0.pd": 0.0047})
    assert shocked(own_pd, downgrade=2).pd[0] == pytest.approx(BA1[1])


def test_sector_shocks_combine_with_the_pools_and_spare_other_sectors():
    moves = [{"sectors": ["A"], "pd_multiplier": 2, "lgd_add": 0.2}, {"sectors": ["A", "Unassigned"], "rho_add": 0.1}]
    pool = shocked(pd_multiplier=1.5, lgd_add=-0.05, by_sector=[*moves, {"sectors": ["Unassigned"], "downgrade": 2}])
    assert pool.cumulative_pd == pytest.approx(1.5 * np.array([2 * BASE[0], BASE[1], BA1]))
    assert pool.lgd == pytest.approx([0.65, 0.9, 0])
    assert pool.rho == pytest.approx([0.3, 0.9, 0.15])


def test_a_named_obligor_defaults_in_the_first_year_whatever_else_is_set():
    assert shocked(defaults=["By rating"], pd_multiplier=0).cumulative_pd.tolist() == [[0, 0], [0, 0], [1, 1]]
    assert exposures_of(DEAL).cumulative_pd == pytest.approx(BASE)


@pytest.mark.parametrize("shock", [{"defaults": ["Nobody"]}, {"by_sector": [{"sectors": ["Nobody"]}]}])
def test_an_unknown_name_or_sector_is_refused(shock):
    with pytest.raises(InputError, match="“Nobody”, which is not in the pool"):
        shocked(**shock)


def test_a_move_by_name_strikes_those_assets_alone_and_goes_when_they_do():
    deal = DEAL.replace(shock={"by_name": [{"names": ["By rating"], "downgrade": 2, "lgd_add": 0.1}]})
    assert exposures_of(deal).cumulative_pd == pytest.approx(np.array([*BASE[:2], BA1]))
    assert exposures_of(deal).lgd == pytest.approx([0.5, 0.95, 0.15])
    assert deal.with_pool(deal.pool.replace(assets=deal.pool.assets[:2])).shock.by_name == ()
    with pytest.raises(InputError, match="by_name names “Nobody”"):
        shocked(by_name=[{"names": ["Nobody"]}])
