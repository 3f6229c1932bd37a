"""From the families' trees to the genes of every ancestor."""

from __future__ import annotations

import numpy as np

from paraphylo.curate import resolve
from paraphylo.forests import joined, orthologous_groups, pruned
from paraphylo.history.copies import copies_in_ancestor, single_genes
from paraphylo.history.embedding import SpeciesIndex, species_index
from paraphylo.history.joining import join_parts
from paraphylo.methods.events import with_events
from paraphylo.model.ancestors import places
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.history import Ancestry
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress


def trace_ancestry(
    result: Inference, refined: Forest | None, species_tree: Tree, progress: Progress
) -> Ancestry:
    """Reconcile all genes of the tree's species with it, but for those that the user left out."""
    genes, index = result.genes, species_index(species_tree)
    wanted = ~resolve(result.curation, genes).dropped & np.isin(genes.species_of, species_tree.leaves())
    trees = _with_only(_best_trees(result, refined, species_tree, wanted), wanted)
    hits = result.dataset.hits
    if result.dataset.gene_trees is None:
        # Nothing in such a tree dates the duplications above its first speciation. Scores may.
        trees = orthologous_groups(trees)[0]
    wanted[trees.label[trees.label >= 0]] = False
    trees = joined([trees, single_genes(np.flatnonzero(wanted))])
    if hits is not None and len(trees):
        parts = copies_in_ancestor(
            trees, genes.species_of, index.sides(species_tree.root, len(genes.species))
        )
        trees = join_parts(parts, genes, hits, index, progress)
    return ancestry_of_trees(trees, genes.species_of, index, progress)


def ancestry_of_trees(trees: Forest, species_of: Ints, index: SpeciesIndex, progress: Progress) -> Ancestry:
    """From the root down, cut the trees at the duplications of each branch. O(genes × depth of the tree)."""
    species_tree, count = index.tree, int(max(species_of.max(initial=0), index.tree.label.max())) + 1
    if not len(trees):
        return Ancestry(species_tree, *np.empty((4, 0), np.int32))
    trees = copies_in_ancestor(trees, species_of, index.sides(species_tree.root, count))
    leaf = trees.label >= 0
    first = np.minimum.reduceat(np.where(leaf, trees.label, len(species_of)), trees.offsets[:-1])
    order = np.lexsort((first, -np.bincount(trees.tree_of_node[leaf])))
    group_of, latest = np.full((2, len(species_of)), -1, np.int32)
    group_of[trees.label[leaf]] = np.argsort(order)[trees.tree_of_node[leaf]]
    origin = places(trees, species_of, index.tree)[trees.offsets[1:] - 1][order]

    levels, total, stack = [], 0, [(species_tree.root, trees)]
    while stack:
        progress.check()
        node, trees = stack.pop()
        if not index.children[node]:
            trees = single_genes(np.sort(trees.label[trees.label >= 0]))
        else:
            sides = index.sides(node, count)
            if node != species_tree.root:
                trees = copies_in_ancestor(trees, species_of, sides)
            for side, child in enumerate(index.children[node]):
                if len(below := _with_only(trees, (sides == side)[species_of])):
                    stack.append((child, below))
        # In postorder a tree starts with a leaf, and an ancestor comes after all that is below it.
        some = trees.label[trees.offsets[:-1]]
        arisen = origin[group_of[some]] >= node
        some = some[arisen]
        gene = np.full(len(some), -1) if index.children[node] else some
        levels.append((np.full(len(some), node), latest[some], gene, group_of[some]))
        leaf = trees.label >= 0
        latest[trees.label[leaf]] = np.where(arisen, total + np.cumsum(arisen) - 1, -1)[
            trees.tree_of_node[leaf]
        ]
        total += len(some)
    columns = (np.concatenate(column).astype(np.int32) for column in zip(*levels, strict=True))
    return Ancestry(species_tree, *columns)


def _best_trees(result: Inference, refined: Forest | None, species_tree: Tree, wanted: Bools) -> Forest:
    """The user's gene trees, which also tell what is homologous; otherwise the corrected cotrees."""
    dataset, rooted = result.dataset, result.evidence.gene_trees
    if dataset.gene_trees is not None:
        if rooted is not None and result.fit and species_tree is result.fit.tree:
            return rooted
        return with_events(_with_only(dataset.gene_trees, wanted), dataset.genes.species_of, species_tree)
    if refined is not None:
        return refined
    return result.families.cotrees if rooted is None else rooted


def _with_only(trees: Forest, wanted: Bools) -> Forest:
    return pruned(trees, (trees.label < 0) | wanted[trees.label])[0]
