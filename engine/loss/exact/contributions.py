"""Each name's contribution to the pool's expected shortfall and to each tranche's expected loss, without simulation.

Both are E[Lᵢ·g(L)], for name i's loss Lᵢ and a weight g on the pool's loss L, so they add up to E[L·g(L)]. For the
shortfall g is the indicator of the tail (Euler's rule). For a tranche it is the tranche's loss divided by L, which
shares every loss among the names that defaulted, pro rata.

A pool with few outcomes has them all listed, which is exact. Otherwise the work is done on transforms of a lattice.
A large name is divided out of the pool's. For a small one with PD p and loss l, E[g(L) | it defaults] is taken as
p·E[g(L)] + (1 − p)·E[g(L + l)], which errs only in the second order of l.
"""

from collections.abc import Callable
from itertools import zip_longest

import numpy as np
from scipy import fft

from engine.collateral.bullets import as_bullets, by_asset
from engine.collateral.exposures import Exposures
from engine.collateral.rows import (
    by_sector,
    distinct_rows,
    first_rows,
    loss_reached,
    loss_with_row,
    rows_at_risk,
    rows_of,
)
from engine.core import progress
from engine.core.arrays import Floats, Ints
from engine.core.cache import cached
from engine.core.threads import chunks, run_threaded
from engine.factors.copula import pd_given_factor, thresholds
from engine.factors.quadrature import Names, Quadrature, sector_factor_weights
from engine.factors.sectors import resolved_omega, without_idle_sectors
from engine.kernels.payoff import TIE, tranche_loss
from engine.kernels.transforms import Spectra, add_names, with_default
from engine.loss.approximate.small_names import SmallNames, split_small
from engine.loss.distribution import LossTable
from engine.loss.exact.outcomes import Outcomes, TooManyOutcomesError
from engine.loss.lattice import choose_lattice, place_on_lattice
from engine.loss.rounding import Rounding, rounding_of

_MOST_LISTED_ROWS = 40
_LISTING_BUDGET = 1e9  # In products of two probabilities.
_MOST_LARGE_ROWS = 300
_STEPS_TO_A_ROW = 5  # Of one obligor's loss, in the time that they take.
_SMALLEST_LARGE = 1 / 2000  # Of the most that the pool can lose.
# The lattice can't resolve the loss of more names than this, so more needn't tighten the quadrature.
_MOST_RESOLVED = 50_000
_KNOTS = np.array([0, 1 / 16, 1 / 4, 1 / 2, 1])  # Where E[g(L + l)] is worked out, as shares of the largest small l.


@cached
def loss_contributions(exposures: Exposures, attach: Floats, detach: Floats, confidence: float) -> Floats:
    """Each row's contribution to the shortfall and then to each tranche's EL, and bounds on their rounding errors.

    The shape is (2, rows, 1 + tranches).
    """
    bullets = as_bullets(exposures)
    pool, merged = distinct_rows(without_idle_sectors(bullets.replace(omega=resolved_omega(exposures.omega))))
    per_name = np.zeros((2, len(pool.count), 1 + len(attach)))
    if len(rows_at_risk(pool)):
        try:
            per_name[0] = _listed(pool, attach, detach, confidence)
        except TooManyOutcomesError:
            per_name = _on_lattice(pool, attach, detach, confidence)
    return np.array([by_asset(exposures, bullets.count[:, None] * each[rows_of(pool, merged)[0]]) for each in per_name])


def _listed(pool: Exposures, attach: Floats, detach: Floats, confidence: float) -> Floats:
    rows = rows_at_risk(pool)
    if len(rows) > _MOST_LISTED_ROWS or pool.obligor is not None:
        raise TooManyOutcomesError
    outcomes = Outcomes(pool, Quadrature.for_every_name(pool), _LISTING_BUDGET / len(rows))
    weights = np.column_stack([_tail_weight(outcomes.chances(), confidence), _shared(outcomes.losses, attach, detach)])
    per_name = np.zeros((len(pool.count), 1 + len(attach)))
    per_name[rows] = progress.each(lambda row: outcomes.chances(counting=row) @ weights, rows.tolist())
    return per_name * (pool.loss / pool.count)[:, None]


