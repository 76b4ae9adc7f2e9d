"""The pool's own rows, column by column, so that 200,000 of them are sorted and filtered as arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from dashboard.elements import COUNT, MONEY, NUMBER, PERCENT, Field
from dashboard.elements.money import Money, money_of
from engine.collateral.exposures import Exposures, own_exposures
from engine.collateral.notches import nearest_notches, stated_notches
from engine.core.arrays import Floats, Ints
from engine.core.cache import fingerprint
from engine.core.cache.memory import MemoryStore
from engine.core.limits import MAX_MATURITY, MAX_NAMES, MAX_NOTIONAL, MAX_ROWS
from engine.ratings.scales import rating_scale
from engine.scenario import Pool, Scenario, Shock
from engine.scenario.cashflows import LOWEST_RATE, MAX_PRICE
from engine.scenario.pool import Amortisation, terms_stated

IMPLIED = " (implied)"

Way = Literal["set", "add", "multiply"]


@dataclass(frozen=True)
class Labels:
    """A column of text, in which a row has `labels[codes[row]]`. If `ranked`, that is also the order of the labels."""

    codes: Ints
    labels: Sequence[str]
    ranked: bool = False

    @cached_property
    def folded(self) -> list[str]:
        return [label.casefold() for label in self.labels]

    @cached_property
    def ranks(self) -> Ints:
        if self.ranked:
            return self.codes
        return np.argsort(sorted(range(len(self.labels)), key=self.folded.__getitem__))[self.codes]

    def counts(self) -> dict[str, int]:
        """The number of rows with each label that is in use."""
        counts = np.bincount(self.codes)
        return {self.labels[code]: int(counts[code]) for code in np.flatnonzero(counts).tolist()}


class AssetColumn(NamedTuple):
    """Without `values`, it holds the number that each asset has under the column's key."""

    field: Field
    values: Callable[["AssetTable"], Floats | Labels] | None = None
    subtotal: Literal["sum", "amount", "share", "mean"] | None = None
    ways: Sequence[Way] = ()
    """The ways in which it can be changed in many rows at once."""
    listed: bool = False
    """Whether its filter lists its labels."""
    shocks: str = ""
    """The column that this one shows under the shock. It is left out unless the two differ."""
    is_term: bool = False
    """Whether it is left out until some row states it."""


def _shocked(label: str, of: str, values: Callable[["AssetTable"], Floats | Labels], **more: Any) -> AssetColumn:
    field = Field(f"Shocked {label}", editable=False, **more)
    return AssetColumn(field, values, "mean" if field.unit else None, listed=not field.unit, shocks=of)


def _rate(label: str, help: str, values: Callable[["AssetTable"], Floats] | None = None) -> AssetColumn:
    field = Field(label, PERCENT, LOWEST_RATE, 1, optional=True, help=help)
    return AssetColumn(field, values, "mean", ["set", "add"], is_term=True)


