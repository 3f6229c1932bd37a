"""The least resolved trees of step A4: fewest inner vertices, or fewest displayed triples.

Both are NP-hard, but clusters that every tree for the triples must have cut the problem into pieces, and
with much evidence those are all of BUILD's clusters. Within a piece, the children of a node are unions of
BUILD's components there, so the search is over ways of merging components. Of equally good trees it
keeps the one that merges least near the root, which is BUILD's if that is among them.
"""

from __future__ import annotations

from math import comb

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Tree
from paraphylo.trees.build import components, pack
from paraphylo.triples.forced_clusters import firm_clusters
from paraphylo.triples.solution import Cluster, pieces
from paraphylo.triples.table import contracted, triples_at

# The search recurses a few frames for each leaf.
_LARGEST_PIECE = 200
_FREE_STEPS = 200_000
_STEPS_PER_SECOND = 300_000
_STEPS_PER_NODE = 20

Blocks = tuple[Cluster, ...]


def least_resolved(kept: Ints, built: Tree, kind: str, seconds: float) -> tuple[Tree, bool]:
    """The tree of this `kind`, and whether it is proven. It is never worse than BUILD's.

    `kept` is an int64 table with 1 for each of the consistent triples, and `built` is BUILD's tree for them.
    """
    leaves = built.leaves().tolist()
    if len(built) == 2 * len(leaves) - 1:
        return built, True
    firm = firm_clusters(kept.max(axis=1, keepdims=True) - kept, 0, built)
    clusters, proven = set(firm), True
    steps = _FREE_STEPS + int(seconds * _STEPS_PER_SECOND)
    for piece in sorted(pieces(built, firm), key=lambda piece: len(piece.groups)):
        size, found = len(piece.groups), list(piece.tree.clusters())
        if size > _LARGEST_PIECE:
            proven &= not found
        elif found:
            triples = pack(triples_at(np.flatnonzero(contracted(kept, piece.groups)), size), size)
            merger = _MERGERS[kind](triples, [len(group) for group in piece.groups], steps)
            found, steps = merger.clusters(), merger.steps
            proven &= not merger.gave_up
        clusters |= piece.expanded(found)
    return Tree.from_clusters(leaves, clusters), proven


class _Merger:
    """The cheapest tree on each set of leaves that comes up. Leaf i stands for `sizes[i]` species.

    When the `steps` run out, no more merges are tried.
    """

    def __init__(self, triples: Ints, sizes: list[int], steps: int):
        self._triples, self._sizes = triples, sizes
        self._best: dict[Cluster, tuple[int, Blocks]] = {}
        self.steps, self.gave_up = steps, False

    def clusters(self) -> list[Cluster]:
        found = [frozenset(range(len(self._sizes)))]
        self.cost(found[0])
        for cluster in found:
            found += [block for block in self._best[cluster][1] if len(block) > 1]
        return found

    def cost(self, leaves: Cluster) -> int:
        if len(leaves) == 1:
            return 0
        if leaves not in self._best:
            self.steps -= _STEPS_PER_NODE + len(leaves)
            parts = tuple(map(frozenset, components(self._triples, sorted(leaves))))
            self._best[leaves] = self._merge(leaves, parts)
        return self._best[leaves][0]

    def _merge(self, leaves: Cluster, parts: Blocks) -> tuple[int, Blocks]:
        raise NotImplementedError

    def _spent(self) -> bool:
        self.steps -= 1
        self.gave_up |= self.steps < 0
        return self.gave_up


class _FewestVertices(_Merger):
    """A leaf that is a component by itself costs nothing where it is, so only larger ones are merged."""

    def _merge(self, leaves: Cluster, parts: Blocks) -> tuple[int, Blocks]:
        cost, blocks = self._partition(tuple(part for part in parts if len(part) > 1), leaves, {})
        return 1 + cost, blocks

    def _partition(self, parts: Blocks, whole: Cluster, known: dict) -> tuple[int, Blocks]:
        """The cheapest way to merge `parts` into blocks, none of which is the `whole`."""
        if parts in known:
            return known[parts]
        costs = [self.cost(part) for part in parts]
        best, floor = (sum(costs), parts), max(costs, default=0)
        for choice in range(2 ** len(parts) // 2 - 1, -1, -1):
            if best[0] == floor or self._spent():
                break
            block = parts[0].union(*(part for i, part in enumerate(parts[1:]) if choice >> i & 1))
            if len(block) < len(whole) and self.cost(block) < best[0]:
                cost, blocks = self._partition(
                    tuple(part for part in parts if not part <= block), whole, known
                )
                if self.cost(block) + cost < best[0]:
                    best = self.cost(block) + cost, (block, *blocks)
        known[parts] = best
        return best


class _FewestTriples(_Merger):
    """At most one block is worth merging, and it has over two thirds of the species.

    Taking m species, a component, out of a block with b others resolves at most m·b·(m + b − 2)/2 triples
    within the block, and unresolves m·b·r with the r species outside it.
    """

    def _merge(self, leaves: Cluster, parts: Blocks) -> tuple[int, Blocks]:
        total = self._size(leaves)
        within = sum(self.cost(part) for part in parts)
        best = within + sum(_across(self._size(part), total) for part in parts), parts
        ordered = sorted(parts, key=self._size)
        # Each entry: the parts left out of the block, their species and triples, and the next part to try.
        pending: list[tuple[Blocks, int, int, int]] = [((), 0, 0, 0)]
        while pending:
            apart, outside, shown, position = pending.pop()
            if position == len(ordered):
                continue
            part = ordered[position]
            now_outside, now_shown = outside + self._size(part), shown + _across(self._size(part), total)
            crossing = now_shown + _across(total - now_outside, total)
            # Both tests only get harder to pass as larger or further parts are left out.
            if 3 * now_outside >= total - 2 or within + crossing >= best[0] or self._spent():
                continue
            now_apart = (*apart, part)
            block = leaves.difference(*now_apart)
            cost = crossing + self.cost(block) + sum(self.cost(other) for other in now_apart)
            if cost < best[0]:
                best = cost, (block, *now_apart)
            pending += [
                (now_apart, now_outside, now_shown, position + 1),
                (apart, outside, shown, position + 1),
            ]
        return best

    def _size(self, leaves: Cluster) -> int:
        return sum(self._sizes[leaf] for leaf in leaves)


def _across(inside: int, total: int) -> int:
    """The triples with two species in a child of `inside` species and one elsewhere under its parent."""
    return comb(inside, 2) * (total - inside)


_MERGERS: dict[str, type[_Merger]] = {"fewest-vertices": _FewestVertices, "fewest-triples": _FewestTriples}
