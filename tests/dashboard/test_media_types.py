"""The page's files have their own media types, whatever the machine says."""

import mimetypes
import re

from dashboard.app import create_server


def test_a_machine_that_calls_scripts_and_styles_plain_text():
    expected = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    for extension in expected:
        mimetypes.add_type("text/plain", f".{extension}")  # As Python does with what Windows's registry holds.
    client = create_server().test_client()
    files = re.findall(r'(?:src|href)="(/[^"?]+\.(js|css|svg))', client.get("/").text)
    assert {extension for _, extension in files} == set(expected)
    for path, extension in files:
        with client.get(path) as answer:
            assert answer.mimetype == expected[extension], path
