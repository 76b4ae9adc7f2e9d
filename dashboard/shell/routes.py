"""Routes beside Dash's own: the page's call, files in and out, the chart library, and a closing page's last word."""

import io
import re
from typing import TYPE_CHECKING

import orjson
from dash.exceptions import DependencyException
from flask import Flask, Response, abort, jsonify, request, send_file
from pydantic import ValidationError

from dashboard.limits import MAX_REQUEST_BYTES
from dashboard.resources import plotly_script
from dashboard.server.guards import refusal
from dashboard.shell.loading import load_pages
from dashboard.shell.owner import current_owner
from dashboard.shell.plotly_js import page_script
from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES

if TYPE_CHECKING:
    from dashboard.shell.sync import Request

_ENVELOPE_BYTES = 2**20  # The page holds each entry to the limit, and then wraps it in a call.
_NEED_THE_PAGES = ("sync", "upload", "download", "abandon")


def add_routes(server: Flask) -> None:
    @server.before_request
    def wait_for_the_pages() -> None:
        """These routes import what they use when called, so that the others can answer before it is loaded."""
        if request.endpoint in _NEED_THE_PAGES:
            load_pages()

    @server.post("/sync")
    def sync() -> Response:
        from dashboard.shell.sync import exchange

        return Response(orjson.dumps(exchange(_read_call(), current_owner())), mimetype="application/json")

    @server.before_request
    def no_other_call() -> None:
        """Dash's route for server callbacks has none to run, and would answer with a traceback and a 500."""
        if request.method == "POST" and request.endpoint not in ("sync", None):
            abort(404, "This app has no callbacks on the server. The page calls /sync.")

    @server.errorhandler(DependencyException)
    def unknown_script(error: DependencyException) -> Response:
        return refusal(404, "There is no such script.")

    @server.get("/vendor/plotly.min.js")
    def plotly_js() -> Response:
        changed = plotly_script().stat().st_mtime
        return send_file(io.BytesIO(page_script()), "text/javascript", last_modified=changed, max_age=24 * 3600)

    @server.put("/files")
    def upload() -> tuple[Response, int]:
        from dashboard.store.files import store_file

        if (content := _body_within(MAX_FILE_BYTES)) is None:
            return jsonify(error=f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB."), 413
        return jsonify(key=store_file(request.args.get("name", "")[-200:], content).key), 200

    @server.get("/files/<key>")
    def download(key: str) -> Response:
        from dashboard.store.files import load_file

        try:
            file = load_file(key)
        except InputError as error:
            return refusal(404, str(error))
        name = re.sub(r'[\x00-\x1f\x7f\\/:*?"<>|]', "_", file.name)
        return send_file(io.BytesIO(file.content), "application/octet-stream", as_attachment=True, download_name=name)

    @server.delete("/jobs/<job_id>")
    def abandon(job_id: str) -> Response:
        from dashboard.jobs import runner

        runner.cancel(job_id)
        return Response(status=204)


def _read_call() -> "Request":
    from dashboard.shell.sync import Request

    if not request.is_json or request.content_encoding:
        abort(415, "A call must be uncompressed JSON.")
    if (body := _body_within(MAX_REQUEST_BYTES + _ENVELOPE_BYTES)) is None:
        abort(413, f"The request is larger than the limit of {MAX_REQUEST_BYTES >> 20} MB.")
    try:
        # Options go back in the answer, so only what orjson can write is let in: no NaN, and no endless nesting.
        return Request.model_validate_json(orjson.dumps(orjson.loads(body)))
    except (orjson.JSONDecodeError, orjson.JSONEncodeError) as error:
        abort(400, f"The call is malformed: {error}.")
    except ValidationError as error:
        fault = error.errors()[0]
        abort(400, f"The call is malformed at {'.'.join(map(str, fault['loc']))[:200] or 'the top'}: {fault['msg']}.")


def _body_within(limit: int) -> bytes | None:
    """The request's body, or None if it is longer than `limit`."""
    if (request.content_length or 0) > limit:
        return None
    request.max_content_length = limit + 1  # A body of unstated length is cut off there without a word.
    body = request.get_data()
    return body if len(body) <= limit else None
