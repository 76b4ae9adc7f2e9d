"""The pool's make-up."""

from collections.abc import Sequence

from dashboard.charts.colours import ACCENT, BAD
from dashboard.charts.traces import axis, bars, category_axis, wrapped
from dashboard.elements import PERCENT, Chart
from engine.analyses.single_period.composition import Bucket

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
    labels = [wrapped(name) for name in names]
    layout = {
        "xaxis": category_axis(label, tickvals=list(range(len(names))), ticktext=labels),
        "yaxis": axis("Share of the pool's total", PERCENT),
        "hovermode": "x unified",
        "bargap": 0.25 if len(shown) > 3 else 0.6,
    }
    caption = f"The largest {MOST_BARS} of {len(buckets)}; the table has them all." if len(buckets) > MOST_BARS else ""
    height = 360 if any("\n" in label for label in labels) else 280  # Long names stand upright.
    return Chart(f"By {split}", data, layout, span=span, height=height, clicks=OPEN_NAMES, caption=caption)
