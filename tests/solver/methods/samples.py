"""Small inputs written as text, and ways to compare trees without their node numbers."""

import re
from dataclasses import replace

import numpy as np

from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.model.dataset import Dataset
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, Relation
from paraphylo.model.tree import Forest, Tree
from paraphylo.pipeline import analyse
from paraphylo.settings import Settings


def run(dataset, curation=None, previous=None, **settings):
    quick = {"threads": 1, "refine": False, "family_seconds": 0, "editing_seconds": 0}
    workers = None if "threads" in settings else Workers()
    return analyse(
        dataset, Settings(**quick | settings), curation=curation, previous=previous, workers=workers
    )


def _name(gene):
    """A gene's species is its first letter."""
    return gene[0].upper(), gene


def from_pairs(*families):
    """Each family is pairs such as ``a1-b1 a1-c1``; its number keeps its genes apart from the others'."""
    pairs = [
        [_name(f"{g}.{i}") for g in pair.split("-")]
        for i, text in enumerate(families)
        for pair in text.split()
    ]
    genes = Genes.from_names(name for pair in pairs for name in pair)
    return Dataset(
        genes, Relation.from_pairs(genes, [[genes.index[name] for name in pair] for pair in pairs])
    )


def from_trees(*newicks):
    named = [parse_newick(re.sub(r"([a-z]\d*)", rf"\1.{i}", text) + ";") for i, text in enumerate(newicks)]
    genes = Genes.from_names(_name(name) for tree in named for name in tree.names)
    numbers = [np.array([*(genes.index[_name(name)] for name in tree.names), -1]) for tree in named]
    trees = [
        replace(one.tree, label=number[one.tree.label]) for one, number in zip(named, numbers, strict=True)
    ]
    return Dataset(genes, gene_trees=Forest.from_trees(trees))


def text(tree, names):
    """The tree with sorted children: () is a speciation or has no event, [] a duplication."""
    written = []
    for node, children in enumerate(tree.children):
        inside = ",".join(sorted(written[child] for child in children))
        brackets = "[{}]" if tree.event[node] == 2 else "({})"
        written.append(brackets.format(inside) if children else names[tree.label[node]].split(".")[0])
    return written[-1]


def species_tree(result):
    return text(result.fit.tree, result.genes.species)


def renamed(dataset, rng):
    """The same data with other gene ids, and so with the genes and trees in another order."""
    genes = dataset.genes
    names = [(genes.name(gene)[0], f"x{new}") for gene, new in enumerate(rng.permutation(len(genes)))]
    other = Genes.from_names(names)
    number = np.array([*(other.index[name] for name in names), -1], np.int32)
    relation = hits = trees = None
    if dataset.relation is not None:
        relation = Relation.from_pairs(other, number[dataset.relation.pairs])
    if (old := dataset.hits) is not None:
        order = np.lexsort((number[old.target], number[old.query]))
        rest = old.bitscore, old.evalue, old.identity, old.query_coverage, old.target_coverage
        hits = Hits(number[old.query][order], number[old.target][order], *(column[order] for column in rest))
    if dataset.gene_trees is not None:
        listed = [scrambled(replace(tree, label=number[tree.label]), rng) for tree in dataset.gene_trees]
        trees = Forest.from_trees(listed[i] for i in rng.permutation(len(listed)))
    return Dataset(other, relation, hits=hits, gene_trees=trees)


def scrambled(tree, rng):
    """The same tree with its children in another order."""
    order = rng.permutation(len(tree))
    number = np.append(np.argsort(order), -1)
    return Tree.from_parents(
        number[tree.parent[order]], tree.label[order], tree.event[order], tree.length[order]
    )


def random_tree(rng, leaves, widest=2):
    """Leaves labelled `leaves`, nodes of up to `widest` children, random lengths."""
    label, parent = list(leaves), [-1] * len(leaves)
    free = list(range(len(label)))
    while len(free) > 1:
        rng.shuffle(free)
        count = min(len(free), rng.integers(2, widest + 1))
        for child in free[:count]:
            parent[child] = len(parent)
        free = [*free[count:], len(parent)]
        parent.append(-1)
        label.append(-1)
    return Tree.from_parents(parent, label, length=rng.uniform(0.05, 1, len(parent)))


def leaf_distances(tree):
    """Path lengths between the leaves, in the order of their labels."""
    leaves = np.sort(tree.leaves())
    distance = np.zeros((len(leaves), len(leaves)))
    for node in range(tree.root):
        under = np.isin(leaves, tree.leaves(node))
        distance += (under[:, None] != under) * float(tree.length[node])
    return distance
