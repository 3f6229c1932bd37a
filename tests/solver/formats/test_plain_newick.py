"""The quick way through Newick against the scanner that takes one token at a time."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from paraphylo.formats.trees import gene_trees
from paraphylo.formats.trees.newick import scan_trees
from paraphylo.formats.trees.plain_newick import read_plain
from tests.solver.formats.helpers import read

LENGTHS = st.sampled_from(["", ":1", ":0.25", ":1e-3", ": -2"])
LEAVES = st.builds("{}{}".format, st.sampled_from(["a", "b 1", "é|2", " c_3 "]), LENGTHS)


def joined(parts):
    lists = st.lists(parts, min_size=1, max_size=3).map(",".join)
    return st.builds("({}){}{}".format, lists, st.sampled_from(["", "95", "n1"]), LENGTHS)


TEXTS = st.lists(joined(st.recursive(LEAVES, joined, max_leaves=8)), min_size=1, max_size=3).map(
    lambda trees: "".join(f"{tree};\n" for tree in trees)
)


def check(text):
    forest, names = read_plain(text)
    written = list(scan_trees(text))
    assert names == [name for tree in written for name in tree.names.values()]
    for tree, expected in zip(forest, written, strict=True):
        assert tree.parent.tolist() == expected.parent
        assert np.flatnonzero(tree.label >= 0).tolist() == list(expected.names)
        np.testing.assert_array_equal(tree.length, np.float32(expected.length))


@given(TEXTS)
def test_plain_trees_take_the_quick_way_to_the_same_result(text):
    check(text)


@settings(max_examples=300)
@given(TEXTS, st.floats(0, 1), st.integers(0, 2), st.text("(),:;\n x1", max_size=2))
def test_damaged_trees_are_declined_or_read_alike(text, share, removed, inserted):
    place = int(share * len(text))
    text = text[:place] + inserted + text[place + removed :]
    if read_plain(text):
        check(text)


@pytest.mark.parametrize("last", ["(A|z,B|z);\n", "('A|z',B|z);\n"])
def test_pieces_of_a_file_are_joined(write, monkeypatch, last):
    monkeypatch.setattr(gene_trees, "_PIECE", 20)
    dataset = read(write("t", "".join(f"((A|{i},B|{i}),C|{i});\n" for i in range(9)) + last))
    assert [len(tree) for tree in dataset.gene_trees] == [5] * 9 + [3] and len(dataset.genes) == 29
