"""What the current deal has in common with another, found from their names."""

import math
from collections.abc import Sequence

from dashboard.charts.overlap import pair_chart
from dashboard.elements import (
    COUNT,
    NUMBER,
    PERCENT,
    Binding,
    Chart,
    Choice,
    Column,
    Context,
    Control,
    Hint,
    Panel,
    Stat,
    Table,
    View,
)
from dashboard.elements.shared import chosen_tranche
from dashboard.elements.units import figures, years
from dashboard.pages._diversification_inputs import JOINT_DISTRESS
from engine.analyses.diversification.deal_pair import DealPair, TranchePair, deal_pair
from engine.core.text import counted

_PAIR_COLUMNS = [
    Column("Other deal's tranche"),
    Column("Both are hit", PERCENT),
    Column("Correlation", NUMBER),
    Column("With no name in common", NUMBER, "If the shared names were different obligors with the same terms."),
]
_NAME_COLUMNS = [
    Column("Name"),
    Column("Share of this pool", PERCENT),
    Column("Name in the other deal"),
    Column("Share of the other pool", PERCENT),
]


def _other(context: Context) -> Binding:
    choices = context.deal_choices(current=False)
    first = next((key for key, title in choices.items() if title != context.scenario.name), None)
    return context.option("diversification.other", first, among=choices)


def controls(context: Context) -> Sequence[Control]:
    return [
        Choice("Other deal", _other(context), context.deal_choices(current=False)),
        Hint("To compare two pools of your own, import and save one, then import the other.", "diversification.hint"),
    ]


def view(context: Context) -> View:
    result = deal_pair(context.scenario, other=context.deal(_other(context).value))
    finding, blocks = _overlap_finding(result), list[Chart | Table]()
    if result.pairs:
        pairs = result.pairs_of(chosen_tranche(context))
        rows = [(pair.other_name, *figures(pair, "both_hit", "rho", "rho_apart")) for pair in pairs[::-1]]
        title = f"{pairs[0].name} with each tranche of the other deal, over {years(result.horizon)}"
        finding += _closest(pairs)
        blocks += [pair_chart(result), Table(title, _PAIR_COLUMNS, rows)]
    if result.shared_names:
        names = [(name.name, name.weight, name.other_name, name.other_weight) for name in result.largest_shared]
        caption = f"The largest {len(names)} of {result.shared_names:,}." if len(names) < result.shared_names else ""
        blocks.append(Table("Names in common", _NAME_COLUMNS, names, caption=caption))
    return View(
        finding,
        blocks,
        stats=[
            Stat(
                "Names in common",
                COUNT.show(result.shared_names),
                f"of {result.deal.names:,} and {result.other.names:,}",
            ),
            Stat("Overlap of this pool", PERCENT.show(result.deal.shared_weight), "by notional"),
            Stat("Overlap of the other", PERCENT.show(result.other.shared_weight), "by notional"),
            Stat("Sectors in common", COUNT.show(result.shared_sectors), "by label"),
        ],
        notes=[
            JOINT_DISTRESS,
            "Names match whatever their letter case, punctuation or legal form. If they are only serial numbers, read "
            "the column with no name in common.",
            "Both deals share the economy and any sector with the same label. The other takes this one's horizon.",
            *(
                f"{deal.name} has {deal.names - deal.named:,} obligors with no name of their own to match."
                for deal in (result.deal, result.other)
                if deal.named < deal.names
            ),
        ],
    )


def _overlap_finding(result: DealPair) -> str:
    if not result.shared_names:
        return "No name is found in both pools."
    names = counted(result.shared_names, "name")
    return f"The two pools share {names}, {PERCENT.show(result.deal.shared_weight)} of this one's notional."


def _closest(pairs: Sequence[TranchePair]) -> str:
    pair = max((pair for pair in pairs if not math.isnan(pair.rho)), key=lambda pair: pair.rho, default=None)
    if pair is None:
        return ""
    rho = NUMBER.of(pair, "rho")
    return f" {pair.name} moves most with the other deal's {pair.other_name}, at a correlation of {rho}."


TWO_DEALS = Panel(title="Another deal", view=view, controls=controls, work={"pool": 5, "other pools": 5})
