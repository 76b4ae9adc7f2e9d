"""The loss distribution of independent names, on a lattice of loss units.

A distribution is held as a *window*: the range of lattice points whose probability is above a floor. All windows
live in one work array, each in a region with room on both sides for zero padding, which keeps the loops free of
branches. Offsets are unsigned so that the loops need no check for negative indices and can be vectorised.
"""

import math

import numpy as np
from numpy import uint64

from engine.core.arrays import Floats, Ints
from engine.kernels.compiling import kernel

SHORT_RUN = 3
"""Up to this many names of one size are added one by one; more are counted first and added together."""

# Where each region of the work array starts, in widths. Losses and counts each go back and forth between two.
_LOSS, _SPARE_LOSS, _COUNTS, _SPARE_COUNTS, _TAPS, _SHELF = 1, 4, 7, 10, 13, 15
_STACK_DEPTH = 24  # Blocks on the shelf.


@kernel
def _clear(work: Floats, at: int, length: int) -> None:
    base = uint64(at)
    for i in range(uint64(max(length, 0))):
        work[base + i] = 0.0


@kernel
def _trim(work: Floats, at: int, length: int, room: int, floor: float) -> tuple[int, int]:
    """How many points to drop at the front, and how many remain, of the first `room`."""
    length = min(length, room)
    while length > 0 and work[at + length - 1] < floor:
        length -= 1
    skip = 0
    while skip < length and work[at + skip] < floor:
        skip += 1
    return skip, max(length - skip, 0)


@kernel
def _add_name(work: Floats, source: int, length: int, target: int, pd: float, size: float) -> int:
    """One more name: P′[k] = (1 − pd)·P[k] + pd·P[k − size], split between two lattice points to keep the mean."""
    units = int(size)
    upper = pd * (size - units)
    lower, survives = pd - upper, 1.0 - pd
    _clear(work, source - units - 1, units + 1)
    _clear(work, source + length, units + 1)
    out, same, near, far = uint64(target), uint64(source), uint64(source - units), uint64(source - units - 1)
    if upper == 0.0:
        for i in range(uint64(length + units)):
            work[out + i] = survives * work[same + i] + lower * work[near + i]
        return length + units
    for i in range(uint64(length + units + 1)):
        work[out + i] = survives * work[same + i] + lower * work[near + i] + upper * work[far + i]
    return length + units + 1


@kernel
def _next_tap(work: Floats, taps: int, after: int, tap_count: int) -> tuple[int, float]:
    for index in range(after + 1, tap_count):
        if work[taps + index] != 0.0:
            return index, work[taps + index]
    return after, 0.0


@kernel
def _convolve(work: Floats, source: int, length: int, taps: int, tap_count: int, target: int, room: int) -> int:
    """Convolve two windows, four non-zero taps to a pass, up to `room` points."""
    total = min(length + tap_count - 1, room)
    _clear(work, target, total)
    padding, last = 0, -1
    while True:
        first, a = _next_tap(work, taps, last, tap_count)
        if a == 0.0 or first >= total:
            return total
        second, b = _next_tap(work, taps, first, tap_count)
        third, c = _next_tap(work, taps, second, tap_count)
        last, d = _next_tap(work, taps, third, tap_count)
        span = last - first
        if span > padding:
            _clear(work, source - span, span - padding)
            _clear(work, source + length + padding, span - padding)
            padding = span
        out, from_a, from_b = uint64(target + first), uint64(source), uint64(source + first - second)
        from_c, from_d = uint64(source + first - third), uint64(source - span)
        for i in range(uint64(min(length + span, total - first))):
            work[out + i] += a * work[from_a + i] + b * work[from_b + i] + c * work[from_c + i] + d * work[from_d + i]


@kernel
def _binomial(work: Floats, middle: int, count: int, pd: float, floor: float) -> tuple[int, int, int]:
    """The binomial window, built outwards from its mode at `middle`: its offset, first count and length."""
    work[middle] = 1.0
    if pd >= 1.0:
        return middle, count, 1
    mode = min(int((count + 1) * pd), count)
    odds = pd / (1.0 - pd)
    total, term, high = 1.0, 1.0, mode
    while high < count and term > floor:
        term *= odds * ((count - high) / (high + 1))
        high += 1
        work[middle + high - mode] = term
        total += term
    term, low = 1.0, mode
    while low > 0 and term > floor:
        term *= low / (odds * (count - low + 1))
        low -= 1
        work[middle + low - mode] = term
        total += term
    at = middle + low - mode
    for i in range(high - low + 1):
        work[uint64(at + i)] /= total
    return at, low, high - low + 1


