"""Gene trees and OrthoXML, in and out."""

import itertools
import random
from xml.etree import ElementTree

import numpy as np
import pytest

from paraphylo.formats.pairs.orthoxml import write_orthoxml
from paraphylo.formats.trees.gene_trees import write_nhx
from paraphylo.formats.trees.newick import to_newick
from paraphylo.model.relation import Genes, Relation
from paraphylo.model.tree import Event, Forest, Tree
from paraphylo.progress import Progress
from tests.solver.formats.helpers import ODD_NAMES, TABLE, names, orthoxml, pairs, read, refusal, said

GLOBS = "a*\tA\nb*\tB\nc*\tC\n"


def written(dataset):
    return [to_newick(tree, dataset.genes.ids) for tree in dataset.gene_trees]


@pytest.mark.parametrize(
    "text",
    [
        "((a1:0.5,b1:1e-1)95:2,c1);\n(a2,b2,c2);\n",
        "(a2,b2,c2);((a1:0.5,b1:0.1):2,c1)",
        "(\r\n (\r\n  a1:0.5,\r\n  b1 : 0.1\r\n ):2,\r\n c1\r\n);\r\n\r\n(a2,\r\nb2,c2);",
        "OG1: [&R] (('a1':0.5,b1[x,(y]:0.1)'n;1':2,c1);\nOG2: (a2,b2,c2);\n",
        "My trees\n((a1:0.5,b1:0.1):2,c1)\n(a2,b2,c2)\n",
        "#NEXUS\nbegin trees;\ntranslate 1 a1, 2 'b1';\n"
        "tree t=((1:0.5,2:0.1):2,c1);\ntree u = (a2,b2,c2);\nend;",
    ],
)
def test_trees_are_loaded_as_written(write, text):
    dataset = read(write("t", text), write("m", GLOBS))
    assert written(dataset) == ["((a1:0.5,b1:0.1):2,c1);", "(a2,b2,c2);"]
    assert not dataset.gene_trees.event.any() and dataset.relation is None


def test_nhx_gives_species_and_events(write):
    text = "((x[&&NHX:S=A],y:1[&&NHX:S=A])[&&NHX:D=Y],x[&&NHX:S=B]);"
    dataset = read(write("t", text))
    assert names(dataset) == ["A x", "A y", "B x"]
    assert dataset.gene_trees.event.tolist() == [0, 0, Event.DUPLICATION, 0, Event.SPECIATION]


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        ("((a2,b2),c2;", "still open"),
        ("((a2,b2),c2", "still open"),
        ("(a2,b2));", "outside"),
        ("(a2,,b2);", "no name"),
        ("(a2:x,b2);", "'x' is not a number"),
        ("(a2,(b2,c2)(a3,b3));", "comma is missing"),
        ("(a2,'b2);", "never closed"),
        ("(a2,b2[x);", "never closed"),
    ],
)
def test_a_broken_tree_is_named_by_line(write, tree, cause):
    error = refusal(write("t", f"(a1,b1);\n\n{tree}\n"), write("m", GLOBS))
    assert error.line == 3 and cause in error.cause


def test_a_tree_ten_thousand_levels_deep_is_read_and_written(write):
    text = "(" * 10_000 + "a0" + "".join(f",b{i})" for i in range(10_000)) + ";"
    assert written(read(write("t", text), write("m", GLOBS))) == [text]


def test_leaving_out_a_species_prunes_the_trees(write):
    dataset = read(write("t", "((a1:1,b1:1):2,c1:1);(b2,b3);"), write("m", GLOBS), exclude=("B",))
    assert written(dataset) == ["(a1:3,c1:1);"]


def test_leaves_named_by_species_become_genes(write):
    dataset = read(write("t", "((A,B),(A,C));\n((A,B),C);\n"))
    assert dataset.genes.species == ("A", "B", "C") and dataset.genes.counts.tolist() == [3, 2, 2]
    assert sorted(dataset.gene_trees.label[dataset.gene_trees.label >= 0]) == list(range(7))


