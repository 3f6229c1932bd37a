"""Rows stronger than P4s: planes that part a fractional graph from all cographs on a few of its vertices.

Wolfe's algorithm projects the graph on the convex hull of those cographs, with the subset programme as its
oracle. Each row's limit is the oracle's exact optimum, so it is valid however roughly the projection went.
The oracle obeys bans and locks, so the rows draw on them too.
"""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.bounds.inequalities import Rows
from paraphylo.cograph.search.subset_dp import best_cograph
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

_LEAST_DEPTH = 0.03
_ACCURACY = 0.9
_NEGLIGIBLE = 1e-4
_TINY = 1e-9


def local_cuts(graph: Floats, gain: Floats, subsets: Ints) -> Rows:
    """A broken row for each of the sorted `subsets` on which `graph` is not a mixture of cographs."""
    a, b = np.triu_indices(subsets.shape[1], 1)
    pair = subsets[:, a] * len(graph) + subsets[:, b]
    gains = gain.ravel()[pair]
    factor, limit = np.zeros(pair.shape), np.zeros(len(pair))
    fixed = np.where(np.isinf(gains), np.sign(gains), 0)
    _separate_all(graph.ravel()[pair], fixed, subsets.shape[1], factor, limit)
    used = np.abs(factor) > _NEGLIGIBLE
    limit -= np.where(used, 0, np.minimum(factor, 0)).sum(axis=1)
    rows = Rows(used.sum(axis=1), pair[used], factor[used], limit)
    return rows[rows.length > 0]


@kernel
def _separate_all(points: Floats, fixed: Floats, size: int, factor: Floats, limit: Floats) -> None:
    for i in range(len(points)):
        limit[i] = _separate(points[i], fixed[i], size, factor[i])


@kernel
def _separate(point: Floats, fixed: Floats, size: int, factor: Floats) -> float:
    """Write the deepest row found to `factor`, and return its limit. `factor` stays 0 if there is none."""
    most = len(point) + 2
    corners, gram = np.zeros((most, len(point)), np.float64), np.zeros((most, most), np.float64)
    root, share = np.zeros((most, most), np.float64), np.zeros(most, np.float64)
    direction = np.zeros(len(point), np.float64)
    for j in range(len(point)):
        direction[j] = 0.0 if fixed[j] else point[j] - 0.5
    count: int = np.int64(0)  # type: ignore[assignment]  # A literal 0 would compile the callee twice.
    depth, limit = _LEAST_DEPTH, 0.0
    for _ in range(3 * most):
        length = np.sqrt(_dot(direction, direction))
        if count and (length * _ACCURACY < depth or count == most):
            break
        _farthest_corner(direction, point, fixed, size, corners[count])
        beyond = -_dot(direction, corners[count]) / length
        if beyond > depth:
            depth, limit = beyond, _dot(direction, point) / length - beyond + _TINY
            for j in range(len(point)):
                factor[j] = direction[j] / length
        count = _nearest_mixture(corners, gram, root, share, count)
        if not count:
            break
        for j in range(len(point)):
            direction[j] = 0.0
        for i in range(count):
            for j in range(len(point)):
                direction[j] -= share[i] * corners[i, j]
    return limit


@kernel
def _farthest_corner(direction: Floats, point: Floats, fixed: Floats, size: int, corner: Floats) -> None:
    """Write the cograph that goes farthest in `direction` and keeps the fixed pairs, relative to `point`."""
    gain = np.zeros((size, size), np.float64)
    j = 0
    for a in range(size):
        for b in range(a + 1, size):
            gain[a, b] = gain[b, a] = direction[j] + fixed[j] * (len(point) + 1)
            j += 1
    adjacency = best_cograph(gain)
    j = 0
    for a in range(size):
        for b in range(a + 1, size):
            corner[j] = adjacency[a, b] - point[j]
            j += 1


@kernel
def _nearest_mixture(corners: Floats, gram: Floats, root: Floats, share: Floats, new: int) -> int:
    """Take in corner `new`, and move `share` to the mixture nearest to 0. Counts the corners left in it."""
    for i in range(new + 1):
        gram[new, i] = gram[i, new] = 1 + _dot(corners[new], corners[i])
    share[new], count, factored = 0.0, new + 1, new
    target = np.zeros(count, np.float64)
    while _nearest_in_span(gram, root, factored, target[:count]):
        step, leaving = 1.0, -1
        for i in range(count):
            if target[i] < 0 and share[i] < step * (share[i] - target[i]):
                step, leaving = share[i] / (share[i] - target[i]), i
        for i in range(count):
            share[i] += step * (target[i] - share[i])
        if leaving < 0:
            return count
        count, factored = count - 1, leaving
        share[leaving], gram[leaving, leaving] = share[count], gram[count, count]
        for j in range(corners.shape[1]):
            corners[leaving, j] = corners[count, j]
        for i in range(count):
            if i != leaving:
                gram[leaving, i] = gram[i, leaving] = gram[count, i]
    return 0


@kernel
def _nearest_in_span(gram: Floats, root: Floats, factored: int, shares: Floats) -> bool:
    """Solve gram·shares ∝ 1, from the first `factored` rows of its Cholesky `root`. False if singular."""
    for i in range(factored, len(shares)):
        for j in range(i + 1):
            rest = gram[i, j]
            for k in range(j):
                rest -= root[i, k] * root[j, k]
            if i == j and rest < _TINY:
                return False
            root[i, j] = np.sqrt(rest) if i == j else rest / root[j, j]
    for i in range(len(shares)):
        rest = 1.0
        for k in range(i):
            rest -= root[i, k] * shares[k]
        shares[i] = rest / root[i, i]
    total = _dot(shares, shares)
    for i in range(len(shares) - 1, -1, -1):
        shares[i] /= root[i, i]
        for k in range(i):
            shares[k] -= root[i, k] * shares[i]
        shares[i] /= total
    return True


@kernel
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for j in range(len(a)):
        total += a[j] * b[j]
    return total
