from itertools import combinations

import numpy as np
import pytest

from paraphylo.figures.family.gene_tree import gene_tree_scene
from paraphylo.figures.family.reconciliation import reconciliation_scene
from paraphylo.figures.family.tubes import COPY, GENE, LOSS, Tubes, trace_lineages
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.shapes import Markers, Polygons
from paraphylo.figures.svg import to_svg
from paraphylo.history.reconciliation import reconcile
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Tree
from tests.solver.figures.samples import ODD_NAMES, svg_texts, text_places, texts, with_odd_names


@pytest.fixture(scope="module")
def result(example_result):
    return with_odd_names(example_result)


def markers(scene):
    batches = [batch for batch in scene.batches if isinstance(batch, Markers) and batch.keys]
    return [(key, batch.shape) for batch in batches for key in batch.keys]


def test_a_cotree_shows_each_gene_and_event(result):
    tree = result.families.cotrees[0]
    scene = gene_tree_scene(tree, result.genes)
    assert {result.genes.ids[gene] for gene in tree.leaves()} | set(ODD_NAMES) <= set(
        svg_texts(to_svg(scene))
    )
    shapes = dict(markers(scene))
    for node in [*tree.clades(), tree.root]:
        assert shapes["node", node] == ("square" if tree.event[node] == Event.DUPLICATION else "circle")
    gene = int(tree.leaves()[0])
    assert ("gene", gene) in Index(scene).find(result.genes.ids[gene])
    assert result.genes.name(gene)[0] in scene.describe(("gene", gene))


def test_the_band_of_a_witness_holds_just_its_genes(result):
    tree = result.families.cotrees[0]
    witness = tree.clades()[2]
    scene = gene_tree_scene(tree, result.genes, witness=witness)
    band = next(batch for batch in scene.batches if isinstance(batch, Polygons)).points[0, :, 1]
    rows = {gene: text_places(scene)[result.genes.ids[gene]][1] for gene in tree.leaves().tolist()}
    assert [gene for gene, y in rows.items() if band.min() < y < band.max()] == tree.leaves(witness).tolist()


def test_only_the_genes_that_a_witness_compares_get_letters():
    genes = Genes.from_names((species, f"{species}{copy}") for species in "abc" for copy in "12")
    events = [0, 0, Event.DUPLICATION, 0, Event.SPECIATION, 0, Event.DUPLICATION]
    tree = Tree.from_parents([2, 2, 4, 4, 6, 6, -1], [0, 2, -1, 4, -1, 1, -1], events)
    places = text_places(scene := gene_tree_scene(tree, genes, witness=2, groups=[[0], [1], [2]]))
    assert [texts(scene).count(letter) for letter in "ABC"] == [1, 1, 1]
    assert [places[letter][1] for letter in "ABC"] == [places[gene][1] for gene in ("a1", "b1", "c1")]


def test_a_single_gene_can_be_drawn(result):
    tree = Tree.from_parents([-1], [0])
    assert result.genes.ids[0] in texts(gene_tree_scene(tree, result.genes))
    reconciled = reconcile(tree, result.genes, result.fit.tree)
    assert result.genes.ids[0] in texts(reconciliation_scene(reconciled, result.genes, result.fit.tree))


@pytest.mark.parametrize("resolved", [True, False])
def test_every_lineage_runs_inside_its_tubes_and_no_loss_is_missed(result, resolved):
    species = result.fit.tree
    if not resolved:
        species = Tree.from_clusters(species.leaves().tolist(), list(species.clusters())[::2])
    for family in range(0, len(result.families), 4):
        reconciled = reconcile(result.families.cotrees[family], result.genes, species)
        lineages = trace_lineages(reconciled, species)
        tubes = Tubes(lineages, species)
        lost = [place for kind, place in zip(lineages.kind, lineages.place, strict=True) if kind == LOSS]
        assert sorted(lost) == sorted(reconciled.losses[:, 1].tolist())
        assert lineages.kind.count(GENE) == len(reconciled.tree.leaves())
        for copy, (parent, place) in enumerate(zip(lineages.parent, lineages.place, strict=True)):
            x, y = tubes.places[copy]
            assert tubes.start[place] < x <= (tubes.end[place] if species.children[place] else tubes.tips)
            assert abs(y - tubes.middle[place]) < tubes.thickness[place] / 2
            if parent >= 0:
                assert lineages.place[parent] == (
                    place if lineages.kind[parent] == COPY else species.parent[place]
                )
                assert tubes.places[parent, 0] < x
        for a, b in combinations(np.flatnonzero(species.label >= 0).tolist(), 2):
            assert abs(tubes.middle[a] - tubes.middle[b]) > (tubes.thickness[a] + tubes.thickness[b]) / 2


def test_genes_left_out_of_a_reconciliation_are_named(result):
    family = result.history.transfers[0].family
    reconciled = reconcile(result.families.cotrees[family], result.genes, result.fit.tree)
    scene = reconciliation_scene(reconciled, result.genes, result.fit.tree)
    caption = " ".join(svg_texts(to_svg(scene))).partition("Left out")[2]
    assert reconciled.left_out
    assert all(result.genes.ids[gene] in caption for gene in reconciled.left_out)
    assert set(ODD_NAMES) <= set(texts(scene))
    assert sum(key[0] == "loss" for key, _ in markers(scene)) == len(reconciled.losses)


def test_in_a_large_species_tree_a_clade_without_genes_is_one_tip():
    genes = Genes.from_names((f"S{number:02}", f"g{number}") for number in range(40))
    species = Tree.from_clusters(range(40), [range(2), range(2, 40)])
    pair = Tree.from_parents([2, 2, -1], [0, 1, -1], [0, 0, Event.SPECIATION])
    shown = texts(reconciliation_scene(reconcile(pair, genes, species), genes, species))
    assert [text for text in shown if text.startswith("S")] == ["S00", "S01", "S02 and 37 more"]
