"""The outlook for tranches of a pool that itself holds tranches.

A state is summed up in one score: the pool's loss if the names below went on to lose some multiples of what is expected
of them. Sample states are simulated on to the horizon, and a rising curve is fitted to each tranche's loss.
"""

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats
from engine.core.cache import cached
from engine.core.records import Record
from engine.factors.cycle_law import factor_law
from engine.factors.cycle_paths import REPLICATES, Paths, PathSampler
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.factors.sampler import Tilt
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.kernels.payoff import hit_level, tranche_loss
from engine.loss.cycle.estimators import Simulated
from engine.loss.cycle.run import Run
from engine.loss.rerating.states import HALVES, States, StateSimulator, decays, onward_law, timeless
from engine.loss.rerating.tabulated import INTO_THE_TAIL

_MULTIPLES = {0.5: 0.25, 0.9: 0.35, 1.4: 0.25, 2.2: 0.1, 3.5: 0.04, 6.0: 0.01}
_TIE_BREAK = 1e-3
_WIDELY = Tilt(means=(-0.7,), spread=1.3)
_ONWARD_PATHS, _QUICK_STATES, _MOST_STATES = 4 * REPLICATES, 256, 2048
_LEAST_LOSS = 1e-12


class _Samples(Record):
    """Each sample state's `score` by pool, and each pool's `loss` along its onward paths, with their `weight`."""

    score: Floats
    loss: Floats
    weight: Floats


class Nested:
    def __init__(self, simulator: StateSimulator, pool: int, effort: float) -> None:
        self._simulator, self._pool = simulator, pool
        run = timeless(simulator.run).replace(effort=effort, paths=None)
        cost = Simulated(run).cost * run.years * _ONWARD_PATHS / 100
        states = min(run.path_count(_QUICK_STATES, cost), _MOST_STATES)
        self._samples = progress.each(lambda year: _samples(run.replace(effort=0), year, states), range(1, run.years))
        self._curves: dict[tuple[int, float, float, bool], list[tuple[Floats, Floats]]] = {}

    def outlooks(self, states: States, year: int, attach: Floats, detach: Floats, *, by_hit: bool) -> Floats:
        """With the shape (paths, trials, tranches)."""
        score = np.log(_scores(self._simulator, states, year)[..., self._pool])
        lost = self._simulator.lines.passed_up(states.lost[:, year - 1])[..., self._pool]
        found = np.empty((*score.shape, len(attach)))
        for index, (low, high) in enumerate(zip(attach, detach, strict=True)):
            for half, curve in enumerate(self._fitted(year, low, high, by_hit)):
                found[half::HALVES, :, index] = np.exp(np.interp(score[half::HALVES], *curve))
            found[..., index] = np.maximum(found[..., index], _payoff(lost, low, high, by_hit))
        return found

    def _fitted(self, year: int, attach: float, detach: float, by_hit: bool) -> list[tuple[Floats, Floats]]:
        if (key := (year, attach, detach, by_hit)) not in self._curves:
            samples = self._samples[year - 1]
            outlook = (_payoff(samples.loss[..., self._pool], attach, detach, by_hit) * samples.weight).sum(axis=1)
            score = np.log(samples.score[:, self._pool])
            self._curves[key] = [_rising(score[half::HALVES], outlook[half::HALVES]) for half in range(HALVES)]
        return self._curves[key]


def _payoff(loss: Floats, attach: float, detach: float, by_hit: bool) -> Floats:
    return 1.0 * (loss > hit_level(attach)) if by_hit else tranche_loss(loss, attach, detach)


def _rising(score: Floats, outlook: Floats) -> tuple[Floats, Floats]:
    """The middles of the steps of the isotonic regression, and the logarithm of its value on each."""
    from scipy.optimize import isotonic_regression  # Slow to import, and few analyses need it.

    order = np.argsort(score)
    fit = isotonic_regression(outlook[order])
    firsts = fit.blocks[:-1]
    return np.add.reduceat(score[order], firsts) / np.diff(fit.blocks), np.log(fit.x[firsts].clip(_LEAST_LOSS))


def _scores(simulator: StateSimulator, states: States, year: int) -> Floats:
    """With the shape (paths, trials, pools)."""
    lost, ahead = states.lost[:, year - 1], np.zeros(states.lost[:, 0].shape)
    for pool, survivors in simulator.survivors.items():
        lgd = survivors.costs.lgd_multiples(states.recovery[:, year - 1] * decays(simulator.run, year)[1].mean())[:, 0]
        expected = simulator.expected(states, year, pool) * lgd * simulator.lines.graph.nodes[pool].own_share
        ahead[..., pool] = states.left[:, year - 1, :, pool] * expected[:, None]
    passed = sum(weight * simulator.lines.passed_up(lost + times * ahead) for times, weight in _MULTIPLES.items())
    return passed + _TIE_BREAK * (lost + ahead).mean(axis=2, keepdims=True) + _LEAST_LOSS


@cached
def _samples(run: Run, year: int, count: int) -> _Samples:
    simulator, (decay, lgd_decay), names = StateSimulator(run, trials=1), decays(run, year), run.exposures
    lines, ahead = simulator.lines, simulator.lines.simulator(simulator.lines.node, trials=1)
    (starts,) = PathSampler(factor_law(run), count, count, run.seed + 1, _WIDELY).map(lambda paths: paths)
    states = simulator.states(starts)
    likelihood = np.concatenate([survivors.likelihood[:, year - 1] for survivors in simulator.survivors.values()])
    threshold = np.ascontiguousarray(yearly_thresholds(names.cumulative_pd, names.rho, run.alpha).T[year:])

    def to_the_horizon(state: int, paths: Paths) -> Floats:
        factors = lines.factors(paths) + decay[:, None] * states.factors[state, year - 1]
        pd = cumulative_pd_by_path(threshold, names.rho.copy(), lines.mix, factors)
        # The names that are left are taken as all names, each less likely to default.
        pd = (pd * likelihood * states.left[state, year - 1, 0, lines.node]).clip(max=1)
        recovery = paths.recovery + lgd_decay * states.recovery[state, year - 1]
        later = ahead.losses(np.pad(pd, [(0, 0), (year, 0), (0, 0)]), paths.keys, np.pad(recovery, [(0, 0), (year, 0)]))
        return np.column_stack(
            [lines.passed_up(states.lost[state, year - 1] + lines.by_pool(later)[:, -1, 0]), paths.weights.ravel()]
        )

    sampler = PathSampler(onward_law(run, year), count * _ONWARD_PATHS, _ONWARD_PATHS, run.seed + 2, INTO_THE_TAIL)
    found = np.array(list(sampler.numbered(to_the_horizon)))
    weight = found[..., -1] / found[..., -1].mean() / _ONWARD_PATHS
    return _Samples(score=_scores(simulator, states, year)[:, 0], loss=found[..., :-1], weight=weight)
