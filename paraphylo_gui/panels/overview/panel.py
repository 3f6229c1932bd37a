"""The Overview page."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QGridLayout, QMenu, QStackedWidget, QWidget

from paraphylo.figures.plots.heat_map import shared_table
from paraphylo.figures.plots.overview import PLOTS, overview_scenes
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import TreeStyle
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.overview.transfers import TransfersCard
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_table
from paraphylo_gui.views.tools import ViewButtons
from paraphylo_gui.widgets.basic import Placeholder, column, frame, heading, row, splitter
from paraphylo_gui.workers import Worker

_SIZES, _EDITS, _SUPPORT, _SHARED = PLOTS


class OverviewPanel(Panel):
    """Four plots in `views`, by title, and the transfer candidates. Export acts on the plot last used."""

    topics = (Topic.RESULT, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker = Worker(self)
        self.views = {title: SceneView(title, largest_fit=2.2) for title in PLOTS}
        self._last_used = _SHARED
        self.transfers = TransfersCard(state)
        grid = QGridLayout()
        grid.setSpacing(8)
        grid.setContentsMargins(0, 0, 0, 0)
        for at, card in enumerate([*map(self._card, (_SIZES, _EDITS, _SUPPORT)), self.transfers]):
            grid.addWidget(card, at // 2, at % 2)
            grid.setRowStretch(at // 2, 1)
            grid.setColumnStretch(at % 2, 3 + at % 2)
        self.pages = QStackedWidget()
        self.pages.addWidget(
            Placeholder("Nothing to plot yet", "Load data on the Data page, then press Run.")
        )
        self.pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {frame(grid, "plain"): 780, self._card(_SHARED): 470})
        )
        self.setLayout(column(self.pages, margin=10))
        self.views[_SUPPORT].activated.connect(self._open_branch)
        self.views[_SHARED].setFocus()

    def _card(self, title: str) -> QWidget:
        view = self.views[title]
        view.installEventFilter(self)
        view.setMinimumSize(200, 140)
        buttons = ViewButtons(view, lambda: _stem(title), zoom=title == _SHARED)
        if title == _SHARED:
            exports = QMenu(self)
            exports.addAction("&Figure (SVG, PDF, PNG)…", buttons.export)
            exports.addAction("&Table (TSV, CSV)…", self.export_shared)
            buttons.offer(exports)
        return frame(column(row(heading(title, 1.05), None, buttons), view, spacing=0, margin=8))

    def refresh(self, changed: set[Topic]) -> None:
        result, style = self.state.result, TreeStyle.from_json(self.state.styles.get("tree"))
        self.worker.cancel()
        self.pages.setCurrentIndex(result is not None)
        self.transfers.show_result(result, style)
        if Topic.RESULT in changed:
            for view in self.views.values():
                view.show_message("Drawing…")
        if result is None:
            return

        def draw(_: object) -> dict[str, Drawing]:
            return {
                title: Drawing(scene)
                for title, scene in overview_scenes(result, style, QtTypeface(style.font)).items()
            }

        self.worker.start(draw, self._show, isolated=False)

    def figure(self) -> Figure | None:
        title = self._last_used if self.views[self._last_used].figure else _SHARED
        return Figure(_stem(title), scene) if (scene := self.views[title].figure) else None

    def table(self) -> Table | None:
        return self.transfers.exported()

    def export_shared(self) -> None:
        if result := self.state.result:
            save_table(self, Table(_stem(_SHARED), lambda: shared_table(result)))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and isinstance(watched, SceneView):
            self._last_used = watched.accessibleName()
        return False

    def _show(self, drawings: dict[str, Drawing]) -> None:
        for title, drawing in drawings.items():
            self.views[title].set_scene(drawing)
        self.exports_changed.emit()

    def _open_branch(self, key: Key) -> None:
        if isinstance(key, tuple):
            self.state.select_branch(key[1])


def _stem(title: str) -> str:
    return title.lower().replace(" ", "_")
