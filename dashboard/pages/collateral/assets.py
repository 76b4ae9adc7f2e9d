"""The pool's rows in a grid. The server searches, sorts and pages, so the browser never holds a large pool."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dashboard.elements import (
    COUNT,
    MONEY,
    NUMBER,
    PERCENT,
    Binding,
    Button,
    Choice,
    Context,
    Control,
    Field,
    Grid,
    Hint,
    Panel,
    Row,
    Text,
    View,
)
from dashboard.elements.shared import with_cell
from dashboard.pages.collateral._summary import pool_finding, pool_stats
from engine.analyses.single_period.composition import composition
from engine.core.errors import InputError
from engine.core.limits import MAX_NAMES, MAX_NOTIONAL
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import notch_of
from engine.scenario import Asset, Scenario

PAGE_ROWS = 100
_ORDERS = {"file": "As entered", "name": "Name", "notional": "Largest first", "pd": "Riskiest first"}


def view(context: Context) -> View:
    summary, horizon = composition(context.scenario).pool, context.scenario.horizon
    return View(pool_finding(summary, horizon), stats=pool_stats(summary, horizon))


def _fields(horizon: int) -> dict[str, Field]:
    return {
        "name": Field("Name", optional=True),
        "sector": Field("Sector", optional=True),
        "count": Field("Count", COUNT, 1, MAX_NAMES, help="The number of distinct obligors on these terms."),
        "notional": Field("Notional each", MONEY, 0, MAX_NOTIONAL),
        "rating": Field("Rating", optional=True, help="A new rating also sets the PD."),
        "pd": Field(f"{horizon}-year PD", PERCENT, 0, 1, optional=True, help="Clear it to go by the rating."),
        "lgd": Field("LGD", PERCENT, 0, 1),
        "rho": Field("Correlation ρ", NUMBER, 0, 1),
    }


def editors(context: Context) -> Sequence[Control]:
    scenario, assets = context.scenario, context.scenario.pool.assets
    search, order = context.option("assets.search", ""), context.option("assets.order", "file", among=_ORDERS)
    found = _matching(scenario, search.value, order.value)
    last_page = max(len(found) - 1, 0) // PAGE_ROWS
    page = min(max(int(context.option("assets.page", 0).value), 0), last_page)
    shown = found[page * PAGE_ROWS : (page + 1) * PAGE_ROWS]

    def from_first_page(option: Binding) -> Binding:
        return option._replace(set=lambda value: option.set(value).with_options({"assets.page": None}))

    def edit(row: int, field: str, value: Any) -> Context:
        index = shown[row]
        return _with_assets(context, (*assets[:index], _edited(assets[index], field, value), *assets[index + 1 :]))

    def remove(row: int) -> Context:
        return _with_assets(context, assets[: shown[row]] + assets[shown[row] + 1 :])

    def add() -> Context:
        like = assets[-1] if assets else Asset(pd=0.02, lgd=0.6, rho=0.2)
        added = _with_assets(context, (like.replace(name=f"New name {len(assets) + 1}", count=1), *assets))
        return added.with_options(dict.fromkeys(("assets.search", "assets.order", "assets.page")))

    def turn(label: str, to: int) -> Button:
        outside = not 0 <= to <= last_page
        return Button(label, f"assets.{label}", lambda: context.with_options({"assets.page": to}), disabled=outside)

    first = page * PAGE_ROWS
    count = f"Rows {first + 1:,} to {first + len(shown):,} of {len(found):,}." if shown else "No row matches."
    return [
        Row(
            [
                Text("Find a name, sector or rating", from_first_page(search)),
                Choice("Order", from_first_page(order), _ORDERS),
                Button("Add a row", "assets.add", add),
                turn("Previous", page - 1),
                turn("Next", page + 1),
            ]
        ),
        Grid("Assets", "assets", _fields(scenario.horizon), [_row(scenario, i) for i in shown], edit, remove=remove),
        Hint(f"{count} Double-click a cell to edit it. The figures are before any shock.", "assets.count"),
    ]


def _pd(scenario: Scenario, asset: Asset) -> float:
    if asset.pd is not None:
        return asset.pd
    if asset.hazards:
        return float(1 - np.prod(1 - np.array(asset.hazards[: scenario.horizon])))
    return rating_scale(scenario.pool.rating_scale).pd(asset.rating or "", scenario.horizon)


def _row(scenario: Scenario, index: int) -> dict[str, Any]:
    asset = scenario.pool.assets[index]
    return dict(asset) | {"pd": float(f"{_pd(scenario, asset):.6g}")}


def _matching(scenario: Scenario, search: str, order: str) -> Sequence[int]:
    assets, wanted = scenario.pool.assets, search.strip().casefold()
    found: Sequence[int] = range(len(assets))
    if wanted:
        found = [
            i for i, a in enumerate(assets) if wanted in f"{a.name}\n{a.sector or ''}\n{a.rating or ''}".casefold()
        ]
    match order:
        case "name":
            return sorted(found, key=lambda index: assets[index].name.casefold())
        case "notional":
            return sorted(found, key=lambda index: -assets[index].notional)
        case "pd":
            return sorted(found, key=lambda index: -_pd(scenario, assets[index]))
    return found


def _edited(asset: Asset, field: str, value: Any) -> Asset:
    """The asset after an edit. A PD outranks a rating, so a new rating must displace the old PD."""
    if field == "pd" and value is None and asset.rating is None:
        raise InputError("A row needs a PD or a rating.")
    if field == "rating" and value is None and asset.pd is None and asset.hazards is None:
        raise InputError("This row's PD comes from its rating. Type a PD first.")
    if field == "pd":
        return asset.replace(pd=value, hazards=None)
    if field == "rating" and value is not None:
        try:
            notch_of(value)
        except ValueError as error:
            raise InputError(str(error)) from None
        return asset.replace(rating=value, pd=None, hazards=None)
    return with_cell(asset, field, value)


def _with_assets(context: Context, assets: Sequence[Asset]) -> Context:
    pool = context.scenario.pool
    if not assets and not pool.holdings:
        raise InputError("A pool needs at least one row.")
    return context.with_scenario(context.scenario.with_pool(pool.replace(assets=assets)))


PANEL = Panel(title="Assets", view=view, editors=editors)
