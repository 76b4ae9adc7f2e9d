"""Published figures of the sample deals."""

from functools import partial

from engine.published.case import SYSTEMATIC_RISK, Case, Figure
from engine.published.noise import bond_pd_noise, hit_noise
from engine.scenario import preset

INFERRED_RUNS = {"sample": 100_000, "sample-500": 10_000_000}
"""The paper gives none. These are the largest powers of ten that keep each deal's root mean square z-score below 1."""


def published_cases() -> list[Case]:
    tables = [
        (1, "sample", "Hitting probability", "hit_probability", 4, (0.8545, 0.1282, 0.0316, 0.0014)),
        (2, "sample", "Bond PD", "bond.pd", 7, (0.4357131, 0.0645767, 0.0093444, 0.0000615)),
        (2, "sample", "Bond LGD", "bond.lgd", 3, (1, 1, 1, 0.548)),
        (6, "sample-500", "Bond PD", "bond.pd", 6, (0.49809, 0.07091, 0.009947, 0.000055)),
        (6, "sample-500", "Bond LGD", "bond.lgd", 3, (1, 1, 1, 0.554)),
    ]
    cases = []
    for table, name, title, key, decimals, values in tables:
        deal, noise = preset(name), {"hit_probability": hit_noise, "bond.pd": bond_pd_noise}.get(key)
        figures = [
            Figure(
                *(tranche.label, f"tranches.{i}.{key}", value, decimals),
                noise=partial(noise, deal, tranche, INFERRED_RUNS[name]) if noise else None,
            )
            for i, (tranche, value) in enumerate(zip(deal.tranches, values, strict=True))
        ]
        title = f"{title}, {deal.pool.assets[0].count} bonds"
        analysis = "equivalents" if key.startswith("bond") else "tranches"
        cases.append(Case(f"{SYSTEMATIC_RISK}, table {table}", title, analysis, deal, figures))
    return cases
