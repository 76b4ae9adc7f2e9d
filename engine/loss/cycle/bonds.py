"""Single bonds of given ratings, to stand beside the tranches in the same cycle and under the same shock."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from engine.collateral.deal import underlying_exposures
from engine.collateral.exposures import exposures_of
from engine.core.arrays import Floats
from engine.core.estimate import Estimate, jackknifed
from engine.loss.cycle.measures import CycleMeasures, by_year, given_factor
from engine.loss.cycle.run import Run
from engine.ratings.scales import IDEALISED_LGD
from engine.ratings.symbols import MOODYS_SYMBOLS
from engine.scenario import Asset, Pool, Scenario, Shock


class Bonds:
    """Each has its notch's PD, the idealised LGD and the pool's average correlation.

    Under a shock to some sectors, a bond is in each sector with that sector's share of the pool. It is never one of
    the obligors that the shock names.
    """

    def __init__(self, scenario: Scenario, notches: Sequence[int]) -> None:
        pool, moves = underlying_exposures(scenario.replace(shock=Shock())), scenario.shock.by_sector
        shares: dict[tuple[bool, ...], float] = {}
        for sector, share in zip(scenario.pool.sectors, np.bincount(pool.sector, pool.weight), strict=False):
            struck_by = tuple(sector in move.sectors for move in moves)
            shares[struck_by] = shares.get(struck_by, 0.0) + share
        assets = [
            Asset(rating=MOODYS_SYMBOLS[notch], lgd=IDEALISED_LGD, rho=pool.average_rho, sector=str(group))
            for notch in notches
            for group in range(len(shares))
        ]
        by_sector = [
            move.replace(sectors=groups)
            for index, move in enumerate(moves)
            if (groups := [str(group) for group, struck_by in enumerate(shares) if struck_by[index]])
        ]
        bonds = Scenario(
            horizon=scenario.horizon,
            pool=Pool(assets=tuple(assets), omega=pool.omega, rating_scale=scenario.rating_scale),
            shock=scenario.shock.replace(by_sector=by_sector, by_name=(), defaults=()),
        )
        self.exposures = exposures_of(bonds).replace(sector=np.zeros(len(assets), dtype=np.int64))
        self._shares = np.array(list(shares.values())) / sum(shares.values())

    def by_year(self, run: Run) -> CycleMeasures:
        """In the cycle of `run`; the last axis is the bond."""
        return self._mixed(by_year(self._own(run), "bonds"))

    def given_factor(self, run: Run, factors: Floats) -> CycleMeasures:
        return self._mixed(given_factor(self._own(run), factors, "bonds"))

    def mix(self, by_row: Floats) -> Floats:
        """From a figure for each row of `exposures` to one for each bond."""
        return by_row.reshape(*by_row.shape[:-1], -1, len(self._shares)) @ self._shares

    def _own(self, run: Run) -> Run:
        return run.on(self.exposures).without_tranches()

    def _mixed(self, measures: CycleMeasures) -> CycleMeasures:
        arrays = {name: value for name, value in measures.fields().items() if isinstance(value, np.ndarray)}
        return dataclasses.replace(measures, **{name: self.mix(value) for name, value in arrays.items()})  # type: ignore[arg-type]


def each_name(run: Run) -> tuple[Estimate[Floats], Estimate[Floats]]:
    """The PD and expected loss of each of the pool's rows. A year counts by how much of it the row is at risk for."""
    found, schedule = by_year(run, "bonds"), run.exposures.schedule
    owed = schedule.opening_balance(run.years).T if schedule else np.ones((1, 1, 1))
    hit = ((found.hit - found.hit_before) * (owed > 0).mean(axis=0)).sum(axis=1)
    return jackknifed(hit), jackknifed((found.first_loss * owed.mean(axis=0)).sum(axis=1))
