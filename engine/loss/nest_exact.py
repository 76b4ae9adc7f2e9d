"""The loss of a pool of tranches, computed and not simulated, where its deals are independent given the economy.

Each deal's distribution given M becomes that of the tranches held of it; these are convolved and M integrated out.
"""

import dataclasses
from collections import defaultdict
from functools import cached_property

import numpy as np
from scipy import sparse

from engine import progress
from engine.arrays import Floats
from engine.cache import fingerprint
from engine.kernels.windows import add_weighted
from engine.loss.copula import factor_score, factor_value
from engine.loss.distribution import LossDistribution, LossTable
from engine.loss.lattice import Lattice
from engine.loss.nest import Nest, merged, standalone, tranche_loss
from engine.loss.nest_lattice import outer_lattice, placement
from engine.loss.rounding import Rounding
from engine.loss.sectors import add_sectors
from engine.loss.single_period import economy_nodes, loss_distribution
from engine.records import Record
from engine.scenario import Exposures
from engine.threads import chunks, run_threaded

# Beyond these, simulation is quicker.
_MOST_NODES = 2500
_MOST_ROWS_BY_NODES = 1_000_000


class _Part(Record):
    """A pool of ordinary assets, and the shares of the outer pool that are tranches of it."""

    assets: Exposures
    attach: Floats
    detach: Floats
    weight: Floats

    @classmethod
    def whole(cls, assets: Exposures, weight: float) -> "_Part":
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


def exact_losses(nest: Nest, factors: Floats) -> LossDistribution | None:
    """None if the deals depend on each other through more than the economy, or if computing would be slow."""
    parts = _independent_parts(nest)
    if parts is None:
        return None
    inner_df, outer_df = parts[0].assets.factor_df, nest.top.factor_df
    values = factors if inner_df == outer_df else factor_value(factor_score(factors, outer_df), inner_df)
    if len(parts) == 1 and parts[0].is_whole:
        return dataclasses.replace(loss_distribution(parts[0].alone, values), factors=factors)
    distinct = {part.digest: part for part in parts}
    nodes, weights = _economy_rule(parts)
    rows = sum(len(part.assets.count) for part in distinct.values())
    if len(nodes) > _MOST_NODES or rows * len(nodes) > _MOST_ROWS_BY_NODES:
        return None
    economy = np.concatenate([nodes, values])
    with progress.part(0, 0.7):
        below = progress.each(lambda part: loss_distribution(part.alone, economy), distinct.values())
    tables = [losses.given for losses in below]
    inner = list(zip(distinct.values(), tables, strict=True))
    smooth = any(table.lattice.smooth for table in tables)
    lattice = outer_lattice(nest, None if smooth else np.unique(np.concatenate([p.payoff(t) for p, t in inner])))
    placed = {part.digest: part.on_lattice(table, lattice) for part, table in inner}
    addends = [placed[part.digest] for part in parts]
    overall, any_loss, given = np.zeros(sum(dense.shape[1] for dense, _ in addends)), 0.0, []
    lines = chunks(len(nodes), 24) + [slice(len(nodes) + s.start, len(nodes) + s.stop) for s in chunks(len(values), 24)]
    with progress.part(0.7, 1):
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
        rounding=_rounding(parts, dict(zip(distinct, below, strict=True)), lattice),
    )


def _rounding(parts: list[_Part], below: dict[str, LossDistribution], lattice: Lattice) -> Rounding | None:
    """Each part's loss is split once more, and a tranche magnifies the noise in its own pool."""
    splits, variance = 0, 0.0
    for part in parts:
        inner = below[part.digest]
        position = part.payoff(inner.given) / lattice.unit
        splits += not np.allclose(position, np.rint(position), rtol=0, atol=1e-6)
        if inner.rounding:
            noise = np.interp(part.detach, inner.rounding.levels, inner.rounding.deviation)
            variance += float((part.weight * noise / (part.detach - part.attach)).max()) ** 2
    return Rounding.of_splits(lattice, splits, variance**0.5) if splits or variance else None


def _independent_parts(nest: Nest) -> list[_Part] | None:
    top = nest.top
    if any(len(layer.held) for layer in nest.layers[:-1]) or len(np.unique(nest.obligor)) < len(nest.obligor):
        return None
    parts = [_Part.whole(top.assets, top.own_share)] if top.assets else []
    for index, layer in enumerate(nest.layers[:-1]):
        of_it = top.held == index
        if layer.assets:
            edges = {"attach": top.attach[of_it], "detach": top.detach[of_it], "weight": top.weight[of_it]}
            parts.append(_Part(assets=layer.assets, **edges))
    if len({(part.assets.factor_df, part.assets.idiosyncratic_df) for part in parts}) > 1:
        return None
    # Pools that are held whole are simply more assets, and may share sectors with each other.
    whole: dict[float, list[tuple[Exposures, float]]] = defaultdict(list)
    for part in parts:
        if part.is_whole:
            whole[part.assets.omega].append((part.assets, float(part.weight.sum())))
    parts = [part for part in parts if not part.is_whole]
    parts += [_Part.whole(merged(pools), sum(weight for _, weight in pools)) for pools in whole.values()]
    sectors = [sector for part in parts if part.assets.omega < 1 for sector in np.unique(part.assets.sector)]
    return parts if len(set(sectors)) == len(sectors) else None


def _economy_rule(parts: list[_Part]) -> tuple[Floats, Floats]:
    """That of all the names as one pool, in which each keeps its loading on the economy."""
    omega = max(part.assets.omega for part in parts)
    pools = [part.assets for part in parts]
    alike = [pool.replace(rho=pool.rho * (pool.omega / omega), omega=omega) if omega else pool for pool in pools]
    every = merged([(pool, 1.0) for pool in alike])
    return economy_nodes(every.replace(notional=np.ones(len(every.count)), lgd=np.ones(len(every.count))))
