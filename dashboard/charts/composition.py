"""The pool's make-up."""

from collections.abc import Sequence

from dashboard.charts.colours import ACCENT, BAD
from dashboard.charts.traces import axis, bars, category_axis
from dashboard.elements import PERCENT, Chart
from engine.analyses.single_period.composition import Bucket
from engine.core.text import shortened

MOST_BARS = 25
OPEN_NAMES = "assets.open"
"""The key of the `Click` that opens a bar's names."""


def bucket_chart(split: str, buckets: Sequence[Bucket], label: str, span: int) -> Chart:
    """Each bucket's share of the notional, beside its share of the expected loss."""
    shown = buckets[:MOST_BARS]
    names, total_loss = [bucket.name for bucket in shown], sum(bucket.expected_loss for bucket in buckets) or 1.0
    sent = [[split, name] for name in names]
    data = [
        bars(names, [bucket.weight for bucket in shown], "Notional", ACCENT, customdata=sent),
        bars(names, [bucket.expected_loss / total_loss for bucket in shown], "Expected loss", BAD, customdata=sent),
    ]
    short = [shortened(name, 22) for name in names]
    layout = {
        "xaxis": category_axis(label, tickvals=list(range(len(names))), ticktext=short),
        "yaxis": axis("Share of the pool's total", PERCENT),
        "hovermode": "x unified",
        "bargap": 0.25 if len(shown) > 3 else 0.6,
    }
    caption = f"The largest {MOST_BARS} of {len(buckets)}; the table has them all." if len(buckets) > MOST_BARS else ""
    return Chart(f"By {split}", data, layout, span=span, height=280, clicks=OPEN_NAMES, caption=caption)
