"""A pool and the deals below it as arrays, with their common obligors and sectors identified.

Every deal keeps its own terms. An obligor that two deals share has one idiosyncratic factor U, and a sector one factor
W, so the obligor defaults in both or in neither wherever the deals agree on its terms.
"""

import dataclasses
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.collateral.exposures import Exposures, own_exposures
from engine.core.arrays import Floats, Ints
from engine.core.cache import fingerprint
from engine.core.cache.memory import MemoryStore
from engine.core.records import Record
from engine.kernels.payoff import tranche_loss
from engine.scenario import Asset, Pool, Scenario
from engine.scenario.names import obligor_key


class PoolNode(Record):
    """One pool: its own `assets`, and `notional` of the tranche from `attach` to `detach` of each `held` pool."""

    assets: Exposures | None
    obligor: Ints
    """For each row of `assets`. Equal numbers in two pools are one obligor; likewise for `assets.sector`."""
    factor_df: float | None
    held: Ints
    attach: Floats
    detach: Floats
    notional: Floats

    @cached_property
    def total_notional(self) -> float:
        return float(self.notional.sum()) + (self.assets.total_notional if self.assets else 0.0)

    @property
    def weight(self) -> Floats:
        """Each holding's share of the pool."""
        return self.notional / self.total_notional

    @property
    def own_share(self) -> float:
        return self.assets.total_notional / self.total_notional if self.assets else 0.0


class DealGraph(Record):
    """Pools hold only earlier ones, and the last is the one in question. Its *lines* are the rows of them all."""

    nodes: tuple[PoolNode, ...]

    @classmethod
    def of(cls, pool: Exposures) -> "DealGraph":
        """A pool that holds nothing."""
        nothing = dict.fromkeys(("attach", "detach", "notional"), np.empty(0))
        held = np.empty(0, dtype=np.int64)
        return cls(
            nodes=(PoolNode(assets=pool, obligor=pool.obligors, factor_df=pool.factor_df, held=held, **nothing),)
        )

    def changed(self, change: Callable[[Exposures], Exposures]) -> "DealGraph":
        """With a change made to the names at every level."""
        return DealGraph(nodes=tuple(dataclasses.replace(x, assets=x.assets and change(x.assets)) for x in self.nodes))

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.nodes)

    @property
    def top(self) -> PoolNode:
        return self.nodes[-1]

    @cached_property
    def obligor(self) -> Ints:
        """Of each line."""
        return np.concatenate([node.obligor for node in self.nodes])

    @property
    def is_gaussian(self) -> bool:
        return all(node.assets.is_gaussian if node.assets else node.factor_df is None for node in self.nodes)

    @property
    def names(self) -> int:
        return int(self.distinct_count().sum())

    @property
    def shared_names(self) -> int:
        return int((np.bincount(np.concatenate([np.unique(node.obligor) for node in self.nodes])) > 1).sum())

    def distinct_count(self, within: Ints | int = 0) -> Ints:
        """Each line's count, or 0 if its obligor is on an earlier line with the same value of `within`."""
        firsts = np.unique(self.obligor + within * (self.obligor.max() + 1), return_index=True)[1]
        count = np.zeros_like(self.obligor)
        count[firsts] = self.underlying.count[firsts]
        return count

    @cached_property
    def line_starts(self) -> Ints:
        return np.cumsum([0, *(len(node.obligor) for node in self.nodes)])

    @cached_property
    def layout(self) -> tuple[Ints, Ints, Ints, Floats]:
        """As `pass_losses_up` takes it."""
        nodes = self.nodes
        holdings = np.hstack([np.array([node.attach, node.detach, node.weight]) for node in nodes])
        holding_starts = np.cumsum([0, *(len(node.held) for node in nodes)])
        return self.line_starts, holding_starts, np.concatenate([node.held for node in nodes]), holdings

    @cached_property
    def max_losses(self) -> Floats:
        """Each pool's loss if every obligor that can default does."""
        losses = np.zeros(len(self.nodes))
        for index, node in enumerate(self.nodes):
            own = node.own_share * node.assets.max_loss if node.assets else 0.0
            losses[index] = own + node.weight @ tranche_loss(losses[node.held], node.attach, node.detach)
        return np.minimum(losses, 1)

    @cached_property
    def underlying(self) -> Exposures:
        """All lines as one pool without terms, with each holding's notional spread pro rata over what is below it."""
        owned = self.top.total_notional * self._shares_of(len(self.nodes) - 1)
        pools = [(x.assets, amount * x.own_share) for x, amount in zip(self.nodes, owned, strict=True) if x.assets]
        return merged([(pool.without_terms(), amount) for pool, amount in pools]).replace(factor_df=self.top.factor_df)

    @cached_property
    def loss_rate(self) -> Floats:
        """Each line's expected loss, as a fraction of its own par."""
        return np.concatenate([x.assets.lgd * x.assets.expected_default for x in self.nodes if x.assets])

    def spread(self, index: int) -> Floats:
        """Each line's pro rata share of one pool."""
        nodes = zip(self.nodes, self._shares_of(index), strict=True)
        return np.concatenate([share * x.own_share * x.assets.weight for x, share in nodes if x.assets])

    def _shares_of(self, index: int) -> Floats:
        """How much of one pool is made of each."""
        shares = np.where(np.arange(len(self.nodes)) == index, 1.0, 0.0)
        for position in range(index, -1, -1):
            if shares[position] > 0:
                np.add.at(shares, self.nodes[position].held, shares[position] * self.nodes[position].weight)
        return shares

    def below(self, index: int) -> "DealGraph":
        """One of the pools in its own right."""
        needed = self._shares_of(index) > 0
        renumbered = np.cumsum(needed) - 1
        kept = (self.nodes[position] for position in np.flatnonzero(needed))
        return DealGraph(nodes=tuple(dataclasses.replace(node, held=renumbered[node.held]) for node in kept))


