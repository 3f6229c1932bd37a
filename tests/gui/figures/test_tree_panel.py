import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog

from paraphylo.branches.explain import explain_branch
from paraphylo.branches.votes import branch_votes
from paraphylo.figures.scene.shapes import Markers
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.project import Project
from paraphylo.words import probability
from paraphylo_gui.model.selection import Page, Witness
from paraphylo_gui.panels.tree.panel import TreePanel
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.saving import save_table
from tests.gui.figures.acting import cells, click, click_row
from tests.solver.figures.samples import ODD_NAMES, text_places, texts, without_tree


@pytest.fixture
def panel(show):
    return show(TreePanel)


@pytest.fixture
def tree(odd_result):
    return odd_result.fit.tree


def test_a_branch_leads_to_its_families_and_their_witnesses_and_back(panel, state, tree, settle):
    result, node = state.result, tree.clades()[1]
    click(panel.view, ("branch", node))
    settle()
    votes, evidence = branch_votes(result.evidence, result.genes, tree, node), panel.evidence
    assert state.selection.branch == node
    assert explain_branch(result, node) in evidence.sentence.text()
    assert probability(result.branches.confidence[node]) in evidence.verdict.text()
    assert "This tree" in texts(evidence.votes.chart.figure)
    assert len(cells(evidence.votes.families)) == len(votes.supporting) > 1
    lettered = {letter: key[1] for key, letter in panel.view.letters.items()}
    assert [tree.parent[lettered[letter]] for letter in "ABC"] == [node, node, tree.parent[node]]
    click_row(evidence.votes.families, 1)
    vote = votes.supporting[1]
    assert (state.selection.page, state.selection.family) == (Page.FAMILIES, vote.family)
    own = votes.resolutions[0]
    assert state.selection.witness == Witness(
        vote.tree, vote.witness, False, (own.left, own.right, own.outside)
    )
    state.back()
    assert panel.view.current == ("branch", node)
    evidence.votes.side.setCurrentIndex(1)
    assert len(cells(evidence.votes.families)) == len(votes.opposing)
    state.back()
    assert (panel.view.current, panel.view.letters) == (None, {})
    assert len(cells(evidence.branches)) == len(tree.clades())


def test_in_the_window_three_clicks_reach_the_duplication_and_back_and_forward_retrace_them(
    window, odd_result, tree, settle
):
    window.documents.show(Project.of(odd_result))
    settle()
    panel, node = window.pages.current, tree.clades()[1]
    click(panel.view, ("branch", node))
    settle()
    click_row(panel.evidence.votes.families, 0)

    def shows_the_duplication():
        settle()
        views = [
            view for view in window.pages.current.findChildren(SceneView) if view.isVisible() and view.figure
        ]
        figure = next((view.figure for view in views if "gives the evidence" in texts(view.figure)), None)
        if figure is None:
            return False
        marks = [batch for batch in figure.batches if isinstance(batch, Markers)]
        halo = next(batch.points[0] for batch in marks if batch.fill == "highlight")
        squares = next(batch.points for batch in marks if batch.shape == "square")
        return halo.tolist() in squares.tolist() and {"A", "B", "C"} <= set(texts(figure))

    assert shows_the_duplication()
    window.state.back()
    assert not shows_the_duplication()
    assert (window.pages.current, panel.view.current) == (panel, ("branch", node))
    window.state.forward()
    assert shows_the_duplication()


def test_the_evidence_is_reached_by_keyboard_alone(qtbot, panel, state, tree, settle):
    qtbot.keyClick(panel.view, Qt.Key.Key_Down)
    assert state.selection.branch == tree.root
    while tree.label[state.selection.branch] >= 0 or state.selection.branch == tree.root:
        qtbot.keyClick(panel.view, Qt.Key.Key_Down)
    settle()
    qtbot.keyClick(panel.evidence.votes.families, Qt.Key.Key_Down)
    assert state.selection.page == Page.TREE
    qtbot.keyClick(panel.evidence.votes.families, Qt.Key.Key_Return)
    assert state.selection.page == Page.FAMILIES


def test_with_gene_trees_the_paralogs_can_be_asked_alone(panel, state, tree, settle):
    assert panel.evidence.votes.paralogs_only.isHidden()
    state.set_result(replace(state.result, method="combined"))
    state.select_branch(tree.clades()[0])
    panel.evidence.votes.paralogs_only.setChecked(True)
    settle()
    click_row(panel.evidence.votes.families, 0)
    assert state.selection.witness.paralogs


def test_the_root_lists_its_positions_and_points_at_them(panel, state, tree):
    click(panel.view, ("branch", tree.root))
    panel.evidence.root_tabs.setCurrentIndex(1)
    roots = state.result.branches.roots
    assert len(cells(panel.evidence.roots)) == len(roots)
    click_row(panel.evidence.roots, 1)
    ((_, node),) = panel.view.highlighted
    below = set(tree.leaves(node).tolist())
    assert set(roots[1].side) in (below, set(tree.leaves().tolist()) - below)


