"""Turns away calls that the page would never make. Dash would answer them with a traceback in the log and a 500."""

from typing import Any, Literal

import orjson
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, request
from flask.json.provider import DefaultJSONProvider
from pydantic import BaseModel, ValidationError

from dashboard.limits import MAX_REQUEST_BYTES
from dashboard.server.guards import refusal
from dashboard.shell.sync import Request

_ENVELOPE_BYTES = 2**20  # The page holds each entry to the limit, and then wraps it in a call.


class _Input(BaseModel, extra="forbid"):
    id: Literal["request"]
    property: Literal["data"]
    value: Request


class _Output(BaseModel, extra="forbid"):
    id: Literal["response"]
    property: Literal["data"]


class _Call(BaseModel):
    output: Literal["response.data"]
    outputs: _Output
    inputs: tuple[_Input]
    state: tuple[()] = ()
    changedPropIds: list[str] = []


class _Json(DefaultJSONProvider):
    """Reads what orjson can write back: JavaScript sends 1e20 as a whole number too large for it."""

    def loads(self, s: str | bytes, **kwargs: Any) -> Any:
        return orjson.loads(s)


def body_within(limit: int) -> bytes | None:
    """The request's body, or None if it is longer than `limit`."""
    if (request.content_length or 0) > limit:
        return None
    request.max_content_length = limit + 1  # A body of unstated length is cut off there without a word.
    body = request.get_data()
    return body if len(body) <= limit else None


def add_screening(server: Flask) -> None:
    server.json = _Json(server)

    @server.errorhandler(DependencyException)
    def unknown_script(error: DependencyException) -> Response:
        return refusal(404, "There is no such script.")

    @server.before_request
    def screen() -> None:
        if request.endpoint != "/_dash-update-component" or request.method != "POST":
            return
        if not request.is_json or request.content_encoding:
            abort(415, "A call must be uncompressed JSON.")
        if (body := body_within(MAX_REQUEST_BYTES + _ENVELOPE_BYTES)) is None:
            abort(413, f"The request is larger than the limit of {MAX_REQUEST_BYTES >> 20} MB.")
        try:
            _Call.model_validate_json(body)
        except ValidationError as error:
            fault = error.errors()[0]
            abort(
                400, f"The call is malformed at {'.'.join(map(str, fault['loc']))[:200] or 'the top'}: {fault['msg']}."
            )
