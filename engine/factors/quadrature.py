"""Integrating over a factor: E[f(M)] ≈ Σₖ wₖ·f(mₖ), with nodes mₖ and weights wₖ that add up to 1.

An even `normal_grid` serves a smooth f. For a pool's loss, `Quadrature` lays out Gauss–Legendre panels so that the
conditional distribution changes by about the same amount within each. The change is measured by the Fisher information
of the names' defaults, which bounds that of any tranche. So nodes crowd only where a pool needs them.
With sector factors the economy gets an even grid instead, wherever that is about as short.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from engine.collateral.exposures import Exposures
from engine.core.arrays import Floats, Ints
from engine.core.cache import remembered
from engine.core.records import Record
from engine.factors.copula import factor_score, factor_value, pd_given_factor, thresholds
from engine.factors.sectors import resolved_omega

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_PROBES = np.linspace(-8.5, 8.5, 69)  # Normal scores at which the change is measured.
# A heavy-tailed factor moves so fast down here that a sound name goes from safe to lost between two of those.
_HEAVY_TAIL_PROBES = np.union1d(_PROBES, np.arange(-7 * 64, -2 * 64) / 64)
_MOST_PANELS = 4000
_MOST_SAMPLED = 256
_STEEP_RHO = 0.9  # Above it, a name goes from safe to lost within a few probes.
_RARE_SCORE, _RARE_EFFORT = 6, 0.4  # Beyond one in a billion, fewer panels will do.

# What one panel may span.
_FACTOR_SPAN = 2.2
_PD_SCORE_SPAN = 3.0
_STANDARD_DEVIATIONS_SPAN = 5.5
_MIXING_SPAN = 3.5
_FAR_TAIL_SPAN = 0.5  # In the logarithm of the factor.

# An even grid in place of panels.
_ROUND_VALUES = 10  # Its nodes are multiples of one over this.
_STEPS_TO_A_PANEL = 4.2
_MORE_NODES = 1.2


def normal_grid(step: float, reach: float) -> Floats:
    """The multiples of `step` out to ±`reach`, or to the first beyond it."""
    steps = np.ceil(round(reach / step, 9))
    return step * np.arange(-steps, steps + 1)


def normal_weights(
    nodes: Floats, widths: Floats | float = 1.0, mean: Floats | float = 0.0, variance: float = 1.0
) -> Floats:
    """wₖ ∝ widthₖ·exp(−(nodeₖ − mean)²/(2·variance)), on a new last axis for each `mean`."""
    exponent = -((nodes - np.asarray(mean)[..., None]) ** 2) / (2 * variance)
    # The floor keeps products away from denormal numbers, which are very slow.
    weights = widths * np.exp(np.maximum(exponent - exponent.max(axis=-1, keepdims=True), -100))
    return weights / weights.sum(axis=-1, keepdims=True)


def sector_factor_weights(nodes: Floats, widths: Floats | float, economy: Floats, omega: float) -> Floats:
    """The probability of each of a sector factor's `nodes` given each value of the `economy`: Mⱼ ~ N(√ω·M, 1 − ω)."""
    return normal_weights(nodes, widths, np.sqrt(omega) * economy, 1 - omega)


class Names(Record):
    """Obligors that load on one factor."""

    threshold: Floats
    rho: Floats
    count: Floats

    def sample(self) -> "Names":
        """Few enough rows to probe quickly, each standing for its neighbours."""
        if len(self.rho) <= _MOST_SAMPLED:
            return self
        order = np.lexsort([self.threshold, self.rho.round(2)])
        firsts = np.linspace(0, len(order), _MOST_SAMPLED, endpoint=False).astype(int)
        count = np.add.reduceat(self.count[order], firsts)
        return Names(threshold=self.threshold[order[firsts]], rho=self.rho[order[firsts]], count=count)


class Quadrature:
    """The `economy`'s nodes with their `weights`, and the nodes of each sector's own factor."""

    def __init__(self, pool: Exposures, sectors: Sequence[Names]) -> None:
        self.omega, self._sectors = resolved_omega(pool.omega), sectors
        self._degrees = pool.factor_df, pool.idiosyncratic_df
        self.economy, self.weights = _economy_rule(sectors, self.omega, *self._degrees)

    @classmethod
    def for_every_name(cls, pool: Exposures) -> "Quadrature":
        """A rule fine enough to tell each default from the next, however small the names."""
        threshold, count = thresholds(pool), np.where(pool.loss * pool.pd > 0, pool.count, 0.0)
        members = [rows[count[rows] > 0] for rows in rows_by_factor(pool)]
        return cls(pool, [Names(threshold=threshold[rows], rho=pool.rho[rows], count=count[rows]) for rows in members])

    @cached_property
    def sector_rules(self) -> list[tuple[Floats, Floats]]:
        """Each sector's nodes and their widths; none if the economy is the only factor."""
        if self.omega == 1:
            return []
        # Rounded down to a ladder, so that most moves of ω keep the nodes, and all that was worked out at them.
        own_variance = 2 ** (np.floor(2 * np.log2(1 - self.omega)) / 2)
        return _sector_rules(self._sectors, own_variance, *self._degrees)


