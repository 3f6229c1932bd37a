"""Smith-Waterman alignment inside a band of diagonals, sixteen cells at a time.

Scores are counted in halves, so that each protein gives half of the correction for composition and the
score is the same in both directions. The cell in row j and slot k pairs place j of the target with place
j + low + k of the query, where `low` is the band's lowest diagonal.

The exhaustive search lays a straight band around the diagonals of its seeds. The selective one knows only the
two proteins: it chains the ungapped segments through their shared words, and the band follows that chain.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints
from paraphylo.orthology.builtin.encoding import Encoded
from paraphylo.orthology.builtin.lanes import (
    LANES,
    WINDOW,
    count_equal,
    filled,
    larger,
    largest,
    last,
    load,
    running_max,
    shifted,
    store,
    whole,
    widened,
)
from paraphylo.orthology.builtin.scoring import END, GAP_EXTEND, GAP_OPEN, SCORES, UNKNOWN
from paraphylo.orthology.builtin.seeds import GROUP_OF, extend_ungapped

MARGIN = 32
"""The band's first reach beyond the seeded diagonals. It doubles while that improves a good alignment."""
MAX_WIDTH = 1024

_OPEN, _EXTEND = 2 * GAP_OPEN, 2 * GAP_EXTEND
_OUTSIDE = -100
_HEADROOM = 1000
_OVERFLOW = -1

# 15 marks a masked residue or an end: no group has both of the bits that `_spoiled` looks at.
_GROUP = np.where(np.arange(END + 1) < UNKNOWN, GROUP_OF, 15).astype(np.uint8)
_SHAPES, _WORD_SPAN, _NO_WORD = 2, 7, 0x20000
_BEFORE_WORD = WINDOW // 2 - 3
_LEAST_IDENTICAL, _LEAST_SEGMENT = 9, 27
_MOST_MATCHES, _MOST_SEGMENTS = 1 << 20, 96
_UNSEEDED_PER_POINT = 16
# The band's reach beside a segment and at most beside a gap, how far a gap's width extends into its segments,
# and the rows beyond the chain. All double while the alignment touches the band's edge and gains by that.
_MARGIN, _WIDEST_MARGIN, _INSET, _FLANK = 5, 39, 20, 160
_LEAST_ROOM, _LEAST_FLANK = 1, 30


class _Space(NamedTuple):
    """Working memory. `profile` has a row of query scores for each code, with `MAX_WIDTH` to spare around.

    Row j of the band has the slots `first[j] : stop[j]`, and its slot k is at `cells[origin[j] + k]`.
    """

    profile: Ints
    cells: Ints
    gaps: Ints
    ramp: Ints
    first: Ints
    stop: Ints
    origin: Ints
    ceiling: int


class _Words(NamedTuple):
    """Working memory for the words that two proteins share.

    `last[w]` is the last entry for word w in the query, or 0, and `before[e]` the one before entry e. Entry
    `shapes * i + shape + 1` is that shape at place i. `segments` has rows (begin and end in the target,
    diagonal, score, score of the best chain that ends with it, segment before it in that chain).
    """

    last: Ints
    before: Ints
    own: Ints
    theirs: Ints
    here: Ints
    there: Ints
    reached: Ints
    segments: Ints


def align(query: Encoded, target: Encoded, candidates: Ints, least_score: float) -> Floats:
    """A row (score, identity, query coverage, target coverage) for each row of `candidates`.

    A candidate is (query, target, lowest diagonal, highest diagonal) for a straight band, or just (query,
    target) for a narrow band that follows the words which the two share. A row under `least_score` is all
    zero. Cost: the band's width times the shorter length.
    """
    results = np.zeros((len(candidates), 4), np.float32)
    pending, candidates = np.arange(len(candidates)), np.ascontiguousarray(candidates, np.int32)
    # Only proteins of thousands of residues overflow, so most users never wait for that code to compile.
    for cell in (np.int16, np.int32):
        if len(pending):
            found, space = np.zeros((len(pending), 4), np.float32), _space(query, target, cell)
            if candidates.shape[1] > 2:
                _align_straight(query, target, candidates[pending], least_score, space, found)
            else:
                _align_guided(query, target, candidates[pending], least_score, space, _words(space), found)
            results[pending] = found
            pending = pending[found[:, 0] == _OVERFLOW]
    return results


