"""The baseline, deals and stresses side by side."""

from dashboard.elements import Page

PAGE = Page(title="Compare", path="/compare")
