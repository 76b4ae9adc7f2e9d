"""Settings of the multi-period credit cycle."""

from typing import Annotated, Literal

from pydantic import Field

from engine.core.limits import MAX_HORIZON, MAX_PATHS
from engine.core.schema import Flag, Fraction, Number, Schema, Whole
from engine.ratings.symbols import Rating
from engine.scenario.macro import Macro

FactorValue = Annotated[Number, Field(ge=-8, le=8)]
ReverseInput = Literal["f0", "held_factor", "pd_multiplier", "lgd_add"]
Precision = Literal["quick", "standard", "high"]
HistoryName = Literal["sp_speculative", "sp_all", "moodys_speculative", "moodys_all", "own"]


class LgdModel(Schema):
    """LGD is `fixed`, or logistic in the default factor (`common`) or in a factor of its own (`separate`)."""

    model: Literal["fixed", "common", "separate"] = "fixed"
    sigma: Annotated[Number, Field(ge=0, le=5)] = 0.35
    weight: Fraction = 0.13
    alpha: Fraction = 0.8
    correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.7
    g0: FactorValue | None = None


class Reverse(Schema):
    """A reverse stress moves `lever` until `measure` reaches `target`, or the tranche falls to `rating`."""

    lever: ReverseInput = "pd_multiplier"
    measure: Literal["hit_probability", "expected_loss", "rating"] = "hit_probability"
    target: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    rating: Rating = "Ba1"


class DefaultHistory(Schema):
    """Yearly default rates to fit the cycle to: an agency's, or the user's `own` `rates` from `first_year` on."""

    name: HistoryName = "sp_speculative"
    first_year: Annotated[Whole, Field(ge=0, le=9999)] = 1000
    rates: Annotated[tuple[Annotated[Number, Field(ge=0, lt=1)], ...], Field(max_length=10_000)] = ()


class Cycle(Schema):
    """The factor is an AR(1) with persistence `alpha`, from `f0` (None: through the cycle). `path` pins years.

    A `macro` scenario takes the place of both.
    """

    alpha: Fraction = 0.8
    f0: FactorValue | None = None
    path: Annotated[tuple[FactorValue, ...], Field(max_length=MAX_HORIZON)] = ()
    normalised: Flag = False
    lgd: LgdModel = LgdModel()
    reverse: Reverse = Reverse()
    history: DefaultHistory = DefaultHistory()
    macro: Macro | None = None

    @property
    def has_foresight(self) -> bool:
        """Whether it says what the coming years bring, which nobody who gives a rating today would know."""
        return bool(self.path or self.macro)

    @property
    def sets_base_rate(self) -> bool:
        return bool(self.macro and self.macro.sets_base_rate)

    @property
    def economy_is_set(self) -> bool:
        return self.has_foresight or self.f0 is not None


class Simulation(Schema):
    """`paths` overrides the number that an analysis would choose for itself.

    `precision` is that of the loss at the horizon under the cycle, and of the dashboard's simulations.
    """

    paths: Annotated[Whole, Field(ge=64, le=MAX_PATHS)] | None = None
    seed: Annotated[Whole, Field(ge=0, lt=2**32)] = 0
    precision: Precision = "quick"
