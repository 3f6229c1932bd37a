"""The Species tree page."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.species_tree.figure import species_tree_scene
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.result import Result
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.tree.clades import CladeMenu
from paraphylo_gui.panels.tree.evidence import EvidencePane
from paraphylo_gui.panels.tree.style_form import StyleForm
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_table, save_tree
from paraphylo_gui.views.tools import ViewButtons, ViewSearch, menu_button
from paraphylo_gui.widgets.basic import Placeholder, Segments, column, frame, row, splitter
from paraphylo_gui.workers import Worker


class TreePanel(Panel):
    """The tree on the left; on the right, the evidence for the selected branch, or the figure's style."""

    topics = (Topic.RESULT, Topic.SELECTION, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker = Worker(self)
        self._drawn: TreeStyle | None = None
        self.view = SceneView("Species tree", scrolls=True)
        self.search = ViewSearch(self.view, "Find species")
        self.clades = CladeMenu(state, self.view)
        self.evidence = EvidencePane(state)
        self.style_form = StyleForm(state)
        self.tabs = Segments(
            "Beside the tree",
            {"Evidence": "Why the selected branch is there", "Style": "How the figure is drawn"},
            "tabs",
        )
        self.placeholder = Placeholder()
        self.pages = QStackedWidget()
        self.pages.addWidget(self.placeholder)
        self.pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {self._tree_card(): 850, self._side_card(): 400})
        )
        self.setLayout(column(self.pages, margin=10))
        self.view.selected.connect(self._clicked)
        self.view.figure_changed.connect(self.exports_changed)
        self.evidence.pointed.connect(self._point_at)
        self.evidence.votes.lettered.connect(self._letter)
        self.view.setFocus()

    def _tree_card(self) -> QWidget:
        buttons = ViewButtons(self.view, lambda: "species_tree")
        exports = QMenu(self)
        exports.addAction("&Figure (SVG, PDF, PNG)…", buttons.export)
        exports.addAction("&Tree (Newick, Nexus, phyloXML)…", self.export_tree)
        exports.addAction("Ta&ble beside the tree (TSV, CSV)…", lambda: save_table(self, self.table()))
        buttons.offer(exports)
        clade_button = menu_button(
            "Clade", self.clades, "Rotate, collapse, colour, shade or name the selected clade."
        )
        return frame(column(row(self.search, None, clade_button, buttons), self.view, spacing=4, margin=8))

    def _side_card(self) -> QWidget:
        sides = QStackedWidget()
        sides.addWidget(self.evidence)
        sides.addWidget(self.style_form)
        self.tabs.currentChanged.connect(sides.setCurrentIndex)
        card = frame(column(self.tabs, sides, margin=10))
        card.setMinimumWidth(370)
        return card

    def refresh(self, changed: set[Topic]) -> None:
        result = self.state.result
        if Topic.RESULT in changed:
            self.worker.cancel()
            self._drawn = None
            self.view.show_message("Drawing the tree…")
        if result is None or result.fit is None:
            self._explain_absence(result)
            return
        self.pages.setCurrentIndex(1)
        style = TreeStyle.from_json(self.state.styles.get("tree"))
        if style != self._drawn:
            self._draw(result, style)
            self.style_form.show_style(style, result)
        self.evidence.show_branch(result, self.state.selection.branch, style)
        self._mark_selection()

    def figure(self) -> Figure | None:
        return Figure("species_tree", self.view.figure) if self.view.figure else None

    def table(self) -> Table | None:
        return self.evidence.table() if self.state.result and self.state.result.fit else None

    def focus_search(self) -> bool:
        self.search.focus()
        return self.search.isVisible()

    def export_tree(self) -> None:
        """Save the tree as it is shown: in its order, with its display names, lengths or consensus."""
        from paraphylo.figures.species_tree.as_text import styled_tree_text

        if (result := self.state.result) and (style := self._drawn):
            save_tree(self, "species_tree", lambda kind: styled_tree_text(result, style, kind))

    def _explain_absence(self, result: Result | None) -> None:
        if result is None:
            self.placeholder.say(
                "No tree yet", "Load genomes or ortholog pairs on the Data page, then press Run."
            )
        else:
            self.placeholder.say("These data give no species tree", result.no_tree_reason)
        self.pages.setCurrentIndex(0)

    def _draw(self, result: Result, style: TreeStyle) -> None:
        before, self._drawn = self._drawn, style
        same_shape = before is not None and before.layout == style.layout

        def show(drawing: Drawing) -> None:
            self.view.set_scene(drawing, keep_view=same_shape)
            self._mark_selection()

        self.worker.start(
            lambda _: Drawing(species_tree_scene(result, style, QtTypeface(style.font))), show, isolated=False
        )

    def _mark_selection(self) -> None:
        node = self.state.selection.branch
        key = None if node is None else ("branch", node)
        # A clade that only the consensus has can be current in the view without being a selected branch.
        if key != self.view.current and (key or _node_of(self.view.current) is not None):
            self.view.set_current(key)
            self.view.reveal([key])

    def _clicked(self, key: Key) -> None:
        self.state.select_branch(_node_of(key))

    def _letter(self, letters: dict[int, str]) -> None:
        self.view.letter({("branch", node): letter for node, letter in letters.items()})

    def _point_at(self, nodes: list[int]) -> None:
        keys: list[Key] = [("branch", node) for node in nodes]
        self.view.highlight(keys or self.search.matches)
        self.view.reveal(keys[:1])


def _node_of(key: Key) -> int | None:
    return key[1] if isinstance(key, tuple) and key[0] == "branch" else None
