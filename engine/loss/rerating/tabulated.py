"""The outlook for tranches of a pool of ordinary assets, read off a table of its remaining loss.

A state is summed up in three figures: the loss so far, the share of the names that is left, and one factor for all
sectors. The table doesn't depend on the tranches or on what is known of the economy, so every stress shares it.
"""

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.threads import chunks, run_threaded
from engine.factors.cycle_paths import REPLICATES, PathSampler
from engine.factors.sampler import Tilt
from engine.kernels.remaining_loss import add_counted_losses, tranche_outlooks
from engine.loss.cycle.run import Run
from engine.loss.rerating.states import HALVES, States, StateSimulator, decays, onward_law
from engine.loss.rerating.survivors import Survivors

# Far enough out for the expected losses of the best ratings, which are below one in a million.
INTO_THE_TAIL = Tilt(means=(-1.0,), spread=1.7)

_ECONOMIES = np.arange(-9, 7) * (2 / 3)
_SHARES = np.array([0.01, 0.15, 0.4, 0.62, 0.82, 1.0])
_SHARES_WITH_RANDOM_LGD = np.append(_SHARES, [1.4, 2.5])
_CELLS = 512
_QUICK_PATHS, _MOST_PATHS = 1024, 4096
_COUNT_COST = 500  # In nanoseconds.


class Tabulated:
    def __init__(self, simulator: StateSimulator, pool: int, effort: float) -> None:
        self._simulator, self._pool, self._survivors = simulator, pool, simulator.survivors[pool]
        self._run = run = self._survivors.cycle.replace(effort=effort, paths=None)
        years = run.years - 1
        a_path = len(_ECONOMIES) * years * (len(_SHARES) * _COUNT_COST + 4 * self._survivors.rows * run.years)
        paths = min(run.path_count(_QUICK_PATHS, a_path / 6), _MOST_PATHS)
        self._tables = progress.each(lambda year: _excess(run.replace(effort=0), year, paths), range(1, run.years))

    def outlooks(self, states: States, year: int, attach: Floats, detach: Floats, *, by_hit: bool) -> Floats:
        """With the shape (paths, trials, tranches)."""
        run, survivors, pool = self._run, self._survivors, self._pool
        economy = survivors.common_factor(year, self._simulator.expected(states, year, pool))
        # An LGD factor that is out of line with the economy counts as more names, or fewer.
        own, usual = (
            survivors.costs.lgd_multiples(np.outer(factor, decays(run, year)[1]))[..., 0].mean(axis=1)
            for factor in (states.recovery[:, year - 1], _usual_recovery(run) * economy)
        )
        left, shares = states.left[:, year - 1, :, pool] * (own / usual)[:, None], _shares(run)
        return tranche_outlooks(
            self._tables[year - 1],
            _top(run),
            np.arange(len(economy)) % HALVES,
            np.interp(economy, _ECONOMIES, np.arange(len(_ECONOMIES))),
            np.interp(np.log(left.clip(shares[0])), np.log(shares), np.arange(len(shares))),
            states.lost[:, year - 1, :, pool].copy(),
            attach.copy(),
            detach.copy(),
            by_hit,
        )


def _shares(run: Run) -> Floats:
    return _SHARES_WITH_RANDOM_LGD if run.lgd else _SHARES


def _top(run: Run) -> float:
    return 1.0 if run.lgd else max(run.exposures.max_loss, 1e-12)


def _usual_recovery(run: Run) -> float:
    """The LGD factor for each unit of the sectors' common one."""
    link = run.lgd.correlation if run.lgd and run.lgd.model == "separate" else 1.0
    return link * float(np.sqrt(run.exposures.omega))


@cached
def _excess(run: Run, year: int, paths: int) -> Floats:
    """E[(remaining loss − level)⁺], with the shape (halves, economies, shares, levels)."""
    survivors, shares, top, (decay, lgd_decay) = Survivors(run), _shares(run), _top(run), decays(run, year)
    (onward,) = PathSampler(onward_law(run, year), paths, paths, run.seed + year, INTO_THE_TAIL).map(lambda x: x)
    weights = onward.weights.reshape(-1, HALVES)
    weights, at_once = weights / weights.sum(axis=0), max(2**17 // (len(decay) * survivors.rows), REPLICATES)

    def from_economy(economy: float) -> Floats:
        sectors = onward.sectors + economy * decay[:, None]
        recovery = onward.recovery + economy * _usual_recovery(run) * lgd_decay
        cumulants = np.vstack([survivors.cumulants(year, sectors[x], recovery[x]) for x in chunks(paths, at_once)])
        tables = np.zeros((HALVES, len(shares), _CELLS + 1))
        for half, table in enumerate(tables):
            add_counted_losses(table, top, cumulants[half::HALVES].copy(), weights[:, half].copy(), shares)
        return tables

    chances = np.stack(list(run_threaded(from_economy, _ECONOMIES.tolist())), axis=1)[..., :0:-1]
    widths = np.diff(top * np.linspace(0, 1, _CELLS + 1) ** 2)[::-1]
    return np.pad(np.cumsum(np.cumsum(chances, axis=3) * widths, axis=3)[..., ::-1], [(0, 0)] * 3 + [(0, 1)])