class LabelledGraph(NamedTuple):
    """A graph with what its numbers stand for: the asset on each line, and the label of each sector."""

    graph: DealGraph
    assets: tuple[Asset, ...]
    sectors: tuple[str, ...]


def merged(pools: Sequence[tuple[Exposures, float]]) -> Exposures:
    """Pools of bullets, each scaled to a notional, as one. It has their average ω and the first one's copula."""
    omegas, amounts = [pool.omega for pool, _ in pools], [amount for _, amount in pools]
    columns, years = ("count", "lgd", "rho", "sector"), max(pool.years for pool, _ in pools)
    firsts = np.cumsum([0, *(len(pool.lead_rows) for pool, _ in pools)])
    obligor = np.concatenate([first + pool.obligors for first, (pool, _) in zip(firsts, pools, strict=False)])
    return pools[0][0].replace(
        **{name: np.concatenate([getattr(pool, name) for pool, _ in pools]) for name in columns},
        cumulative_pd=np.concatenate([np.broadcast_to(p.cumulative_pd, (len(p.count), years)) for p, _ in pools]),
        obligor=obligor if len(obligor) > firsts[-1] else None,
        lumping=max(pool.lumping * amount / sum(amounts) for pool, amount in pools),
        notional=np.concatenate([pool.notional * (amount / pool.total_notional) for pool, amount in pools]),
        omega=float(np.clip(np.average(omegas, weights=amounts), min(omegas), max(omegas))),
    )


def standalone(assets: Exposures) -> Exposures:
    """With its sectors numbered from 0, so that a pool finds its own results in the cache wherever it is held."""
    used, sector = np.unique(assets.sector, return_inverse=True)
    return assets if used[-1] == len(used) - 1 else assets.replace(sector=sector)


_recent: MemoryStore[LabelledGraph] = MemoryStore(capacity=1_000_000)


def deal_graph(pool: Pool, scenario: Scenario) -> LabelledGraph:
    """The scenario's horizon, shock and calendar apply to the names at every level."""
    key = fingerprint(pool, scenario.horizon, scenario.shock, scenario.cashflows)
    if (labelled := _recent.get(key)) is None:
        builder = _Builder(pool.sectors, scenario)
        builder.add(pool, pool, name="", shares_names=True)
        labelled = LabelledGraph(DealGraph(nodes=tuple(builder.nodes)), tuple(builder.assets), pool.sectors)
        _recent.set(key, labelled, size=len(builder.assets) + 1000)
    return labelled


class _Builder:
    def __init__(self, sectors: Sequence[str], scenario: Scenario) -> None:
        self.nodes: list[PoolNode] = []
        self.assets: list[Asset] = []
        self._sectors = {sector: index for index, sector in enumerate(sectors)}
        self._scenario = scenario
        self._defaulted = {obligor_key(name) for name in scenario.shock.defaults} - {None}
        self._obligors: dict[object, int] = {}
        self._added: dict[str, int] = {}

    def add(self, pool: Pool, factors: Pool, name: str, shares_names: bool) -> int:
        """The node of `pool` under the ω and copula of `factors`. A deal reached by two routes is added once."""
        identity = fingerprint(name, pool, factors.omega, factors.copula, shares_names)
        if identity in self._added:
            return self._added[identity]
        below = {
            deal.name: self.add(
                deal.pool,
                factors if deal.inherits_factors else deal.pool,
                deal.name,
                shares_names and deal.shares_names,
            )
            for deal in pool.deals
        }
        assets = pool.assets if any(asset.notional for asset in pool.assets) else ()
        keys = [obligor_key(asset.borrower) if shares_names and asset.count == 1 else None for asset in assets]
        own = self._exposures(pool, factors, keys) if assets else None
        node = PoolNode(
            assets=own,
            obligor=self._numbered([keys[row] for row in own.lead_rows])[own.obligors] if own else self._numbered([]),
            factor_df=factors.copula.factor_df,
            held=np.array([below[holding.deal] for holding in pool.holdings], dtype=np.int64),
            attach=np.array([holding.attach for holding in pool.holdings], dtype=float),
            detach=np.array([holding.detach for holding in pool.holdings], dtype=float),
            notional=np.array([holding.notional for holding in pool.holdings], dtype=float),
        )
        self.assets += assets
        self.nodes.append(node)
        return self._added.setdefault(identity, len(self.nodes) - 1)

    def _exposures(self, pool: Pool, factors: Pool, keys: Sequence[str | None]) -> Exposures:
        own = own_exposures(pool, self._scenario.horizon, self._scenario.shock, self._scenario.cashflows)
        # A name that the shock puts in default is in default under its other spellings too.
        defaulted = np.array([key in self._defaulted for key in keys])
        return own.replace(
            cumulative_pd=np.where(defaulted[:, None], 1.0, own.cumulative_pd),
            sector=np.array([self._sectors[sector] for sector in pool.sectors])[own.sector],
            omega=factors.omega,
            factor_df=factors.copula.factor_df,
            idiosyncratic_df=factors.copula.idiosyncratic_df,
        )

    def _numbered(self, keys: Sequence[str | None]) -> Ints:
        """For one pool's distinct obligors. Several of one name are matched in the order of their rows."""
        seen: Counter[str | None] = Counter()
        numbers = []
        for row, key in enumerate(keys):
            seen[key] += 1
            identity = (key, seen[key]) if key else (len(self.nodes), row)
            numbers.append(self._obligors.setdefault(identity, len(self._obligors)))
        return np.array(numbers, dtype=np.int64)
