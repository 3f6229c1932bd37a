"""Which pairs of proteins are worth aligning, and along which diagonals.

A pair must share a spaced seed on a reduced alphabet, have enough identical residues around it, and
score well there without gaps. A quick search uses only the rarest seeds, as the common ones make nearly
all the chance matches. A diagonal is the place in the query minus the place in the target.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Ints
from paraphylo.orthology.builtin.encoding import Encoded
from paraphylo.orthology.builtin.lanes import LANES, WINDOW, count_equal, filled, load, prefetch, store, whole
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND, END, GAP_OPEN, SCORES, UNKNOWN

GROUPS = ("ILMV", "FWY", "C", "A", "G", "P", "ST", "DENQ", "KR", "H")
"""The ten-letter alphabet of Murphy, Wallqvist and Levy (2000)."""
GROUP_OF = np.array([next(n for n, g in enumerate(GROUPS) if a in g) for a in AMINO_ACIDS] + [0, 0], np.uint8)
SHAPES = (
    "111010111",
    "11011000111",
    "1101001010101",
    "101100010001011",
    "11100100100011",
    "1100101000001101",
)
LEAST_IDENTICAL = 11
LEAST_UNGAPPED = 48
X_DROP = 20
LONGEST_GAP = 480
"""Keeps the best segment inside the widest band."""

_BEFORE_SEED = WINDOW // 2 - 6
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_BUFFER_ROWS = 1 << 18
_SEEDS_AT_ONCE = 4096
_AHEAD = 16
_SPAN = 2 * LANES
_NEVER = -2000
_STEPS_PER_BIT = 8
_PRIOR = 1000


class Seeding(NamedTuple):
    """The group of each code, the places that each shape uses, and the thresholds.

    A seed counts if the `rarity` of its codes adds up to `least_rarity`.
    """

    group_of: Ints
    used: Ints
    masks: Ints
    rarity: Ints
    least_rarity: int
    least_identical: int
    least_ungapped: int


class Index(NamedTuple):
    """The places of a target's seeds: those that hash to h are `places[first[h] : first[h + 1]]`."""

    seeding: Seeding
    bits: int
    first: Ints
    places: Ints
    sequence_at: Ints


class _Space(NamedTuple):
    """Working memory.

    A shared seed is at `here[i]` in the queries and `there[i]` in the targets. `reached` tells for each
    diagonal where its last segment ended. `segments` has rows (target, diagonal, score, begin, end), and
    `targets` a row (best score, its diagonal, candidate, end of the segments so far, their score without the
    last) per target.
    """

    here: Ints
    there: Ints
    reached: Ints
    segments: Ints
    targets: Ints


def make_seeding(least_identical: int = LEAST_IDENTICAL, least_ungapped: int = LEAST_UNGAPPED) -> Seeding:
    """All seeds."""
    used = np.array([[place for place, bit in enumerate(shape) if bit == "1"] for shape in SHAPES])
    masks = np.array([sum(15 << 4 * place for place in places) for places in used.tolist()], np.uint64)
    rarity = np.zeros(END + 1, np.int16)
    rarity[UNKNOWN:] = _NEVER
    return Seeding(GROUP_OF, used, masks, rarity, 0, least_identical, least_ungapped)


def rare_seeding(target: Encoded, share: float) -> Seeding:
    """About this `share` of the seeds: those least likely to match the `target` by chance."""
    seeding = make_seeding()
    counts = np.bincount(target.letters[::7], minlength=END + 1)[:UNKNOWN] + _PRIOR * BACKGROUND
    frequency = np.bincount(GROUP_OF[:UNKNOWN], counts) / counts.sum()
    rarity = np.round(-_STEPS_PER_BIT * np.log2(frequency)).astype(np.int64)
    seeding.rarity[:UNKNOWN] = rarity[GROUP_OF[:UNKNOWN]]
    spread = reduce(np.convolve, [np.bincount(rarity, frequency)] * seeding.used.shape[1])
    return seeding._replace(least_rarity=int(np.searchsorted(np.cumsum(spread), 1 - share)))


def build_index(target: Encoded, seeding: Seeding, share: float = 1.0) -> Index:
    """Takes about 10 bytes for each seed. `share` is that of the seeds which `seeding` uses."""
    bits = int(share * len(target.letters)).bit_length()
    first = np.zeros((len(seeding.masks) << bits) + 2, np.uint32)
    places = _sort_places(target, seeding, bits, first)
    sizes = np.diff(target.starts[1:], prepend=0)
    sequence_at = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    return Index(seeding, bits, first, places, sequence_at)


