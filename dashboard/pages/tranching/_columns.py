"""The columns of the stack's editor: what each shows of a class, and what typing into it does."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dashboard.elements import BP, MONEY, PERCENT, Field
from dashboard.elements.money import Money
from dashboard.elements.shared import with_cell
from engine.core.errors import InputError
from engine.ratings.symbols import notch_of, symbol_of
from engine.scenario import Tranche
from engine.stack.edits import Edited, with_point, with_size
from engine.stack.layout import THINNEST, Stack, faults, points


class Editing(NamedTuple):
    """One class of a stack. Unless it is `linked` to its neighbours, an edit changes it alone."""

    tranches: Stack
    place: int
    money: Money
    linked: bool

    @property
    def own(self) -> Tranche:
        return self.tranches[self.place]


class StackColumn(NamedTuple):
    field: Field
    value: Callable[[Tranche, Money], Any]
    set: Callable[[Editing, Any], Edited]


def _set_term(name: str, editing: Editing, value: Any) -> Edited:
    tranches, place = editing.tranches, editing.place
    return Edited((*tranches[:place], with_cell(editing.own, name, value), *tranches[place + 1 :]))


def _set_point(end: str, editing: Editing, point: float) -> Edited:
    if point == short(getattr(editing.own, end)):
        return Edited(editing.tranches)
    if faults(editing.tranches):  # To close a gap, the neighbour's point is typed as it is shown, perhaps rounded.
        point = {short(edge): edge for edge in points(editing.tranches)}.get(point, point)
    if editing.linked:
        return with_point(editing.tranches, getattr(editing.own, end), point)
    return _set_term(end, editing, point)


def _set_thickness(editing: Editing, size: float) -> Edited:
    if size == short(editing.own.size):
        return Edited(editing.tranches)
    if size < THINNEST:
        raise InputError(f"A class must be at least {PERCENT.entry(THINNEST)} of the pool. To drop it, remove its row.")
    if editing.linked:
        return with_size(editing.tranches, editing.place, size)
    if size > editing.own.detach:
        raise InputError(f"Only {PERCENT.show(editing.own.detach)} of the pool lies below its detachment.")
    return _set_term("attach", editing, round(editing.own.detach - size, 14))


def _set_amount(editing: Editing, amount: float) -> Edited:
    par, typed = editing.money.par, MONEY.entry(amount)
    if amount == _amount(editing.own, editing.money):
        return Edited(editing.tranches)
    if amount < THINNEST * par and 1 <= amount < par / 1e6:
        raise InputError(f"{typed} is next to nothing in this pool. For {typed} million, type {typed}m.")
    return _set_thickness(editing, amount / par)


def _set_rating(editing: Editing, rating: str | None) -> Edited:
    if rating is None or rating.upper() == "NR":
        return _set_term("rating", editing, None)
    notch_of(rating)
    return _set_term("rating", editing, symbol_of(rating))


def short(share: float) -> float:
    """A share as it was typed, or to four digits if it was worked out from amounts."""
    typed = float(f"{share:.6g}")
    return typed if abs(share - typed) < 1e-13 else float(f"{share:.4g}")


def _amount(tranche: Tranche, money: Money) -> float:
    return round(tranche.size * money.par, None if money.par >= 1e6 else 2)


def _term(name: str, field: Field) -> StackColumn:
    return StackColumn(field, lambda tranche, money: getattr(tranche, name), partial(_set_term, name))


def _point(end: str, field: Field) -> StackColumn:
    return StackColumn(field, lambda tranche, money: short(getattr(tranche, end)), partial(_set_point, end))


COLUMNS = {
    "name": _term("name", Field("Class", optional=True)),
    "amount": StackColumn(Field("Amount", MONEY, 0, help="Such as 159m or 159,000,000."), _amount, _set_amount),
    "thickness": StackColumn(
        Field("Thickness", PERCENT, 0, 1, help="The class's share of the pool."),
        lambda tranche, money: short(tranche.size),
        _set_thickness,
    ),
    "attach": _point("attach", Field("Attachment", PERCENT, 0, 1, help="The pool loss above which it is hit.")),
    "detach": _point("detach", Field("Detachment", PERCENT, 0, 1, help="The pool loss at which it is wiped out.")),
    "spread": _term("spread", Field("Quoted spread", BP, 0, 10, optional=True, help="Optional; Pricing uses it.")),
    "rating": _term("rating", Field("Agency rating", optional=True, help="Optional; Pricing uses it."))._replace(
        set=_set_rating
    ),
}


def stack_columns(money: Money) -> dict[str, StackColumn]:
    return {name: column for name, column in COLUMNS.items() if money.real or name != "amount"}
