"""Rooting gene trees by fewest duplications and losses, without a species tree.

A node whose sides share a species costs 1 for the duplication, and 1 more for each of its two sides
that lacks a species of the other: the score of ASTRAL-Pro (Zhang et al. 2020). An unresolved node shows no
loss. Among the cheapest branches the root goes where the tree is most like a clock. All branches are scored
in O(nodes × species).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.forests import copies_below, parents, regrow, sum_children, sum_down, sum_up
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Forest

_TOLERANCE = 1e-9


def reroot(forest: Forest, species_of: Ints, outgroup: Sequence[int] = ()) -> Forest:
    """Each tree at its best root. A tree with events keeps its root, and so does a tie without lengths.

    With `outgroup`, ties go first to the branch that best sets those species apart.
    """
    parent, tree, roots = parents(forest), forest.tree_of_node, forest.offsets[1:] - 1
    copies = copies_below(forest, parent, species_of)
    beyond = copies[roots[tree]] - copies
    cost = np.where(parent < 0, np.inf, root_costs(parent, copies > 0, beyond > 0))
    cheapest = _lowest(cost, forest, 0) & (parent >= 0)
    if outgroup:
        mixed = _mixed_species(forest, copies > 0, beyond > 0, outgroup)
        cheapest &= _lowest(np.where(cheapest, mixed, np.inf), forest, 0)

    measured = has_lengths(forest)
    length = np.where(measured[tree], np.maximum(np.nan_to_num(forest.length), 0), 1) * (parent >= 0)
    spread, drop = _clock_fit(forest, parent, length.astype(np.float64))
    best = _lowest(np.where(cheapest, spread, np.inf), forest, _TOLERANCE) & cheapest
    # What still ties is ordered by the species on the two sides, which no gene name can change.
    mark = np.random.default_rng(0).integers(1, 2**20, copies.shape[1])
    chosen = np.lexsort((np.minimum(copies @ mark, beyond @ mark), ~best, tree))[forest.offsets[:-1]]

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


def root_costs(parent: Ints, below: Bools, beyond: Bools) -> Floats:
    """The cost of rooting above each node, less that of the present root.

    `below` and `beyond` are (nodes, species): which species lie on each side of the node's branch.
    """
    child = np.flatnonzero(parent >= 0)
    above, nodes = parent[child], np.arange(len(parent))
    size_below, size_beyond = below.sum(axis=1), beyond.sum(axis=1)
    sides = sum_children(parent, below) + beyond
    sides_of_size = np.zeros((len(parent), below.shape[1] + 1), np.int32)
    np.add.at(sides_of_size, (above, size_below[child]), 1)
    sides_of_size[nodes, size_beyond] += 1

    def cost(shared: Bools, complete_sides: Ints, side_count: Ints | int = 2) -> Ints:
        return np.where(shared.any(axis=1), np.where(side_count > 2, 1, 3 - complete_sides), 0)

    children = np.bincount(above, minlength=len(parent))
    even = size_below == size_beyond
    as_written = cost(sides - beyond > 1, sides_of_size[nodes, size_below] - even, children)
    turned = cost(
        sides[above] - below[child] > 1,
        sides_of_size[above, size_beyond[child]] - even[child],
        children[above] - (parent[above] < 0),
    )
    change = np.zeros(len(parent))
    change[child] = turned - as_written[above]
    union = (below | beyond).sum(axis=1)
    complete = (size_below == union).astype(int) + (size_beyond == union)
    return sum_down(parent, change) + cost(below & beyond, complete)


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


def _mixed_species(forest: Forest, below: Bools, beyond: Bools, outgroup: Sequence[int]) -> Ints:
    """How many species are on the wrong side of each branch, if that branch is to set `outgroup` apart."""
    out = np.isin(np.arange(below.shape[1]), outgroup)
    one, other = below[:, out].sum(axis=1), below[:, ~out].sum(axis=1)
    mixed = np.minimum(one + beyond[:, ~out].sum(axis=1), other + beyond[:, out].sum(axis=1))
    has_both = (one * other)[forest.offsets[1:] - 1] > 0
    return mixed * has_both[forest.tree_of_node]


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
