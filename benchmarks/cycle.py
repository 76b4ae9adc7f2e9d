"""The credit cycle's hitting probabilities by year, from the scenario, with the result cache off.

The time includes calibrating the thresholds. Paths are doubled until the largest standard error, over tranches and
years and averaged over four seeds, meets the target; that run is timed.

The NumPy simulation draws each rating class's defaults binomially for a block of paths at a time, with its thresholds
given to it. It is timed on 200,000 paths and scaled to the number that its variance says it needs for our error.
"""

from functools import partial

import numpy as np
from scipy.special import ndtr

from benchmarks.harness import Figure, peak_mebibytes, seconds
from engine.collateral.exposures import exposures_of
from engine.core.arrays import Floats
from engine.core.estimate import jackknifed
from engine.factors.cycle_thresholds import yearly_thresholds
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.scenario import Scenario, preset

_NUMPY_BLOCKS, _NUMPY_BLOCK = 10, 20_000


def _hits(deal: Scenario, paths: int, seed: int = 0) -> tuple[Floats, Floats]:
    found = jackknifed(by_year(run_of(deal.replace(simulation={"paths": paths, "seed": seed}), "quick")).hit).named(
        "hit"
    )
    return found["hit"], found["hit_error"]


def _to_error(title: str, deal: Scenario, target: float, limit: float) -> tuple[Figure, float]:
    paths = 256
    while (error := float(np.mean([_hits(deal, paths, seed)[1] for seed in range(4)], axis=0).max())) > target:
        paths *= 2
    detail = f"error {error:.1e} from {paths:,} paths"
    return Figure(title, seconds(partial(_hits, deal, paths)), "s", at_most=limit, detail=detail), error


def _numpy_hits(deal: Scenario, threshold: Floats) -> Floats:
    pool, alpha, random = exposures_of(deal), deal.cycle.alpha, np.random.default_rng(0)
    attach = np.array([tranche.attach for tranche in deal.tranches]) + 1e-12
    hits = np.zeros((deal.horizon, len(attach)))
    for _ in range(_NUMPY_BLOCKS):
        factor, alive = np.full(_NUMPY_BLOCK, deal.cycle.f0), np.tile(pool.count, (_NUMPY_BLOCK, 1))
        for year in range(deal.horizon):
            factor = alpha * factor + np.sqrt(1 - alpha**2) * random.standard_normal(_NUMPY_BLOCK)
            hazard = ndtr((threshold[:, year] - np.sqrt(pool.rho) * factor[:, None]) / np.sqrt(1 - pool.rho))
            alive -= random.binomial(alive, hazard)
            hits[year] += ((pool.count - alive) @ pool.loss > attach[:, None]).mean(axis=1)
    return hits / _NUMPY_BLOCKS


def _against_numpy(deal: Scenario, our_seconds: float, our_error: float) -> Figure:
    pool = exposures_of(deal)
    simulate = partial(_numpy_hits, deal, yearly_thresholds(pool.cumulative_pd, pool.rho, deal.cycle.alpha))
    hits = simulate()
    needed = (hits * (1 - hits)).max() / our_error**2
    theirs = seconds(simulate, repeats=2) * needed / (_NUMPY_BLOCKS * _NUMPY_BLOCK)
    gap = np.abs(hits - _hits(deal, 2**14)[0]).max()
    detail = f"NumPy needs {needed / 1e6:,.0f} million paths; its 200,000 agree to {gap:.0e}"
    return Figure("Cycle against NumPy, at equal error", theirs / our_seconds, "×", at_least=1000, detail=detail)


def measure() -> list[Figure]:
    paper = preset("cycle")
    random_lgd = paper.with_values({"cycle.lgd.model": "separate"})
    fixed, error = _to_error("Cycle to an error of 1e-4, fixed LGD", paper, 1e-4, 0.2)
    few, many = (peak_mebibytes(partial(_hits, random_lgd, paths)) for paths in (2**13, 2**18))
    return [
        fixed,
        _to_error("Cycle to an error of 5e-4, random LGD", random_lgd, 5e-4, 1)[0],
        _to_error("Cycle to an error of 1e-3, 200-name CLO", preset("clo"), 1e-3, 1)[0],
        _against_numpy(paper, fixed.value, error),
        Figure("Cycle memory, 32 times the paths", many / few, "×", at_most=1.25, detail=f"{many:.1f} MiB"),
    ]
