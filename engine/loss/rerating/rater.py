"""The ratings that tranches would be given at each year's end, on simulated paths."""

from collections.abc import Sequence

import numpy as np

from engine.collateral.deal_graph import DealGraph
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.errors import NotApplicableError
from engine.core.estimate import Estimate, jackknifed
from engine.factors.cycle_law import FactorLaw
from engine.factors.cycle_paths import REPLICATES, Paths, PathSampler
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.kernels.path_pd import cumulative_pd_by_path
from engine.kernels.payoff import tranche_loss
from engine.loss.cycle.costs import FACTORS
from engine.loss.cycle.estimators import Simulated
from engine.loss.cycle.run import Precision, Run, above_quick, run_of
from engine.loss.rerating.nested import Nested
from engine.loss.rerating.states import HALVES, StateSimulator
from engine.loss.rerating.survivors import still_to_lose
from engine.loss.rerating.tabulated import Tabulated
from engine.loss.risk import Risk
from engine.ratings.scales import IDEALISED_LGD, Measure, RatingScale, by_measure
from engine.ratings.symbols import DEFAULTED_NOTCH, notch_of
from engine.scenario import Scenario

NOTCHES = DEFAULTED_NOTCH + 1

_QUICK_PATHS, _TRIALS, _FEWEST_PATHS = 8192, 8, 16 * REPLICATES
_LOOKUP_COST = 120  # In nanoseconds.
_BATCH_CELLS = 2**18


class Rater:
    """Of the tranches from the run's `attach` to its `detach`, each of one of the `pools` of its graph."""

    def __init__(self, run: Run, pools: Ints, scale: RatingScale, measure: Measure) -> None:
        self.run, self._pools, self._scale, self._measure = run, pools, scale, measure
        self._simulator, distinct = StateSimulator(run, _TRIALS), np.unique(pools).tolist()
        nodes, effort = self._simulator.lines.graph.nodes, run.effort / np.sqrt(max(len(distinct), 1))

        def outlook(pool: int) -> Tabulated | Nested:
            return (Nested if len(nodes[pool].held) else Tabulated)(self._simulator, pool, effort)

        self._outlooks = dict(zip(distinct, progress.each(outlook, distinct), strict=True))
        self.cost = Simulated(run).cost + _TRIALS * run.years * len(pools) * _LOOKUP_COST
        self._cells = _TRIALS * run.years * max(len(nodes), len(pools), 8)
        # An outlook is approximate, and may pass the most that a pool can lose. So each tranche is cut off there.
        top = run.max_losses[pools]
        most = tranche_loss(top, run.attach, run.detach)
        self._detach = np.where(most > 0, np.minimum(run.detach, top), run.detach)
        self._most = by_measure(measure, np.sign(most), most)

    def sampler(self, law: FactorLaw, share: float = 1.0) -> PathSampler:
        """With a `share` of a whole run's paths for each of the law's variants."""
        cost = self.cost * len(law.mean) / 2
        paths = self.run.path_count(_QUICK_PATHS, cost, share, fewest=max(int(_FEWEST_PATHS * share), REPLICATES))
        batch = min(_BATCH_CELLS / self._cells, 2e7 / self.cost)
        return PathSampler(law, paths, 2 ** int(np.log2(max(batch, REPLICATES))), self.run.seed)

    def notches(self, paths: Paths, years: Sequence[int]) -> Ints:
        """With the shape (paths, years, trials, tranches). The paths need only reach the last of the `years`."""
        run, states = self.run, self._simulator.states(_to_the_horizon(paths, self.run.years))
        found = np.empty((len(paths.keys), len(years), _TRIALS, len(self._pools)), dtype=np.int64)
        for line, year in enumerate(years):
            for pool, outlook in self._outlooks.items():
                own, by_hit = self._pools == pool, self._measure == "hit_probability"
                figures = outlook.outlooks(states, year, run.attach[own], self._detach[own], by_hit=by_hit)
                figures *= self._most[own]
                found[:, line][..., own] = self._scale.notches(figures, self._measure, run.years - year)
        return found


