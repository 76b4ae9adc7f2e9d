"""A term sheet, as pasted, to a stack on a pool."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, count, groupby, pairwise
from typing import NamedTuple

from engine.core.errors import InputError
from engine.core.text import listed
from engine.scenario import Tranche
from engine.stack.layout import EQUITY, SLIVER, THINNEST, Stack, is_equity_name, percent, unused_name
from engine.stack.sheet_cells import rows_of
from engine.stack.sheet_classes import Listed, classes_of
from engine.stack.sheet_columns import Role, Table, table_of

_SAME_POOL = 0.1
"""Classes that add up to within this share of the pool were issued against it. A CLO's exceed it by about 2%."""
_ROLE_WORDS = {"amount": "amounts", "thickness": "thicknesses", "attach": "attachments", "detach": "detachments"}


class TermSheet(NamedTuple):
    """`tranches` are junior first. `fit` says how they were set on the pool, and `remarks` what else was assumed."""

    tranches: Stack
    fit: str
    remarks: list[str]


class _Placed(NamedTuple):
    """The attachments of the classes, senior first, and the column that gave them."""

    attachments: list[float]
    role: Role
    fit: str = ""


def read_term_sheet(text: str, par: float | None, show: Callable[[float], str] = "{:,.0f}".format) -> TermSheet:
    """`par` is the pool's, or None if its notionals are only weights. `show` writes an amount."""
    remarks: list[str] = []
    table = _with_shares_named(table_of(rows_of(text)))
    classes = classes_of(table, par, remarks)
    if all({"attach", "detach"} <= each.sizes.keys() for each in classes):
        placed = _Placed([each.sizes["attach"] for each in classes], "attach")
        detachments = [each.sizes["detach"] for each in classes]
    else:
        placed = _placed(classes, par, show)
        detachments = [min((a for a in placed.attachments if a > own), default=1.0) for own in placed.attachments]
        detachments[0] = classes[0].sizes.get("detach", 1.0) if placed.role == "detach" else 1.0
        remarks += _other_subordination(classes, placed)
    tranches = list(map(_tranche, count(), classes, placed.attachments, detachments))
    for rank in _equal_ranks(classes):
        tranches[rank] = _ranked_equally(tranches[rank], classes[rank])
        if tranches[rank][-1].pari_passu:
            remarks.append(f"{listed(t.name for t in tranches[rank])} attach together, so they rank equally.")
    fit = placed.fit
    if (lowest := min(placed.attachments)) > 0 and "detach" not in table.columns:
        tranches.append(Tranche(name=unused_name(tranches, EQUITY), attach=0, detach=lowest))
        rest = percent(lowest) + (f" ({show(lowest * par)})" if par else "")
        fit = f"{fit} {tranches[-1].name} was added for the remaining {rest} of the pool.".strip()
    remarks.insert(0, f"The {_ROLE_WORDS[placed.role]} are from {table.columns[placed.role].title}.")
    if table.unused:
        remarks.append(f"Not used: {listed(column.title for column in table.unused)}.")
    return TermSheet(tuple(tranches[::-1]), fit, remarks)


def _with_shares_named(table: Table) -> Table:
    """A column headed "Size" may hold percentages."""
    if not any("%" in table.cell(row, "amount") for row in table.rows if table.cell(row, "name") or len(row.cells) < 2):
        return table
    columns = dict(table.columns)
    columns["thickness"] = columns.pop("amount")
    return table._replace(columns=columns)


def _placed(classes: Sequence[Listed], par: float | None, show: Callable[[float], str]) -> _Placed:
    """By amounts if they suit the pool, or else by the sheet's own shares."""
    amounts, thicknesses, stated = (_column(classes, role) for role in ("amount", "thickness", "attach"))
    opening = ""
    if amounts:
        total = math.fsum(amounts)
        opening = "The pool has no amounts, so "
        if par:
            if fitted := _on_pool(classes, [amount / par for amount in amounts], "amount", lambda x: show(x * par)):
                return fitted
            opening = f"The classes add up to {show(total)} and the pool to {show(par)}, so "
        if not stated and not thicknesses and amounts[-1]:
            first_loss = "" if is_equity_name(classes[-1].name) else f" {_name(classes, -1)} takes the first loss."
            fit = f"{opening}each class keeps its share of their total.{first_loss}"
            return _Placed([*_below([amount / total for amount in amounts[:-1]]), 0.0], "amount", fit)
    if stated:
        if any(upper < lower for upper, lower in pairwise(stated)):
            raise InputError("The attachments don't fall from one class to the next. List the classes by seniority.")
        return _Placed(stated, "attach", opening and f"{opening}each class attaches where the sheet says.")
    if thicknesses:
        if fitted := _on_pool(classes, thicknesses, "thickness", percent):
            return fitted._replace(fit=f"{opening and f'{opening}the thicknesses count. '}{fitted.fit}".strip())
        raise InputError(f"The thicknesses add up to {percent(sum(thicknesses))}, not 100%.")
    if all("detach" in each.sizes for each in classes):
        return _Placed([*(each.sizes["detach"] for each in classes[1:]), 0.0], "detach")
    if amounts:
        raise InputError(f"{opening}{_name(classes, -1)} needs an amount too.")
    role = next(iter(next((each.sizes for each in classes if each.sizes), {"amount": 0})))
    lacking = listed(_name(classes, place) for place, each in enumerate(classes) if role not in each.sizes)
    raise InputError(f"The {_ROLE_WORDS[role]} leave out {lacking}.")


