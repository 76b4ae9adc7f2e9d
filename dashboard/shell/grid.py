"""The editable grid. Cells are text, because AG Grid's own number editor reads `0,3` as 3."""

from typing import Any

import dash_ag_grid as dag

from dashboard.elements import Field, Grid
from dashboard.elements.paged_grid import Filter, PagedGrid

_ROWS_WITHOUT_SCROLLING = 12
_ROW_PIXELS = 30
_LETTER_PIXELS = 8
_HEADING_LETTER_PIXELS = 6.6
_WIDEST_PIXELS = 220


def is_short(grid: Grid) -> bool:
    """A paged grid keeps its height, so that nothing moves while a filter is open."""
    return len(grid.rows) <= _ROWS_WITHOUT_SCROLLING and not isinstance(grid, PagedGrid)


def grid_props(grid: Grid) -> dict[str, Any]:
    """Those that may change while the grid stays on the page."""
    rows: list[dict[str, Any]] = [
        {"_row": str(index)} | {name: field.entry(row.get(name)) for name, field in grid.fields.items()}
        for index, row in enumerate(grid.rows)
    ]
    if not isinstance(grid, PagedGrid):
        return {"rowData": rows}
    rows = [row | {"_id": key, "_ticked": ticked} for row, key, ticked in zip(rows, grid.ids, grid.ticked, strict=True)]
    options = {
        "pinnedTopRowData": [{"_row": "subtotal", **grid.subtotal}],
        "headerHeight": _ROW_PIXELS + 8,
        "rowClassRules": {"ticked": "params.data._ticked"},
        "suppressColumnVirtualisation": True,
        "suppressNoRowsOverlay": True,
    }
    columns = [_tick_column(grid), *(_paged_column(grid, name, rows) for name in grid.fields)]
    return {"rowData": rows, "columnDefs": columns, "dashGridOptions": _options(grid) | options}


def grid_component(grid: Grid, props: dict[str, Any]) -> Any:
    columns = [_column(name, field) for name, field in grid.fields.items()]
    if grid.remove:
        button = {"cellRenderer": "RemoveRow", "cellRendererParams": {"control": grid.key}}
        columns.append({"headerName": "Remove", "colId": "_remove", "width": 76, "resizable": False} | button)
    return dag.AgGrid(
        defaultColDef={"cellDataType": False, "sortable": False, "suppressMovable": True},
        getRowId="params.data._row",
        style={"height": None if is_short(grid) else _ROW_PIXELS * (_ROWS_WITHOUT_SCROLLING + 2)},
        **{"columnDefs": columns, "dashGridOptions": _options(grid)} | props,
    )


def _options(grid: Grid) -> dict[str, Any]:
    return {
        "stopEditingWhenCellsLoseFocus": True,
        "suppressFieldDotNotation": True,
        "enterNavigatesVerticallyAfterEdit": True,
        "animateRows": False,
        "rowHeight": _ROW_PIXELS,
        "headerHeight": _ROW_PIXELS + 2,
        "domLayout": "autoHeight" if is_short(grid) else "normal",
    }


def _column(name: str, field: Field) -> dict[str, Any]:
    column: dict[str, Any] = {"field": name, "headerName": field.label, "editable": field.editable}
    column |= {"flex": 3, "minWidth": 100}
    if field.unit:
        column |= {"type": "rightAligned", "flex": 2, "minWidth": 124 if field.unit.large else 104}
    if field.help:
        column["headerTooltip"] = field.help
    if field.choices:
        column |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(field.choices)}}
    return column


def _tick_column(grid: PagedGrid) -> dict[str, Any]:
    listing = repr((grid.start, [(heading.order, heading.filter) for heading in grid.headings.values()]))
    return {
        "field": "_ticked",
        "width": 32,
        "minWidth": 32,
        "resizable": False,
        "pinned": "left",
        "headerComponent": "TickAll",
        "headerComponentParams": {"control": grid.key, "ticked": grid.all_ticked, "listing": listing},
        "cellRenderer": "TickRow",
        "cellRendererParams": {"control": grid.key},
    }


def _paged_column(grid: PagedGrid, name: str, rows: list[dict[str, Any]]) -> dict[str, Any]:
    """It is at least as wide as its cells and the longest word of its heading, and very long text wraps."""
    field, (order, wanted, choices) = grid.fields[name], grid.headings[name]
    cells = max(len(row.get(name, "")) for row in (*rows, grid.subtotal))
    heading = max(map(len, field.label.split())) * _HEADING_LETTER_PIXELS + (50 if order else 38)
    width = round(min(max(cells * _LETTER_PIXELS + 18, heading), _WIDEST_PIXELS))
    state = {
        "control": grid.key,
        "name": name,
        "order": order,
        "numeric": bool(field.unit),
        "filtered": wanted != Filter(),
        "filter": wanted._asdict() | {"low": field.entry(wanted.low), "high": field.entry(wanted.high)},
        "choices": None if choices is None else [[label, f"{count:,}"] for label, count in choices.items()],
    }
    return _column(name, field) | {
        "minWidth": width,
        **dict.fromkeys(("wrapText", "autoHeight"), not field.unit),
        "editable": field.editable and {"function": "!params.node.rowPinned"},
        "cellStyle": {} if field.editable else {"color": "var(--muted)"},
        "headerComponent": "SortAndFilter",
        "headerComponentParams": state,
    }
