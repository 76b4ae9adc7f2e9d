"""The portfolio on the page: the scenario's own, or failing that a sample."""

from collections.abc import Callable
from dataclasses import replace

from dashboard.elements import COUNT, Column, Context, View
from dashboard.elements.money import Money
from dashboard.pages._holdings import holding_title
from engine.analyses.held.portfolio import PortfolioResult, portfolio
from engine.core.errors import NotApplicableError
from engine.scenario import Scenario
from engine.scenario.presets import sample_portfolio

CLEARED = "portfolio.cleared"
RATING_COLUMN = Column("Rating, implied for a tranche", help="A bond has the rating that it was given.")


def shows_sample(context: Context) -> bool:
    return context.scenario.portfolio.is_empty and not context.option(CLEARED, False).value


def shown_scenario(context: Context) -> Scenario:
    return context.scenario.with_portfolio(sample_portfolio()) if shows_sample(context) else context.scenario


def sample_warning(context: Context) -> str:
    words = "This is a synthetic sample book: 20 tranches of 10 CLOs that lend to the same borrowers."
    return words if shows_sample(context) else ""


def changed(context: Context, scenario: Scenario) -> Context:
    """The context after an edit. A portfolio that loses its last position stays empty, and is not the sample."""
    return context.with_scenario(scenario).with_options({CLEARED: scenario.portfolio.is_empty or None})


def portfolio_view(draw: Callable[[PortfolioResult, Context], View]) -> Callable[[Context], View]:
    """A panel's view, with the warnings and notes that every tab of the page needs."""

    def view(context: Context) -> View:
        scenario = shown_scenario(context)
        if scenario.portfolio.is_empty:
            raise NotApplicableError("The book is empty. Add a tranche or a bond, or show the sample book.")
        result = portfolio(scenario)
        drawn = draw(result, context)
        notes = list(drawn.notes)
        if drawn.blocks:
            notes.append(f"{COUNT.show(result.book.paths)} paths, importance-sampled; ± is one standard error.")
        if result.disputed_names:
            notes.append(
                f"The deals disagree on the PD, correlation or sector of {COUNT.show(result.disputed_names)} of the "
                "names that they share. Each deal keeps its own terms, so such a name can default in only one of them."
            )
        return replace(drawn, notes=notes, warning=sample_warning(context))

    return view


def book_money(result: PortfolioResult) -> Money:
    """Positions that each have the default notional of 1 are only weights."""
    return Money(result.notional, real=any(position.notional != 1 for position in result.positions))


def titles(result: PortfolioResult) -> list[str]:
    return [holding_title(position.deal, position.name) for position in result.positions]


def largest_first(result: PortfolioResult) -> list[int]:
    """The positions' indices, by their contribution to the expected shortfall."""
    return sorted(range(len(result.positions)), key=lambda index: -result.positions[index].es_contribution)
