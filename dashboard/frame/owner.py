"""Telling browsers apart, by a random secret in a cookie."""

import re
import secrets

from flask import Flask, Response, g, request

_COOKIE = "tranchelab_owner"
_LIFETIME_SECONDS = 400 * 24 * 3600  # The longest that browsers allow. Each visit renews it.


def current_owner() -> str:
    if "owner" not in g:
        sent = request.cookies.get(_COOKIE, "")
        g.owner = sent if re.fullmatch(r"[\w-]{43}", sent, re.ASCII) else secrets.token_urlsafe(32)
    return g.owner


def add_owner_cookie(server: Flask) -> None:
    @server.after_request
    def remember(response: Response) -> Response:
        if "owner" in g or (response.mimetype == "text/html" and response.status_code == 200):
            response.set_cookie(
                _COOKIE, current_owner(), _LIFETIME_SECONDS, httponly=True, samesite="Lax", secure=request.is_secure
            )
        return response
