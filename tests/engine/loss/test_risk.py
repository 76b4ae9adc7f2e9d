import pytest

from engine import Scenario
from engine.loss.choice import deal_losses
from engine.loss.risk import rated_figure, tranche_risks


@pytest.mark.parametrize(("measure", "rating"), [("hit_probability", "Baa2"), ("expected_loss", "A3")])
def test_a_tranche_is_rated_on_the_scenarios_measure(measure, rating):
    """Over five years Moody's idealised PDs are 0.467% for A2, 0.73% for A3, 1.1% for Baa1 and 1.58% for Baa2.

    The limits on expected loss are 55% of these: 0.257% for A2 and 0.40% for A3.
    """
    bond = {"pd": 0.015, "lgd": 0.2, "rho": 0.2}
    scenario = Scenario.from_dict({"horizon": 5, "pool": {"assets": [bond]}, "rating_measure": measure})
    (risk,) = tranche_risks(scenario, deal_losses(scenario), 0, 1)
    assert (risk.hit_probability, risk.expected_loss) == pytest.approx((0.015, 0.003))
    assert risk.rating == rating
    assert rated_figure(deal_losses(scenario), measure, 0, 1).value == pytest.approx(getattr(risk, measure))
