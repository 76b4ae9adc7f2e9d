"""What happens to the names, tranches and pools of a graph of deals along a path of the cycle."""

import numpy as np

from engine.core.arrays import Floats, Ints
from engine.factors.cycle_law import factor_law
from engine.factors.cycle_paths import paths_of
from engine.loss.cycle.lines import Lines
from engine.loss.cycle.run import Run
from engine.loss.look_through.outcomes import GraphModel

_CELLS_AT_ONCE = 2**20
_YEAR_COST = 0.5  # Of a name's year, in names of a single period.


class CycleGraphModel(GraphModel):
    """A path's `factors` are the normals behind the cycle's law, the most important first."""

    def __init__(self, run: Run) -> None:
        self._lines, self._law = Lines(run), factor_law(run)
        super().__init__(self._lines.graph)
        count = len(self._lines.node)
        self._simulator = self._lines.simulator(np.arange(count), trials=1)
        self.factor_count = max(len(self._law.order), 1)
        self.cost = int(_YEAR_COST * run.years * (run.exposures.count.clip(max=50).sum() + self.factor_count + 100))
        self.paths_at_once = max(_CELLS_AT_ONCE // (run.years * count + self.factor_count), 1)

    def line_losses(self, factors: Floats, keys: Ints) -> Floats:
        normals = np.empty((len(self._law.order), len(keys)))
        normals[self._law.order] = factors[: len(normals)]
        paths, simulate = paths_of(self._law, normals, keys), self._simulator.losses
        found = [simulate(pd, keys[chunk], paths.recovery[chunk]).sum(axis=1) for chunk, pd in self._lines.pds(paths)]
        return np.concatenate(found).reshape(len(keys), -1)
