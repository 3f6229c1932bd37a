from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from paraphylo.branches.votes import Resolution
from paraphylo.figures.plots.axes import round_step
from paraphylo.figures.plots.heat_map import shared_orthologs, shared_table
from paraphylo.figures.plots.overview import PLOTS, branch_support, doubling_bins, overview_scenes
from paraphylo.figures.plots.resolutions import WIDTH, lettered_groups, resolutions_scene
from paraphylo.figures.scene.shapes import Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.svg import to_svg
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.relation import Genes, Relation
from tests.solver.figures.samples import ODD_NAMES, svg_texts, texts, with_odd_names, without_tree


@given(st.lists(st.tuples(st.integers(0, 11), st.integers(0, 11)), min_size=1, max_size=40))
def test_shared_orthologs_match_a_naive_count(pairs):
    genes = Genes.from_names((f"S{number % 4}", f"g{number}") for number in range(12))
    relation, species = Relation.from_pairs(genes, [(0, 11), *pairs]), genes.species_of
    expected = np.zeros((4, 4), int)
    for gene, other in {(a, species[b]) for pair in relation.pairs.tolist() for a, b in (pair, pair[::-1])}:
        expected[species[gene], other] += 1
    assert (shared_orthologs(relation) == expected).all()


def test_bins_double():
    assert doubling_bins(np.array([1, 2, 3, 4, 5, 8, 9, 1024, 1025])).tolist() == [
        0,
        1,
        2,
        2,
        3,
        3,
        4,
        10,
        11,
    ]


def test_steps_are_round():
    assert [round_step(x) for x in (0.011, 0.2, 3, 51)] == pytest.approx([0.02, 0.2, 5, 100])


def bar_totals(scene):
    batches = [batch for batch in scene.batches if isinstance(batch, Texts)]
    return [
        int(t.replace(",", "")) for b in batches for t, key in zip(b.texts, b.keys or (), strict=False) if key
    ]


def test_the_plots_count_every_family_and_branch(example_result):
    result = with_odd_names(example_result)
    sizes, edits, support, shared = overview_scenes(result).values()
    assert sum(bar_totals(sizes)) == len(result.families)
    assert sum(bar_totals(edits)) == np.count_nonzero(result.table.inserted + result.table.deleted)
    bars = branch_support(result, TreeStyle())
    nodes = [node for (node,) in bars.members]
    assert sorted(nodes) == result.fit.tree.clades() and "Confidence" in texts(support)
    assert bars.heights == pytest.approx(result.branches.confidence[nodes], abs=0.013)
    assert all(svg_texts(to_svg(shared)).count(name) == 2 for name in ODD_NAMES)
    header, rows = shared_table(result)
    row, column = (header.index(name) for name in texts(shared)[:2])
    assert shared.describe(("species", 0, 1)).startswith(f"{rows[row - 1][column]} of the")


def test_a_plot_without_data_says_why(example_result):
    none = np.zeros_like(example_result.table.inserted)
    result = without_tree(
        replace(example_result, table=replace(example_result.table, inserted=none, deleted=none))
    )
    scenes = overview_scenes(result)
    assert tuple(scenes) == PLOTS
    assert [bool(scene.message) for scene in scenes.values()] == [False, True, True, False]


def test_the_chart_of_resolutions_names_its_groups_within_its_width():
    names = [*ODD_NAMES, "W" * 200]
    resolutions = [
        Resolution((0,), (1, 2), (3,), 6),
        Resolution((0,), (3,), (1, 2), 1),
        Resolution((1, 2), (3,), (0,), 1),
    ]
    scene = resolutions_scene({"Paralogs": resolutions}, names, Typeface())
    assert {"75%", "12%", ODD_NAMES[0], "=1+1 and Müller–株"} <= set(texts(scene))
    assert scene.describe(("resolution", 1, "Paralogs")).startswith("A is closer to C than to B")
    assert scene.bounds().width < 1.25 * WIDTH
    silent = [replace(r, weight=0) for r in resolutions]
    assert resolutions_scene({"Paralogs": silent}, names, Typeface()).message


def test_at_an_unresolved_node_the_chart_keeps_to_two_rivals_and_sums_the_rest():
    clade, outside = set(range(6)), (6,)
    rivals = [Resolution((s,), outside, tuple(clade - {s}), s) for s in range(5, 0, -1)]
    own = Resolution((0,), tuple(clade - {0}), outside, 15)
    scene = resolutions_scene({"Paralogs": [own, *rivals]}, list("uvwxyz?"), Typeface())
    assert any(text.endswith("Weaker rivals: 20%") for text in texts(scene))
    assert lettered_groups([own, *rivals]) == [(0,), (1, 2, 3), (4,), (5,), outside]
    assert scene.bounds().width < 1.05 * WIDTH