# Those that can be edited come first, so that a pasted block runs across them all.
COLUMNS: Mapping[str, AssetColumn] = {
    "name": AssetColumn(Field("Name", optional=True), lambda table: table.names),
    "sector": AssetColumn(
        Field("Sector", optional=True),
        lambda table: Labels(table.base.sector, table.pool.sectors),
        ways=["set"],
        listed=True,
    ),
    "count": AssetColumn(
        Field("Count", COUNT, 1, MAX_NAMES, help="The number of distinct obligors on these terms."),
        lambda table: table.base.count.astype(float),
        "sum",
    ),
    "notional": AssetColumn(
        Field("Notional each", MONEY, 0, MAX_NOTIONAL), lambda table: table.base.notional, "amount", ["set", "multiply"]
    ),
    "rating": AssetColumn(
        Field("Rating", optional=True, help="On the pool's scale. A new rating also sets the PD."),
        lambda table: table.ratings(table.base),
        ways=["set"],
        listed=True,
    ),
    "pd": AssetColumn(
        Field("PD", PERCENT, 0, 1, optional=True, help="To the horizon. Clear it to go by the rating."),
        lambda table: table.base.pd,
        "mean",
        ["set", "multiply"],
    ),
    "lgd": AssetColumn(Field("LGD", PERCENT, 0, 1), None, "mean", ["add", "set", "multiply"]),
    "rho": AssetColumn(Field("Correlation ρ", NUMBER, 0, 1), None, "mean", ["add", "set"]),
    "maturity": AssetColumn(
        Field("Maturity", NUMBER, 0, MAX_MATURITY, optional=True, help="In years. If blank, it is the horizon."),
        None,
        "mean",
        ["set", "add"],
        is_term=True,
    ),
    "amortisation": AssetColumn(
        Field("Amortisation", choices=get_args(Amortisation)),
        lambda table: table.texts("amortisation"),
        ways=["set"],
        listed=True,
        is_term=True,
    ),
    "coupon": _rate("Coupon", "A fixed rate. Without one the row pays its margin over the base rate."),
    "margin": _rate("Margin", "Over the base rate.", lambda table: table.margins),
    "floor": _rate("Floor", "The lowest that the base rate counts for."),
    "price": AssetColumn(
        Field("Price", PERCENT, 0, MAX_PRICE, optional=True, help="Of par."), None, "mean", ["set"], is_term=True
    ),
    "obligor": AssetColumn(
        Field("Obligor", optional=True, help="Rows with the same obligor default together."),
        lambda table: table.texts("obligor"),
        ways=["set"],
        is_term=True,
    ),
    "size": AssetColumn(
        Field("Size", PERCENT, 0, 1, editable=False, help="Each obligor's share of the pool, over all its rows."),
        lambda table: table.base.obligor_notional[table.base.obligors] / table.money.par,
        "share",
    ),
    "shocked_rating": _shocked(
        "rating", "rating", lambda table: table.ratings(table.shocked), help="Implied by the PD under the shock."
    ),
    "shocked_pd": _shocked("PD", "pd", lambda table: table.shocked.pd, unit=PERCENT, low=0, high=1),
    "shocked_lgd": _shocked("LGD", "lgd", lambda table: table.shocked.lgd, unit=PERCENT, low=0, high=1),
    "shocked_rho": _shocked("ρ", "rho", lambda table: table.shocked.rho, unit=NUMBER, low=0, high=1),
}


