import csv

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSlider,
    QAbstractSpinBox,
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


def test_a_bar_of_support_leads_to_its_branch(qtbot, panel, state):
    view = panel.views["Branch support"]
    qtbot.keyClick(view, Qt.Key.Key_Right)
    qtbot.keyClick(view, Qt.Key.Key_Return)
    assert (state.selection.page, ("branch", state.selection.branch)) == (Page.TREE, view.figure.stops[0])


def test_export_takes_the_plot_last_used(qtbot, panel):
    for title in PLOTS:
        panel.views[title].setFocus()
        qtbot.waitUntil(panel.views[title].hasFocus)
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
    assert [title for title, view in panel.views.items() if view.figure is None] == ["Branch support"]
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
    state.set_result(state.result)
    state.select_branch(state.result.fit.tree.clades()[0])
    if panel_class is ComparePanel:
        panel.compare_earlier()
    settle()
    qtbot.waitUntil(panel.isActiveWindow)
    kinds = (QAbstractButton, QAbstractItemView, QLineEdit, QTabBar, SceneView)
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