def _space(query: Encoded, target: Encoded, cell: type[np.signedinteger]) -> _Space:
    longest, rows = (int(np.diff(side.starts).max()) + 1 for side in (query, target))
    profile = np.full((END, longest + 2 * MAX_WIDTH), _OUTSIDE, np.int8)
    cells = np.empty((min(longest + MAX_WIDTH, rows) + 2) * (MAX_WIDTH + LANES), cell)
    ramp, ceiling = (_EXTEND * np.arange(LANES)).astype(cell), np.iinfo(cell).max - _HEADROOM
    first, stop, origin = np.empty((3, rows), np.int32)
    return _Space(profile, cells, np.empty(MAX_WIDTH + LANES, cell), ramp, first, stop, origin, ceiling)


def _words(space: _Space) -> _Words:
    longest, rows = space.profile.shape[1], len(space.first)
    before, own, theirs = np.zeros((3, _SHAPES * max(longest, rows) + 1), np.uint32)
    here, there = np.empty((2, 2 * _SHAPES * rows + _MOST_MATCHES), np.uint32)
    last, segments = np.zeros(_NO_WORD + 2, np.uint32), np.empty((_MOST_SEGMENTS, 6), np.int32)
    return _Words(last, before, own, theirs, here, there, np.empty(longest + rows, np.int32), segments)


@kernel
def _align_straight(
    query: Encoded, target: Encoded, candidates: Ints, least_score: float, space: _Space, results: Floats
) -> None:
    profiled, size = -1, whole(0)
    for row in range(len(candidates)):
        number, other = candidates[row, 0], candidates[row, 1]
        if number != profiled:
            profiled, size = number, _fill_profile(query, number, space.profile, size)
        start, stop = target.starts[other], target.starts[other + 1] - 1
        letters, bias, result = target.letters[start:stop], target.bias[start:stop], results[row]
        lowest, highest, reach = candidates[row, 2], candidates[row, 3], MARGIN
        while True:
            low, width = _band(lowest - reach, highest + reach, size, len(letters))
            top, bottom = max(0, 1 - low - width), min(len(letters), size - low)
            for j in range(top, bottom):
                space.first[j], space.stop[j] = 0, width
            best, end = _fill_band(space, letters, bias, low, top, bottom)
            if best > space.ceiling:
                result[0] = _OVERFLOW
                break
            if best < 2 * least_score or best <= 2 * result[0]:
                break
            own, theirs = query.residues[query.starts[number] :], target.residues[start:stop]
            room = _trace(space, letters, bias, low, top, best, end, own, theirs, size, result)[0]
            unaligned = min((1 - result[2]) * size, (1 - result[3]) * len(letters))
            if room >= MARGIN // 2 and unaligned < 2 * MARGIN:
                break
            reach *= 2


@kernel
def _align_guided(
    query: Encoded, target: Encoded, pairs: Ints, least_score: float, space: _Space, words: _Words,
    results: Floats,
) -> None:  # fmt: skip
    profiled, size = -1, whole(0)
    for row in range(len(pairs)):
        number, other = pairs[row, 0], pairs[row, 1]
        at = query.starts[number]
        if number != profiled:
            for entry in range(_SHAPES * size):
                words.last[words.own[entry]] = 0
            profiled, size = number, _fill_profile(query, number, space.profile, size)
            _list_words(query.letters, at, size, whole(_NO_WORD), words.own)
            for entry in range(_SHAPES * size):
                words.before[entry + 1] = words.last[words.own[entry]]
                words.last[words.own[entry]] = entry + 1
        start, stop = target.starts[other], target.starts[other + 1] - 1
        letters, bias, result = target.letters[start:stop], target.bias[start:stop], results[row]
        count = _find_segments(query.letters, at, size, target.letters, start, len(letters), words)
        if not count:
            continue
        final, reach = _chain(words.segments, count), whole(1)
        while True:
            low, top, bottom = _follow(words.segments, final, reach, size, len(letters), space)
            best, end = _fill_band(space, letters, bias, low, top, bottom)
            if best > space.ceiling:
                result[0] = _OVERFLOW
                break
            if best < 2 * least_score or best <= 2 * result[0]:
                break
            own, theirs = query.residues[at:], target.residues[start:stop]
            room, begin = _trace(space, letters, bias, low, top, best, end, own, theirs, size, result)
            cut = (top > 0 and begin - top < _LEAST_FLANK) or (
                bottom < len(letters) and bottom - end < _LEAST_FLANK
            )
            if room >= _LEAST_ROOM and not cut:
                break
            reach *= 2


