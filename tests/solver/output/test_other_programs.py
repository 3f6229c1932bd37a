"""FigTree, ape, ETE and pyham are not installed with the tests, so these check what each of them needs."""

import re
from xml.etree import ElementTree

import dendropy
import pytest

import paraphylo
from paraphylo.output.destination import RESULT_FILES
from paraphylo.words import plain_names

XML = "{http://orthoXML.org/2011/}"


@pytest.fixture(scope="module")
def folder(example_result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    paraphylo.write_results(example_result, folder)
    return folder


def test_plain_names_need_no_quotes_and_stay_distinct():
    names = ["E. coli (K-12)", "a b", "a_b", "a,b", "Müller", "株", "菌"]
    assert plain_names(names) == ["E._coli_K-12", "a_b_2", "a_b", "a_b_3", "Muller", "species", "species_2"]


def test_the_plain_tree_has_no_quotes_and_the_confidence(example_result, folder):
    text = (folder / "species_tree_plain.nwk").read_text(encoding="utf-8")
    assert not set(text) & set("' ")
    confidence = [branch["confidence"] for branch in example_result.branch_records()]
    assert list(map(float, re.findall(r"\)([\d.]+)", text))) == pytest.approx(confidence, abs=0.0011)


def test_the_nexus_file_has_each_cotree_with_its_events(example_result, folder):
    trees = dendropy.TreeList.get(path=folder / "cotrees.nex", schema="nexus", preserve_underscores=True)
    assert [tree.label for tree in trees] == [record["family"] for record in example_result.family_records()]
    assert {leaf.taxon.label for leaf in trees[0].leaf_nodes()} == set(
        example_result.family("F1").to_networkx()
    )
    events = [node.annotations.get_value("event") for node in trees[0].postorder_internal_node_iter()]
    marks = re.findall(r"\)([SD])", example_result.family("F1").to_newick("edited"))
    assert [event[0].upper() for event in events] == marks


def test_the_orthogroups_nest_level_by_level_as_the_species_tree_does(example_result, folder):
    document, tree = ElementTree.parse(folder / "orthogroups.orthoxml"), example_result.fit.tree
    leaf = {int(label): node for node, label in enumerate(tree.label)}
    seen = []

    def level(element):
        if element.tag == f"{XML}geneRef":
            seen.append(int(element.get("id")) - 1)
            return leaf[example_result.genes.species_of[seen[-1]]]
        levels = [level(child) for child in element]
        if element.tag == f"{XML}paralogGroup":
            assert len(levels) > 1 and len(set(levels)) == 1
            return levels[0]
        assert len(set(levels)) == len(levels) and len(set(tree.parent[levels])) == 1
        return tree.parent[levels[0]]

    for group in document.find(f"{XML}groups"):
        level(group)
    assert len(seen) == len(set(seen)) > 0.95 * len(example_result.genes)


def test_the_pair_tables_can_be_left_out_and_earlier_ones_go(example_result, folder, tmp_path):
    (tmp_path / "edited_orthology.tsv").write_text("from an earlier run")
    paraphylo.write_results(example_result, tmp_path, pair_tables=False)
    everything, some = ({path.name for path in place.iterdir()} for place in (folder, tmp_path))
    assert everything - some == {"edited_orthology.tsv", "refined_orthology.tsv"}
    assert some < everything <= set(RESULT_FILES)
