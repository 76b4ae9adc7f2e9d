"""A shock to some of the pool's rows. A shock knows sectors and names, and not rows."""

import numpy as np

from dashboard.elements.shock_words import ShockLine, What
from dashboard.pages.collateral._asset_table import AssetTable
from engine.core.arrays import Ints
from engine.core.errors import InputError
from engine.scenario.shock import MAX_SHOCKED_NAMES


def line_on(table: AssetTable, rows: Ints, what: What, amount: float) -> ShockLine:
    """The shortest line that strikes these rows and no others."""
    line, sector = ShockLine(what, amount), table.base.sector
    # The pool and its sectors also take in the names beneath any tranches held.
    if what != "default" and not table.pool.holdings:
        if len(rows) == len(table):
            return line
        sectors = np.unique(sector[rows])
        if np.isin(sector, sectors).sum() == len(rows) > 1:
            return line._replace(sectors=tuple(table.pool.sectors[index] for index in sectors))
    return line._replace(names=_names(table, rows))


def _names(table: AssetTable, rows: Ints) -> tuple[str, ...]:
    assets, chosen = table.pool.assets, set(rows.tolist())
    names = dict.fromkeys(assets[row].name for row in rows.tolist())
    if "" in names:
        raise InputError("A shock finds a row by its name, and some of these have none. Name them first.")
    if len(names) > MAX_SHOCKED_NAMES:
        raise InputError(
            f"A shock can list {MAX_SHOCKED_NAMES:,} names, and these are {len(names):,}. "
            "Take whole sectors, or edit the rows instead."
        )
    for row, asset in enumerate(assets):
        if row not in chosen and (name := asset.name if asset.name in names else asset.obligor) in names:
            raise InputError(f"A shock would also strike the other rows named “{name}”. Take those too.")
    return tuple(names)
