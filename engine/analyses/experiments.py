"""Three ways to load tranches with systematic risk, from “Systematic Risk of CDOs and CDO Arbitrage”, section 5."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from engine import progress
from engine.analyses._prices import Pricer, TranchePrices
from engine.errors import InputError
from engine.limits import MAX_NAMES
from engine.loss.attachments import lowest_attachment
from engine.records import Record, Result, scalars
from engine.scenario import Exposures, Scenario, Tranche, exposures_of

_NAME_MULTIPLES = (2, 5, 10)
_PIECES = (1, 2, 5, 10, 20)


class Variant(Record):
    """The deal with `count` names or pieces. `tranches` are those that the experiment changes.

    `rho` is the plain average of their correlations with the economy, over those that are sold. `gain` is the
    arranger's on the whole deal, per 100 of the pool, and `extra_gain` is how much of that the experiment adds.
    """

    count: int
    rho: float
    gain: float
    extra_gain: float
    tranches: tuple[TranchePrices, ...]


class SuperSenior(Record):
    """The senior tranche `whole`, and split into a `lower` slice and the `upper`, super senior one.

    The lower slice is hit exactly as often as the whole, so a rating by hitting probability doesn't change.
    `overpayment`, per 100 of the slice, is what an investor loses who therefore still pays the whole's rating price.
    `gain` is the arranger's if each part is rated afresh on expected loss, and `gain_on_old_rating` if the slice isn't.
    """

    whole: TranchePrices
    lower: TranchePrices
    upper: TranchePrices
    overpayment: float
    gain: float
    extra_gain: float
    gain_on_old_rating: float
    extra_gain_on_old_rating: float


class ExperimentsResult(Result):
    """Each list starts with the deal as it is, whose gain is `gain`. An experiment with nothing to work on is empty."""

    horizon: int
    gain: float
    pool_rho: float
    more_names: tuple[Variant, ...]
    tranchelets: tuple[Variant, ...]
    super_senior: SuperSenior | None

    def rows(self) -> list[dict[str, Any]]:
        lists = {"more_names": self.more_names, "tranchelets": self.tranchelets}
        rows = [{"experiment": name} | scalars(variant) for name, variants in lists.items() for variant in variants]
        if split := self.super_senior:
            gains = {"gain": split.gain, "extra_gain": split.extra_gain}
            rows.append({"experiment": "super_senior", "count": 2, "rho": split.lower.rho} | gains)
        return rows


def experiments(scenario: Scenario, *, tranche: int | None = None) -> ExperimentsResult:
    """What more names, tranchelets and a super senior each do to systematic risk and to the arranger's gain.

    `tranche` is the index of the one to cut into tranchelets; by default, the sold one that is overpriced by most.
    """
    if tranche is not None and not 0 <= tranche < len(scenario.tranches):
        raise InputError(f"There is no tranche {tranche}: the deal has {len(scenario.tranches)}, counted from 0.")
    pool = exposures_of(scenario)
    with progress.part(0, 0.2):
        pricer = Pricer(scenario)
    present = pricer.tranches(scenario.tranches)
    gain = _gain(present)
    with progress.part(0.2, 1):
        more_names = _more_names(scenario, pool, present, pricer) if present else ()
    return ExperimentsResult(
        horizon=scenario.horizon,
        gain=gain,
        pool_rho=pricer.pool_rho,
        more_names=more_names,
        tranchelets=_tranchelets(present, tranche, pricer),
        super_senior=_super_senior(present, scenario.pricing.experiments.below_super_senior, pricer),
    )


def _more_names(
    scenario: Scenario, pool: Exposures, present: Sequence[TranchePrices], pricer: Pricer
) -> tuple[Variant, ...]:
    """Each obligor is split into several like it, and the stack is cut afresh to keep its hitting probabilities."""
    names = int(pool.count.sum())
    points = np.unique([(tranche.attach, tranche.detach) for tranche in present])
    hit = pricer.real.hit_probability(points)
    # A point that is always or never reached has no probability to keep.
    stays = (points == 0) | (hit < 1e-12) | (hit > 1 - 1e-12)

    def split(multiple: int) -> Variant:
        finer = Pricer(scenario, pool.replace(count=pool.count * multiple))
        unchanged = np.isclose(finer.real.hit_probability(points), hit, rtol=1e-6, atol=0)
        solved = np.where(
            stays | unchanged, points, np.nan_to_num(lowest_attachment(finer.real.hit_probability, hit), nan=1.0)
        )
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
    others, overpayment = _gain(present) - senior.gain, senior.price_rating - lower.price
    return SuperSenior(
        whole=senior,
        lower=lower,
        upper=upper,
        overpayment=overpayment,
        gain=others + lower.gain + upper.gain,
        extra_gain=lower.gain + upper.gain - senior.gain,
        gain_on_old_rating=others + thickness * overpayment + upper.gain,
        extra_gain_on_old_rating=thickness * overpayment + upper.gain - senior.gain,
    )


def _variant(
    count: int, new: Sequence[TranchePrices], replaced: Sequence[TranchePrices], present: Sequence[TranchePrices]
) -> Variant:
    rhos = [tranche.rho for tranche in new if tranche.sold and not math.isnan(tranche.rho)]
    rho, extra = sum(rhos) / len(rhos) if rhos else math.nan, _gain(new) - _gain(replaced)
    return Variant(count=count, rho=rho, gain=_gain(present) + extra, extra_gain=extra, tranches=tuple(new))


def _gain(tranches: Sequence[TranchePrices]) -> float:
    return math.fsum(tranche.gain for tranche in tranches)
