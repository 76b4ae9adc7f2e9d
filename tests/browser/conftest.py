"""A real server, and Chromium. Any console error or request to another host fails the test."""

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import PATIENCE_MS, Lab, launch_chromium
from tests.servers import serve


@pytest.fixture(scope="session")
def server(private_folders):
    with serve(TRANCHELAB_NO_PASSWORD=1) as running:  # Not a personal server, so each test has its own saved deals.
        yield running.url


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = launch_chromium(playwright)
        yield chromium
        chromium.close()


@pytest.fixture
def new_lab(server, browser):
    """Makes a browser that shares nothing with any other."""
    labs = []

    def make(url=server, **context_options):
        labs.append(Lab(browser, url, **context_options))
        return labs[-1]

    yield make
    for lab in labs:
        lab.page.context.close()
    assert [problem for lab in labs for problem in lab.problems] == []


@pytest.fixture
def lab(new_lab):
    return new_lab()
