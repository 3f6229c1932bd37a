import csv
import doctest
import inspect
import json
import pickle
import runpy
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import dendropy
import pandas as pd
import pytest

import paraphylo
from paraphylo import InputError, Settings

PUBLIC = [getattr(paraphylo, name) for name in paraphylo.__all__]
PUBLIC.remove(paraphylo.example_path)
DOCUMENTED = [p for p in PUBLIC if callable(p) and not (inspect.isclass(p) and issubclass(p, Exception))]
ODD = "a'b (c), <d>:1"


@pytest.fixture(scope="module")
def odd_result(tmp_path_factory):
    path = tmp_path_factory.mktemp("odd") / "pairs.tsv"
    path.write_text(f"{ODD}\tg\tC\tc\nB\tg\tC\tc\nB\tlone\tC\tother\n")
    return paraphylo.analyse(paraphylo.load(str(path)), Settings(threads=1))


@pytest.mark.parametrize("public", DOCUMENTED, ids=lambda public: public.__name__)
def test_each_public_name_has_examples_that_run(public, example_result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for test in doctest.DocTestFinder().find(
        public, globs={"paraphylo": paraphylo, "result": example_result}
    ):
        runner.run(test)
    assert runner.tries and not runner.failures


def test_a_script_for_the_first_release_runs_unchanged(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(Path(__file__).with_name("first_release_script.py")))
    assert "Stopped" in capsys.readouterr().out
    assert (tmp_path / "tree.svg").read_text(encoding="utf-8").startswith("<svg")


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("branch", "branches"),
        ("root", "roots"),
        ("family", "families"),
        ("gene", "genes"),
        ("orthogroup", "orthogroups"),
    ],
)
def test_records_are_plain_and_agree_with_the_files(example_result, written, kind, file):
    records = getattr(example_result, f"{kind}_records")()
    json.dumps(records, allow_nan=False)
    with (written / f"{file}.tsv").open(encoding="utf-8", newline="") as handle:
        rows = list(csv.DictReader(handle, delimiter="\t"))

    def cell(value):
        if isinstance(value, bool):
            return "yes" if value else "no"
        return ", ".join(value) if isinstance(value, tuple) else "" if value is None else str(value)

    assert [{key: cell(value) for key, value in record.items()} for record in records] == rows
    assert pd.DataFrame(records).shape == (len(rows), len(rows[0]))


@pytest.fixture(scope="module")
def written(example_result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    paraphylo.write_results(example_result, folder)
    return folder


def test_the_toytree_has_the_clades_and_their_confidence(example_result):
    inner = [node for node in example_result.to_toytree().traverse() if node.children and node.up]
    assert {tuple(sorted(node.get_leaf_names())): node.confidence for node in inner} == {
        branch["clade"]: branch["confidence"] for branch in example_result.branch_records()
    }


def test_a_genes_orthologs_are_its_neighbours_in_the_graph_of_its_family(example_result):
    family = example_result.family("F1")
    graph = family.to_networkx()
    for species, gene in family.genes:
        found = {"{species}|{gene}".format_map(other) for other in example_result.orthologs(gene, species)}
        assert found == set(graph[f"{species}|{gene}"])


def test_the_graphs_before_and_after_editing_differ_by_the_edits(example_result):
    record = max(example_result.family_records(), key=lambda record: record["inserted"] * record["deleted"])
    family = example_result.family(record["family"])
    before, after = ({frozenset(edge) for edge in family.to_networkx(s).edges} for s in ("input", "edited"))
    assert (len(after - before), len(before - after)) == (record["inserted"], record["deleted"]) != (0, 0)


def test_names_stay_text(odd_result):
    family = odd_result.family("g", ODD)
    tree = dendropy.Tree.get(data=family.tree, schema="newick", preserve_underscores=True)
    assert f"{ODD}|g" in {taxon.label for taxon in tree.taxon_namespace} & set(
        family.to_toytree().get_tip_labels()
    )
    assert ODD in odd_result.to_toytree().get_tip_labels()
    assert ODD in "".join(ElementTree.fromstring(odd_result._repr_html_()).itertext())
    for figure in ("tree", "graph", "matrix"):
        assert ElementTree.fromstring(family.to_svg(figure)).tag.endswith("svg")


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda result: result.orthologs("g"), "each have a gene 'g'. Name the species"),
        (lambda result: result.orthologs("c", "B"), "no gene 'c' in B"),
        (lambda result: result.family("F3"), "The last is F2"),
        (lambda result: result.family("F1").to_newick("input"), "edited, corrected"),
        (lambda result: result.orthogroup_records(["B", "Z"]), "no species Z"),
        (lambda result: result.to_svg("sizes"), "Family sizes"),
        (lambda result: result.to_newick("bootstrap"), "support, confidence"),
        (lambda result: paraphylo.analyse("proteomes"), "load"),
    ],
)
def test_a_wrong_question_gets_a_remedy(odd_result, ask, message):
    with pytest.raises(InputError, match=message):
        ask(odd_result)


def test_a_result_without_a_tree_still_answers(odd_result):
    result = replace(odd_result, fit=None, branches=None, history=None, no_tree_reason="Too little.")
    assert result.tree_records() == result.branch_records() == result.root_records() == []
    assert repr(result).endswith("no tree>") and "Too little." in result._repr_html_()
    assert result.orthogroup_records() and result.orthologs("lone")
    with pytest.raises(InputError, match="Too little"):
        result.to_toytree()


def test_what_a_script_prints_is_short(example_result):
    for shown in (example_result, example_result.dataset, example_result.family("F1")):
        assert len(repr(shown)) < 120
    assert repr(pickle.loads(pickle.dumps(example_result))) == repr(example_result)
