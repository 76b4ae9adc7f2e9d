"""Each tab of the first release is reached by its address, by a link made then, and as a part of a report."""

import json
import re

import pytest

from dashboard.cli import main
from dashboard.elements import Chart, Context, Table
from dashboard.elements.controls import leaves
from dashboard.jobs.job import Status
from dashboard.pages import MENU, MOVED, located, pages
from dashboard.pages.deals._chapters import chosen_chapters, is_chapter
from dashboard.shell import sync
from dashboard.store.links import Snapshot, make_link
from engine.scenario import preset
from tests.kept.test_release import ADDRESSES, RELEASED

OWNER = "the maker of old links"
DEAL = preset().with_values({"name": "Linked", "simulation.paths": 1024})
PARTS = RELEASED["report_parts"].split()


def key_of(path, tab):
    return f"{path.strip('/') or 'overview'}/{tab}"


@pytest.fixture
def opened(monkeypatch):
    """The task that a request would draw."""
    tasks = []
    monkeypatch.setattr(sync.runner, "start", lambda task, wait: (tasks.append(task), Status("cancelled")))

    def open_(**request):
        assert not sync.respond(sync.Request(**request), OWNER)["notice"]
        return tasks[-1]

    return open_


def test_none_is_missing_from_this_test():
    assert len(set(ADDRESSES)) == 51


@pytest.mark.parametrize(("path", "tab"), ADDRESSES)
def test_an_address_and_a_link_open_the_tab_with_its_content_in_front(opened, path, tab):
    key = key_of(path, tab)
    page, present, options = MOVED.get(key, (*key.split("/"), {}))
    assert present in MENU[page]
    token = make_link(OWNER, Snapshot(DEAL, path, tab, {"tranche": 1}), {})
    by_address, by_link = opened(path=path, tab=tab, options={"tranche": 1}), opened(link=token)
    for task in (by_address, by_link):
        assert (task.page, task.panel) == (page, present)
        assert task.context.options.items() >= {"tranche": 1, **options}.items()
    assert by_link.context.scenario == DEAL


@pytest.mark.parametrize("key", [key for key, moved in MOVED.items() if moved.options])
def test_a_former_tabs_options_are_choices_that_its_new_tab_offers(key):
    page, tab, options = MOVED[key]
    regions = sync.Place(page, tab).regions(Context(DEAL, options))
    offered = {control.key: control for region in regions.values() for control in leaves(region)}
    assert {name: offered[name].binding.value for name in options} == options


def test_one_report_holds_what_each_former_part_shows(tmp_path):
    (tmp_path / "deal.json").write_text(DEAL.to_json(), "utf-8")
    main(["report", str(tmp_path / "deal.json"), "--out", str(tmp_path), *(f"--part={part}" for part in PARTS)])
    report = (tmp_path / "Linked report.html").read_bytes()
    chapters = json.loads(re.search(rb'id="contents">(.*?)</script>', report)[1])["chapters"]
    held = [(chapter["title"], {block["title"] for block in chapter["view"]["blocks"]}) for chapter in chapters]
    assert len({title for title, _ in held}) == len(held)
    for part in PARTS:
        location = located(part)
        view = location.panel.view(Context(DEAL, location.options))
        wanted = {block.title for block in view.blocks if isinstance(block, Chart | Table)}
        page = pages()[location.page].title
        assert any(title.startswith(page) and wanted <= blocks for title, blocks in held), part


@pytest.mark.parametrize("key", ["deals/report", "deals/links", "method/limits"])
def test_a_tab_without_results_is_still_no_part_of_a_report(key):
    assert not is_chapter(key)


def test_a_browsers_former_choice_of_parts_is_kept():
    options = {"_report.chapters": ["portfolio/correlation", "pricing/transfer", "portfolio/tail", "nowhere"]}
    assert chosen_chapters(Context(DEAL, options)).value == ["portfolio/tail", "pricing/transfer"]
