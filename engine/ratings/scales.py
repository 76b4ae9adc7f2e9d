"""Rating scales: what each rating means as a PD or an expected loss, at any horizon."""

from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from engine.core.arrays import Floats, Ints
from engine.core.limits import MAX_HORIZON
from engine.core.records import Record
from engine.core.schema import Fraction, Schema
from engine.ratings.symbols import DEFAULTED_NOTCH, MOODYS_SYMBOLS, SP_SYMBOLS, Rating, notch_of
from engine.ratings.tables import agency_table

Measure = Literal["expected_loss", "hit_probability"]
Figure = TypeVar("Figure")

IDEALISED_LGD = 0.55
"""Moody's idealised expected losses are this share of its idealised PDs."""

_SMALLEST_PD = 1e-7  # Stands in for an observed rate of 0, which has no logarithm.
_AT_LIMIT = 1 + 1e-9  # A figure that misses a limit only by rounding meets it.


def by_measure(measure: Measure, hit: Figure, loss: Figure) -> Figure:
    """Whichever of the two a rating by `measure` rests on."""
    return loss if measure == "expected_loss" else hit


class Grade(Schema):
    """One row of the user's own scale: cumulative PDs for years 1, 2, ..."""

    rating: Rating
    pd: Annotated[tuple[Fraction, ...], Field(min_length=1, max_length=MAX_HORIZON)]

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(later < earlier for earlier, later in pairwise(self.pd)):
            raise ValueError(f"the cumulative PD of {self.rating} falls from one year to the next.")
        return self


class ScaleChoice(Schema):
    """Moody's idealised rates, S&P's observed ones, or the user's own `grades`. A bare name stands for the object."""

    name: Literal["moodys", "sp", "own"] = "moodys"
    grades: Annotated[tuple[Grade, ...], Field(max_length=len(MOODYS_SYMBOLS))] = ()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.name == "own" and not self.grades:
            raise ValueError("your own scale needs grades.")
        ranked = sorted(self.grades, key=lambda grade: notch_of(grade.rating))
        for better, worse in pairwise(ranked):
            if notch_of(better.rating) == notch_of(worse.rating):
                raise ValueError(f"{better.rating} and {worse.rating} are the same rating.")
            if any(high > low for high, low in zip(better.pd, worse.pd, strict=False)):
                raise ValueError(f"{better.rating} has a higher PD than the worse rating {worse.rating}.")
        return self


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


Scale = Annotated[ScaleChoice, BeforeValidator(_named)]


class RatingScale(Record):
    title: str
    symbols: tuple[str, ...]
    awarded: tuple[int, ...]
    """The notches that a tranche can be given, best first."""
    cumulative_pd: Floats
    """Shape (notches, MAX_HORIZON)."""

    def pd(self, rating: str, horizon: float) -> float:
        """Between whole years it runs in a straight line."""
        curve = self.cumulative_pd[notch_of(rating)]
        return float(np.interp(horizon, np.arange(len(curve) + 1), np.append(0, curve)))

    def limit(self, rating: str, measure: Measure, horizon: float) -> float:
        """The largest expected loss or hitting probability that earns `rating`."""
        return self.pd(rating, horizon) * by_measure(measure, hit=1.0, loss=IDEALISED_LGD)

    def implied(self, value: float, measure: Measure, horizon: float) -> str:
        """The best rating whose limit `value` meets; C if it meets none."""
        ratings = (self.symbols[notch] for notch in self.awarded)
        return next((r for r in ratings if value <= self.limit(r, measure, horizon) * _AT_LIMIT), self.symbols[-1])

    def notches(self, values: Floats, measure: Measure, horizon: int) -> Ints:
        """Of the `implied` ratings of many values, with none below Ca."""
        awarded = [notch for notch in self.awarded if notch < DEFAULTED_NOTCH]
        limits = self.cumulative_pd[awarded, horizon - 1] * by_measure(measure, 1.0, IDEALISED_LGD) * _AT_LIMIT
        return np.array([*awarded, DEFAULTED_NOTCH])[np.searchsorted(np.maximum.accumulate(limits), values)]


@cache
def _moodys() -> RatingScale:
    rows = {notch_of(r): np.array(row) / 100 for r, row in agency_table("moodys_idealised_pd_pct").items()}
    table = np.ones((len(MOODYS_SYMBOLS), MAX_HORIZON))
    table[:DEFAULTED_NOTCH] = [extend_cumulative_pd(rows[notch], MAX_HORIZON) for notch in range(DEFAULTED_NOTCH)]
    every_notch = tuple(range(DEFAULTED_NOTCH + 1))
    return RatingScale(title="Moody's idealised", symbols=MOODYS_SYMBOLS, awarded=every_notch, cumulative_pd=table)


@cache
def _sp() -> RatingScale:
    table = agency_table("sp_cumulative_default_pct_1981_2024")
    rows = {notch_of(label): np.array(row) / 100 for label, row in table.items() if label.isupper()}
    return RatingScale(title="S&P observed", symbols=SP_SYMBOLS, awarded=_moodys().awarded, cumulative_pd=_filled(rows))


def rating_scale(choice: ScaleChoice) -> RatingScale:
    if choice.name != "own":
        return _moodys() if choice.name == "moodys" else _sp()
    labels = {notch_of(grade.rating): grade.rating for grade in choice.grades}
    family = MOODYS_SYMBOLS if all(label in MOODYS_SYMBOLS for label in labels.values()) else SP_SYMBOLS
    rows = {notch_of(grade.rating): np.array(grade.pd) for grade in choice.grades}
    return RatingScale(title="Your own", symbols=family, awarded=tuple(sorted(rows)), cumulative_pd=_filled(rows))


def _filled(rows: dict[int, Floats]) -> Floats:
    """A full table from some of its rows.

    Notches between two rows are interpolated geometrically, and those above the best keep Moody's proportions. Where
    observed rates put a better rating above a worse one, it takes the worse one's rate.
    """
    curves = {notch: np.maximum(extend_cumulative_pd(row, MAX_HORIZON), _SMALLEST_PD) for notch, row in rows.items()}
    best, moodys = min(curves), _moodys().cumulative_pd
    curves |= {notch: np.maximum.accumulate(curves[best] * moodys[notch] / moodys[best]) for notch in range(best)}
    curves = dict.fromkeys(range(DEFAULTED_NOTCH, len(MOODYS_SYMBOLS)), moodys[-1]) | curves
    known = sorted(curves)
    logs = np.log([curves[notch] for notch in known])
    table = np.exp([np.interp(np.arange(len(MOODYS_SYMBOLS)), known, year) for year in logs.T]).T
    return np.minimum.accumulate(table[::-1])[::-1]


def extend_cumulative_pd(curve: Floats, years: int) -> Floats:
    """`curve` cut or continued to `years`, at its last year's hazard."""
    survival = np.concatenate([[1.0], 1 - curve])
    yearly = survival[-1] / survival[-2] if survival[-2] > 0 else 0.0
    return np.concatenate([curve, 1 - survival[-1] * yearly ** np.arange(1, years - len(curve) + 1)])[:years]


def rating_factors() -> Floats:
    """Moody's rating factor of each notch."""
    factors = agency_table("moodys_rating_factors")
    return np.array([factors.get(symbol, factors["Ca"])[0] for symbol in MOODYS_SYMBOLS])
