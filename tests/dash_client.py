"""The page's one call to the server, made without a browser."""

import json

import requests

CALLBACK = "/sync"


class HttpClient(requests.Session):
    """Keeps its cookie like a browser, and takes paths like Flask's test client."""

    def __init__(self, url):
        super().__init__()
        self.url = url
        self.trust_env = False  # No proxy.

    def request(self, method, path, **options):
        return super().request(method, self.url + path, timeout=300, **options)


def ask(client, **fields):
    """One `dashboard.shell.sync.Request`. Returns the status of the job that it concerns."""
    response = client.post(CALLBACK, json=fields)
    assert response.status_code == 200, response.text
    return json.loads(response.text)


def exchange(client, **fields):
    """The answer to some edits, however long they take. Its `job` is the view's."""
    job = ended(client, ask(client, **fields))
    assert job["state"] == "done", job
    return json.loads(job["result"])


def show(client, path, edits=(), **fields):
    """Make `edits`, pairs of a control's key and its entry, and follow the job. Returns the deal's key and the view."""
    listed = [{"key": key, "value": value, "path": path, "tab": fields.get("tab", "")} for key, value in edits]
    answer = exchange(client, path=path, edits=listed, **fields)
    assert not answer["errors"], answer["errors"]
    assert not answer["notice"], answer["notice"]
    job = ended(client, answer["job"])
    assert job["state"] == "done", job
    return answer["deal"], json.loads(job["result"])


def ended(client, job):
    while job["state"] == "running":
        job = ask(client, action="follow", job=job["id"])
    return job
