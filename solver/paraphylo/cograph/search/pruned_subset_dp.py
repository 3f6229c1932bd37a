"""Exact editing over only those subsets that can be a subtree of an editing cheaper than the best known.

With S as a subtree, an editing pays for the pairs inside S, for those among the other vertices, and for
making each other vertex see all of S or none of it. These pairs are disjoint, so their bounds add up. Few
subsets survive, so the time is mostly the O(n·2ⁿ) of bounding them all.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from paraphylo.cograph.core import Core, Solution
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats, Ints

LARGEST = 24
"""The two tables for this many vertices take 128 MiB."""

_DEAREST = 2**31 // LARGEST
_MOST_SUBTREES = 2**20
_STEPS_PER_SECOND = 1e9
_STEPS_PER_SUBSET = 40


def pruning_fits(core: Core, seconds: float) -> bool:
    """Whether the pass over all subsets, which is mostly the larger part, fits in these nominal `seconds`."""
    return len(core) <= LARGEST and _STEPS_PER_SUBSET * 2 ** len(core) < seconds * _STEPS_PER_SECOND


def solve_by_pruning(core: Core, solution: Solution, seconds: float) -> Solution:
    """The proven optimum, or `solution` if that takes more than these nominal `seconds`."""
    if solution.proven or not pruning_fits(core, seconds) or solution.cost >= _DEAREST:
        return solution
    steps = float(seconds * _STEPS_PER_SECOND - _STEPS_PER_SUBSET * 2 ** len(core))
    # A pair that costs this much is the same in all cheaper editings, so no weight need be larger.
    cap = int(solution.cost)
    gain = np.clip(core.gain, -cap, cap).astype(np.int32)
    adjacency = np.zeros(gain.shape, bool)
    finished, found = _search(gain, np.clip(core.preference, -cap, cap), cap - 1, steps, adjacency)
    solution = solution.or_cheaper(core, adjacency) if found else solution
    return solution.bounded(solution.cost) if finished else solution


@kernel
def _search(gain: Ints, preference: Floats, limit: int, steps: float, adjacency: Bools) -> tuple[bool, bool]:
    """Whether the search ended, and whether it wrote the best editing of at most `limit` to `adjacency`."""
    everything, half = (1 << len(gain)) - 1, len(gain) // 2
    least = _lower_bounds(gain)
    if least[everything] > limit:
        return True, False
    low, high = _pulls(gain, 0, half), _pulls(gain, half, len(gain))
    # Subtrees are listed in rising order from place 1, so those with the same last vertex form a run.
    room = min(everything + 1, _MOST_SUBTREES) + 1
    place, sets, part = np.zeros(everything + 1, np.int32), np.zeros(room, np.int32), np.zeros(room, np.int32)
    inside, best = np.zeros(room, np.float64), np.zeros(room, np.float64)
    count = run = np.int64(1)
    for subset in range(1, everything + 1):
        if subset & (subset - 1) == 0:
            sets[count], place[subset], run, count = subset, count, count, count + 1
            continue
        spare = limit - least[everything ^ subset]
        spare -= _disagreement(low[subset & ((1 << half) - 1)], high[subset >> half])
        if least[subset] > spare:
            continue
        size, positive, total = _sums(gain, preference, subset)
        steps -= size * size + min(int(count - run), 2 << size)
        if steps < 0 or count + len(gain) >= _MOST_SUBTREES:
            return False, False
        earned, side = _best_split(sets, place, inside, best, run, count, subset, total, size)
        if positive - earned <= spare:
            sets[count], inside[count], best[count], part[count] = subset, total, earned, side
            place[subset], count = count, count + 1
    if place[everything]:
        _trace(sets[:count], place, part, inside, adjacency)
    return True, place[everything] > 0


@kernel
def _lower_bounds(gain: Ints) -> Ints:
    """A bound for each subset, from those without one of its k vertices: k − 2 of these hold each pair."""
    least = np.zeros(1 << len(gain), np.int32)
    for subset in range(len(least)):
        rest, size, total, most = subset, 0, 0, 0
        while rest:
            smaller = least[np.uint64(subset ^ (rest & -rest))]
            rest, size, total, most = rest & (rest - 1), size + 1, total + smaller, max(most, smaller)
        if size == 4:
            least[subset] = _cost_of_four(gain, subset)
        elif size > 4:
            least[subset] = max(most, (total + size - 3) // (size - 2))
    return least


@kernel
def _cost_of_four(gain: Ints, subset: int) -> int:
    """Changing any one pair of a P4 makes it a cograph. Only a P4 has the degrees 1, 1, 2, 2."""
    cheapest, product, outer = 2**31, 1, subset
    while outer:
        a, degree, inner = trailing_zeros(outer), 0, subset ^ (outer & -outer)
        while inner:
            degree += gain[a, trailing_zeros(inner)] >= 0
            cheapest = min(cheapest, abs(gain[a, trailing_zeros(inner)]))
            inner &= inner - 1
        product *= degree
        outer &= outer - 1
    return cheapest if product == 4 else 0


@kernel
def _pulls(gain: Ints, first: int, end: int) -> Ints:
    """For each subset of the vertices first:end, what each vertex pays to see none of it, and all of it.

    The third row is 1 at the subset's own vertices.
    """
    pulls = np.zeros((1 << (end - first), 3, LARGEST), np.int32)
    for subset in range(1, len(pulls)):
        member, before = first + trailing_zeros(subset), subset & (subset - 1)
        for vertex in range(len(gain)):
            pulls[subset, 0, vertex] = pulls[before, 0, vertex] + max(0, gain[member, vertex])
            pulls[subset, 1, vertex] = pulls[before, 1, vertex] + max(0, -gain[member, vertex])
            pulls[subset, 2, vertex] = pulls[before, 2, vertex] + (vertex == member)
    return pulls


@kernel
def _disagreement(low: Ints, high: Ints) -> int:
    """What it costs to make the union of two subsets a module."""
    total = 0
    for vertex in range(LARGEST):
        paid = min(low[0, vertex] + high[0, vertex], low[1, vertex] + high[1, vertex])
        total += 0 if low[2, vertex] | high[2, vertex] else paid
    return total


@kernel
def _sums(gain: Ints, preference: Floats, subset: int) -> tuple[int, int, float]:
    """The subset's size, the gain of its edges, and the preference of all its pairs."""
    size, positive, total = 0, 0, 0.0
    while subset:
        a, subset, size = trailing_zeros(subset), subset & (subset - 1), size + 1
        rest = subset
        while rest:
            positive += max(0, gain[a, trailing_zeros(rest)])
            total += preference[a, trailing_zeros(rest)]
            rest &= rest - 1
    return size, positive, total


