"""How a whole pool is due to be repaid."""

import numpy as np

from engine.collateral.exposures import Exposures
from engine.collateral.schedule import Schedule
from engine.core.arrays import Floats
from engine.core.records import Record
from engine.core.threads import chunks

_MOST_DATES = 60  # A pool with more payment dates is followed by the quarter, or else by the year.


class RunOff(Record):
    """Fractions of today's par. The first three are lists over `time`, in years, and the others are by year."""

    time: Floats
    scheduled: Floats
    performing: Floats
    """What is neither repaid nor expected to be in default. It is undefined past the horizon, where the PDs end."""
    maturing: Floats
    """Par whose last payment falls in the year."""
    principal_due: Floats


def run_off(exposures: Exposures, schedule: Schedule) -> RunOff:
    """Up to the end of the year in which the last asset matures."""
    weight, frequency = exposures.weight, schedule.frequency
    final_year = np.where(weight > 0, (schedule.last - 1) // frequency, 0)
    years = int(final_year.max()) + 1
    yearly = next((dates for dates in (frequency, min(frequency, 4)) if years * dates <= _MOST_DATES), 1)
    periods = np.arange(0, years * frequency + 1, frequency // yearly)
    time = periods / frequency
    covered = time[time <= exposures.years]
    scheduled, performing = np.zeros(len(time)), np.where(time <= exposures.years, 0.0, np.nan)
    for rows in chunks(len(weight), 2048):
        balance = schedule.take(rows).balance_after(periods)
        scheduled += weight[rows] @ balance
        surviving = 1 - exposures.pd_at(covered[None], rows)
        performing[: len(covered)] += weight[rows] @ (balance[:, : len(covered)] * surviving)
    return RunOff(
        time=time,
        scheduled=scheduled,
        performing=performing,
        maturing=np.bincount(final_year, weight).astype(float),
        principal_due=np.maximum(-np.diff(scheduled[::yearly]), 0.0),
    )
