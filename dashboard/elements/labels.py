"""What measures and choices are called, wherever they are shown."""

from dashboard.elements.units import PERCENT
from dashboard.elements.view import Column

RATING_MEASURES = {"hit_probability": "Hitting probability", "expected_loss": "Expected loss"}
MODELS = {"single_period": "Single period", "cycle": "Credit cycle"}
LGD_MODELS = {"fixed": "Fixed", "common": "Random, on the default factor", "separate": "Random, on its own factor"}
LOSS_MODELS = {"copula": "The deal's own", "lognormal": "Lognormal"}
TREATMENTS = {"standard": "Standard", "stc": "Simple, transparent, comparable", "resecuritisation": "Re-securitisation"}
ASSET_CLASSES = {
    "corporate": "Corporate",
    "mortgage": "Residential mortgages",
    "revolving": "Revolving retail",
    "other_retail": "Other retail",
}
AT_1_IN_100_COLUMNS = (
    Column("Loss at 1 in 100", PERCENT, "Expected loss given an economy so bad that 1 in 100 is worse."),
    Column("Rated bond at 1 in 100", PERCENT, "The same for a bond with the tranche's rating."),
)

_MEASURES = RATING_MEASURES | {"lgd": "LGD", "attach": "Attach", "detach": "Detach", "size": "Size"}


def percent_columns(*names: str) -> list[Column]:
    """The columns of a tranche's measures, by the names of a result's fields."""
    return [Column(_MEASURES[name], PERCENT) for name in names]


def marginal_var_column(confidence: float) -> Column:
    return Column(f"Marginal VaR {PERCENT.entry(confidence)}", PERCENT, "Expected loss in the economy at this level.")
