"""The evidence of the combined method: whole gene trees, the user's or built from search scores."""

from __future__ import annotations

from functools import partial

import numpy as np

from paraphylo.forests import batches, joined, orthologous_groups, pruned
from paraphylo.jobs.workers import Workers
from paraphylo.methods.events import with_events
from paraphylo.methods.score_trees import score_trees
from paraphylo.model.arrays import Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import Families
from paraphylo.model.tree import Forest
from paraphylo.progress import Progress


def gene_tree_evidence(
    dataset: Dataset, families: Families, workers: Workers, progress: Progress, outgroup: tuple[int, ...] = ()
) -> Evidence:
    """The rooted gene trees, cut at the duplications above their first speciation, as in the paper.

    Only the genes of `families` stay, so whatever the user left out is left out here too.
    """
    cotrees, genes = families.cotrees, dataset.genes
    leaf = cotrees.label >= 0
    family_of = np.full(len(genes), -1, np.int32)
    family_of[cotrees.label[leaf]] = cotrees.tree_of_node[leaf]
    trees = dataset.gene_trees
    if trees is None:
        assert dataset.hits is not None, "find_orthologs searches before the combined method runs"
        trees = score_trees(dataset.hits, genes, family_of, workers, progress)
    parts = batches(trees, len(genes.species))
    progress.stage("Rooting the gene trees", len(parts))
    groups = joined(workers.map(partial(_groups, genes.species_of, family_of, outgroup), parts, progress))
    # In postorder a tree starts with a leaf.
    family = family_of[groups.label[groups.offsets[:-1]]]
    return Evidence(groups, family, np.ones(len(groups.parent), np.float32), outgroup=outgroup)


def _groups(species_of: Ints, family_of: Ints, outgroup: tuple[int, ...], trees: Forest) -> Forest:
    rooted = with_events(trees, species_of, outgroup)
    return orthologous_groups(pruned(rooted, (rooted.label < 0) | (family_of[rooted.label] >= 0))[0])[0]
