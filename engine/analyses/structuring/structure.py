"""The stack that earns the wanted ratings with the least subordination."""

import math
from typing import Any

from engine.collateral.deal import edges
from engine.core.estimate import exact, fields_at, quotient
from engine.core.records import Record, Result, scalars
from engine.loss.approximate.lognormal import circular_inputs
from engine.loss.attachments import THINNEST, lowest_attachment, quantiles, reach_probability
from engine.loss.choice import deal_losses, target_losses
from engine.loss.model import LossModel
from engine.loss.risk import rated_figure
from engine.ratings.scales import RatingScale, rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario import Scenario, Tranche


class Solved(Record):
    """One target. If it is infeasible there is no tranche, and the next target starts from the same `detach`."""

    name: str
    target: float | str
    limit: float
    """The target as a number."""
    feasible: bool
    attach: float
    attach_error: float
    detach: float
    detach_error: float
    size: float
    size_error: float
    hit_probability: float
    hit_probability_error: float
    expected_loss: float
    expected_loss_error: float
    best: float
    """P[L ≥ detach], which the thinnest tranche here loses: nothing below the tranche above can do better."""
    best_error: float
    best_rating: str


class Hurdle(Record):
    """`pool_loss` is exceeded with at most the rating's `pd`; `multiple` is that loss over the pool's EL."""

    rating: str
    pd: float
    pool_loss: float
    pool_loss_error: float
    multiple: float
    multiple_error: float


class Structure(Result):
    """`targets` are senior first, and the `equity` is what they leave. `scale` is the rating scale's title."""

    horizon: int
    model: str
    measure: str
    scale: str
    targets: tuple[Solved, ...]
    equity: float
    equity_error: float
    hurdles: tuple[Hurdle, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(target) for target in self.targets]

    def stack(self) -> tuple[Tranche, ...]:
        """The solved tranches, junior first, on whole basis points. Rounding up keeps every target met."""
        solved = [target for target in reversed(self.targets) if target.feasible]
        exact = [target.attach for target in solved]
        points = [math.ceil(round(point * 1e4, 6)) / 1e4 for point in exact]
        if len({*points, 1.0}) <= len(points):
            points = exact
        slices = zip(["Equity", *(target.name for target in solved)], [0.0, *points], [*points, 1.0], strict=True)
        return tuple(Tranche(name=name, attach=low, detach=high) for name, low, high in slices if low < high)


def structure(scenario: Scenario) -> Structure:
    """The lowest attachments that meet `scenario.targets`, from the top down, and the loss that each rating bears.

    Without targets, the ratings that the deal's tranches earn now are taken as the targets.

    scenario: its pool and `targets`: ratings or fractions, senior first.
    Returns: `targets`, with `attach` and `detach` as fractions of the pool. `stack()` gives them as tranches.

    >>> deal = preset("two-sectors").replace(targets=Targets(values=[0.0002]))
    >>> round(structure(deal).targets[0].attach, 2)  # Published: 0.057
    0.06
    """
    measure, horizon, scale = scenario.targets.measure, scenario.horizon, rating_scale(scenario.rating_scale)
    model = target_losses(scenario)
    solved: list[Solved] = []
    detach = exact(1.0)
    for target in scenario.targets.values or _present_ratings(scenario, model, scale):
        limit = scale.limit(target, measure, horizon) if isinstance(target, str) else target
        if limit > 0:
            attach = lowest_attachment(model, measure, limit, detach.value).at(0)
        else:
            attach = exact(_out_of_reach(scenario, detach.value))
        feasible, undefined = not math.isnan(attach.value), exact(math.nan)
        best = reach_probability(model, detach.value)
        solved.append(
            Solved(
                name=_class_name(sum(earlier.feasible for earlier in solved)) if feasible else "",
                target=target,
                limit=limit,
                feasible=feasible,
                **attach.named("attach"),
                **detach.named("detach"),
                size=detach.value - attach.value,
                size_error=math.hypot(attach.error, detach.error),
                **(model.hit(attach.value).at(0) if feasible else undefined).named("hit_probability"),
                **(model.loss(attach.value, detach.value).at(0) if feasible else undefined).named("expected_loss"),
                **best.named("best"),
                best_rating=scale.implied(best.value, measure, horizon),
            )
        )
        detach = attach if feasible else detach
    return Structure(
        horizon=horizon,
        model=scenario.model,
        measure=measure,
        scale=scale.title,
        targets=tuple(solved),
        **detach.named("equity"),
        hurdles=_hurdles(model, scale, horizon),
    )


def _present_ratings(scenario: Scenario, model: LossModel, scale: RatingScale) -> list[str]:
    measure, (attach, detach) = scenario.targets.measure, edges(scenario)
    risks = rated_figure(model, measure, attach, detach).value[attach > 0]
    ratings = {scale.implied(risk, measure, scenario.horizon) for risk in risks}
    return sorted((rating for rating in ratings if notch_of(rating) < DEFAULTED_NOTCH), key=notch_of)


def _out_of_reach(scenario: Scenario, detach: float) -> float:
    """Where no loss can reach. A search would stop short of it, where probabilities become too small to hold."""
    if scenario.targets.model == "copula":
        worst = deal_losses(scenario).overall.lattice.max_loss
    else:
        loss = circular_inputs(scenario).loss
        worst = loss.mean if loss.sigma == 0 else 1.0
    attach = round(math.ceil(round(worst / THINNEST, 3)) * THINNEST, 8)
    return attach if attach < detach else math.nan


def _class_name(rank: int) -> str:
    return f"Class {chr(ord('A') + rank) if rank < 26 else rank + 1}"


def _hurdles(model: LossModel, scale: RatingScale, horizon: int) -> tuple[Hurdle, ...]:
    ratings = [scale.symbols[notch] for notch in scale.awarded if notch < DEFAULTED_NOTCH]
    pds = [scale.pd(rating, horizon) for rating in ratings]
    losses, mean = quantiles(model, pds), model.loss(0, 1).at(0)
    figures = {"pool_loss": losses, "multiple": quotient(losses, mean)}
    return tuple(Hurdle(rating=rating, pd=pds[i], **fields_at(figures, i)) for i, rating in enumerate(ratings))
