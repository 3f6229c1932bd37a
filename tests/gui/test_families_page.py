from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest

from paraphylo.figures.family.pairs import Pair
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.shapes import Lines, Polygons, Texts
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import Status
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress
from paraphylo.project import Project
from paraphylo_gui.model.selection import Page, Witness
from paraphylo_gui.panels.families import panel as families_panel
from paraphylo_gui.panels.families.batch import BatchDialog, export_families
from paraphylo_gui.panels.families.scenes import Look, View
from paraphylo_gui.widgets.tables import Column, ItemTable
from tests.gui.driving import cells, click_key, open_dialog, retype, settle


@pytest.fixture
def page(analysed):
    return analysed.pages.current


def unordered(pairs):
    return set(map(frozenset, pairs.tolist()))


def test_a_table_of_100_000_rows_makes_only_the_cells_in_sight(qtbot):
    made, values = set(), np.arange(100_000) % 977
    table = ItemTable("Many")
    qtbot.addWidget(table)
    table.fill(
        [Column("N", lambda item: made.add(item) or str(values[item]), lambda: values)], np.arange(100_000)
    )
    table.select_items([976])
    table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    table.grab()
    assert table.table.items[:2].tolist() == [976, 976 + 977]
    assert table.selected_items() == [976]
    assert 0 < len(made) < 1500


def test_families_are_sorted_searched_and_filtered(page, example_result):
    table, edits = page.list.table, example_result.table.inserted + example_result.table.deleted
    assert page.family.number == 0
    table.horizontalHeader().setSortIndicator(4, Qt.SortOrder.DescendingOrder)
    assert list(map(int, cells(table, 4))) == sorted(edits, reverse=True)
    page.list.filter.setCurrentText("Edited")
    settle()
    assert len(cells(table, 0)) == np.count_nonzero(edits)
    page.list.filter.setCurrentText("All")
    gene = example_result.families.cotrees[30].leaves()[0]
    for query in (example_result.genes.ids[gene].lower(), "f31"):
        retype(page.list.search, query)
        settle()
        assert cells(table, 0) == ["F31"]
    QTest.keyClick(page.list.search, Qt.Key.Key_Return)
    settle()
    assert page.title.text() == "Family F31"


def test_selection_is_linked_between_graph_tree_and_tables(page):
    page.pairs.choose(View.GRAPH)
    settle()
    family = page.family
    a, b = family.members[[0, -1]].tolist()
    click_key(page.pairs.canvas, ("gene", a))
    assert ("gene", a) in page.trees.canvas.highlighted
    click_key(page.trees.canvas, ("gene", b), Qt.KeyboardModifier.ControlModifier)
    assert page.state.selection.genes == (a, b)
    assert page.details.genes.selected_items() == [0, len(family) - 1]
    page.details.edits.selectRow(0)
    settle()
    assert ("pair", *family.edits[0].tolist()) in page.pairs.canvas.highlighted
    assert page.details.remark.text() == Pair(family.kinds[tuple(family.edits[0])]).meaning


def test_each_stage_draws_its_own_pairs(page):
    page.pairs.choose(View.GRAPH)

    def drawn(tab):
        page.stage.setCurrentIndex(tab)
        settle()
        keys = (key for b in page.pairs.canvas.figure.batches if isinstance(b, Lines) for key in b.keys or ())
        return {frozenset(page.family.genes_of(key)) for key in keys}

    members = set(page.family.members.tolist())
    assert drawn(0) == {pair for pair in unordered(page.state.result.relation.pairs) if pair <= members}
    assert drawn(2) == unordered(page.family.cotree.ortholog_pairs())
    assert drawn(3) == unordered(page.state.result.refined[0].ortholog_pairs())


def test_a_large_family_opens_as_a_matrix(page, monkeypatch):
    monkeypatch.setattr(families_panel, "LARGE_FAMILY", page.state.result.table.genes[100])
    for family, view in ((1, View.MATRIX), (100, View.GRAPH)):
        page.state.select_family(family)
        settle()
        assert page.pairs.view is view


