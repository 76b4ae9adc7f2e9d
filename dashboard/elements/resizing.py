"""When the pool's size changes the classes keep their shares of it. The user is told, and may keep their amounts."""

import math
from collections.abc import Sequence

from dashboard.elements.context import Context
from dashboard.elements.controls import Button, Control
from dashboard.elements.money import Money, money_of
from dashboard.elements.stack_memo import recalled, remembering
from dashboard.elements.units import MONEY, PERCENT
from engine.core.errors import InputError
from engine.stack.edits import with_amounts_kept
from engine.stack.layout import top_down

_PARS = "_stack.pars"
"""The pool's size when the classes were last set, and its size since."""
_IS_NEWS = "_stack.resized"
_KEEP = "Keep the former amounts"


def noting_resize(before: Context, after: Context) -> Context:
    """`after`, which is `before` with one edit, saying what that did to the classes' amounts."""
    old, new = before.scenario, after.scenario
    if new is old:
        return after
    after = after.with_options({_IS_NEWS: None})
    if after.deals_opened > before.deals_opened:
        return after.with_options({_PARS: None})
    if not new.tranches or new.tranches != old.tranches or new.pool == old.pool:
        return after
    was, now = money_of(old), money_of(new)
    if not (was.real and now.real) or math.isclose(was.par, now.par):
        return after
    former = _former_par(before) or was.par
    after = remembering(after, _PARS, [former, now.par]).with_options({_IS_NEWS: True})
    top = new.tranches[top_down(new.tranches)[0]]
    words = (
        f"The pool went from {_change(was, now, 1)}. Each class keeps its share, so {top.label} went from "
        f"{_change(was, now, top.size)}."
    )
    offer = f"“{_KEEP}”, at the top, makes the equity take the change." if _former_par(after) else ""
    return after.saying(" ".join(filter(None, [after.notice, words, offer])))


def resize_offer(context: Context) -> Sequence[Control]:
    """For the header, until the deal's next change."""
    is_due = context.option(_IS_NEWS, False).value and _former_par(context)
    return [keep_amounts_button(context, "header.keep-amounts")] if is_due else []


def keep_amounts_button(context: Context, key: str) -> Button:
    return Button(
        _KEEP,
        key,
        lambda: _with_amounts_kept(context),
        disabled=not _former_par(context),
        help="After a change in the pool's size, gives the notes the amounts that they had. The equity is the rest.",
    )


def _former_par(context: Context) -> float | None:
    match recalled(context, _PARS):
        case [int() | float() as former, int() | float() as par] if not math.isclose(former, par):
            return former if math.isclose(par, money_of(context.scenario).par) else None
    return None


def _with_amounts_kept(context: Context) -> Context:
    if not (former := _former_par(context)):
        raise InputError("The pool's size hasn't changed since the classes were set.")
    money = money_of(context.scenario)
    tranches = with_amounts_kept(context.scenario.tranches, money.par / former)
    lowest = tranches[top_down(tranches)[-1]]
    rest = f"{lowest.label} is the remainder, {money.show(lowest.size)} or {PERCENT.show(lowest.size)} of the pool."
    kept = context.with_values({"tranches": tranches}).with_options({_PARS: None})
    return kept.saying(f"The notes have their former amounts. {rest if lowest.attach == 0 else ''}".strip())


def _change(was: Money, now: Money, share: float) -> str:
    """In full, if rounding would hide it."""
    shown = [was.show(share), now.show(share)]
    return " to ".join(shown if len(set(shown)) > 1 else (MONEY.show(share * money.par) for money in (was, now)))
