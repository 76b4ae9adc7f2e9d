"""Who carries a loss."""

from dashboard.charts.colours import faded
from dashboard.charts.composition import OPEN_NAMES
from dashboard.charts.traces import axis, bars, names_axis, row_height
from dashboard.elements import PERCENT, Chart
from dashboard.elements.view import Figure
from engine.analyses.diversification.drivers import Ranking

_MOST_BARS = 10


def ranking_chart(split: str, ranking: Ranking, measure: str, colour: str, span: int) -> Chart:
    """Each driver's share of the `measure`, beside its share of the notional."""
    shown = ranking.top[:_MOST_BARS]
    places, names = list(range(len(shown))), [driver.name for driver in shown]
    style: Figure = {"orientation": "h", "customdata": [[split, driver.name] for driver in shown]}
    data = [
        bars([driver.share for driver in shown], places, measure, colour, **style),
        bars([driver.weight for driver in shown], places, "Notional", faded("#8c8c8c", 0.55), **style),
    ]
    layout = {
        "xaxis": axis("Share of the total", PERCENT),
        "yaxis": names_axis(names, autorange="reversed"),
        "hovermode": "y unified",
        "bargap": 0.3,
    }
    height = max(110 + row_height(names, 26) * len(shown), 200)
    return Chart(f"By {split}", data, layout, span=span, height=height, clicks=OPEN_NAMES)
