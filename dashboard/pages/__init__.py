"""The pages and their tabs, by the names that addresses, links and the command line use."""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from dashboard.elements import Page, Panel
from dashboard.pages._one_model import only_in
from dashboard.pages._parts import counting_losses_only
from engine.scenario.scenario import Model

MENU: Mapping[str, Mapping[str, str]] = {
    "overview": {
        "glance": "overview.glance",
        "tour": "overview.tour",
    },
    "collateral": {
        "makeup": "collateral.makeup",
        "quality": "collateral.quality",
        "assets": "collateral.assets",
        "upload": "collateral.upload",
        "holdings": "collateral.holdings",
    },
    "tranching": {
        "profiles": "tranching.profiles",
        "structure": "tranching.structure",
        "drivers": "tranching.drivers",
        "model_risk": "tranching.model_risk",
    },
    "cashflows": {
        "payments": "cashflows.payments",
        "coverage": "cashflows.coverage",
        "break_even": "cashflows.break_even",
        "risk": "cashflows.risk",
    },
    "stress": {
        "outlook": "stress.outlook",
        "profiles": "stress.profiles",
        "downgrades": "stress.downgrades",
        "shock": "stress.shock",
        "scenarios": "stress.scenarios",
        "reverse": "stress.reverse",
    },
    "pricing": {
        "prices": "pricing.prices",
        "correlations": "pricing.correlations",
        "capital": "pricing.capital",
    },
    "diversification": {
        "ratio": "diversification.ratio",
        "concentration": "diversification.concentration",
        "overlap": "diversification.overlap",
    },
    "portfolio": {
        "positions": "portfolio.positions",
        "tail": "portfolio.tail",
        "contributions": "portfolio.contributions",
        "downgrades": "portfolio.downgrades",
    },
    "compare": {
        "risk": "compare.risk",
    },
    "deals": {
        "report": "deals.report",
        "saved": "deals.saved",
    },
    "method": {
        "formulas": "method.formulas",
        "published": "method.published",
        "cases": "method.cases",
        "experiments": "method.experiments",
        "study": "method.study",
        "eight_pools": "method.eight_pools",
    },
}
"""In the order shown: each page, which is a package with a `PAGE`, and the module that holds each tab's `PANEL`.

Links store the names on the left, so they stay when a module moves.
"""

_COUNT_LOSSES_ONLY = (
    "tranching/",
    "stress/outlook",
    "stress/profiles",
    "stress/shock",
    "stress/scenarios",
    "stress/reverse",
    "pricing/",
    "diversification/",
    "overview/tour",
)
"""Tabs that show the deal's tranches without its waterfall, and say so if it has one."""
_ONE_MODEL: Mapping[Model, tuple[str, ...]] = {
    "cycle": (
        "stress/outlook",
        "stress/profiles",
        "stress/downgrades",
        "stress/scenarios",
        "stress/reverse",
        "method/cases",
    ),
    "single_period": (
        "tranching/drivers",
        "tranching/model_risk",
        "pricing/correlations",
        "diversification/",
        "method/experiments",
    ),
}
"""Tabs that can't follow the deal's model."""


class Location(NamedTuple):
    """A tab, and any options that bring a merged view to the front there."""

    page: str
    tab: str
    options: Mapping[str, Any] = {}

    @property
    def panel(self) -> Panel:
        return panels(self.page)[self.tab]


MOVED: Mapping[str, Location] = {
    "collateral/drivers": Location("tranching", "drivers", {"drivers.of": "pool"}),
    "tranching/distribution": Location("tranching", "profiles", {"tranching.chart": "distribution"}),
    "tranching/el_profile": Location("tranching", "profiles", {"tranching.chart": "profiles"}),  # The header's link.
    "tranching/targets": Location("tranching", "structure", {"structure.by": "rating"}),
    "stress/yearly": Location("stress", "outlook", {"stress.outlook": "yearly"}),
    "stress/paths": Location("stress", "outlook", {"stress.outlook": "starts"}),
    "stress/fit": Location("stress", "profiles", {"stress.hazard": "fit"}),
    "stress/hazard_rate": Location("stress", "profiles", {"stress.hazard": "profile"}),  # The header's link.
    "stress/replays": Location("stress", "scenarios", {"stress.scenarios": "all"}),
    "stress/macro": Location("stress", "scenarios", {"stress.scenarios": "macro"}),  # A part of reports.
    "stress/collateral": Location("stress", "downgrades", {"stress.downgrades": "collateral"}),  # Likewise.
    "stress/sensitivities": Location("stress", "reverse", {"stress.reverse": "sensitivities"}),
    "pricing/spreads": Location("pricing", "prices", {"pricing.prices": "fair", "pricing.swaps": True}),
    "pricing/premiums": Location("pricing", "prices", {"pricing.prices": "premiums"}),
    "pricing/transfer": Location("pricing", "capital", {"pricing.capital": "transfer"}),
    "tranching/equivalents": Location("diversification", "concentration"),
    "tranching/distress": Location("diversification", "overlap", {"overlap.with": "like", "overlap.vary": "pd"}),
    "diversification/regions": Location(
        "diversification", "overlap", {"overlap.with": "like", "overlap.vary": "regions"}
    ),
    "diversification/two_deals": Location("diversification", "overlap", {"overlap.with": "deal"}),
    "portfolio/correlation": Location("portfolio", "tail"),
    "portfolio/underlying": Location("portfolio", "contributions", {"portfolio.by": "name"}),
    "compare/cycle": Location("compare", "risk", {"compare.model": "cycle"}),
    "stress/cases": Location("method", "cases"),
    "tranching/experiments": Location("method", "experiments"),
    "diversification/study": Location("method", "study"),
    "diversification/eight_pools": Location("method", "eight_pools"),
    "deals/links": Location("deals", "saved"),
    "method/limits": Location("method", "formulas"),
}
"""Where each former `page/tab` now is. Links and programs hold these addresses, so none is ever dropped."""


def located(address: str) -> Location | None:
    """The tab that `page/tab` names or used to name, or the first one of a bare `page`."""
    page, slash, tab = address.partition("/")
    if address in MOVED or page not in MENU:
        return MOVED.get(address)
    tab = tab if slash else next(iter(MENU[page]))
    return Location(page, tab) if tab in panels(page) else None


@cache
def pages() -> dict[str, Page]:
    return {page: import_module(f"{__name__}.{page}").PAGE for page in MENU}


@cache
def panels(page: str) -> dict[str, Panel]:
    """A page's tabs. They are imported on first use, which shortens the first start."""
    return {
        tab: _framed(f"{page}/{tab}", import_module(f"{__name__}.{name}").PANEL) for tab, name in MENU[page].items()
    }


def _framed(address: str, panel: Panel) -> Panel:
    for model, addresses in _ONE_MODEL.items():
        panel = only_in(model, panel) if address.startswith(addresses) else panel
    return counting_losses_only(panel) if address.startswith(_COUNT_LOSSES_ONLY) else panel