def find_candidates(query: Encoded, target: Encoded, index: Index, same: bool) -> Iterator[Ints]:
    """Batches of rows (query, target, lowest diagonal, highest diagonal, rough score), in query order.

    If both are the `same` sequences, only the pairs with query < target are looked for.
    """
    space = _Space(
        here=np.empty(_SEEDS_AT_ONCE + _AHEAD + len(index.places), np.uint32),
        there=np.empty(_SEEDS_AT_ONCE + _AHEAD + len(index.places), np.uint32),
        reached=np.zeros(len(target.letters) + int(np.diff(query.starts).max()), np.int32),
        segments=np.empty((_BUFFER_ROWS, 5), np.int32),
        targets=np.zeros((len(target.starts), 5), np.int32),
    )
    number = 0
    while number < len(query.starts) - 1:
        rows = np.empty((_BUFFER_ROWS + len(target.starts), 5), np.int32)
        number, count = _scan(query, number, target, index, same, space, rows)
        yield rows[:count]


@kernel
def _hash_seeds(encoded: Encoded, number: int, seeding: Seeding, bits: int) -> tuple[Ints, Ints]:
    """The place and hash of each seed of one sequence that is rare enough and meets no masked residue."""
    start, shapes = encoded.starts[number], len(seeding.masks)
    size = encoded.starts[number + 1] - 1 - start
    rarity, windows = np.full(size + _SPAN, _NEVER, np.int16), np.empty(size, np.uint64)
    window = np.uint64(0)
    for i in range(size - 1, -1, -1):
        code = encoded.letters[start + i]
        window = window << np.uint64(4) | np.uint64(seeding.group_of[code])
        rarity[i], windows[i] = seeding.rarity[code], window
    sums = np.empty((shapes, size + LANES), np.int16)
    for shape in range(shapes):
        for i in range(0, size, LANES):
            total = load(rarity, i)
            for k in range(1, seeding.used.shape[1]):
                total = total + load(rarity, i + seeding.used[shape, k])
            store(sums, shape * sums.shape[1] + i, total)
    places, hashes = np.empty(size * shapes, np.uint32), np.empty(size * shapes, np.uint32)
    count, shift = np.uint64(0), np.uint64(64 - bits)
    for i in range(np.uint64(size)):
        for shape in range(len(SHAPES)):
            value = ((windows[i] & seeding.masks[shape]) * _MULTIPLIER) >> shift
            places[count], hashes[count] = start + whole(i), (shape << bits) + whole(value)
            count += np.uint64(sums[shape, i] >= seeding.least_rarity)
    return places[:count], hashes[:count]


@kernel
def _sort_places(target: Encoded, seeding: Seeding, bits: int, first: Ints) -> Ints:
    """A counting sort. Each step asks for the memory that a later one needs, as it is too large to cache."""
    for number in range(len(target.starts) - 1):
        hashes = _hash_seeds(target, number, seeding, bits)[1]
        for seed in range(len(hashes)):
            prefetch(first, hashes[min(seed + _AHEAD, len(hashes) - 1)] + 2)
            first[hashes[seed] + 2] += 1
    for value in range(1, len(first)):
        first[value] += first[value - 1]
    places = np.zeros(first[-1] + LANES, np.uint32)
    for number in range(len(target.starts) - 1):
        own, hashes = _hash_seeds(target, number, seeding, bits)
        for seed in range(len(hashes)):
            prefetch(first, hashes[min(seed + _AHEAD, len(hashes) - 1)] + 1)
            value = hashes[seed] + 1
            hashes[seed] = first[value]
            first[value] += 1
            prefetch(places, hashes[seed])
        for seed in range(len(hashes)):
            places[hashes[seed]] = own[seed]
    return places


@kernel
def _scan(
    query: Encoded, number: int, target: Encoded, index: Index, same: bool, space: _Space, rows: Ints
) -> tuple[int, int]:
    """Fill `rows` from query `number` on. Returns the next query and the number of rows.

    Each filter is a loop of its own with few branches, so that its cache misses overlap.
    """
    count = whole(0)
    while number < len(query.starts) - 1 and count < _BUFFER_ROWS:
        start, stop = query.starts[number], query.starts[number + 1] - 1
        own, hashes = _hash_seeds(query, number, index.seeding, index.bits)
        buckets = _look_up(hashes, index)
        offset = found = whole(0)
        while offset < len(own):
            offset, seeds = _list_seeds(buckets, offset, own, index.places, space)
            seeds = _keep_similar(
                query.letters, target.letters, stop if same else 0, index.seeding, space, seeds
            )
            found = _extend_seeds(query.letters, start, stop, target, index, space, seeds, found)
        count = _merge_segments(number, space.segments[:found], space.targets, rows, count)
        number += 1
    return number, count


@kernel
def _look_up(hashes: Ints, index: Index) -> Ints:
    """The range of `index.places` for each hash."""
    buckets = np.empty((len(hashes), 2), np.uint32)
    for seed in range(len(hashes)):
        prefetch(index.first, hashes[min(seed + _AHEAD, len(hashes) - 1)])
        buckets[seed, 0], buckets[seed, 1] = index.first[hashes[seed]], index.first[hashes[seed] + 1]
    return buckets


