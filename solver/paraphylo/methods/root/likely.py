"""Duplications that are likely, but not beyond doubt. They choose among the open positions of the root.

The deep branches that would single a root out are often short, and old. Few of their duplications survive
in every group and in a faultless gene tree, so here each family gives a share of one.

Take a side X of a branch of the species tree, species p and q from two of its parts, and s from outside it.
A fork of a gene tree speaks for them if two of its directions both hold p and q, and only the third holds s.
The fork's share is that of all such (p, q, s), so that two stray transfers within a large side count for
little. A branch speaks for them too, if both its ends hold p and q and only one holds s. But so it would
after an older duplication of which s lost a copy, so it counts for less, and for nothing where a fork at its
end already dates the same copies. A family gives its largest share.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from paraphylo import constants
from paraphylo.forests import batches, children_of, memberships, parents, species_sets, unrooted, words_for
from paraphylo.jobs.workers import Workers
from paraphylo.methods.events import without_empty_branches
from paraphylo.methods.root.duplications import as_duplications, genes_along
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.evidence import Duplications
from paraphylo.model.tree import Forest
from paraphylo.model.unrooted import Unrooted, as_words
from paraphylo.progress import Progress

# Shares are rounded to this, so that their sums are exact in any order.
_GRAIN = 2.0**-16


def telling_sides(tree: Unrooted, positions: Bools) -> list[int]:
    """The sides that have some of the `positions` inside them, but not all."""
    wanted = dict(zip(tree.branches, positions.tolist(), strict=True))
    inside: dict[int, int] = {}
    for side in sorted(tree.parts):
        inside[side] = sum(inside[part] + wanted[tree.split(part)] for part in tree.parts[side])
    total = np.count_nonzero(positions)
    return [side for side, count in inside.items() if 0 < count < total]


def find_likely(
    trees: Forest, species_of: Ints, tree: Unrooted, sides: list[int], worth: Mapping[int, float],
    workers: Workers, progress: Progress,
) -> Duplications:  # fmt: skip
    """Those of gene `trees` on the way to `sides`. O(nodes × species × sides), as a product of matrices."""
    parts = batches(unrooted(without_empty_branches(trees)), 4 * len(sides) + tree.everyone.bit_length())
    progress.stage("Weighing the likely duplications", len(parts))
    found = workers.map(partial(_find, species_of, tree, sides), parts, progress)
    rows = np.concatenate([np.empty((0, 4), np.int32), *found])
    rows = rows[np.lexsort((rows[:, 3], rows[:, 0]))]
    return as_duplications(rows[:, :3], sides, worth, rows[:, 3] * _GRAIN)


def _find(species_of: Ints, tree: Unrooted, sides: list[int], trees: Forest) -> Ints:
    """A row for each gene tree and side: the side's number, a gene of each copy, and the share in grains."""
    parent, words = parents(trees), words_for(species_of)
    below, _, elsewhere = species_sets(trees, parent, species_of, words)
    copies, twice, once, weight = _readings(parent, np.concatenate([below, elsewhere]))
    share = weight[:, None] * _pairs(twice, tree, sides) * _held(once, [tree.everyone ^ s for s in sides])
    grains = np.rint(share / _GRAIN).astype(np.int32)
    row, side = np.nonzero(grains)
    order = np.argsort(-grains[row, side], kind="stable")
    voter = trees.tree_of_node[copies[row, 0] % len(parent)].astype(np.int64) * len(sides) + side
    best = order[np.unique(voter[order], return_index=True)[1]]
    row, side = row[best], side[best]
    species = memberships(twice[row] & as_words(sides, words)[side]).argmax(axis=1)
    genes = genes_along(trees, copies[row], species_of, species)
    return np.column_stack([side, genes, grains[row, side]]).astype(np.int32)


def _readings(parent: Ints, ways: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """Each way to read a fork or a branch as a duplication of two species or more.

    Returns the ways to the two copies, the species in both, those that date them, and the reading's weight.
    """
    nodes, (starts, children) = len(parent), children_of(parent)
    fork = np.flatnonzero(np.diff(starts) + (parent >= 0) == 3)
    last = np.where(parent[fork] >= 0, nodes + fork, children[starts[fork + 1] - 1])
    three = np.column_stack([children[starts[fork]], children[starts[fork] + 1], last])
    turned = np.concatenate([np.roll(three, turn, axis=1) for turn in range(3)])
    branch = np.flatnonzero(parent >= 0)
    copies = np.concatenate([turned[:, :2], np.column_stack([branch, nodes + branch])])
    one, other = ways[copies.T]
    twice, once = one & other, one ^ other
    once[: len(turned)] = ways[turned[:, 2]] & ~(one | other)[: len(turned)]
    weight = np.where(np.arange(len(copies)) < len(turned), 1, constants.UNDATED)
    kept = (memberships(twice).sum(axis=1) >= 2) & once.any(axis=1)
    dated = np.flatnonzero(kept[: len(turned)])
    along = len(turned) + np.searchsorted(branch, copies[dated] % nodes)
    kept[along[(twice[along] == twice[dated, None]).all(axis=2)]] = False
    return copies[kept], twice[kept], once[kept], weight[kept]


def _held(sets: Ints, groups: list[int]) -> Floats:
    """(sets, groups): the share of each group's species that each set holds."""
    member = memberships(as_words(groups, sets.shape[1])).astype(np.float32)
    return (memberships(sets).astype(np.float32) @ member.T) / member.sum(axis=1, dtype=np.float64)


def _pairs(sets: Ints, tree: Unrooted, sides: list[int]) -> Floats:
    """(sets, sides): the chance that a set holds a species drawn from each of two parts of the side."""
    count = np.array([len(tree.parts[side]) for side in sides])
    held = _held(sets, [part for side in sides for part in tree.parts[side]])
    total, squares = (np.add.reduceat(own, np.cumsum(count) - count, axis=1) for own in (held, held**2))
    return (total**2 - squares) / (count * (count - 1))
