"""The part that knows Dash: the page's layout, its widgets, and the one callback that keeps it in step."""
