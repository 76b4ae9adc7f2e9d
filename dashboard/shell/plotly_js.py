"""plotly.js as the page gets it.

The whole library is inside two arrow functions that are called at once. Chromium skims an arrow function and reads it
again when it is called, so it reads all 5 MB three times, twice on the page's own thread. A `function` in brackets it
compiles at first sight, while the file is still arriving.
"""

from functools import cache

from dashboard.resources import plotly_script

_OPENING = b'this, () => {\n"use strict";var Plotly=(()=>{'
_CLOSING = b"\n}));"


@cache
def page_script() -> bytes:
    return eagerly_compiled(plotly_script().read_bytes())


def eagerly_compiled(script: bytes) -> bytes:
    """A release that is wrapped in another way is left as it is."""
    if _OPENING not in script or not script.endswith(_CLOSING):
        return script
    opened = script.replace(_OPENING, b'this, (function () {\n"use strict";var Plotly=(function(){', 1)
    return opened.removesuffix(_CLOSING) + b"\n})));"
