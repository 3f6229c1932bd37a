"""What each root of a gene tree costs in duplications and losses. All branches are scored in one pass.

A root on some branch turns the forks on the way to it, and leaves all others as they are. So its cost is the
sum of those changes, plus that of the new root itself.
"""

from __future__ import annotations

import numpy as np

from paraphylo.constants import DUPLICATION_COST, LOSS_COST
from paraphylo.forests import children_of, species_sets, sum_down, words_for
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Forest, Tree
from paraphylo.trees.leaf_pairs import depths, meetings

# Against a speciation at the same place, a duplication costs itself and two losses.
_LOSS, _DUPLICATION = LOSS_COST, DUPLICATION_COST + 2 * LOSS_COST


def root_costs(forest: Forest, parent: Ints, species_of: Ints) -> Floats:
    """The cost of rooting above each node by species overlap, less that of the present root.

    A node whose sides share a species costs 1 for the duplication, and 1 more for each of its two sides that
    lacks a species of the other: the score of ASTRAL-Pro (Zhang et al. 2020). An unresolved node shows no
    loss. Linear in nodes × species / 64.
    """
    below, _, elsewhere = species_sets(forest, parent, species_of, words_for(species_of))
    change, own = np.zeros((2, len(parent)))
    _overlap_costs(parent, *children_of(parent), below, elsewhere, change, own)
    return sum_down(parent, change) + own


def reconciliation_costs(forest: Forest, parent: Ints, species_of: Ints, species_tree: Tree) -> Floats:
    """The cost of rooting above each node within `species_tree`, less that of the present root. Linear.

    A species that the tree lacks counts as its root.
    """
    leaves = species_tree.leaves()
    # Leaves from left to right: a set of species meets where its first and its last do.
    depth = depths(species_tree, np.ones(len(species_tree)))[meetings(species_tree)].astype(np.int64)
    span = np.tile([0, len(leaves) - 1], (max(species_of.max(initial=0), leaves.max()) + 1, 1))
    span[leaves] = np.arange(len(leaves))[:, None]
    below = np.where(forest.label[:, None] < 0, [len(leaves), -1], span[species_of[forest.label]])
    change, own = np.zeros((2, len(parent)))
    _event_costs(parent, *children_of(parent), below.astype(np.int64), depth, change, own)
    return sum_down(parent, change) + own


@kernel
def _pair_cost(one: Ints, other: Ints) -> int:
    shared = only_one = only_other = False
    for word in range(len(one)):
        shared |= (one[word] & other[word]) != 0
        only_one |= (one[word] & ~other[word]) != 0
        only_other |= (other[word] & ~one[word]) != 0
    return 1 + only_one + only_other if shared else 0


@kernel
def _overlap_costs(
    parent: Ints, starts: Ints, children: Ints, below: Ints, elsewhere: Ints, change: Floats, own: Floats
) -> None:
    words = below.shape[1]
    once, twice, thrice = np.zeros(words, np.int64), np.zeros(words, np.int64), np.zeros(words, np.int64)
    for node in range(len(parent)):
        own[node] = _pair_cost(below[node], elsewhere[node])
        start, count = starts[node], starts[node + 1] - starts[node]
        ways = count + (parent[node] >= 0)
        if count < 2:
            continue
        for word in range(words):
            once[word], twice[word], thrice[word] = elsewhere[node, word], 0, 0
            for at in range(start, start + count):
                thrice[word] |= twice[word] & below[children[at], word]
                twice[word] |= once[word] & below[children[at], word]
                once[word] |= below[children[at], word]
        written = 0
        # Way -1 is the present root, and way k a root beyond child k.
        for way in range(-1, count):
            left = count if way < 0 else ways - 1
            gone = elsewhere[node] if way < 0 else below[children[start + way]]
            cost = 0
            if left > 2:
                for word in range(words):
                    cost |= (thrice[word] | (twice[word] & ~gone[word])) != 0
            elif left == 2:
                first, last = 1 if way == 0 else 0, count - 1 - (way == count - 1)
                other = elsewhere[node] if first == last else below[children[start + last]]
                cost = _pair_cost(below[children[start + first]], other)
            if way < 0:
                written = cost
            else:
                change[children[start + way]] = cost - written


@kernel
def _fork_cost(meeting: int, sides: int, summed: int, shallowest: int) -> int:
    """The cost of a fork at depth `meeting`, from the sum and the least of the depths of its `sides`."""
    losses = summed - sides * meeting
    return _LOSS * losses + (_DUPLICATION if shallowest == meeting else 0) if sides > 1 else 0


@kernel
def _event_costs(
    parent: Ints, starts: Ints, children: Ints, below: Ints, depth: Ints, change: Floats, own: Floats
) -> None:
    """`below` has the first and the last species under each leaf, and is filled in for the other nodes."""
    for node in range(len(parent)):
        up = parent[node]
        if up >= 0:
            below[up, 0], below[up, 1] = min(below[up, 0], below[node, 0]), max(below[up, 1], below[node, 1])
    elsewhere = np.zeros((len(parent), 2), np.int64)
    # The two lowest among a fork's directions, of: the first species, minus the last, and the depth.
    lowest, values = np.zeros((3, 2), np.int64), np.zeros(3, np.int64)
    for node in range(len(parent) - 1, -1, -1):
        start, count, inner = starts[node], starts[node + 1] - starts[node], parent[node] >= 0
        if count < 2:
            continue
        for kind in range(3):
            lowest[kind, 0] = lowest[kind, 1] = len(depth)
        summed, written = 0, 0
        for way in range(count + inner):
            span = below[children[start + way]] if way < count else elsewhere[node]
            values[0], values[1], values[2] = span[0], -span[1], depth[span[0], span[1]]
            summed += values[2]
            for kind in range(3):
                lowest[kind, 1] = min(lowest[kind, 1], max(lowest[kind, 0], values[kind]))
                lowest[kind, 0] = min(lowest[kind, 0], values[kind])
            if way == count - 1:
                written = _fork_cost(depth[below[node, 0], below[node, 1]], count, summed, lowest[2, 0])
        for at in range(start, start + count):
            child = children[at]
            first, last = below[child, 0], below[child, 1]
            values[0], values[1], values[2] = first, -last, depth[first, last]
            inside = values[2]
            for kind in range(3):
                values[kind] = lowest[kind, 1] if values[kind] == lowest[kind, 0] else lowest[kind, 0]
            elsewhere[child, 0], elsewhere[child, 1] = values[0], -values[1]
            outside = depth[values[0], -values[1]]
            change[child] = _fork_cost(outside, count + inner - 1, summed - inside, values[2]) - written
            whole = depth[min(first, values[0]), max(last, -values[1])]
            own[child] = _fork_cost(whole, 2, inside + outside, min(inside, outside))
