from itertools import combinations, product

import numpy as np
from hypothesis import given, settings

from paraphylo.figures.comparison.tanglegram import COMPATIBLE, CONFLICT, SAME, agreement, tanglegram_scene
from paraphylo.figures.comparison.untangle import crossings, leaf_order, untangle
from paraphylo.figures.species_tree.branch_facts import scored_facts
from paraphylo.model.tree import Tree
from tests.solver.figures.samples import ODD_NAMES, texts, trees


def naive_crossings(one, other):
    return sum(other.index(a) > other.index(b) for a, b in combinations([x for x in one if x in other], 2))


def all_orders(tree):
    for flips in product((1, -1), repeat=len(tree.clades()) + 1):
        flip = dict(zip([*tree.clades(), tree.root], flips, strict=True))
        yield leaf_order(tree, [below[:: flip.get(node, 1)] for node, below in enumerate(tree.children)])


@settings(max_examples=40)
@given(trees(7, 2), trees(6, 2))
def test_no_order_of_the_right_tree_has_fewer_crossings(left, right):
    orders = untangle(left, right, left.children)
    one, other = leaf_order(left, orders[0]), leaf_order(right, orders[1])
    assert sorted(one) == list(range(7))
    assert crossings(one, other) == naive_crossings(one, other)
    assert crossings(one, other) == min(naive_crossings(one, order) for order in all_orders(right))


@settings(max_examples=30)
@given(trees(12, 4))
def test_a_less_resolved_copy_is_drawn_without_crossings_or_reordering_ours(tree):
    copy = Tree.from_clusters(range(12), list(tree.clusters())[::2])
    left, right = untangle(tree, copy, tree.children)
    assert left == tree.children
    assert leaf_order(copy, right) == leaf_order(tree, left)


@settings(max_examples=40)
@given(trees(7), trees(6))
def test_agreement_follows_its_definition(tree, other):
    theirs = [*other.clusters(), frozenset(range(6))]
    for cluster, node in tree.clusters().items():
        clade = cluster - {6}
        overlaps = any(clade & c and clade - c and c - clade for c in theirs)
        expected = SAME if clade in theirs or len(clade) < 2 else CONFLICT if overlaps else COMPATIBLE
        assert agreement(tree, other)[node] == expected


def test_both_trees_are_named_and_conflicts_are_explained():
    names = (*ODD_NAMES, "only left")

    def facts(leaves, cluster, key):
        tree = Tree.from_clusters(range(leaves), [cluster])
        return scored_facts(tree, names, np.ones(len(tree)), None, key)

    shown = texts(tanglegram_scene(facts(4, [0, 1], "l"), facts(3, [1, 2], "r"), ("Ours", "Theirs")))
    assert [shown.count(name) for name in (*names, "Ours", "Theirs")] == [2, 2, 2, 1, 1, 1]
    assert "conflicts with the other tree" in shown
    agreeing = tanglegram_scene(facts(4, [0, 1], "l"), facts(3, [0, 1], "r"), ("Ours", "Theirs"))
    assert "conflicts with the other tree" not in texts(agreeing)
