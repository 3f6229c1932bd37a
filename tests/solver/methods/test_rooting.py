from dataclasses import replace

import numpy as np
import pytest

from paraphylo.methods.events import with_events
from paraphylo.methods.rooting import reroot
from paraphylo.model.tree import Event, Forest, Tree
from tests.solver.methods.samples import from_trees, leaf_distances, random_tree, scrambled, text

NAMES = [str(number) for number in range(100)]


def cost(tree, species_of):
    total = 0
    for children in filter(None, tree.children):
        sides = [set(species_of[tree.leaves(child)]) for child in children]
        union = set.union(*sides)
        if sum(map(len, sides)) > len(union):
            total += 1 if len(sides) > 2 else 3 - sides.count(union)
    return total


def rooted_above(tree, node, share=0.5):
    parent, length = [*tree.parent.tolist(), -1], [*tree.length.tolist(), np.nan]
    below, above, carried = len(tree), parent[node], length[node] * share
    parent[node], length[node] = len(tree), length[node] * (1 - share)
    while above >= 0:
        parent[above], below, above, length[below], carried = (
            below,
            above,
            parent[above],
            carried,
            length[above],
        )
    return Tree.from_parents(parent, [*tree.label, -1], length=length).restricted(tree.leaves().tolist())


def spread(tree):
    depth = np.zeros(len(tree))
    for node in reversed(range(tree.root)):
        depth[node] = depth[tree.parent[node]] + tree.length[node]
    return depth[tree.label >= 0].var()


def labelled(newick, **options):
    data = from_trees(newick)
    return text(with_events(data.gene_trees, data.genes.species_of, **options)[0], data.genes.ids)


@pytest.mark.parametrize("seed", range(40))
def test_the_root_is_the_cheapest_and_then_the_most_clocklike(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(3, 11)
    tree, species_of = random_tree(rng, range(size), 2 + seed % 2), rng.integers(0, 2 + seed % 9, size)
    found = reroot(Forest.from_trees([tree]), species_of)[0]
    assert np.allclose(leaf_distances(found), leaf_distances(tree), atol=1e-5)
    costs = [cost(rooted_above(tree, node), species_of) for node in range(tree.root)]
    cheapest = np.flatnonzero(costs == np.min(costs))
    assert spread(found) <= 1e-6 + min(
        spread(rooted_above(tree, v, x)) for v in cheapest for x in np.linspace(0, 1, 9)
    )
    if len(found.children[found.root]) == 2:
        assert cost(found, species_of) == min(costs)


@pytest.mark.parametrize("seed", range(40))
def test_the_written_root_and_order_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    tree, species_of = random_tree(rng, range(10), 3), rng.integers(0, 8, 10)
    versions = [tree, *(scrambled(rooted_above(tree, node), rng) for node in rng.integers(0, tree.root, 4))]
    assert len({text(one, NAMES) for one in with_events(Forest.from_trees(versions), species_of)}) == 1


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("(a1:9,b1:1,(a2:1,b2:1):1)", "[(a1,b1),(a2,b2)]"),
        ("(a:1,b:1,(c:1,d:5):1)", "(((a,b),c),d)"),
        ("(((a,b),c),d)", "(((a,b),c),d)"),
        ("(a,b,(c,d))", "((a,b),(c,d))"),
        ("(a,b,c)", "(a,b,c)"),
        ("(((a:1,b:1):0.000001,c:1):1,d:2)", "((a,b,c),d)"),
        ("((a1:1,a2:1,b:1,c:1):1,d:2)", "(([a1,a2],b,c),d)"),
        ("(a:0,b:0)", "(a,b)"),
        ("(((a:0,b:0):0,c:0):0,d:0)", "(((a,b),c),d)"),
    ],
)
def test_roots_and_events(written, expected):
    assert labelled(written) == expected


def test_given_events_and_their_root_are_kept():
    data = from_trees("((a:1,b:1):1,(c:1,d:9):1)")
    given = replace(data.gene_trees, event=np.int8([0, 0, 2, 0, 0, 0, 1]))
    assert text(with_events(given, data.genes.species_of)[0], data.genes.ids) == "((c,d),[a,b])"


def test_a_tree_of_ten_thousand_levels():
    size = 10_001
    parent = [size, *range(size, 2 * size - 1), *range(size + 1, 2 * size - 1), -1]
    tree = Tree.from_parents(
        parent, [*range(size), *[-1] * (size - 1)], length=np.linspace(1, 2, len(parent))
    )
    found = with_events(Forest.from_trees([tree]), np.arange(size) % 4)[0]
    assert sorted(found.leaves()) == list(range(size))
    assert np.count_nonzero(found.event == Event.SPECIATION) == 6
