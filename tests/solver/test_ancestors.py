import random
from itertools import combinations

import numpy as np
from hypothesis import given

from paraphylo.model.ancestors import Ancestors, ancestor_of, places
from paraphylo.model.tree import Forest
from paraphylo.trees.leaf_pairs import meetings
from paraphylo.triples.display import common_ancestors
from tests.solver.test_model import trees


def naive(tree, nodes):
    def path(node):
        return {node} | path(int(tree.parent[node])) if node >= 0 else set()

    return min(set.intersection(*map(path, nodes))) if nodes else -1


def leaves_by_label(tree):
    return {label: node for node, label in enumerate(tree.label.tolist()) if label >= 0}


@given(trees())
def test_the_ancestors_of_leaves_and_nodes(tree):
    leaf = leaves_by_label(tree)
    assert meetings(tree).tolist() == [[naive(tree, [a, b]) for b in leaf.values()] for a in leaf.values()]
    assert common_ancestors(tree, 15).tolist() == [
        [naive(tree, [leaf[a], leaf[b]]) if {a, b} <= leaf.keys() else -1 for b in range(15)]
        for a in range(15)
    ]
    for labels in (*combinations(leaf, 1), *combinations(leaf, 3)):
        assert ancestor_of(tree, list(labels)) == naive(tree, [leaf[label] for label in labels])
    a, b = np.triu_indices(len(tree), 1)
    found = Ancestors(tree.parent, len(tree)).of(a, b)
    assert found.tolist() == [naive(tree, pair) for pair in zip(a.tolist(), b.tolist(), strict=True)]


@given(trees(), trees(), trees())
def test_gene_trees_are_placed_by_the_species_that_the_tree_has(species_tree, one, other):
    species_of, leaf = (
        np.array(random.Random(len(one)).choices(range(14), k=14)),
        leaves_by_label(species_tree),
    )
    assert places(Forest.from_trees([one, other]), species_of, species_tree).tolist() == [
        naive(species_tree, [leaf[own] for own in species_of[tree.leaves(node)].tolist() if own in leaf])
        for tree in (one, other)
        for node in range(len(tree))
    ]
