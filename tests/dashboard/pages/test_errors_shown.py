"""No page shows a figure without the error that its result gives it."""

import traceback
from contextlib import suppress

import pytest

from dashboard.elements import Context, Unit
from dashboard.pages import pages, panels
from engine.core.errors import NotApplicableError
from engine.core.estimate import TOLERANCE
from engine.core.records import Record
from tests.enumeration import inexact_deals


class Doubtful(float):
    """A figure, straight from a result, whose error is large enough to show."""


@pytest.fixture
def shown_bare(monkeypatch):
    found, show = set(), Unit.show

    def marked(record, name):
        value, fields = object.__getattribute__(record, name), object.__getattribute__(record, "__dict__")
        if isinstance(value, float) and fields.get(f"{name}_error", 0) > TOLERANCE * abs(value):
            value = Doubtful(value)
            value.name = f"{type(record).__name__}.{name}"
        return value

    def watched(unit, value):
        callers = traceback.extract_stack(limit=4)[::-1][1:]
        if isinstance(value, Doubtful) and callers[0].name != "_with_error":
            found.add(f"{value.name} at {callers[0].filename.rpartition('dashboard/')[2]}:{callers[0].lineno}")
        return show(unit, value)

    monkeypatch.setattr(Record, "__getattribute__", marked)
    monkeypatch.setattr(Unit, "show", watched)
    return found


@pytest.mark.parametrize(("page", "tab"), [(page, tab) for page in pages() if page != "method" for tab in panels(page)])
def test_a_figure_comes_with_its_error(page, tab, shown_bare):
    for scenario in inexact_deals().values():
        with suppress(NotApplicableError):
            for block in panels(page)[tab].view(Context(scenario)).blocks:
                block.to_dict()
    assert not shown_bare
