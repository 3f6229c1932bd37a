"""Last common ancestors. In postorder, that of the nodes a < b is the highest of `parent[a:b]`."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Forest, Tree


def ancestor_of(tree: Tree, labels: Ints | list[int]) -> int:
    """The last common ancestor of the leaves with these labels, of which there must be one in `tree`."""
    low, high = np.flatnonzero(np.isin(tree.label, labels))[[0, -1]]
    return int(tree.parent[low:high].max(initial=high))


def places(trees: Forest, species_of: Ints, species_tree: Tree) -> Ints:
    """For each node of `trees`, the last common ancestor of its species; -1 if `species_tree` has none."""
    leaf_of = np.full(max(species_of.max(initial=0), species_tree.label.max()) + 1, -1)
    leaf_of[species_tree.leaves()] = np.flatnonzero(species_tree.label >= 0)
    place = np.where(trees.label < 0, -1, leaf_of[species_of[trees.label]])
    parent = np.where(trees.parent < 0, -1, trees.parent + trees.offsets[trees.tree_of_node])
    _place_ancestors(parent.astype(np.int64), place, species_tree.parent.astype(np.int64))
    return place


class Ancestors:
    """Answers in constant time for any two nodes of one tree of a forest, where a table would be too large.

    `parent` counts from the start of the forest, and `longest` is the size of its largest tree.
    """

    def __init__(self, parent: Ints, longest: int):
        # Row k holds the highest of each 2ᵏ entries in a row, and any range is two such runs.
        self._highest = np.tile(parent.astype(np.int32), (max(1, longest.bit_length()), 1))
        for level, (shorter, longer) in enumerate(pairwise(self._highest)):
            np.maximum(shorter[: -(1 << level)], shorter[1 << level :], out=longer[: -(1 << level)])

    def of(self, a: Ints, b: Ints) -> Ints:
        """For nodes a < b."""
        level = np.frexp(b - a)[1] - 1
        return np.maximum(self._highest[level, a], self._highest[level, b - (1 << level)])


@kernel
def _place_ancestors(parent: Ints, place: Ints, species_parent: Ints) -> None:
    for node in range(len(parent)):
        if parent[node] >= 0 and place[node] >= 0:
            one, other = place[node], place[parent[node]]
            while other >= 0 and one != other:
                one, other = max(one, other), species_parent[min(one, other)]
            place[parent[node]] = one
