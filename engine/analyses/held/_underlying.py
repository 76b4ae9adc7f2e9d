"""The names and sectors below a portfolio of tranches, and their contributions to its tail."""

from collections.abc import Callable

import numpy as np

from engine.collateral.deal_graph import DealGraph, LabelledGraph
from engine.core.arrays import Floats, Ints
from engine.core.estimate import Estimate, fields_at, mean_of
from engine.core.records import Record
from engine.loss.weighted import shares

_NAMES_LISTED = 50


class Underlying(Record):
    """An obligor, a row of like obligors or a sector. `pools` counts the deals, and the bonds held, that hold it.

    `weight` is its share of the portfolio when each position is spread pro rata over its pool. `es_contribution` is a
    fraction of the portfolio's notional.
    """

    name: str
    names: int
    pools: int
    weight: float
    es_contribution: float
    es_contribution_error: float
    es_share: float
    es_share_error: float


def largest_names(labelled: LabelledGraph, by_line: Floats) -> tuple[Underlying, ...]:
    """`by_line` has each batch's contributions to the expected shortfall. Rows of many rank by their mean obligor."""
    graph, assets, _ = labelled
    return _largest(graph, graph.obligor, by_line, lambda line: assets[line].name or "Unnamed", per_name=True)


def largest_sectors(labelled: LabelledGraph, by_line: Floats) -> tuple[Underlying, ...]:
    sector = labelled.graph.underlying.sector
    return _largest(labelled.graph, sector, by_line, lambda line: labelled.sectors[sector[line]], per_name=False)


def names_in_dispute(graph: DealGraph) -> int:
    lines = graph.underlying
    omega = np.concatenate([np.full(len(x.obligor), x.assets.omega) for x in graph.nodes if x.assets])
    terms = np.column_stack([lines.pd, lines.rho, omega, lines.sector * (omega < 1)])
    _, first, which = np.unique(graph.obligor, return_index=True, return_inverse=True)
    return len(np.unique(which[~np.isclose(terms, terms[first][which], rtol=1e-6, atol=0).all(axis=1)]))


def _largest(
    graph: DealGraph, group: Ints, by_line: Floats, label: Callable[[int], str], *, per_name: bool
) -> tuple[Underlying, ...]:
    _, first, which = np.unique(group, return_index=True, return_inverse=True)
    by_group = np.array([np.bincount(which, batch) for batch in by_line], dtype=float)
    contribution = mean_of(by_group)
    figures = {"es_contribution": contribution, "es_share": Estimate(*shares(by_group))}
    node = np.repeat(np.arange(len(graph.nodes)), np.diff(graph.line_starts))
    pools = np.bincount(np.unique(which * len(graph.nodes) + node) // len(graph.nodes))
    names = np.bincount(which, graph.distinct_count(within=which))
    weight = np.bincount(which, graph.underlying.weight)
    order = np.lexsort([-weight, -contribution.value / (names if per_name else 1)])
    return tuple(
        Underlying(
            name=label(first[i]),
            names=int(names[i]),
            pools=int(pools[i]),
            weight=float(weight[i]),
            **fields_at(figures, i),
        )
        for i in order[: _NAMES_LISTED if per_name else None]
    )
