"""An investor's portfolio: how diversified it is, and what drives its tail."""

from dashboard.elements import COUNT, MONEY, Button, Choice, Context, Control, Hint, Number, Page, Row, Section, Text
from dashboard.elements.shared import confidence_control, horizon_control
from dashboard.pages._holdings import SMALLEST_NOTIONAL, tranche_adder
from dashboard.pages.portfolio._shown import CLEARED, changed, shown_scenario, shows_sample
from engine.core.limits import MAX_NOTIONAL
from engine.loss.look_through.simulation import FEWEST_PATHS, MOST_PATHS
from engine.ratings.scales import rating_scale
from engine.ratings.symbols import DEFAULTED_NOTCH
from engine.scenario import Portfolio, Scenario, Tranche
from engine.scenario.holdings import add_bond, add_position, known_issuer

_USUAL_NOTIONAL = 5_000_000.0


def controls(context: Context) -> list[Control]:
    def add(source: Scenario, tranche: Tranche, notional: float) -> Context:
        added = add_position(context.scenario, source, tranche, notional)
        return changed(context, added).saying(f"Added {tranche.label} of {added.portfolio.positions[-1].deal}.")

    paths = Number(
        "Simulated paths",
        context.at("simulation.paths"),
        COUNT,
        FEWEST_PATHS,
        MOST_PATHS,
        blank="Automatic",
        help="Four times as many halve the errors. The credit cycle uses this setting too.",
    )
    return [
        *_whole_portfolio(context),
        Section("Add a tranche", tranche_adder(context, "portfolio", context.deal_choices(), _USUAL_NOTIONAL, add)),
        Section("Add a bond", _bond_adder(context), folded=True),
        Section("Horizon and paths", [confidence_control(context), horizon_control(context), paths], folded=True),
    ]


def _whole_portfolio(context: Context) -> list[Control]:
    scenario = context.scenario
    clear = Button("Clear the book", "portfolio.clear", lambda: changed(context, scenario.with_portfolio(Portfolio())))
    if shows_sample(context):
        adopt = Button("Keep this book", "portfolio.adopt", lambda: changed(context, shown_scenario(context)))
        return [Row([adopt, clear]), Hint("Adding a position starts a book of your own.", "portfolio.hint")]
    if scenario.portfolio.is_empty:
        return [Button("Show the sample book", "portfolio.sample", lambda: context.with_options({CLEARED: None}))]
    return [clear]


def _bond_adder(context: Context) -> list[Control]:
    scenario = context.scenario
    ratings = rating_scale(scenario.pool.rating_scale).symbols[:DEFAULTED_NOTCH]
    name = context.option("portfolio.issuer", "")
    rating = context.option("portfolio.rating", ratings[8], among=ratings)
    notional = context.option("portfolio.bond_notional", _USUAL_NOTIONAL)

    def add() -> Context:
        issuer = known_issuer(scenario.portfolio, name.value)
        notice = f"Added a bond of {issuer.name}, on the terms that the book has for it." if issuer else "Added a bond."
        return changed(context, add_bond(scenario, name.value.strip(), rating.value, notional.value)).saying(notice)

    return [
        Text("Issuer", name, help="A name that is also in one of the deals defaults together with it."),
        Choice("Bond rating", rating, {symbol: symbol for symbol in ratings}),
        Number("Bond notional", notional, MONEY, SMALLEST_NOTIONAL, MAX_NOTIONAL),
        Button("Add the bond", "portfolio.add_bond", add),
    ]


PAGE = Page(title="Portfolio", path="/portfolio", controls=controls)
