"""Three ways to load tranches with systematic risk, from “Systematic Risk of CDOs and CDO Arbitrage”, section 5."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.collateral.exposures import Exposures, exposures_of
from engine.core import progress
from engine.core.errors import check_whole
from engine.core.estimate import Estimate, exact, total
from engine.core.limits import MAX_NAMES
from engine.core.records import Record, scalars
from engine.loss.attachments import quantiles
from engine.scenario import Scenario, Tranche
from engine.valuation.capm import Pricer, TranchePrices, total_gain

_NAME_MULTIPLES = (2, 5, 10)
_PIECES = (1, 2, 5, 10, 20)


class Variant(Record):
    """The deal with `count` names or pieces. `tranches` are those that the experiment changes.

    `rho` is the plain average of their correlations with the economy, over those that are sold. `gain` is the
    arranger's on the whole deal, per 100 of the pool, and `extra_gain` is how much of that the experiment adds.
    """

    count: int
    rho: float
    rho_error: float
    gain: float
    gain_error: float
    extra_gain: float
    extra_gain_error: float
    tranches: tuple[TranchePrices, ...]


class SuperSenior(Record):
    """The senior tranche `whole`, and split into a `lower` slice and the `upper`, super senior one.

    The lower slice is hit exactly as often as the whole, so a rating by hitting probability doesn't change.
    `overpayment`, per 100 of the slice, is what an investor loses who therefore still pays the whole's rating price.
    `gain` is the arranger's if both are rated afresh on expected loss, and `gain_on_old_rating` if the slice isn't.
    """

    whole: TranchePrices
    lower: TranchePrices
    upper: TranchePrices
    overpayment: float
    overpayment_error: float
    gain: float
    gain_error: float
    extra_gain: float
    extra_gain_error: float
    gain_on_old_rating: float
    gain_on_old_rating_error: float
    extra_gain_on_old_rating: float
    extra_gain_on_old_rating_error: float


class ExperimentsResult(InSinglePeriod):
    """Each list starts with the deal as it is, whose gain is `gain`. An experiment with nothing to work on is empty."""

    horizon: int
    gain: float
    gain_error: float
    pool_rho: float
    more_names: tuple[Variant, ...]
    tranchelets: tuple[Variant, ...]
    super_senior: SuperSenior | None

    def rows(self) -> list[dict[str, Any]]:
        lists = {"more_names": self.more_names, "tranchelets": self.tranchelets}
        rows = [{"experiment": name} | scalars(variant) for name, variants in lists.items() for variant in variants]
        if split := self.super_senior:
            owners = {"rho": split.lower, "gain": split, "extra_gain": split}
            figures = {key: getattr(owner, key) for name, owner in owners.items() for key in (name, f"{name}_error")}
            rows.append({"experiment": "super_senior", "count": 2} | figures)
        return rows


@in_single_period
def experiments(scenario: Scenario, *, tranche: int | None = None) -> ExperimentsResult:
    """What more names, tranchelets and a super senior each do to systematic risk and to the arranger's gain.

    scenario: its pool, tranches and `pricing`.
    tranche: the index of the one to cut into tranchelets; by default, the sold one that is overpriced by most.
    Returns: `more_names`, `tranchelets` and `super_senior`, with gains per 100 of the pool.

    >>> round(experiments(preset("sample-500")).super_senior.lower.price_bond, 1)  # Published: 80.792
    80.8
    """
    if tranche is not None:
        check_whole("tranche", tranche, 0, len(scenario.tranches) - 1)
    pool = exposures_of(scenario)
    with progress.stage(0, 0.2):
        pricer = Pricer(scenario)
    present = pricer.tranches(scenario.tranches)
    with progress.stage(0.2, 1):
        more_names = _more_names(scenario, pool, present, pricer) if present else ()
    return ExperimentsResult(
        horizon=scenario.horizon,
        **total_gain(present).named("gain"),
        pool_rho=pricer.pool_rho,
        more_names=more_names,
        tranchelets=_tranchelets(present, tranche, pricer),
        super_senior=_super_senior(present, scenario.pricing.experiments.below_super_senior, pricer),
    )


def _more_names(
    scenario: Scenario, pool: Exposures, present: Sequence[TranchePrices], pricer: Pricer
) -> tuple[Variant, ...]:
    """Each obligor is split into several like it, and the stack is cut afresh to keep its hitting probabilities."""
    names = pool.names
    points = np.unique([(tranche.attach, tranche.detach) for tranche in present])
    hit = pricer.real.hit_probability(points)
    # A point that is always or never reached has no probability to keep.
    stays = (points == 0) | (hit < 1e-12) | (hit > 1 - 1e-12)

    def split(multiple: int) -> Variant:
        finer = Pricer(scenario, lambda names: names.replace(count=names.count * multiple))
        unchanged = np.isclose(finer.real.unrefined.hit_probability(points), hit, rtol=1e-6, atol=0)
        solved = np.where(stays | unchanged, points, quantiles(finer.real, hit).value)
        moved = dict(zip(points.tolist(), solved.tolist(), strict=True))
        kept = [t for t in present if moved[t.attach] < moved[t.detach]]
        priced = finer.tranches([Tranche(name=t.name, attach=moved[t.attach], detach=moved[t.detach]) for t in kept])
        return _variant(names * multiple, priced, present, present)

    multiples = [multiple for multiple in _NAME_MULTIPLES if names * multiple <= MAX_NAMES]
    return (_variant(names, present, present, present), *progress.each(split, multiples))


def _tranchelets(present: Sequence[TranchePrices], index: int | None, pricer: Pricer) -> tuple[Variant, ...]:
    candidates = [tranche for tranche in present if tranche.sold] if index is None else [present[index]]
    if not candidates:
        return ()
    whole = max(candidates, key=lambda tranche: tranche.overpricing)
    variants = []
    for count in _PIECES:
        cuts = pairwise(np.unique(np.linspace(whole.attach, whole.detach, count + 1)).tolist())
        pieces = pricer.tranches([Tranche(name=whole.name, attach=low, detach=high) for low, high in cuts])
        variants.append(_variant(count, pieces, [whole], present))
    return tuple(variants)


def _super_senior(present: Sequence[TranchePrices], thickness: float, pricer: Pricer) -> SuperSenior | None:
    senior = max(present, key=lambda tranche: (tranche.detach, tranche.attach), default=None)
    if senior is None or not senior.sold or not senior.attach < (cut := senior.attach + thickness) < senior.detach:
        return None
    lower, upper = pricer.tranches(
        [
            Tranche(name="Lower slice", attach=senior.attach, detach=cut),
            Tranche(name="Super senior", attach=cut, detach=senior.detach),
        ]
    )
    others, given_up = (
        total_gain([tranche for tranche in present if tranche is not senior]),
        total_gain([senior]).times(-1),
    )
    overpayment = Estimate(senior.price_rating - lower.price, senior.price_rating_error + lower.price_error)
    afresh, on_old_rating = total_gain([lower, upper]), total(overpayment.times(thickness), total_gain([upper]))
    return SuperSenior(
        whole=senior,
        lower=lower,
        upper=upper,
        **overpayment.named("overpayment"),
        **total(others, afresh).named("gain"),
        **total(afresh, given_up).named("extra_gain"),
        **total(others, on_old_rating).named("gain_on_old_rating"),
        **total(on_old_rating, given_up).named("extra_gain_on_old_rating"),
    )


def _variant(
    count: int, new: Sequence[TranchePrices], replaced: Sequence[TranchePrices], present: Sequence[TranchePrices]
) -> Variant:
    rhos = [Estimate(t.rho, t.rho_error) for t in new if t.sold and not math.isnan(t.rho)]
    extra = total(total_gain(new), total_gain(replaced).times(-1))
    return Variant(
        count=count,
        **(total(*rhos).times(1 / len(rhos)) if rhos else exact(math.nan)).named("rho"),
        **total(total_gain(present), extra).named("gain"),
        **extra.named("extra_gain"),
        tranches=tuple(new),
    )
