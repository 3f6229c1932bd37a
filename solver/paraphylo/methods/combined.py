"""The combined method: an unrooted tree from quartets of orthologs, and its root from duplications.

Neither step uses a root of the gene trees. Those are rooted afterwards, along the species tree.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from paraphylo.forests import batches, orthologous_groups, pruned
from paraphylo.jobs.workers import Workers
from paraphylo.methods.events import label_trees, with_root_free_events
from paraphylo.methods.root.outgroup import outgroup_side, outgroup_species
from paraphylo.methods.root.weighing import weigh_roots
from paraphylo.methods.score_trees import score_trees
from paraphylo.methods.topology import Topology, find_topology
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence, Footing, Quartets, RootEvidence
from paraphylo.model.fit import TreeFit, TripleWeights
from paraphylo.model.tree import Forest
from paraphylo.model.unrooted import Unrooted, as_set, members, species_below
from paraphylo.progress import Progress
from paraphylo.quartets.extraction import find_quartets, joined_quartets
from paraphylo.settings import Settings
from paraphylo.trees.fitting import measure_tree
from paraphylo.triples.extraction import count_triples


def unrooted_gene_trees(dataset: Dataset, family_of: Ints, workers: Workers, progress: Progress) -> Forest:
    """The user's gene trees, or one from the scores of each family. Genes of family -1 are left out."""
    if dataset.gene_trees is not None:
        return with_genes(dataset.gene_trees, family_of >= 0)
    assert dataset.hits is not None, "find_orthologs searches before the combined method runs"
    return score_trees(dataset.hits, dataset.genes, family_of, workers, progress)


def stated_cotrees(dataset: Dataset, paralogs: Evidence, complete: bool) -> Forest | None:
    """Given pairs without a gap or a contradiction were read off rooted trees, and so bear on the root."""
    return paralogs.trees if complete and dataset.relation is not None else None


def with_genes(trees: Forest, kept: Bools) -> Forest:
    keep = (trees.label < 0) | kept[trees.label]
    return trees if keep.all() else pruned(trees, keep)[0]


def fit_gene_trees(
    trees: Forest, dataset: Dataset, species: Sequence[int], settings: Settings, workers: Workers,
    progress: Progress, stated: Forest | None = None,
) -> tuple[Evidence, TripleWeights, TreeFit | None]:  # fmt: skip
    """The tree on `species`, or None if the gene `trees` resolve nothing. The evidence lacks families."""
    genes, species_of = dataset.genes, dataset.genes.species_of
    parts = batches(trees, 1) or [trees]
    progress.stage("Reading quartets of orthologs", len(parts))
    quartets = joined_quartets(workers.map(partial(_quartets, species_of), parts, progress))
    present = as_set(np.flatnonzero(np.bincount(species_of[trees.label[trees.label >= 0]])))
    topology = workers.call(partial(find_topology, quartets, present, settings.tree_seconds), progress)
    outgroup, roots, tree = outgroup_species(settings.outgroup, genes.species, species), None, None
    if topology:
        placed = np.isin(species_of, members(topology.tree.everyone))
        roots = weigh_roots(with_genes(trees, placed), genes, topology.tree, workers, progress, stated)
        sides = root_sides(topology.tree, roots, outgroup, genes.species)
        strays = members(as_set(species) & ~topology.tree.everyone)
        tree = topology.tree.rooted(*sides, strays=strays)
    whole = label_trees(trees, genes, workers, progress, tree)
    groups = orthologous_groups(whole)[0]
    family, credit = np.full(len(groups), -1, np.int32), np.ones(len(groups.parent), np.float32)
    evidence = Evidence(groups, family, credit, gene_trees=whole, quartets=quartets, roots=roots)
    triples = count_triples(evidence, genes, workers, progress)
    if topology is None or tree is None or not _says_anything(roots):
        return evidence, triples, None
    fit = measure_tree(triples, tree, settings, workers, progress)
    return evidence, triples, replace(_with_proof(fit, topology), root_given=bool(outgroup))


def with_families(evidence: Evidence, family_of: Ints) -> Evidence:
    trees = evidence.trees
    family = np.where(trees.label < 0, -1, family_of[trees.label])
    return replace(evidence, family=np.maximum.reduceat(family, trees.offsets[:-1]).astype(np.int32))


def root_sides(
    tree: Unrooted, roots: RootEvidence, outgroup: Sequence[int], names: Sequence[str]
) -> list[int]:
    """The sides under the root, for `Unrooted.rooted`: the outgroup, or else what the data choose."""
    if outgroup:
        return [outgroup_side(tree, outgroup, names)]
    positions = {tree.branches[position] for position in roots.fork}
    forks = [list(sides) for sides in tree.forks() if set(map(tree.split, sides)) == positions]
    return forks[0] if forks else [tree.branches[roots.best]]


def _says_anything(roots: RootEvidence | None) -> bool:
    """A tree without inner branches is its root alone, and its centre is no evidence for that."""
    if roots is None:
        return False
    return bool(roots.tree.splits or roots.duplications or roots.footing != Footing.CENTRE)


def _quartets(species_of: Ints, trees: Forest) -> Quartets:
    return find_quartets(with_root_free_events(trees, species_of), species_of)


def _with_proof(fit: TreeFit, topology: Topology) -> TreeFit:
    best, tree = topology.best, fit.tree
    tied = np.array([best.tree.split(side) in best.tied for side in species_below(tree)])
    return replace(
        fit,
        proven=best.kept == best.bound,
        tied=tied & (tree.parent >= 0),
        all_ties=best.all_ties,
        quartets_kept=best.kept,
        quartets_bound=best.bound,
    )
