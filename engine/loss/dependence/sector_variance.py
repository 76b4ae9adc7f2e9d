"""The loss variance of a portfolio of equal sectors of equal names, and the bond-tranche ratio that follows from it.

See Hamerle and Plank, "Is Diversification Possible with CDOs?", equations 16 to 20. Everything broadcasts.
"""

import numpy as np
from numpy.typing import ArrayLike

from engine.core.arrays import Bools, Floats
from engine.core.records import Record
from engine.factors.gaussian import default_covariance
from engine.scenario.diversification import Diversification, StudyGrid


class Variance(Record):
    """With n sectors, the variance of the portfolio's loss is `floor` + `own`/n."""

    floor: Floats
    own: Floats

    def at(self, sectors: ArrayLike) -> Floats:
        return self.floor + self.own / np.asarray(sectors)


def sector_variance(pd: ArrayLike, rho: ArrayLike, omega: ArrayLike, names: ArrayLike, lgd: float) -> Variance:
    """`names` is the number in each sector."""
    alone, within = default_covariance(pd, 1.0), default_covariance(pd, rho)
    across = default_covariance(pd, np.multiply(rho, omega))
    return Variance(floor=lgd**2 * across, own=lgd**2 * ((alone - within) / np.asarray(names) + (within - across)))


def bond_tranche_ratio(bonds: Variance, tranches: Variance, bond_sectors: ArrayLike) -> tuple[Floats, Bools]:
    """Tranche sectors needed for each bond sector to reach the bonds' variance, and whether any number reaches it."""
    room = bonds.own + np.asarray(bond_sectors) * (bonds.floor - tranches.floor)
    with np.errstate(divide="ignore", invalid="ignore"):
        return tranches.own / room, (room > 0) | ((room == 0) & (tranches.own == 0))


GRID_AXES = ("names_per_sector", "pd", "omega", "bond_rho", "tranche_rho")


def grid_variances(grid: StudyGrid, bond_lgd: float, tranche_lgd: float) -> tuple[Variance, Variance]:
    """Of bonds and of tranches, along `GRID_AXES`."""
    names, pd, omega, bond_rho, tranche_rho = np.ix_(*(getattr(grid, axis) for axis in GRID_AXES))
    bonds = sector_variance(pd, bond_rho, omega, names, bond_lgd)
    return bonds, sector_variance(pd, tranche_rho, omega, names, tranche_lgd)


def portfolio_variances(inputs: Diversification, omega: ArrayLike) -> tuple[Variance, Variance]:
    """Of the bonds and of the tranches."""
    bonds = sector_variance(inputs.pd, inputs.bond_rho, omega, inputs.names_per_sector, inputs.bond_lgd)
    return bonds, sector_variance(inputs.pd, inputs.tranche_rho, omega, inputs.names_per_sector, inputs.tranche_lgd)
