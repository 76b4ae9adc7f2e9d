"""Whether diversifying a pool diversifies its tranches: Hamerle and Plank's experiment, with this deal as a ninth."""

from itertools import product
from typing import Any

import numpy as np

from engine.analyses._model import InSinglePeriod, in_single_period
from engine.analyses.diversification.concentration import TrancheConcentration, concentration
from engine.collateral.exposures import exposures_of
from engine.core import progress
from engine.core.records import Record, scalars
from engine.loss.attachments import lowest_attachment
from engine.loss.choice import deal_losses
from engine.scenario import Asset, Pool, Scenario, Tranche

_SENIOR_EL, _MEZZANINE_EL = 0.0002, 0.011
_THINNEST = 0.001


class CutPool(Record):
    """`tranches` are junior first; one that the pool leaves no room for is missing.

    If the mezzanine's target is not `feasible`, it is a sliver of 0.1% below the senior tranche, and loses more.
    """

    omega: float
    names: int
    rho: float
    feasible: bool
    tranches: tuple[TrancheConcentration, ...]


class EightPools(InSinglePeriod):
    """Every pool is cut to the same expected losses. `deal` is None if the deal's pool holds tranches."""

    senior_target: float
    mezzanine_target: float
    pools: tuple[CutPool, ...]
    deal: CutPool | None

    def rows(self) -> list[dict[str, Any]]:
        pools = (*self.pools, self.deal) if self.deal else self.pools
        return [scalars(pool, "pool.") | scalars(tranche) for pool in pools for tranche in pool.tranches]


@in_single_period
def eight_pools(scenario: Scenario) -> EightPools:
    """Concentration with ω, the number of names and ρ each low and high, and then for this deal's pool.

    scenario: its pool, which is cut to the same expected losses as the eight.
    Returns: `pools` and `deal`, each with `tranches` as `concentration` gives them. All figures are fractions.

    >>> sorted({(each.omega, each.names) for each in eight_pools(preset()).pools})
    [(0.05, 100), (0.05, 1000), (1.0, 100), (1.0, 1000)]
    """
    deals = [experiment_pool(*levels) for levels in product((0.05, 1.0), (100, 1000), (0.2, 0.75))]
    pools = progress.each(_cut, deals if scenario.pool.holdings else [*deals, scenario])
    return EightPools(
        senior_target=_SENIOR_EL,
        mezzanine_target=_MEZZANINE_EL,
        pools=tuple(pools[: len(deals)]),
        deal=None if scenario.pool.holdings else pools[-1],
    )


def experiment_pool(omega: float, names: int, rho: float) -> Scenario:
    """Two equal sectors of Baa names. At the high ρ they stand for mezzanine tranches, which lose everything."""
    lgd = 1.0 if rho > 0.5 else 0.582
    assets = tuple(Asset(count=names // 2, pd=0.0189, lgd=lgd, rho=rho, sector=sector) for sector in "AB")
    return Scenario(pool=Pool(assets=assets, omega=omega))


def _cut(deal: Scenario) -> CutPool:
    with progress.stage(0, 0.3):
        losses, pool = deal_losses(deal), exposures_of(deal)

    def attachment(target: float, detach: float) -> float:
        return lowest_attachment(losses, "expected_loss", target, detach).at(0).value

    senior = float(np.nan_to_num(attachment(_SENIOR_EL, 1.0), nan=1.0))
    solved = attachment(_MEZZANINE_EL, senior)
    mezzanine = max(senior - _THINNEST, 0.0) if np.isnan(solved) else solved
    slices = ("Equity", 0.0, mezzanine), ("Mezzanine", mezzanine, senior), ("Senior", senior, 1.0)
    stack = [Tranche(name=name, attach=low, detach=high) for name, low, high in slices if low < high]
    with progress.stage(0.3, 1):
        tranches = concentration(deal.replace(tranches=stack)).tranches
    feasible = senior == 0 or not np.isnan(solved)
    return CutPool(omega=pool.omega, names=pool.names, rho=pool.average_rho, feasible=feasible, tranches=tranches)
