"""When the pool is repaid."""

import numpy as np

from dashboard.charts.colours import ACCENT, BAD, GOOD
from dashboard.charts.traces import axis, bars, line, rule
from dashboard.elements import PERCENT, Chart
from engine.collateral.run_off import RunOff

_SHARE = "Share of today's par"


def ladder_chart(run_off: RunOff) -> Chart:
    """Principal is drawn apart from the final maturities only where amortisation makes them differ."""
    year = np.arange(1, len(run_off.maturing) + 1)
    data = [bars(year, run_off.maturing, "Par by final maturity", ACCENT)]
    if not np.allclose(run_off.maturing, run_off.principal_due):
        data.append(bars(year, run_off.principal_due, "Principal due", GOOD))
    ticks = {"dtick": 1} if len(year) <= 15 else {}
    layout = {"xaxis": axis("Year") | ticks, "yaxis": axis(_SHARE, PERCENT), "hovermode": "x unified"}
    return Chart("Maturity ladder", data, layout, span=6, height=280)


def run_off_chart(run_off: RunOff, horizon: int) -> Chart:
    time, known = run_off.time, ~np.isnan(run_off.performing)
    data = [
        line(time, run_off.scheduled, "Scheduled", ACCENT),
        line(time[known], run_off.performing[known], "After expected defaults", BAD, dash="dash"),
    ]
    layout = {
        "xaxis": axis("Years from now"),
        "yaxis": axis(_SHARE, PERCENT, range=[0, 1.03]),
        "hovermode": "x unified",
        "shapes": [] if known.all() else [rule(x=horizon, label="Horizon")],
    }
    caption = "Without prepayment or reinvestment." + ("" if known.all() else " Defaults are known up to the horizon.")
    return Chart("Run-off", data, layout, span=6, height=280, caption=caption)
