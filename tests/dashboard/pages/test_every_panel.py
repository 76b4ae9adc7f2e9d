"""Every tab, on every preset and on awkward deals, without a browser."""

import json
import re

import pytest

from dashboard.elements import Click, Context
from dashboard.elements.controls import leaves
from dashboard.pages import pages, panels
from dashboard.shell import widgets
from dashboard.shell.sync import Place
from engine.core.errors import InputError
from engine.scenario import Scenario, preset
from engine.scenario.presets import PRESET_TITLES

_STACK = [{"attach": 0, "detach": 0.1}, {"attach": 0.1, "detach": 1}]
_FACILITIES = [
    {"obligor": f"Name {name}", "pd": 0.1, "lgd": 0.5, "rho": 0.2, "notional": 1e6 + 1234 * name, "price": 0.98} | terms
    for name in range(6)
    for terms in ({"maturity": 1.7, "coupon": 0.06}, {"maturity": 7, "margin": 0.03, "amortisation": "annuity"})
]


def deal(tranches=_STACK, horizon=5, pool=None, **asset):
    assets = [{"count": 20, "pd": 0.05, "lgd": 0.6, "rho": 0.2} | asset]
    terms = {"horizon": horizon, "pool": {"assets": assets} | (pool or {}), "tranches": tranches}
    # The presets try the usual number of paths, at which the sample book takes seconds for each horizon or shock.
    return Scenario.from_dict(terms | {"simulation": {"paths": 1024}})


AWKWARD = {
    "no tranches": deal(tranches=[]),
    "one name, one year, one tranche": deal([{"attach": 0, "detach": 1}], horizon=1, count=1),
    "no risk": deal(pd=0),
    "certain loss": deal(pd=1, lgd=1),
    "independent": deal(rho=0),
    "as one": deal(rho=1),
    "double t": deal(pool={"copula": {"factor_df": 4, "idiosyncratic_df": 4}}),
    "overlaps and twins": deal(
        [{"name": "<b>x</b>", "attach": a, "detach": 0.9, "spread": 0.01} for a in (0.7, 0.05, 0.05)]
    ),
    "shocked": deal().replace(shock={"pd_multiplier": 3, "lgd_add": 0.1, "downgrade": 2}),
    "dated facilities": deal(pool={"as_of": "2026-01-15", "assets": _FACILITIES}),
    "past due": deal(maturity=0, amortisation="annuity"),
}
_IN_THE_CYCLE = {
    "no tranches": {},
    "one name, one year, one tranche": {"cycle.f0": -1},
    "no risk": {},
    "certain loss": {"cycle.lgd.model": "common"},
    "as one": {"cycle.alpha": 1},
    "double t": {},
    "shocked": {"cycle.path": [-2] * 5},
    "dated facilities": {"cycle.macro": {"name": "fed_2025_severely_adverse"}, "cycle.lgd.model": "separate"},
}
AWKWARD |= {
    f"{name}, in the cycle": AWKWARD[name].with_values({"model": "cycle"} | x) for name, x in _IN_THE_CYCLE.items()
}
_QUICK = {"sample", "clo-cashflow", "no tranches", "dated facilities"}
DEALS = [
    pytest.param(name, marks=[] if name in _QUICK else pytest.mark.exhaustive) for name in (*PRESET_TITLES, *AWKWARD)
]
PLACES = [Place(page, tab) for page in pages() for tab in panels(page)]


def misleading_legends(view):
    """A legend has one swatch for a series, which can't stand for marks of several colours."""
    charts = [b for b in view["blocks"] if b["kind"] == "chart" and b["layout"].get("showlegend", len(b["data"]) > 1)]
    listed = [trace for chart in charts for trace in chart["data"] if trace.get("showlegend", True)]
    colours = {trace.get("name"): trace.get("marker", {}).get("color") for trace in listed}
    return [name for name, colour in colours.items() if isinstance(colour, list) and len(set(colour)) > 1]


@pytest.mark.parametrize("name", DEALS)
@pytest.mark.parametrize("place", PLACES, ids="/".join)
def test_it_draws_or_says_why_not(place, name):
    context = Context(AWKWARD[name] if name in AWKWARD else preset(name))
    controls = [control for region in place.regions(context).values() for control in region]
    keys = [control.key for control in leaves(controls)]
    assert len(set(keys)) == len(keys)
    assert all(widgets.component(control) is not None for control in controls if not isinstance(control, Click))
    try:
        view = json.loads(panels(place.page)[place.tab].view(context).to_json())
        assert not misleading_legends(view)
        words = " ".join([view["finding"], view["warning"], *view["notes"]])
    except InputError as refusal:
        words = str(refusal)
        assert name != "sample", words
    assert words.strip()
    assert not re.search(r"\b(nan|inf|None[^ ])\b|np\.float", words)
