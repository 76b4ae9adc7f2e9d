"""Edits that move a class's neighbours with it.

Most of them move the stack's points and keep those in order, so a tiled stack stays tiled, and any other keeps its
gaps and overlaps where they were. Classes keep their places in the tuple, and a new one comes last.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from engine.core.errors import InputError
from engine.scenario import Tranche
from engine.stack.layout import (
    EQUITY,
    SLIVER,
    Stack,
    faults,
    is_equity_name,
    percent,
    points,
    ranks,
    top_down,
    unused_name,
)

_DIGITS = 14  # Enough for a cent of a large pool, and few enough to keep 1 − 0.63 at 0.37.


class Edited(NamedTuple):
    """`remark` tells of anything that the user would not expect."""

    tranches: Stack
    remark: str = ""


def with_point(tranches: Sequence[Tranche], old: float, new: float) -> Edited:
    """Moves a point for all the classes that meet there. Classes in its way shrink in proportion."""
    if abs(new - old) <= SLIVER:
        return Edited(tuple(tranches))
    if old in (0, 1):
        raise InputError(f"The stack {'ends' if old else 'starts'} at {percent(old)}, so this would leave a gap.")
    passed = [p for p in points(tranches) if abs(p - old) > SLIVER and min(old, new) < p < max(old, new)]
    is_flattened = any({t.attach, t.detach} == {old, new} for t in tranches)
    if not passed and not is_flattened:
        return Edited(_moved(tranches, lambda point: new if abs(point - old) <= SLIVER else point))
    if new < old:
        moved = _moved(tranches, lambda point: point * new / old if point <= old + SLIVER else point)
        return Edited(moved, _shrunk("below"))
    moved = _moved(tranches, lambda point: 1 - (1 - point) * (1 - new) / (1 - old) if point >= old - SLIVER else point)
    return Edited(moved, _shrunk("above"))


def with_size(tranches: Sequence[Tranche], index: int, size: float) -> Edited:
    """The class keeps its detachment. Those below keep their sizes if they can, and the lowest is the remainder."""
    own = tranches[index]
    attach = own.detach - size
    if abs(size - own.size) <= SLIVER:
        return Edited(tuple(tranches))
    if own.attach == 0 and is_equity_name(own.name):
        raise InputError("It is what the classes above leave. Change one of those, or type its detachment.")
    if attach < -SLIVER or (attach <= SLIVER and any(t.detach <= own.attach + SLIVER for t in tranches)):
        room = f"the {percent(own.detach)} of the pool that lies below its detachment"
        raise InputError(f"That is {percent(size)} of the pool. It must be less than {room}.")
    if own.attach == 0:
        equity = Tranche(name=unused_name(tranches, EQUITY), attach=0, detach=round(attach, _DIGITS))
        raised = (t.replace(attach=equity.detach) if i == index else t for i, t in enumerate(tranches))
        return Edited((*raised, equity), f"{equity.name} was added for the remainder.")
    shift = attach - own.attach
    fits = attach <= SLIVER or points(tranches)[1] + shift > SLIVER

    def move(point: float) -> float:
        if point == 0 or point >= own.detach:
            return point
        if point >= own.attach:
            return max(own.detach - (own.detach - point) * size / own.size, 0)
        return point + shift if fits else point * attach / own.attach

    return Edited(_moved(tranches, move), "" if fits else _shrunk("below"))


def without(tranches: Sequence[Tranche], index: int) -> Stack:
    """In a tiled stack the classes below move up, and the lowest takes the room."""
    gone, rest = tranches[index], [t for i, t in enumerate(tranches) if i != index]
    if faults(tranches):
        return tuple(rest)
    if gone.attach <= SLIVER:
        return _moved(rest, lambda point: 0 if point <= gone.detach + SLIVER else point)
    return _moved(rest, lambda point: point + gone.size if SLIVER < point <= gone.attach + SLIVER else point)


def with_new_class(tranches: Sequence[Tranche]) -> Stack:
    """It fills the lowest gap, or else takes the upper half of the lowest class."""
    gaps = [fault for fault in faults(tranches) if not fault.classes]
    if gaps or not tranches:
        low, high = gaps[-1][:2] if gaps else (0.0, 1.0)
        return (*tranches, Tranche(name=unused_name(tranches), attach=low, detach=high))
    lowest = top_down(tranches)[-1]
    top = tranches[lowest].detach
    halved = _moved([tranches[lowest]], lambda point: point / 2)[0]
    added = Tranche(name=unused_name(tranches), attach=halved.detach, detach=top)
    return (*tranches[:lowest], halved, *tranches[lowest + 1 :], added)


def tiled(tranches: Sequence[Tranche]) -> Stack:
    """Each class keeps its attachment and reaches up to the next. Equity fills a gap at the bottom."""
    closed, top, above = list(tranches), 1.0, "The top"
    for index in top_down(tranches):
        own = tranches[index]
        if top - own.attach <= SLIVER:
            raise InputError(f"{above} and {own.label} attach at the same point. Move or remove one of them first.")
        closed[index], top, above = own.replace(detach=top), own.attach, own.label
    return (*closed, Tranche(name=unused_name(closed, EQUITY), attach=0, detach=top)) if top else tuple(closed)


def with_amounts_kept(tranches: Sequence[Tranche], growth: float) -> Stack:
    """On a pool that is `growth` times its former size, the lowest class takes the whole change."""
    if 1 - points(tranches)[1] >= growth - SLIVER:
        raise InputError("The pool is now too small for the former amounts: nothing would be left for the equity.")
    return _moved(tranches, lambda point: point and 1 - (1 - point) / growth)


def with_terms_in_place(before: Sequence[Tranche], after: Sequence[Tranche], gone: int | None = None) -> Edited:
    """`after` without the terms that a move, or the removal of the class `gone`, has made senseless."""
    former = [index for index in range(len(after) + (gone is not None)) if index != gone]
    rank = {index: number for number, together in enumerate(ranks(before)) for index in together}
    tranches, remarks, order = list(after), [], top_down(after)
    for above, index in zip([None, *order], order, strict=False):
        own, is_equity = after[index], index == order[-1] and after[index].attach <= SLIVER
        if own.pari_passu and (above is None or is_equity or rank.get(former[above]) != rank.get(former[index])):
            own = own.replace(pari_passu=False)
            remarks.append(f"{own.label} no longer ranks equally with the class above.")
        if is_equity and (own.oc_trigger or own.ic_trigger):
            own = own.replace(oc_trigger=None, ic_trigger=None)
            remarks.append(f"{own.label} is now the equity, so it has no triggers.")
        tranches[index] = own
    return Edited(tuple(tranches), " ".join(remarks))


def _moved(tranches: Sequence[Tranche], move: Callable[[float], float]) -> Stack:
    def placed(point: float) -> float:
        return point if move(point) == point else round(move(point), _DIGITS)

    moved = []
    for tranche in tranches:
        attach, detach = placed(tranche.attach), placed(tranche.detach)
        if detach - attach <= min(10 * SLIVER, tranche.size / 1.001):
            raise InputError(f"That would leave nothing for {tranche.label}.")
        moved.append(tranche.replace(attach=attach, detach=detach))
    return tuple(moved)


def _shrunk(side: str) -> str:
    return f"To make room, the classes {side} that point shrank in proportion."
