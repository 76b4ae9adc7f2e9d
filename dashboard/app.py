"""The app factory."""

import dash
from flask import Flask

from dashboard.frame.callbacks import add_callbacks
from dashboard.frame.layout import layout
from dashboard.frame.owner import add_owner_cookie
from dashboard.frame.routes import add_routes
from dashboard.resources import assets_folder

_INDEX = """<!DOCTYPE html>
<html lang="en-GB">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer>
<script id="plotly" async src="/vendor/plotly.min.js"></script></body>
</html>"""


def create_app() -> dash.Dash:
    dash._dash_renderer._set_react_version("19.2.4")  # Mantine needs React 19.
    app = dash.Dash(
        "dashboard",
        assets_folder=str(assets_folder()),
        index_string=_INDEX,
        title="TrancheLab",
        update_title=None,
        suppress_callback_exceptions=True,
        enable_mcp=False,
    )
    app.layout = layout()
    add_callbacks(app)
    add_routes(app.server)
    add_owner_cookie(app.server)
    return app


def create_server() -> Flask:
    """The WSGI application."""
    return create_app().server
