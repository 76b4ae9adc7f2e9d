"""The app factory."""

import mimetypes
from typing import Any

import dash
import dash_ag_grid  # noqa: F401 (Dash lists the scripts of the libraries that are imported when it writes the HTML.)
from flask import Flask

from dashboard.jobs import team
from dashboard.resources import assets_folder
from dashboard.server.guards import add_guards
from dashboard.server.settings import Settings
from dashboard.shell.callbacks import add_callbacks
from dashboard.shell.layout import layout
from dashboard.shell.loading import load_pages
from dashboard.shell.owner import add_owner_cookie
from dashboard.shell.routes import add_routes

_INDEX = """<!DOCTYPE html>
<html lang="en-GB">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""

# Python takes these from Windows's registry, where programs change them, and a browser runs nothing of the wrong type.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class _App(dash.Dash):
    def get_layout(self) -> Any:
        """The layout names the pages. Given a function for it, Dash would wait for them before it served anything."""
        return layout()


def create_app(settings: Settings | None = None) -> dash.Dash:
    """Without `settings`, they are read from the environment. The pages are imported when a request needs them."""
    team.capacity()  # A wrong Redis URL stops the start, and a Redis that turns us away is logged at once.
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)
    # Mantine needs React 19. Dash's only other switch, REACT_VERSION, is read on import and prints to standard output.
    dash._dash_renderer._set_react_version("19.2.4")
    app = _App(
        "dashboard",
        assets_folder=str(assets_folder()),
        external_scripts=["/vendor/plotly.min.js"],  # dcc.Graph would fetch it late, and give up after 30 s.
        index_string=_INDEX,
        title="TrancheLab",
        update_title=None,
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
    )
    app.layout = dash.html.Div()
    add_callbacks(app)
    add_routes(app.server)
    add_owner_cookie(app.server, is_personal=bool(settings and settings.personal))
    add_guards(app.server, settings or Settings.from_environment(), app.csp_hashes())
    return app


def create_server(settings: Settings | None = None) -> Flask:
    """The WSGI application, with the pages imported."""
    server = create_app(settings).server
    load_pages()
    return server
