from dataclasses import replace

import numpy as np
import pytest

from paraphylo import forests
from paraphylo.methods.events import with_events
from paraphylo.model.tree import Forest
from tests.solver.methods.samples import from_trees, leaf_distances, random_tree, text

NAMES = [str(number) for number in range(100)]


@pytest.mark.parametrize("seed", range(20))
def test_pruning_leaves_is_restriction(seed):
    rng = np.random.default_rng(seed)
    trees = [random_tree(rng, range(10 * i, 10 * i + rng.integers(1, 10)), 4) for i in range(6)]
    forest, keep = Forest.from_trees(trees), np.flatnonzero(rng.random(60) < 0.5)
    found, source = forests.pruned(forest, (forest.label < 0) | np.isin(forest.label, keep))
    expected = [small for tree in trees if (small := tree.restricted(keep.tolist())) is not None]
    assert [text(tree, NAMES) for tree in found] == [text(tree, NAMES) for tree in expected]
    assert np.array_equal(forest.label[source], found.label)
    for one, other in zip(found, expected, strict=True):
        assert np.allclose(leaf_distances(one), leaf_distances(other), atol=1e-5)


def test_sums_follow_their_definitions():
    rng = np.random.default_rng(0)
    tree = random_tree(rng, range(12), 3)
    values, parent = rng.random(len(tree)), tree.parent.astype(np.int64)
    under = np.array([[tree.first[v] <= u <= v for u in range(len(tree))] for v in range(len(tree))])
    assert np.allclose(forests.sum_up(parent, values), under @ values)
    assert np.allclose(forests.sum_down(parent, values), under.T @ values)
    assert np.allclose(forests.sum_children(parent, values), [values[c].sum() for c in tree.children])


def test_groups_start_at_the_first_speciation():
    data = from_trees("(((a1,b1),(a2,b2)),(a3,a4))")
    trees = with_events(replace(data.gene_trees, event=np.int8([0] * 10 + [2])), data.genes.species_of)
    groups = forests.orthologous_groups(trees)[0]
    assert [text(tree, data.genes.ids) for tree in groups] == ["(a1,b1)", "(a2,b2)"]


def test_batches_join_to_the_same_forest():
    rng = np.random.default_rng(1)
    forest = Forest.from_trees(random_tree(rng, range(rng.integers(1, 30))) for _ in range(30))
    parts = forests.batches(forest, 10_000)
    assert len(parts) > 3
    again = forests.joined(parts)
    assert np.array_equal(again.offsets, forest.offsets) and np.array_equal(again.parent, forest.parent)
