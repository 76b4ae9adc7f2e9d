"""Routes beside Dash's own: files in and out, the chart library, and a closing page's last word."""

import io
import re

from flask import Flask, Response, jsonify, request, send_file

from dashboard.jobs import runner
from dashboard.resources import plotly_script
from dashboard.shell.screening import body_within
from dashboard.store.files import load_file, store_file
from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES


def add_routes(server: Flask) -> None:
    @server.get("/vendor/plotly.min.js")
    def plotly_js() -> Response:
        return send_file(plotly_script(), mimetype="text/javascript", max_age=24 * 3600)

    @server.put("/files")
    def upload() -> tuple[Response, int]:
        if (content := body_within(MAX_FILE_BYTES)) is None:
            return jsonify(error=f"The file is larger than the limit of {MAX_FILE_BYTES >> 20} MB."), 413
        return jsonify(key=store_file(request.args.get("name", "")[-200:], content).key), 200

    @server.get("/files/<key>")
    def download(key: str) -> Response:
        try:
            file = load_file(key)
        except InputError as error:
            return Response(str(error), 404, mimetype="text/plain")
        name = re.sub(r'[\x00-\x1f\x7f\\/:*?"<>|]', "_", file.name)
        return send_file(io.BytesIO(file.content), "application/octet-stream", as_attachment=True, download_name=name)

    @server.delete("/jobs/<job_id>")
    def abandon(job_id: str) -> Response:
        runner.cancel(job_id)
        return Response(status=204)
