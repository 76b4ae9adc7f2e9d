"""What the views of downgrades share: the year of the review, and the words on how a rating is given then."""

from dashboard.elements import Binding, Choice, Context, Control

REVIEW_NOTE = (
    "At each year's end a tranche is rated afresh, on its loss by the horizon and over the years that are left, by "
    "someone who knows the defaults so far and that year's economy, but nothing later. Agencies move more slowly."
)


def review_year(context: Context) -> Binding:
    return context.option("downgrades.year", 1, among=range(1, context.scenario.horizon))


def year_control(context: Context) -> list[Control]:
    choices = {year: f"Year {year}" for year in range(1, context.scenario.horizon)}
    return [Choice("At the end of", review_year(context), choices)] if choices else []