def _column(classes: Sequence[Listed], role: Role) -> list[float]:
    """Empty unless every class has one. The lowest may go without, and then has 0."""
    given = [each.sizes[role] for each in classes[:-1] if role in each.sizes]
    is_whole = len(given) == len(classes) - 1 and (given or role in classes[-1].sizes)
    return [*given, classes[-1].sizes.get(role, 0.0)] if is_whole else []


def _on_pool(
    classes: Sequence[Listed], shares: Sequence[float], role: Role, show: Callable[[float], str]
) -> _Placed | None:
    """From the top down, with the equity as the remainder. None if the classes are plainly not this pool's."""
    total, below = math.fsum(shares), _below(shares)
    has_equity = is_equity_name(classes[-1].name) or not shares[-1]
    if not has_equity and total < 0.999:
        return _Placed(below, role)
    remainder = below[-2] if below[1:] else 1.0
    if remainder <= SLIVER or (shares[-1] and abs(total - 1) > _SAME_POOL):
        return None
    name, fit = _name(classes, -1), "The classes add up to the pool."
    if not shares[-1]:
        fit = f"{name} is the remainder, {show(remainder)}."
    elif abs(total - 1) > SLIVER:
        fit = (
            f"The classes add up to {show(total)}, which is {show(abs(total - 1))} {'more' if total > 1 else 'less'} "
            f"than the pool. As the remainder, {name} is {show(remainder)} and not {show(shares[-1])}."
        )
    return _Placed([*below[:-1], 0.0], role, fit)


def _below(shares: Sequence[float]) -> list[float]:
    return [round(1 - above, 14) for above in accumulate(shares)]


def _equal_ranks(classes: Sequence[Listed]) -> list[slice]:
    """Runs of classes that the sheet attaches together, and whose sizes it gives."""
    ranks, first = [], 0
    for (attach, _), run in groupby(classes, lambda each: (each.sizes.get("attach"), each.sizes.get("detach"))):
        together = list(run)
        if attach is not None and together[1:] and _weights(together):
            ranks.append(slice(first, first + len(together)))
        first += len(together)
    return ranks


def _weights(classes: Sequence[Listed]) -> list[float]:
    """Their amounts or else their thicknesses; empty unless each has one."""
    columns = ([each.sizes.get(role, 0.0) for each in classes] for role in ("amount", "thickness"))
    return next((sizes for sizes in columns if all(sizes)), [])


def _ranked_equally(tranches: Sequence[Tranche], classes: Sequence[Listed]) -> list[Tranche]:
    """They share their range by size, one above the other. The lowest class is the equity, and ranks with none."""
    top, bottom, weights = tranches[0].detach, tranches[-1].attach, _weights(classes)
    between = (round(top - (top - bottom) * above / sum(weights), 14) for above in accumulate(weights[:-1]))
    edges = [top, *between, bottom]
    return [
        _tranche(place, each._replace(name=own.name), low, high).replace(pari_passu=place > 0 and low > 0)
        for place, (own, each, (high, low)) in enumerate(zip(tranches, classes, pairwise(edges), strict=True))
    ]


def _other_subordination(classes: Sequence[Listed], placed: _Placed) -> list[str]:
    attachments = list(placed.attachments)
    for rank in _equal_ranks(classes):
        attachments[rank] = [attachments[rank][-1]] * len(attachments[rank])
    for place, (each, attach) in enumerate(zip(classes, attachments, strict=True)):
        if abs((stated := each.sizes.get("attach", attach)) - attach) > 0.001:
            name = _name(classes, place)
            return [f"On this pool {name} attaches at {percent(attach)}; the sheet has {percent(stated)}."]
    return []


def _name(classes: Sequence[Listed], place: int) -> str:
    return classes[place].name or f"Tranche {place % len(classes) + 1}"


def _tranche(place: int, listed_class: Listed, attach: float, detach: float) -> Tranche:
    name = listed_class.name or f"Tranche {place + 1}"
    if detach - attach < THINNEST:
        extent = f"from {percent(attach)} to {percent(detach)}"
        raise InputError(f"{name[:60]} would run {extent}. Check its figures and units.")
    return Tranche(name=name, attach=attach, detach=detach, **listed_class.terms)
