"""The one exchange between browser and server: edits in; controls and results out.

The browser sends one request at a time and queues its edits meanwhile, so a slow answer never overwrites a newer one.
Applying the edits and listing the controls is one job, and drawing the view another. A request waits a moment for both,
so a quick edit is one round trip; the browser follows whichever is still running.
"""

import logging
from base64 import b64encode
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

import orjson
from pydantic import BaseModel, Field

from dashboard.elements import Context, Control, Grid, Hint
from dashboard.elements.baseline import as_baseline, has_baseline
from dashboard.elements.controls import Input, leaves
from dashboard.elements.page import Controls
from dashboard.elements.resizing import noting_resize
from dashboard.jobs import runner
from dashboard.jobs.job import Status, Watcher
from dashboard.jobs.task import Task, exported_file
from dashboard.limits import MAX_REQUEST_BYTES
from dashboard.pages import Location, located, pages, panels
from dashboard.pages._strip import STRIP
from dashboard.shell import widgets
from dashboard.shell.header import header_controls
from dashboard.shell.sharing import share
from dashboard.store.deals import Deals
from dashboard.store.drafts import load_draft, save_draft
from dashboard.store.files import File, is_on_disk, store_file
from dashboard.store.links import open_link
from dashboard.store.references import stored_references
from engine.core import progress
from engine.core.errors import InputError
from engine.scenario import Scenario, preset

EDITS_WAIT_SECONDS = 1.5
VIEW_WAIT_SECONDS = 0.4
STRIP_WAIT_SECONDS = 0.05
"""Short, because the browser can call off a job only once it has the id."""
POLL_SECONDS = 0.25

_log = logging.getLogger(__name__)


class Edit(BaseModel):
    """`path` and `tab` are where the edit was made, which the user may have left since."""

    key: str
    value: Any = None
    path: str
    tab: str = ""


class Request(BaseModel, extra="forbid"):
    """`show` applies the edits and starts the view, in place of `job`. `follow` and `cancel` concern `job` alone.

    `strip` starts the comparison with the baseline.
    """

    action: Literal["show", "strip", "follow", "cancel"] = "show"
    path: str = "/"
    tab: str = ""
    link: str = Field("", max_length=200)
    """The token of a link to open, in place of `path`, `tab`, `deal` and `options`."""
    deal: str = ""
    carried: str = ""
    """The deal itself, if the server gave it to the browser to keep."""
    options: dict[str, Any] = {}
    edits: list[Edit] = Field([], max_length=200)
    shapes: dict[str, str] = {}
    job: str = ""
    ticket: str = Field("", pattern=r"^([0-9a-f]{32})?$")
    """The same when a request is sent again, so that its edits are made once."""


class Place(NamedTuple):
    page: str
    tab: str

    @classmethod
    def at(cls, path: str, tab: str) -> "Place":
        page, tab, _ = _location(path, tab)
        return cls(page, tab)

    def regions(self, context: Context) -> dict[str, Sequence[Control]]:
        panel = panels(self.page)[self.tab]
        sources: dict[str, list[Controls]] = {
            "header": [partial(header_controls, share=self._share)],
            "focus": [STRIP.controls],
            "sidebar": [panel.controls],
            "editors": [panel.editors],
        }
        if panel.page_controls:
            sources["sidebar"].append(pages()[self.page].controls)
        regions: dict[str, list[Control]] = {name: [] for name in sources}
        for name, makers in sources.items():
            for make in makers:
                try:
                    regions[name] += make(context)
                except InputError:
                    continue  # The view meets the same fault, and explains it.
                except progress.CancelledError:
                    raise
                except Exception:
                    _log.exception("The controls of %s/%s failed.", self.page, self.tab)  # The other tabs still work.
        return dict(regions)

    def control(self, key: str, context: Context) -> Input | Hint | None:
        offered = {control.key: control for region in self.regions(context).values() for control in leaves(region)}
        return offered.get(key)

    def _share(self, context: Context) -> Context:
        return share(context, pages()[self.page].path, self.tab, self.regions)


def _location(path: str, tab: str) -> Location:
    """An address that names no page or tab leads to the first."""
    by_path = {page.path: name for name, page in pages().items()}
    page = by_path.get(path.rstrip("/") or "/", next(iter(pages())))
    return located(f"{page}/{tab}") or Location(page, next(iter(panels(page))))


def exchange(request: Request, owner: str) -> dict[str, Any]:
    """The status of a job. The result of the one that `show` starts is the answer of `respond`."""
    if request.action == "follow":
        return _job_fields(request.job, runner.follow(request.job, POLL_SECONDS))
    if request.action == "strip":
        return _job_fields(*runner.start_aside(partial(_strip_task, request, owner), owner, STRIP_WAIT_SECONDS))
    if request.job:
        runner.cancel(request.job)
    if request.action == "cancel":
        return _job_fields(request.job, Status("cancelled"))

    def work(watch: Watcher) -> str:
        return orjson.dumps(respond(request, owner, watch), default=_plain, option=orjson.OPT_SERIALIZE_NUMPY).decode()

    return _job_fields(*runner.start_edits(work, owner, request.ticket, EDITS_WAIT_SECONDS))


