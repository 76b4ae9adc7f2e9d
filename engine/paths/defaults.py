"""The one simulator of default dates.

A model hands it each row's cumulative PD by period, given a path of the factors. Names are then independent: an obligor
with the uniform U defaults in the first period whose cumulative PD is above U. Large rows are counted binomially.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.records import Record
from engine.kernels.default_dates import add_defaults, add_horizon_losses
from engine.paths.random_lgd import RandomLgd
from engine.scenario.cycle import LgdModel

LARGE_ROW = 200
"""So many like names are quicker to count than to draw one by one, when each path has several trials."""

_NOTHING, _NONE_MISSED = np.empty((0, 0, 0, 0)), np.empty((0, 0, 0))


class Rows(Record):
    """Rows of `count` obligors, each with this `par` and mean `lgd`, whose defaults add up in the row's `bucket`.

    Obligors are numbered on from the row's `first_obligor`. Those with one number are one obligor. Buckets never fall.
    """

    count: Ints
    first_obligor: Ints
    par: Floats
    lgd: Floats
    bucket: Ints


def rows_to_simulate(pool: Exposures, rows: Ints) -> Rows:
    """Some of the pool's rows in one bucket, with par as a share of the pool."""
    first_obligor = (np.cumsum(pool.obligor_count) - pool.obligor_count)[pool.obligors]
    par = pool.notional[rows] / pool.total_notional
    return Rows(count=pool.count[rows], first_obligor=first_obligor[rows], par=par, lgd=pool.lgd[rows], bucket=0 * rows)


class Defaults(NamedTuple):
    """Within each period, with shape (paths, periods, buckets, trials)."""

    par: Floats
    loss: Floats
    missed: Floats
    """The promised flows of all names in default so far, with shape (paths, trials, periods × flows)."""

    @property
    def recoveries(self) -> Floats:
        return self.par - self.loss


