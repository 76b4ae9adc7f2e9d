"""How the collateral's ratings move from year to year."""

from typing import Annotated

from pydantic import Field, field_validator

from engine.core.schema import Flag, Fraction, Schema
from engine.ratings.transitions import GRADES

_Row = Annotated[tuple[Fraction, ...], Field(min_length=8, max_length=8)]


class Migration(Schema):
    """`matrix` is for one year, from AAA to CCC and to those and default; None is S&P's. `rho` ties it to the economy;
    None takes each name's own. With `haircut`, each path's CCC share sets the haircut in a simulated waterfall.
    """

    matrix: Annotated[tuple[_Row, ...], Field(min_length=7, max_length=7)] | None = None
    rho: Fraction | None = None
    haircut: Flag = False

    @field_validator("matrix")
    @classmethod
    def _rows_lead_somewhere(cls, matrix: tuple[_Row, ...] | None) -> tuple[_Row, ...] | None:
        for grade, row in zip(GRADES, matrix or (), strict=False):
            if not any(row):
                raise ValueError(f"the row of {grade} adds up to 0, so it can't be scaled to 1.")
        return matrix
