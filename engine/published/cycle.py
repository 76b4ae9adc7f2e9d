"""The published tables of the credit cycle beside our own figures."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from engine.core import progress
from engine.core.arrays import Floats
from engine.core.estimate import jackknifed
from engine.loss.cycle.measures import by_year
from engine.loss.cycle.run import run_of
from engine.published.case import DYNAMIC_RISK, Comparison, Figure
from engine.published.noise import frequency_noise
from engine.scenario import preset
from engine.scenario.cases import Published, published_figures

INFERRED_RUNS = 100_000
"""The paper gives none. At this number its z-scores have a root mean square of about 1."""

_SLICES = 12


def cycle_comparisons() -> list[Comparison]:
    figures, runs = published_figures(), defaultdict(list)
    for figure in figures:
        runs[figure.case, figure.f0, figure.lgd_add].append(figure)
    found = {figure: ours for run in progress.each(_one_run, runs.values()) for figure, ours in run.items()}
    return [found[figure] for figure in figures]


def _one_run(figures: Sequence[Published]) -> dict[Published, Comparison]:
    edges = sorted({(figure.attach, figure.detach) for figure in figures})
    slices = [cut for low, high in edges for cut in pairwise(np.linspace(low, high, _SLICES + 1).round(9).tolist())]
    deal = (
        figures[0].scenario(preset("cycle")).replace(tranches=[{"attach": a, "detach": d} for a, d in edges + slices])
    )
    measures = by_year(run_of(deal, "standard", 1 / 4))
    found = {}
    for figure in figures:
        index, year, is_lgd = edges.index((figure.attach, figure.detach)), figure.year - 1, figure.measure == "lgd"
        ours, error = jackknifed((measures.lgd if is_lgd else measures.hit)[:, year, index]).named("ours").values()
        hit, by_slice = float(measures.hit[0, year, index]), measures.loss[0, year, len(edges) :].reshape(-1, _SLICES)
        start = "through the cycle" if figure.f0 is None else f"F₀ = {figure.f0:g}".replace("-", "−")
        shock = f", LGD {100 * figure.lgd_add:g} points up" if figure.lgd_add else ""
        found[figure] = Comparison(
            f"{DYNAMIC_RISK}, table {figure.table}",
            f"{'Tranche LGD' if is_lgd else 'Hitting probability'}, case {figure.case}, {start}{shock}",
            Figure(f"{deal.tranches[index].label}, year {figure.year}", figure.measure, figure.value, 4),
            ours,
            error,
            _lgd_noise(hit, by_slice[index]) if is_lgd else frequency_noise(hit, INFERRED_RUNS),
        )
    return found


def _lgd_noise(hit: float, by_slice: Floats) -> float:
    """Only runs that hit the tranche count, and a printed figure had at least one.

    The expected losses of equal slices trace the tranche's loss distribution, and so give its second moment.
    """
    mean, square = by_slice.mean() / hit, by_slice @ np.diff(np.linspace(0, 1, _SLICES + 1) ** 2) / hit
    return math.sqrt((square - mean**2) / max(INFERRED_RUNS * hit, 1))
