"""Take the deal through the credit cycle, shock it, and ask what would break it."""

from dashboard.elements import Page
from dashboard.pages._cycle_controls import cycle_controls

PAGE = Page(title="Stress", path="/stress", controls=cycle_controls)
