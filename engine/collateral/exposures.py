"""The pool as arrays, with ratings turned into PDs and the shock applied. Every model starts from here."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from engine.collateral.schedule import Schedule
from engine.core.arrays import Bools, Floats, Ints
from engine.core.cache import fingerprint
from engine.core.cache.memory import MemoryStore
from engine.core.errors import NotApplicableError
from engine.core.records import Record
from engine.core.threads import chunks
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario.cashflows import CashFlows
from engine.scenario.pool import NO_SECTOR, Asset, Pool
from engine.scenario.scenario import Scenario
from engine.scenario.shock import Move, Shock


class Exposures(Record):
    """A pool as arrays, with one entry per row of `pool.assets`, in their order.

    The single-period models take it `as_bullets`, which leaves no `schedule` and may give an asset several rows.
    """

    count: Ints
    notional: Floats
    """Of each obligor in the row."""
    lgd: Floats
    rho: Floats
    sector: Ints
    """Index into `pool.sectors`."""
    cumulative_pd: Floats
    """Shape (rows, years)."""
    omega: float = 1.0
    factor_df: float | None = None
    idiosyncratic_df: float | None = None
    schedule: Schedule | None = None
    """None if every row is an obligor's only one, and is at risk in full up to the horizon."""
    obligor: Ints | None = None
    """Numbered from 0 in the order of their first rows; None if each row has its own."""
    economy_mean: float = 0.0
    """Of the economy's factor. It is below 0 under the pricing measure."""
    lumping: float = 0.0
    """The variance that lumping repayments has added to the pool's loss, for each unit of that loss."""

    @cached_property
    def digest(self) -> str:
        return fingerprint(self.fields())

    @property
    def years(self) -> int:
        return self.cumulative_pd.shape[1]

    @property
    def pd(self) -> Floats:
        """Each row's PD to the horizon, whenever it matures."""
        return self.cumulative_pd[:, -1]

    @cached_property
    def expected_default(self) -> Floats:
        """The share of each row's par that is expected to default: Σ P[default in period k]·B(k − 1)."""
        if (schedule := self.schedule) is None:
            return self.pd
        times = np.arange(1, self.years * schedule.frequency + 1) / schedule.frequency

        def of_rows(rows: slice) -> Floats:
            chances = np.diff(self.pd_at(times[None], rows), prepend=0)
            return (chances * schedule.take(rows).balance(len(times) - 1)).sum(axis=1)

        return np.concatenate([of_rows(rows) for rows in chunks(len(self.count), 2048)])

    @cached_property
    def obligors(self) -> Ints:
        """Of each row. A row whose `count` is above 1 has one number for them all."""
        return np.arange(len(self.count)) if self.obligor is None else self.obligor

    @cached_property
    def lead_rows(self) -> Ints:
        """The first row of each of `obligors`."""
        return self.obligors if self.obligor is None else np.unique(self.obligor, return_index=True)[1]

    @property
    def obligor_count(self) -> Ints:
        return self.count[self.lead_rows]

    @cached_property
    def obligor_notional(self) -> Floats:
        """Of each of `obligors`, over all its rows."""
        return np.bincount(self.obligors, self.notional).astype(float)

    @property
    def names(self) -> int:
        return int(self.obligor_count.sum())

    @property
    def effective_names(self) -> float:
        """1/Σweight², by obligor."""
        return self.total_notional / float(self.weight @ self.obligor_notional[self.obligors])

    @cached_property
    def total_notional(self) -> float:
        return float(self.count @ self.notional)

    @cached_property
    def weight(self) -> Floats:
        """Each row's share of the pool's notional."""
        return self.count * self.notional / self.total_notional

    @cached_property
    def loss(self) -> Floats:
        """The pool's loss when one obligor of the row defaults."""
        return self.notional * self.lgd / self.total_notional

    @property
    def expected_loss(self) -> float:
        return float(self.weight @ (self.lgd * self.expected_default))

    @property
    def max_loss(self) -> float:
        """The pool's loss if every obligor that can default does."""
        return min(1.0, float(self.weight @ (self.lgd * (self.pd > 0))))

    @property
    def average_rho(self) -> float:
        return min(1.0, float(self.weight @ self.rho))

    @property
    def is_gaussian(self) -> bool:
        return self.factor_df is None and self.idiosyncratic_df is None

    def replace(self, **changes: Any) -> Self:
        return dataclasses.replace(self, **changes)

    def without_terms(self) -> Self:
        """Each row as an obligor of its own that is at risk in full up to the horizon."""
        return self.replace(schedule=None, obligor=None)

    def without_omega(self) -> Self:
        """For the cache key of a step that doesn't read ω."""
        return self if self.omega == 1 else self.replace(omega=1.0)

    def with_pd(self, pd: Floats) -> Self:
        """The same obligors over a single period with these PDs."""
        return self.replace(cumulative_pd=np.asarray(pd, dtype=float)[:, None])

    def pd_at(self, years: float | Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Cumulative PDs at any time up to the horizon. An array of times has the shape (1 or rows, times)."""
        times, cumulative = np.atleast_2d(years), np.pad(self.cumulative_pd[rows], ((0, 0), (1, 0)))
        year = np.minimum(times.astype(np.int64), self.years - 1)
        before, after = (np.take_along_axis(cumulative, end, axis=1) for end in (year, year + 1))
        pd = within_year(before, after, times - year)
        return pd if np.ndim(years) else pd[:, 0]


def within_year(before: Floats, after: Floats, share: Floats) -> Floats:
    """The cumulative PD a `share` of the way from one year's end to the next, at a constant hazard."""
    between = 1 - (1 - before) ** (1 - share) * (1 - after) ** share
    return np.where(share == 1, after, np.clip(between, before, after))


_recent: MemoryStore[Exposures] = MemoryStore(capacity=1_000_000)
_QUARTERLY = CashFlows()


def exposures_of(scenario: Scenario) -> Exposures:
    """The pool of a deal that holds only ordinary assets."""
    if scenario.pool.holdings:
        raise NotApplicableError(
            "This analysis needs a pool of ordinary assets, and this pool holds tranches of other deals. "
            "The pool, tranche and look-through analyses do apply to it."
        )
    return own_exposures(scenario.pool, scenario.horizon, scenario.shock, scenario.cashflows)


def own_exposures(pool: Pool, horizon: int, shock: Shock, cashflows: CashFlows = _QUARTERLY) -> Exposures:
    """The exposures of `pool.assets` alone. What the shock says of sectors and names that they lack is passed over."""
    key = fingerprint(pool, horizon, shock, cashflows.frequency, cashflows.base_rate[0])
    if (exposures := _recent.get(key)) is None:
        if shock == Shock():
            exposures = _with_terms(_unshocked(pool, horizon), pool.assets, cashflows)
        else:
            exposures = _shocked(own_exposures(pool, horizon, Shock(), cashflows), pool, shock)
        _recent.set(key, exposures, size=len(exposures.count) + 100)
    return exposures


def _unshocked(pool: Pool, horizon: int) -> Exposures:
    assets = pool.assets
    pd = np.array([asset.pd or 0.0 for asset in assets])
    with np.errstate(divide="ignore"):
        cumulative = -np.expm1(np.log1p(-pd)[:, None] * (np.arange(1, horizon + 1) / horizon))
    cumulative[:, -1] = pd
    by_rating = rating_scale(pool.rating_scale).cumulative_pd[:, :horizon]
    for row, asset in enumerate(assets):
        if asset.hazards:
            cumulative[row] = 1 - np.cumprod(1 - np.array(asset.hazards[:horizon]))
        elif asset.pd is None and asset.rating:
            cumulative[row] = by_rating[notch_of(asset.rating)]
    sector_index = {sector: index for index, sector in enumerate(pool.sectors)}
    return Exposures(
        count=np.array([asset.count for asset in assets]),
        notional=np.array([asset.notional for asset in assets]),
        lgd=np.array([asset.lgd for asset in assets]),
        rho=np.array([asset.rho for asset in assets]),
        sector=np.array([sector_index[asset.sector or NO_SECTOR] for asset in assets]),
        cumulative_pd=cumulative,
        omega=pool.omega,
        factor_df=pool.copula.factor_df,
        idiosyncratic_df=pool.copula.idiosyncratic_df,
    )


def _with_terms(plain: Exposures, assets: Sequence[Asset], cashflows: CashFlows) -> Exposures:
    """An obligor has one latent variable, and so the sector and the correlation of its first row."""
    numbers: dict[str | int, int] = {}
    obligor = np.array([numbers.setdefault(asset.obligor or row, len(numbers)) for row, asset in enumerate(assets)])
    schedule = Schedule.of(assets, plain.years, cashflows)
    if len(numbers) < len(assets):
        lead = np.unique(obligor, return_index=True)[1][obligor]
        return plain.replace(schedule=schedule, obligor=obligor, sector=plain.sector[lead], rho=plain.rho[lead])
    return plain.replace(schedule=schedule) if (schedule.amortises | (schedule.maturity < plain.years)).any() else plain


def shock_moves(shock: Shock, pool: Pool, sector: Ints) -> list[tuple[Move, Bools]]:
    """Each of the shock's moves, with the rows of `pool.assets` that it strikes. `sector` is each row's."""
    moves: list[tuple[Move, Bools]] = [(shock, np.ones(len(sector), dtype=bool))]
    moves += [(move, np.isin(pool.sectors, move.sectors)[sector]) for move in shock.by_sector]
    return moves + [(move, _named(pool, move.names)) for move in shock.by_name]


def _named(pool: Pool, names: Sequence[str]) -> Bools:
    wanted = set(names)
    return np.array([asset.name in wanted or asset.obligor in wanted for asset in pool.assets])


def _shocked(base: Exposures, pool: Pool, shock: Shock) -> Exposures:
    rows = len(base.count)
    multiplier, lgd, rho, notches = np.ones(rows), base.lgd.copy(), base.rho.copy(), np.zeros(rows, dtype=np.int64)
    for move, chosen in shock_moves(shock, pool, base.sector):
        multiplier[chosen] *= move.pd_multiplier
        lgd[chosen] += move.lgd_add
        rho[chosen] += move.rho_add
        notches[chosen] += move.downgrade
    cumulative = _downgraded(base.cumulative_pd, pool, notches) if notches.any() else base.cumulative_pd
    cumulative = np.minimum(cumulative * multiplier[:, None], 1.0)
    if shock.defaults:
        cumulative[np.isin(base.obligors, base.obligors[_named(pool, shock.defaults)])] = 1.0
    rho = np.clip(rho, 0, 1)[base.lead_rows[base.obligors]]
    return base.replace(cumulative_pd=cumulative, lgd=np.clip(lgd, 0, 1), rho=rho)


def _downgraded(cumulative: Floats, pool: Pool, notches: Ints) -> Floats:
    """PDs after a downgrade: the new rating's curve, or a row's own curve moved as far along the scale."""
    scale = rating_scale(pool.rating_scale).cumulative_pd[: DEFAULTED_NOTCH + 1, : cumulative.shape[1]]
    steps, log_scale = np.arange(len(scale)), np.log(scale[:, -1])
    moved = cumulative.copy()
    rows = np.flatnonzero((notches != 0) & (cumulative[:, -1] > 0) & (cumulative[:, -1] < 1))
    pd = cumulative[rows, -1]
    position = np.interp(np.log(pd), log_scale, steps)
    rise = np.interp(position + notches[rows], steps, log_scale) - np.interp(position, steps, log_scale)
    with np.errstate(divide="ignore"):
        log_survival = np.log1p(-np.minimum(pd * np.exp(rise), 1.0))
    share_of_hazard = np.log1p(-cumulative[rows]) / np.log1p(-pd)[:, None]
    moved[rows] = -np.expm1(share_of_hazard * np.maximum(log_survival, -1e6)[:, None])
    for row in np.flatnonzero(notches):
        asset = pool.assets[row]
        if asset.rating and asset.pd is None and asset.hazards is None:
            moved[row] = scale[np.clip(notch_of(asset.rating) + notches[row], 0, DEFAULTED_NOTCH)]
    return moved