@pytest.mark.parametrize("combined", [False, True])
def test_a_witness_is_shaded_in_its_tree_and_back_returns_to_the_branch(window, example_result, combined):
    window.documents.show(
        Project.of(replace(example_result, method="combined") if combined else example_result)
    )
    evidence, branch = example_result.evidence, example_result.fit.tree.clades()[0]
    tree = evidence.trees[3]
    node = next(node for node in tree.clades() if tree.event[node] == Event.DUPLICATION)
    window.state.select_branch(branch)
    window.state.select_family(int(evidence.family[3]), Witness(3, node))
    settle()
    pane = window.pages.current.trees
    assert pane.view is (View.GENE_TREE if combined else View.COTREE)
    shade = next(batch for batch in pane.canvas.figure.batches if isinstance(batch, Polygons)).points[0, :, 1]
    rows = {
        k: p[1]
        for b in pane.canvas.figure.batches
        if b.keys
        for k, p in zip(b.keys, b.points, strict=True)
        if p.ndim == 1
    }
    shaded = {key[1] for key, y in rows.items() if key and key[0] == "gene" and shade.min() < y < shade.max()}
    assert shaded == set(tree.leaves(node).tolist())
    window.commands["back"].trigger()
    assert window.pages.currentWidget() is window.pages.panel(Page.TREE)
    assert window.state.selection.branch == branch
    window.commands["forward"].trigger()
    settle()
    window.pages.current.to_branch.click()
    assert (window.state.selection.page, window.state.selection.branch) == (Page.TREE, branch)


def test_find_gene_goes_to_its_family_and_lists_orthologs_and_paralogs(analysed, example_result):
    genes, cotree = example_result.genes, example_result.refined[4]
    gene = int(cotree.leaves()[2])
    analysed.state.show_page(Page.DATA)
    retype(analysed.toolbar.finder, genes.ids[gene])
    QTest.keyClick(analysed.toolbar.finder, Qt.Key.Key_Return)
    settle()
    page = analysed.pages.current
    relations = [text.partition(",")[0] for text in cells(page.details.genes, 2)]
    listed = dict(zip(cells(page.details.genes, 0), relations, strict=True))
    pairs = unordered(cotree.ortholog_pairs())
    expected = {
        genes.ids[g]: "ortholog" if frozenset((g, gene)) in pairs else "paralog"
        for g in cotree.leaves().tolist()
    }
    assert listed == expected | {genes.ids[gene]: "this gene"}
    assert next(iter(listed)) == genes.ids[gene]


def test_the_listed_families_are_exported_in_batch(analysed, page, answers, tmp_path):
    page.list.table.horizontalHeader().setSortIndicator(0, Qt.SortOrder.DescendingOrder)
    analysed.commands["batch"].trigger()
    dialog = open_dialog(analysed, BatchDialog)
    dialog.first.setValue(2)
    answers.append(tmp_path)
    dialog.start.click()
    settle()
    last = len(analysed.state.result.families)
    assert {path.name for path in tmp_path.iterdir()} == {
        f"F{n}_{v}.svg" for n in (last, last - 1) for v in ("graph", "cotree")
    }
    assert dialog.outcome.text().startswith("Wrote 4 files")


def with_descriptions(result, describe):
    genes = replace(result.genes, descriptions=tuple(map(describe, range(len(result.genes)))))
    return replace(result, dataset=replace(result.dataset, genes=genes))


def test_descriptions_are_shown_and_searched(window, example_result):
    members = example_result.families.cotrees[7].leaves().tolist()
    result = with_descriptions(example_result, lambda g: "DNA gyrase <b>A</b>" if g in members else "other")
    window.documents.show(Project.of(result))
    retype(window.toolbar.finder, "GYRASE dna")
    settle()
    assert window.toolbar.finder.matches.rowCount() == len(members)
    QTest.keyClick(window.toolbar.finder, Qt.Key.Key_Return)
    settle()
    page = window.pages.current
    assert page.title.text() == "F8: DNA gyrase <b>A</b>"
    assert set(cells(page.details.genes, 4)) == {page.list.table.caption(7)} == {"DNA gyrase <b>A</b>"}
    retype(page.list.search, "gyrase")
    settle()
    assert cells(page.list.table, 0) == ["F8"]