@kernel
def _list_words(letters: Ints, start: int, size: int, masked: int, words: Ints) -> None:
    """Two spaced words of four letters at each place, or `masked` where one meets a masked residue."""
    window = np.uint64(0)
    for i in range(np.uint64(_WORD_SPAN - 1)):
        window = window << np.uint64(4) | np.uint64(_GROUP[letters[np.uint64(start) + i]])
    for i in range(np.uint64(size)):
        code = letters[np.uint64(start + _WORD_SPAN - 1) + i]
        window = window << np.uint64(4) | np.uint64(_GROUP[code])
        # The shapes 0011011 and 1100101, packed into 16 bits.
        one = (window & np.uint64(0xFF)) | (window >> np.uint64(4) & np.uint64(0xFF00))
        other = (window & np.uint64(0xF0F)) | (window >> np.uint64(16) & np.uint64(0xF0))
        other |= window >> np.uint64(12) & np.uint64(0xF000)
        words[i + i] = masked if _spoiled(one) else whole(one)
        words[i + i + np.uint64(1)] = masked if _spoiled(other) else whole(other) + 0x10000


@kernel
def _spoiled(word: Any) -> Any:
    return word & (word >> np.uint64(1)) & np.uint64(0x4444) != 0


@kernel
def _find_segments(
    letters: Ints, at: int, size: int, others: Ints, start: int, length: int, words: _Words
) -> int:
    """Fill `words.segments` with the best ungapped segments through shared words, and return their number."""
    here, there, segments, reached = words.here, words.there, words.segments, words.reached
    _list_words(others, start, length, whole(_NO_WORD + 1), words.theirs)
    count, one = np.uint64(0), np.uint64(1)
    for entry in range(np.uint64(_SHAPES * length)):
        here[count], there[count] = words.last[words.theirs[entry]], entry >> one
        count += np.uint64(here[count] != 0)
    # The list grows while it is read: each entry adds the one before it.
    match = kept = np.uint64(0)
    while match < count:
        entry, j = here[match], there[match]
        here[count], there[count] = words.before[entry], j
        count += np.uint64((here[count] != 0) & (count + one < len(here)))
        i = whole(entry - 1) >> 1
        identical = count_equal(letters, at + i - _BEFORE_WORD, others, start + j - _BEFORE_WORD)
        here[kept], there[kept] = i, j
        kept += np.uint64(identical >= _LEAST_IDENTICAL)
        match += one
    for seed in range(kept):
        reached[whole(here[seed]) - whole(there[seed]) + length] = 0
    found = 0
    for seed in range(kept):
        i, j = whole(here[seed]), whole(there[seed])
        if reached[np.uint64(i - j + length)] > j:
            continue
        score, begin, end = _extend(others, start + j + 3, letters, at + i + 3, start + length, at + size)
        reached[i - j + length] = max(end - start, j + 1)
        if score < _LEAST_SEGMENT:
            continue
        slot = found
        if found == len(segments):
            slot = 0
            for k in range(found):
                slot = k if segments[k, 3] < segments[slot, 3] else slot
            if segments[slot, 3] >= score:
                continue
        else:
            found += 1
        segments[slot, 0], segments[slot, 1] = begin - start, end - start
        segments[slot, 2], segments[slot, 3] = i - j, score
    return found


@kernel
def _extend(
    letters: Ints, here: int, others: Ints, there: int, stop: int, other_stop: int
) -> tuple[int, int, int]:
    if here >= stop or there >= other_stop:
        return 0, here, here
    return extend_ungapped(letters, here, others, there)


