"""What goes into the report and the workbook: the deal's inputs, and the views that were chosen."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import NamedTuple

from dashboard.charts.tables import tranche_table, without_empty_columns
from dashboard.elements import BP, COUNT, MONEY, NUMBER, PERCENT, Column, Prose, Table, View
from dashboard.elements.labels import percent_columns
from dashboard.elements.stresses import stresses_in_force
from dashboard.elements.view import Cell
from engine import __version__
from engine.scenario import Asset, Deal, Holding, Scenario
from engine.scenario.pool import terms_stated


class Chapter(NamedTuple):
    title: str
    view: View


@dataclass(frozen=True)
class Contents:
    """`cover` stands above the report's findings. `limits` are those of the model, which its reader must know."""

    scenario: Scenario
    cover: View
    chapters: Sequence[Chapter]
    limits: Sequence[str]
    made_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def byline(self) -> str:
        return f"TrancheLab {__version__}, {self.made_at.day} {self.made_at:%B %Y, %H:%M} UTC"

    @property
    def results(self) -> list[Chapter]:
        """The chapters without what both files give elsewhere: the opening's tables and the deal's notes."""

        def is_elsewhere(block: object) -> bool:
            if isinstance(block, Table):
                return any(block.title == table.title for table in self.opening_tables)
            return isinstance(block, Prose) and tuple(block.paragraphs) == self.scenario.notes

        return [
            Chapter(title, replace(view, blocks=[block for block in view.blocks if not is_elsewhere(block)]))
            for title, view in self.chapters
        ]

    @property
    def opening_tables(self) -> list[Table]:
        return [block for block in self.cover.blocks if isinstance(block, Table)]

    @property
    def stress_warning(self) -> str:
        words = "; ".join(stresses_in_force(self.scenario))
        return words and (
            f"The deal is under stress: {words}. A shock holds in every result unless it says otherwise, and the state "
            "of the economy in those of the credit cycle."
        )


_ASSET_COLUMNS = {
    "name": Column("Name"),
    "count": Column("Count", COUNT),
    "notional": Column("Notional", MONEY),
    "rating": Column("Rating"),
    "pd": Column("PD", PERCENT),
    "lgd": Column("LGD", PERCENT),
    "rho": Column("Correlation", NUMBER),
    "sector": Column("Sector"),
}
_TERM_COLUMNS = {
    "maturity": Column("Maturity in years", NUMBER),
    "amortisation": Column("Amortisation"),
    "coupon": Column("Coupon", PERCENT),
    "margin": Column("Margin", PERCENT),
    "floor": Column("Floor", PERCENT),
    "price": Column("Price", PERCENT),
    "obligor": Column("Obligor"),
}


def assets_table(title: str, assets: Sequence[Asset], horizon: int) -> Table:
    """A row for each asset as it was given, before any shock."""
    years = range(horizon if any(asset.hazards for asset in assets) else 0)
    columns = _ASSET_COLUMNS | {"pd": Column(f"{horizon}-year PD", PERCENT)}
    columns |= {key: _TERM_COLUMNS[key] for key in terms_stated(assets)}
    rows = [
        [getattr(asset, key) for key in columns] + [asset.hazards and asset.hazards[year] for year in years]
        for asset in assets
    ]
    hazards = [Column(f"Hazard in year {year + 1}", PERCENT) for year in years]
    return without_empty_columns(Table(title, [*columns.values(), *hazards], rows))


def largest_assets_table(title: str, assets: Sequence[Asset], horizon: int, most: int) -> Table:
    if len(assets) <= most:
        return assets_table(title, assets, horizon)
    largest = heapq.nlargest(most, assets, key=lambda asset: asset.count * asset.notional)
    return assets_table(f"{title}: the {most} largest of {len(assets):,} rows; the workbook has all", largest, horizon)


def tranches_table(scenario: Scenario) -> Table:
    spread = Column("Spread" if scenario.has_cash_flow_terms else "Quoted spread", BP)
    columns = [*percent_columns("attach", "detach"), spread, Column("Upfront", PERCENT), Column("Agency rating")]
    columns += [Column(label, PERCENT) for label in ("Fixed coupon", "OC trigger", "IC trigger", "Price")]
    columns += [Column("Deferrable"), Column("Ranks with above")]
    is_priced = any(t.price != 1 for t in scenario.tranches)
    rows = [
        [
            *(t.attach, t.detach, t.spread, t.upfront, t.rating),
            *(t.coupon, t.oc_trigger, t.ic_trigger, t.price if is_priced else None),
            *("Yes" if flag else "" for flag in (t.deferrable, t.pari_passu)),
        ]
        for t in scenario.tranches
    ]
    table = tranche_table(scenario, "Tranches", columns, rows)
    return without_empty_columns(table)


def holdings_table(title: str, holdings: Sequence[Holding]) -> Table:
    columns = [Column("Deal"), Column("Tranche"), Column("Attach", PERCENT), Column("Detach", PERCENT)]
    rows = [(held.deal, held.label, held.attach, held.detach, held.notional) for held in holdings]
    return Table(title, [*columns, Column("Notional held", MONEY)], rows)


def underlying_tables(deals: Sequence[Deal], horizon: int) -> list[Table]:
    """The deals whose tranches are held, however far down: their settings, their holdings and their assets."""
    every = _with_those_below(deals)
    columns = [Column("Deal"), Column("Correlation between sectors ω", NUMBER)]
    columns += [Column(f"Degrees of freedom of {what}", NUMBER) for what in ("the economy", "each name")]
    columns += [Column("Rating scale"), Column("Inherits factors"), Column("Shares names")]
    rows: list[list[Cell]] = [
        [
            *(deal.name, deal.pool.omega, deal.pool.copula.factor_df, deal.pool.copula.idiosyncratic_df),
            *(
                deal.pool.rating_scale.name,
                *("Yes" if on else "No" for on in (deal.inherits_factors, deal.shares_names)),
            ),
        ]
        for deal in every
    ]
    holdings = holdings_table("Tranches that they hold", [held for deal in every for held in deal.pool.holdings])
    assets = assets_table("Their assets", [asset for deal in every for asset in deal.pool.assets], horizon)
    return [
        without_empty_columns(Table("Deals whose tranches are held", columns, rows)),
        _with_owners(holdings, [deal.name for deal in every for _ in deal.pool.holdings]),
        _with_owners(assets, [deal.name for deal in every for _ in deal.pool.assets]),
    ]


def _with_those_below(deals: Sequence[Deal]) -> list[Deal]:
    return [found for deal in deals for found in (deal, *_with_those_below(deal.pool.deals))]


def _with_owners(table: Table, owners: Sequence[str]) -> Table:
    rows = [[owner, *row] for owner, row in zip(owners, table.rows, strict=True)]
    return Table(table.title, [Column("Held by"), *table.columns], rows)
