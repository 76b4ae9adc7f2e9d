"""Controls as Dash components.

A region is redrawn only when its `shape` changes. Otherwise `props` are set on the components already there, so that
a slider keeps its grip and a box its focus.
"""

import hashlib
from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from dashboard.elements import (
    Button,
    Choice,
    Click,
    Control,
    Grid,
    Hint,
    MultiChoice,
    Number,
    Row,
    Section,
    Switch,
    Text,
    Upload,
)
from dashboard.elements.controls import Input, leaves
from dashboard.elements.paged_grid import PagedGrid
from dashboard.shell.grid import grid_component, grid_props, is_short

Props = dict[str, dict[str, Any]]
"""By the role of each of a control's components. The role names the property through which it sends edits."""


def shape(controls: Sequence[Control]) -> str:
    return hashlib.sha256(repr([_outline(control) for control in controls]).encode()).hexdigest()[:16]


def _outline(control: Control) -> Any:
    match control:
        case Section() | Row():
            return getattr(control, "title", None), [_outline(inner) for inner in control.controls]
        case Grid():
            return control.key, control.label, control.fields, bool(control.remove), is_short(control)
        case Hint() | Click():
            return control.key
    variant = [bool(getattr(control, name, None)) for name in ("slider", "segmented", "primary")]
    return type(control).__name__, control.key, control.label, getattr(control, "help", ""), variant


def all_props(controls: Sequence[Control]) -> dict[str, Props]:
    return {control.key: _props(control) for control in leaves(controls)}


def _props(control: Input | Hint) -> Props:
    match control:
        case Hint():
            return {"hint": {"children": control.text}}
        case Grid():
            return {"grid": grid_props(control)}
        case Upload() | Click():
            return {}
        case Button():
            return {"button": {"disabled": control.disabled}}
        case Switch():
            return {"switch": {"checked": bool(control.binding.value), "disabled": control.disabled}}
        case Text():
            return {"field": {"value": control.binding.value or "", "disabled": control.disabled}}
        case Number():
            return _number_props(control)
    value, token = control.binding.value, control.token
    data = [{"value": token(choice), "label": label} for choice, label in control.choices.items()]
    if isinstance(control, MultiChoice):
        chosen: Any = [token(item) for item in value or ()]
    else:
        chosen = token(value) if value in control.choices else None
    return {"field": {"data": data, "value": chosen, "disabled": control.disabled}}


def _number_props(control: Number) -> Props:
    value, slider = control.binding.value, control.slider
    props = {"field": {"value": control.unit.entry(value), "disabled": control.disabled}}
    if slider:
        props["slider"] = {
            "value": slider.position(slider.resting if value is None else value),
            "min": slider.position(slider.low),
            "max": slider.position(slider.high),
            "step": slider.step,
            "disabled": control.disabled,
        }
    return props


def component(control: Control) -> Any:
    match control:
        case Click():
            return None
        case Row():
            return html.Div([component(inner) for inner in control.controls], className="row")
        case Section(folded=True):
            inside = html.Div([component(inner) for inner in control.controls], className="section-body")
            return html.Details([html.Summary(control.title), inside], className="section")
        case Section():
            inside = html.Div([component(inner) for inner in control.controls], className="section-body")
            return html.Section([html.H2(control.title), inside], className="section")
    parts: Props = {role: props | {"id": {"key": control.key, "role": role}} for role, props in _props(control).items()}
    if isinstance(control, Hint):
        return html.P(className="hint", **parts["hint"])
    error = html.Div(id={"key": control.key, "role": "error"}, className="error", role="alert")
    data: dict[str, Any] = {"data-key": control.key}
    if help_text := getattr(control, "help", ""):
        data["data-help"] = help_text
    kind = "grid paged" if isinstance(control, PagedGrid) else type(control).__name__.lower()
    return html.Div([*_inputs(control, parts), error], className=f"control {kind}", **data)


def _inputs(control: Input, parts: Props) -> list[Any]:
    assert not isinstance(control, Click)
    described: dict[str, Any] = {"aria-description": text} if (text := getattr(control, "help", "")) else {}
    match control:
        case Grid():
            return [html.H2(control.label), grid_component(control, parts["grid"])]
        case Upload():
            return [dmc.TextInput(label=control.label, inputProps={"type": "file"}, unstyled=True, className="drop")]
        case Button():
            variant = "filled" if control.primary else "default"
            return [dmc.Button(control.label, variant=variant, size="xs", **parts["button"], **described)]
        case Switch():
            return [dmc.Switch(label=control.label, size="sm", **parts["switch"], **described)]
        case Choice(segmented=True):
            named: dict[str, Any] = {"aria-label": control.label}
            segments = dmc.SegmentedControl(size="xs", fullWidth=True, **parts["field"], **named)
            return [html.Span(control.label, className="label"), segments]
    box = {"label": control.label, "size": "xs", **parts["field"], **described}
    match control:
        case Choice():
            searchable = len(control.choices) > 20
            return [dmc.Select(allowDeselect=False, searchable=searchable, placeholder=control.placeholder, **box)]
        case MultiChoice():
            return [dmc.MultiSelect(searchable=True, limit=200, placeholder=control.placeholder, **box)]
        case Text(lines=1):
            return [dmc.TextInput(debounce=True, autoComplete="off", placeholder=control.placeholder, **box)]
        case Text():
            size = {"autosize": True, "minRows": control.lines, "maxRows": control.lines}
            return [dmc.Textarea(debounce=True, spellCheck=False, placeholder=control.placeholder, **size, **box)]
    inputs = [dmc.TextInput(debounce=True, autoComplete="off", placeholder=control.blank, **box)]
    if "slider" in parts:
        name = f"{control.label} slider"
        inputs.append(dmc.Slider(updatemode="drag", size="sm", label=None, thumbLabel=name, **parts["slider"]))
    return inputs
