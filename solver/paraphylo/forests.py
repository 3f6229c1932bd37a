"""Sums over, and surgery on, many gene trees at once. Everything is linear, and nothing recurses.

Here `parent` counts from the start of the forest, not of each tree, so that one array operation serves all
trees.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Event, Forest

_BATCH_CELLS = 1_000_000


def parents(forest: Forest) -> Ints:
    """The parent of each node, counted from the start of the forest; -1 at the roots."""
    return np.where(forest.parent < 0, -1, forest.parent + forest.offsets[forest.tree_of_node])


def children_of(parent: Ints) -> tuple[Ints, Ints]:
    """`starts` and `children`, such that the children of node v are `children[starts[v]:starts[v + 1]]`."""
    return np.cumsum(np.bincount(parent + 1, minlength=len(parent) + 1)), np.argsort(parent, kind="stable")


def runs(costs: Ints, limit: int) -> list[range]:
    """Consecutive runs of items that cost about `limit` each."""
    cuts = np.flatnonzero(np.diff((np.cumsum(costs) - costs) // limit, prepend=-1))
    return [range(start, stop) for start, stop in pairwise([*cuts.tolist(), len(costs)])]


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The `counts[i]` numbers from each `starts[i]` on, one run after another."""
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())


def batches(forest: Forest, width: int | Ints) -> list[Forest]:
    """`forest` in consecutive parts, each small enough for a table of `width` numbers per node.

    There may be a `width` for each tree.
    """
    parts = []
    for run in runs(np.diff(forest.offsets) * np.maximum(width, 16), _BATCH_CELLS):
        offsets = forest.offsets[run.start : run.stop + 1]
        nodes = slice(offsets[0], offsets[-1])
        columns = forest.parent[nodes], forest.label[nodes], forest.event[nodes], forest.length[nodes]
        parts.append(Forest(offsets - offsets[0], *columns))
    return parts


def joined(forests: Sequence[Forest]) -> Forest:
    """The trees of all `forests`, in order."""
    forests = [Forest.from_trees([]), *forests]
    offsets = np.cumsum(np.concatenate([[0], *(np.diff(forest.offsets) for forest in forests)]))
    columns = ("parent", "label", "event", "length")
    return Forest(
        offsets, *(np.concatenate([getattr(forest, name) for forest in forests]) for name in columns)
    )


def sum_up(parent: Ints, values: Floats | Bools) -> Floats:
    """For each node, the sum of `values` (a number or a row per node) over its subtree."""
    sums = np.array(values, np.float64, order="C")
    _add_to_parents(parent, sums if sums.ndim == 2 else sums[:, None])
    return sums


def sum_down(parent: Ints, values: Floats | Ints | Bools) -> Floats:
    """For each node, the sum of `values` over itself and its ancestors."""
    sums = np.array(values, np.float64)
    _add_to_children(parent, sums)
    return sums


def sum_children(parent: Ints, values: Floats | Bools) -> Floats:
    """For each node, the sum of `values` (a number or a row per node) over its children."""
    child = np.flatnonzero(parent >= 0)
    links = csr_array((np.ones(len(child), np.int32), (parent[child], child)), shape=(len(parent),) * 2)
    return links @ values


def copies_below(forest: Forest, parent: Ints, species_of: Ints) -> Floats:
    """(nodes, species): the number of genes of each species under each node."""
    leaves = np.flatnonzero(forest.label >= 0)
    species = species_of[forest.label[leaves]]
    copies = np.zeros((len(parent), int(species.max(initial=0)) + 1))
    copies[leaves, species] = 1
    _add_to_parents(parent, copies)
    return copies


def species_sets(forest: Forest, parent: Ints, species_of: Ints, words: int) -> tuple[Ints, Ints, Ints]:
    """For each node, the species under it, those under two of its children, and those anywhere else.

    Each set is a row of `words` int64s.
    """
    below, twice, elsewhere = np.zeros((3, len(parent), words), np.int64)
    leaves = np.flatnonzero(forest.label >= 0)
    species = species_of[forest.label[leaves]].astype(np.int64)
    below[leaves, species >> 6] = 1 << (species & 63)
    _spread_sets(parent, below, twice, elsewhere)
    return below, twice, elsewhere


def memberships(sets: Ints) -> Ints:
    """(sets, 64 × words) bytes: whether each set holds each species."""
    return np.unpackbits(sets.astype("<i8").view(np.uint8), axis=1, bitorder="little")


def words_for(species_of: Ints) -> int:
    return int(species_of.max(initial=0)) // 64 + 1


