"""The waterfall: against ORE's Monte Carlo CBO engine, and on the 200-name CLO with reinvestment.

All times are processor time on one thread. `make bench` installs ORE in `.venv/ore`.

The CBO is synthetic: 100 fixed-rate bullets that differ in size, PD, LGD, coupon and maturity, with ρ = 0.2, under six
classes with four pairs of coverage tests, for 20 quarters. ORE is timed at two numbers of samples, and the difference
leaves out its set-up; our time is that of the whole call. A path is one set of default dates, run through the
waterfall. ORE draws the factor afresh for each, and we run 16 on each draw. So the detail also compares the time to an
equal error in the mezzanine's value. A shared machine's speed drifts, so the two take turns, and the figure is the
median of five rounds.

ORE leaves principal out of its coverage tests, so the two values are compared on the same deal without tests. They are
expected cash, undiscounted.

For the CLO's expected losses, paths are doubled until the largest standard error of any note, the equity included and
averaged over four seeds, meets the target; that run is timed.
"""

import json
import math
import os
import subprocess
import time
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import engine
from benchmarks.harness import Figure, peak_mebibytes, seconds
from engine.analyses.cashflow.waterfall import WaterfallResult
from engine.scenario import Asset, Pool, Scenario, Tranche, preset

PEER = Path(__file__).parent.parent / ".venv" / "ore" / "bin" / "python"

_MEZZANINE, _ROUNDS = 2, 5
_FEW_SAMPLES, _MANY_SAMPLES, _CHECK_SAMPLES, _OUR_PATHS = 200, 2200, 5000, 2**17
_processor_seconds = partial(seconds, clock=time.process_time)


def synthetic_cbo(tests: bool) -> Scenario:
    random = np.random.default_rng(100)
    assets = [
        Asset(
            notional=random.uniform(5e5, 1.5e6),
            pd=random.uniform(0.05, 0.3),
            lgd=random.uniform(0.4, 0.8),
            rho=0.2,
            coupon=random.uniform(0.06, 0.09),
            maturity=random.integers(16, 20) / 4,  # ORE wants every bond repaid before the notes' last date.
        )
        for _ in range(100)
    ]
    classes = [
        ("Equity", 0, 0.08, None, None),
        ("E", 0.08, 0.12, 0.09, 1.04),
        ("D", 0.12, 0.18, 0.07, 1.08),
        ("C", 0.18, 0.24, 0.06, 1.14),
        ("B", 0.24, 0.36, 0.05, 1.22),
        ("A", 0.36, 1, 0.04, None),
    ]
    notes = [
        Tranche(name=name, attach=attach, detach=detach, coupon=coupon, deferrable=attach > 0).replace(
            **({"oc_trigger": trigger, "ic_trigger": trigger} if tests else {})
        )
        for name, attach, detach, coupon, trigger in classes
    ]
    return Scenario(horizon=5, pool=Pool(assets=assets), tranches=notes, cashflows={"base_rate": 0})


def _simulate(deal: Scenario, paths: int, seed: int = 0) -> WaterfallResult:
    return engine.waterfall(deal.replace(simulation={"paths": paths, "seed": seed}), profiles=False)


def _ore(deal: Scenario, *samples: int) -> list[dict[str, float]]:
    command = [PEER, Path(__file__).with_name("_ore.py"), deal.tranches[_MEZZANINE].name, *map(str, samples)]
    return json.loads(subprocess.check_output(command, input=deal.model_dump_json(), text=True))


def _against_peer() -> Figure:
    deal = synthetic_cbo(tests=True)
    rounds = []
    for _ in range(_ROUNDS):
        few, many = _ore(deal, _FEW_SAMPLES, _MANY_SAMPLES)
        theirs = (_MANY_SAMPLES - _FEW_SAMPLES) / (many["seconds"] - few["seconds"])
        ours = _OUR_PATHS / _processor_seconds(partial(_simulate, deal, _OUR_PATHS), repeats=2)
        rounds.append((ours / theirs, ours, theirs))
    _, ours, theirs = sorted(rounds)[_ROUNDS // 2]
    variance = np.mean([_simulate(deal, _OUR_PATHS, seed).tranches[_MEZZANINE].cash_error ** 2 for seed in range(4)])
    worth = many["error"] ** 2 * _MANY_SAMPLES / (variance * _OUR_PATHS)
    detail = (
        f"{ours:,.0f} against {theirs:,.0f}; rounds from {min(rounds)[0]:,.0f} to {max(rounds)[0]:,.0f}; "
        f"{worth * ours / theirs:,.0f} times as quick to an equal error"
    )
    return Figure("Paths a second, against ORE", ours / theirs, "×", at_least=1000, detail=detail)


def _agreement() -> Figure:
    deal = synthetic_cbo(tests=False)
    (theirs,), ours = _ore(deal, _CHECK_SAMPLES), _simulate(deal, _OUR_PATHS).tranches[_MEZZANINE]
    gap = abs(ours.cash - theirs["value"]) / math.hypot(ours.cash_error, theirs["error"])
    detail = f"{ours.cash:,.0f} ± {ours.cash_error:,.0f} against {theirs['value']:,.0f} ± {theirs['error']:,.0f}"
    return Figure("The mezzanine's value, gap to ORE's", gap, "standard errors", at_most=3, detail=detail)


def _to_error(deal: Scenario, target: float) -> Figure:
    def largest_error(paths: int) -> float:
        errors = [[note.expected_loss_error for note in _simulate(deal, paths, seed).tranches] for seed in range(4)]
        return float(np.mean(errors, axis=0).max())

    paths = 1024
    while (error := largest_error(paths)) > target:
        paths *= 2
    taken, detail = _processor_seconds(partial(_simulate, deal, paths)), f"error {error:.1e} from {paths:,} paths"
    return Figure("CLO, every expected loss to an error of 1e-3", taken, "s", at_most=1, detail=detail)


def _clo() -> list[Figure]:
    deal = preset("clo-cashflow")
    fixed = _processor_seconds(partial(engine.cashflows, deal), repeats=25)
    break_evens = _processor_seconds(partial(engine.break_even, deal))
    simulated = _to_error(deal, 1e-3)
    few, many = (peak_mebibytes(partial(_simulate, deal, paths)) for paths in (2**13, 2**18))
    return [
        Figure("CLO, a fixed run", fixed * 1e3, "ms", at_most=5),
        Figure("CLO, all break-evens", break_evens, "s", at_most=0.2),
        simulated,
        Figure("CLO, memory with 32 times the paths", many / few, "×", at_most=1.25, detail=f"{many:.1f} MiB"),
    ]


def measure() -> list[Figure]:
    with mock.patch.dict(os.environ, TRANCHELAB_THREADS="1"):
        return [_against_peer(), _agreement(), *_clo()]