class BondRater:
    """Of bonds that start with the PDs of these `notches`, the idealised LGD and the pool's average correlation."""

    def __init__(self, run: Run, notches: Ints, scale: RatingScale, measure: Measure) -> None:
        pd, self._rho = scale.cumulative_pd[notches, : run.years], np.full(len(notches), run.exposures.average_rho)
        self._threshold = np.ascontiguousarray(yearly_thresholds(pd, self._rho, run.alpha).T)
        amount = np.full(self._threshold.shape, by_measure(measure, 1.0, IDEALISED_LGD))
        self._outlook = np.log(still_to_lose(self._threshold, self._rho, amount, run.alpha).clip(1e-300))
        self._scale, self._measure, self._years = scale, measure, run.years

    def chances(self, paths: Paths, years: Sequence[int]) -> Floats:
        """Of each notch, with the shape (paths, years, bonds, notches)."""
        factor, bonds = np.ascontiguousarray(paths.sectors[:, :, :1]), len(self._rho)
        defaulted = cumulative_pd_by_path(self._threshold, self._rho, np.zeros(bonds, dtype=np.int64), factor)
        found = np.zeros((len(factor), len(years), bonds, NOTCHES))
        for line, year in enumerate(years):
            for bond in range(bonds):
                figure = np.exp(np.interp(factor[:, year - 1, 0], FACTORS, self._outlook[year - 1, :, bond]))
                notch = self._scale.notches(figure, self._measure, self._years - year)
                found[np.arange(len(factor)), line, bond, notch] = 1 - defaulted[:, year - 1, bond]
            found[:, line, :, DEFAULTED_NOTCH] += defaulted[:, year - 1]
        return found


def rating_run(scenario: Scenario, precision: Precision, graph: DealGraph | None = None) -> Run:
    """Each path costs several times as much as one of the cycle alone, so the higher precisions take fewer."""
    return run_of(scenario, precision, above_quick(precision, 1 / 4), graph)


def require_a_review(scenario: Scenario) -> None:
    if scenario.horizon == 1:
        raise NotApplicableError("Ratings are reviewed at each year's end, so this needs a horizon of 2 years or more.")


def starting_notches(risks: Sequence[Risk]) -> Ints:
    return np.array([min(notch_of(str(risk.rating)), DEFAULTED_NOTCH) for risk in risks], dtype=np.int64)


def shares_of(values: Ints, count: int, weights: Floats | None = None) -> Floats:
    """How often each of `count` values comes up along the axis of the trials, which is before last; on a new last."""
    shape = (*values.shape[:-2], 1, values.shape[-1])
    cells = count * np.arange(np.prod(shape)).reshape(shape) + values
    found = np.bincount(cells.ravel(), None if weights is None else weights.ravel(), count * np.prod(shape))
    return found.reshape(*values.shape[:-2], -1, count) / _TRIALS


def from_each_up(chances: Floats) -> Floats:
    """The sum of each entry of the last axis and those after it."""
    return np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1]


def with_error(figure: Floats, paths: int = 0) -> Estimate[Floats]:
    """From a jackknife array, with the error of looking ahead added. A chance that is counted needs its `paths`."""
    value, error = jackknifed(figure, 1 / (paths * _TRIALS) if paths else 0.0)
    between_halves = (REPLICATES - 1) * (figure[1::HALVES].mean(axis=0) - figure[2::HALVES].mean(axis=0)) / 2
    return Estimate(value, np.hypot(error, between_halves))


def _to_the_horizon(paths: Paths, years: int) -> Paths:
    """With years added that are so good that nothing happens in them."""

    def padded(factor: Floats) -> Floats:
        widths = [(0, 0), (0, years - factor.shape[1]), (0, 0)][: factor.ndim]
        return np.pad(factor, widths, constant_values=FACTORS[-1])

    return paths._replace(economy=padded(paths.economy), recovery=padded(paths.recovery), sectors=padded(paths.sectors))
