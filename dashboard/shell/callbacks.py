"""The Dash wiring: components → `sync.js` → the server → `sync.js` → components."""

from typing import Any

import orjson
from dash import ALL, ClientsideFunction, Dash, Input, Output

from dashboard.shell.layout import REGIONS
from dashboard.shell.owner import current_owner
from dashboard.shell.sync import Request, exchange

_EDITS = {"field": "value", "slider": "value", "switch": "checked", "button": "n_clicks", "grid": "cellValueChanged"}


def add_callbacks(app: Dash) -> None:
    @app.callback(Output("response", "data"), Input("request", "data"), prevent_initial_call=True)
    def sync(request: dict[str, Any]) -> str:
        job = exchange(Request.model_validate(request), current_owner())
        # As one string it is spared Dash's slower encoder, and the browser's deep comparisons.
        return orjson.dumps({"number": request.get("number"), "job": job}).decode()

    regions = [Output(region, "children") for region in REGIONS]
    app.clientside_callback(_script("receive"), regions, Input("response", "data"))
    edits = [Input({"key": ALL, "role": role}, prop) for role, prop in _EDITS.items()]
    app.clientside_callback(_script("collect"), *edits, prevent_initial_call=True)


def _script(name: str) -> ClientsideFunction:
    return ClientsideFunction("tranchelab", name)
