"""Choosing the sets of vertices on which to look for stronger rows."""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.bounds.inequalities import Rows
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

_FAINT = 1e-4


def strained_subsets(rows: Rows, prices: Floats, vertices: int, size: int, count: int, seed: int) -> Ints:
    """Up to `count` sorted sets of `size` vertices, where the rows that carry the bound overlap.

    Each starts from a row drawn by its price, and grows along the pairs that such rows load most.
    """
    load = np.bincount(rows.pair, np.abs(rows.factor) * np.repeat(prices, rows.length), vertices**2)
    load = load.reshape(vertices, vertices)
    odds = prices / prices.sum()
    drawn = np.random.default_rng(seed).choice(len(rows), count, p=odds)
    ends = np.cumsum(rows.length)[drawn]
    subsets = np.zeros((count, size), np.int64)
    _grow_all(load + load.T + _FAINT * load.max(), rows.pair, ends - rows.length[drawn], ends, seed, subsets)
    return np.unique(np.sort(subsets), axis=0)


@kernel
def _grow_all(load: Floats, pair: Ints, starts: Ints, ends: Ints, seed: int, subsets: Ints) -> None:
    np.random.seed(seed)
    for i in range(len(subsets)):
        in_row = np.zeros(len(load), np.float64)
        for code in pair[starts[i] : ends[i]]:
            in_row[code // len(load)] = in_row[code % len(load)] = 1.0
        _grow(load, in_row, subsets[i])


@kernel
def _grow(load: Floats, in_row: Floats, subset: Ints) -> None:
    """Take the row's vertices while there is room for one more, and then others by their load."""
    pull, odds = np.zeros(len(load), np.float64), np.zeros(len(load), np.float64)
    for place in range(len(subset)):
        vertex = _draw(in_row) if place < len(subset) - 1 else -1
        if vertex < 0:
            vertex = _draw(odds)
        subset[place], in_row[vertex], pull[vertex] = vertex, 0.0, -np.inf
        for other in range(len(load)):
            pull[other] += load[vertex, other]
            odds[other] = pull[other] * np.sqrt(pull[other]) if pull[other] > 0 else 0.0


@kernel
def _draw(odds: Floats) -> int:
    """A position with probability proportional to its odds, or -1 if all are 0."""
    total = 0.0
    for value in odds:
        total += value
    due, total = total * np.random.random(), 0.0
    for position in range(len(odds)):
        total += odds[position]
        if total > due:
            return position
    return -1
