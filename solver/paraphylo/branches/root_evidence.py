"""What the root rests on: duplications, and under the combined method also the shape of the gene trees.

Most gene trees have no duplication that places their root, and are rooted as if all lineages changed equally
fast. If one lineage is faster, they all err alike. So however many there are, they count for only a few
families, and enough duplications overrule them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.branches.confidence import beats, families_per_weight
from paraphylo.branches.roots import along_paths, positions, side
from paraphylo.branches.tally import Tally, tally_duplications, tally_votes
from paraphylo.forests import sum_children
from paraphylo.jobs.workers import Workers
from paraphylo.methods.rooting import has_lengths
from paraphylo.model.arrays import Floats
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress

_OVERRULE = 0.9


@dataclass(frozen=True)
class Footing:
    """How gene trees without a telling duplication got their roots, and how many families that is worth."""

    words: str
    worth: float


CLOCK = Footing("the branch lengths of the gene trees, assuming that lineages change about equally fast", 10)
WRITTEN = Footing("the roots that the gene trees came with", 10)
CENTRE = Footing("the centres of gene trees that have no branch lengths, which is weak evidence", 1)


def footing(dataset: Dataset) -> Footing:
    """The footing of most of the gene trees."""
    trees = dataset.gene_trees
    if trees is None or not len(trees):
        return CLOCK
    tree = trees.tree_of_node
    labelled, measured = np.bincount(tree, trees.event) > 0, has_lengths(trees)
    two_sided = np.bincount(tree, trees.parent == np.diff(trees.offsets)[tree] - 1) == 2
    kind = np.select([labelled, measured, two_sided], [1, 0, 1], 2)
    return (CLOCK, WRITTEN, CENTRE)[np.bincount(kind).argmax()]


def overruling_root(
    dataset: Dataset, evidence: Evidence, tree: Tree, workers: Workers, progress: Progress
) -> tuple[int, ...]:
    """One side of the root that the duplications clearly prefer to that of `tree`, or () if there is none."""
    duplications = tally_duplications(evidence.trees, dataset.genes, tree, workers, progress)
    if not prefers_another(tree, root_shares(tree, duplications)):
        return ()
    votes = tally_votes(evidence, dataset.genes, tree, workers, progress)
    rests_on = footing(dataset)
    shares = root_shares(tree, duplications, votes, rests_on.worth)
    if not prefers_another(tree, shares, 0.5 if rests_on is CENTRE else _OVERRULE):
        return ()
    return side(tree, int(np.argmax(shares)))


def prefers_another(tree: Tree, shares: Floats, least: float = 0.5) -> bool:
    """Whether a position other than the root of `tree` has more than `least` of the support."""
    halves = tree.children[tree.root]
    return bool((np.delete(shares, halves if len(halves) == 2 else []) > least).any())


def root_shares(tree: Tree, duplications: Tally, gene_trees: Tally | None = None, worth: float = 0) -> Floats:
    """Each position's share of the support, by the node below it. NaN if no family votes.

    At each fork of the unrooted tree the families vote on the direction of the root, `gene_trees` as at most
    `worth` of them. A position scores the probability that every fork's leading direction points to it.
    """
    votes = _directions(tree, duplications, np.inf)
    if gene_trees is not None:
        votes += _directions(tree, gene_trees, worth)
    if not votes.any():
        return np.full(len(tree), np.nan)
    toward, above = np.zeros(len(tree)), np.zeros(len(tree))
    for node, children in enumerate(tree.children):
        ways = np.append(votes[0, children], [] if node == tree.root else votes[1, node])
        leads = np.log(np.maximum(beats(ways[:, None], ways), 1e-300)).sum(axis=1)
        toward[children], above[node] = leads[: len(children)], leads[-1]
    score = along_paths(tree, toward, above)
    share = np.exp(score - score.max())
    return share / share[positions(tree)].sum()


def _directions(tree: Tree, tally: Tally, most: float) -> Floats:
    """The votes toward each node and above it, in families, scaled down to `most` at each fork."""
    total = sum_children(tree.parent, tally.toward) + tally.above
    scale = families_per_weight(total, tally.root_credits)
    scale = np.minimum(scale, most / np.maximum(total, 1e-12))
    return np.array([tally.toward * scale[tree.parent], tally.above * scale])