def test_clades_are_rotated_collapsed_coloured_and_named(qtbot, panel, state, tree, settle, monkeypatch):
    pair, node = min(tree.clusters().items(), key=lambda item: len(item[0]))
    a, b = (state.result.genes.species[s] for s in sorted(pair)[:2])

    def a_is_above_b():
        settle()
        return text_places(panel.view.figure)[a][1] < text_places(panel.view.figure)[b][1]

    click(panel.view, ("branch", node))
    panel.view.setFocus()
    qtbot.waitUntil(panel.view.hasFocus)
    before = a_is_above_b()
    qtbot.keyClick(panel.view, Qt.Key.Key_R)
    assert a_is_above_b() != before
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, **__: ("<b>Pair", True))
    panel.clades.rename.trigger()
    panel.clades.colours.actions()[0].trigger()
    qtbot.keyClick(panel.view, Qt.Key.Key_H)
    qtbot.keyClick(panel.view, Qt.Key.Key_C)
    settle()
    assert f"<b>Pair ({len(pair)})" in texts(panel.view.figure)
    assert a not in texts(panel.view.figure)
    (saved,) = TreeStyle.from_json(state.styles["tree"]).clades
    assert saved.rotated and saved.collapsed and saved.shaded and saved.colour
    assert state.unsaved


def test_the_form_sets_the_style_and_follows_it(panel, state, settle):
    form = panel.style_form
    assert state.styles == {}
    form.controls["layout"].setCurrentText("Circular")
    form.controls["lengths"].setChecked(True)
    form.labels["bootstrap"].setChecked(False)
    form.labels["duplications"].setChecked(True)
    settle()
    assert TreeStyle.from_json(state.styles["tree"]) == TreeStyle(
        "circular", lengths=True, labels=("confidence", "duplications")
    )
    assert any(text.endswith("changes per site") for text in texts(panel.figure().scene))
    state.set_style("tree", TreeStyle(font="Elsewhere Sans", font_size=12).to_json())
    assert (form.controls["font"].currentText(), form.controls["font_size"].value()) == ("Elsewhere Sans", 12)
    state.set_result(replace(state.result, bootstrap=None))
    assert not form.controls["consensus"].isEnabled()


def test_a_clade_of_the_consensus_alone_can_be_styled_but_has_no_evidence(panel, state, tree, settle):
    state.select_branch(tree.root)
    panel.style_form.controls["consensus"].setChecked(True)
    settle()
    key = next(key for key in panel.view.figure.stops if key[0] == "consensus")
    click(panel.view, key)
    assert (panel.view.current, state.selection.branch) == (key, None)
    panel.clades.collapse.trigger()
    assert len(state.styles["tree"]["clades"][0]["species"]) == 2


def test_display_names_come_from_a_table_and_are_searched(qtbot, panel, state, tmp_path, settle):
    (tmp_path / "names.tsv").write_text("Müller–株\tMus musculus\nnobody\tNemo\n", encoding="utf-8")
    panel.style_form.load_names(tmp_path / "names.tsv")
    settle()
    assert "Mus musculus" in texts(panel.view.figure)
    assert "nobody" in panel.style_form.names_note.text()
    assert panel.focus_search()
    qtbot.keyClicks(panel.search.field, "musc")
    qtbot.keyClick(panel.search.field, Qt.Key.Key_Return)
    assert state.result.fit.tree.label[state.selection.branch] == 2


@pytest.mark.parametrize("name", ["tree.nwk", "tree.nex"])
def test_odd_names_survive_the_tree_export(panel, save_as, settle, name):
    path = save_as(name)
    panel.export_tree()
    settle()
    assert set(ODD_NAMES) <= set(read_species_tree(path).names)


def test_the_table_on_show_is_exported_safely(panel, state, tree, save_as, settle):
    for node, column in ((None, "clade"), (tree.root, "side"), (tree.clades()[0], "description")):
        state.select_branch(node)
        settle()
        if node == tree.root:
            panel.evidence.root_tabs.setCurrentIndex(1)
        path = save_as(f"{column}.csv")
        save_table(panel, panel.table())
        settle()
        values = [row[column] for row in csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())]
        assert values
        assert not any(value.startswith("=") for value in values)


def test_without_a_tree_the_page_says_why(panel, state):
    state.set_result(without_tree(state.result))
    assert panel.placeholder.isVisible()
    assert panel.placeholder.text.text() == "No family has a duplication."
    assert panel.figure() is None and panel.table() is None
    state.open(None)
    assert panel.placeholder.title.text() == "No tree yet"
