"""The waterfall on simulated default dates."""

from typing import NamedTuple

import numpy as np

from engine.cashflow.collateral import Collateral
from engine.cashflow.notes import Waterfall
from engine.core.arrays import Floats
from engine.core.errors import NotApplicableError
from engine.factors.cycle_law import CycleModel, FactorLaw, factor_law, given_economy
from engine.factors.cycle_paths import REPLICATES, TOWARDS_BAD_PATHS, Paths, PathSampler
from engine.factors.sampler import NO_TILT, Tilt
from engine.kernels.collateral_flows import surviving_flows
from engine.kernels.path_pd import weighted_hazards
from engine.loss.cycle.run import run_of
from engine.paths.defaults import LARGE_ROW, DefaultSimulator, rows_to_simulate
from engine.paths.period_pd import CyclePeriodPds, PeriodPds, SinglePeriodPds
from engine.paths.random_lgd import RandomLgd
from engine.paths.rating_mix import RatingMix
from engine.scenario import Scenario

MOST_CELLS = 12_000_000
"""Rows times periods."""
EQUITY_YIELDS = np.arange(-100, 101)[1:] / 100

_CELLS_AT_ONCE = 2**19


class Outcomes(NamedTuple):
    """Jackknife arrays: the notes' `measures` with the shape (1 + replicates, variants, tranches, measures), and the
    chance that the equity's yield lies between each two of `EQUITY_YIELDS`.
    """

    measures: Floats
    yields: Floats
    runs: int


class Simulation:
    """Each path of the factors has several trials of who defaults when. No choice here depends on a PD or on a term of
    the waterfall, so an edit keeps the draws.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.waterfall, self._collateral = Waterfall(scenario), Collateral(scenario)
        collateral, pool = self._collateral, self._collateral.pool
        self.notional, self._cells = pool.total_notional, len(pool.count) * collateral.periods
        if self._cells > MOST_CELLS:
            raise NotApplicableError(
                f"Simulating {len(pool.count):,} rows over {collateral.periods} periods is past the limit of "
                f"{MOST_CELLS:,} rows times periods. Take fewer payments a year, or merge like loans into one row."
            )
        self._model, self._pds = _model(scenario, collateral)
        self.law, self._seed = factor_law(self._model), scenario.simulation.seed
        single = int(pool.count[pool.count < LARGE_ROW].sum())
        self.trials = 16 if pool.names <= 2000 and single == pool.count.sum() else 2
        large_rows = int((pool.count >= LARGE_ROW).sum())
        a_trial = collateral.periods * (30 * len(scenario.tranches) + 0.4 * single + 150 * large_rows) + 4 * single
        self.cost = 8 * self._cells + self.trials * a_trial
        """Of one path in nanoseconds, roughly."""
        self._ratings = RatingMix.of(scenario, pool.sector) if haircut_follows_paths(scenario) else None
        promised = collateral.promised(slice(None))
        self._promised = np.tensordot(pool.weight, promised, 1)
        rows = rows_to_simulate(pool, np.arange(len(pool.count)))
        self._simulator = DefaultSimulator(
            rows, self.trials, LARGE_ROW, self._model.lgd, promised[:, :, :1].copy(), promised * rows.par[:, None, None]
        )
        self._reinvests = scenario.cashflows.reinvest_until > 0
        self._random_lgd = RandomLgd(self._model.lgd, pool.lgd) if self._model.lgd else None

    def outcomes(self, paths: int) -> Outcomes:
        return self._averaged(self.law, paths, TOWARDS_BAD_PATHS, EQUITY_YIELDS)

    def given_economy(self, scores: Floats, paths: int) -> Outcomes | None:
        """At each normal score of the economy; None if every year is pinned, which leaves no economy to vary."""
        law = given_economy(self.law, scores)
        return law and self._averaged(law, paths, NO_TILT, np.empty(0))

    def _averaged(self, law: FactorLaw, paths: int, tilt: Tilt, yields: Floats) -> Outcomes:
        def flat(batch: Paths) -> Floats:
            measures, shares = self._run(batch, yields)
            return np.hstack([measures.reshape(len(shares), -1), shares])

        a_path = self._cells + 10 * self.trials * self._collateral.periods
        batch = 2 ** int(np.log2(max(_CELLS_AT_ONCE / a_path, REPLICATES)))
        measures, shares = np.split(
            PathSampler(law, paths, batch, self._seed, tilt).average(flat), [-len(yields) - 1], 2
        )
        return Outcomes(measures.reshape(*shares.shape[:2], len(self.waterfall.par), -1), shares, paths * self.trials)

    def _run(self, paths: Paths, yields: Floats) -> tuple[Floats, Floats]:
        collateral, cumulative = self._collateral, self._pds.given(paths.economy, paths.sectors)
        recovery = np.repeat(paths.recovery, collateral.periods // paths.recovery.shape[1], axis=1)
        par, loss, missed = self._simulator.defaults(cumulative, paths.keys, recovery)
        flows = surviving_flows(self._promised, missed, par[:, :, 0], loss[:, :, 0], collateral.prepayment)
        copies = np.zeros((*cumulative.shape[:2], 3))
        if self._reinvests:
            lgd = self._random_lgd.moments(paths.recovery)[0] if self._random_lgd else collateral.pool.lgd[None, None]
            copies[:, :, :2] = weighted_hazards(cumulative, np.stack([lgd**0, lgd], axis=2) * collateral.copy_weight)
            copies[:, :, 2] = collateral.prepayment
        ccc_share = self._ratings.ccc_share_at(collateral.times, paths.sectors) if self._ratings else None
        return self.waterfall.measures(flows, copies, collateral.earning_rate, yields, ccc_share)


def haircut_follows_paths(scenario: Scenario) -> bool:
    """Whether each path's own CCC share sets the haircut. A share that the deal gives comes first."""
    return scenario.migration.haircut and scenario.model == "cycle" and not any(scenario.cashflows.ccc_share)


def _model(scenario: Scenario, collateral: Collateral) -> tuple[CycleModel, PeriodPds]:
    if scenario.model == "cycle":
        cycle = run_of(scenario, "quick")
        return cycle, CyclePeriodPds(cycle, collateral.frequency)
    # The factors of a single period are those of one year of the cycle.
    pool = collateral.pool
    single = CycleModel(exposures=pool.with_pd(pool.pd), alpha=0.0, f0=None, path=(), normalised=False, lgd=None)
    return single, SinglePeriodPds(pool, collateral.times)
