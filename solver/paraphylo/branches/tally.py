"""One vote per gene family on each branch of a species tree, and on where its root is.

Triples of one family are not independent, so support that counted them would grow with the number of
species alone. A family's vote is worth at most the credit of its best witness, and is spread evenly over all
its sets of three species that bear on the branch. The part of those that it leaves unresolved is not cast:
otherwise small duplications at random would steadily favour the grouping of the two largest groups.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from paraphylo.branches import counting
from paraphylo.forests import batches, sum_children
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Evidence
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress


@dataclass(frozen=True, eq=False)
class Tally:
    """Votes by node of the species tree, along the last axis; `counting` defines the first four.

    `favour` and `oppose` are the shares of the votes for and against the node's own clade, and
    `families_for` and `families_against` count the families whose larger share is on that side. The credits
    sum each vote, on the clade and on the direction of the root, times the credit behind it.
    """

    stay: Floats
    leave: Floats
    toward: Floats
    above: Floats
    favour: Floats
    oppose: Floats
    families_for: Floats
    families_against: Floats
    branch_credits: Floats
    root_credits: Floats


def tally_votes(evidence: Evidence, genes: Genes, tree: Tree, workers: Workers, progress: Progress) -> Tally:
    """The votes of all families on `tree`, which may lack some species."""
    parts, start = [], 0
    for trees in batches(evidence.trees, len(genes.species)):
        nodes = slice(start, start := start + len(trees.parent))
        shared = None if evidence.shared_credit is None else evidence.shared_credit[nodes]
        parts.append(Evidence(trees, np.zeros(len(trees), np.int32), evidence.credit[nodes], shared))
    progress.stage("Weighing the evidence for each branch", len(parts))
    return _summed(workers.map(partial(_tally, genes.species_of, tree), parts, progress), tree)


def family_votes(counts: Floats, parent: Ints) -> Tally:
    """The votes of each row of `counting.count_by_branch`."""
    stay, leave, toward, above, branch_credit, root_credit, branch_trios, root_trios = counts.transpose(
        1, 0, 2
    )

    def by_parent(values: Floats) -> Floats:
        return sum_children(parent, values.T).T

    def rate(total: Floats, credit: Floats, trios: Floats) -> Floats:
        return credit / np.maximum(np.maximum(total, credit * trios), counting.GRAIN / 2)

    def worth(values: Floats, rate: Floats) -> Floats:
        return np.round(values * rate / counting.GRAIN) * counting.GRAIN

    # A triple that keeps a clade together has been counted for both of its children.
    favour, oppose = by_parent(stay) / 2, by_parent(leave)
    on_branch, on_root = favour + oppose, by_parent(toward) + above
    branch_rate = rate(on_branch, branch_credit, branch_trios)
    root_rate = rate(on_root, root_credit, root_trios)
    return Tally(
        worth(stay, branch_rate[:, parent]),
        worth(leave, branch_rate[:, parent]),
        worth(toward, root_rate[:, parent]),
        worth(above, root_rate),
        worth(favour, branch_rate),
        worth(oppose, branch_rate),
        (favour > oppose).astype(float),
        (favour < oppose).astype(float),
        worth(on_branch, branch_rate * branch_credit),
        worth(on_root, root_rate * root_credit),
    )


def _tally(species_of: Ints, tree: Tree, evidence: Evidence) -> Floats:
    place = np.full(max(species_of.max(), tree.label.max()) + 1, -1)
    place[tree.leaves()] = np.flatnonzero(tree.label >= 0)
    counts = counting.count_by_branch(evidence, species_of, place, tree.parent, evidence.trees.tree_of_node)
    return np.array([votes.sum(axis=0) for votes in vars(family_votes(counts, tree.parent)).values()])


def _summed(sums: list[Floats], tree: Tree) -> Tally:
    return Tally(*sum(sums, np.zeros((len(fields(Tally)), len(tree)))))
