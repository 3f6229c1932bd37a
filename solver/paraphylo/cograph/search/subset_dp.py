"""Exact editing by dynamic programming over subsets, in O(3ⁿ) time and O(2ⁿ) memory."""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats


@kernel
def best_cograph(gain: Floats) -> Bools:
    """The cograph whose edges have the largest sum of these finite gains."""
    inside, best = np.zeros(1 << len(gain), np.float64), np.zeros(1 << len(gain), np.float64)
    for last in range(len(gain)):
        for before in range(last):
            for rest in range(1 << before):
                without = inside[rest + (1 << before)] + inside[rest + (1 << last)] - inside[rest]
                subset = rest + (1 << before) + (1 << last)
                inside[subset] = without + gain[last, before]
                best[subset] = _best_split(inside, best, np.uint64(subset), np.uint64(subset - (1 << last)))
    return _trace(inside, best, len(gain))


@kernel
def _best_split(inside: Floats, best: Floats, subset: np.uint64, rest: np.uint64) -> float:
    """The best union or join of two sides, one of them within `rest`."""
    most, side = 0.0, rest
    while side:
        most = max(most, _split_value(inside, best, subset, side))
        side = (side - np.uint64(1)) & rest
    return most


@kernel
def _split_value(inside: Floats, best: Floats, subset: np.uint64, side: np.uint64) -> float:
    other = subset ^ side
    return best[side] + best[other] + max(0.0, inside[subset] - inside[side] - inside[other])


@kernel
def _trace(inside: Floats, best: Floats, size: int) -> Bools:
    """Follow the best splits down, given each subset's gain over all its pairs and over its best cograph."""
    adjacency = np.zeros((size, size), np.bool_)
    pending = np.zeros(size + 1, np.int64)
    pending[0], waiting = len(best) - 1, 1
    while waiting:
        waiting -= 1
        subset = pending[waiting]
        side = (subset - 1) & subset
        if not side:
            continue
        while _split_value(inside, best, np.uint64(subset), np.uint64(side)) < best[subset]:
            side = (side - 1) & subset
        if inside[subset] - inside[side] - inside[subset ^ side] > 0:
            for a in range(size):
                for b in range(size):
                    if (side >> a) & ((subset ^ side) >> b) & 1:
                        adjacency[a, b] = adjacency[b, a] = True
        pending[waiting], pending[waiting + 1] = side, subset ^ side
        waiting += 2
    return adjacency
