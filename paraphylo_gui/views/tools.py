"""The controls that go with a `SceneView`: zoom and export buttons, and a search field."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QToolButton, QWidget

from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.export_dialog import open_export_dialog
from paraphylo_gui.views.figure_files import clipboard_forms, copy_forms
from paraphylo_gui.widgets.basic import button, described, note, row, search_field, tool_button
from paraphylo_gui.workers import Worker


def menu_button(text: str, menu: QMenu, tip: str) -> QPushButton:
    # The spaces leave room for the arrow.
    widget = described(button(f"{text}   ", lambda: None, role="small"), text, tip)
    widget.setMenu(menu)
    return widget


class FigureButtons(QWidget):
    """Copy and export for what `scene` gives, after any `others`. `name` gives the file's stem."""

    def __init__(self, scene: Callable[[], Scene | None], name: Callable[[], str], *others: QWidget):
        super().__init__()
        self._scene, self._name, self._worker = scene, name, Worker(self)
        self._export = tool_button("export", "Export figure", self.export)
        self.setLayout(row(*others, tool_button("copy", "Copy figure", self.copy), self._export, spacing=0))

    def offer(self, exports: QMenu) -> None:
        """Make the export button open a menu, where there is more to export than the figure."""
        self._export.setMenu(exports)
        self._export.setEnabled(True)
        self._export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        described(self._export, "Export", "Export")

    def export(self) -> None:
        if scene := self._scene():
            open_export_dialog(self.window(), scene, self._name())

    def copy(self) -> None:
        if scene := self._scene():
            self._worker.start(lambda _: clipboard_forms(scene), copy_forms, isolated=False)


class ViewButtons(FigureButtons):
    """Zoom, fit, copy and export for `view`. `scene` gives what to export, if not just the view's figure."""

    def __init__(
        self,
        view: SceneView,
        name: Callable[[], str],
        zoom: bool = True,
        scene: Callable[[], Scene | None] | None = None,
    ):
        zooming = [
            tool_button("zoom-out", "Zoom out (−)", lambda: view.zoom(1 / 1.4)),
            tool_button("zoom-in", "Zoom in (+)", lambda: view.zoom(1.4)),
            tool_button("fit", "Show the whole figure (0)", view.fit),
        ]
        super().__init__(scene or (lambda: view.figure), name, *zooming * zoom)
        self._view = view
        view.figure_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        for tool in self.findChildren(QToolButton):
            tool.setEnabled(self._view.figure is not None or tool.menu() is not None)


class ViewSearch(QWidget):
    """Highlights what matches in `view` while the user types. Enter selects one match after another."""

    def __init__(self, view: SceneView, name: str):
        super().__init__()
        self._view, self._visited = view, 0
        self.matches: list[Key] = []
        self.field, self.count = search_field(name, "Enter goes to the next match."), note(wrap=False)
        self.field.setMaximumWidth(220)
        self.setLayout(row(self.field, self.count, None))
        self.setFocusProxy(self.field)
        self.field.textChanged.connect(self._typed)
        self.field.returnPressed.connect(self._next)
        view.figure_changed.connect(self._search_again)

    def focus(self) -> None:
        self.field.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.field.selectAll()

    def _search(self) -> None:
        self.matches, self._visited = self._view.find_keys(self.field.text()), 0
        self._view.highlight(self.matches)
        self.count.setText(f"{len(self.matches):,} found" if self.field.text().strip() else "")

    def _search_again(self) -> None:
        if self.field.text():
            self._search()

    def _typed(self) -> None:
        self._search()
        self._view.reveal(self.matches[:1])

    def _next(self) -> None:
        if self.matches:
            at, self._visited = self._visited % len(self.matches), self._visited + 1
            self.count.setText(f"{at + 1:,} of {len(self.matches):,}")
            self._view.select(self.matches[at])
            self._view.reveal([self.matches[at]], readable=True)
