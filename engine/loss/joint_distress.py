"""The probability that two statistically equal tranches are both hit.

Their pools load on the same factors, sector factors included. Both are hit when the smaller of the two losses exceeds
the attachment point, so one distribution serves every attachment point.
"""

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints
from engine.cache import cached
from engine.kernels.twins import twin_losses
from engine.loss.copula import pd_given_factor, thresholds
from engine.loss.distribution import LossTable
from engine.loss.factor_draws import factor_draws
from engine.loss.lattice import Book, Lattice, choose_lattice, make_book
from engine.loss.single_period import loss_distribution
from engine.scenario import Exposures
from engine.threads import chunks


def joint_hit_probability(exposures: Exposures, attach: ArrayLike, shared: int = 0) -> Floats:
    """P[L > A and L′ > A] for each attachment point, when the two pools have `shared` names in common."""
    hit = loss_distribution(exposures).hit_probability(attach)
    one, both = (table.exceedance(attach).mean(axis=0) for table in _twins(exposures, shared))
    correlation = np.clip((both - one**2) / np.maximum(one - one**2, 1e-300), 0, 1)
    return hit**2 + correlation * (hit - hit**2)


@cached
def _twins(exposures: Exposures, shared: int) -> tuple[LossTable, LossTable]:
    common = np.diff(np.cumsum(exposures.count) * shared // exposures.count.sum(), prepend=0)
    lattice, threshold = choose_lattice(exposures, exact_points=4096, points=1024), thresholds(exposures)
    books = [_book(exposures, lattice, count) for count in (exposures.count - common, common)]
    factors, weights = factor_draws(exposures, 4096)
    points = sum(book.reach for book in books) + 2
    total, any_loss = np.zeros((2, len(weights), points)), np.zeros((2, len(weights)))
    for replicate in range(len(weights)):
        for part in chunks(weights.shape[1], 128):
            windows = []
            for book in books:
                pd = np.empty((part.stop - part.start, len(book.rows)))
                for sector in np.unique(exposures.sector[book.rows]):
                    chosen = exposures.sector[book.rows] == sector
                    rows, values = book.rows[chosen], factors[replicate, part, sector]
                    pd[:, chosen] = pd_given_factor(
                        threshold[rows], exposures.rho[rows], values, exposures.idiosyncratic_df
                    )
                windows.append(book.windows(pd))
            own, both, share = *windows, np.array(weights[replicate, part])
            total[:, replicate] += twin_losses(own[:3], both[:3], share, points)
            any_loss[:, replicate] += [share @ (both[3] + (1 - both[3]) * own[3] ** power) for power in (1, 2)]
    return LossTable.from_dense(lattice, total[0], any_loss[0]), LossTable.from_dense(lattice, total[1], any_loss[1])


def _book(exposures: Exposures, lattice: Lattice, count: Ints) -> Book:
    """Only `count` names of each row. The others stay in the pool, outside the book, so that sizes don't change."""
    doubled = {name: np.tile(getattr(exposures, name), 2) for name in ("notional", "lgd", "rho", "sector")}
    split = exposures.replace(count=np.append(count, exposures.count - count), **doubled)
    return make_book(split.with_pd(np.tile(exposures.pd, 2)), lattice, np.flatnonzero(count))