def test_a_gene_in_two_trees_gets_a_warning(write):
    dataset = read(write("t", "(a1,b1);(a1,c1);"), write("m", GLOBS))
    assert names(dataset) == ["A a1", "A a1#2", "B b1", "C c1"] and said(
        dataset.report.warnings, "more than once"
    )


def test_trees_and_pairs_together_are_refused(write):
    assert "both gene trees" in refusal(write("t", "(A|a1,B|b1);"), write("p", TABLE)).cause


def refs(*ids):
    return "".join(f'<geneRef id="{gene}"/>' for gene in ids)


def test_in_orthoxml_the_lowest_group_decides(write):
    copies = "".join(f"<orthologGroup>{refs('A' + i, 'B' + i)}</orthologGroup>" for i in "12")
    dataset = read(
        write(
            "o", orthoxml(f"<orthologGroup>{refs('C1')}<paralogGroup>{copies}</paralogGroup></orthologGroup>")
        )
    )
    with_c = {(gene, "C c1") for gene in ("A a1", "A a2", "B b1", "B b2")}
    assert pairs(dataset) == with_c | {("A a1", "B b1"), ("A a2", "B b2")} and not dataset.report.warnings


def test_orthoxml_of_oma_is_called_circular(write):
    text = orthoxml(f"<orthologGroup>{refs('A1', 'B1')}</orthologGroup>", origin="FastOMA 0.3")
    assert said(read(write("o", ("\n" + text).encode("utf-16"))).report.warnings, "circular")


def test_orthoxml_nested_ten_thousand_deep_is_read(write):
    text = orthoxml("<orthologGroup>" * 10_000 + refs("A1", "B1") + "</orthologGroup>" * 10_000)
    assert pairs(read(write("o", text))) == {("A a1", "B b1")}


def test_bad_orthoxml_is_named_by_line(write):
    good = orthoxml(f"<orthologGroup>{refs('A1', 'B1')}</orthologGroup>")
    assert (
        "entities are never expanded"
        in refusal(write("o", good.replace("\n", '\n<!DOCTYPE x [<!ENTITY e "x">]>', 1))).cause
    )
    assert refusal(write("o", good.replace(refs("B1"), refs("Z9")))).line == 12
    assert "cut short" in refusal(write("o", good[:-12])).cause


def random_cotrees(seed):
    rng = random.Random(seed)
    genes = Genes.from_names(itertools.product(ODD_NAMES, ODD_NAMES))
    order, trees = rng.sample(range(64), 64), []
    for members in (order[:1], order[1:20], order[20:]):
        parent, roots = [-1] * len(members), list(range(len(members)))
        while len(roots) > 1:
            for _ in range(rng.randint(2, min(3, len(roots)))):
                parent[roots.pop(rng.randrange(len(roots)))] = len(parent)
            roots.append(len(parent))
            parent.append(-1)
        inner = len(parent) - len(members)
        trees.append(
            Tree.from_parents(
                parent, members + [-1] * inner, [0] * len(members) + rng.choices([1, 2], k=inner)
            )
        )
    return genes, Forest.from_trees(trees)


def relation_of(genes, forest):
    return Relation.from_pairs(
        genes, np.concatenate([tree.ortholog_pairs() for tree in forest])
    ).pairs.tolist()


@pytest.mark.parametrize("seed", range(8))
def test_written_orthoxml_and_nhx_read_back(tmp_path, seed):
    genes, forest = random_cotrees(seed)
    write_orthoxml(tmp_path / "o", genes, forest, Progress())
    write_nhx(tmp_path / "t", genes, forest)
    groups, trees = read(tmp_path / "o"), read(tmp_path / "t")
    for dataset in (groups, trees):
        assert (dataset.genes.species, dataset.genes.ids) == (genes.species, genes.ids)
    assert (
        groups.relation.pairs.tolist() == relation_of(genes, trees.gene_trees) == relation_of(genes, forest)
    )
    tops = ElementTree.parse(tmp_path / "o").find("{*}groups")
    assert all(group.tag.endswith("orthologGroup") for group in tops)
