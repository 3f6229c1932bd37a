"""The Overview page."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from paraphylo.figures.plots.heat_map import HeatMap, families_with_both, shared_table
from paraphylo.figures.plots.overview import (
    EDITS,
    PLOTS,
    SHARED,
    SIZES,
    SUPPORT,
    Bars,
    overview_plots,
    plot_scene,
)
from paraphylo.figures.scene.scene import Scene
from paraphylo.words import listing
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.overview.plots import BarPlot, Cell, HeatPlot, Plot
from paraphylo_gui.panels.overview.transfers import TransfersCard
from paraphylo_gui.panels.tree.styling import tree_style
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.saving import save_table
from paraphylo_gui.views.tools import FigureButtons
from paraphylo_gui.widgets.basic import (
    Elided,
    Placeholder,
    column,
    frame,
    heading,
    row,
    splitter,
    tool_button,
    with_role,
)
from paraphylo_gui.workers import Worker

_HINTS = {
    SIZES: "Click a bar, or drag across several, to list the families.",
    EDITS: "Changes that made a family's pairs fit a gene tree.",
    SUPPORT: "Click a bar for its evidence.",
    SHARED: "Genes of the row's species with an ortholog in the column's.",
}


class OverviewPanel(Panel):
    """Four `plots`, by title, and the transfer candidates. Export acts on the plot last used."""

    topics = (Topic.RUN, Topic.RESULT, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker = Worker(self)
        self.plots: dict[str, Plot] = {t: HeatPlot(t) if t == SHARED else BarPlot(t) for t in PLOTS}
        self._buttons: dict[str, QWidget] = {}
        self._last_used = SHARED
        self.transfers = TransfersCard(state)
        upper, lower = row(self._card(SIZES), self._card(EDITS)), row(self._card(SUPPORT), self.transfers)
        grid = column(upper, lower)
        for layout, shares in ((upper, (1, 1)), (lower, (2, 3)), (grid, (1, 1))):
            for at, share in enumerate(shares):
                layout.setStretch(at, share)
        self.pages = QStackedWidget()
        self.pages.addWidget(
            Placeholder("Nothing to plot yet", "Load data on the Data page, then press Run.")
        )
        self.pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {frame(grid, "plain"): 800, self._card(SHARED): 450})
        )
        self.setLayout(column(self.pages, margin=10))
        self.plots[SHARED].setFocus()

    def _card(self, title: str) -> QWidget:
        plot = self.plots[title]
        plot.installEventFilter(self)
        plot.chosen.connect(partial(self._open, title))
        whole = tool_button("fit", "Show the whole plot (0). The wheel zooms.", plot.fit)
        buttons = self._buttons[title] = FigureButtons(
            partial(self._scene, title), lambda: _stem(title), whole
        )
        if title == SHARED:
            exports = QMenu(self)
            exports.addAction("&Figure (SVG, PDF, PNG)…", buttons.export)
            exports.addAction("&Table (TSV, CSV)…", self.export_shared)
            buttons.offer(exports)
        hint = with_role(Elided(), "note")
        hint.setText(_HINTS[title])
        return frame(column(row(heading(title, 1.05), None, buttons), hint, plot, spacing=2, margin=8))

    def refresh(self, changed: set[Topic]) -> None:
        result, style = self.state.result, tree_style(self.state)
        self.worker.cancel()
        self.pages.setCurrentIndex(result is not None)
        self.transfers.show_result(result, style)
        if Topic.RUN in changed:
            self._show(dict.fromkeys(PLOTS))
        if result is not None:
            self.worker.start(lambda _: overview_plots(result, style), self._show, isolated=False)

    def figure(self) -> Figure | None:
        title = self._last_used if self.plots[self._last_used].shown else SHARED
        return Figure(_stem(title), scene) if (scene := self._scene(title)) else None

    def has_figure(self) -> bool:
        return self.plots[SHARED].shown is not None

    def table(self) -> Table | None:
        return self.transfers.exported()

    def export_shared(self) -> None:
        if result := self.state.result:
            save_table(self, Table(_stem(SHARED), lambda: shared_table(result)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(watched, Plot):
            self._last_used = watched.accessibleName()
        return False

    def _scene(self, title: str) -> Scene | None:
        shown = self.plots[title].shown
        return plot_scene(shown, QtTypeface(tree_style(self.state).font)) if shown else None

    def _show(self, plots: Mapping[str, Bars | HeatMap | None]) -> None:
        for title, shown in plots.items():
            self.plots[title].show_plot(shown, "" if shown else "Drawing…", keep_view=True)
            self._buttons[title].setEnabled(self.plots[title].shown is not None)
        self.exports_changed.emit()

    def _open(self, title: str, first: Cell, last: Cell) -> None:
        shown, result = self.plots[title].shown, self.state.result
        if title == SUPPORT:
            self.state.select_branch(shown.members[first[0]][0])
            return
        if title == SHARED and result:
            families = families_with_both(result, *(shown.species[at] for at in first))
            label = f"In {listing(dict.fromkeys(shown.names[at] for at in first[::-1]))}"
        else:
            families, label = shown.families(first[0], last[0])
        if families:
            self.state.show_families(tuple(families), label)


def _stem(title: str) -> str:
    return title.lower().replace(" ", "_")
