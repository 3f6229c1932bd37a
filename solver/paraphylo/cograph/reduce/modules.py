"""Modules of a gain matrix: sets of genes that every other gene gains equally from. Twins are the smallest.

Some optimal editing keeps such a module: give all its genes the outside pairs of whichever has the cheapest
ones. That fails if the genes merely have the same *edges*, for one may be banned from, locked to or surer of
a pair that another gives up. So the gains themselves must be equal, the infinite ones included.
"""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints


def largest_modules(gain: Floats) -> Ints:
    """For each vertex, the first vertex of the largest proper module that holds it. O(n²).

    The graph and its complement must be connected; then these modules do not overlap.
    """
    # Refining around a vertex finds every module but that vertex's own, which a second, distant one finds.
    distant = _outside_module_of_first(gain)
    near, first = _modules_avoiding(gain, 0), _modules_avoiding(gain, distant)
    own = near == near[distant]
    first[own] = near[distant]
    return first


@kernel
def _outside_module_of_first(gain: Floats) -> int:
    """A vertex that shares no proper module with vertex 0.

    A module with 0 and x must hold each y that tells them apart. The last root of a search along these
    implications reaches everything.
    """
    seen, stack = np.zeros(len(gain), np.int64), np.zeros(len(gain), np.int64)
    last = 1
    for root in range(1, len(gain)):
        if seen[root]:
            continue
        last, seen[root], stack[0], waiting = root, 1, root, 1
        while waiting:
            waiting -= 1
            x = stack[waiting]
            for y in range(1, len(gain)):
                if not seen[y] and gain[x, y] != gain[0, y]:
                    seen[y], stack[waiting] = 1, y
                    waiting += 1
    return last


@kernel
def _modules_avoiding(gain: Floats, pivot: int) -> Ints:
    """For each vertex, the first vertex of the largest module that holds it and not `pivot`."""
    order, first = np.zeros(len(gain), np.int64), np.zeros(len(gain), np.int64)
    for place in range(len(gain)):
        order[place] = (pivot + place) % len(gain)
    first[pivot] = pivot
    # A run low:high of `order` is alike to all vertices outside the run around it, outer_low:outer_high.
    pending = [(1, len(gain), 0, len(gain))]
    while len(pending):
        low, high, outer_low, outer_high = pending.pop()
        middle, at = high, outer_low
        while middle == high and high - low > 1 and at < outer_high:
            if not low <= at < high:
                middle = _partition(gain[order[at]], order, low, high)
            at += 1
        if middle < high:
            # The sides must meet each other and the rest of the outer run; they agree on what came before.
            resume = min(at - 1, low)
            pending.append((low, middle, resume, outer_high))
            pending.append((middle, high, resume, outer_high))
            continue
        least = len(gain)
        for place in range(low, high):
            least = min(least, order[place])
        for place in range(low, high):
            first[order[place]] = least
    return first


@kernel
def _partition(values: Floats, order: Ints, low: int, high: int) -> int:
    """Move the vertices of the run that share its first one's value to the front, and return their end."""
    middle = low + 1
    for place in range(low + 1, high):
        if values[order[place]] == values[order[low]]:
            order[middle], order[place] = order[place], order[middle]
            middle += 1
    return middle
