"""The editable grid. Cells are text, because AG Grid's own number editor reads `0,3` as 3."""

from typing import Any

import dash_ag_grid as dag

from dashboard.elements import Field, Grid

_ROWS_WITHOUT_SCROLLING = 12
_ROW_PIXELS = 30


def grid_rows(grid: Grid) -> list[dict[str, str]]:
    return [
        {"_row": str(index)} | {name: field.entry(row.get(name)) for name, field in grid.fields.items()}
        for index, row in enumerate(grid.rows)
    ]


def grid_component(grid: Grid, props: dict[str, Any]) -> Any:
    columns = [_column(name, field) for name, field in grid.fields.items()]
    if grid.remove:
        button = {"cellRenderer": "RemoveRow", "cellRendererParams": {"control": grid.key}}
        columns.append({"headerName": "Remove", "colId": "_remove", "width": 76, "resizable": False} | button)
    short = len(grid.rows) <= _ROWS_WITHOUT_SCROLLING
    return dag.AgGrid(
        columnDefs=columns,
        defaultColDef={"cellDataType": False, "sortable": False, "suppressMovable": True},
        getRowId="params.data._row",
        dashGridOptions={
            "stopEditingWhenCellsLoseFocus": True,
            "suppressFieldDotNotation": True,
            "animateRows": False,
            "rowHeight": _ROW_PIXELS,
            "headerHeight": _ROW_PIXELS + 2,
            "domLayout": "autoHeight" if short else "normal",
        },
        style={"height": None if short else _ROW_PIXELS * (_ROWS_WITHOUT_SCROLLING + 2)},
        **props,
    )


def _column(name: str, field: Field) -> dict[str, Any]:
    column: dict[str, Any] = {"field": name, "headerName": field.label, "editable": field.editable}
    column |= {"type": "rightAligned", "flex": 2, "minWidth": 88} if field.unit else {"flex": 3, "minWidth": 100}
    if field.help:
        column["headerTooltip"] = field.help
    if field.choices:
        column |= {"cellEditor": "agSelectCellEditor", "cellEditorParams": {"values": list(field.choices)}}
    return column
