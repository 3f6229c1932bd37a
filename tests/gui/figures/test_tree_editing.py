"""Rooting, hiding and traits on the tree page, and their steps of Undo."""

import random
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox

from paraphylo.figures.scene.shapes import Texts
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.project import open_project, save_project
from paraphylo_gui.dialogs.error import ErrorDialog
from paraphylo_gui.panels.tree.panel import TreePanel
from paraphylo_gui.panels.tree.styling import tree_style
from paraphylo_gui.panels.tree.traits import show_copy_numbers
from paraphylo_gui.views.export_dialog import open_export_dialog
from tests.gui.figures.acting import click
from tests.solver.figures.samples import svg_texts, texts


@pytest.fixture
def panel(show):
    return show(TreePanel)


@pytest.fixture
def table(tmp_path, odd_result):
    rows = [f"{name};<i>kind {at % 2};{at},5" for at, name in enumerate(odd_result.genes.species[3:])]
    (tmp_path / "traits.csv").write_text("\r\n".join(["Species;Host;Size", *rows, "Nemo;x;1"]), "utf-8-sig")
    return tmp_path / "traits.csv"


def test_any_branch_can_be_made_the_root_and_the_inferred_one_comes_back(panel, state):
    tree, species = state.result.fit.tree, state.result.genes.species
    assert not panel.root_here.isEnabled() and not panel.given_root.isVisible()
    for node in range(len(tree)):
        click(panel.view, ("branch", node))
        assert state.selection.branch == node
        panel.root_here.click()
        below = {species[s] for s in tree.leaves(tree.children[node][0] if node == tree.root else node)}
        assert set(state.settings.outgroup) in (below, set(species) - below)
        assert panel.given_root.isVisible() and "given, not inferred" in panel.given_root.text.text()
        panel.infer_root.click()
        assert state.settings.outgroup == () and not panel.given_root.isVisible()
    state.undo()
    assert panel.given_root.isVisible()


def test_the_genes_tab_follows_any_branch_and_exports_its_own_table(panel, state, settle):
    evidence = panel.table().name
    panel.tabs.setCurrentIndex(1)
    leaf = int(np.argmax(state.result.history.losses * (state.result.fit.tree.label >= 0)))
    click(panel.view, ("branch", leaf))
    panel.events.show_kind("Losses")
    settle()
    header, rows = panel.table().make()
    assert panel.table().name != evidence
    assert sum(row[list(header).index("losses")] for row in rows) == state.result.history.losses[leaf] > 0


def test_a_species_is_hidden_without_a_run_and_shown_again(qtbot, panel, state, settle):
    tree = state.result.fit.tree
    name = state.result.genes.species[tree.label[0]]
    click(panel.view, ("branch", 0))
    panel.view.setFocus()
    qtbot.waitUntil(panel.view.hasFocus)
    qtbot.keyClick(panel.view, Qt.Key.Key_Delete)
    settle()
    assert name not in texts(panel.view.figure) and name in panel.hidden.text.text()
    assert state.result.curation == state.curation
    click(panel.view, ("branch", tree.root))
    panel.clades.hide_species.trigger()
    assert tree_style(state).hidden == (name,)
    panel.show_hidden.click()
    settle()
    assert name in texts(panel.view.figure) and not panel.hidden.isVisible()


def test_traits_are_read_restyled_and_saved_with_the_project(panel, state, table, tmp_path, settle):
    panel.open_traits(table)
    settle()
    assert {"Host", "Size", "<i>kind 1", "0.5"} <= set(texts(panel.view.figure))
    assert panel.traits.isVisible() and "Nemo" in panel.traits.remark.text()
    box = panel.traits.forms[0]
    box.setCurrentText("Coloured names")
    box.activated.emit(box.currentIndex())
    show_copy_numbers(state, "F3", range(len(state.result.genes.species)))
    save_project(tmp_path / "p.paraphylo", state.project())
    saved = TreeStyle.from_json(open_project(tmp_path / "p.paraphylo").styles["tree"]).traits
    assert [(t.title, t.form) for t in saved] == [("Host", "labels"), ("Size", "heat"), ("F3", "heat")]
    panel.traits.remove_all.click()
    state.undo()
    settle()
    assert "Gene copies" in texts(panel.view.figure) and len(panel.traits.forms) == 3


def test_a_table_of_other_species_changes_nothing(panel, state, tmp_path, settle):
    (tmp_path / "other.csv").write_text("species,host\nNemo,anemone\n")
    panel.open_traits(tmp_path / "other.csv")
    settle()
    dialog = panel.findChild(ErrorDialog)
    assert "No row has a species" in str(dialog.error) and state.styles == {}
    dialog.close()


def test_random_edits_of_the_figure_are_named_steps_that_undo_one_by_one(panel, state, table, settle):
    rng, form, menu = random.Random(3), panel.style_form, panel.clades
    panel.open_traits(table)
    settle()
    # Drawing each state would take long, and is not what is tested.
    panel.worker.start = lambda *_, **__: None
    controls = [*form.controls.values(), *form.labels.values()]
    actions = [
        menu.rotate,
        menu.collapse,
        menu.shade,
        menu.hide_species,
        menu.reset,
        *menu.colours.actions()[:2],
    ]
    seen = [state.styles]
    for _ in range(80):
        panel.view.select(("branch", rng.randrange(len(state.result.fit.tree))))
        control = rng.choice(controls + actions * 3 + [form.reset] * 2)
        if isinstance(control, QComboBox):
            control.setCurrentIndex(rng.randrange(control.count()))
        elif isinstance(control, QCheckBox) or control is form.reset:
            control.click()
        elif control in actions:
            control.trigger()
        else:
            control.stepBy(2)
            menu.change("name", name=f"Group {len(seen)}")
            state.undo()
        if state.styles != seen[-1]:
            seen.append(state.styles)
            assert state.history.current.action != "change the style"
    assert len(seen) > 40
    undone = [state.styles]
    while state.styles != seen[0]:
        state.undo()
        undone.append(state.styles)
    # Steps of one spin box in a row are merged.
    remaining = iter(seen[::-1])
    assert all(styles in remaining for styles in undone) and len(undone) > len(seen) - 4
    assert form.controls["layout"].currentText() == "Rectangular"


def test_resetting_the_style_keeps_clades_and_traits(panel, state, table, settle):
    panel.open_traits(table)
    settle()
    panel.view.select(("branch", state.result.fit.tree.clades()[0]))
    panel.clades.colours.actions()[0].trigger()
    before = tree_style(state)
    panel.style_form.controls["caption"].click()
    assert tree_style(state) == replace(before, caption=False)
    panel.style_form.reset.click()
    assert tree_style(state) == before


def test_the_dialog_lays_the_tree_out_again_for_one_column(qtbot, panel, save_as, settle):
    panel.style_form.controls["width"].setValue(4)
    settle()
    dialog = open_export_dialog(None, panel.view.figure, "tree")
    dialog.kind.setCurrentIndex(dialog.kind.findData("svg"))
    dialog.preset.setCurrentText("One column (85 mm)")
    settle()
    shown, path = dialog.preview.figure, save_as("tree.svg")
    smallest = min(batch.size for batch in shown.batches if isinstance(batch, Texts))
    assert smallest >= 5.5 and f"Smallest text: {smallest:.1f} pt" in dialog.summary.text()
    with qtbot.waitSignal(dialog.exported, timeout=60_000):
        dialog.save.click()
    svg = path.read_text(encoding="utf-8")
    assert 'width="85mm"' in svg and svg_texts(svg) == texts(shown)
