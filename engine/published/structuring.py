"""Published figures on structuring and pricing, each with the deal that it belongs to, to compute beside our own."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from engine.published.case import DIVERSIFICATION, SYSTEMATIC_RISK, Case, Figure
from engine.published.noise import bond_pd_noise, distress_rho_noise
from engine.published.single_period import INFERRED_RUNS
from engine.scenario import Scenario, Tranche, preset
from engine.scenario.itraxx import itraxx_example
from engine.scenario.presets import stack

_HULL = "Hull, “Options, Futures, and Other Derivatives”"
JOINT_DISTRESS_RUNS = 100_000
"""As the paper states."""


def published_cases() -> list[Case]:
    return [*_systematic_risk(), *_targets(), *_lognormal_tranching(), *_joint_distress(), *_spreads()]


def _by_tranche(
    deal: Scenario, key: str, published: Sequence[float | None], decimals: int, tolerance: float, **reasons: str
) -> list[Figure]:
    return [
        Figure(t.label, f"tranches.{i}.{key}", value, decimals, tolerance, reasons.get(t.name, ""))
        for i, (t, value) in enumerate(zip(deal.tranches, published, strict=True))
        if value is not None
    ]


def _deal(assets: Sequence[dict[str, Any]], omega: float = 1.0, **settings: Any) -> Scenario:
    return Scenario.from_dict({"pool": {"assets": assets, "omega": omega}} | settings)


def _systematic_risk() -> list[Case]:
    small, large = preset("sample"), preset("sample-500")
    grid = "The paper doesn't state its factor grid. Ours is ±5; from ±3 to ±8 the fit moves by more than this gap."
    follows = "It follows from the equity's ρ in table 6, whose difference has no known cause."
    tables = [
        (2, "ρ", small, "bond.rho", (0.4214, 0.7518, 0.7572, 0.3196), 0.015, {"Senior": grid}),
        (3, "price", small, "price_bond", (27.65, 63.1, 77.14, 81.843), 0.25, {}),
        (4, "price by rating", small, "price_rating", (None, 72.98, 80.293, 81.868), 0.06, {}),
        (6, "ρ", large, "bond.rho", (0.4114, 0.9038, 0.899, 0.5464), 0.015, {"Senior": grid}),
        (7, "price", large, "price_bond", (23.309, 59.923, 76.207, 81.842), 0.15, {"Equity": follows}),
        (7, "price by rating", large, "price_rating", (None, 72.228, 80.209, 81.865), 0.02, {}),
        (7, "cheapest to supply", large, "price_floor", (None, 58.727, 75.683, 81.806), 0.02, {}),
    ]
    cases = [
        Case(
            f"{SYSTEMATIC_RISK}, table {table}",
            f"Bond representation of {deal.pool.assets[0].count} bonds: {title}",
            "equivalents" if key == "bond.rho" else "pricing",
            deal,
            _by_tranche(deal, key, published, 4 if key == "bond.rho" else 3, tolerance, **reasons),
        )
        for table, title, deal, key, published, tolerance, reasons in tables
    ]
    residual = [Figure("Pool", "pool.price", 78.96, 3, 0.02), Figure("Equity", "residual_price", 16.812, 3, 0.15)]
    noise = partial(bond_pd_noise, large, Tranche(attach=0.1025, detach=0.1225), INFERRED_RUNS["sample-500"])
    lower = [
        Figure("Expected loss", "super_senior.lower.expected_loss", 0.000978, 6, noise=noise),
        Figure("Price", "super_senior.lower.price_bond", 80.792, 3, 0.1),
    ]
    return [
        *cases,
        Case(f"{SYSTEMATIC_RISK}, table 4", "Pool price and the equity's residual price", "pricing", small, residual),
        Case(f"{SYSTEMATIC_RISK}, table 8", "The slice below a super senior", "experiments", large, lower),
    ]


def _targets() -> list[Case]:
    infeasible = "No tranche here meets the target: the printed one loses over 1.3%, not 1.1%."
    cases = []
    for omega, rho, lgd, senior, mezzanine in [
        (0.05, 0.2, 0.582, 0.057, 0.053),
        (0.05, 0.75, 1.0, 0.456, 0.206),
        (1.0, 0.2, 0.582, 0.088, 0.067),
        (1.0, 0.75, 1.0, 0.968, 0.124),
    ]:
        assets = [{"count": 50, "pd": 0.0189, "lgd": lgd, "rho": rho, "sector": sector} for sector in "AB"]
        note = infeasible if (omega, rho) == (0.05, 0.2) else ""
        figures = [
            Figure("Senior attachment", "targets.0.attach", senior, 3, 0.007),
            Figure("Mezzanine attachment", "targets.1.attach", mezzanine, 3, 0.007, note),
        ]
        deal = _deal(assets, omega, targets={"values": [0.0002, 0.011]})
        source = f"{DIVERSIFICATION}, table 5"
        cases.append(Case(source, f"Expected-loss targets, ω = {omega:g}, ρ = {rho:g}", "structure", deal, figures))
    return cases


def _lognormal_tranching() -> list[Case]:
    stated = _deal(
        [{"pd": 0.06, "lgd": 0.5, "rho": 0}],
        horizon=6,
        pricing={"circular": {"wadp": 0.06, "diversity_score": 40}},
        targets={
            "model": "lognormal",
            "measure": "hit_probability",
            "values": [0.0019, 0.0051, 0.0101, 0.0361, 0.1331, 0.2973],
        },
    )
    mixed = "The paper's rated tranches are those of an LGD of 60%, not the stated 50%, so its sizes add up to 99.31%."
    at_stated = [
        Figure("First loss", "equity", 0.0345, 4),
        Figure("AAA size", "targets.0.size", 0.8388, 4, reason=mixed),
    ]
    sizes = {"AAA": 0.8388, "AA": 0.0277, "A": 0.0175, "BBB": 0.0302, "BB": 0.028, "B": 0.0164}
    at_60 = [
        Figure(f"{rating} size", f"targets.{i}.size", size, 4, 0.0003) for i, (rating, size) in enumerate(sizes.items())
    ]
    source, used = "“Tranching and Pricing in CDO-Transactions”, note 8", stated.with_values({"pool.assets.0.lgd": 0.6})
    return [
        Case(source, "Lognormal tranching at the stated LGD of 50%", "structure", stated, at_stated),
        Case(source, "Lognormal tranching at an LGD of 60%", "structure", used, at_60),
    ]


def _joint_distress() -> list[Case]:
    deal = _deal([{"count": 100, "pd": 0.001, "lgd": 0.7, "rho": 0.1}], horizon=1, tranches=stack(["Junior"], []))
    source = "“Modeling Correlation of Structured Instruments in a Portfolio Setting”, figure 2"
    return [
        Case(
            source,
            "Joint distress of two junior notes",
            "equivalents",
            deal,
            [
                Figure(
                    "Junior",
                    "tranches.0.distress_rho",
                    0.29,
                    2,
                    noise=partial(distress_rho_noise, deal, JOINT_DISTRESS_RUNS),
                )
            ],
        )
    ]


def _spreads() -> list[Case]:
    itraxx = itraxx_example()
    names = {"count": 100, "pd": -math.expm1(-0.05), "lgd": 0.6, "rho": 0.3}
    gaussian = _deal([names], pricing={"rate": 0.05}, tranches=stack([""] * 4, (0.03, 0.06, 0.1)))
    double_t = gaussian.with_values({"pool.copula": {"factor_df": 5, "idiosyncratic_df": 5}})
    mezzanine = _deal(
        [{"count": 125, "pd": 0.0406363, "lgd": 0.6, "rho": 0.15}],
        pricing={"rate": 0.035},
        tranches=[{"attach": 0.03, "detach": 0.06}],
    )
    tables = [
        (f"{_HULL}, example 25.2", "Par spread", mezzanine, "par_spread", [0.0348], 0.0001),
        (
            f"{_HULL}, table 25.8",
            "Compound correlations",
            itraxx,
            "compound",
            [0.177, 0.078, 0.14, 0.182, 0.233],
            0.003,
        ),
        (f"{_HULL}, table 25.8", "Base correlations", itraxx, "base", [0.177, 0.284, 0.365, 0.432, 0.605], 0.003),
        (
            "Hull and White, table 7",
            "Gaussian spreads",
            gaussian,
            "par_spread",
            [0.1487, 0.0472, 0.0203, 0.0007],
            0.0003,
        ),
        (
            "Hull and White, table 7",
            "Double-t spreads",
            double_t,
            "par_spread",
            [0.1713, 0.0359, 0.0136, 0.0009],
            0.0006,
        ),
    ]
    return [
        Case(
            source,
            title,
            "spreads" if key == "par_spread" else "correlations",
            deal,
            _by_tranche(deal, key, values, 4 if key == "par_spread" else 3, within),
        )
        for source, title, deal, key, values, within in tables
    ]
