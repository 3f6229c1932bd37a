import csv
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QTabBar,
    QWidget,
)

from paraphylo.figures.plots.overview import PLOTS
from paraphylo_gui.model.selection import Page
from paraphylo_gui.panels.compare.panel import ComparePanel
from paraphylo_gui.panels.overview.panel import OverviewPanel
from paraphylo_gui.panels.overview.plots import Plot
from paraphylo_gui.panels.tree.panel import TreePanel
from paraphylo_gui.views.canvas import SceneView
from tests.gui.figures.acting import cells, click_row
from tests.solver.figures.samples import ODD_NAMES, texts, without_tree


@pytest.fixture
def panel(show):
    return show(OverviewPanel)


def test_a_transfer_candidate_leads_to_its_family_and_genes(panel, state):
    candidates = state.result.history.transfers
    assert len(cells(panel.transfers.table)) == len(candidates)
    click_row(panel.transfers.table, 0)
    selection = state.selection
    assert (selection.page, selection.family, selection.genes) == (
        Page.FAMILIES,
        candidates[0].family,
        candidates[0].genes,
    )


def pixel(plot, x, y):
    return plot.mapFromScene(plot.box.mapViewToScene(QPointF(x, y)))


def move(plot, kind, at, buttons=Qt.MouseButton.NoButton):
    button = Qt.MouseButton.NoButton if kind == QEvent.Type.MouseMove else Qt.MouseButton.LeftButton
    where = QPointF(at), QPointF(plot.viewport().mapToGlobal(at))
    event = QMouseEvent(kind, *where, button, buttons, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(plot.viewport(), event)


def test_a_bar_of_support_leads_to_its_branch(qtbot, panel, state):
    plot = panel.plots["Branch support"]
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Return):
        qtbot.keyClick(plot, key)
    assert (state.selection.page, [state.selection.branch]) == (Page.TREE, plot.shown.members[1])


def test_a_click_or_a_dragged_range_lists_the_families_of_those_sizes(qtbot, panel, state):
    plot, sizes = panel.plots["Family sizes"], state.result.table.genes
    bounds, left = plot.shown.bounds, Qt.MouseButton.LeftButton
    move(plot, QEvent.Type.MouseMove, pixel(plot, 1, 1))
    assert plot.shown.names[1] in plot.toolTip()
    qtbot.mouseClick(plot.viewport(), left, pos=pixel(plot, 1, 1))
    assert state.selection.page == Page.FAMILIES
    assert state.selection.subset == tuple(np.flatnonzero((sizes >= bounds[1][0]) & (sizes <= bounds[1][1])))
    move(plot, QEvent.Type.MouseButtonPress, pixel(plot, 2, 1), left)
    for x in (1, 0):
        # pyqtgraph skips moves that follow each other too closely.
        qtbot.wait(30)
        move(plot, QEvent.Type.MouseMove, pixel(plot, x, 1), left)
    move(plot, QEvent.Type.MouseButtonRelease, pixel(plot, 0, 1))
    assert state.selection.subset == tuple(np.flatnonzero(sizes <= bounds[2][1]))
    assert state.selection.subset_label == f"With {bounds[0][0]}–{bounds[2][1]} genes"


def test_a_cell_of_the_zoomed_heat_map_lists_the_families_of_both_species(qtbot, panel, state):
    plot, result = panel.plots["Shared orthologs"], state.result
    whole = plot.box.viewRect()
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    assert plot.box.viewRect().width() < 0.8 * whole.width()
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=pixel(plot, 3, 5))
    both = {plot.shown.species[3], plot.shown.species[5]}
    families = enumerate(result.families.cotrees)
    assert state.selection.subset == tuple(
        f for f, t in families if both <= set(result.genes.species_of[t.leaves()])
    )
    qtbot.keyClick(plot, Qt.Key.Key_0)
    assert plot.box.viewRect() == whole


def test_export_takes_the_plot_last_used(qtbot, panel):
    for title in PLOTS:
        panel.plots[title].setFocus()
        qtbot.waitUntil(panel.plots[title].hasFocus)
        assert panel.figure().scene.title == title
    assert set(ODD_NAMES) <= set(texts(panel.figure().scene))


def test_the_heat_map_exports_as_a_safe_table(panel, state, save_as, settle):
    path = save_as("shared.csv")
    panel.export_shared()
    settle()
    header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
    assert header[1:] == [row[0] for row in rows]
    assert header[1:4] == [ODD_NAMES[0], "'=1+1", ODD_NAMES[2]]


def test_without_a_tree_the_other_plots_remain(panel, state, settle):
    state.set_result(without_tree(state.result))
    settle()
    assert [title for title, view in panel.plots.items() if view.shown is None] == ["Branch support"]
    assert panel.table() is None
    state.open(None)
    assert panel.figure() is None


@pytest.mark.parametrize("panel_class", [TreePanel, ComparePanel, OverviewPanel])
def test_a_page_fits_a_small_screen_and_names_its_controls(show, panel_class):
    panel = show(panel_class)
    assert panel.minimumSizeHint().width() <= 1280
    assert panel.minimumSizeHint().height() <= 600
    unnamed = [
        widget
        for widget in panel.findChildren(QWidget)
        if widget.focusPolicy() & Qt.FocusPolicy.TabFocus
        and widget.window() is panel
        and not widget.focusProxy()
        and not isinstance(widget, QAbstractSlider | QHeaderView)
        and not isinstance(widget.parent(), QAbstractSpinBox | QComboBox)
        and not (widget.accessibleName() or (isinstance(widget, QAbstractButton) and widget.text()))
    ]
    assert unnamed == []


@pytest.mark.parametrize("panel_class", [TreePanel, ComparePanel, OverviewPanel])
def test_the_tab_key_reaches_every_control_in_sight(qtbot, show, state, settle, panel_class):
    panel = show(panel_class)
    state.set_result(replace(state.result, method="published"))
    state.select_branch(state.result.fit.tree.clades()[0])
    if panel_class is ComparePanel:
        panel.compare_earlier()
    settle()
    qtbot.waitUntil(panel.isActiveWindow)
    kinds = (QAbstractButton, QAbstractItemView, QLineEdit, QTabBar, SceneView, Plot)
    controls = {
        widget
        for widget in panel.findChildren(QWidget)
        if isinstance(widget, kinds)
        and widget.isVisible()
        and widget.isEnabled()
        and not isinstance(widget, QHeaderView)
        and not isinstance(widget.parent(), QLineEdit)
    }
    reached = set()
    for _ in range(2 * len(controls)):
        qtbot.keyClick(panel.focusWidget() or panel, Qt.Key.Key_Tab)
        reached.add(panel.focusWidget())
    assert len(controls) > 8
    assert controls <= reached
