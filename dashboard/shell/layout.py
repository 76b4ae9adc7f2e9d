"""The fixed parts of the page. Scripts in `assets/` fill the strip, the tabs, the status line and the results."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dashboard.limits import MAX_REQUEST_BYTES
from dashboard.shell.loading import load_pages
from engine.core.limits import MAX_FILE_BYTES

_THEME: Any = {"primaryColor": "blue", "primaryShade": 8, "fontFamily": "var(--font)", "defaultRadius": "sm"}
_HEADLINES = {
    "EL profile": "/tranching?tab=el_profile",
    "Hazard rate": "/stress?tab=hazard_rate",
    "Bond-tranche ratio": "/diversification?tab=ratio",
}


def layout() -> Any:
    load_pages()
    from dashboard.pages import pages

    links = [html.A(page.title, href=page.path) for page in pages().values()]
    bar = [
        html.A("TrancheLab", href="/", className="brand"),
        html.Div(id="header"),
        html.Div([_tool("undo", "Undo"), _tool("redo", "Redo"), _tool("theme", "Switch theme")], className="tools"),
    ]
    view = [
        html.P(className="warning"),
        html.P(className="finding"),
        html.Div(className="stats"),
        html.Div(className="blocks", id="blocks"),
        html.Ul(className="notes"),
    ]
    results = [
        html.H1(id="title", className="visually-hidden"),
        html.Nav(id="tabs", **_attributes({"aria-label": "Tabs"})),
        html.Div(id="status", role="status"),
        html.Div([html.Div(view, id="view"), html.Div(id="editors")], id="work"),
    ]
    headlines = [html.A(title, href=address) for title, address in _HEADLINES.items()]
    menu = [
        html.Nav(links, id="pages", **_attributes({"aria-label": "Pages"})),
        html.Nav(headlines, id="headlines", **_attributes({"aria-label": "Headline charts"})),
    ]
    strip = html.Section(
        [html.Div(id="focus"), html.Div(id="change", role="status")],
        id="strip",
        **_attributes({"aria-label": "Against the baseline"}),
    )
    page = [
        html.Header([html.Div(bar, className="bar"), html.Div(menu, className="menu"), strip]),
        html.Div(
            [html.Aside(id="sidebar", **_attributes({"aria-label": "Controls"})), html.Main(results)], className="body"
        ),
        html.Div(id="notice", role="status"),
        html.Div(dcc.Graph(), hidden=True),  # Its script then loads while the server works on the first view.
    ]
    limits = _attributes({"data-max-file": MAX_FILE_BYTES, "data-max-request": MAX_REQUEST_BYTES})
    return dmc.MantineProvider(html.Div(page, id="app", **limits), theme=_THEME)


def _tool(name: str, label: str) -> Any:
    return html.Button(id=name, title=label, className=f"icon {name}", **_attributes({"aria-label": label}))


def _attributes(attributes: dict[str, Any]) -> dict[str, Any]:
    """Dash takes `aria-*` and `data-*` as keywords, which its type hints don't list."""
    return attributes
