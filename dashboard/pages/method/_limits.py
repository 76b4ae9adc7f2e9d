"""What the model leaves out. The report and the workbook repeat it."""

from dashboard.elements import Prose
from engine.core.limits import MAX_FILE_BYTES, MAX_HORIZON, MAX_NAMES, MAX_ROWS, MAX_SECTORS, MAX_TRANCHES

LIMITS = {
    "A general waterfall": "It leaves out day counts, hedges, trading, random interest rates and any one indenture's "
    "wording. Only Overview, Cash flows and Compare run it. Other pages count losses only, from the bottom up.",
    "Correlation is an assumption": "It can't be read from a tape, and senior tranches depend on it most. A Gaussian "
    "copula has thin joint tails; the double t shows how much that matters.",
    "Ratings are implied": "A rating here is the best whose limit the tranche meets on a published scale. It is no "
    "agency's opinion, and the scales come from third-party copies.",
    "The model is a choice": "The single period holds one economy to the horizon. In the cycle it changes every "
    "year, so the same correlation gives thinner tails unless persistence is high.",
    "Recoveries are fixed": "Only the cycle can let them fall with the economy. A fixed LGD understates "
    "the loss in a recession.",
    "Prices are the model's": "Zero-coupon prices charge only for the economy's risk, and nothing for liquidity. "
    "Running spreads take the pool's PDs as risk-neutral. Basel capital is indicative.",
}


def limit_cards() -> list[Prose]:
    accuracy = [
        "Single-period figures are computed, not simulated. Where unequal losses share no unit they are rounded, and a "
        "figure that this could move by more than 1 part in 2,000 shows a bound after ±.",
        "The cycle, an investor's book and some pools of tranches are simulated. Such a figure shows its standard "
        "error after ±. That error is small beside the doubt about the inputs.",
    ]
    sizes = [
        f"A pool can have {MAX_ROWS:,} rows, {MAX_NAMES:,} names and {MAX_SECTORS} sectors.",
        f"A deal can have {MAX_TRANCHES} tranches and a horizon of {MAX_HORIZON} years.",
        f"A file can be {MAX_FILE_BYTES >> 20} MB.",
    ]
    return [
        *(Prose(title, [text], span=4) for title, text in LIMITS.items()),
        Prose("Accuracy", accuracy, span=8, link=("Check it against the papers", "/method?tab=published")),
        Prose("Size", sizes, span=4),
    ]
