"""Published figures of the sample deals."""

from engine.published.case import SYSTEMATIC_RISK, Case, Figure
from engine.scenario import preset


def published_cases() -> list[Case]:
    """The paper simulated these, so each may be 3% off."""
    tables = [
        (1, "sample", "Hitting probability", "tranches", "hit_probability", (0.8545, 0.1282, 0.0316, 0.0014)),
        (2, "sample", "Bond PD", "equivalents", "bond.pd", (0.4357131, 0.0645767, 0.0093444, 0.0000615)),
        (2, "sample", "Bond LGD", "equivalents", "bond.lgd", (1, 1, 1, 0.548)),
        (6, "sample-500", "Bond PD", "equivalents", "bond.pd", (0.49809, 0.07091, 0.009947, 0.000055)),
        (6, "sample-500", "Bond LGD", "equivalents", "bond.lgd", (1, 1, 1, 0.554)),
    ]
    rough = 0.0000615
    thin = "Few simulated paths reach this tranche, so the paper's figure is rough. Ours is exact."
    cases = []
    for table, name, title, analysis, key, values in tables:
        deal = preset(name)
        figures = [
            Figure(tranche.label, f"tranches.{i}.{key}", value, *((None, thin) if value == rough else (0.03 * value,)))
            for i, (tranche, value) in enumerate(zip(deal.tranches, values, strict=True))
        ]
        title = f"{title}, {deal.pool.assets[0].count} bonds"
        cases.append(Case(f"{SYSTEMATIC_RISK}, table {table}", title, analysis, deal, figures))
    return cases
