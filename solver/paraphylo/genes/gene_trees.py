"""Whole gene trees with lengths, and the reconciled tree of an orthogroup."""

from __future__ import annotations

import numpy as np

from paraphylo.forests import pruned, regrow
from paraphylo.history.reconciliation import reconcile
from paraphylo.jobs.workers import Workers
from paraphylo.methods.events import label_trees
from paraphylo.methods.score_trees import score_trees
from paraphylo.model.arrays import Ints
from paraphylo.model.history import Ancestry, Reconciliation
from paraphylo.model.relation import Genes
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress
from paraphylo.settings import MethodName


def has_gene_trees(result: Result) -> bool:
    return result.method == MethodName.COMBINED


def gene_trees(result: Result, progress: Progress | None = None, holding: Ints | None = None) -> Forest:
    """The rooted trees with lengths and events: all, or those that have one of the genes `holding`."""
    if not has_gene_trees(result) or not (
        result.dataset.hits or result.dataset.gene_trees or result.evidence.gene_trees
    ):
        return Forest.from_trees([])
    if result.evidence.gene_trees is not None:
        return _holding(result.evidence.gene_trees, holding)
    progress, dataset, family_of = progress or Progress(), result.dataset, result.family_of
    if dataset.gene_trees is not None:
        trees = _holding(dataset.gene_trees, holding)
    else:
        assert dataset.hits is not None
        if holding is not None:
            family_of = np.where(np.isin(family_of, family_of[holding]), family_of, -1)
        trees = score_trees(dataset.hits, dataset.genes, family_of, Workers(), progress)
    trees = pruned(trees, (trees.label < 0) | (family_of[trees.label] >= 0))[0]
    return label_trees(trees, dataset.genes, Workers(), progress, result.fit.tree if result.fit else None)


def reconciled(ancestry: Ancestry, genes: Genes, members: Ints) -> Reconciliation | None:
    """The history of one orthogroup, or of the part of it that `members` are, with the events counted."""
    leaves = np.flatnonzero(np.isin(ancestry.gene, members))
    rows = np.flatnonzero(np.isin(ancestry.group, ancestry.group[leaves]))
    if not len(rows):
        return None
    # The copies that one gene left at the end of a branch hang under one duplication.
    parent, nodes = ancestry.parent[rows].astype(np.int64), len(ancestry.species_tree)
    forks, fork = np.unique((parent + 1) * nodes + ancestry.place[rows], return_inverse=True)
    sources = forks // nodes - 1
    above = np.concatenate([len(rows) + fork, np.where(sources < 0, -1, np.searchsorted(rows, sources))])
    label = np.pad(
        np.where(np.isin(rows, leaves), ancestry.gene[rows], -1), (0, len(forks)), constant_values=-1
    )
    event = np.where(np.arange(len(above)) < len(rows), Event.SPECIATION, Event.DUPLICATION) * (label < 0)
    tree = regrow(above, label, event, np.full(len(above), np.nan), np.ones(len(above), bool))[0][0]
    return reconcile(tree, genes, ancestry.species_tree, cotree=False)


def _holding(trees: Forest, genes: Ints | None) -> Forest:
    if genes is None:
        return trees
    numbers, counts = np.unique(trees.tree_of_node[np.isin(trees.label, genes)], return_counts=True)
    return Forest.from_trees(trees[number] for number in numbers[np.argsort(-counts, kind="stable")].tolist())
