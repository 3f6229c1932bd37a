from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy import judged
from paraphylo import forests, limits
from paraphylo.errors import InputError, LimitError
from paraphylo.formats.load import load
from paraphylo.jobs.workers import Workers
from paraphylo.methods.orthologs import tree_relation
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.model.tree import Forest, NamedTree, Tree
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.triples.table import weight
from tests.solver.methods.samples import from_pairs, from_trees, renamed, run, species_tree, text


@pytest.fixture(scope="module")
def simulation():
    return simulate(Scenario(species=7, families=250, duplication=0.5, scores=True, noise=0.05, seed=1))


@pytest.fixture(scope="module")
def inputs(simulation):
    dataset, trees, rng = simulation.dataset, simulation.gene_trees, np.random.default_rng(0)
    length = (trees.length * rng.lognormal(0, 0.3, len(trees.length))).astype(np.float32)
    bare = replace(trees, event=np.zeros_like(trees.event), length=length)
    return {
        "pairs": replace(dataset, hits=None),
        "hits": replace(dataset, relation=None),
        "trees": Dataset(dataset.genes, gene_trees=bare),
    }


@pytest.mark.parametrize(
    ("kind", "method"), [("pairs", "robust"), ("hits", "combined"), ("trees", "combined")]
)
def test_auto_takes_the_best_method_and_finds_the_tree(simulation, inputs, kind, method):
    result = run(inputs[kind])
    assert result.method == method and result.method_reason.startswith("Chosen automatically")
    assert species_tree(result) == text(simulation.species_tree.tree, simulation.species_tree.names)
    assert (result.paralogs is result.evidence) == (method == "robust")
    assert result.similarity == (0.7 if kind == "hits" else None)


@pytest.mark.parametrize("kind", ["pairs", "hits", "trees"])
def test_gene_names_and_order_change_nothing(inputs, kind):
    one, other = run(inputs[kind]), run(renamed(inputs[kind], np.random.default_rng(0)))
    assert np.array_equal(one.triples.table, other.triples.table)
    assert np.array_equal(one.branches.confidence, other.branches.confidence, equal_nan=True)
    assert one.warnings == other.warnings


def test_workers_change_nothing(inputs):
    one, other = run(inputs["hits"]), run(inputs["hits"], threads=2)
    assert np.array_equal(one.triples.table, other.triples.table)
    assert one.branches.roots == other.branches.roots


def test_published_uses_the_papers_thresholds_and_weights(inputs):
    result = run(inputs["hits"], method="published")
    assert (result.similarity, result.connectivity, len(result.filled), result.triples.unit) == (
        0.9,
        0.1,
        0,
        1,
    )
    assert run(inputs["hits"], similarity=0.8).similarity == 0.8


def test_combined_is_refused_for_pairs(inputs):
    with pytest.raises(InputError, match="needs sequences, search hits or gene trees"):
        run(inputs["pairs"], method="combined")


def test_auto_falls_back_on_the_paper_when_nothing_else_gives_a_tree():
    result = run(from_pairs("a-c b-c"))
    assert (result.method, species_tree(result)) == ("published", "((A,B),C)")
    assert "no evidence" in result.method_reason


def test_auto_resolves_what_the_paper_resolves_when_copies_were_lost():
    lost = "a-c b-c a-d b-d c-d"
    kept = "a1-b1 a1-c1 b1-c1 a2-b2 a2-c2 b2-c2 " + " ".join(f"{s}{i}-d" for s in "abc" for i in "12")
    dataset = from_pairs(*[lost, kept] * 5)
    assert species_tree(run(dataset)) == species_tree(run(dataset, method="published")) == "(((A,B),C),D)"


def test_what_is_left_out_gives_no_evidence():
    dataset = from_trees("(((a,b),c),d)", "(((a,b),c),d)")
    result = run(dataset, Curation(dropped_genes=frozenset({("A", "a.0")}), dropped_species=frozenset("D")))
    assert species_tree(result) == "((A,B),C)"
    assert weight(result.triples, 0, 1, 2) == result.triples.tree_weight.sum() == 1


def test_a_correction_changes_one_family(inputs):
    before = run(inputs["pairs"])
    a, b = before.relation.pairs[before.family_of[before.relation.pairs[:, 0]] == 0][0]
    curation = Curation().with_pair(before.genes.name(a), before.genes.name(b), False)
    after = run(inputs["pairs"], curation, before)
    assert len(set(after.families.keys.tolist()) - set(before.families.keys.tolist())) == 1


def test_the_pairs_of_gene_trees_are_those_parted_by_speciations(simulation, monkeypatch):
    monkeypatch.setattr(forests, "_BATCH_CELLS", 5_000)
    relation = tree_relation(simulation.gene_trees, simulation.dataset.genes, Workers(), Progress())
    assert np.array_equal(relation.pairs, simulation.true_relation.pairs)


@pytest.mark.parametrize(("limit", "cause"), [("MAX_PAIRS", "pairs"), ("MAX_FAMILY_GENES", "has 4 genes")])
def test_oversized_gene_trees_are_refused_before_their_pairs_are_listed(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 3)
    monkeypatch.delattr(Tree, "ortholog_pairs")
    with pytest.raises(LimitError, match=cause):
        run(from_trees("((a1,a2),(b1,b2))"))


def test_a_gene_tree_of_ten_thousand_levels():
    small = from_trees("(" + ",".join(f"((a{i},b{i}),c{i})" for i in range(10_000)) + ")")
    flat, size = small.gene_trees[0], 50_000
    parent = np.concatenate([flat.parent[:-1], np.arange(size + 1, size + 9_999), [-1]])
    parent[4:size:5] = size + np.maximum(np.arange(10_000) - 1, 0)
    deep = Tree.from_parents(parent, np.pad(flat.label, (0, 9_998), constant_values=-1))
    result = run(replace(small, gene_trees=Forest.from_trees([deep])))
    assert species_tree(result) == "((A,B),C)" and len(result.families) == 10_000


@pytest.mark.parametrize(
    ("file", "method", "least"),
    [
        ("fungi16/pairs.tsv.gz", "auto", 12),
        ("fungi16/gene_trees.nwk.gz", "auto", 13),
        ("mycoplasma20/mycoplasma20.proteinortho-graph.gz", "auto", 14),
    ],
)
def test_real_data(real_data, file, method, least):
    species_map = str(real_data / "fungi16" / "species_map.tsv") if "nwk" in file else None
    result = run(load([real_data / file], ImportOptions(species_map=species_map)), method=method)
    tree = NamedTree(result.fit.tree, result.genes.species)
    assert judged(file.split("/")[0], tree, result.branches)["clades"] >= least
