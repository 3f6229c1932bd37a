"""The maximum consistent set of triples (step A3 of the paper), as a binary tree that displays it.

A search finds a good tree. A bound then shows which of its clusters every best tree has, the problem is
cut there, and each piece is solved in the same way. A piece that will not break goes to the subset
programme if it is small, and to the ILP if not.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.triples.display import tally
from paraphylo.triples.forced_clusters import firm_clusters
from paraphylo.triples.lazy_ilp import close_gap
from paraphylo.triples.quartets import Quartets
from paraphylo.triples.search import Search, good_tree
from paraphylo.triples.solution import Cluster, Solution, pieces
from paraphylo.triples.subsets import Subsets
from paraphylo.triples.table import contracted

ALWAYS_EXACT = 20
"""Up to this many species the best tree is proven, whatever the time allowed."""

_TINY = 12
_SMALL = 16
_LARGEST_FOR_SUBSETS = 24
_TIE_SPLITS = 2**29
# Effort is counted in steps, so that the result does not depend on the computer or on its load.
_QUARTETS_PER_SECOND = 5_000_000
_SPLITS_PER_SECOND = 50_000_000


class Solver:
    """Finds best trees, spending about `seconds` in all on the proofs beyond `ALWAYS_EXACT` species.

    `backend` names the ILP program, which runs only with `ilp`.
    Without `ties`, equally good trees are not looked for.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        seconds: float = 0.0,
        backend: str = "auto",
        ties: bool = True,
        progress: Progress | None = None,
        ilp: bool = True,
    ):
        self._rng, self._backend, self._ties, self._progress = rng, backend, ties, progress or Progress()
        self._deadline = time.monotonic() + seconds * ilp
        self._quartets_left = int(seconds * _QUARTETS_PER_SECOND)
        self._splits_left = int(seconds * _SPLITS_PER_SECOND)

    def solve(self, table: Ints, size: int) -> Solution:
        """The best tree found for a table of `size` species."""
        return self._solve(table, [[species] for species in range(size)], None)

    def _solve(self, whole: Ints, groups: list[list[int]], start: Tree | None) -> Solution:
        """The best tree found with these `groups` of species as leaves. It is no worse than `start`.

        Each piece's table is made from the `whole` one when needed, so nested pieces hold no memory.
        """
        self._progress.check()
        known, firm = self._attempt(contracted(whole, groups), len(groups), start)
        if not firm:
            return known
        clusters, tied, gap, all_ties = set(firm), set(), 0, True
        for piece in sorted(pieces(known.tree, firm), key=lambda piece: len(piece.groups)):
            merged = [[species for leaf in group for species in groups[leaf]] for group in piece.groups]
            part = self._solve(whole, merged, piece.tree)
            clusters |= piece.expanded(part.tree.clusters())
            tied |= piece.expanded(part.tied)
            gap += part.gap
            all_ties &= part.all_ties
        tree = Tree.from_clusters(range(len(groups)), clusters)
        weight = tally(contracted(whole, groups), tree).kept
        return Solution(tree, weight, min(known.bound, weight + gap), frozenset(tied), all_ties)

    def _attempt(self, table: Ints, size: int, start: Tree | None) -> tuple[Solution, list[Cluster]]:
        """Solve one piece, or stop early and name the clusters at which to cut it."""
        if (table[:, 0] == table[:, 1]).all() and (table[:, 0] == table[:, 2]).all():
            return _any_tree(table, size), []
        tree, weight = good_tree(table, size, self._rng, start, quick=size <= _SMALL)
        if size <= _TINY and (exact := self._by_subsets(table, size, weight)):
            return exact, []
        firm, bound, quartets = self._examine(table, tree, weight)
        known = Solution(tree, weight, bound, frozenset(), False)
        if firm or not (known.gap or self._ties):
            return known, firm
        if size <= _LARGEST_FOR_SUBSETS and (exact := self._by_subsets(table, size, weight)):
            return exact, []
        if known.gap:
            known = close_gap(table, known, quartets, self._backend, self._deadline, self._progress)
        return _with_near_ties(table, known) if self._ties else known, []

    def _examine(self, table: Ints, tree: Tree, weight: int) -> tuple[list[Cluster], int, Ints]:
        """Tighten the bound until `tree` falls into small pieces. Returns the cuts, bound and quartets."""
        size, quartets = len(tree.leaves()), Quartets(table)
        work = 3 * self._quartets_left // 4
        if size <= _LARGEST_FOR_SUBSETS:
            # More than this would take longer than the subset programme does.
            work = min(work, 2**size // 4) if size > _SMALL else 0
        for _ in quartets.tighten(tree, weight, work, self._rng):
            self._progress.check()
            firm = firm_clusters(quartets.costs, quartets.slack(weight), tree)
            if firm and all(len(piece.groups) <= max(_SMALL, size // 2) for piece in pieces(tree, firm)):
                break
        self._quartets_left -= quartets.work
        return firm, quartets.bound, quartets.rows

    def _by_subsets(self, table: Ints, size: int, known: int) -> Solution | None:
        limited = size > ALWAYS_EXACT
        if limited and self._splits_left < 2**size:
            return None
        subsets = Subsets(table, size, known)
        solved = subsets.solve(self._splits_left if limited else 3**size)
        if limited:
            self._splits_left -= subsets.work
        if not solved:
            return None
        tree = subsets.tree()
        weight = tally(table, tree).kept
        tied, complete = subsets.tied(list(tree.clusters()), _TIE_SPLITS) if self._ties else (set(), False)
        exact = Solution(tree, weight, weight, frozenset(tied), complete)
        return _with_near_ties(table, exact) if self._ties and not complete else exact


def _any_tree(table: Ints, size: int) -> Solution:
    """The answer when all trees are equally good: the one that the subset programme would choose."""
    clusters = frozenset(frozenset(range(first, size)) for first in range(1, size - 1))
    weight = int(table[:, 0].sum())
    return Solution(Tree.from_clusters(range(size), clusters), weight, weight, clusters, True)


def _with_near_ties(table: Ints, known: Solution) -> Solution:
    """Add the ties that are one prune-and-regraft move away."""
    search = Search(table, len(known.tree.leaves()))
    search.load(known.tree)
    tied = search.loose_clusters()
    tree = search.tree()
    known = replace(known, tree=tree, weight=tally(table, tree).kept, tied=known.tied | tied)
    return replace(known, all_ties=not known.gap and len(known.tied) == len(tree.clades()))