@kernel
def _count_defaults(
    work: Floats, width: int, pd: Floats, count: Ints, first_row: int, end_row: int, most: int, floor: float
) -> tuple[int, int, int]:
    """The window of the number of defaults in some rows, up to `most`: its offset, first count and length."""
    at, spare, other = _COUNTS * width, _SPARE_COUNTS * width, _COUNTS * width
    work[at] = 1.0
    start, length = 0, 1
    for row in range(first_row, end_row):
        if pd[row] == 0.0:
            continue
        if count[row] == 1:
            length = _add_name(work, at, length, spare, pd[row], 1.0)
        else:
            taps, fewest, tap_count = _binomial(work, _TAPS * width, count[row], pd[row], floor)
            start += fewest
            if length < tap_count:
                length = _convolve(work, taps, tap_count, at, length, spare, most - start + 1)
            else:
                length = _convolve(work, at, length, taps, tap_count, spare, most - start + 1)
        skip, length = _trim(work, spare, length, most - start + 1, floor)
        at, start, spare, other = spare + skip, start + skip, other, spare
        if length == 0:
            break
    return at, start, length


@kernel
def _counts_to_units(work: Floats, counts: int, fewest: int, length: int, size: float, target: int) -> tuple[int, int]:
    """Spread a window of default counts over the lattice, keeping the mean. Returns its first point and length."""
    start = int(fewest * size)
    points = int((fewest + length - 1) * size) - start + 2
    _clear(work, target, points)
    for i in range(length):
        loss = (fewest + i) * size
        upper = (loss - int(loss)) * work[counts + i]
        work[target + int(loss) - start] += work[counts + i] - upper
        work[target + int(loss) - start + 1] += upper
    return start, points


@kernel
def _stepped_name(work: Floats, target: int, pd: Floats, size: Floats, first_row: int, end_row: int) -> int:
    """The window, from 0, of a name that loses `size[row]` or more with the chance `pd[row]`. Returns its length."""
    length = int(size[end_row - 1]) + 2
    _clear(work, target, length)
    work[target] = 1.0 - pd[first_row]
    for row in range(first_row, end_row):
        chance = max(pd[row] - pd[row + 1], 0.0) if row + 1 < end_row else pd[row]
        units = int(size[row])
        upper = chance * (size[row] - units)
        work[target + units] += chance - upper
        work[target + units + 1] += upper
    return length


@kernel
def _like_names(work: Floats, width: int, tap_count: int, count: int, room: int, floor: float) -> tuple[int, int, int]:
    """The window of `count` names that each have the one among the taps: its offset, first point and length.

    Their number is doubled by convolving the window with itself, once that is cheaper than adding them one by one.
    """
    at, spare, other, taps = _COUNTS * width, _SPARE_COUNTS * width, _COUNTS * width, _TAPS * width
    used = np.count_nonzero(work[taps : taps + tap_count])
    work[at] = 1.0
    start, length, names, halvings = 0, 1, 0, int(math.log2(count))
    while names < count and length > 0:
        halvings -= names == count >> halvings
        if names > 0 and 2 * names <= count >> halvings and 2 * names * used > length:
            start, names = 2 * start, 2 * names
            length = _convolve(work, at, length, at, length, spare, room - start)
        else:
            length, names = _convolve(work, at, length, taps, tap_count, spare, room - start), names + 1
        skip, length = _trim(work, spare, length, room - start, floor)
        at, start, spare, other = spare + skip, start + skip, other, spare
    return at, start, length