class DefaultSimulator:
    """It makes `trials` outcomes on each path. A row of `large_row` names or more is counted.

    Such rows share obligors only over a single period, and must then be neighbours in the order of rising PD. A default
    finds all of par owing, or its `balance` on even dates within each period, whose shape is (rows, periods, dates).
    Any flows that each of a row's obligors has `promised` have the shape (rows, periods, flows).
    """

    def __init__(
        self,
        rows: Rows,
        trials: int,
        large_row: int,
        lgd_model: LgdModel | None = None,
        balance: Floats | None = None,
        promised: Floats | None = None,
    ) -> None:
        self._trials, self._buckets = trials, int(rows.bucket.max(initial=0)) + 1
        single, self._large = np.flatnonzero(rows.count < large_row), np.flatnonzero(rows.count >= large_row)
        self._large_rows = Rows(**{name: column[self._large] for name, column in rows.fields().items()})
        self._single_lgd, self._large_lgd = (
            RandomLgd(lgd_model, rows.lgd[chosen]) if lgd_model else None for chosen in (single, self._large)
        )
        odds = self._single_lgd.odds if self._single_lgd else np.zeros(len(single))
        self._layout = np.column_stack([single, rows.bucket[single], rows.first_obligor[single], rows.count[single]])
        self._amounts = np.column_stack([rows.par[single], (rows.par * rows.lgd)[single], odds])
        self._single_balance = np.empty((0, 0, 0)) if balance is None else balance[single]
        self._large_balance = None if balance is None else balance[self._large]
        flat = np.empty((len(rows.count), 0)) if promised is None else promised.reshape(len(promised), -1)
        self._single_promised, self._large_promised = flat[single], flat[self._large]
        line = np.arange(len(self._large))
        depth = line - np.maximum.accumulate(line * (np.diff(self._large_rows.first_obligor, prepend=-1) != 0))
        self._followers = [np.flatnonzero(depth == each) for each in range(1, depth.max(initial=0) + 1)]

    def defaults(self, cumulative_pd: Floats, keys: Ints, recovery_factor: Floats | None = None) -> Defaults:
        """From PDs with shape (paths, periods, rows), a seed for each path, and a random LGD's factor by period."""
        par = np.zeros((*cumulative_pd.shape[:2], self._buckets, self._trials))
        missed = np.zeros((len(keys), self._trials, self._single_promised.shape[1]))
        return Defaults(par, self.losses(cumulative_pd, keys, recovery_factor, par, missed), missed)

    def losses(
        self,
        cumulative_pd: Floats,
        keys: Ints,
        recovery_factor: Floats | None = None,
        par: Floats = _NOTHING,
        missed: Floats = _NONE_MISSED,
    ) -> Floats:
        """The loss of `defaults` alone, which is quicker."""
        loss = np.zeros((*cumulative_pd.shape[:2], self._buckets, self._trials))
        factor, lgd = np.zeros(loss.shape[:2]) if recovery_factor is None else recovery_factor, self._single_lgd
        path_odds, own_odds = (lgd.path_odds(factor), lgd.own_odds) if lgd else (np.empty((0, 0)), np.empty(0))
        if loss.shape[1] == self._trials == 1 and not (lgd or len(par) or len(self._single_balance)):
            add_horizon_losses(
                loss.reshape(len(keys), -1), cumulative_pd.reshape(len(keys), -1), self._layout, self._amounts, keys
            )
        else:
            terms = self._layout, self._amounts, self._single_balance, self._single_promised
            add_defaults(loss, par, missed, cumulative_pd, *terms, path_odds, own_odds, keys)
        if len(self._large):
            self._add_counted(
                loss, par, missed, cumulative_pd[:, :, self._large], factor, np.random.default_rng(keys[0])
            )
        return loss

    def _add_counted(
        self, loss: Floats, par: Floats, missed: Floats, cumulative: Floats, factor: Floats, random: np.random.Generator
    ) -> None:
        rows, rise = self._large_rows, np.diff(cumulative, axis=1, prepend=0)
        hazard = np.clip(rise / np.maximum(1 - cumulative + rise, 1e-300), 0, 1)
        alive, balance = np.tile(rows.count, (len(cumulative), self._trials, 1)), self._large_balance
        dates = 1 if balance is None else balance.shape[2]
        hazard = hazard if dates == 1 else 1 - (1 - hazard) ** (1 / dates)
        for period, date in product(range(cumulative.shape[1]), range(dates)):
            defaults = random.binomial(alive, hazard[:, period, None])
            for lines in self._followers:
                # Those who default on the safer row do so here too, and so do some of the rest.
                safer, own, done = hazard[:, :, lines - 1], hazard[:, :, lines], defaults[:, :, lines - 1]
                further = np.clip((own - safer) / np.maximum(1 - safer, 1e-300), 0, 1)
                defaults[:, :, lines] = done + random.binomial(rows.count[lines] - done, further)
            alive -= defaults
            lgd = self._large_lgd.average(defaults, factor[:, period], random) if self._large_lgd else rows.lgd
            owed = rows.par if balance is None else rows.par * balance[:, period, date]
            _add_by_bucket(loss[:, period], rows.bucket, defaults * (owed * lgd))
            if len(par):
                _add_by_bucket(par[:, period], rows.bucket, defaults * owed)
            if len(missed) and date == dates - 1:
                flows = missed.shape[2] // cumulative.shape[1]
                cells = slice(period * flows, (period + 1) * flows)
                missed[:, :, cells] = missed[:, :, cells] + (rows.count - alive) @ self._large_promised[:, cells]


def _add_by_bucket(totals: Floats, bucket: Ints, amounts: Floats) -> None:
    """`amounts` has the shape (paths, trials, rows)."""
    firsts = np.flatnonzero(np.diff(bucket, prepend=-1))
    totals[:, bucket[firsts]] += np.add.reduceat(amounts, firsts, axis=2).swapaxes(1, 2)
