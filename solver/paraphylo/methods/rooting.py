"""Rooting gene trees.

The root goes to a branch that needs the fewest duplications and losses by species overlap. Among those it
goes where a species tree, if one is given, needs the fewest, and then where the tree is most like a clock.
"""

from __future__ import annotations

import numpy as np

from paraphylo.forests import parents, regrow, sum_down, sum_up
from paraphylo.methods.root_costs import reconciliation_costs, root_costs
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Forest, Tree

_TOLERANCE = 1e-9


def reroot(forest: Forest, species_of: Ints, species_tree: Tree | None = None) -> Forest:
    """Each tree at its best root. A tree with events keeps its root, and so does a tie without lengths."""
    parent, tree, roots = parents(forest), forest.tree_of_node, forest.offsets[1:] - 1
    cost = np.where(parent < 0, np.inf, root_costs(forest, parent, species_of))
    cheapest = _lowest(cost, forest, 0) & (parent >= 0)
    if species_tree is not None:
        events = reconciliation_costs(forest, parent, species_of, species_tree)
        cheapest &= _lowest(np.where(cheapest, events, np.inf), forest, 0)

    measured = has_lengths(forest)
    length = np.where(measured[tree], np.maximum(np.nan_to_num(forest.length), 0), 1) * (parent >= 0)
    spread, drop = _clock_fit(forest, parent, length.astype(np.float64))
    best = _lowest(np.where(cheapest, spread, np.inf), forest, _TOLERANCE) & cheapest
    # What still ties is ordered by the species on the two sides, which no gene name can change.
    mark = np.random.default_rng(0).integers(1, 2**20, species_of.max(initial=0) + 1)
    marks = sum_up(parent, np.where(forest.label < 0, 0, mark[species_of[forest.label]]))
    rank = np.where(best, np.minimum(marks, marks[roots[tree]] - marks), np.inf)
    first = np.flatnonzero(_lowest(rank, forest, 0))
    chosen = first[np.searchsorted(first, forest.offsets[:-1])]

    at_root = (parent >= 0) & (parent == roots[tree])
    written = (np.bincount(tree, at_root) == 2) & (np.bincount(tree, at_root & cheapest) > 0) & ~measured
    moves = ~written & (np.bincount(tree, forest.event) == 0) & (parent[chosen] >= 0)
    tied = np.bincount(tree, best) > 1
    return _move_roots(
        forest, parent, chosen[moves], (drop / np.maximum(length, 1e-30))[chosen[moves]], tied[moves]
    )


def has_lengths(forest: Forest) -> Bools:
    """For each tree, whether it has branch lengths that differ. Equal ones are a program's placeholders."""
    length = np.where(forest.parent < 0, np.nan, forest.length)
    return np.fmax.reduceat(length, forest.offsets[:-1]) > np.fmin.reduceat(length, forest.offsets[:-1])


def _clock_fit(forest: Forest, parent: Ints, length: Floats) -> tuple[Floats, Floats]:
    """The least variance of root-to-leaf distances on each branch, and how far down the branch it is."""
    leaf, root = forest.label >= 0, (forest.offsets[1:] - 1)[forest.tree_of_node]
    depth = sum_down(parent, length)
    under, depths, squares = sum_up(parent, np.column_stack([leaf, leaf * depth, leaf * depth**2])).T
    count = under[root]
    # Going x down a branch adds x·slope to the sum of distances, and 2x·pull + count·x² to that of squares.
    slope = count - 2 * under
    total = depths[root] + sum_down(parent, length * slope) - length * slope
    pull = total - 2 * (depths - under * (depth - length))
    step = 2 * length * pull + count * length**2
    total_squares = squares[root] + sum_down(parent, step) - step
    drop = np.clip((total * slope - count * pull) / np.maximum(count**2 - slope**2, 1), 0, length)
    mean = (total + drop * slope) / count
    return (total_squares + 2 * drop * pull) / count + drop**2 - mean**2, drop


def _lowest(values: Floats, forest: Forest, tolerance: float) -> Bools:
    least = np.minimum.reduceat(values, forest.offsets[:-1])[forest.tree_of_node]
    return values <= np.where(least > 0, least * (1 + tolerance), least) + tolerance**2


def _move_roots(forest: Forest, parent: Ints, chosen: Ints, share: Floats, tied: Bools) -> Forest:
    """Put a root `share` of the way down the branch above each `chosen` node.

    Where branches tie at the node that they meet in, that node becomes the root, so the tie stays unresolved.
    """
    count, above = len(parent), parent[chosen]
    new = count + np.arange(len(chosen))
    path = np.flatnonzero((sum_up(parent, np.isin(np.arange(count), above)) > 0) & (parent >= 0))
    turned = np.concatenate([parent, np.full(len(new), -1)])
    length = np.concatenate([forest.length, np.full(len(new), np.nan)])
    turned[parent[path]], length[parent[path]] = path, forest.length[path]
    turned[chosen] = turned[above] = new
    length[above], length[chosen] = forest.length[chosen] * share, forest.length[chosen] * (1 - share)
    keep = np.ones(len(turned), bool)
    keep[above[tied & (share < _TOLERANCE)]] = False
    keep[chosen[tied & (share > 1 - _TOLERANCE) & (forest.label[chosen] < 0)]] = False
    label = np.concatenate([forest.label, np.full(len(new), -1)])
    return regrow(turned, label, np.pad(forest.event, (0, len(new))), length, keep)[0]
