"""A proxy on loopback that can lose an answer, as those in front of a team's server do."""

import threading
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from tests.dash_client import CALLBACK


class _Forwarder(BaseHTTPRequestHandler):
    """Each request has a connection of its own, so any of the server's processes may get it."""

    def forward(self):
        proxy, is_call = self.server, self.path.startswith(CALLBACK)
        proxy.calls += is_call
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        status, headers, content = 504, [], b""
        with closing(HTTPConnection(proxy.behind)) as connection:
            connection.request(self.command, self.path, body, dict(self.headers))
            answer = connection.getresponse()
            if not (is_call and proxy.loses_answers):
                status, headers, content = answer.status, answer.getheaders(), answer.read()
        with suppress(ConnectionError):
            self.send_response_only(status)
            for name, value in headers:
                if name.lower() not in ("connection", "transfer-encoding"):
                    self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = forward


@contextmanager
def counting_proxy(url):
    """It counts the page's `calls`. With `loses_answers`, calls arrive but are answered by 504."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Forwarder) as proxy:
        proxy.url, proxy.behind = f"http://127.0.0.1:{proxy.server_port}", urlsplit(url).netloc
        proxy.calls, proxy.loses_answers = 0, False
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
