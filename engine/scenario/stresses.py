"""Named scenarios, which are kept with the deal and move no result until they are run or applied."""

from typing import Annotated

from pydantic import Field

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Schema, Text
from engine.scenario.cycle import FactorValue
from engine.scenario.shock import Shock

MAX_STRESSES = 20


class NamedStress(Schema):
    """Its `shock`, `f0` and `path` take the place of the deal's `shock`, `cycle.f0` and `cycle.path`."""

    name: Annotated[Text, Field(min_length=1)]
    shock: Shock = Shock()
    f0: FactorValue | None = None
    path: Annotated[tuple[FactorValue, ...], Field(max_length=MAX_HORIZON)] = ()
