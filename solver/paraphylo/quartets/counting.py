"""Counting quartets without listing any. Each count is one pass over the sets and one over the rows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Quartets
from paraphylo.model.unrooted import Unrooted, as_words

Groups = tuple[int, int, int, int]
"""The sets of species A, B, C and D around a branch that parts A and B from C and D."""


def around(quartets: Quartets, groups: Groups) -> Ints:
    """(voters, 3): each voter's quartets of one species from every group that say AB|CD, AC|BD and AD|BC."""
    counts = np.zeros((len(quartets), 3), np.int64)
    _around(_shared(quartets, groups), quartets.offsets, quartets.one, quartets.other, quartets.sign, counts)
    return counts


def votes(counts: Ints) -> Floats:
    """One vote for each voter, shared as its `counts` are, and rounded so that any sum is exact."""
    return np.round(counts * 2.0**16 / np.maximum(counts.sum(axis=1, keepdims=True), 1)) / 2.0**16


def kept_by(quartets: Quartets, tree: Unrooted) -> int:
    """The number of quartets that the binary `tree` displays. Each has its two ends at forks."""
    rows = quartets.one, quartets.other, quartets.sign
    return sum(_ending_at(_shared(quartets, fork), *rows) for fork in tree.forks()) // 2


def total(quartets: Quartets) -> int:
    size = set_sizes(quartets)
    pairs = size * (size - 1) // 2
    return int((pairs[quartets.one] * pairs[quartets.other] * quartets.sign).sum())


def set_sizes(quartets: Quartets) -> Ints:
    return np.bitwise_count(quartets.sets.view(np.uint64)).sum(axis=1, dtype=np.int64)


def _shared(quartets: Quartets, groups: Sequence[int]) -> Ints:
    """(sets, groups): how many species each set has in each group."""
    shared = np.empty((len(quartets.sets), len(groups)), np.int16)
    _intersect(quartets.sets, as_words(groups, quartets.sets.shape[1]), shared)
    return shared


@kernel
def _intersect(sets: Ints, groups: Ints, shared: Ints) -> None:
    for row in range(len(sets)):
        for group in range(len(groups)):
            count = 0
            for word in range(sets.shape[1]):
                # The compiler turns these lines into the processor's own count of bits.
                bits = np.uint64(sets[row, word] & groups[group, word])
                bits -= (bits >> np.uint64(1)) & np.uint64(0x5555555555555555)
                twos = np.uint64(0x3333333333333333)
                bits = (bits & twos) + ((bits >> np.uint64(2)) & twos)
                bits = (bits + (bits >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
                count += int((bits * np.uint64(0x0101010101010101)) >> np.uint64(56))
            shared[row, group] = count


@kernel
def _around(shared: Ints, offsets: Ints, one: Ints, other: Ints, sign: Ints, counts: Ints) -> None:
    for voter in range(len(counts)):
        first = second = third = 0
        for row in range(offsets[voter], offsets[voter + 1]):
            p, q = one[row], other[row]
            a, b, c, d = shared[p, 0], shared[p, 1], shared[p, 2], shared[p, 3]
            w, x, y, z = shared[q, 0], shared[q, 1], shared[q, 2], shared[q, 3]
            first += sign[row] * (a * b * y * z + c * d * w * x)
            second += sign[row] * (a * c * x * z + b * d * w * y)
            third += sign[row] * (a * d * x * y + b * c * w * z)
        counts[voter, 0], counts[voter, 1], counts[voter, 2] = first, second, third


@kernel
def _ending_at(shared: Ints, one: Ints, other: Ints, sign: Ints) -> int:
    """The quartets with two sisters in one direction of a fork, and one species in each of the others."""
    twice = 0
    for row in range(len(one)):
        p, q = one[row], other[row]
        a, b, c = shared[p, 0], shared[p, 1], shared[p, 2]
        x, y, z = shared[q, 0], shared[q, 1], shared[q, 2]
        twice += sign[row] * (a * y * z * (a - 1) + b * x * z * (b - 1) + c * x * y * (c - 1))
        twice += sign[row] * (x * b * c * (x - 1) + y * a * c * (y - 1) + z * a * b * (z - 1))
    return twice // 2
