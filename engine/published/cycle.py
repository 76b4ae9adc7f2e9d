"""The published tables of the credit cycle beside our own figures."""

import math
from collections import defaultdict
from collections.abc import Sequence

from engine import progress
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.loss.cycle.sampling import with_error
from engine.published.case import DYNAMIC_RISK, Comparison
from engine.scenario import preset
from engine.scenario.cases import Published, published_figures

_CYCLE_TOLERANCE = 0.03
_PRINTED_HALF_DIGIT = 0.00005
_RARE_HIT = 0.04
_NO_PERSISTENCE = 3
_PLAIN_CHECK = "Without persistence a plain simulation is easy to check, and it gives our figure, not the paper's."


def cycle_comparisons() -> list[Comparison]:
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
