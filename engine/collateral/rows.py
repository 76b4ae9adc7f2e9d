"""Merging a pool's equal rows, and taking some of its names apart from the rest."""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Ints


def distinct_rows(exposures: Exposures) -> tuple[Exposures, Ints]:
    """The pool over a single period with equal rows merged, by sector and then by loss, and where each row went."""
    terms = np.vstack(
        [exposures.lgd, exposures.notional, exposures.rho, exposures.pd, exposures.loss, exposures.sector]
    )
    order = np.lexsort(terms)
    is_new = np.diff(terms[:, order], prepend=-1).any(axis=0)
    merged_row = np.empty(len(order), dtype=np.int64)
    merged_row[order] = np.cumsum(is_new) - 1
    count = np.add.reduceat(exposures.count[order], np.flatnonzero(is_new))
    return take_rows(exposures, order[is_new], count), merged_row


def take_rows(exposures: Exposures, rows: Ints, count: Ints) -> Exposures:
    """A pool of `count` names like those of each of `rows`, over a single period."""
    columns = {name: getattr(exposures, name)[rows] for name in ("notional", "lgd", "rho", "sector")}
    return exposures.replace(count=count, cumulative_pd=exposures.pd[rows, None], **columns)


def only(exposures: Exposures, count: Ints) -> Exposures:
    """The pool with only `count` names of each row at risk. The others stay, so losses remain fractions of it all."""
    kept, left = np.flatnonzero(count), np.flatnonzero(exposures.count - count)
    split = take_rows(exposures, np.append(kept, left), np.append(count[kept], (exposures.count - count)[left]))
    return split.with_pd(np.append(exposures.pd[kept], np.zeros(len(left))))


def rows_at_risk(exposures: Exposures) -> Ints:
    """The rows that can lose anything."""
    return np.flatnonzero((exposures.loss > 0) & (exposures.pd > 0))


def by_sector(exposures: Exposures, rows: Ints) -> list[tuple[int, Ints]]:
    """Each sector among `rows`, with the positions in `rows` of its members."""
    sector = exposures.sector[rows]
    return [(label, np.flatnonzero(sector == label)) for label in np.unique(sector).tolist()]
