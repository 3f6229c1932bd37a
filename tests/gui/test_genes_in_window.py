"""From the tree to the genes: orthologs, orthogroups, events on a branch and sequences."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from paraphylo.figures.family.pairs import Family, Stage
from paraphylo.figures.scene.shapes import Grid
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.genes.orthogroups import orthogroups
from paraphylo.genes.orthologs import orthologs_of
from paraphylo.project import Project
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.families.details import RELATIONS, relations_to
from paraphylo_gui.panels.families.events import BranchEvents
from paraphylo_gui.panels.families.scenes import View
from paraphylo_gui.panels.families.sequence_export import offer_supermatrix
from tests.gui.driving import cells, retype, settle
from tests.solver.genes.proteomes import with_proteins
from tests.solver.genes.test_genes import records, rows


@pytest.fixture
def result():
    return with_proteins()


@pytest.fixture
def page(window, result):
    window.documents.show(Project.of(result))
    window.state.show_page(Page.FAMILIES)
    settle()
    return window.pages.current


def entry(page, words):
    page.exports.aboutToShow.emit()
    return next(action for action in page.exports.actions() if words in action.text().replace("&", ""))


def listed(page, kind, clade=None):
    page.list.filter.setCurrentText(kind)
    if clade is not None:
        nodes = [page.list.clade.itemData(at).node for at in range(page.list.clade.count())]
        page.list.clade.setCurrentIndex(nodes.index(clade))
    settle()
    return sorted(page.list.table.table.items.tolist())


def test_a_symbol_finds_the_gene_and_its_orthologs_follow_the_stage(window, page, result, answers, tmp_path):
    gene = next(
        gene
        for gene in range(len(result.genes))
        if orthologs_of(result, gene).keys() != orthologs_of(replace(result, refined=None), gene).keys()
    )
    retype(window.toolbar.finder, f"tag_{gene}")
    QTest.keyClick(window.toolbar.finder, Qt.Key.Key_Return)
    settle()
    for tab, stage in (None, result), (2, replace(result, refined=None)):
        if tab:
            page.stage.setCurrentIndex(tab)
        expected = {result.genes.ids[g]: f"ortholog, {kind}" for g, kind in orthologs_of(stage, gene).items()}
        shown = zip(cells(page.details.genes, 0), cells(page.details.genes, 2), strict=True)
        assert {name: words for name, words in shown if "ortholog" in words} == expected
        assert page.details.remark.text().startswith(f"{len(expected)} ortholog")
    QTest.keyClick(page.details.genes, Qt.Key.Key_Shift)
    answers.append(tmp_path / "genes.tsv")
    window.commands["table"].trigger()
    settle()
    header, first, *others = rows(tmp_path / "genes.tsv")
    assert header[:3] == ["gene", "species", "relation"] and len(others) == len(page.family) - 1
    assert first[:3] == [*result.genes.name(gene)[::-1], "this gene"]
    page.details.to_group.click()
    settle()
    groups = orthogroups(result)
    assert sorted(page.family.members) == groups.members(groups.group_of[gene]).tolist()


def test_orthogroups_are_filtered_by_pattern_at_any_clade(page, result):
    tree, groups = result.fit.tree, orthogroups(result)
    clade, tip = tree.clades()[0], 0
    page.list.kind.setCurrentIndex(1)
    assert listed(page, "Single-copy in all species") == groups.single_copy().tolist() != []
    assert listed(page, "In all species") == groups.in_all_species().tolist()
    assert listed(page, "Only in…", clade) == groups.only_in(tree.leaves(clade)).tolist()
    assert listed(page, "Missing from…", tip) == sorted(groups.missing_from(tree.leaves(tip)))
    assert page.list.caution.isVisible()
    page.list.level.setCurrentIndex(1)
    inner = orthogroups(result, page.list.ancestor)
    assert len(listed(page, "All")) == len(inner)
    page.list.table.selectRow(0)
    settle()
    assert (page.family.name, sorted(page.family.members)) == (inner.name(0), inner.members(0).tolist())


@pytest.mark.parametrize("older", [False, True])
def test_a_branch_lists_its_events_and_a_click_opens_the_reconciliation(window, result, older):
    history, tree = result.history, result.fit.tree
    saved = replace(history, ancestry=None, gains=None, genes=None) if older else history
    window.documents.show(Project.of(replace(result, history=saved)))
    node = int(np.argmax(history.losses * (tree.label >= 0)))
    window.state.select_branch(node)
    settle()
    events = window.findChild(BranchEvents)
    next(bar for bar in window.findChildren(QTabBar) if bar.tabText(1) == "Genes").setCurrentIndex(1)
    events.show_kind("Losses")
    settle()
    assert events.kind.tabText(2) == f"Losses {history.losses[node]}" and events.caution.isVisible()
    header, table = events.table().make()
    assert sum(row[header.index("losses")] for row in table) == history.losses[node] > 0
    name, first = cells(events.list, 0)[0], events.list.visualRect(events.list.model().index(0, 0))
    QTest.mouseClick(events.list.viewport(), Qt.MouseButton.LeftButton, pos=first.center())
    settle()
    page = window.pages.current
    assert (page.family.name, page.trees.view) == (name, View.RECONCILIATION)
    assert node in page.trees.shown.part.reconciliation.losses[:, 1]
    assert ("loss", node) in page.trees.canvas.highlighted
    page.to_branch.click()
    assert (window.state.selection.page, window.state.selection.branch) == (Page.TREE, node)


def test_the_users_own_tree_is_used_and_can_be_undone(window, page, answers, tmp_path):
    (tmp_path / "own.nwk").write_text("((('b c',plain),b_c),'=1+1');")
    page.list.kind.setCurrentIndex(1)
    answers.append(tmp_path / "own.nwk")
    QTest.keyClick(page.list.tree, Qt.Key.Key_End)
    settle()
    assert page.list.tree.currentText() == "Along own.nwk" and len(page.list.groups.species) == 4
    page.list.table.selectRow(0)
    page.trees.choose(View.RECONCILIATION)
    settle()
    assert page.trees.shown.part.reconciliation.place.max() == 6
    window.state.undo()
    settle()
    assert len(page.list.groups.species) == 6


def test_a_family_gives_its_sequences_alignment_tree_and_graph(page, result, qapp, answers, tmp_path):
    family = page.family
    assert page.trees.view is View.GENE_TREE and len(page.trees.canvas.figure.names) == len(family)
    assert page.trees.canvas.zoom_level >= 1.25
    for words, name in (
        ("FASTA of F1…", "a.faa"),
        ("alignment", "b.faa"),
        ("Newick", "t.nwk"),
        ("GraphML", "g.graphml"),
    ):
        answers.append(tmp_path / name)
        entry(page, words).trigger()
        settle()
    plain, aligned = records(tmp_path / "a.faa"), records(tmp_path / "b.faa")
    assert {name: row.replace("-", "") for name, row in aligned.items()} == plain
    tree = parse_newick((tmp_path / "t.nwk").read_text(encoding="utf-8"))
    assert set(tree.names) == set(plain) and np.nansum(tree.tree.length) > 0
    assert len(nx.read_graphml(tmp_path / "g.graphml")) == len(family) == len(plain)
    page.trees.choose(View.ALIGNMENT)
    settle()
    grid = next(batch for batch in page.trees.canvas.figure.batches if isinstance(batch, Grid))
    assert grid.cells.shape == (len(family), len(next(iter(aligned.values()))))
    page.state.select_genes(tuple(family.members[:2].tolist()))
    entry(page, "Copy FASTA of 2 selected").trigger()
    assert qapp.clipboard().text().count("\n>") == 1
    entry(page, "copy numbers").trigger()
    assert page.state.selection.page is Page.TREE


def test_the_supermatrix_is_offered_with_a_share_of_the_species(window, result, answers, tmp_path):
    dialog = offer_supermatrix(window, result)
    settle()
    dialog.share.setValue(50)
    count = len(orthogroups(result).single_copy(0.5))
    assert dialog.count.text().startswith(f"{count} single-copy groups")
    answers.append(tmp_path)
    dialog.start.click()
    settle()
    assert (tmp_path / "partitions.nex").read_text().count("charset") == count
    assert "iqtree" in dialog.outcome.text()


def test_without_sequences_each_place_says_why(analysed):
    page = analysed.pages.current
    page.trees.choose(View.ALIGNMENT)
    dialog, copy = page.export_sequences(), entry(page, "Copy FASTA")
    settle()
    assert not dialog.start.isEnabled() and not copy.isEnabled()
    assert all(
        "no sequences" in text for text in (page.trees.canvas.message, dialog.count.text(), copy.toolTip())
    )


def test_the_list_folds_any_part_takes_the_page_and_the_key_selects_a_species(page, result):
    assert page.list.width() < 0.27 * page.width()
    for part in (page.pairs, page.trees, page.details):
        part.enlarge.click()
        QTest.qWait(1)
        assert part.width() > 0.95 * page.width() and part.height() > 0.75 * page.height()
        part.enlarge.click()
    page.fold.click()
    assert page.list.isHidden() and page.details.isVisible()
    key = page.pairs.key
    assert key.count() == len(set(page.family.species))
    QTest.mouseClick(key.viewport(), Qt.MouseButton.LeftButton, pos=key.visualItemRect(key.item(0)).center())
    assert set(result.genes.species_of[list(page.state.selection.genes)]) == {page.family.species.min()}


@pytest.mark.parametrize("with_tree", [True, False])
def test_every_view_copes_with_a_lone_gene_and_with_a_group_of_several_families(window, result, with_tree):
    if not with_tree:
        result = replace(result, fit=None, branches=None, history=None, refined=None)
    window.documents.show(Project.of(result))
    window.state.select_orthogroup(0)
    settle()
    page, mixed = window.pages.current, np.array([result.families.cotrees[n].leaves()[0] for n in range(3)])
    for members in (mixed[:1], mixed):
        family = Family.of_genes(result, members, "some")
        for view in View:
            pane = page.pairs if view in page.pairs.views else page.trees
            pane.show_family(family, pane.look, view)
            settle()
            assert pane.canvas.figure or (view is View.RECONCILIATION and not with_tree), view
    assert [RELATIONS[at] for at in relations_to(family, 0, Stage.CORRECTED)][1:] == ["distant copy"] * 2


def test_a_subset_from_another_page_narrows_the_list_until_it_is_cleared(page, result):
    page.state.show_families([5, 2], "two of them")
    settle()
    assert cells(page.list.table, 0) == ["F6", "F3"] and page.list.chip.isVisible()
    page.state.show_families((), "")
    settle()
    assert len(cells(page.list.table, 0)) == len(result.families) and not page.list.chip.isVisible()
