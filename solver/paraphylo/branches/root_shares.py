"""Each position's share of the support for the root, by the node below it. NaN is no evidence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.branches.confidence import beats, families_per_weight
from paraphylo.branches.roots import along_paths, positions
from paraphylo.branches.tally import Tally
from paraphylo.forests import sum_children
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import RootEvidence
from paraphylo.model.tree import Tree
from paraphylo.model.unrooted import as_set, species_below


@dataclass(frozen=True, eq=False)
class RootShares:
    """`support` is by all the evidence. Gene trees also give `against`, and a node that is `best`."""

    support: Floats
    by_duplications: Floats
    against: Ints | None = None
    best: int | None = None


def shares_of_votes(tree: Tree, tally: Tally) -> RootShares:
    """At each fork of the unrooted tree the families vote on the direction of the root.

    A position scores the probability that every fork's leading direction points to it.
    """
    scale = families_per_weight(sum_children(tree.parent, tally.toward) + tally.above, tally.root_credits)
    votes = np.array([tally.toward * scale[tree.parent], tally.above * scale])
    if not votes.any():
        return RootShares(*np.full((2, len(tree)), np.nan))
    toward, above = np.zeros(len(tree)), np.zeros(len(tree))
    for node, children in enumerate(tree.children):
        ways = np.append(votes[0, children], [] if node == tree.root else votes[1, node])
        leads = np.log(np.maximum(beats(ways[:, None], ways), 1e-300)).sum(axis=1)
        toward[children], above[node] = leads[: len(children)], leads[-1]
    score = along_paths(tree, toward, above)
    share = np.exp(score - score.max())
    share /= share[positions(tree)].sum()
    return RootShares(share, share)


def shares_of_gene_trees(tree: Tree, roots: RootEvidence) -> RootShares:
    """`roots`, laid onto `tree`. A branch that they do not know, such as that of a stray, has no evidence."""
    shape = roots.tree
    known = {shape.split(as_set(side)): position for position, side in enumerate(roots.sides)}
    at = np.array([known.get(shape.split(side & shape.everyone), -1) for side in species_below(tree)])
    best = np.flatnonzero(at == roots.best)
    return RootShares(
        np.append(roots.support, np.nan)[at],
        np.append(roots.by_duplications, np.nan)[at],
        np.append(roots.against, -1)[at],
        int(best[0]) if len(best) else None,
    )
