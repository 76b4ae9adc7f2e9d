"""What pages are made of: plain descriptions of controls and results. Nothing here imports Dash."""

from dashboard.elements.context import Binding, Context
from dashboard.elements.controls import (
    Button,
    Choice,
    Control,
    Field,
    Grid,
    Hint,
    MultiChoice,
    Number,
    Row,
    Section,
    Slider,
    Switch,
    Text,
    Upload,
)
from dashboard.elements.page import Page, Panel
from dashboard.elements.units import BP, COUNT, MONEY, NUMBER, PERCENT, PRICE, TIMES, Estimate, Unit
from dashboard.elements.view import Chart, Column, Formulas, Prose, Stat, Table, View

__all__ = [
    "BP",
    "COUNT",
    "MONEY",
    "NUMBER",
    "PERCENT",
    "PRICE",
    "TIMES",
    "Binding",
    "Button",
    "Chart",
    "Choice",
    "Column",
    "Context",
    "Control",
    "Estimate",
    "Field",
    "Formulas",
    "Grid",
    "Hint",
    "MultiChoice",
    "Number",
    "Page",
    "Panel",
    "Prose",
    "Row",
    "Section",
    "Slider",
    "Stat",
    "Switch",
    "Table",
    "Text",
    "Unit",
    "Upload",
    "View",
]