def regrow(parent: Ints, label: Ints, event: Ints, length: Floats, keep: Bools) -> tuple[Forest, Ints]:
    """The forest of the nodes in `keep`, given in any order, and the old number of each of its nodes.

    The children of a node that is not kept move up, or become roots. Nodes left with no leaf go, and so do
    nodes of one child, whose length that child takes. Trees come in the order of their old roots.
    """
    order = _postorder(parent.astype(np.int64))
    number = np.full(len(parent) + 1, -1)
    number[order] = np.arange(len(order))
    lengths = length[order].astype(np.float64)
    above = _splice(number[parent[order]], label[order] >= 0, keep[order], lengths)
    left = np.flatnonzero(above > -2)
    above, source = above[left], order[left]
    offsets = np.concatenate([[0], np.flatnonzero(above < 0) + 1])
    local = np.searchsorted(left, above) - np.repeat(offsets[:-1], np.diff(offsets))
    forest = Forest(
        offsets,
        np.where(above < 0, -1, local).astype(np.int32),
        label[source].astype(np.int32),
        event[source].astype(np.int8),
        np.where(above < 0, np.nan, lengths[left]).astype(np.float32),
    )
    return forest, source


def pruned(forest: Forest, keep: Bools) -> tuple[Forest, Ints]:
    """`regrow` for the nodes of a forest."""
    return regrow(parents(forest), forest.label, forest.event, forest.length, keep)


def has_events(forest: Forest) -> Bools:
    """For each tree, whether any of its nodes is marked as a speciation or a duplication."""
    return np.bincount(forest.tree_of_node, forest.event, len(forest)) > 0


def unrooted(forest: Forest, which: Bools | bool = True) -> Forest:
    """`forest` with the two branches of a root made one, in the trees `which`."""
    parent, roots = parents(forest), forest.offsets[1:] - 1
    sides = np.bincount(parent[parent >= 0], minlength=len(parent))
    halves = np.flatnonzero(np.isin(parent, roots[which & (sides[roots] == 2)])).reshape(-1, 2)
    halves = np.where(forest.label[halves[:, :1]] < 0, halves, halves[:, ::-1])
    gone, other = halves[forest.label[halves[:, 0]] < 0].T
    if not len(gone):
        return forest
    length, keep = forest.length.copy(), np.ones(len(parent), bool)
    length[other], length[gone], keep[gone] = length[other] + length[gone], 0, False
    return regrow(parent, forest.label, forest.event, length, keep)[0]


def orthologous_groups(forest: Forest) -> tuple[Forest, Ints]:
    """The largest subtrees that start with a speciation: the components of the trees' ortholog pairs."""
    return pruned(forest, sum_down(parents(forest), forest.event == Event.SPECIATION) > 0)


@kernel
def _add_to_parents(parent: Ints, sums: Floats) -> None:
    for node in range(len(parent)):
        if parent[node] >= 0:
            for column in range(sums.shape[1]):
                sums[parent[node], column] += sums[node, column]


@kernel
def _add_to_children(parent: Ints, sums: Floats) -> None:
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0:
            sums[node] += sums[parent[node]]


@kernel
def _spread_sets(parent: Ints, below: Ints, twice: Ints, elsewhere: Ints) -> None:
    for node in range(len(parent)):
        up = parent[node]
        if up >= 0:
            for word in range(below.shape[1]):
                twice[up, word] |= below[up, word] & below[node, word]
                below[up, word] |= below[node, word]
    for node in range(len(parent) - 1, -1, -1):
        up = parent[node]
        if up >= 0:
            for word in range(below.shape[1]):
                siblings = (below[up, word] & ~below[node, word]) | twice[up, word]
                elsewhere[node, word] = elsewhere[up, word] | siblings


@kernel
def _postorder(parent: Ints) -> Ints:
    count = len(parent)
    # The last slot is the parent of all roots, which is where an index of -1 points.
    waiting, sibling, order = np.full(count + 1, -1), np.full(count, -1), np.full(count, -1)
    for node in range(count - 1, -1, -1):
        sibling[node] = waiting[parent[node]]
        waiting[parent[node]] = node
    node = -1
    for position in range(count):
        while waiting[node] >= 0:
            child = waiting[node]
            waiting[node] = sibling[child]
            node = child
        order[position] = node
        node = parent[node]
    return order


@kernel
def _splice(parent: Ints, leaf: Bools, keep: Bools, length: Floats) -> Ints:
    """The new parent of each node in postorder, or -2 where the node goes. Lengths grow in place."""
    count = len(parent)
    branches, above = np.full(count + 1, 0), np.full(count, -2)
    for node in range(count):
        if keep[node] and (leaf[node] or branches[node] > 0):
            branches[parent[node]] += 1
        elif not keep[node]:
            branches[parent[node]] += branches[node]
    anchor = np.full(count + 1, -1)
    for node in range(count - 1, -1, -1):
        up = parent[node]
        if up >= 0 and anchor[up] != up and length[up] > 0:
            length[node] += length[up]
        if keep[node] and (leaf[node] or branches[node] > 1):
            above[node], anchor[node] = anchor[up], node
        else:
            anchor[node] = anchor[up]
    return above
