"""Merging a pool's equal rows, and taking some of its names apart from the rest.

All of this is for a pool of bullets, in which an obligor's rows are together and riskiest first.
"""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints


def first_rows(exposures: Exposures, rows: Ints | slice = slice(None)) -> Ints:
    """The positions among `rows` at which an obligor begins."""
    return np.flatnonzero(np.diff(exposures.obligors[rows], prepend=-1))


def _within_obligor(exposures: Exposures, amounts: Floats) -> Floats:
    """Running totals that start afresh with each obligor. One for the whole pool would cost digits, and so ties."""
    totals, firsts = amounts.copy(), first_rows(exposures)
    lengths = np.diff(firsts, append=len(totals))
    for depth in range(1, lengths.max()):
        firsts, lengths = firsts[lengths > depth], lengths[lengths > depth]
        totals[firsts + depth] += totals[firsts + depth - 1]
    return totals


def loss_reached(exposures: Exposures) -> Floats:
    """What an obligor has lost once each of its rows is in default, and so the riskier ones too."""
    return _within_obligor(exposures, exposures.loss)


def squared_loss(exposures: Exposures) -> Floats:
    """What each row's default adds to the square of its obligor's loss."""
    return exposures.loss * (2 * loss_reached(exposures) - exposures.loss)


def distinct_rows(exposures: Exposures) -> tuple[Exposures, Ints]:
    """The pool by sector and then by loss, with equal single-row obligors merged, and where each obligor went."""
    firsts = first_rows(exposures)
    apart = np.where(np.diff(firsts, append=len(exposures.count)) > 1, firsts, -1)
    own = (getattr(exposures, name)[firsts] for name in ("lgd", "notional", "rho", "pd"))
    terms = np.vstack([apart, *own, np.add.reduceat(exposures.loss, firsts), exposures.sector[firsts]])
    order = np.lexsort(terms)
    is_new = np.diff(terms[:, order], prepend=-2).any(axis=0)
    merged_row = np.empty(len(order), dtype=np.int64)
    merged_row[order] = np.cumsum(is_new) - 1
    count = np.add.reduceat(exposures.obligor_count[order], np.flatnonzero(is_new))
    return take_obligors(exposures, order[is_new], count), merged_row


def rows_of(exposures: Exposures, obligors: Ints) -> tuple[Ints, Ints]:
    """The rows of `obligors`, and for each the position of its obligor among those."""
    firsts = first_rows(exposures)
    lengths = np.diff(firsts, append=len(exposures.count))[obligors]
    owner = np.repeat(np.arange(len(obligors)), lengths)
    return np.arange(len(owner)) + (firsts[obligors] + lengths - np.cumsum(lengths))[owner], owner


def take_obligors(exposures: Exposures, obligors: Ints, count: Ints) -> Exposures:
    """A pool of `count` names like each of `obligors`, over a single period."""
    rows, owner = rows_of(exposures, obligors)
    return exposures.replace(
        **{name: getattr(exposures, name)[rows] for name in ("notional", "lgd", "rho", "sector")},
        count=count[owner],
        cumulative_pd=exposures.pd[rows, None],
        obligor=owner if len(rows) > len(obligors) else None,
    )


def only(exposures: Exposures, count: Ints) -> Exposures:
    """The pool with only `count` of each obligor at risk. The others stay, so losses remain fractions of it all."""
    others = exposures.obligor_count - count
    kept, left = np.flatnonzero(count), np.flatnonzero(others)
    split = take_obligors(exposures, np.append(kept, left), np.append(count[kept], others[left]))
    return split.with_pd(split.pd * (split.obligors < len(kept)))


def loss_with_row(exposures: Exposures) -> Floats:
    """How much more an obligor is expected to lose if each of its rows defaults than if that row doesn't."""
    pd, obligors, expected = exposures.pd, exposures.obligors, exposures.loss * exposures.pd
    safer = np.bincount(obligors, expected)[obligors] - _within_obligor(exposures, expected)
    riskier = _within_obligor(exposures, exposures.loss - expected) - (exposures.loss - expected)
    return exposures.loss + np.maximum(safer, 0) / np.maximum(pd, 1e-12) + riskier / np.maximum(1 - pd, 1e-12)


def rows_at_risk(exposures: Exposures) -> Ints:
    """The rows that can lose anything."""
    return np.flatnonzero((exposures.loss > 0) & (exposures.pd > 0))


def by_sector(exposures: Exposures, rows: Ints) -> list[tuple[int, Ints]]:
    """Each sector among `rows`, with the positions in `rows` of its members."""
    sector = exposures.sector[rows]
    return [(label, np.flatnonzero(sector == label)) for label in np.unique(sector).tolist()]