@kernel
def _list_seeds(buckets: Ints, offset: int, own: Ints, places: Ints, space: _Space) -> tuple[int, int]:
    """List the shared seeds of one query from `offset` on. Returns the next offset and their number."""
    here, there, count = space.here, space.there, 0
    while offset < len(buckets) and count < _SEEDS_AT_ONCE:
        prefetch(places, buckets[min(offset + _AHEAD, len(buckets) - 1), 0])
        first, stop = whole(buckets[offset, 0]), whole(buckets[offset, 1])
        # Whole vectors are copied, and what is too much is overwritten by the next bucket.
        for slot in range(0, max(1, stop - first), LANES):
            some = load(places, first + slot)
            store(there, count + slot, some)
            store(here, count + slot, filled(some, own[offset]))
        count += stop - first
        offset += 1
    return offset, count


@kernel
def _keep_similar(
    letters: Ints, others: Ints, after: int, seeding: Seeding, space: _Space, seeds: int
) -> int:
    """Keep the seeds with enough identical residues around them, from the target's place `after` on."""
    kept = np.uint64(0)
    for seed in range(np.uint64(seeds)):
        ahead = space.there[seed + np.uint64(_AHEAD)] - _BEFORE_SEED
        prefetch(others, ahead)
        prefetch(others, ahead + WINDOW - 1)
        here, there = space.here[seed], space.there[seed]
        identical = count_equal(letters, here - _BEFORE_SEED, others, there - _BEFORE_SEED)
        space.here[kept], space.there[kept] = here, there
        kept += np.uint64((identical >= seeding.least_identical) & (there >= after))
    return whole(kept)


@kernel
def _extend_seeds(
    letters: Ints, start: int, stop: int, target: Encoded, index: Index, space: _Space, seeds: int, found: int
) -> int:
    """Add the good ungapped segments through the seeds to those `found`, and return their new number."""
    reached, segments = space.reached, space.segments
    for seed in range(seeds):
        here, there = whole(space.here[seed]), whole(space.there[seed])
        prefetch(reached, whole(space.there[seed + _AHEAD]) + stop - whole(space.here[seed + _AHEAD]))
        if reached[there + stop - here] > here:
            continue
        score, begin, end = extend_ungapped(letters, here, target.letters, there)
        reached[there + stop - here] = end
        if score >= index.seeding.least_ungapped and found < len(segments):
            other = index.sequence_at[there]
            segments[found, 0], segments[found, 2] = other, score
            segments[found, 3], segments[found, 4] = begin, end
            segments[found, 1] = (here - start) - (there - target.starts[other])
            found += 1
    return found


@kernel
def extend_ungapped(letters: Ints, here: int, others: Ints, there: int) -> tuple[int, int, int]:
    """The score of the best segment through two places, and where it begins and ends in `letters`."""
    best = score = step = after = before = 0
    while score > best - X_DROP:
        score += SCORES[letters[np.uint64(here + step)], others[np.uint64(there + step)]]
        step += 1
        after = step if score > best else after
        best = max(best, score)
    score, step = best, 1
    while score > best - X_DROP:
        score += SCORES[letters[np.uint64(here - step)], others[np.uint64(there - step)]]
        before = step if score > best else before
        step += 1
        best = max(best, score)
    return best, here - before, here + after


@kernel
def _merge_segments(number: int, segments: Ints, targets: Ints, rows: Ints, count: int) -> int:
    """Add a row per target that spans its best segment and those worth a gap from there.

    Its rough score adds up the segments, counting no part of the query twice. The scores in `targets`
    are zero between calls.
    """
    first = count
    for k in range(len(segments)):
        other, diagonal, score = segments[k, 0], segments[k, 1], segments[k, 2]
        if targets[other, 0] == 0:
            targets[other, 2], rows[count, 0], rows[count, 1] = count, number, other
            targets[other, 3] = targets[other, 4] = rows[count, 4] = 0
            count += 1
        row, begin, end = targets[other, 2], segments[k, 3], segments[k, 4]
        if 2 * targets[other, 3] <= begin + end:
            targets[other, 4] = rows[row, 4]
            rows[row, 4] += score * (end - max(begin, targets[other, 3])) // (end - begin)
            targets[other, 3] = end
        elif targets[other, 4] + score > rows[row, 4]:
            rows[row, 4], targets[other, 3] = targets[other, 4] + score, end
        if score > targets[other, 0]:
            targets[other, 0], targets[other, 1] = score, diagonal
            rows[targets[other, 2], 2] = rows[targets[other, 2], 3] = diagonal
    for k in range(len(segments)):
        other, diagonal, score = segments[k, 0], segments[k, 1], segments[k, 2]
        if abs(diagonal - targets[other, 1]) < min(score - GAP_OPEN, LONGEST_GAP):
            row = targets[other, 2]
            rows[row, 2], rows[row, 3] = min(rows[row, 2], diagonal), max(rows[row, 3], diagonal)
    for row in range(first, count):
        targets[rows[row, 1], 0] = 0
    return count
