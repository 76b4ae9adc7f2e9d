"""The address of the team's Redis, in a form that redis-py and Celery both read, and read alike."""

import re
from pathlib import Path
from typing import NoReturn
from urllib.parse import parse_qsl, urlencode, urlsplit

from engine.core.errors import InputError

_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_CHOICES = {"ssl_cert_reqs": ("required", "optional", "none"), "ssl_check_hostname": ("true", "false")}


def checked_url(url: str) -> str:
    """Refuses a bad Redis URL now, as on connecting it would look like an outage. No message shows the password."""
    try:
        parts = urlsplit(url.strip())
        is_whole = parts.hostname and parts.port != 0 and re.fullmatch(r"/?\d*", parts.path) and not parts.fragment
    except ValueError:
        is_whole = False
    if not is_whole or parts.scheme not in ("redis", "rediss"):
        _refuse("must look like redis://:password@host:6379/0, with any / ? # in the password percent-encoded")
    options = {name: _checked_option(name, value) for name, value in parse_qsl(parts.query, keep_blank_values=True)}
    if options and parts.scheme == "redis":
        _refuse("has options for TLS, so it must start with rediss://")
    # Celery would take a semicolon for the start of another address.
    return parts._replace(netloc=parts.netloc.replace(";", "%3B"), query=urlencode(options)).geturl()


def _checked_option(name: str, value: str) -> str:
    if name in _FILES:
        if not Path(value).is_file():
            _refuse(f"gives {name} as “{value}”, but there is no such file")
        return value
    if name not in _CHOICES:
        _refuse(f"has an option that it can't take. It takes {', '.join([*_CHOICES, *_FILES])}")
    if (choice := value.lower().removeprefix("ssl.").removeprefix("cert_")) not in _CHOICES[name]:
        _refuse(f"gives {name} as “{value}”. It must be one of {', '.join(_CHOICES[name])}")
    return choice


def _refuse(reason: str) -> NoReturn:
    raise InputError(f"TRANCHELAB_REDIS_URL {reason}.") from None
