"""Clusters that every best tree must have, so that the problem can be cut apart at them.

A binary tree lacks the cluster C only if some outsider x hangs below the last common ancestor of C. That
node splits C into x's side A and the rest B, and the tree shows (ax|b) for all a in A and b in B. If, for
every x, every such split costs more than a best tree can afford, then C is *firm*.
"""

from __future__ import annotations

import numpy as np

from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.tree import Tree


def firm_clusters(costs: Ints, slack: int, tree: Tree) -> list[frozenset[int]]:
    """Clusters of `tree` that are in every tree whose triples' `costs`, all ≥ 0, add up to `slack` at most.

    It may miss some. A clear case takes time about n for each species of the cluster.
    """
    species = np.sort(tree.leaves()).astype(np.int64)
    found = []
    for cluster, node in tree.clusters().items():
        members = tree.leaves(node).astype(np.int64)
        if _is_firm(costs, slack, members, np.delete(species, members), np.empty(len(members), np.bool_)):
            found.append(cluster)
    return found


@kernel
def _is_firm(costs: Ints, slack: int, members: Ints, outsiders: Ints, bound: Bools) -> bool:
    for x in outsiders:
        for flipped in range(2):
            if not _holds_together(costs, slack, members, x, flipped, bound):
                return False
    return True


@kernel
def _holds_together(costs: Ints, slack: int, members: Ints, x: int, flipped: int, bound: Bools) -> bool:
    """Whether all members must stay with the first one, which is on x's side unless `flipped`.

    Parting b from it cuts b from each member that is `bound` to it already, and cuts each other member
    from one of the two.
    """
    bound.fill(False)
    bound[0], left = True, len(members) - 1
    while left:
        before = left
        for i in range(1, len(members)):
            if bound[i]:
                continue
            total = 0
            for j in range(len(members)):
                if j == i:
                    continue
                cost = _cost(costs, members[j], members[i], x, flipped)
                total += cost if bound[j] else min(cost, _cost(costs, members[0], members[j], x, flipped))
                if total > slack:
                    bound[i] = True
                    left -= 1
                    break
        if left == before:
            return False
    return True


@kernel
def _cost(costs: Ints, a: int, b: int, x: int, flipped: int) -> int:
    """The cost of (ax|b), or if `flipped` of (bx|a)."""
    low, high, apart = min(a, b, x), max(a, b, x), a if flipped else b
    middle = a + b + x - low - high
    row = high * (high - 1) * (high - 2) // 6 + middle * (middle - 1) // 2 + low
    return costs[row, (apart < high) + (apart == low)]
