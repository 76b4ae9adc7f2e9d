"""Whether holding many tranches spreads their risk."""

from dashboard.elements import Page

PAGE = Page(title="Diversification", path="/diversification")
