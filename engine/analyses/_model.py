"""For the analyses that have only one model, whichever the deal has chosen."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from engine.core.records import Result
from engine.scenario import Scenario

Options = ParamSpec("Options")
Found = TypeVar("Found")


class InSinglePeriod(Result):
    model: str = "single_period"


class InTheCycle(Result):
    model: str = "cycle"


def in_single_period(
    analysis: Callable[Concatenate[Scenario, Options], Found],
) -> Callable[Concatenate[Scenario, Options], Found]:
    """It is given the deal in the single period, so that none of its steps follows the cycle."""

    @wraps(analysis)
    def forced(scenario: Scenario, *args: Options.args, **options: Options.kwargs) -> Found:
        return analysis(scenario.in_model("single_period"), *args, **options)

    return forced