@pytest.mark.parametrize("view", sorted(set(View) - {View.GENE_TREE, View.ALIGNMENT}))
def test_a_selected_gene_can_be_seen_in_every_view(page, view):
    pane = page.pairs if view in page.pairs.views else page.trees
    page.state.select_family(40)
    settle()
    pane.choose(view)
    settle()
    gene = next(
        key[1] for batch in pane.canvas.figure.batches for key in batch.keys or () if key and key[0] == "gene"
    )
    area = QRect(pane.canvas.mapTo(page, QPoint()), pane.canvas.size())
    before = page.grab().copy(area).toImage()
    page.state.select_genes((gene,))
    assert page.grab().copy(area).toImage() != before


def test_the_reconciliation_has_every_species_and_can_fill_the_page(page):
    page.trees.choose(View.RECONCILIATION)
    settle()
    shown = {text for b in page.trees.canvas.figure.batches if isinstance(b, Texts) for text in b.texts}
    assert shown >= set(abbreviated(page.state.result.genes.species))
    width = page.trees.width()
    page.trees.enlarge.click()
    settle()
    assert page.trees.width() > 1.5 * width
    assert page.figure().name == "F1_reconciliation"
    page.trees.enlarge.click()
    assert page.pairs.isVisible() and page.details.isVisible()


def test_each_gene_tree_of_a_family_can_be_chosen_found_and_exported(window, example_result, tmp_path):
    cotree = example_result.families.cotrees[0]
    members = cotree.leaves().tolist()
    parts = members[4:], members[:4]
    forest = Forest.from_trees(cotree.restricted(part) for part in parts)
    evidence = Evidence(forest, np.zeros(2, int), np.ones(len(forest.parent)), gene_trees=forest)
    window.documents.show(Project(example_result.dataset))
    window.state.set_result(replace(example_result, method="combined", evidence=evidence))
    window.state.select_family(0)
    settle()
    pane = window.pages.current.trees

    def drawn():
        settle()
        return {key[1] for key in pane.canvas.figure.names}

    pane.choose(View.GENE_TREE)
    assert drawn() == set(parts[0])
    QTest.keyClick(pane.which, Qt.Key.Key_Down)
    assert drawn() == set(parts[1])
    window.state.select_genes((parts[0][0],))
    assert drawn() == set(parts[0])
    paths = {0: {View.GENE_TREE: tmp_path / "F1.svg"}, 1: {View.GENE_TREE: tmp_path / "F2.svg"}}
    written, skipped = export_families(window.state.result, paths, Look(), Progress())
    assert (written, len(skipped)) == (2, 1)
    assert {path.name for path in tmp_path.iterdir()} == {"F1.svg", "F1_2.svg"}


def test_a_transfer_candidate_opens_with_its_suspect_genes_selected(page, example_result):
    first = example_result.history.transfers[0]
    page.list.filter.setCurrentText("Transfer candidates")
    settle()
    page.list.table.clearSelection()
    page.list.table.selectRow(0)
    settle()
    assert (page.family.number, page.state.selection.genes) == (first.family, first.genes)


def test_an_unproven_family_gives_its_bound(window, example_result):
    families = example_result.families
    unproven = replace(
        families,
        status=np.full_like(families.status, Status.BEST_FOUND),
        cost=np.full(len(families), 9.0),
        lower_bound=np.full(len(families), 7.0),
    )
    window.documents.show(Project.of(replace(example_result, families=unproven)))
    window.state.select_family(0)
    settle()
    assert "the best found (cost 9; at least 7 is needed)" in window.pages.current.summary.text()
    assert "optimal" not in window.pages.current.summary.text()


def test_the_figure_clicked_last_is_copied(analysed, page, qapp):
    click_key(page.trees.canvas, ("gene", int(page.family.members[0])))
    analysed.commands["copy figure"].trigger()
    settle()
    assert b"Cotree of F1" in qapp.clipboard().mimeData().data("image/svg+xml").data()
    assert analysed.status.news.text() == "The figure is on the clipboard."
