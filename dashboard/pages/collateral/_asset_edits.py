"""Changes to the pool's own rows. Each is made whole or not at all."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.elements import Context
from dashboard.pages.collateral._asset_table import COLUMNS, IMPLIED, AssetTable, Way
from engine.core import progress
from engine.core.arrays import Ints
from engine.core.errors import InputError
from engine.ratings.symbols import notch_of
from engine.scenario import Asset

_ROWS_BETWEEN_REPORTS = 5000


def with_cells(asset: Asset, cells: Mapping[str, Any]) -> Asset:
    """A PD outranks a rating, so a new rating displaces the old PD unless a PD comes with it. So too a margin and a
    coupon.
    """
    changes = dict(cells)
    if "name" in changes:
        changes["name"] = changes["name"] or ""
    if changes.get("margin") is not None:
        changes.setdefault("coupon", None)
    elif "margin" in changes:
        changes["margin"] = 0.0
    if changes.get("rating"):
        changes["rating"] = changes["rating"].removesuffix(IMPLIED)
        notch_of(changes["rating"])
        changes.setdefault("pd", None)
    if "pd" in changes:
        changes["hazards"] = None
    if all(changes.get(key, getattr(asset, key)) is None for key in ("pd", "hazards", "rating")):
        by_rating = "This row's PD comes from its rating. Type a PD first."
        raise InputError("A row needs a PD or a rating." if "pd" in cells else by_rating)
    return asset.replace(**changes)


def with_assets(context: Context, assets: Sequence[Asset], notice: str = "") -> Context:
    pool = context.scenario.pool
    if not assets and not pool.holdings:
        raise InputError("A pool needs at least one row.")
    changed = context.scenario.with_pool(pool.replace(assets=assets))
    if changed.shock != context.scenario.shock:
        notice += " The shock no longer lists the names and sectors that have gone."
    return context.with_scenario(changed).saying(notice.strip() or context.notice)


def with_rows(context: Context, changed: Mapping[int, Asset], notice: str = "") -> Context:
    assets = context.scenario.pool.assets
    return with_assets(context, [changed.get(row, asset) for row, asset in enumerate(assets)], notice)


def without_rows(context: Context, rows: Ints, notice: str) -> Context:
    assets, gone = context.scenario.pool.assets, set(rows.tolist())
    return with_assets(context, [asset for row, asset in enumerate(assets) if row not in gone], notice)


def changed_together(table: AssetTable, rows: Ints, key: str, way: Way, amount: Any) -> tuple[dict[int, Asset], int]:
    """The rows after one change to a column, and how many were held at one of its limits. Blanks aren't added to."""
    values, held = [amount] * len(rows), 0
    if way != "set":
        field, rows = COLUMNS[key].field, rows[~np.isnan(table.numbers(key)[rows])]
        if not len(rows):
            raise InputError(f"None of these rows has a {field.label.lower()} to add to. Set one instead.")
        old = table.numbers(key)[rows]
        # Twelve digits keep 55% + 10% at 65%, and not a float beside it.
        wanted = [float(f"{value:.12g}") for value in (old + amount if way == "add" else old * amount).tolist()]
        values = [min(max(value, field.low), field.high) for value in wanted]
        held = sum(not field.low <= value <= field.high for value in wanted)
    changed = {}
    for done, (row, value) in enumerate(zip(rows.tolist(), values, strict=True)):
        if done % _ROWS_BETWEEN_REPORTS == 0:
            progress.report(done / len(rows))
        asset = table.pool.assets[row]
        if key == "pd" and way == "multiply" and asset.hazards:
            changed[row] = asset.replace(hazards=_hazards_to(value, asset.hazards, table.base.pd[row]))
        else:
            changed[row] = with_cells(asset, {key: value})
    return changed, held


def _hazards_to(pd: float, hazards: Sequence[float], old_pd: float) -> list[float]:
    """Hazards that give a new PD to the horizon, with every year's cumulative PD scaled alike."""
    scale, survival, scaled_survival, scaled = pd / old_pd if old_pd else 1.0, 1.0, 1.0, []
    for hazard in hazards:
        survival *= 1 - hazard
        after = max(1 - scale * (1 - survival), 0.0)
        scaled.append(min(max(1 - after / scaled_survival, 0.0), 1.0) if scaled_survival else 1.0)
        scaled_survival = after
    return scaled
