"""How the figures are made, and how far to trust them."""

from dashboard.elements import Page

PAGE = Page(title="Method", path="/method")
