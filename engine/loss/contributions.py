"""Each name's part in the pool's expected shortfall and in each tranche's expected loss, computed and not simulated.

Both are E[Lᵢ·g(L)], for name i's loss Lᵢ and a weight g on the pool's loss L, so they add up to E[L·g(L)]. For the
shortfall g is the indicator of the tail (Euler's rule). For a tranche it is the tranche's loss divided by L, which
shares every loss among the names that defaulted, pro rata.

The work is done on transforms. A large name is divided out of the pool's exactly. For a small one with PD p and loss
l, E[g(L) | it defaults] is taken as p·E[g(L)] + (1 − p)·E[g(L + l)], which errs only in the second order of l.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from engine import progress
from engine.arrays import Floats, Ints
from engine.cache import cached
from engine.kernels.transforms import Spectra, add_names, with_default
from engine.loss.copula import pd_given_factor, thresholds
from engine.loss.factor_draws import without_idle_sectors
from engine.loss.granular import SmallNames
from engine.loss.lattice import choose_lattice
from engine.loss.parts import by_sector, distinct_rows, rows_at_risk
from engine.loss.quadrature import Names, economy_rule, sector_rule
from engine.loss.sectors import resolved_omega, sector_factor_weights
from engine.scenario import Exposures
from engine.threads import chunks, run_threaded

_MOST_LARGE_ROWS = 300
_SMALLEST_LARGE = 1 / 2000
# The lattice can't resolve the loss of more names than this, so more needn't tighten the quadrature.
_MOST_RESOLVED = 50_000
_KNOTS = np.array([0, 1 / 16, 1 / 4, 1 / 2, 1])


@cached
def loss_contributions(exposures: Exposures, attach: Floats, detach: Floats, confidence: float) -> Floats:
    """Each row's contribution, with shape (rows, 1 + tranches): to the shortfall, then to each tranche's EL."""
    pool, merged_row = distinct_rows(without_idle_sectors(exposures.replace(omega=resolved_omega(exposures.omega))))
    per_name = np.zeros((len(pool.count), 1 + len(attach)))
    if len(rows_at_risk(pool)):
        model = _Model(pool)
        with progress.part(0, 0.2):
            sectors = list(run_threaded(lambda members: _Sector(model, *members), model.members))
        with progress.part(0.2, 0.5):
            total = np.ones((len(model.economy), model.length // 2 + 1), dtype=complex)
            for own in run_threaded(lambda sector: sector.given_economy(sector.spectra()), sectors):
                total *= own
                total[np.abs(total) < 1e-200] = 0
        weight = _weights(model, fft.irfft(model.probability @ total, model.length), attach, detach, confidence)
        with progress.part(0.5, 1):
            for rows, expected in run_threaded(lambda sector: sector.expected_weights(total, weight), sectors):
                per_name[rows] = pool.loss[rows, None] * np.maximum(expected, 0)
    return exposures.count[:, None] * per_name[merged_row]


def _weights(
    model: "_Model", chances: Floats, attach: Floats, detach: Floats, confidence: float
) -> Callable[[float], Floats]:
    """g at each lattice point moved up by some units, with shape (points, 1 + tranches)."""
    points, tail = np.arange(model.length), 1 - confidence
    above = np.append(np.cumsum(chances[:0:-1])[::-1], 0)
    at_var = int(np.argmax(above <= tail * (1 + 1e-9)))
    # Only the needed part of the atom at the VaR is in the tail.
    in_tail = np.where(points == at_var, np.clip((tail - above[at_var]) / chances[at_var], 0, 1), points > at_var)

    def weight(shift: float) -> Floats:
        loss = np.maximum(points + shift, 1e-9)[:, None] * model.unit
        of_tranches = np.clip((loss - attach) / (detach - attach), 0, 1) / loss
        return np.column_stack([np.interp(points + shift, points, in_tail) / tail, of_tranches])

    return weight


class _Model:
    def __init__(self, pool: Exposures) -> None:
        self.pool, self.threshold, rows = pool, thresholds(pool), rows_at_risk(pool)
        names = int(pool.count[rows].sum())
        self.unit = choose_lattice(pool, exact_points=4096, points=2048 if names <= 500 else 4096).unit
        self.size = np.round(pool.loss / self.unit, 8)
        largest = rows[np.argsort(-pool.loss[rows], kind="stable")[:_MOST_LARGE_ROWS]]
        self.is_large = np.isin(np.arange(len(pool.count)), largest) & (pool.loss >= _SMALLEST_LARGE * pool.max_loss)
        members = [rows[positions] for _, positions in by_sector(pool, rows)]
        # Room for rounding, so that no loss wraps round to the start.
        reach = pool.count[rows] @ np.where(self.is_large, np.ceil(self.size), 1.05 * self.size)[rows]
        self.length = fft.next_fast_len(int(reach) + 2 * len(members) + 32, real=True)
        resolved = pool.count.astype(float) * min(_MOST_RESOLVED / names, 1.0)
        sectors = [Names(threshold=self.threshold[m], rho=pool.rho[m], count=resolved[m]) for m in members]
        self.economy, self.probability = economy_rule(sectors, pool.omega, pool.factor_df, pool.idiosyncratic_df)
        self.members = list(zip(members, sectors, strict=True))


class _Sector:
    """Names that are independent given one factor, which is evaluated at `nodes`."""

    def __init__(self, model: _Model, rows: Ints, names: Names) -> None:
        pool = model.pool
        self._model, self._large, self._small = model, rows[model.is_large[rows]], rows[~model.is_large[rows]]
        self._nodes, self._widths = model.economy, None
        if pool.omega < 1:
            self._nodes, self._widths = sector_rule(names, pool.omega, pool.factor_df, pool.idiosyncratic_df)
        self._small_names = SmallNames(pool, model.threshold, self._small, model.unit) if len(self._small) else None
        whole, part = np.divmod(model.size[self._large, None], 1)
        turn = -2j * np.pi * fft.rfftfreq(model.length)
        shift = np.exp(turn * whole) * (1 - part + part * np.exp(turn))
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
        joint = model.probability[:, None] * total
        if self._widths is not None:
            own = self.spectra()
            joint = own * (self._mixing(self._widths).T @ (joint / self.given_economy(own)).view(float)).view(complex)
        real, imaginary = with_default(joint, self._pd(self._large), self._shift).swapaxes(0, 1)
        found = [fft.irfft(real + 1j * imaginary, model.length) @ weight(0)]
        if len(self._small):
            knots, chances = _KNOTS * model.size[self._small].max(), fft.irfft(joint, model.length)
            at_knots = [chances @ weight(knot) for knot in knots]

            def small(rows: Ints) -> Floats:
                pd = self._pd(rows).T
                expected, spread = pd**2 @ at_knots[0], pd * (1 - pd)
                for nearness, values in zip(np.eye(len(knots)), at_knots, strict=True):
                    expected += np.interp(model.size[rows], knots, nearness)[:, None] * (spread @ values)
                return expected

            found += run_threaded(small, [self._small[part] for part in chunks(len(self._small), 1024)])
        return np.append(self._large, self._small), np.concatenate(found)

    def _spectra(self, part: slice) -> Spectra:
        model, nodes = self._model, self._nodes[part]
        spectra = np.ones((len(nodes), model.length // 2 + 1), dtype=complex)
        if self._small_names:
            factors = np.broadcast_to(nodes[:, None], (len(nodes), model.pool.sector.max() + 1))
            (starts, offsets, values), _ = self._small_names.given(factors)
            line = np.repeat(np.arange(len(nodes)), np.diff(offsets))
            point = np.minimum(np.arange(len(values)) + (starts - offsets[:-1])[line], model.length - 1)
            dense = np.bincount(line * model.length + point, values, len(nodes) * model.length)
            spectra = fft.rfft(dense.reshape(len(nodes), -1))
        add_names(spectra, self._pd(self._large, part), model.pool.count[self._large], self._shift)
        return spectra

    def _pd(self, rows: Ints, part: slice = slice(None)) -> Floats:
        pool = self._model.pool
        pd = pd_given_factor(self._model.threshold[rows], pool.rho[rows], self._nodes[part], pool.idiosyncratic_df)
        # At a PD of exactly one half, a name's transform has a zero and couldn't be divided out.
        return pd * (1 - 1e-9)

    def _mixing(self, widths: Floats) -> Floats:
        return sector_factor_weights(self._nodes, widths, self._model.economy, self._model.pool.omega)
