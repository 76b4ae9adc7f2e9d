"""Where the factor and the pool's cumulative loss may go, year by year."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from engine.analyses._model import InTheCycle
from engine.core.arrays import Floats
from engine.factors.cycle_law import ECONOMY, factor_law
from engine.loss.cycle.measures import loss_quantiles
from engine.loss.cycle.run import Precision, run_of
from engine.scenario import Scenario

_LEVELS = np.array([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99])


class FanResult(InTheCycle):
    """Quantiles with the shape (years, levels). The factor's are exact; the loss is a fraction of the pool."""

    horizon: int
    levels: Floats
    factor: Floats
    loss: Floats
    loss_error: Floats

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"year": year + 1, "level": self.levels[level]}
            | {name: getattr(self, name)[year, level] for name in ("factor", "loss", "loss_error")}
            for year, level in np.ndindex(self.loss.shape)
        ]


def fan(scenario: Scenario, *, precision: Precision = "standard") -> FanResult:
    """Quantiles of the factor and of the pool's cumulative loss, from F₀ and through any pinned years.

    scenario: its pool and `cycle`.
    precision: `quick`, `standard` or `high`, for fewer or more simulated paths.
    Returns: `factor`, in standard deviations, and `loss`, as a fraction of the pool, by year and each of `levels`.

    >>> result = fan(preset("cycle"), precision="quick")
    >>> print(result.factor[:2, result.levels == 0.5].ravel().round(6))  # The median is F₀·αᵗ
    [-0.8  -0.64]
    """
    run = run_of(scenario, precision, 1 / 4).without_tranches()
    law, (loss, loss_error) = factor_law(run), loss_quantiles(run, _LEVELS)
    return FanResult(
        horizon=scenario.horizon,
        levels=_LEVELS.copy(),
        factor=law.mean[0, ECONOMY, :, None] + law.economy_deviation[:, None] * ndtri(_LEVELS),
        loss=loss,
        loss_error=loss_error,
    )
