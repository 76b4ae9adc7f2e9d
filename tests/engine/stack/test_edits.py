from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.core.errors import InputError
from engine.scenario import Tranche
from engine.stack.edits import tiled, with_amounts_kept, with_new_class, with_point, with_size, without
from engine.stack.layout import faults, top_down


def stack(**ranges):
    return tuple(Tranche(name=name, attach=low, detach=high) for name, (low, high) in ranges.items())


STACK = stack(A=(0.3, 1), B=(0.2, 0.3), C=(0.08, 0.2), Equity=(0, 0.08))
UNTILED = stack(A=(0.3, 0.9), B=(0.2, 0.4), C=(0.05, 0.1))


def attachments(tranches):
    return [tranche.attach for tranche in tranches]


def assert_tiled(tranches):
    ranked = sorted(tranches, key=lambda tranche: tranche.attach)
    assert [0, *(tranche.detach for tranche in ranked)] == [*attachments(ranked), 1]


def test_the_classes_below_keep_their_sizes_and_the_equity_is_the_remainder():
    assert with_size(STACK, 0, 0.63) == (stack(A=(0.37, 1), B=(0.27, 0.37), C=(0.15, 0.27), Equity=(0, 0.15)), "")
    assert attachments(with_size(STACK, 1, 0.15).tranches) == [0.3, 0.15, 0.03, 0]


def test_classes_that_no_longer_fit_shrink_in_proportion():
    for edited in (with_size(STACK, 0, 0.85), with_point(STACK, 0.3, 0.15)):
        assert attachments(edited.tranches) == [0.15, 0.1, 0.04, 0]
        assert "classes below" in edited.remark
    assert attachments(with_point(STACK, 0.2, 0.6).tranches) == [0.65, 0.6, 0.08, 0]


def test_a_point_moves_for_both_classes_that_meet_there():
    assert with_point(STACK, 0.2, 0.25) == (stack(A=(0.3, 1), B=(0.25, 0.3), C=(0.08, 0.25), Equity=(0, 0.08)), "")


def test_sizing_a_lowest_class_that_is_a_note_puts_equity_under_it():
    assert with_size(stack(A=(0, 1)), 0, 0.7).tranches == stack(A=(0.3, 1), Equity=(0, 0.3))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda: with_size(STACK, 3, 0.05), "what the classes above leave"),
        (lambda: with_size(STACK, 1, 0.3), "less than the 30% of the pool"),
        (lambda: with_point(STACK, 1, 0.9), "leave a gap"),
        (lambda: with_point(STACK, 0.08, 0), "nothing for Equity"),
        (lambda: with_amounts_kept(STACK, 0.92), "too small"),
        (lambda: tiled(stack(A=(0, 0.07), B=(0, 0.03))), "A and B attach at the same point"),
    ],
)
def test_a_refusal_names_its_cause(edit, words):
    with pytest.raises(InputError, match=words):
        edit()


def test_removing_and_adding_change_only_the_equity():
    assert without(STACK, 1) == stack(A=(0.3, 1), C=(0.18, 0.3), Equity=(0, 0.18))
    assert without(STACK, 3) == stack(A=(0.3, 1), B=(0.2, 0.3), C=(0, 0.2))
    assert [(t.attach, t.detach) for t in with_new_class(STACK)[3:]] == [(0, 0.04), (0.04, 0.08)]


def test_notes_keep_their_amounts_on_a_larger_pool():
    # 70, 10 and 12 of 125.
    assert attachments(with_amounts_kept(STACK, 1.25)) == [0.44, 0.36, 0.264, 0]


def test_gaps_and_overlaps_are_found_and_closed():
    assert faults(UNTILED) == [(0.9, 1, ()), (0.3, 0.4, ("A", "B")), (0.1, 0.2, ()), (0, 0.05, ())]
    assert tiled(UNTILED) == stack(A=(0.3, 1), B=(0.2, 0.3), C=(0.05, 0.2), Equity=(0, 0.05))
    assert with_point(UNTILED, 0.1, 0.2).tranches[1:] == stack(B=(0.2, 0.4), C=(0.05, 0.2))
    assert faults(stack(A=(0.1 + 0.2, 1), B=(0, 0.3))) == faults(()) == []


EDITS = {
    "size": lambda tranches, index, value: with_size(tranches, index, value).tranches,
    "attach": lambda tranches, index, value: with_point(tranches, tranches[index].attach, value).tranches,
    "detach": lambda tranches, index, value: with_point(tranches, tranches[index].detach, value).tranches,
    "resize": lambda tranches, index, value: with_amounts_kept(tranches, 0.5 + value),
    "add": lambda tranches, index, value: with_new_class(tranches),
    "remove": lambda tranches, index, value: without(tranches, index) or tranches,
}
SHARES = st.integers(0, 20).map(lambda step: step / 20) | st.floats(0, 1)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.sets(st.integers(1, 19), max_size=6),
    st.lists(st.tuples(st.sampled_from(list(EDITS)), st.integers(0, 20), SHARES), max_size=15),
)
def test_any_sequence_of_edits_leaves_a_tiled_stack_tiled_and_in_order(cuts, edits):
    tranches = tuple(Tranche(attach=low / 20, detach=high / 20) for low, high in pairwise([0, *sorted(cuts), 20]))
    for kind, place, value in edits:
        index, order = place % len(tranches), top_down(tranches)
        with suppress(InputError):
            tranches = EDITS[kind](tranches, index, value)
            if kind in ("size", "attach", "detach"):
                assert getattr(tranches[index], kind) == pytest.approx(value, abs=2e-9)
                assert top_down(tranches)[: len(order)] == order
        assert_tiled(tranches)
