import csv
import json
import shlex
import sys
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import dendropy
import pytest

import paraphylo
from paraphylo import ImportOptions, Settings
from paraphylo.cli.program import build_parser
from paraphylo.output.command import repeat_arguments, repeat_command
from paraphylo.output.plain import key_numbers

ODD = ['a&b <i>"x":(1)', "=1+1", "Müller–株"]


def rows(path):
    with path.open(encoding="utf-8", newline="") as handle:
        return list(csv.DictReader(handle, delimiter="\t"))


@pytest.fixture(scope="module")
def written(example_result, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    options = ImportOptions(rename=tuple(zip(example_result.genes.species, ODD, strict=False)))
    dataset = paraphylo.load([paraphylo.example_path()], options)
    result = paraphylo.analyse(dataset, Settings(method="published", bootstrap=5, closure=True))
    paraphylo.write_results(result, folder)
    return result, folder


def test_the_tables_add_up_to_the_summary(written):
    _, folder = written
    summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    families, triples = rows(folder / "families.tsv"), rows(folder / "triples.tsv")
    assert len(families) == summary["families"]
    assert len(rows(folder / "genes.tsv")) == summary["genes"]
    assert sum(row["informative"] == "yes" for row in families) == summary["informative_families"]
    assert sum(int(row["inserted"]) + int(row["deleted"]) for row in families) == summary["edit_cost"]
    assert sum(int(row["weight"]) for row in triples) == summary["triple_weight_total"]
    assert sum(int(row["weight"]) for row in triples if row["kept"] == "yes") == summary["triple_weight_kept"]
    assert all(row["bootstrap"] for row in rows(folder / "branches.tsv"))


def test_the_closure_adds_only_triples_that_no_family_gives(written):
    _, folder = written
    closure = rows(folder / "closure.tsv")
    assert all(row["kept"] == "yes" for row in closure)
    kept = [row for row in rows(folder / "triples.tsv") if row["kept"] == "yes"]
    assert [row for row in closure if row["weight"] != "0"] == kept


@pytest.mark.parametrize("name", ["edited_orthology.tsv", "edited_orthology.orthoxml"])
def test_the_edited_orthology_reads_back_and_needs_no_edit(written, name):
    result, folder = written
    again = paraphylo.analyse(paraphylo.load([folder / name]), Settings(method="published", refine=False))
    assert paraphylo.summarise(again)["edit_cost"] == 0
    assert paraphylo.species_tree_text(again) == paraphylo.species_tree_text(result)


@pytest.mark.parametrize("name", ["species_tree.nwk", "consensus_tree.nwk"])
def test_dendropy_reads_the_names(written, name):
    result, folder = written
    text = (folder / name).read_text(encoding="utf-8")
    tree = dendropy.Tree.get(data=text, schema="newick", preserve_underscores=True)
    assert sorted(taxon.label for taxon in tree.taxon_namespace) == list(result.genes.species)


def test_names_stay_text_in_the_figure_the_report_and_the_tables(written):
    _, folder = written
    assert set(ODD) <= set(ElementTree.parse(folder / "species_tree.svg").getroot().itertext())

    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            assert tag not in ("i", "script", "link", "img")
            assert all(value.startswith("data:") for name, value in attributes if name.endswith("href"))

        def handle_data(self, data):
            texts.append(data)

    texts = []
    Page().feed((folder / "report.html").read_text(encoding="utf-8"))
    assert set(ODD) <= set(texts)
    for table in folder.glob("*.tsv"):
        assert not any(cell.startswith("=") for row in rows(table) for cell in row.values())


def test_the_command_in_the_report_parses_to_the_same_run(example_result):
    options = ImportOptions(species_map="my map.tsv", rename=(("$(x)", ODD[0]),), exclude=(ODD[1], "-y"))
    result = replace(
        example_result,
        dataset=replace(example_result.dataset, paths=("-odd; name.tsv",), options=options),
        settings=Settings(bootstrap=3, weighted=False, similarity=0.8, threads=5),
    )
    given = vars(build_parser().parse_args(repeat_arguments(result)))
    assert given == {
        "command": "run", "diagnostics": False, "example": False, "output": "repeat", "seed": 0,
        "inputs": ["./-odd; name.tsv"], "bootstrap": 3, "weighted": False, "similarity": 0.8,
        "species_map": "my map.tsv", "rename": [["$(x)", ODD[0]]], "exclude": [ODD[1], "-y"],
    }  # fmt: skip
    if sys.platform == "win32":
        assert '"./-odd; name.tsv"' in repeat_command(result)
    else:
        assert shlex.split(repeat_command(result))[1:] == repeat_arguments(result)


def test_optimal_is_not_said_without_a_proof(example_result):
    status = example_result.families.status.copy()
    status[0] = 2
    result = replace(
        example_result,
        families=replace(example_result.families, status=status),
        fit=replace(example_result.fit, proven=False),
    )
    numbers = dict(key_numbers(result))
    assert "optimal" not in " ".join(numbers.values())
    assert "at least" in numbers["Edit cost"] and "at most" in numbers["Triple weight kept"]
