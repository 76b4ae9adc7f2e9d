"""Real server processes on loopback."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple


class Server(NamedTuple):
    url: str
    process: subprocess.Popen


@contextmanager
def serve(port=0, command=(sys.executable, "-m", "dashboard.cli"), cwd=None, **environment):
    arguments = [*command, "serve", "--port", str(port)]
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        text=True,
        cwd=cwd,
        env=os.environ | {"TRANCHELAB_WARM_UP": "off"} | environment,
    ) as process:
        try:
            greeting = process.stdout.readline()
            assert "http://" in greeting, "The server didn't start."
            yield Server(re.search(r"http://[^/]+", greeting)[0], process)
        finally:
            process.kill()
