"""The columns of the stack's editor: what each shows of a class, and what typing into it does."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dashboard.elements import BP, MONEY, PERCENT, Field
from dashboard.elements.money import Money
from dashboard.elements.shared import with_cell
from engine.core.errors import InputError
from engine.core.text import listed
from engine.ratings.symbols import notch_of, symbol_of
from engine.scenario import Tranche
from engine.scenario.cashflows import MAX_PRICE, MAX_TRIGGER
from engine.stack.edits import Edited, with_point, with_size
from engine.stack.layout import THINNEST, Stack, faults, points, ranks

_YES, _NO = "Yes", "No"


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


def _set_interest(name: str, editing: Editing, rate: float | None) -> Edited:
    tranches = _set_term(name, editing, rate).tranches
    own = tranches[editing.place]
    has_both = own.coupon is not None and own.spread is not None
    return Edited(tranches, f"{own.label} is paid its fixed coupon; its spread is only a quote." if has_both else "")


def _set_trigger(name: str, editing: Editing, trigger: float | None) -> Edited:
    if trigger is not None and trigger <= 1:
        raise InputError(f"{TERM_COLUMNS[name].field.label} must be above 100%, not {PERCENT.entry(trigger)}.")
    return _set_term(name, editing, trigger)


def _set_price(name: str, editing: Editing, price: float | None) -> Edited:
    if price == 0:
        raise InputError("Price must be above 0%.")
    return _set_term(name, editing, price or 1.0)


def _set_deferrable(editing: Editing, answer: str | None) -> Edited:
    """Classes that rank equally defer together."""
    rank = next(rank for rank in ranks(editing.tranches) if editing.place in rank)
    tranches = tuple(t.replace(deferrable=answer == _YES) if i in rank else t for i, t in enumerate(editing.tranches))
    names = listed(tranches[index].label for index in rank)
    return Edited(tranches, f"{names} rank equally, so this holds for each." if rank[1:] else "")


def short(share: float) -> float:
    """A share as it was typed, or to four digits if it was worked out from amounts."""
    typed = float(f"{share:.6g}")
    return typed if abs(share - typed) < 1e-13 else float(f"{share:.4g}")


def _amount(tranche: Tranche, money: Money) -> float:
    return round(tranche.size * money.par, None if money.par >= 1e6 else 2)


def _term(name: str, field: Field, setter: Callable[[str, Editing, Any], Edited] = _set_term) -> StackColumn:
    return StackColumn(field, lambda tranche, money: getattr(tranche, name), partial(setter, name))


def _point(end: str, field: Field) -> StackColumn:
    return StackColumn(field, lambda tranche, money: short(getattr(tranche, end)), partial(_set_point, end))


def _trigger(name: str, label: str, ratio: str) -> StackColumn:
    help = f"While {ratio} this class and those above is below it, cash repays the notes from the top."
    return _term(name, Field(label, PERCENT, 0, MAX_TRIGGER, optional=True, help=help), _set_trigger)


def _rate(name: str, field: Field) -> StackColumn:
    return _term(name, field, _set_interest)


def _flag(name: str, label: str, help: str, setter: Callable[[Editing, Any], Edited]) -> StackColumn:
    field = Field(label, optional=True, choices=(_YES, _NO), help=help)
    return StackColumn(field, lambda tranche, money: _YES if getattr(tranche, name) else _NO, setter)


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

TERM_COLUMNS = {
    "name": COLUMNS["name"],
    "spread": _rate("spread", Field("Spread", BP, 0, 10, optional=True, help="Over the base rate; also a quote.")),
    "coupon": _rate("coupon", Field("Fixed coupon", PERCENT, 0, 1, optional=True, help="In place of the spread.")),
    "deferrable": _flag(
        "deferrable", "Deferrable", "Its interest waits if interest proceeds fall short.", _set_deferrable
    ),
    "oc_trigger": _trigger("oc_trigger", "OC trigger", "the collateral’s par over the balance of"),
    "ic_trigger": _trigger("ic_trigger", "IC trigger", "the interest collected over that due to"),
    "pari_passu": _flag(
        "pari_passu",
        "Ranks with above",
        "It is paid together with the class above, pro rata.",
        lambda editing, answer: _set_term("pari_passu", editing, answer == _YES),
    ),
    "price": _term("price", Field("Price", PERCENT, 0, MAX_PRICE, optional=True, help="Of par."), _set_price),
}


def stack_columns(money: Money) -> dict[str, StackColumn]:
    return {name: column for name, column in COLUMNS.items() if money.real or name != "amount"}
