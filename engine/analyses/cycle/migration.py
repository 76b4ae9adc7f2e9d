"""Ratings through the cycle: those of the tranches, and those of the collateral."""

from typing import Any

from engine.analyses._model import InTheCycle
from engine.analyses.cycle._collateral_migration import PoolMigration, collateral_migration
from engine.analyses.cycle._rerating import DOWNGRADE_FACTORS, TrancheDowngrades, rerated
from engine.core import progress
from engine.core.arrays import Floats
from engine.core.records import scalars
from engine.loss.cycle.run import Precision
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH
from engine.scenario import Scenario


class MigrationResult(InTheCycle):
    """`ratings` name the notches of a `rating_probability`, and profiles run over `factor`.

    `transition` is the collateral's matrix in each year, for a name with this `rho`.
    """

    horizon: int
    ratings: tuple[str, ...]
    factor: Floats
    tranches: tuple[TrancheDowngrades, ...]
    transition: Floats
    rho: float
    pool: PoolMigration

    def rows(self) -> list[dict[str, Any]]:
        return [scalars(tranche) for tranche in self.tranches]


def migration(scenario: Scenario, *, precision: Precision = "standard", profiles: bool = True) -> MigrationResult:
    """Where each tranche's rating may stand at each year's end, beside a bond's; and the collateral's WARF and CCCs.

    A tranche is rated afresh by someone who knows the defaults so far and that year's factors, but nothing later.

    scenario: its pool, tranches, `cycle` and `migration`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    profiles: whether to work out the chance of a fall against each year's factor.
    Returns: for each of `tranches`, `fall_probability` by year and notches; `transition` and `pool` by year.

    >>> mezzanine = migration(preset("sample"), precision="quick", profiles=False).tranches[2]
    >>> mezzanine.rating, round(float(mezzanine.fall_probability[0, 5]), 2)  # Six notches or more in a year
    ('Baa3', 0.02)
    """
    with progress.stage(0, 0.7):
        tranches = rerated(scenario, precision, profiles=profiles)
    with progress.stage(0.7, 1):
        collateral = collateral_migration(scenario, precision)
    return MigrationResult(
        horizon=scenario.horizon,
        ratings=rating_scale(scenario.rating_scale).symbols[: DEFAULTED_NOTCH + 1],
        factor=DOWNGRADE_FACTORS.copy(),
        tranches=tranches,
        **collateral.fields(),
    )
