"""A pool with terms, restated as bullets for the single-period models.

A default in period k loses LGD × notional × B(k − 1), which is every repayment not yet due. So a loan is a strip of
bullets, one for each repayment, each lost if the obligor defaults by its date. All of an obligor's bullets share its
latent variable, and so the riskiest, which is the last to be due, goes first.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from engine.collateral.exposures import Exposures
from engine.collateral.schedule import Schedule
from engine.core.arrays import Floats, Ints
from engine.core.cache.memory import MemoryStore
from engine.core.threads import chunks, run_threaded

_MOST_REPAYMENTS = 20_000  # In a pool. With more, each loan's are lumped into a few.
_LUMPS, _LUMPS_OF_MANY, _MANY_LOANS = 6, 4, 20_000
_ROWS_AT_ONCE = 2048
_NO_SPREAD = 1e-9  # Of PDs, relative to the largest. Less than this leaves nothing for a further lump to stand for.

_recent: MemoryStore[Exposures] = MemoryStore(capacity=2_000_000)


class _Repayments(NamedTuple):
    """The `share` of a `row`'s par that is lost with the chance `pd`, and what lumping adds to the loss's variance."""

    row: Ints
    share: Floats
    pd: Floats
    lumping: float = 0.0


def as_bullets(pool: Exposures, years: float | None = None) -> Exposures:
    """The pool over a single period that ends after `years`, or at the horizon. A plain pool stays as it is.

    Obligors keep their numbers. Each one's rows are together, riskiest first, and no two of them have the same PD.
    """
    if pool.schedule is None:
        return _shifted(pool if years is None else pool.with_pd(pool.pd_at(years)))
    key = f"{pool.digest}{years}"
    if (bullets := _recent.get(key)) is None:
        bullets = _shifted(_by_obligor(pool, _repayments(pool, pool.schedule, years or pool.years)))
        _recent.set(key, bullets, size=len(bullets.count) + 100)
    return bullets


def _shifted(pool: Exposures) -> Exposures:
    """An economy whose factor has the mean μ is the usual one with each threshold moved by −√(ρω)·μ."""
    if not pool.economy_mean:
        return pool
    pd = ndtr(ndtri(pool.pd) - np.sqrt(pool.rho * pool.omega) * pool.economy_mean)
    return pool.with_pd(pd).replace(economy_mean=0.0)


def _repayments(pool: Exposures, schedule: Schedule, years: float) -> _Repayments:
    bullets, loans = np.flatnonzero(~schedule.amortises), np.flatnonzero(schedule.amortises)
    times = np.minimum(np.arange(1, math.ceil(years * schedule.frequency) + 1) / schedule.frequency, years)
    lumps = _LUMPS if len(loans) <= _MANY_LOANS else _LUMPS_OF_MANY
    is_lumped = len(times) > lumps and np.minimum(schedule.last[loans], len(times)).sum() > _MOST_REPAYMENTS

    def of_loans(rows: Ints) -> _Repayments:
        # What is still owed at the end is at risk until then.
        share = -np.diff(schedule.take(rows).balance(len(times) - 1), append=0)
        pd, lumping = pool.pd_at(times[None], rows), 0.0
        if is_lumped:
            exact = _mean_square(share, pd)
            share, pd = _lumped(share, pd, lumps)
            lumping = float(pool.count[rows] * pool.loss[rows] ** 2 @ np.abs(_mean_square(share, pd) - exact))
        return _Repayments(rows[np.nonzero(share)[0]], share[share != 0], pd[share != 0], lumping)

    at_maturity = pool.pd_at(np.minimum(schedule.maturity[bullets], years)[:, None], bullets)[:, 0]
    found = [_Repayments(bullets, np.ones(len(bullets)), at_maturity)]
    found += run_threaded(of_loans, [loans[chunk] for chunk in chunks(len(loans), _ROWS_AT_ONCE)])
    row, share, pd, lumping = zip(*found, strict=True)
    return _Repayments(np.concatenate(row), np.concatenate(share), np.concatenate(pd), sum(lumping))


def _mean_square(share: Floats, pd: Floats) -> Floats:
    """E[(the share of par lost)²] of each line, whose PDs rise."""
    owed = np.cumsum(share[:, ::-1], axis=1)[:, ::-1]
    return (np.diff(pd, prepend=0) * owed**2).sum(axis=1)


def _lumped(share: Floats, pd: Floats, lumps: int) -> tuple[Floats, Floats]:
    """Each line's Gauss rule: a few repayments that keep Σ share·PDⁿ for every n below twice their number.

    So the expected loss is kept exactly, and that given the factors very nearly. The rule comes from the three-term
    recurrence of the line's orthogonal polynomials (Golub and Welsch).
    """
    largest = np.maximum((pd * (share > 0)).max(axis=1, keepdims=True), 1e-300)
    x, jacobi = np.minimum(pd / largest, 1), np.zeros((len(pd), lumps, lumps))
    before, polynomial, spread = np.zeros_like(x), np.sqrt(share), np.zeros((len(x), 1))
    for degree in range(lumps):
        jacobi[:, degree, degree] = centre = (x * polynomial**2).sum(axis=1)
        if degree:
            jacobi[:, degree, degree - 1] = spread[:, 0]
        following = (x - centre[:, None]) * polynomial - spread * before
        spread = np.linalg.norm(following, axis=1, keepdims=True)
        spread *= spread > _NO_SPREAD
        before, polynomial = polynomial, following / np.where(spread > 0, spread, np.inf)
    nodes, vectors = np.linalg.eigh(jacobi)
    # A PD that is the same at every date, as a defaulted name's is, must not pick up rounding.
    return vectors[:, 0] ** 2, np.where(nodes > 1 - _NO_SPREAD, 1, np.maximum(nodes, 0)) * largest


def _by_obligor(pool: Exposures, repayments: _Repayments) -> Exposures:
    """An obligor's repayments that are lost together become one row."""
    order = np.lexsort([-repayments.pd, pool.obligors[repayments.row]])
    row, share, pd = repayments.row[order], repayments.share[order], repayments.pd[order]
    obligor, par = pool.obligors[row], pool.notional[row] * share
    firsts = np.flatnonzero((np.diff(obligor, prepend=-1) != 0) | (np.diff(pd, prepend=-1) != 0))
    notional, lead = np.add.reduceat(par, firsts), row[firsts]
    # As a move from the first row's LGD, so that equal LGDs stay exactly as they are.
    moves = par * (pool.lgd[row] - np.repeat(pool.lgd[lead], np.diff(firsts, append=len(row))))
    bullets = pool.replace(
        **{name: getattr(pool, name)[lead] for name in ("count", "rho", "sector")},
        notional=notional,
        lgd=np.clip(pool.lgd[lead] + np.add.reduceat(moves, firsts) / np.maximum(notional, 1e-300), 0, 1),
        cumulative_pd=pd[firsts, None],
        schedule=None,
        obligor=obligor[firsts] if len(firsts) > obligor[-1] + 1 else None,
    )
    return bullets.replace(lumping=repayments.lumping / bullets.expected_loss) if repayments.lumping else bullets


def by_asset(pool: Exposures, amounts: Floats) -> Floats:
    """Amounts with a line for each row of `as_bullets(pool)`, shared among the pool's own rows by what each loses."""
    bullets, apart = as_bullets(pool), as_bullets(pool.replace(obligor=None))
    if pool.obligor is not None:
        # Sorted together, each asset's repayment follows the bullet that it is part of.
        obligor = np.append(bullets.obligors, pool.obligor[apart.obligors])
        order = np.lexsort([-np.append(bullets.pd, apart.pd), obligor])
        part_of = (np.cumsum(order < len(amounts)) - 1)[np.argsort(order)[len(amounts) :]]
        amounts = amounts[part_of] * (apart.loss / np.maximum(bullets.loss[part_of], 1e-300))[:, None]
    return np.add.reduceat(amounts, apart.lead_rows)
