from itertools import combinations, permutations
from random import Random

import dendropy
import networkx as nx
import numpy as np
import pytest
from dendropy.calculate import treecompare
from dendropy.model import birthdeath

from paraphylo.errors import InputError
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.model.tree import Tree
from paraphylo.trees.distances import compare_trees, distances, yule_means
from paraphylo.trees.leaf_pairs import depths, meetings
from paraphylo.trees.yule import yule_tree
from tests.solver.history import naive


def pairs_of_trees(count, most_leaves):
    rng = np.random.default_rng(most_leaves)
    for _ in range(count):
        size = int(rng.integers(3, most_leaves + 1))
        yield [naive.random_tree(rng, size, rng.choice([0, 0.4, 1])) for _ in range(2)]


def naive_mc(a, b):
    size = max(len(a.clusters()), len(b.clusters()))
    one, other = ([*tree.clusters(), *[frozenset()] * size][:size] for tree in (a, b))
    return min(sum(len(x ^ y) for x, y in zip(one, order, strict=True)) for order in permutations(other))


def naive_ns(a, b):
    def steps(tree):
        leaf = {label: node for node, label in enumerate(tree.label.tolist())}
        pairs = sorted(naive.pair_lcas(tree).items())
        return np.array([naive.ancestors(tree, leaf[x]).index(meet) for (x, _), meet in pairs])

    return np.linalg.norm(steps(a) - steps(b))


def naive_tt(a, b):
    return len({frozenset(triple) for triple in naive.displayed_triples(a) ^ naive.displayed_triples(b)})


def test_the_distances_match_their_definitions():
    for a, b in pairs_of_trees(120, 8):
        rc = len(a.clusters().keys() ^ b.clusters().keys()) / 2
        assert distances(a, b) == pytest.approx((rc, naive_mc(a, b), naive_ns(a, b), naive_tt(a, b)))


def test_rc_matches_dendropy_and_mc_matches_networkx():
    names = [f"s{i}" for i in range(30)]
    for a, b in pairs_of_trees(25, 30):
        taxa = dendropy.TaxonNamespace()
        how = {"schema": "newick", "taxon_namespace": taxa, "rooting": "force-rooted"}
        theirs = [dendropy.Tree.get(data=to_newick(tree, names), **how) for tree in (a, b)]
        assert distances(a, b).rc == treecompare.symmetric_difference(*theirs) / 2

        size = max(len(a.clusters()), len(b.clusters()))
        one, other = ([*tree.clusters(), *[frozenset()] * size][:size] for tree in (a, b))
        graph = nx.Graph()
        graph.add_weighted_edges_from(
            (i, ~j, len(x ^ y)) for i, x in enumerate(one) for j, y in enumerate(other)
        )
        matching = nx.min_weight_matching(graph)
        assert distances(a, b).mc == sum(graph.edges[edge]["weight"] for edge in matching)


def test_the_worked_example_of_treecmp():
    """MC and NS are from the tests of TreeCmpLib, and TT from tqDist 1.0."""
    a, b = "(((2,5),(3,6)),(4,((1,(7,8)),(9,10))));", "(((2,3),7),(((4,6),((1,(5,9)),10)),8));"
    assert compare_trees(parse_newick(a), parse_newick(b)).raw[1:] == pytest.approx((23, 18.841443681, 84))


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("((a,b,c),(d,e),f,(g,h));", "((a,(b,d)),(c,e,f),g,h);", 39),
        ("(((a,b),c,d),(e,(f,g,h)));", "(a,b,c,d,e,f,g,h);", 53),
    ],
)
def test_tt_with_polytomies_matches_tqdist(a, b, expected):
    assert compare_trees(parse_newick(a), parse_newick(b)).raw.tt == expected


def test_meetings_are_last_common_ancestors():
    for tree, _ in pairs_of_trees(20, 12):
        meet, leaves = naive.pair_lcas(tree), tree.leaves().tolist()
        assert meetings(tree).tolist() == [[meet[a, b] for b in leaves] for a in leaves]


def test_the_yule_means_of_four_species_match_all_their_histories():
    # Each order of joining pairs of subtrees is equally likely under the Yule model.
    trees = [
        Tree.from_clusters(range(4), [first, sum(second, ())])
        for first in combinations(range(4), 2)
        for second in combinations([first, *((leaf,) for leaf in range(4) if leaf not in first)], 2)
    ]
    mean = np.mean([distances(a, b) for a in trees for b in trees], axis=0)
    assert mean == pytest.approx(list(yule_means(4)), rel=0.02)


def test_the_yule_means_match_the_pure_birth_trees_of_dendropy():
    rng, names = Random(0), [f"s{i}" for i in range(12)]

    def draw():
        tree = birthdeath.uniform_pure_birth_tree(dendropy.TaxonNamespace(rng.sample(names, 12)), rng=rng)
        return parse_newick(tree.as_string("newick"))

    mean = np.mean([compare_trees(draw(), draw()).normalised for _ in range(300)], axis=0)
    assert mean == pytest.approx([1] * 4, abs=0.03)


def test_yule_trees_are_ultrametric_with_a_third_as_many_cherries_as_leaves():
    rng = np.random.default_rng(0)
    trees = [yule_tree(30, rng) for _ in range(200)]
    assert all(np.allclose(depths(tree, tree.length)[tree.label >= 0], 1) for tree in trees)
    assert np.mean([sum(len(c) == 2 for c in tree.clusters()) for tree in trees]) == pytest.approx(
        10, abs=0.3
    )


def test_trees_are_compared_on_their_shared_species():
    found = compare_trees(parse_newick("(((a,x),b),(c,d));"), parse_newick("(y,((d,c),(b,(a))));"))
    assert found.raw == found.normalised == (0, 0, 0, 0)
    assert (found.shared, found.only_a, found.only_b) == (("a", "b", "c", "d"), ("x",), ("y",))


def test_underscores_and_case_are_ignored_where_that_is_unambiguous():
    a, b = "((Homo_sapiens,b),(c,(x_y,'x y')));", "(('homo sapiens',b),(c,X_Y));"
    found = compare_trees(parse_newick(a), parse_newick(b))
    assert (found.shared, found.only_b) == (("Homo_sapiens", "b", "c"), ("X_Y",)) and not any(found.raw)


def test_three_species():
    found = compare_trees(parse_newick("((a,b),c);"), parse_newick("((a,c),b);"))
    assert found.raw == (1, 2, 2, 1)
    assert found.normalised == pytest.approx([1.5] * 4)


def test_too_few_shared_species():
    with pytest.raises(InputError, match=r"share 1 species.*“X”"):
        compare_trees(parse_newick("((a,b),c);"), parse_newick("((X,Y),c);"))