def _on_lattice(pool: Exposures, attach: Floats, detach: Floats, confidence: float) -> Floats:
    model = _Model(pool)
    members = list(zip_longest(model.members, model.quadrature.sector_rules))
    with progress.stage(0, 0.2):
        sectors = list(run_threaded(lambda sector: _Sector(model, *sector), members))
    with progress.stage(0.2, 0.5):
        total = np.ones((len(model.quadrature.economy), model.length // 2 + 1), dtype=complex)
        for own in run_threaded(lambda sector: sector.given_economy(sector.spectra()), sectors):
            total *= own
            total[np.abs(total) < 1e-200] = 0
    chances, points = fft.irfft(model.quadrature.weights @ total, model.length), np.arange(model.length)
    in_tail, rounding = _tail_weight(chances, confidence), model.rounding
    var = np.array([(in_tail > 0).argmax() * model.unit])
    probes = rounding.probes(var)[:, 0] / model.unit if rounding else np.empty(0)

    def weight(shift: float) -> Floats:
        """g at each lattice point moved up by some units, and whether the loss is above each probe."""
        moved = points + shift
        above = np.clip(moved[:, None] + 0.5 - probes, 0, 1)
        return np.column_stack([np.interp(moved, points, in_tail), _shared(moved * model.unit, attach, detach), above])

    found = np.zeros((len(pool.count), 1 + len(attach) + len(probes)))
    with progress.stage(0.5, 1):
        for rows, expected in run_threaded(lambda sector: sector.expected_weights(total, weight), sectors):
            found[rows] = pool.loss[rows, None] * np.maximum(expected, 0)
    per_name, around = np.split(found, [1 + len(attach)], axis=1)
    errors = np.zeros_like(per_name)
    if rounding:
        errors[:, 0] = rounding.uncorrected().from_probes(around[:, :, None], var).error[:, 0] / (1 - confidence)
        table = LossTable.from_dense(model.lattice, np.maximum(chances, 0)[None], np.ones(1))
        loss = table.loss(attach, detach, rounding.uncorrected())
        errors[:, 1:] = per_name[:, 1:] * loss.error / np.maximum(loss.value, 1e-300)
    return np.array([per_name, errors])


def _tail_weight(chances: Floats, confidence: float) -> Floats:
    """g for the shortfall, at each of some rising losses. Of the atom at the VaR, only what is needed counts."""
    tail, above = 1 - confidence, np.append(np.cumsum(chances[:0:-1])[::-1], 0)
    at_var = int(np.argmax(above <= tail * (1 + TIE)))
    in_tail = (np.arange(len(chances)) > at_var).astype(float)
    in_tail[at_var] = np.clip((tail - above[at_var]) / chances[at_var], 0, 1)
    return in_tail / tail


def _shared(losses: Floats, attach: Floats, detach: Floats) -> Floats:
    """g for each tranche, with shape (losses, tranches)."""
    loss = np.maximum(losses, 1e-15)[:, None]
    return tranche_loss(loss, attach, detach) / loss


class _Model:
    """What the sectors share: the lattice, the transforms' `length`, which rows are large, and the quadrature."""

    def __init__(self, pool: Exposures) -> None:
        self.pool, self.threshold, rows = pool, thresholds(pool), rows_at_risk(pool)
        names, steps = int(pool.count[rows[first_rows(pool, rows)]].sum()), np.bincount(pool.obligors)[pool.obligors]
        self.lattice = choose_lattice(pool, exact_points=4096, points=2048 if names <= 500 else 4096)
        self.unit = self.lattice.unit
        self.size, self.reached = (np.round(loss / self.unit, 8) for loss in (loss_with_row(pool), loss_reached(pool)))
        self.is_step = steps > 1
        cost = np.maximum(1 / steps, 1 / _STEPS_TO_A_ROW)
        large, _ = split_small(pool, _MOST_LARGE_ROWS, _SMALLEST_LARGE * pool.max_loss, cost)
        self.is_large = np.isin(np.arange(len(pool.count)), large)
        self.members = members = [rows[positions] for _, positions in by_sector(pool, rows)]
        placed = place_on_lattice(pool, self.lattice, np.sort(large))
        self.rounding = rounding_of(pool, [placed], self.lattice, long_run=np.inf)
        if self.rounding is None and not self.is_large[rows].all():
            self.rounding = Rounding.of_splits(self.lattice, len(members))
        # Room for rounding, so that no loss wraps round to the start.
        lasts = rows[np.append(first_rows(pool, rows)[1:], 0) - 1]
        reach = pool.count[lasts] @ np.where(self.is_large, np.ceil(self.reached), 1.05 * self.reached)[lasts]
        self.length = fft.next_fast_len(int(reach) + 2 * len(members) + 32, real=True)
        resolved = pool.count.astype(float) / np.maximum(steps / 2, 1) * min(_MOST_RESOLVED / names, 1.0)
        sectors = [Names(threshold=self.threshold[m], rho=pool.rho[m], count=resolved[m]) for m in members]
        self.quadrature = Quadrature(pool, sectors)

    def shift(self, rows: Ints) -> Spectra:
        """The transform of the loss that each row's default takes its obligor to, split between two lattice points."""
        whole, fraction = np.divmod(self.reached[rows, None], 1)
        turn = -2j * np.pi * fft.rfftfreq(self.length)
        return np.exp(turn * whole) * (1 - fraction + fraction * np.exp(turn))


class _Sector:
    """Names that are independent given one factor, which is evaluated at `nodes`."""

    def __init__(self, model: _Model, rows: Ints, rule: tuple[Floats, Floats] | None) -> None:
        pool = model.pool
        large, self._small = rows[model.is_large[rows]], rows[~model.is_large[rows]]
        self._model, self._large, steps = model, large[~model.is_step[large]], large[model.is_step[large]]
        self._stepped = [(own, model.shift(own)) for own in np.split(steps, first_rows(pool, steps))[1:]]
        self._nodes = rule[0] if rule else model.quadrature.economy
        self._widths = rule[1] if rule else None
        self._small_names = SmallNames(pool, model.threshold, self._small, model.unit) if len(self._small) else None
        shift = model.shift(self._large)
        self._shift = np.stack([shift.real, shift.imag], axis=1)

    def spectra(self) -> Spectra:
        """The transform of the sector's loss at each node."""
        return np.concatenate(list(run_threaded(self._spectra, chunks(len(self._nodes), 64))))

    def given_economy(self, spectra: Spectra) -> Spectra:
        mixed = spectra if self._widths is None else (self._mixing(self._widths) @ spectra.view(float)).view(complex)
        # Never zero, so that the sector can be divided out again.
        return np.where(np.abs(mixed) < 1e-30, 1e-30, mixed)

    def expected_weights(self, total: Spectra, weight: Callable[[float], Floats]) -> tuple[Ints, Floats]:
        """The sector's rows, and E[g(L); a given name of the row defaults], from the pool's transforms given M."""
        model = self._model
        joint = model.quadrature.weights[:, None] * total
        if self._widths is not None:
            own = self.spectra()
            joint = own * (self._mixing(self._widths).T @ (joint / self.given_economy(own)).view(float)).view(complex)
        real, imaginary = with_default(joint, self._pd(self._large), self._shift).swapaxes(0, 1)
        at_own_loss = weight(0)
        found = [fft.irfft(real + 1j * imaginary, model.length) @ at_own_loss]
        for rows, shift in self._stepped:
            chances, own = self._steps(rows, shift)
            ending_at = fft.irfft((chances.T @ (joint / own).view(float)).view(complex) * shift, model.length)
            found.append(np.cumsum((ending_at @ at_own_loss)[::-1], axis=0)[::-1])
        if len(self._small):
            knots, chances = _KNOTS * model.size[self._small].max(), fft.irfft(joint, model.length)
            at_knots = [chances @ weight(knot) for knot in knots]

            def small(rows: Ints) -> Floats:
                pd = self._pd(rows).T
                expected, spread = pd**2 @ at_knots[0], pd * (1 - pd)
                for nearness, values in zip(np.eye(len(knots)), at_knots, strict=True):
                    expected += np.interp(model.size[rows], knots, nearness)[:, None] * (spread @ values)
                return expected

            found += run_threaded(small, [self._small[chunk] for chunk in chunks(len(self._small), 1024)])
        return np.concatenate([self._large, *(rows for rows, _ in self._stepped), self._small]), np.concatenate(found)

    def _spectra(self, chunk: slice) -> Spectra:
        model, nodes = self._model, self._nodes[chunk]
        spectra = np.ones((len(nodes), model.length // 2 + 1), dtype=complex)
        if self._small_names:
            factors = np.broadcast_to(nodes[:, None], (len(nodes), model.pool.sector.max() + 1))
            (starts, offsets, values), _ = self._small_names.given(factors)
            line = np.repeat(np.arange(len(nodes)), np.diff(offsets))
            point = np.minimum(np.arange(len(values)) + (starts - offsets[:-1])[line], model.length - 1)
            dense = np.bincount(line * model.length + point, values, len(nodes) * model.length)
            spectra = fft.rfft(dense.reshape(len(nodes), -1))
        add_names(spectra, self._pd(self._large, chunk), model.pool.count[self._large], self._shift)
        for rows, shift in self._stepped:
            spectra *= self._steps(rows, shift, chunk)[1] ** int(model.pool.count[rows[0]])
            spectra[np.abs(spectra.real) + np.abs(spectra.imag) < 1e-200] = 0
        return spectra

    def _steps(self, rows: Ints, shift: Spectra, chunk: slice = slice(None)) -> tuple[Floats, Spectra]:
        """At each node, the chance that an obligor's loss ends at each of its rows, and that loss's transform."""
        pd = self._pd(rows, chunk)
        chances = -np.diff(pd, append=0)
        return chances, 1 - pd[:, :1] + (chances @ shift.view(float)).view(complex)

    def _pd(self, rows: Ints, chunk: slice = slice(None)) -> Floats:
        pool = self._model.pool
        pd = pd_given_factor(self._model.threshold[rows], pool.rho[rows], self._nodes[chunk], pool.idiosyncratic_df)
        # At a PD of exactly one half, a name's transform has a zero and couldn't be divided out.
        return pd * (1 - 1e-9)

    def _mixing(self, widths: Floats) -> Floats:
        return sector_factor_weights(self._nodes, widths, self._model.quadrature.economy, self._model.pool.omega)
