"""Named scenarios, which are kept with the deal and move no result until they are run or applied."""

from typing import Annotated

from pydantic import Field

from engine.core.limits import MAX_HORIZON
from engine.core.schema import Schema, Text
from engine.scenario.cycle import FactorValue
from engine.scenario.macro import Macro
from engine.scenario.shock import Shock

MAX_STRESSES = 20


class NamedStress(Schema):
    """Its `shock` takes the place of the deal's, and its `f0`, `path` and `macro` that of those under `cycle`."""

    name: Annotated[Text, Field(min_length=1)]
    shock: Shock = Shock()
    f0: FactorValue | None = None
    path: Annotated[tuple[FactorValue, ...], Field(max_length=MAX_HORIZON)] = ()
    macro: Macro | None = None
