"""Pasting a block of cells into a grid that has no `paste` of its own."""

from functools import partial

import pytest

from dashboard.elements import NUMBER, Context, Field, Grid
from dashboard.elements.pasting import pasted_cells
from dashboard.shell.sync import Request, respond
from dashboard.store.drafts import load_draft, save_draft
from engine.core.errors import InputError
from engine.scenario import preset


def paste(text, row, field):
    value = {"row": row, "field": field, "pasted": text}
    edit = {"key": "holdings", "value": value, "path": "/collateral", "tab": "holdings"}
    request = Request(path="/method", deal=save_draft(preset("abs-cdo")).key, edits=[edit])
    answer = respond(request, owner="test")
    return load_draft(answer["deal"]).pool.holdings, answer["errors"].get("holdings")


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("a\tb\r\nc\t\r\n", [["a", "b"], ["c", ""]]),
        ('"Two\nlines"\t"5"" disk"\n', [["Two lines", '5" disk']]),
        ('"Big" Co\t1\n"Open\t2', [['"Big" Co', "1"], ['"Open', "2"]]),
        ("1\n\n3\n", [["1"], [""], ["3"]]),
    ],
)
def test_the_clipboard_splits_into_cells(text, cells):
    assert pasted_cells(text) == cells


def test_a_block_lands_whole_even_if_an_attachment_passes_the_former_detachment():
    holdings, error = paste("20%\t30%\t5m\r\n1%\t2%\t1,000\r\n", 1, "attach")
    assert error is None
    assert [(h.attach, h.detach, h.notional) for h in holdings[1:3]] == [(0.2, 0.3, 5e6), (0.01, 0.02, 1000)]
    assert holdings[3:] == preset("abs-cdo").pool.holdings[3:]


@pytest.mark.parametrize(
    ("text", "row", "field", "words"),
    [
        ("1m\nlots", 0, "notional", "Row 2 (RMBS 02), Notional held: “lots” is not a number."),
        ("1%\n50%", 0, "attach", "Row 2 (RMBS 02), Attachment:"),
        ("1m\n2m", 39, "notional", "has 2 rows, but from that cell there is room for 1."),
        ("1m\t2m", 0, "notional", "has 2 columns, but from that cell there is room for 1."),
        ("Other\tSenior", 0, "deal", "Row 1 (RMBS 01), Deal: That column can't be edited."),
    ],
)
def test_one_bad_cell_refuses_the_whole_block(text, row, field, words):
    holdings, error = paste(text, row, field)
    assert words in error
    assert holdings == preset("abs-cdo").pool.holdings


def test_a_block_never_lands_on_rows_that_it_has_sorted():
    def grid(context):
        sizes = sorted(context.options["sizes"])

        def edit(row, field, value):
            return context.with_options({"sizes": [*sizes[:row], value, *sizes[row + 1 :]]})

        return Grid("Sizes", "sizes", {"size": Field("Size", NUMBER)}, [{"size": size} for size in sizes], edit)

    apply = partial(grid(Context(preset(), {"sizes": [1, 5, 9]})).apply, relisted=grid)
    assert apply({"row": 0, "field": "size", "pasted": "2\n6"}).options["sizes"] == [2, 6, 9]
    with pytest.raises(InputError, match="order of the rows"):
        apply({"row": 0, "field": "size", "pasted": "7\n8"})
