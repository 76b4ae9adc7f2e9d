"""The single-period loss distribution: against FinancePy, across threads, and as the pool grows.

Pools are synthetic, with PDs of 0.5% to 5% and ρ = 0.3. Accuracy is the largest error in the cumulative distribution,
against a trapezoid rule with 2,001 factor values. `make bench` installs FinancePy in `.venv/peer`.
"""

import os
import subprocess
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.harness import Figure, peak_mebibytes, seconds
from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats
from engine.loss.exact.single_period import loss_distribution

PEER = Path(__file__).parent.parent / ".venv" / "peer" / "bin" / "python"


def synthetic_pool(names: int, sectors: int = 1, whole_units: bool = True) -> Exposures:
    random = np.random.default_rng(names)
    return Exposures(
        count=np.ones(names, dtype=np.int64),
        notional=random.integers(1, 11, names).astype(float) if whole_units else random.lognormal(0, 1, names),
        lgd=np.ones(names) if whole_units else random.uniform(0.3, 0.7, names),
        rho=np.full(names, 0.3),
        sector=random.integers(0, sectors, names),
        cumulative_pd=random.uniform(0.005, 0.05, (names, 1)),
        omega=1.0 if sectors == 1 else 0.5,
    )


def _fine_distribution(pool: Exposures) -> Floats:
    factors = np.linspace(-8, 8, 2001)
    given, total = loss_distribution(pool, factors).given, np.zeros(int(pool.notional.sum()) + 1)
    for line, weight in enumerate(np.exp(-(factors**2) / 2)):
        start, values = given.window(line)
        total[start : start + len(values)] += weight * values
    return total / total.sum()


def _error(probabilities: Floats, exact: Floats) -> float:
    shared = min(len(probabilities), len(exact))
    return float(np.abs(np.cumsum(probabilities[:shared] - exact[:shared])).max())


def _against_peer(names: int, target: float) -> Figure:
    pool = synthetic_pool(names)
    with tempfile.TemporaryDirectory() as folder:
        given, taken = Path(folder, "pool.npz"), Path(folder, "result.npz")
        np.savez(given, pd=pool.pd, units=pool.notional, rho=pool.rho)
        subprocess.run([PEER, Path(__file__).with_name("_peer.py"), given, taken], check=True, capture_output=True)
        peer = dict(np.load(taken))
    own, exact = seconds(lambda: loss_distribution(pool), repeats=15), _fine_distribution(pool)
    errors = _error(loss_distribution(pool).probabilities, exact), _error(peer["probabilities"], exact)
    detail = (
        f"{own * 1e3:.1f} ms against {peer['seconds'] * 1e3:,.0f} ms; error {errors[0]:.0e} against {errors[1]:.0e}"
    )
    return Figure(f"{names:,} names, against FinancePy", peer["seconds"] / own, "×", at_least=target, detail=detail)


def _two_threads() -> Figure:
    pool, taken = synthetic_pool(20_000, whole_units=False), {}
    for threads in "12":
        with mock.patch.dict(os.environ, TRANCHELAB_THREADS=threads):
            taken[threads] = seconds(lambda: loss_distribution(pool))
    detail = f"{taken['2']:.2f} s against {taken['1']:.2f} s"
    return Figure("Two threads against one, 20,000 names", taken["1"] / taken["2"], "×", at_least=1.7, detail=detail)


def measure() -> list[Figure]:
    small, large = (synthetic_pool(names, sectors=30, whole_units=False) for names in (10_000, 100_000))
    quick, slow = (seconds(lambda pool=pool: loss_distribution(pool), repeats=2) for pool in (small, large))
    return [
        *(_against_peer(names, target) for names, target in ((125, 8), (1000, 50), (5000, 200))),
        _two_threads(),
        Figure("10,000 unequal names in 30 sectors", quick, "s", at_most=3),
        Figure("100,000 such names, against 10,000", slow / quick, "×", at_most=12, detail=f"{slow:.2f} s"),
        Figure("100,000 such names, memory", peak_mebibytes(lambda: loss_distribution(large)), "MiB", at_most=2048),
    ]
