"""The papers' published figures beside the engine's, paper by paper."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from engine import progress
from engine.analyses import _published_collateral, _published_structuring
from engine.analyses._published_structuring import Case, Figure
from engine.analyses.eight_pools import experiment_pool
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.loss.cycle.sampling import with_error
from engine.scenario import preset
from engine.scenario.cases import Published, published_figures
from engine.scenario.presets import stack

SYSTEMATIC_RISK = "“Systematic Risk of CDOs and CDO Arbitrage”"
DYNAMIC_RISK = "“Dynamic Risk of CDOs”"
DIVERSIFICATION = "“Is Diversification Possible with CDOs?”"
OTHERS = "Other sources"
SOURCES = (SYSTEMATIC_RISK, DYNAMIC_RISK, DIVERSIFICATION, OTHERS)

_CYCLE_TOLERANCE = 0.03
_PRINTED_HALF_DIGIT = 0.00005
_RARE_HIT = 0.04
_NO_PERSISTENCE = 3
_PLAIN_CHECK = "Without persistence a plain simulation is easy to check, and it gives our figure, not the paper's."


class Comparison(NamedTuple):
    """`key` is the result's name for the figure. One that doesn't agree has a `reason`, if its cause is known."""

    source: str
    title: str
    label: str
    key: str
    published: float
    ours: float
    error: float
    agrees: bool
    reason: str

    @property
    def difference(self) -> float:
        return self.ours - self.published


def comparisons(source: str) -> list[Comparison]:
    """Computed now, for one of `SOURCES`."""
    if source == DYNAMIC_RISK:
        return _cycle_comparisons()
    cases = [*_single_period(), *_published_structuring.published_cases(), *_concentration()]
    cases += _published_collateral.published_cases()
    chosen = [case for case in cases if next((s for s in SOURCES if case.source.startswith(s)), OTHERS) == source]
    return [comparison for found in progress.each(_compared, chosen) for comparison in found]


def _compared(case: Case) -> list[Comparison]:
    return [
        Comparison(
            *(case.source, case.title, figure.label, figure.path.rpartition(".")[2], figure.published, ours, 0.0),
            agrees=figure.tolerance is not None and abs(ours - figure.published) <= figure.tolerance,
            reason=figure.note,
        )
        for figure, ours in zip(case.figures, case.ours(), strict=True)
    ]


def _single_period() -> list[Case]:
    """The paper simulated these, so each may be 3% off, or a unit of its last printed place."""
    tables = [
        (1, "sample", "Hitting probability", "tranches", "hit_probability", (0.8545, 0.1282, 0.0316, 0.0014)),
        (2, "sample", "Bond PD", "equivalents", "bond.pd", (0.4357131, 0.0645767, 0.0093444, 0.0000615)),
        (2, "sample", "Bond LGD", "equivalents", "bond.lgd", (1, 1, 1, 0.548)),
        (6, "sample-500", "Bond PD", "equivalents", "bond.pd", (0.49809, 0.07091, 0.009947, 0.000055)),
        (6, "sample-500", "Bond LGD", "equivalents", "bond.lgd", (1, 1, 1, 0.554)),
    ]
    thin = "Few simulated paths reach this tranche, so the paper's figure is rough. Ours is exact."
    cases = []
    for table, name, title, analysis, key, values in tables:
        deal = preset(name)
        figures = [
            Figure(tranche.label, f"tranches.{i}.{key}", value, 0.03 * value, thin if value < 0.001 else "")
            for i, (tranche, value) in enumerate(zip(deal.tranches, values, strict=True))
        ]
        title = f"{title}, {deal.pool.assets[0].count} bonds"
        cases.append(Case(f"{SYSTEMATIC_RISK}, table {table}", title, analysis, deal, figures))
    return cases


def _concentration() -> list[Case]:
    """At the attachment points of the paper's table 5, for 100 names."""
    cases = []
    for omega, rho, points, values in [
        (0.05, 0.2, (0.053, 0.057), (0.3641, 0.818, 0.4794)),
        (0.05, 0.75, (0.206, 0.456), (0.8524, 0.9346, 0.8043)),
        (1.0, 0.2, (0.067, 0.088), (0.4891, 0.8975, 0.6167)),
        (1.0, 0.75, (0.124, 0.968), (0.9282, 0.8665, 0.9614)),
    ]:
        names = ("Equity", "Mezzanine", "Senior")
        figures = [Figure(names[i], f"tranches.{i}.implied_rho", value, 0.03 * value) for i, value in enumerate(values)]
        deal = experiment_pool(omega, 100, rho).replace(tranches=stack(names, points))
        title = f"Implied asset correlation, ω = {omega:g}, ρ = {rho:g}"
        cases.append(Case(f"{DIVERSIFICATION}, table 7", title, "concentration", deal, figures))
    loose = "The paper says “almost 90%”. Ours counts every case of the paper's own grid."
    share = Figure("Unattainable share", "study.unattainable_share", 0.9, None, loose)
    five_sectors = preset().with_values({"diversification.bond_sectors": 5})
    return [*cases, Case(f"{DIVERSIFICATION}, section 4.1", "Five bond sectors", "ratio", five_sectors, [share])]


def _cycle_comparisons() -> list[Comparison]:
    figures, runs = published_figures(), defaultdict(list)
    for figure in figures:
        runs[figure.case, figure.f0, figure.lgd_add].append(figure)
    found = {figure: ours for run in progress.each(_one_run, runs.values()) for figure, ours in run.items()}
    return [found[figure] for figure in figures]


def _one_run(figures: Sequence[Published]) -> dict[Published, Comparison]:
    edges = sorted({(figure.attach, figure.detach) for figure in figures})
    deal = figures[0].scenario(preset("cycle")).replace(tranches=[{"attach": a, "detach": d} for a, d in edges])
    tallies = by_year(run_of(deal, "standard", 1 / 4))
    found = {}
    for figure in figures:
        index, year = edges.index((figure.attach, figure.detach)), figure.year - 1
        estimates = tallies.lgd if figure.measure == "lgd" else tallies.hit
        ours, error = with_error("ours", estimates[:, year, index]).values()
        hit = float(tallies.hit[0, year, index])
        start = "through the cycle" if figure.f0 is None else f"F₀ = {figure.f0:g}".replace("-", "−")
        rare = f"Only 1 path in {1 / hit:,.0f} hits this tranche, so the paper's figure rests on few." if hit else ""
        found[figure] = Comparison(
            f"{DYNAMIC_RISK}, table {figure.table}",
            f"{'Tranche LGD' if figure.measure == 'lgd' else 'Hitting probability'}, case {figure.case}, {start}",
            f"{deal.tranches[index].label}, year {figure.year}",
            *(figure.measure, figure.value, ours, error),
            agrees=math.isclose(ours, figure.value, rel_tol=_CYCLE_TOLERANCE, abs_tol=_PRINTED_HALF_DIGIT + 2 * error),
            reason=_PLAIN_CHECK if figure.case == _NO_PERSISTENCE else rare if hit < _RARE_HIT else "",
        )
    return found
