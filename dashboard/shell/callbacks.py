"""The Dash callbacks, which run in the browser: one starts the page, and one queues each edit for `sync.js`."""

from dash import ALL, ClientsideFunction, Dash, Input

_EDITS = {
    "field": "value",
    "slider": "value",
    "switch": "checked",
    "button": "n_clicks",
    "grid": "cellValueChanged",
    "chart": "clickData",
}


def add_callbacks(app: Dash) -> None:
    app.clientside_callback(ClientsideFunction("tranchelab", "start"), Input("app", "id"))
    edits = [Input({"key": ALL, "role": role}, prop) for role, prop in _EDITS.items()]
    app.clientside_callback(ClientsideFunction("tranchelab", "collect"), *edits, prevent_initial_call=True)