@kernel
def _distribution(
    work: Floats, width: int, blocks: Ints, pd: Floats, count: Ints, runs: Ints, size: Floats, cap: int, floor: float
) -> tuple[int, int, int]:
    """One window: its offset in `work`, first lattice point and length.

    Adding a name costs the window's length, which grows. So once that has cost more than merging would, the window is
    set aside as a block, and blocks of equal rank are merged as in a binary counter.
    """
    at, spare, other, taps, shelf = _LOSS * width, _SPARE_LOSS * width, _LOSS * width, _TAPS * width, _SHELF * width
    work[at] = 1.0
    start, length, passes, depth = 0, 1, 0, 0
    for run in range(len(runs) - 1):
        first_row, end_row = runs[run], runs[run + 1]
        is_stepped = size[first_row] != size[end_row - 1]
        if not is_stepped and end_row - first_row <= SHORT_RUN and count[first_row] == 1 and count[end_row - 1] == 1:
            for row in range(first_row, end_row):
                if pd[row] > 0.0:
                    length = _add_name(work, at, length, spare, pd[row], size[row])
                    skip, length = _trim(work, spare, length, cap - start + 1, floor)
                    at, start, spare, other, passes = spare + skip, start + skip, other, spare, passes + 3
        else:
            if is_stepped:
                tap_count = _stepped_name(work, taps, pd, size, first_row, end_row)
                added, lowest, kinds = taps, 0, min(tap_count, 2 * (end_row - first_row) + 1)
                if count[first_row] > 1:
                    added, lowest, kinds = _like_names(work, width, tap_count, count[first_row], cap - start + 1, floor)
                    tap_count = kinds
            else:
                most = int(min((cap - start + 1) / size[first_row], 1e9))
                counts, fewest, kinds = _count_defaults(work, width, pd, count, first_row, end_row, most, floor)
                added, (lowest, tap_count) = taps, _counts_to_units(work, counts, fewest, kinds, size[first_row], taps)
            if kinds == 0:
                return at, 0, 0
            start += lowest
            if length < min(kinds, tap_count):
                length = _convolve(work, added, tap_count, at, length, spare, cap - start + 1)
            else:
                length = _convolve(work, at, length, added, tap_count, spare, cap - start + 1)
            skip, length = _trim(work, spare, length, cap - start + 1, floor)
            at, start, spare, other, passes = spare + skip, start + skip, other, spare, passes + kinds
        finished = run == len(runs) - 2
        if finished or passes > 3 * length + 200:
            rank = 0
            while length > 0 and depth > 0 and (finished or blocks[depth - 1, 2] == rank):
                depth, rank = depth - 1, rank + 1
                start += blocks[depth, 0]
                length = _convolve(work, at, length, shelf + depth * width, blocks[depth, 1], spare, cap - start + 1)
                skip, length = _trim(work, spare, length, cap - start + 1, floor)
                at, start, spare, other = spare + skip, start + skip, other, spare
            if length > 0 and not finished:
                for i in range(length):
                    work[uint64(shelf + depth * width + i)] = work[uint64(at + i)]
                blocks[depth, 0], blocks[depth, 1], blocks[depth, 2] = start, length, rank
                at, start, length, passes, depth = other, 0, 1, 0, depth + 1
                work[at] = 1.0
        if length == 0:
            return at, 0, 0
    return at, start, length


@kernel
def _any_default(pd: Floats, count: Ints, runs: Ints, size: Floats) -> float:
    chance = 0.0
    for run in range(len(runs) - 1):
        first_row, end_row = runs[run], runs[run + 1]
        for row in range(first_row, end_row if size[first_row] == size[end_row - 1] else first_row + 1):
            own = pd[row] if count[row] == 1 else -math.expm1(count[row] * math.log1p(-pd[row]))
            chance += (1.0 - chance) * own
    return chance


@kernel
def loss_windows(
    pd: Floats, count: Ints, runs: Ints, size: Floats, width: int, cap: int, floor: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """A loss distribution for each line of `pd`, whose shape is (cases, rows).

    Rows `runs[r]` to `runs[r + 1]` are independent names, in order of `count`, that all lose one `size` in units. Or
    their sizes rise and their PDs fall, and they are the steps of one name's loss. `width` bounds the length of any
    window, in units or defaults. Lattice points beyond `cap` and probabilities below `floor` are dropped.

    Returns each window's first lattice point, the windows' offsets in the values, the values, and P[any default].
    """
    cases = pd.shape[0]
    work = np.empty((_SHELF + _STACK_DEPTH) * width)
    blocks = np.empty((_STACK_DEPTH, 3), dtype=np.int64)
    starts = np.empty(cases, dtype=np.int64)
    offsets = np.empty(cases + 1, dtype=np.int64)
    any_default = np.empty(cases)
    values = np.empty(cases * min(width, cap + 1))  # Only the pages that are written take memory.
    offsets[0] = 0
    for case in range(cases):
        at, starts[case], length = _distribution(work, width, blocks, pd[case], count, runs, size, cap, floor)
        for i in range(length):
            values[uint64(offsets[case] + i)] = work[uint64(at + i)]
        offsets[case + 1] = offsets[case] + length
        any_default[case] = _any_default(pd[case], count, runs, size)
    return starts, offsets, values[: offsets[cases]], any_default
