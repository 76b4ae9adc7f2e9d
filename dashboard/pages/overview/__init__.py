"""The first page: the deal at a glance, and a guided tour."""

from dashboard.elements import Page

PAGE = Page(title="Overview", path="/")
