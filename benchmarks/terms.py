"""Tranche measures for pools of amortising loans, from the scenario to the result.

The loans are synthetic annuities on one factor, each with its own size, PD, rate and term of up to seven years. The
horizon is five years, with quarterly payments. The bullets are the same loans without their amortisation.
"""

import numpy as np

import engine
from benchmarks.harness import Figure, seconds
from engine.scenario.presets import stack


def _deal(loans: int, **terms: object) -> engine.Scenario:
    random = np.random.default_rng(loans)
    columns = random.lognormal(10, 0.6, loans), *random.uniform([0.02, 1, 0.03], [0.15, 7, 0.12], (loans, 3)).T
    assets = [
        {"notional": notional, "pd": pd, "lgd": 0.5, "rho": 0.12, "maturity": maturity, "coupon": coupon} | terms
        for notional, pd, maturity, coupon in np.transpose(columns).tolist()
    ]
    return engine.Scenario.from_dict({"pool": {"assets": assets}, "tranches": stack("DCBA", (0.03, 0.06, 0.1))})


def _time(deal: engine.Scenario) -> float:
    # A new ω, which one sector makes nothing of, keeps every step from finding its work done.
    deals = [deal.with_values({"pool.omega": 1 - 1e-9 * run}) for run in range(3)]
    return seconds(lambda: engine.tranches(deals.pop()), repeats=2)


def measure() -> list[Figure]:
    quick, slow = (_time(_deal(loans, amortisation="annuity")) for loans in (10_000, 100_000))
    bullets, plain = _time(_deal(10_000)), _time(_deal(10_000, maturity=None))
    return [
        Figure("10,000 amortising loans", quick, "s", at_most=2),
        Figure("100,000 such loans, against 10,000", slow / quick, "×", at_most=12, detail=f"{slow:.2f} s"),
        Figure("10,000 bullets, against the same without maturities", bullets / plain, "×", detail=f"{bullets:.2f} s"),
    ]
