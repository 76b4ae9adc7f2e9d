"""A tranche's hitting probability and expected loss, and the rating that they earn."""

from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from engine.core.arrays import Floats
from engine.core.estimate import Estimate
from engine.core.records import Record
from engine.loss.model import LossModel
from engine.ratings.scales import Measure, by_measure, rating_scale
from engine.scenario import Scenario


class Risk(Record):
    """P[L > attach] and the expected loss at the horizon. The loss is a fraction of the tranche or bond."""

    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float
    rating: str | None
    """None only in a stress of the credit cycle that pins years or follows a macro scenario."""


def implied_rating(scenario: Scenario, figure: float) -> str:
    """The rating that this value of the scenario's rating measure earns, on its scale and over its horizon."""
    return rating_scale(scenario.rating_scale).implied(figure, scenario.rating_measure, scenario.horizon)


def rated(scenario: Scenario, hit: Estimate[float], loss: Estimate[float]) -> Risk:
    """The two figures with the rating that they earn."""
    rating = implied_rating(scenario, by_measure(scenario.rating_measure, hit, loss).value)
    return Risk(**hit.named("hit_probability"), **loss.named("expected_loss"), rating=rating)


def tranche_risks(scenario: Scenario, model: LossModel, attach: ArrayLike, detach: ArrayLike) -> list[Risk]:
    """Each tranche's risk under a `model` of the pool's loss, with the rating that it would be given today."""
    hit, loss = model.hit(attach), model.loss(attach, detach)
    risks = [rated(scenario, hit.at(i), loss.at(i)) for i in range(len(hit.value))]
    if (known := model.as_rated) is model:
        return risks
    today = tranche_risks(scenario, known, attach, detach)
    return [replace(risk, rating=rated_today.rating) for risk, rated_today in zip(risks, today, strict=True)]


def rated_figure(
    model: LossModel, measure: Measure, attach: ArrayLike, detach: ArrayLike, limit: Floats | None = None
) -> Estimate[Floats]:
    """Only the figure that each tranche is rated on, which spares the work of the other."""
    return by_measure(measure, partial(model.hit, attach), partial(model.loss, attach, detach))(limit)