def rows_by_factor(pool: Exposures) -> list[Ints]:
    """The sets of rows whose names are independent given one factor."""
    labels = pool.sector if resolved_omega(pool.omega) < 1 else np.zeros_like(pool.sector)
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _economy_rule(
    sectors: Sequence[Names], omega: float, factor_df: float | None, idiosyncratic_df: float | None
) -> tuple[Floats, Floats]:
    """Values of the economy's factor M and their probabilities."""
    seen_by_economy = [Names(threshold=s.threshold, rho=s.rho * omega, count=s.count) for s in sectors]
    samples = [names.sample() for names in seen_by_economy]
    probes = _PROBES if factor_df is None else _HEAVY_TAIL_PROBES
    scores = np.unique(np.concatenate([probes, *(factor_score(_steep_probes(s), factor_df) for s in samples)]))
    scores = scores[np.abs(scores) <= _PROBES[-1]]
    values = factor_value(scores, factor_df)
    information, pd_change = np.zeros(len(scores) - 1), np.zeros(len(scores) - 1)
    for names in samples:
        own_information, own_change = _changes(names, values, idiosyncratic_df)
        # A sector's own factor blurs what its names reveal about the economy.
        blur = (1 - omega) / (omega * np.diff(values) ** 2 + 1e-200)
        information += own_information / (1 + own_information * blur)
        pd_change = np.maximum(pd_change, own_change)
    jumps = np.concatenate([factor_score(names.threshold[names.rho == 1], factor_df) for names in seen_by_economy])
    needed = _panels_needed(scores, information, pd_change, np.diff(scores) / _FACTOR_SPAN)
    nodes, widths = _panels(scores, needed, jumps)
    if omega < 1 and factor_df is None and (even := _even_nodes(scores, needed, len(nodes))) is not None:
        return even, normal_weights(even)
    return factor_value(nodes, factor_df), normal_weights(nodes, widths)


def _even_nodes(probes: Floats, needed: Floats, panel_nodes: int) -> Floats | None:
    """An even grid that is as fine everywhere as the narrowest panel, unless it takes many more nodes than panels do.

    Sector factors blur the loss enough for one. It falls on round numbers, so a profile over M can share its work.
    """
    stride = int(_ROUND_VALUES / (_STEPS_TO_A_PANEL * (needed / np.diff(probes)).max()))
    steps = int(probes[-1] * _ROUND_VALUES / stride) if stride else panel_nodes
    return stride * np.arange(-steps, steps + 1) / _ROUND_VALUES if 2 * steps <= _MORE_NODES * panel_nodes else None


@remembered
def _sector_rules(
    sectors: Sequence[Names], own_variance: float, factor_df: float | None, idiosyncratic_df: float | None
) -> list[tuple[Floats, Floats]]:
    return [_sector_rule(names, own_variance, factor_df, idiosyncratic_df) for names in sectors]


def _sector_rule(
    names: Names, own_variance: float, factor_df: float | None, idiosyncratic_df: float | None
) -> tuple[Floats, Floats]:
    """Values of a sector's factor and the widths they stand for, fine enough for its `own_variance` given any M."""
    reach = 9.0 if factor_df is None else 25.0  # In standard deviations.
    sample = names.sample()
    values = normal_grid(0.25, reach)
    if factor_df is not None:
        values = np.concatenate([-reach * np.geomspace(1000, 1, 700), values, reach * np.geomspace(1, 1000, 30)])
    values = np.union1d(values, _steep_probes(sample).clip(values[0], values[-1]))
    least = np.diff(values) / (_MIXING_SPAN * np.sqrt(own_variance))
    # Heavy tails go far beyond the reach. There the nearest node will do, so only the names' fate needs resolving.
    middle = np.abs(values[1:] + values[:-1]) / 2
    least = np.where(middle < reach, least, np.diff(values) / np.maximum(middle, reach) / _FAR_TAIL_SPAN)
    needed = _panels_needed(values, *_changes(sample, values, idiosyncratic_df), least)
    return _panels(values, needed, names.threshold[names.rho == 1])


def _steep_probes(names: Names) -> Floats:
    """Factor values across the narrow range in which a name with a correlation near 1 goes from safe to lost."""
    steep = (names.rho > _STEEP_RHO) & (names.rho < 1) & np.isfinite(names.threshold)
    rho = names.rho[steep]
    return ((names.threshold[steep] + np.outer(normal_grid(0.5, 7), np.sqrt(1 - rho))) / np.sqrt(rho)).ravel()


def _changes(names: Names, values: Floats, idiosyncratic_df: float | None) -> tuple[Floats, Floats]:
    """From each factor value to the next: the squared Fisher distance Σ(Δ 2·arcsin √PD)², and max |ΔΦ⁻¹(PD)|."""
    gradual = names.rho < 1
    pd = pd_given_factor(names.threshold[gradual], names.rho[gradual], values, idiosyncratic_df)
    information = np.diff(2 * np.arcsin(np.sqrt(pd)), axis=0) ** 2 @ names.count[gradual]
    return information, np.abs(np.diff(ndtri(np.clip(pd, 1e-12, 1 - 1e-12)), axis=0)).max(axis=1, initial=0)


def _panels_needed(probes: Floats, information: Floats, pd_change: Floats, least: Floats) -> Floats:
    """From each probe to the next."""
    needed = np.maximum(np.sqrt(information) / _STANDARD_DEVIATIONS_SPAN, pd_change / _PD_SCORE_SPAN)
    needed[np.abs(probes[1:] + probes[:-1]) > 2 * _RARE_SCORE] *= _RARE_EFFORT
    return np.hypot(needed, least)


def _panels(probes: Floats, needed: Floats, jumps: Floats) -> tuple[Floats, Floats]:
    """Nodes and widths. Names with a correlation of 1 default all at once, at `jumps`, so panels end there."""
    length = np.concatenate([[0], np.cumsum(needed)])
    edges = np.interp(np.linspace(0, length[-1], min(int(length[-1]) + 2, _MOST_PANELS)), length, probes)
    edges = np.union1d(edges, jumps[np.abs(jumps) < probes[-1]])
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _NODES)).ravel(), (half * _WEIGHTS).ravel()
