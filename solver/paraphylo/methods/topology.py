"""The unrooted species tree of the combined method."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from paraphylo import constants
from paraphylo.forests import memberships
from paraphylo.methods.neighbour_joining import neighbour_joining
from paraphylo.model.arrays import Floats
from paraphylo.model.evidence import Quartets
from paraphylo.model.tree import Tree
from paraphylo.model.unrooted import Unrooted, as_set, members
from paraphylo.progress import Progress
from paraphylo.quartets.counting import around, votes
from paraphylo.quartets.proof import BestTree, best_tree
from paraphylo.quartets.search import climb, groups_around, quartet_distances


@dataclass(frozen=True)
class Topology:
    """`tree` is the `best` binary tree, less the branches that the gene trees do not resolve."""

    tree: Unrooted
    best: BestTree


def find_topology(quartets: Quartets, present: int, seconds: float, progress: Progress) -> Topology | None:
    """The tree on the species that are in a quartet. Three species that are alone `present` need none."""
    progress.stage("Finding the species tree")
    if not len(quartets):
        star = Unrooted(present, frozenset())
        return Topology(star, BestTree(star, 0, 0, frozenset(), True)) if present.bit_count() == 3 else None
    everyone = as_set(np.flatnonzero(memberships(np.bitwise_or.reduce(quartets.sets, keepdims=True))))
    species = members(everyone)
    parent, _ = neighbour_joining(quartet_distances(quartets, species))
    start = Unrooted.from_tree(Tree.from_parents(parent, species + [-1] * (len(species) - 1)))
    summit = climb(quartets, start, np.ones(len(quartets), np.int64), progress)
    best = best_tree(quartets, summit, seconds)
    resolved = (
        split
        for split in best.tree.splits
        if not is_polytomy(votes(around(quartets, groups_around(best.tree, split))).sum(axis=0))
    )
    return Topology(Unrooted(everyone, frozenset(resolved)), best)


def is_polytomy(cast: Floats) -> bool:
    """Whether no vote was `cast` on three resolutions, or so many that they are plainly equally frequent.

    The Bayes factor sets equal shares against any shares. A few votes never reach it, however they fall.
    """
    total = float(cast.sum())
    any_shares = math.log(2) + math.fsum(math.lgamma(own + 1) for own in cast) - math.lgamma(total + 3)
    return not total or -total * math.log(3) - any_shares >= math.log(constants.POLYTOMY_ODDS)