class AssetTable:
    """Each column is worked out when it is first read. Rows are known by their places in `pool.assets`."""

    def __init__(self, scenario: Scenario) -> None:
        self.pool: Pool = scenario.pool
        self.horizon = scenario.horizon
        self.money: Money = money_of(scenario)
        self.base: Exposures = own_exposures(self.pool, self.horizon, Shock())
        self.shocked: Exposures = own_exposures(self.pool, self.horizon, scenario.shock)
        self._values: dict[str, Floats | Labels] = {}
        self._orders: dict[tuple[str, bool], Ints] = {}

    def __len__(self) -> int:
        return len(self.pool.assets)

    def __getitem__(self, key: str) -> Floats | Labels:
        if key not in self._values:
            read = COLUMNS[key].values
            own = (getattr(asset, key) for asset in self.pool.assets)
            self._values[key] = read(self) if read else np.array(list(own), dtype=float)
        return self._values[key]

    def numbers(self, key: str) -> Floats:
        """What a column is sorted by."""
        values = self[key]
        return values.ranks.astype(float) if isinstance(values, Labels) else values

    def labels(self, key: str) -> Labels:
        values = self[key]
        assert isinstance(values, Labels)
        return values

    def order(self, key: str, descending: bool) -> Ints:
        """Equal rows stay as they were entered."""
        if (key, descending) not in self._orders:
            self._orders[key, descending] = np.argsort(self.numbers(key) * (-1 if descending else 1), kind="stable")
        return self._orders[key, descending]

    @cached_property
    def fields(self) -> dict[str, Field]:
        """The columns that this deal shows."""
        terms = terms_stated(self.pool.assets)
        fields = {
            key: column.field
            for key, column in COLUMNS.items()
            if key in terms or not column.is_term
            if not column.shocks or not np.array_equal(self.numbers(key), self.numbers(column.shocks))
        }
        return fields | {"pd": fields["pd"]._replace(label=f"{self.horizon}-year PD")}

    def texts(self, key: str) -> Labels:
        codes: dict[str, int] = {}
        found = [codes.setdefault(getattr(asset, key) or "", len(codes)) for asset in self.pool.assets]
        return Labels(np.array(found), list(codes))

    @property
    def margins(self) -> Floats:
        """A row with a coupon has none."""
        return np.array([asset.margin if asset.coupon is None else np.nan for asset in self.pool.assets])

    @cached_property
    def names(self) -> Labels:
        """A row without a name goes by its number, as it does among the drivers of a loss."""
        names = [asset.name or f"Row {row + 1}" for row, asset in enumerate(self.pool.assets)]
        return Labels(np.arange(len(names)), names)

    @cached_property
    def identity(self) -> str:
        """The same for as long as every row keeps its place and its name."""
        return fingerprint("\n".join(self.names.labels))[:16]

    @cached_property
    def _stated(self) -> Ints:
        return stated_notches(self.pool.assets)

    def ratings(self, exposures: Exposures) -> Labels:
        scale = rating_scale(self.pool.rating_scale)
        return Labels(nearest_notches(scale, self._stated, exposures, self.base), scale.symbols, ranked=True)

    def cells(self, row: int) -> dict[str, Any]:
        cells: dict[str, Any] = {}
        for key, field in self.fields.items():
            values = self[key]
            if isinstance(values, Labels):
                cells[key] = values.labels[values.codes[row]]
            elif np.isnan(value := float(values[row])):
                cells[key] = None
            elif field.unit and not (field.editable or COLUMNS[key].shocks):
                cells[key] = field.unit.show(value)
            else:  # A rate may be a tape's weighted mean, with endless digits.
                cells[key] = value if field.unit and field.unit.large else float(f"{value:.6g}")
        asset = self.pool.assets[row]
        rating = cells["rating"] + ("" if asset.rating else IMPLIED)
        return cells | {"name": asset.name, "sector": asset.sector, "rating": rating}

    def share(self, rows: Ints) -> float:
        """Of the pool's notional."""
        return float(self.base.count[rows] @ self.base.notional[rows]) / self.money.par

    def subtotal(self, rows: Ints) -> dict[str, str]:
        """Means are weighted by notional."""
        amounts, share, cells = self.base.count[rows] * self.base.notional[rows], self.share(rows), {}
        for key, field in self.fields.items():
            match COLUMNS[key].subtotal, field.unit:
                case "sum", unit if unit:
                    cells[key] = unit.show(float(self.numbers(key)[rows].sum()))
                case "amount", _:
                    cells[key] = f"{self.money.show(share)} in all"
                case "share", _:
                    cells[key] = PERCENT.show(share)
                case "mean", unit if unit:
                    values = self.numbers(key)[rows]
                    weights = amounts * ~np.isnan(values)
                    cells[key] = unit.show(weights @ np.nan_to_num(values) / weights.sum() if weights.any() else None)
        return cells


_recent: MemoryStore[AssetTable] = MemoryStore(capacity=3 * MAX_ROWS)


def asset_table(scenario: Scenario) -> AssetTable:
    """For a pool that has assets of its own."""
    key = fingerprint(scenario.pool, scenario.horizon, scenario.shock)
    if (table := _recent.get(key)) is None:
        table = AssetTable(scenario)
        _recent.set(key, table, size=len(table) + 1000)
    return table
