"""A click on a chart's bar opens its names on the Assets tab."""

from collections.abc import Sequence

from dashboard.charts.composition import OPEN_NAMES
from dashboard.elements import Click, Context
from dashboard.elements.paged_grid import Filter
from dashboard.pages.collateral._asset_listing import showing
from dashboard.pages.collateral._asset_table import AssetTable, asset_table
from engine.analyses.single_period.composition import SIZE_BANDS, size_band


def open_names(context: Context) -> Click:
    """A bar sends what it is split by, and its label."""

    def opened(bar: Sequence[str]) -> Context:
        if context.scenario.pool.holdings:
            return context.saying("These names are beneath the tranches held, and the Assets tab doesn't list them.")
        (key, label), table = bar, asset_table(context.scenario)
        if key == "rating" and "shocked_rating" in table.fields:
            key = "shocked_rating"  # The charts are drawn under the shock.
        wanted = _band(table, label) if key == "size" else Filter(among=(label,))
        return showing(context, {key: wanted}).going_to("/collateral?tab=assets")

    return Click(OPEN_NAMES, opened)


def _band(table: AssetTable, label: str) -> Filter:
    """A filter includes its upper end and a band doesn't, so it stops short of any name that is just that size."""
    band, sizes = list(SIZE_BANDS).index(label), table.numbers("size")
    low, high = [*SIZE_BANDS.values(), None][band : band + 2]
    bands = size_band(sizes)
    if high and (sizes[bands > band] <= high * (1 + 1e-9)).any():
        high = float(sizes[bands == band].max(initial=low))
    return Filter(low=low, high=high)
