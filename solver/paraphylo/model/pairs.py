"""The ortholog pairs of many gene trees at once."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Event, Forest

_BLOCK_PAIRS = 2**18


def leaf_ranges(forest: Forest) -> tuple[Ints, Ints, Ints]:
    """Each node's parent, counted from the start of the forest, and where its leaves start and stop."""
    parent = np.where(forest.parent < 0, -1, forest.parent + forest.offsets[forest.tree_of_node])
    child = np.flatnonzero(parent >= 0)
    first = np.arange(len(parent))
    np.minimum.at(first, parent[child], child)
    while ((lower := first[first]) != first).any():
        first = lower
    before = np.concatenate([[0], np.cumsum(forest.label >= 0)])
    return parent, before[first], before[1:]


def ortholog_pair_blocks(forest: Forest) -> Iterator[Ints]:
    """The (m, 2) pairs a < b of labels that a speciation parts, tree by tree and sorted within a tree.

    A block holds whole trees, with about `_BLOCK_PAIRS` pairs unless one tree has more.
    """
    parent, start, stop = leaf_ranges(forest)
    leaf = forest.label >= 0
    # Numbered by tree and then by label, the leaves of a whole block are put in order by one sort.
    order = np.lexsort((forest.label[leaf], forest.tree_of_node[leaf]))
    labels, rank = forest.label[leaf][order], np.argsort(order)
    # Each child of a speciation pairs its own leaves with those of its later siblings.
    sides = np.flatnonzero((parent >= 0) & (forest.event[parent] == Event.SPECIATION))
    own, later = stop[sides] - start[sides], stop[parent[sides]] - stop[sides]
    per_tree = np.bincount(forest.tree_of_node[sides], own * later, len(forest))
    block = ((np.cumsum(per_tree) - per_tree) // _BLOCK_PAIRS)[forest.tree_of_node[sides]]
    for part in np.split(np.arange(len(sides)), np.flatnonzero(np.diff(block)) + 1):
        partners = np.repeat(later[part], own[part])
        a = np.repeat(rank[_ranges(start[sides[part]], own[part])], partners)
        b = rank[_ranges(np.repeat(stop[sides[part]], own[part]), partners)]
        codes = (np.minimum(a, b) << 32) | np.maximum(a, b)
        codes.sort()
        yield np.column_stack([labels[codes >> 32], labels[codes & 0xFFFFFFFF]])


def _ranges(starts: Ints, counts: Ints) -> Ints:
    return np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
