import re
from dataclasses import replace

import pytest

import paraphylo
from paraphylo.model.dataset import Genome
from paraphylo.output.methods_text import methods_paragraph, references
from paraphylo.output.report import report_html
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.words import percent


@pytest.fixture(scope="module")
def from_scores():
    dataset = simulate(Scenario(species=6, families=40, scores=True)).dataset
    return paraphylo.analyse(dataset, paraphylo.Settings(method="combined", threads=1, refine=False))


def test_the_branch_table_counts_the_gene_trees_and_the_paralogs_apart(from_scores):
    branches = from_scores.branches
    counts = (
        branches.families_for,
        branches.families_against,
        branches.paralogs_for,
        branches.paralogs_against,
    )
    expected = [tuple(str(count[node]) for count in counts) for node in from_scores.fit.tree.clades()]
    assert any(row[:2] != row[2:] for row in expected)
    cells = r"<td>(\d+)\s:\s(\d+)</td><td>\w+,\s(\d+)\s:\s(\d+)</td>"
    assert re.findall(cells, report_html(from_scores)) == expected


def test_the_methods_say_how_gene_trees_were_built_and_what_the_root_rests_on(from_scores):
    paragraph = methods_paragraph(from_scores)
    assert "neighbour-joining" in paragraph
    assert "root rests on" in paragraph


def test_the_references_are_those_that_the_methods_cite(from_scores, example_result):
    paralogs_only = paraphylo.analyse(example_result.dataset, paraphylo.Settings(method="robust", threads=1))
    for result, authors in (
        (from_scores, ["Emms", "Hellmuth", "Saitou", "Zhang"]),
        (paralogs_only, ["Hellmuth"]),
    ):
        assert [reference.split()[0] for reference in references(result)] == authors
        assert sorted(re.findall(r"(\w+) (?:et al\.|and \w+) \(?\d{4}", methods_paragraph(result))) == authors


def test_the_methods_count_and_credit_predicted_genes(from_scores):
    first, second, *_ = from_scores.genes.species
    genomes = Genome(first, ("ACGT",), 11, genes_called=True), Genome(second, ("ACGT",), 11)
    result = replace(from_scores, dataset=replace(from_scores.dataset, genomes=genomes))
    assert "The genes of 1 species were predicted with Prodigal" in methods_paragraph(result)
    assert [text.split()[0] for text in references(result)] == [
        "Emms",
        "Hellmuth",
        "Hyatt",
        "Larralde",
        "Saitou",
        "Zhang",
    ]


@pytest.mark.parametrize("search_dna", [False, True])
def test_the_methods_tell_of_the_search_in_dna_only_if_it_ran(from_scores, search_dna):
    genomes = (Genome(from_scores.genes.species[0], ("ACGT",), 11),)
    dataset = replace(from_scores.dataset, genomes=genomes, relation=None)
    settings = paraphylo.Settings(search_dna=search_dna)
    result = replace(from_scores, dataset=dataset, settings=settings, similarity=0.9, connectivity=0.1)
    assert ("The DNA of 1 species was searched" in methods_paragraph(result)) == search_dna


def test_the_methods_credit_proteinortho_for_pairs_found_its_way(from_scores):
    dataset = replace(from_scores.dataset, relation=None)
    result = replace(from_scores, dataset=dataset, similarity=0.7, connectivity=0.01)
    assert "Proteinortho (Lechner" in methods_paragraph(result) and "Lechner" in references(result)[2]


def test_the_methods_name_the_heuristic_only_where_it_ran(from_scores):
    large = replace(from_scores.table, genes=from_scores.table.genes + 400)
    assert "heuristic" not in methods_paragraph(from_scores)
    assert "heuristic" in methods_paragraph(replace(from_scores, table=large))


@pytest.mark.parametrize(
    ("method", "by", "unit"),
    [
        ("robust", "component", "components"),
        ("combined", "component", "gene trees"),
        ("robust", "triple", "triples"),
    ],
)
def test_the_methods_say_what_was_resampled(from_scores, method, by, unit):
    settings = paraphylo.Settings(bootstrap=5, bootstrap_by=by)
    result = replace(from_scores, method=method, settings=settings, bootstrap=object())
    assert unit in methods_paragraph(result).partition("5 resamplings of the")[2]


@pytest.mark.parametrize(("gap", "text"), [(0.000036, "0.0036%"), (0.033, "3.3%"), (0.5, "50%"), (0, "0%")])
def test_no_gap_is_rounded_to_none(gap, text):
    assert percent(gap) == text
