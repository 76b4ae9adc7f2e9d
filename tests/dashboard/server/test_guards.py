"""What the server lets in. Peers and host names are only claimed, through Flask's test client."""

import io
import json
import re

import pytest

from dashboard.app import create_server
from dashboard.limits import MAX_REQUEST_BYTES
from dashboard.server.settings import Settings
from dashboard.shell import routes
from dashboard.store.files import store_file
from tests.dash_client import CALLBACK, exchange

PASSWORD = "pässword: long"
ELSEWHERE = {"REMOTE_ADDR": "192.0.2.7"}


@pytest.fixture(scope="module")
def client():
    return create_server(Settings()).test_client()


@pytest.fixture(scope="module")
def guarded():
    return create_server(Settings(PASSWORD, hosts=("lab.example.com", "*.desk.example"))).test_client()


def test_the_password_guards_every_route_but_health(guarded):
    statuses = {
        (rule.rule, method): guarded.open(re.sub(r"<[^>]+>", "x", rule.rule), method=method).status_code
        for rule in guarded.application.url_map.iter_rules()
        for method in rule.methods
    }
    assert {(CALLBACK, "POST"), ("/files", "PUT"), ("/files/<key>", "GET")} < set(statuses)
    assert {rule for (rule, _), status in statuses.items() if status != 401} == {"/health"}
    assert [guarded.get(path).status_code for path in ("/health/", "/health/x", "/x/health")] == [401] * 3


def test_health_needs_neither_a_password_nor_a_known_name(guarded):
    answer = guarded.get("/health", headers={"Host": "192.0.2.1:8050"})
    assert (answer.status_code, answer.json, answer.headers.get("Set-Cookie")) == (200, {"status": "ok"}, None)


def test_only_the_whole_password_opens_a_download(guarded):
    path = f"/files/{store_file('a.csv', b'private').key}"
    assert guarded.get(path, auth=("anyone", PASSWORD), environ_base=ELSEWHERE).data == b"private"
    for wrong in ("", PASSWORD[:-1], PASSWORD + " ", PASSWORD.upper()):
        answer = guarded.get(path, auth=(PASSWORD, wrong))
        assert (answer.status_code, answer.www_authenticate.type) == (401, "basic")
    for header in ("Basic", "Basic !!!", "Basic /w==", "Bearer abc", 'Digest username="a"'):
        assert guarded.get(path, headers={"Authorization": header}).status_code == 401


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:8050", "127.0.0.1:1", "[::1]:8050"])
def test_loopback_names_are_known(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "127.0.0.1.example", "a@localhost", ""])
def test_other_names_are_refused(client, host):
    answer = client.get("/", environ_overrides={"HTTP_HOST": host})
    assert (answer.status_code, answer.mimetype) == (400, "text/plain")


def test_listed_names_are_known(guarded):
    def status(host):
        return guarded.get("/", headers={"Host": host}, auth=("", PASSWORD)).status_code

    assert [status(host) for host in ("lab.example.com:443", "a.desk.example", "localhost")] == [200] * 3
    assert [status(host) for host in ("a.lab.example.com", "adesk.example")] == [400] * 2


def test_without_a_password_another_machine_needs_the_opt_out(client):
    answer = client.get("/", environ_base=ELSEWHERE)
    assert answer.status_code == 403
    assert "TRANCHELAB_PASSWORD" in answer.text
    assert create_server(Settings(open_to_all=True)).test_client().get("/", environ_base=ELSEWHERE).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.example"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_calls_and_uploads_from_other_sites_are_refused(client, headers, status):
    assert client.post(CALLBACK, json={"action": "follow"}, headers=headers).status_code == status
    assert client.put("/files", data=b"a", headers=headers).status_code == status


def test_another_site_may_link_to_the_page_but_not_embed_it(client):
    def status(use):
        return client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": use}).status_code

    assert [status(use) for use in ("document", "iframe", "script")] == [200, 403, 403]


def test_security_headers_and_the_cookie(client):
    headers = client.get("/").headers
    policy = dict(part.split(" ", 1) for part in headers["Content-Security-Policy"].split("; "))
    assert policy["frame-ancestors"] == "'none'"
    assert "unsafe-inline" not in policy["script-src"]
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "same-origin")
    assert {"HttpOnly", "SameSite=Lax"} < set(headers["Set-Cookie"].split("; "))


def test_an_oversized_call_is_refused_with_the_limit(client):
    answer = client.post(CALLBACK, json={"tab": "x" * 2 * MAX_REQUEST_BYTES})
    assert (answer.status_code, answer.text) == (413, "The request is larger than the limit of 16 MB.")


@pytest.mark.parametrize("length_stated", [True, False])
def test_an_oversized_upload_is_refused_and_never_cut_short(client, monkeypatch, length_stated):
    monkeypatch.setattr(routes, "MAX_FILE_BYTES", 2**20)

    def upload(size):
        chunked = {} if length_stated else {"wsgi.input_terminated": True, "HTTP_TRANSFER_ENCODING": "chunked"}
        return client.put("/files", input_stream=io.BytesIO(b"x" * size), environ_overrides=chunked)

    assert len(client.get(f"/files/{upload(2**20).json['key']}").data) == 2**20
    for size in (2**20 + 1, 2**21):
        assert (upload(size).status_code, upload(size).json["error"]) == (
            413,
            "The file is larger than the limit of 1 MB.",
        )


_CALL = json.dumps({"options": {"a": "?"}})


@pytest.mark.parametrize(
    "body",
    [
        *("", "{", "[]", "null", b"\xff", "[" * 100_000),
        *(_CALL.replace('"?"', odd) for odd in ("NaN", "1e999", '"\\ud800"', "[" * 500 + "]" * 500)),
        *map(json.dumps, ({"action": "x"}, {"deal": 3}, {"edits": [{}]}, {"options": []}, {"output": "x.y"})),
    ],
    ids=lambda body: repr(body[-40:]),
)
def test_a_malformed_call_gets_4xx_and_no_traceback(client, caplog, body):
    answer = client.post(CALLBACK, data=body, content_type="application/json")
    assert (answer.status_code, answer.mimetype) == (400, "text/plain")
    assert answer.text.startswith("The call is malformed")
    assert client.post("/_dash-update-component", data=body, content_type="application/json").status_code in (403, 404)
    assert "Traceback" not in caplog.text


def test_other_wrong_requests_get_4xx(client):
    assert client.post(CALLBACK, data=_CALL).status_code == 415
    assert client.post(CALLBACK, json={}, headers={"Content-Encoding": "gzip"}).status_code == 415
    assert client.post("/tranching").status_code == 405
    for path in ("/files/none", "/files/%00", "/assets/none.js", "/_dash-component-suites/none/a.js"):
        assert client.get(path).status_code == 404, path
    assert client.get("/_dash-component-suites/dash/none.js").status_code == 404


def test_a_large_number_as_javascript_writes_it_comes_back(client):
    assert exchange(client, path="/collateral", options={"a": 10**20})["options"]["a"] == 1e20
