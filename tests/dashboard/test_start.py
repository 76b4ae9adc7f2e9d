"""What a server imports and serves as it starts."""

import re
import subprocess
import sys

from dashboard.cli._mantine import COMPONENTS
from dashboard.shell.plotly_js import eagerly_compiled
from tests.servers import ROOT

_OPEN_THE_PAGE = """
import re, sys
from dashboard.cli._mantine import skip_unused_components
skip_unused_components()
from dashboard.app import create_app

client = create_app().server.test_client()
scripts = re.findall('<script src="(.*?)"', client.get("/").text)
assert all(client.get(script).status_code == 200 for script in scripts)
assert not {"dashboard.pages", "numba", "scipy", "dash_mantine_components.DateInput"} & set(sys.modules)
assert "Tranching" in client.get("/_dash-layout").text
assert re.findall('<script src="(.*?)"', client.get("/").text) == scripts
"""


def test_the_html_and_all_its_scripts_are_served_before_the_engine_is_imported():
    subprocess.run([sys.executable, "-c", _OPEN_THE_PAGE], cwd=ROOT, check=True)


def test_the_mantine_components_that_are_imported_are_those_in_use():
    source = "".join(file.read_text("utf-8") for file in (ROOT / "dashboard").rglob("*.py"))
    assert set(re.findall(r"\bdmc\.(\w+)", source)) == set(COMPONENTS)


def test_only_the_wrapping_that_is_known_is_changed_in_plotly():
    script = b'(wrap(this, () => {\n"use strict";var Plotly=(()=>{body})();\n}));'
    assert (
        eagerly_compiled(script) == b'(wrap(this, (function () {\n"use strict";var Plotly=(function(){body})();\n})));'
    )
    for other in (script + b"more();", script.replace(b"var", b"let")):
        assert eagerly_compiled(other) == other