@kernel
def _chain(segments: Ints, count: int) -> int:
    """Link the segments into chains that run forward in both proteins. Returns the best one's last."""
    for k in range(1, count):
        while k and segments[k - 1, 1] > segments[k, 1]:
            for column in range(4):
                segments[k - 1, column], segments[k, column] = segments[k, column], segments[k - 1, column]
            k -= 1
    final = 0
    for k in range(count):
        begin, end, diagonal, score = segments[k, 0], segments[k, 1], segments[k, 2], segments[k, 3]
        segments[k, 4], segments[k, 5] = score, -1
        for earlier in range(k):
            shift = diagonal - segments[earlier, 2]
            overlap = segments[earlier, 1] - begin - min(shift, 0)
            if overlap < min(end - begin, segments[earlier, 1] - segments[earlier, 0]):
                lost = score * overlap // (end - begin) if overlap > 0 else -overlap // _UNSEEDED_PER_POINT
                total = segments[earlier, 4] + score - lost - (GAP_OPEN + abs(shift)) // 2
                if total > segments[k, 4]:
                    segments[k, 4], segments[k, 5] = total, earlier
        if segments[k, 4] > segments[final, 4]:
            final = k
    return final


@kernel
def _follow(
    segments: Ints, final: int, reach: int, size: int, length: int, space: _Space
) -> tuple[int, int, int]:
    """Lay a band along a chain: narrow inside its segments, and wider between and beyond them.

    Returns the band's lowest diagonal, its first row, and the row after its last.
    """
    lowest = highest = segments[final, 2]
    k = initial = final
    while k >= 0:
        lowest, highest, initial = min(lowest, segments[k, 2]), max(highest, segments[k, 2]), k
        k = segments[k, 5]
    # The last segment lies in the middle of a vector.
    widest, center = reach * _WIDEST_MARGIN, segments[final, 2] - LANES // 2
    low = center + (max(lowest - widest, center - MAX_WIDTH + LANES, -length) - center) // LANES * LANES
    if highest - lowest > MAX_WIDTH:
        low = max(low, center - MAX_WIDTH // 2)
    top = max(0, segments[initial, 0] - reach * _FLANK, 1 - low - MAX_WIDTH)
    bottom = min(length, segments[final, 1] + reach * _FLANK, size - low)
    first, stop = space.first, space.stop
    for j in range(np.uint64(top), np.uint64(bottom)):
        first[j], stop[j] = MAX_WIDTH - LANES, LANES
    k, inset = final, reach * _INSET
    after, after_diagonal = bottom, segments[final, 2]
    while True:
        # First the rows between this segment, or the top, and the next; then the segment's own.
        end, diagonal = (segments[k, 1], segments[k, 2]) if k >= 0 else (top, after_diagonal)
        unseeded = after - end
        if k == final:
            unseeded = min(unseeded, size - end - diagonal)
        elif k < 0:
            unseeded = min(unseeded, after + diagonal)
        margin = min(widest, reach * _MARGIN + max(unseeded, 0) // 2)
        left, right = min(diagonal, after_diagonal) - margin, max(diagonal, after_diagonal) + margin
        _widen(
            space,
            max(top, min(end, after) - inset),
            min(bottom, max(end, after) + inset),
            left - low,
            right - low,
        )
        if k < 0:
            return low, top, bottom
        after, after_diagonal, margin = segments[k, 0], diagonal, reach * _MARGIN
        _widen(space, max(top, after), min(bottom, end), diagonal - margin - low, diagonal + margin - low)
        k = segments[k, 5]


@kernel
def _widen(space: _Space, top: int, bottom: int, left: int, right: int) -> None:
    """Add whole vectors that hold the slots from `left` to `right` to these rows."""
    left = min(max(left, 0), MAX_WIDTH - 1) // LANES * LANES
    right = min(max(right, 0), MAX_WIDTH - 1) // LANES * LANES + LANES
    first, stop = space.first[top : max(top, bottom)], space.stop[top : max(top, bottom)]
    for j in range(len(first)):
        first[j], stop[j] = min(first[j], left), max(stop[j], right)


@kernel
def _band(lowest: int, highest: int, query_size: int, target_size: int) -> tuple[int, int]:
    """The lowest diagonal and the width of a band of whole vectors around these diagonals."""
    lowest, highest = max(lowest, 1 - target_size), min(highest, query_size - 1)
    width = min((highest - lowest + LANES) // LANES * LANES, MAX_WIDTH)
    return (lowest + highest + 1 - width) // 2, width


@kernel
def _fill_profile(query: Encoded, number: int, profile: Ints, old_size: int) -> int:
    """Replace the profile of a query of `old_size` residues, and return the new one's size."""
    start, stop = query.starts[number], query.starts[number + 1] - 1
    letters, bias = query.letters[start:stop], query.bias[start:stop]
    for code in range(END):
        scores, row = SCORES[code], profile[code, MAX_WIDTH:]
        for i in range(len(letters)):
            row[i] = 2 * scores[letters[i]] + bias[i]
        for i in range(len(letters), old_size):
            row[i] = _OUTSIDE
    return len(letters)


@kernel
def _fill_band(space: _Space, letters: Ints, bias: Ints, low: int, top: int, bottom: int) -> tuple[int, int]:
    """Fill `space.cells` for the rows `top:bottom`. Returns the best score and the row where it ends."""
    profile, cells, gaps = space.profile, space.cells, space.gaps
    ramp = load(space.ramp, 0)
    zero, opening, extension = filled(ramp, 0), filled(ramp, _OPEN), filled(ramp, _EXTEND)
    best = end = above = used = old_first = old_stop = 0
    for j in range(np.uint64(top), np.uint64(bottom)):
        first, stop = whole(space.first[j]), whole(space.stop[j])
        here = space.origin[j] = used - first
        scores = letters[j] * profile.shape[1] + MAX_WIDTH + whole(j) + low
        correction, carried, peak = filled(ramp, bias[j]), zero, zero
        if first != old_first or stop != old_stop:
            for slot in range(first, stop + LANES, LANES):
                if not old_first <= slot < old_stop:
                    store(gaps, slot, zero)
        for slot in range(first, stop, LANES):
            down = shifted(load(gaps, slot), load(gaps, slot + LANES))
            match = widened(ramp, load(profile, scores + slot)) + correction
            if old_first <= slot < old_stop:
                match = match + load(cells, above + slot)
            cell = larger(larger(match, zero), down)
            # A gap along the row loses the same for each slot, so on a ramp the best is a running maximum.
            along = larger(running_max(cell + ramp), carried)
            carried = last(along) - filled(ramp, LANES * _EXTEND)
            peak = larger(peak, cell)
            cell = larger(cell, along - ramp - opening)
            store(cells, here + slot, cell)
            store(gaps, slot, larger(down, cell - opening) - extension)
        if stop < old_stop:
            store(gaps, stop, zero)
        above, used, old_first, old_stop = here, here + stop, first, stop
        score = whole(largest(peak))
        end = whole(j) if score > best else end
        best = max(best, score)
        if best > space.ceiling:
            break
    return best, end


@kernel
def _trace(
    space: _Space, letters: Ints, bias: Ints, low: int, top: int, best: int, end: int, own: Ints,
    theirs: Ints, size: int, result: Floats,
) -> tuple[int, int]:  # fmt: skip
    """Walk back from the best cell and fill in `result`.

    Returns the path's least distance from the band's edge, and its first row.
    """
    cells, first, stop, origin = space.cells, space.first, space.stop, space.origin
    j, slot, value = end, whole(first[end]), best
    while cells[origin[j] + slot] != best:
        slot += 1
    query_end, room = j + low + slot, MAX_WIDTH
    columns = identical = 0
    while value > 0:
        i, row, up = np.uint64(j + low + slot), np.uint64(j), np.uint64(j - 1)
        room = min(room, slot - first[row], stop[row] - 1 - slot)
        inside = j > top and first[up] <= slot < stop[up]
        diagonal = whole(cells[np.uint64(origin[up] + slot)]) if inside else 0
        if value == diagonal + space.profile[letters[row], np.uint64(MAX_WIDTH) + i] + bias[row]:
            identical += own[i] == theirs[row]
            columns, j, value = columns + 1, j - 1, diagonal
            continue
        gap = 0
        while True:
            gap += 1
            before = value + _OPEN + gap * _EXTEND
            if slot - gap >= first[j] and cells[origin[j] + slot - gap] == before:
                slot -= gap
                break
            if (
                j - gap >= top
                and first[j - gap] <= slot + gap < stop[j - gap]
                and cells[origin[j - gap] + slot + gap] == before
            ):
                slot, j = slot + gap, j - gap
                break
            assert gap < MAX_WIDTH
        columns, value = columns + gap, before
    result[0], result[1] = best / 2, identical / columns
    result[2], result[3] = (query_end - (j + low + slot)) / size, (end - j) / len(letters)
    return room, j + 1
