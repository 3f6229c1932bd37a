"""Which branches of gene trees are long enough to be believed."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paraphylo.forests import parents, pruned, sum_down, sum_up
from paraphylo.model.arrays import Floats
from paraphylo.model.tree import Event, Forest, Tree

FIRM = 0.2
"""In simulations, conflict on less firm branches points to a transfer no more often than chance does."""


def firmness(trees: Forest) -> Floats:
    """Each branch's share of the mean distance from its top to its leaves. NaN without lengths."""
    parent, leaf = parents(trees), trees.label >= 0
    length = np.where(parent < 0, 0, np.maximum(trees.length, 0))
    missing = np.bincount(trees.tree_of_node, np.isnan(length), len(trees))[trees.tree_of_node] > 0
    depth = sum_down(parent, np.where(missing, 0, length))
    height = sum_up(parent, depth * leaf) / sum_up(parent, leaf) - depth[parent]
    return np.divide(length, height, out=np.where(missing, np.nan, 0), where=(length > 0) & (height > 0))


def firm_parts(trees: Forest, share: Floats) -> Forest:
    """The trees with each weak branch between two speciations contracted, which changes no pair's event.

    A tree without lengths, or with only zeros, is believed as it is. `share` is their `firmness`.
    """
    measured = np.bincount(trees.tree_of_node, share > 0, len(trees))[trees.tree_of_node] > 0
    speciation = (trees.label < 0) & (trees.event != Event.DUPLICATION)
    # Rounded, so that the order of summing cannot move a branch across the threshold.
    weak = measured & speciation & speciation[parents(trees)] & (share.round(6) < FIRM) & (trees.parent >= 0)
    return pruned(replace(trees, length=np.full(len(share), np.nan)), ~weak)[0] if weak.any() else trees


def firm_part(tree: Tree) -> Tree:
    trees = Forest.from_trees([tree])
    return firm_parts(trees, firmness(trees))[0]
