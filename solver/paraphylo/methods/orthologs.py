"""The ortholog pairs that a run starts from, whatever the input."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from paraphylo import limits
from paraphylo.forests import batches, parents, ranges, sum_children, sum_up
from paraphylo.jobs.workers import Workers
from paraphylo.methods.choice import Method, thresholds
from paraphylo.methods.events import label_trees
from paraphylo.model.arrays import Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.pairs import ortholog_pair_blocks
from paraphylo.model.relation import Genes, Relation, pair_codes
from paraphylo.model.tree import Event, Forest
from paraphylo.orthology.inference import infer_relation
from paraphylo.orthology.scope import lacks_hits
from paraphylo.orthology.thinning import thinned
from paraphylo.progress import Progress
from paraphylo.settings import MethodName, Settings


def find_orthologs(
    dataset: Dataset, method: Method, settings: Settings, workers: Workers, progress: Progress
) -> tuple[Dataset, Relation]:
    """The dataset with any new hits that matter, and the pairs: given, or of the gene trees or the hits."""
    similarity, connectivity = thresholds(dataset, method, settings)
    settings = replace(settings, method=method.name, similarity=similarity, connectivity=connectivity)
    needs_hits = dataset.gene_trees is None and (
        dataset.relation is None or method.name == MethodName.COMBINED
    )
    searched = needs_hits and lacks_hits(dataset, settings)
    if searched:
        from paraphylo.orthology.search import search_proteomes

        dataset = replace(dataset, hits=search_proteomes(dataset, settings, workers, progress))
    if dataset.relation is not None:
        return dataset, dataset.relation
    if dataset.gene_trees is not None:
        trees = label_trees(dataset.gene_trees, dataset.genes, workers, progress)
        return dataset, tree_relation(trees, dataset.genes, workers, progress)
    assert dataset.hits is not None
    relation = infer_relation(dataset.genes, dataset.hits, settings, workers, progress)
    if settings.search_dna:
        from paraphylo.orthology.missed_genes import add_missed_genes

        dataset, relation = add_missed_genes(dataset, relation, settings, workers, progress)
    if searched and dataset.hits is not None:
        dataset = replace(dataset, hits=thinned(dataset.hits, relation, settings, progress))
    return dataset, relation


def tree_relation(trees: Forest, genes: Genes, workers: Workers, progress: Progress) -> Relation:
    """The pairs that speciations part in `trees`, which share no gene. Takes 12 bytes a pair."""
    parts = batches(trees, np.diff(trees.offsets) // 8)
    progress.stage("Counting the ortholog pairs", len(parts))
    sizes = workers.map(_sizes, parts, progress)
    limits.check_pairs(sum(pairs for pairs, _, _ in sizes), "the gene trees")
    for _, largest, gene in sizes:
        limits.check_family(largest, genes.ids[gene])
    progress.stage("Listing the ortholog pairs", 2 * len(parts))
    found = workers.map(partial(_sorted_pairs, genes.species_of), parts, progress)
    # All pairs that start with one gene come from one part, so the parts interleave without a sort.
    first_row = np.zeros(len(genes) + 1, np.int64)
    for firsts, counts, _ in found:
        first_row[firsts + 1] = counts
    np.cumsum(first_row, out=first_row)
    pairs = np.empty((first_row[-1], 2), np.int32)
    for firsts, counts, partners in found:
        pairs[ranges(first_row[firsts], counts)] = np.column_stack([np.repeat(firsts, counts), partners])
        progress.advance()
    return Relation(genes, pairs, np.broadcast_to(1.0, len(pairs)))


def _sizes(trees: Forest) -> tuple[int, int, int]:
    """The number of pairs, that of genes under the largest speciation, and a gene of its tree."""
    parent, speciation = parents(trees), trees.event == Event.SPECIATION
    size = sum_up(parent, trees.label >= 0)
    pairs = (size**2 - sum_children(parent, size**2))[speciation].sum() / 2
    largest = np.argmax(size * speciation)
    gene = trees.label[trees.offsets[trees.tree_of_node[largest]]]
    return int(pairs), int(size[largest] * speciation[largest]), int(gene)


def _sorted_pairs(species_of: Ints, trees: Forest) -> tuple[Ints, Ints, Ints]:
    """The genes that come first in a pair, the number of such pairs for each, and their partners in order."""
    pairs = np.concatenate([np.empty((0, 2), np.int32), *ortholog_pair_blocks(trees)])
    codes = np.sort(pair_codes(pairs[species_of[pairs[:, 0]] != species_of[pairs[:, 1]]]))
    firsts, counts = np.unique(codes >> 32, return_counts=True)
    return firsts, counts, codes.astype(np.int32)
