"""The same tranches under several models of the pool's loss."""

from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod
from engine.collateral.deal import edges
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.records import Record, scalars
from engine.loss.approximate.large_pool import large_pool_loss
from engine.loss.approximate.lognormal import LognormalLoss, pool_inputs
from engine.loss.attachments import quantiles
from engine.loss.exact.single_period import loss_distribution
from engine.loss.model import LossModel
from engine.loss.risk import Risk, tranche_risks
from engine.ratings.symbols import notch_of
from engine.scenario import Scenario

_CURVE_POINTS = 241
_TAIL_SHOWN = 1e-5


class ModelVerdict(Risk):
    """One model's view of one tranche."""

    model: str
    rating: str


class TrancheVerdicts(Record):
    """`verdicts` are in the order of the models, and `notches` is the distance from the best rating to the worst."""

    name: str
    attach: float
    detach: float
    verdicts: tuple[ModelVerdict, ...]
    best: ModelVerdict
    worst: ModelVerdict
    notches: int


class ModelTail(Record):
    """`exceedance` is P[L > loss] at each of the result's `loss`."""

    model: str
    title: str
    var: float
    var_error: float
    exceedance: Floats
    exceedance_error: Floats


class ModelRisk(InSinglePeriod):
    horizon: int
    confidence: float
    loss: Floats
    models: tuple[ModelTail, ...]
    tranches: tuple[TrancheVerdicts, ...]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"name": tranche.name, "model": verdict.model} | scalars(verdict)
            for tranche in self.tranches
            for verdict in tranche.verdicts
        ]


def model_risk(scenario: Scenario) -> ModelRisk:
    """Each tranche under the Gaussian copula, the double t, the large-pool limit and two lognormal losses.

    All share the pool's expected loss. One lognormal has the Gaussian model's variance, so that only its shape differs;
    the other takes its variance from the adjusted diversity score.

    scenario: its pool, tranches and `pricing.experiments.df`, the double t's degrees of freedom.
    Returns: for each of `tranches`, every model's hitting probability, EL (a fraction of the tranche) and rating.

    >>> round(model_risk(preset("sample")).tranches[0].verdicts[0].hit_probability, 4)  # Gaussian, as published
    0.8545
    """
    models, (attach, detach) = _models(scenario), edges(scenario)
    by_model = [
        [ModelVerdict(**risk.fields(), model=key) for risk in tranche_risks(scenario, model, attach, detach)]
        for key, (_, model) in models.items()
    ]
    tranches = []
    for tranche, verdicts in zip(scenario.tranches, zip(*by_model, strict=True), strict=True):
        best, *_, worst = sorted(verdicts, key=lambda verdict: getattr(verdict, scenario.rating_measure))
        tranches.append(
            TrancheVerdicts(
                name=tranche.label,
                attach=tranche.attach,
                detach=tranche.detach,
                verdicts=verdicts,
                best=best,
                worst=worst,
                notches=notch_of(worst.rating) - notch_of(best.rating),
            )
        )
    # The curves run half as far again as the Gaussian tail, and a little past the highest tranche.
    reach = max(quantiles(models["gaussian"][1], _TAIL_SHOWN).value[0] * 1.5, attach.max(initial=0) * 1.1, 1e-4)
    loss = np.linspace(0, min(reach, 1), _CURVE_POINTS)
    tails = tuple(
        ModelTail(
            model=key,
            title=title,
            **quantiles(model, 1 - scenario.confidence).at(0).named("var"),
            **model.unrefined.hit(loss).named("exceedance"),
        )
        for key, (title, model) in models.items()
    )
    return ModelRisk(
        horizon=scenario.horizon, confidence=scenario.confidence, loss=loss, models=tails, tranches=tuple(tranches)
    )


def _models(scenario: Scenario) -> dict[str, tuple[str, LossModel]]:
    pool, df = exposures_of(scenario), scenario.pricing.experiments.df
    normal = pool.replace(factor_df=None, idiosyncratic_df=None)
    heavy = pool.replace(factor_df=df, idiosyncratic_df=df) if pool.is_gaussian else pool
    gaussian, double_t = progress.each(loss_distribution, [normal, heavy])
    variance = float(gaussian.probabilities @ (gaussian.losses - pool.expected_loss) ** 2)
    degrees = "/".join("∞" if df is None else f"{df:g}" for df in (heavy.factor_df, heavy.idiosyncratic_df))
    return {
        "gaussian": ("Gaussian copula", gaussian),
        "double_t": (f"Double t ({degrees})", double_t),
        "large_pool": ("Large-pool limit", large_pool_loss(normal)),
        "lognormal_matched": ("Lognormal, same variance", LognormalLoss.with_variance(pool.expected_loss, variance)),
        "lognormal": ("Lognormal, diversity score", pool_inputs(scenario).loss),
    }
