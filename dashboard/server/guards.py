"""The checks that every request passes before the app sees it, and the headers on every answer."""

import hashlib
import hmac
from collections.abc import Sequence

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException

from dashboard.server.settings import Settings, host_name, is_loopback

_READING = ("GET", "HEAD")


def add_guards(server: Flask, settings: Settings, script_hashes: Sequence[str]) -> None:
    """`script_hashes` name the page's inline scripts; no other may run."""
    headers = _security_headers(script_hashes)

    @server.get("/health")
    def health() -> Response:
        return jsonify(status="ok")

    def guard() -> Response | None:
        if request.endpoint == "health":  # A load balancer has no password, and asks by address.
            return None
        return _outsider(settings) or _unknown_host(settings) or _cross_site() or _wrong_password(settings)

    server.before_request_funcs.setdefault(None, []).insert(0, guard)

    @server.errorhandler(HTTPException)
    def plainly(error: HTTPException) -> Response:
        response = refusal(error.code or 500, error.description or error.name)
        response.allow.update(getattr(error, "valid_methods", None) or ())
        return response

    @server.after_request
    def secure(response: Response) -> Response:
        response.headers.update(headers)
        response.headers.setdefault("Cache-Control", "no-cache")
        return response


def refusal(status: int, reason: str) -> Response:
    return Response(reason, status, mimetype="text/plain")


def _outsider(settings: Settings) -> Response | None:
    """Holds even under a WSGI server that was told where to listen without our knowing. A Unix socket has no peer."""
    if settings.may_leave_loopback or not request.remote_addr or is_loopback(request.remote_addr):
        return None
    return refusal(403, "This server has no password, so it answers only its own machine. Set TRANCHELAB_PASSWORD.")


def _unknown_host(settings: Settings) -> Response | None:
    """Another site could otherwise point its own name at this server, and read it through a visitor's browser."""
    name = host_name(request.headers.get("Host", ""))
    if not name:
        return refusal(400, "The Host header is missing or malformed.")
    if not settings.answers_to(name):
        return refusal(400, f"This server doesn't answer to the name {name}. If it should, add it to TRANCHELAB_HOSTS.")
    return None


def _cross_site() -> Response | None:
    """Another site may link to a page, and nothing more. Over plain HTTP, browsers send only `Origin`."""
    if site := request.headers.get("Sec-Fetch-Site"):
        follows_link = request.method in _READING and request.headers.get("Sec-Fetch-Dest") == "document"
        allowed = site in ("same-origin", "none") or follows_link
    else:
        allowed = request.origin is None or request.origin.partition("://")[2].lower() == request.host.lower()
    return None if allowed else refusal(403, "Requests from other sites are refused.")


def _wrong_password(settings: Settings) -> Response | None:
    if not settings.password:
        return None
    given = (request.authorization and request.authorization.password) or ""
    if hmac.compare_digest(_digest(given), _digest(settings.password)):
        return None
    response = refusal(401, "This server needs its password. Any user name will do.")
    response.headers["WWW-Authenticate"] = 'Basic realm="TrancheLab", charset="UTF-8"'
    return response


def _digest(password: str) -> bytes:
    """Digests are of one length, so the time taken to compare them gives away nothing."""
    return hashlib.sha256(password.encode(errors="surrogatepass")).digest()


def _security_headers(script_hashes: Sequence[str]) -> dict[str, str]:
    policy = {
        "default-src": "'self' data: blob:",
        "script-src": " ".join(["'self' 'unsafe-eval'", *script_hashes]),  # The grid builds functions from text.
        "style-src": "'self' 'unsafe-inline'",
        "object-src": "'none'",
        "base-uri": "'none'",
        "form-action": "'self'",
        "frame-ancestors": "'none'",
    }
    return {
        "Content-Security-Policy": "; ".join(f"{kind} {sources}" for kind, sources in policy.items()),
        "Cross-Origin-Resource-Policy": "same-origin",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
