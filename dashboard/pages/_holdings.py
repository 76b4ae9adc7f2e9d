"""Adding and editing tranches of other deals, which both a pool and a portfolio may hold."""

from collections.abc import Callable, Sequence
from typing import Any

from dashboard.elements import MONEY, PERCENT, Button, Choice, Context, Control, Field, Grid, Number
from dashboard.elements.shared import senior_first, with_cell
from engine.core.limits import MAX_NOTIONAL
from engine.scenario import Holding, Scenario, Tranche

SMALLEST_NOTIONAL = 0.000001

_WHOLE_POOL = Tranche(name="Whole pool", attach=0, detach=1)
_FIELDS = {
    "deal": Field("Deal", editable=False),
    "name": Field("Tranche", optional=True),
    "attach": Field("Attachment", PERCENT, 0, 1, help="Of the deal that the tranche belongs to."),
    "detach": Field("Detachment", PERCENT, 0, 1),
    "notional": Field("Notional held", MONEY, SMALLEST_NOTIONAL, MAX_NOTIONAL),
}


def tranche_adder(
    context: Context,
    key: str,
    deals: dict[str, str],
    usual_notional: float,
    add: Callable[[Scenario, Tranche, float], Context],
) -> list[Control]:
    """Pick one of `deals`, a tranche of it and an amount; `add` is given these three."""
    deal = context.option(f"_{key}.deal", next(iter(deals)), among=deals)
    source = context.deal(deal.value)
    offered = {index: source.tranches[index] for index in senior_first(source)} | {-1: _WHOLE_POOL}
    tranche = context.option(f"{key}.tranche", list(offered)[1 if len(offered) > 2 else 0], among=offered)
    notional = context.option(f"{key}.notional", usual_notional)
    return [
        Choice("From the deal", deal, deals, help="The deal is copied as it is now, without its shock."),
        Choice("Tranche to add", tranche, {index: _with_range(offer) for index, offer in offered.items()}),
        Number("Notional to add", notional, MONEY, SMALLEST_NOTIONAL, MAX_NOTIONAL),
        Button("Add the tranche", f"{key}.add", lambda: add(source, offered[tranche.value], notional.value)),
    ]


def _with_range(tranche: Tranche) -> str:
    return f"{tranche.name}, {tranche.replace(name='').label}" if tranche.name else tranche.label


def holdings_grid(
    label: str, key: str, holdings: Sequence[Holding], change: Callable[[list[Holding]], Context]
) -> Grid:
    def edit(row: int, field: str, value: Any) -> Context:
        return change([*holdings[:row], with_cell(holdings[row], field, value), *holdings[row + 1 :]])

    def remove(row: int) -> Context:
        return change([*holdings[:row], *holdings[row + 1 :]])

    return Grid(label, key, _FIELDS, [dict(holding) for holding in holdings], edit, remove=remove)


def holding_title(deal: str, name: str) -> str:
    return f"{deal}, {name}" if deal else name
