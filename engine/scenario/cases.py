"""The seven cases of Donhauser, Hamerle and Plank, “Dynamic Risk of CDOs”, table 2, and their printed figures."""

import csv
from importlib.resources import files
from typing import NamedTuple

from engine.core.errors import InputError
from engine.scenario.cycle import LgdModel
from engine.scenario.scenario import Scenario


class CycleCase(NamedTuple):
    title: str
    lgd: LgdModel = LgdModel()
    alpha: float = 0.8
    through_the_cycle: bool = False
    lgd_add: float = 0.0


CASES = {
    1: CycleCase("Fixed LGD"),
    2: CycleCase("Through the cycle", through_the_cycle=True),
    3: CycleCase("No persistence", alpha=0.0, through_the_cycle=True),
    4: CycleCase("LGD on the default factor", LgdModel(model="common")),
    5: CycleCase("LGD on a correlated factor", LgdModel(model="separate", correlation=0.7)),
    6: CycleCase("LGD on an independent factor", LgdModel(model="separate", correlation=0.0)),
    7: CycleCase("Case 4 with LGD 10 points up", LgdModel(model="common"), lgd_add=0.1),
}
BAD_START = -1.0


def with_case(scenario: Scenario, number: int) -> Scenario:
    """The deal under a case's cycle, LGD model and LGD add-on. It keeps its F₀; if it has none, it starts badly."""
    if number not in CASES:
        raise InputError(f"The cases are numbered 1 to {len(CASES)}, not {number}.")
    case, start = CASES[number], BAD_START if scenario.cycle.f0 is None else scenario.cycle.f0
    cycle = scenario.cycle.replace(
        alpha=case.alpha,
        f0=None if case.through_the_cycle else start,
        path=(),
        macro=None,
        normalised=False,
        lgd=case.lgd,
    )
    return scenario.with_values({"cycle": cycle, "shock.lgd_add": case.lgd_add})


class Published(NamedTuple):
    """One figure of the paper. `measure` is a key of the `cycle` analysis, on the preset `cycle`."""

    table: int
    case: int
    f0: float | None
    lgd_add: float
    attach: float
    detach: float
    year: int
    measure: str
    value: float

    def scenario(self, deal: Scenario) -> Scenario:
        """`deal` as the paper ran it for this figure, with this one tranche."""
        tranches = [{"attach": self.attach, "detach": self.detach}]
        changes = {"cycle.f0": self.f0, "shock.lgd_add": self.lgd_add, "tranches": tranches}
        return with_case(deal, self.case).with_values(changes)


def published_figures() -> list[Published]:
    """Tables 3 to 7. They were simulated, so expect them to be about 1% off, and more where hits are rare."""
    lines = (files("engine.scenario") / "dynamic_risk_published.csv").read_text("utf-8").splitlines()
    return [
        Published(
            int(table),
            int(case),
            float(f0) if f0 else None,
            float(add),
            float(low),
            float(high),
            int(year),
            measure,
            float(value),
        )
        for table, case, f0, add, low, high, year, measure, value in csv.reader(lines[1:])
    ]
