"""What the notes really receive, once the collateral's cash has gone through the waterfall."""

from dashboard.elements import Page
from dashboard.pages.cashflows._terms import term_controls

PAGE = Page(title="Cash flows", path="/cashflows", controls=term_controls)
