"""Packs a task as a work order, for a worker that has none of the web server's files."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn

from dashboard.elements import Context
from dashboard.jobs.job import WorkOrder
from dashboard.jobs.task import Task
from dashboard.store.deals import Deals
from dashboard.store.drafts import load_draft, save_draft
from dashboard.store.files import is_file_key
from dashboard.store.references import PRESET, stored_references
from engine.core.errors import InputError
from engine.core.progress import CancelledError
from engine.scenario import Scenario


class MissingOnWorkerError(CancelledError):
    """The panel needs something that only the web server has. The job is cancelled, and the web server does it."""


@dataclass(frozen=True)
class _SentDeals(Deals):
    titles: Mapping[str, str] = field(default_factory=dict)
    drafts: Mapping[str, str] = field(default_factory=dict)

    @property
    def library(self) -> NoReturn:
        raise MissingOnWorkerError

    def choices(self) -> dict[str, str]:
        return dict(self.titles)

    def find(self, reference: str) -> Scenario:
        return super().find(reference) if reference.startswith(PRESET) else _draft(self.drafts.get(reference, ""))


def pack_task(task: Task) -> WorkOrder:
    """The task's work order, without the cookie. Deals travel as drafts, so a large pool is sent only once."""
    context = task.context
    entries = [f"file/{text}" for text in _texts(context.options) if is_file_key(text)]

    def pack(scenario: Scenario) -> str:
        key = save_draft(scenario).key
        entries.extend((f"draft/{key}", f"pool/{scenario.pool.digest}"))
        return key

    drafts = {}
    for reference in stored_references(context.options):
        with suppress(InputError):
            drafts[reference] = pack(context.deal(reference))
    request = {"page": task.page, "panel": task.panel, "deal": pack(context.scenario), "options": dict(context.options)}
    return WorkOrder(
        request | {"export": task.export, "titles": context.deals.choices(), "drafts": drafts}, tuple(entries)
    )


def unpack_task(request: Mapping[str, Any]) -> Task:
    deals = _SentDeals(titles=request["titles"], drafts=request["drafts"])
    context = Context(_draft(request["deal"]), request["options"], deals)
    return Task(request["page"], request["panel"], context, request["export"])


def _draft(key: str) -> Scenario:
    if (scenario := load_draft(key)) is None:
        raise MissingOnWorkerError
    return scenario


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
