"""Linear inequalities that all cographs satisfy, and finding the P4 rows that a fractional graph breaks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats, Ints

EXHAUSTIVE = 150

_PAIRS_OF_PATH = np.array([[0, 1], [1, 2], [2, 3], [0, 2], [1, 3], [0, 3]])
_SIGNS_OF_PATH = np.array([1.0, 1, 1, -1, -1, -1])
_LEAST_EXCESS = 0.01
_MOST_PATHS = 150_000
_MOST_WORK = 200_000_000


@dataclass(frozen=True, eq=False)
class Rows:
    """Row i says Σ `factor` · E(`pair`) ≤ `limit[i]`, over its `length[i]` entries. Pair a < b is a·n + b."""

    length: Ints
    pair: Ints
    factor: Floats
    limit: Floats

    @classmethod
    def of_paths(cls, paths: Ints, size: int) -> Rows:
        """The paper's row for each path w-x-y-z."""
        a, b = paths[:, _PAIRS_OF_PATH[:, 0]], paths[:, _PAIRS_OF_PATH[:, 1]]
        pair = (np.minimum(a, b) * size + np.maximum(a, b)).ravel()
        return cls(
            np.full(len(paths), 6), pair, np.tile(_SIGNS_OF_PATH, len(paths)), np.full(len(paths), 2.0)
        )

    def __len__(self) -> int:
        return len(self.length)

    def __add__(self, other: Rows) -> Rows:
        return Rows(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def __getitem__(self, wanted: Bools) -> Rows:
        entries = np.repeat(wanted, self.length)
        return Rows(self.length[wanted], self.pair[entries], self.factor[entries], self.limit[wanted])

    def without_fixed(self, gain: Floats) -> Rows:
        """With the pairs of infinite `gain` set to their only value."""
        gains = gain.ravel()[self.pair]
        free = np.isfinite(gains)
        limit = self.limit - self.sums(self.factor * (gains == np.inf))
        return Rows(self.sums(free * 1.0).astype(np.int64), self.pair[free], self.factor[free], limit)

    def sums(self, entries: Floats) -> Floats:
        """Add up one value for each entry, row by row."""
        return np.bincount(np.repeat(np.arange(len(self)), self.length), entries, len(self)).astype(float)


def broken_paths(graph: Floats, each: int, seed: int) -> Rows:
    """Rows that this symmetric matrix of values in [0, 1] breaks: up to `each` for every middle pair.

    O(n³), and O(n⁴) at worst, so the work is capped. Up to `EXHAUSTIVE` vertices the cap is out of reach,
    and a row is found if any is broken by more than a hundredth.
    """
    middles = np.argwhere(np.triu(graph > _LEAST_EXCESS, 1))
    if len(graph) > EXHAUSTIVE:
        middles = middles[np.random.default_rng(seed).permutation(len(middles))]
    each = max(1, min(each, _MOST_PATHS // max(1, len(middles))))
    paths = np.zeros((min(each * len(middles), _MOST_PATHS), 4), np.int64)
    return Rows.of_paths(paths[: _find_paths(graph, middles, each, seed, paths)], len(graph))


@kernel
def _find_paths(graph: Floats, middles: Ints, each: int, seed: int, paths: Ints) -> int:
    np.random.seed(seed)
    starts, ends = np.zeros(len(graph), np.int64), np.zeros(len(graph), np.int64)
    count = work = 0
    for i in range(len(middles)):
        if work > _MOST_WORK:
            break
        x, y = middles[i, 0], middles[i, 1]
        choices, others = _leaning(graph, x, y, starts), _leaning(graph, y, x, ends)
        last, work = min(count + each, len(paths)), work + 2 * len(graph)
        while choices and count < last:
            drawn = int(np.random.random() * choices)
            w, choices = starts[drawn], choices - 1
            starts[drawn] = starts[choices]
            best, most = -1, 2 + _LEAST_EXCESS - (graph[x, y] + graph[x, w] - graph[y, w])
            turn, work = int(np.random.random() * others), work + others
            for j in range(others):
                z = ends[j - turn + (others if j < turn else 0)]
                if graph[y, z] - graph[x, z] - graph[w, z] > most:
                    best, most = z, graph[y, z] - graph[x, z] - graph[w, z]
            if best >= 0:
                paths[count, 0], paths[count, 1], paths[count, 2], paths[count, 3] = w, x, y, best
                count += 1
    return count


@kernel
def _leaning(graph: Floats, x: int, y: int, found: Ints) -> int:
    """List the vertices that are closer to x than to y by enough to end a broken path, and count them."""
    count, least = 0, 1 + _LEAST_EXCESS - graph[x, y]
    for w in range(len(graph)):
        found[count] = w
        count += (graph[x, w] - graph[y, w] > least) & (w != y)
    return count
