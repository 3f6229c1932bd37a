"""Neighbour joining (Saitou and Nei 1987) on a matrix with gaps."""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

_EXACT_UP_TO = 400


def neighbour_joining(distance: Floats) -> tuple[Ints, Floats]:
    """The parent and branch length of 2n - 1 nodes: the n leaves in order, then the inner nodes.

    Exact and O(n³) up to 400 leaves. While more are left, each pass joins every two nodes that are each
    other's best partner, a heuristic that makes the usual cost O(n²). `distance` is overwritten.
    """
    return _join(distance, _EXACT_UP_TO)


@kernel
def _join(distance: Floats, exact_up_to: int) -> tuple[Ints, Floats]:
    left = len(distance)
    parent, length = np.full(2 * left - 1, -1), np.zeros(2 * left - 1)
    node, total, new = np.arange(left), np.zeros(left), left
    for i in range(left):
        for j in range(left):
            total[i] += distance[i, j]
    while left > 1:
        pairs = _mutual_pairs(distance, total, node, left) if left > exact_up_to else node[:0]
        for pair in range(max(1, len(pairs) // 2)):
            if len(pairs):
                i, j = _row_of(node, pairs[2 * pair]), _row_of(node, pairs[2 * pair + 1])
            else:
                i, j = _best_pair(distance, total, left)
            lead = (total[i] - total[j]) / (left - 2) if left > 2 else 0.0
            length[node[i]], length[node[j]] = (distance[i, j] + lead) / 2, (distance[i, j] - lead) / 2
            parent[node[i]] = parent[node[j]] = new
            _merge_rows(distance, total, left, i, j)
            left -= 1
            node[i] = new
            node[j] = node[left]
            new += 1
    return parent, length


@kernel
def _best_pair(distance: Floats, total: Floats, left: int) -> tuple[int, int]:
    best, first, second = np.inf, 0, 1
    for j in range(1, left):
        bound = best + total[j]
        for i in range(j):
            value = (left - 2) * distance[j, i] - total[i]
            if value < bound:
                bound, best, first, second = value, value - total[j], i, j
    return first, second


@kernel
def _mutual_pairs(distance: Floats, total: Floats, node: Ints, left: int) -> Ints:
    """The nodes that are each other's best partner, two by two. Ties go to one that is still free."""
    best = np.zeros(left)
    for i in range(left):
        best[i] = np.inf
        for j in range(left):
            if j != i:
                best[i] = min(best[i], (left - 2) * distance[i, j] - (total[i] + total[j]))
    pairs, count = np.full(left, -1), 0
    for i in range(left):
        for j in range(i + 1, left):
            if best[i] == best[j] and best[i] == (left - 2) * distance[i, j] - (total[i] + total[j]):
                pairs[count], pairs[count + 1] = node[i], node[j]
                best[i] = best[j] = np.nan
                count += 2
    return pairs[:count]


@kernel
def _row_of(node: Ints, wanted: int) -> int:
    row = 0
    while node[row] != wanted:
        row += 1
    return row


@kernel
def _merge_rows(distance: Floats, total: Floats, left: int, i: int, j: int) -> None:
    """Make row i the parent of rows i and j, and move the last row into the place of j."""
    between, last = distance[i, j], left - 1
    total[i] = 0.0
    for k in range(left):
        if k != i and k != j:
            merged = (distance[i, k] + distance[j, k] - between) / 2
            total[k] += merged - distance[i, k] - distance[j, k]
            total[i] += merged
            distance[i, k] = distance[k, i] = merged
    total[j] = total[last]
    for k in range(last):
        distance[j, k] = distance[k, j] = distance[last, k]
    distance[j, j] = 0.0
