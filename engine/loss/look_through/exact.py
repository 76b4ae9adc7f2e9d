"""The loss of a pool of tranches, computed and not simulated, where its deals are independent given the economy.

Each deal's distribution given M becomes that of the tranches held of it; these are convolved and M integrated out.
"""

import dataclasses
from collections import defaultdict
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.collateral.bullets import as_bullets
from engine.collateral.deal_graph import DealGraph, merged, standalone
from engine.collateral.exposures import Exposures
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import fingerprint
from engine.core.records import Record
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import factor_score, factor_value
from engine.kernels.payoff import tranche_loss
from engine.kernels.windows import add_weighted
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.exact.sectors import add_sectors
from engine.loss.exact.single_period import economy_nodes, loss_distribution
from engine.loss.lattice import Lattice
from engine.loss.look_through.lattice import outer_lattice, placement
from engine.loss.rounding import Rounding

# Beyond these, simulation is quicker.
_MOST_NODES = 2500
_MOST_ROWS_BY_NODES = 1_000_000


class _HeldDeal(Record):
    """A pool of ordinary assets, and the shares of the outer pool that are tranches of it."""

    assets: Exposures
    attach: Floats
    detach: Floats
    weight: Floats

    @classmethod
    def whole(cls, assets: Exposures, weight: float) -> "_HeldDeal":
        return cls(assets=assets, attach=np.zeros(1), detach=np.ones(1), weight=np.array([weight]))

    @property
    def is_whole(self) -> bool:
        return not self.attach.any() and bool((self.detach == 1).all())

    @cached_property
    def alone(self) -> Exposures:
        return standalone(self.assets)

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.alone, self.attach, self.detach, self.weight)

    def payoff(self, table: LossTable) -> Floats:
        """The outer pool's loss at each point of the inner pool's lattice."""
        losses = table.lattice.unit * np.arange((table.starts + np.diff(table.offsets)).max())
        tranches = zip(self.attach, self.detach, self.weight, strict=True)
        return sum((weight * tranche_loss(losses, low, high) for low, high, weight in tranches), np.zeros(len(losses)))

    def on_lattice(self, table: LossTable, lattice: Lattice) -> tuple[Floats, Floats]:
        """The distribution of the outer pool's loss from this part for each line of `table`, and P[any loss]."""
        lengths = np.diff(table.offsets)
        points = np.arange(len(table.values)) + np.repeat(table.starts - table.offsets[:-1], lengths)
        inner = sparse.csr_array((table.values, points, table.offsets))
        return (inner @ placement(self.payoff(table), lattice)).toarray(), table.exceedance(self.attach.min())[:, 0]


def exact_losses(graph: DealGraph, factors: Floats) -> LossDistribution | None:
    """None if the deals depend on each other through more than the economy, or if computing would be slow."""
    deals = _independent_deals(graph)
    if deals is None:
        return None
    inner_df, outer_df = deals[0].assets.factor_df, graph.top.factor_df
    values = factors if inner_df == outer_df else factor_value(factor_score(factors, outer_df), inner_df)
    if len(deals) == 1 and deals[0].is_whole:
        return dataclasses.replace(loss_distribution(deals[0].alone, values), factors=factors)
    distinct = {deal.digest: deal for deal in deals}
    nodes, weights = _economy_rule(deals)
    rows = sum(len(deal.assets.count) for deal in distinct.values())
    if len(nodes) > _MOST_NODES or rows * len(nodes) > _MOST_ROWS_BY_NODES:
        return None
    economy = np.concatenate([nodes, values])
    with progress.stage(0, 0.7):
        below = progress.each(lambda deal: loss_distribution(deal.alone, economy), distinct.values())
    tables = [losses.given for losses in below]
    inner = list(zip(distinct.values(), tables, strict=True))
    smooth = any(table.lattice.smooth for table in tables)
    lattice = outer_lattice(graph, None if smooth else np.unique(np.concatenate([p.payoff(t) for p, t in inner])))
    placed = {deal.digest: deal.on_lattice(table, lattice) for deal, table in inner}
    addends = [placed[deal.digest] for deal in deals]
    overall, any_loss, given = np.zeros(sum(dense.shape[1] for dense, _ in addends)), 0.0, []
    lines = chunks(len(nodes), 24) + [slice(len(nodes) + s.start, len(nodes) + s.stop) for s in chunks(len(values), 24)]
    with progress.stage(0.7, 1):
        for some, table in zip(lines, run_threaded(lambda s: add_sectors(lattice, addends, s), lines), strict=True):
            if some.start < len(nodes):
                add_weighted(table.starts, table.offsets, table.values, weights[some], overall)
                any_loss += float(weights[some] @ table.any_loss)
            else:
                given.append(table)
    return LossDistribution(
        overall=LossTable.from_dense(lattice, overall[None, :], np.array([any_loss])),
        factors=factors,
        given=LossTable.joined(lattice, given),
        rounding=_rounding(deals, dict(zip(distinct, below, strict=True)), lattice),
    )


