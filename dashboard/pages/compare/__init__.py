"""Deals and stresses side by side."""

from dashboard.elements import Page
from dashboard.pages.compare._cases import case_controls

PAGE = Page(title="Compare", path="/compare", controls=case_controls)
