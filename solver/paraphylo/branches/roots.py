"""Every position of the root on a species tree, ranked."""

from __future__ import annotations

import numpy as np

from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.branches import RootPosition
from paraphylo.model.fit import TripleWeights
from paraphylo.model.tree import Tree
from paraphylo.triples.display import common_ancestors
from paraphylo.triples.table import listed


def rank_roots(
    tree: Tree, triples: TripleWeights, support: Floats, by_paralogs: Floats, against: Ints | None = None,
    best: int | None = None,
) -> tuple[RootPosition, ...]:  # fmt: skip
    """All positions by the weight that they keep. Of those that tie, the tree's own root comes first.

    Gene trees were rooted along the tree, so their weight is no guide. They give the duplications `against`
    each position, and then the `best` comes first and the others by their support.
    """
    weight, known = root_weights(tree, triples), np.nan_to_num(support)
    if against is None:
        nodes = sorted(positions(tree), key=lambda v: (-weight[v], tree.parent[v] != tree.root, -known[v]))
    else:
        nodes = sorted(positions(tree), key=lambda v: (v != best, -known[v]))
    counts = np.full(len(tree), -1) if against is None else against
    return tuple(
        RootPosition(
            side(tree, v), float(weight[v]), float(support[v]), float(by_paralogs[v]), int(counts[v])
        )
        for v in nodes
    )


def positions(tree: Tree) -> list[int]:
    """One node for each branch of the unrooted tree, where the two branches of a root are one."""
    return list(range(tree.root - (len(tree.children[tree.root]) == 2)))


def side(tree: Tree, node: int) -> tuple[int, ...]:
    """The smaller of the two groups of species that the branch above `node` separates."""
    below = set(tree.leaves(node).tolist())
    groups = tuple(sorted(below)), tuple(sorted(set(tree.leaves().tolist()) - below))
    return min(groups, key=lambda group: (len(group), group))


def rooted_at(tree: Tree, group: tuple[int, ...]) -> Tree:
    """`tree` with its root on the branch between `group` and the other species."""
    everything, one = frozenset(tree.leaves().tolist()), frozenset(group)
    halves = [one, everything - one]
    splits = [part for cluster in tree.clusters() for part in (cluster, everything - cluster)]
    return Tree.from_clusters(everything, halves + [part for part in splits if any(part < h for h in halves)])


def share_inside(tree: Tree, shares: Floats) -> Floats:
    """For each node, the support for the positions of the root that lie below it."""
    running = np.concatenate([[0], np.cumsum(np.nan_to_num(shares))])
    return np.minimum(running[:-1] - running[tree.first], 1)


def root_weights(tree: Tree, triples: TripleWeights) -> Floats:
    """The triple weight that the tree keeps when rooted above each node, in O(triples).

    Three species meet at one fork, and (ab|c) is displayed exactly when the root lies in c's direction.
    """
    count = triples.species_count
    # A direction at a fork is named by the child that it leads to, or by len(tree) + fork for the way up.
    direction = np.repeat(len(tree) + np.arange(len(tree))[:, None], count, axis=1)
    for node in range(tree.root):
        direction[tree.parent[node], tree.leaves(node)] = node
    meeting, weight = common_ancestors(tree, count), np.zeros(2 * len(tree))
    for abc, weights in listed(triples):
        a, b, c = abc.T
        fork = np.minimum(np.minimum(meeting[a, b], meeting[a, c]), meeting[b, c])
        weight += np.bincount(direction[fork, c], weights * (fork >= 0), len(weight))
    weight = np.round(weight * triples.unit)
    return along_paths(tree, weight[: len(tree)], weight[len(tree) :]) / triples.unit


def along_paths(tree: Tree, toward: Floats, above: Floats) -> Floats:
    """For a root above each node, the sum over all forks of the score of the direction that leads to it."""
    total = np.full(len(tree), above.sum())
    for node in range(tree.root - 1, -1, -1):
        parent = tree.parent[node]
        total[node] = total[parent] + toward[node] - above[parent]
    total[tree.root] = -np.inf
    return total
