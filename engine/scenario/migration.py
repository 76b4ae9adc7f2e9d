"""How the collateral's ratings move from year to year."""

from typing import Annotated

from pydantic import Field

from engine.core.schema import Flag, Fraction, Schema

_Row = Annotated[tuple[Fraction, ...], Field(min_length=8, max_length=8)]


class Migration(Schema):
    """`matrix` is for one year, from AAA to CCC and to those and default; None is S&P's. `rho` ties it to the economy;
    None takes each name's own. With `haircut`, each path's CCC share sets the haircut in a simulated waterfall.
    """

    matrix: Annotated[tuple[_Row, ...], Field(min_length=7, max_length=7)] | None = None
    rho: Fraction | None = None
    haircut: Flag = False
