"""Cumulative default probabilities, and the moves between grades, along paths of the factors."""

import math

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

_STEPS_PER_UNIT = 512
_REACH = 8
_LAST = 2 * _REACH * _STEPS_PER_UNIT

# Straight lines between these values of Φ are within 1e-5 of it, relatively, down to probabilities of 1e-5.
_CDF = np.array([0.0, *(math.erfc((_REACH - i / _STEPS_PER_UNIT) / math.sqrt(2)) / 2 for i in range(1, _LAST)), 1, 1])


@kernel
def cumulative_pd_by_path(threshold: Floats, rho: Floats, sector: Ints, factors: Floats) -> Floats:
    """1 − Π(1 − Φ((c − √ρ·factor)/√(1−ρ))) over the years so far, with shape (paths, years, rows).

    `threshold` has the shape (years, rows), and `factors` (paths, years, sectors).
    """
    paths, years, _ = factors.shape
    rows = len(rho)
    loading, steepness, positions = np.empty(rows), np.empty(rows), np.empty(rows)
    for row in range(rows):
        loading[row] = math.sqrt(rho[row])
        steepness[row] = _STEPS_PER_UNIT / math.sqrt(max(1.0 - rho[row], 1e-200))
    cumulative = np.empty((paths, years, rows))
    for path in range(paths):
        for year in range(years):
            for row in range(rows):
                distance = threshold[year, row] - loading[row] * factors[path, year, uint64(sector[row])]
                positions[row] = min(max(distance * steepness[row] + _LAST / 2, 0.0), float(_LAST))
            for row in range(rows):
                step = np.uint32(positions[row])
                hazard = _CDF[step] + (positions[row] - step) * (_CDF[step + np.uint32(1)] - _CDF[step])
                before = cumulative[path, year - 1, row] if year else 0.0
                cumulative[path, year, row] = min(before + (1.0 - before) * hazard, 1.0)
    return cumulative


@kernel
def within_years(cumulative: Floats, frequency: int) -> Floats:
    """From PDs with shape (paths, years, rows) to those at each period's end, at a constant hazard within a year."""
    paths, years, rows = cumulative.shape
    found, survives = np.empty((paths, years * frequency, rows)), np.empty(rows)
    for path in range(paths):
        for year in range(years):
            first = year * frequency
            for row in range(rows):
                alive = 1.0 - cumulative[path, year - 1, row] if year else 1.0
                survives[row] = ((1.0 - cumulative[path, year, row]) / alive) ** (1 / frequency) if alive > 0 else 0.0
                found[path, first, row] = 1.0 - alive * survives[row]
            for period in range(first + 1, first + frequency):
                for row in range(rows):
                    found[path, period, row] = 1.0 - (1.0 - found[path, period - 1, row]) * survives[row]
    return found


@kernel
def weighted_hazards(cumulative: Floats, weights: Floats) -> Floats:
    """Σ weight × the rate at which a row's survivors default, with shape (paths, periods, sets of weights).

    `cumulative` has the shape (paths, periods, rows), and `weights` is (paths or 1, periods or 1, sets, rows).
    """
    paths, periods, rows = cumulative.shape
    found, hazard = np.empty((paths, periods, weights.shape[2])), np.empty(rows)
    for path in range(paths):
        for period in range(periods):
            for row in range(rows):
                before = cumulative[path, period - 1, row] if period else 0.0
                hazard[row] = max(cumulative[path, period, row] - before, 0.0) / (1.0 - before) if before < 1.0 else 1.0
            own = weights[path % weights.shape[0], period * weights.shape[1] // periods]
            for index in range(len(own)):
                total = 0.0
                for row in range(rows):
                    total += hazard[row] * own[index, row]
                found[path, period, index] = min(total, 1.0)
    return found


@kernel
def grades_by_path(threshold: Floats, rho: Floats, sector: Ints, start: Floats, factors: Floats) -> Floats:
    """Totals over the groups of what they hold at each year's end, with shape (paths, years, 2, grades).

    `start` has the shape (groups, 2, grades). The first of the two moves between grades, and the second is lost on any
    move. `threshold[i, j]` is that of falling from grade i to below j, and `factors` are (paths, years, sectors).
    """
    paths, years, _ = factors.shape
    grades = len(threshold)
    found, held, moved = np.zeros((paths, years, 2, grades)), np.empty((2, grades)), np.empty(grades)
    for group in range(len(rho)):
        loading, steepness = math.sqrt(rho[group]), _STEPS_PER_UNIT / math.sqrt(max(1.0 - rho[group], 1e-200))
        for path in range(paths):
            for grade in range(grades):
                held[0, grade], held[1, grade] = start[group, 0, grade], start[group, 1, grade]
            for year in range(years):
                shift = loading * factors[path, year, uint64(sector[group])]
                moved.fill(0.0)
                for grade in range(grades):
                    par, above = held[0, grade], 1.0
                    for to in range(grades):
                        position = min(max((threshold[grade, to] - shift) * steepness + _LAST / 2, 0.0), float(_LAST))
                        step = np.uint32(position)
                        below = _CDF[step] + (position - step) * (_CDF[step + np.uint32(1)] - _CDF[step])
                        moved[to] += par * (above - below)
                        if to == grade:
                            held[1, grade] *= above - below
                        above = below
                for grade in range(grades):
                    held[0, grade] = moved[grade]
                    found[path, year, 0, grade] += moved[grade]
                    found[path, year, 1, grade] += held[1, grade]
    return found
