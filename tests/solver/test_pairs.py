import numpy as np
import pytest

from paraphylo.model import pairs
from paraphylo.model.tree import Forest
from paraphylo.simulation.simulate import Scenario, simulate


@pytest.mark.parametrize("block", [1, 50, 10**6])
def test_the_pairs_of_a_forest_are_those_of_each_tree(monkeypatch, block):
    monkeypatch.setattr(pairs, "_BLOCK_PAIRS", block)
    trees = simulate(Scenario(species=6, families=40, duplication=0.7, seed=3)).gene_trees
    expected = [pair for tree in trees for pair in sorted(np.sort(tree.ortholog_pairs()).tolist())]
    assert np.concatenate(list(pairs.ortholog_pair_blocks(trees))).tolist() == expected
    assert len(expected) > 100


def test_no_trees_have_no_pairs():
    assert not sum(map(len, pairs.ortholog_pair_blocks(Forest.from_trees([]))))
