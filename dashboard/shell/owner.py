"""Telling browsers apart, by a random secret in a cookie."""

import secrets

from flask import Flask, Response, current_app, g, request

from dashboard.store.owners import is_secret, personal

_COOKIE = "tranchelab_owner"
_PERSONAL = "TRANCHELAB_PERSONAL"
_LIFETIME_SECONDS = 400 * 24 * 3600  # The longest that browsers allow. Each visit renews it.


def current_owner() -> str:
    return personal(_secret()) if current_app.config[_PERSONAL] else _secret()


def _secret() -> str:
    if "owner" not in g:
        sent = request.cookies.get(_COOKIE, "")
        g.owner = sent if is_secret(sent) else secrets.token_urlsafe(32)
    return g.owner


def add_owner_cookie(server: Flask, is_personal: bool = False) -> None:
    """A personal server sets it too, so that a browser keeps its own deals if the server later takes a team."""
    server.config[_PERSONAL] = is_personal

    @server.after_request
    def remember(response: Response) -> Response:
        if "owner" in g or (response.mimetype == "text/html" and response.status_code == 200):
            response.set_cookie(
                _COOKIE, _secret(), _LIFETIME_SECONDS, httponly=True, samesite="Lax", secure=request.is_secure
            )
        return response