def _strip_task(request: Request, owner: str) -> Task:
    deal = load_draft(request.deal) or (Scenario.from_json(request.carried) if request.carried else None)
    if deal is None:
        raise InputError("The deal is no longer on this server.")
    return Task.of_the_strip(Context(deal, request.options, Deals(owner)))


def respond(request: Request, owner: str, watch: Watcher = lambda status: None) -> dict[str, Any]:
    """Apply the edits, list the controls and start the view. This may take any time."""
    location, notices = _location(request.path, request.tab), []
    scenario = load_draft(request.deal) if request.deal else None
    opened, options = scenario, request.options
    if opened is None and request.carried:
        opened = Scenario.from_json(request.carried)
    if request.link:
        try:
            snapshot = open_link(request.link)
            opened, options = snapshot.scenario, dict(snapshot.options)
            location = _location(snapshot.path, snapshot.tab)
        except InputError as error:
            notices.append(f"{error} The deal on the screen is not the link's.")
    if request.deal and opened is None:
        notices.append("The deal that you were editing is no longer on this server, so the sample deal is open.")
    place, options = Place(location.page, location.tab), options | dict(location.options)
    deals = Deals(owner, tuple(stored_references(options)))
    context = Context(opened or preset(), options, deals)
    if not has_baseline(context) or (request.deal and opened is None):
        context = as_baseline(context)
    context, errors = _edited(context, request.edits, watch)
    key, carried = request.deal, ""
    if context.scenario is not scenario:
        key, on_disk = save_draft(context.scenario)
        if not on_disk:
            carried = _to_carry(context.scenario)
            notices.append("The server can't write to its disk. Download the scenario file to keep your changes.")
    if context.destination:
        path, _, tab = context.destination.partition("?tab=")
        place = Place.at(path, tab)
    regions = {name: _region(c, request.shapes.get(name)) for name, c in place.regions(context).items()}
    progress.report(1)  # Once cancelled, nobody would follow the view.
    return {
        "deal": key,
        "carried": carried,
        "options": context.options,
        "errors": errors,
        "notice": " ".join(filter(None, [*notices, context.notice])),
        "download": context.download and _download_fields(context.download),
        "link": context.link and context.link._asdict(),
        "moved": bool(context.destination),
        "place": _place_fields(place),
        "regions": regions,
        "job": _job_fields(*runner.start(Task(place.page, place.tab, context), VIEW_WAIT_SECONDS)),
    }


def _edited(context: Context, edits: Sequence[Edit], watch: Watcher) -> tuple[Context, dict[str, str]]:
    errors = {}
    for edit in edits:
        place = Place.at(edit.path, edit.tab)
        control = place.control(edit.key, context)
        if control is None or isinstance(control, Hint):
            context = context.saying("A change was not made, because its control had already gone.")
            continue
        progress.report(0)
        before = context
        try:
            if isinstance(control, Grid):
                context = control.apply(edit.value, partial(place.control, edit.key))
            else:
                context = _exporting(context, place.page, edit.key, watch) or control.apply(edit.value)
            context = noting_resize(before, context)
        except progress.CancelledError:
            raise
        except InputError as error:
            errors[edit.key] = str(error)
        except Exception:
            _log.exception("The control %s failed.", edit.key)
            errors[edit.key] = "This failed through a fault in TrancheLab; the server's log has it. Nothing changed."
    return context, errors


def _exporting(context: Context, page: str, key: str, watch: Watcher) -> Context | None:
    """An export is the work of its tab, so it goes to the team's workers when that tab does."""
    for tab, panel in panels(page).items():
        if key in panel.exports:
            file = exported_file(runner.perform(Task(page, tab, context, key), watch))
            return context.sending(file.name, file.content)
    return None


def _to_carry(scenario: Scenario) -> str:
    """Off the disk, a deal is known to this process alone. The browser brings it to the others, if it fits."""
    text = scenario.to_json()
    return text if len(text.encode()) <= MAX_REQUEST_BYTES // 2 else ""


def _download_fields(file: File) -> dict[str, str]:
    key = store_file(file.name, file.content).key
    return {"key": key} if is_on_disk(key) else {"name": file.name, "base64": b64encode(file.content).decode()}


def _region(controls: Sequence[Control], shape_shown: str | None) -> dict[str, Any]:
    shape = widgets.shape(controls)
    children = None if shape == shape_shown else [widgets.component(control) for control in controls]
    return {"shape": shape, "children": children, "props": widgets.all_props(controls)}


def _place_fields(place: Place) -> dict[str, Any]:
    page, tabs = pages()[place.page], panels(place.page)
    return {
        "path": page.path,
        "title": page.title,
        "tab": place.tab,
        "tabs": [{"name": name, "title": panel.title} for name, panel in tabs.items()],
        "editorsFirst": tabs[place.tab].editors_first,
    }


def _job_fields(job_id: str, status: Status) -> dict[str, Any]:
    return {"id": job_id} | status._asdict()


def _plain(component: Any) -> Any:
    return component.to_plotly_json()