@kernel
def _best_split(
    sets: Ints, place: Ints, inside: Floats, best: Floats, run: np.int64, end: np.int64,
    subset: int, total: float, size: int,
) -> tuple[float, int]:  # fmt: skip
    """The most that `subset` earns as two subtrees, and the place of the one that lies in run:end."""
    most, chosen = -np.inf, 0
    if end - run < 2 << size:
        for a in range(run, end):
            b = place[subset ^ sets[a]] if sets[np.uint64(a)] & ~subset == 0 else 0
            if b:
                value = best[a] + best[b] + max(0.0, total - inside[a] - inside[b])
                if value > most:
                    most, chosen = value, a
        return most, chosen
    side = rest = subset ^ np.int64(sets[run])
    while side:
        if place[side] and place[subset ^ side]:
            a, b = place[subset ^ side], place[side]
            value = best[a] + best[b] + max(0.0, total - inside[a] - inside[b])
            if value > most:
                most, chosen = value, a
        side = (side - 1) & rest
    return most, chosen


@kernel
def _trace(sets: Ints, place: Ints, part: Ints, inside: Floats, adjacency: Bools) -> None:
    used = np.zeros(len(sets), np.bool_)
    used[-1] = True
    for node in range(len(sets) - 1, 0, -1):
        if used[node] and sets[node] & (sets[node] - 1):
            left, right = part[node], place[sets[node] ^ sets[part[node]]]
            used[left] = used[right] = True
            if inside[node] - inside[left] - inside[right] > 0:
                for a in range(len(adjacency)):
                    for b in range(len(adjacency)):
                        if (sets[left] >> a) & (sets[right] >> b) & 1:
                            adjacency[a, b] = adjacency[b, a] = True