def _rounding(deals: list[_HeldDeal], below: dict[str, LossDistribution], lattice: Lattice) -> Rounding | None:
    """Each part's loss is split once more, and a tranche magnifies the noise in its own pool."""
    splits, variance = 0, 0.0
    for deal in deals:
        inner = below[deal.digest]
        position = deal.payoff(inner.given) / lattice.unit
        splits += not np.allclose(position, np.rint(position), rtol=0, atol=1e-6)
        if inner.rounding:
            noise = np.interp(deal.detach, inner.rounding.levels, inner.rounding.deviation)
            variance += float((deal.weight * noise / (deal.detach - deal.attach)).max()) ** 2
    return Rounding.of_splits(lattice, splits, variance**0.5) if splits or variance else None


def _independent_deals(graph: DealGraph) -> list[_HeldDeal] | None:
    top = graph.top
    if any(len(node.held) for node in graph.nodes[:-1]) or graph.shared_names:
        return None
    deals = [_HeldDeal.whole(as_bullets(top.assets), top.own_share)] if top.assets else []
    for index, node in enumerate(graph.nodes[:-1]):
        of_it = top.held == index
        if node.assets:
            edges = {"attach": top.attach[of_it], "detach": top.detach[of_it], "weight": top.weight[of_it]}
            deals.append(_HeldDeal(assets=as_bullets(node.assets), **edges))
    if len({(deal.assets.factor_df, deal.assets.idiosyncratic_df) for deal in deals}) > 1:
        return None
    # Pools that are held whole are simply more assets, and may share sectors with each other.
    whole: dict[float, list[tuple[Exposures, float]]] = defaultdict(list)
    for deal in deals:
        if deal.is_whole:
            whole[deal.assets.omega].append((deal.assets, float(deal.weight.sum())))
    deals = [deal for deal in deals if not deal.is_whole]
    deals += [_HeldDeal.whole(merged(pools), sum(weight for _, weight in pools)) for pools in whole.values()]
    sectors = [sector for deal in deals if deal.assets.omega < 1 for sector in np.unique(deal.assets.sector)]
    return deals if len(set(sectors)) == len(sectors) else None


def _economy_rule(deals: list[_HeldDeal]) -> tuple[Floats, Floats]:
    """That of all the names as one pool, in which each keeps its loading on the economy."""
    omega = max(deal.assets.omega for deal in deals)
    pools = [deal.assets for deal in deals]
    alike = [pool.replace(rho=pool.rho * (pool.omega / omega), omega=omega) if omega else pool for pool in pools]
    every = merged([(pool, 1.0) for pool in alike])
    steps = np.bincount(every.obligors)[every.obligors]
    return economy_nodes(every.replace(notional=1 / steps, lgd=np.ones(len(steps))))
