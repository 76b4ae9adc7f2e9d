import numpy as np
import pytest

from engine.core.errors import InputError
from engine.ratings.scales import ScaleChoice, rating_scale

MOODYS, SP = rating_scale(ScaleChoice(name="moodys")), rating_scale(ScaleChoice(name="sp"))


@pytest.mark.parametrize(("rating", "years", "pd"), [("Aaa", 10, 0.0001), ("Baa2", 5, 0.0158), ("B2", 1, 0.0716)])
def test_moodys_idealised_rates(rating, years, pd):
    assert MOODYS.pd(rating, years) == pytest.approx(pd)


def test_the_agencies_symbols_share_their_notches():
    assert MOODYS.pd("BBB", 5) == MOODYS.pd("Baa2", 5)
    assert SP.pd("B1", 7) == SP.pd("B+", 7)


@pytest.mark.parametrize("scale", [MOODYS, SP])
def test_pds_rise_with_time_and_down_the_scale(scale):
    assert (np.diff(scale.cumulative_pd, axis=0) >= -1e-15).all()
    assert (np.diff(scale.cumulative_pd, axis=1) >= -1e-15).all()


def test_beyond_the_table_the_last_hazard_goes_on():
    nine, ten = 1 - MOODYS.pd("Ba2", 9), 1 - MOODYS.pd("Ba2", 10)
    assert MOODYS.pd("Ba2", 13) == pytest.approx(1 - ten * (ten / nine) ** 3)


def test_the_implied_rating_is_the_best_whose_limit_is_met():
    limit = 0.55 * 0.0158
    assert [MOODYS.implied(loss, "expected_loss", 5) for loss in (0, limit, limit * 1.001, 1)] == [
        "Aaa",
        "Baa2",
        "Baa3",
        "C",
    ]
    assert MOODYS.implied(0.0158, "hit_probability", 5) == "Baa2"


def test_an_own_scale_awards_only_its_grades():
    grades = [{"rating": "A", "pd": [0.01]}, {"rating": "BB", "pd": [0.1]}]
    own = rating_scale(ScaleChoice.from_dict({"name": "own", "grades": grades}))
    assert own.implied(0.02, "hit_probability", 1) == "BB"
    assert own.pd("BBB", 1) == pytest.approx(np.sqrt(0.01 * 0.1))
    with pytest.raises(InputError, match="A has a higher PD"):
        ScaleChoice.from_dict({"name": "own", "grades": [grades[0] | {"pd": [0.2]}, grades[1]]})
