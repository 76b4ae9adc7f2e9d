"""From simulated defaults to the pool's cash."""

import numpy as np

from engine.core.arrays import Floats
from engine.kernels.compiling import kernel


@kernel
def surviving_flows(promised: Floats, missed: Floats, par: Floats, loss: Floats, prepayment: Floats) -> Floats:
    """Defaults, loss, interest, scheduled principal and prepayments, with the shape (paths, trials, periods, 5).

    `promised` has the pool's opening par, closing par and interest by period, and `missed` the part of those that is
    due from names in default, by path and trial. `par` and `loss` are (paths, periods, trials). Every survivor prepays
    the same share, which scales them all.
    """
    paths, periods, trials = par.shape
    flows = np.empty((paths, trials, periods, 5))
    for path in range(paths):
        for trial in range(trials):
            left = 1.0
            for period in range(periods):
                opening = max(promised[period, 0] - missed[path, trial, 3 * period], 0.0)
                closing = max(promised[period, 1] - missed[path, trial, 3 * period + 1], 0.0)
                interest = promised[period, 2] - missed[path, trial, 3 * period + 2]
                flows[path, trial, period, 0] = left * par[path, period, trial]
                flows[path, trial, period, 1] = left * loss[path, period, trial]
                flows[path, trial, period, 2] = left * interest
                flows[path, trial, period, 3] = left * max(opening - closing, 0.0)
                flows[path, trial, period, 4] = left * closing * prepayment[period]
                left *= 1.0 - prepayment[period]
    return flows
