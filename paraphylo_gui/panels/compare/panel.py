"""The Compare page."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QWidget

from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.result import Result
from paraphylo_gui.dialogs.files import ANY_FILE, ask_open
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.compare.comparison import (
    Comparison,
    Rival,
    compare,
    comparison_scene,
    without_input,
)
from paraphylo_gui.panels.compare.scores import ScoresPane
from paraphylo_gui.shell.status import JobStrip
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_table, save_tree
from paraphylo_gui.views.tools import ViewButtons, ViewSearch
from paraphylo_gui.widgets.basic import Banner, Placeholder, button, column, frame, row, splitter
from paraphylo_gui.workers import Worker

_FILTERS = (
    f"Trees and projects (*.nwk *.newick *.tre *.tree *.treefile *.nex *.nexus *.txt *.paraphylo);;{ANY_FILE}"
)
_INVITATION = (
    "Open a Newick or Nexus tree, or a saved project. Each of its branches is scored against the paralogs, "
    "its possible roots are ranked, and it is drawn facing this run's tree."
)
_OTHER_ROOT = "The two trees are rooted differently, which adds to the distances."


class ComparePanel(Panel):
    """The other tree stays through a new run on the same data, and is scored again."""

    topics = (Topic.RESULT, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.comparison: Comparison | None = None
        self._rival: Rival | None = None
        self._rerooted = False
        self._open_buttons: list[QPushButton] = []
        self._earlier_buttons: list[QPushButton] = []
        self.worker, self.painter = Worker(self), Worker(self)
        self.view = SceneView("Tanglegram", scrolls=True)
        self.search = ViewSearch(self.view, "Find species")
        tip = "Root the other tree where this run's tree is rooted, so that only their branches differ."
        self.root_alike = button("Root it like ours", self._root_alike, tip, "small")
        self.notes = Banner("", "info", self.root_alike)
        self.scores = ScoresPane(state)
        self.placeholder = Placeholder(
            "Compare with another tree", _INVITATION, *self._source_buttons("primary", "")
        )
        side = frame(column(self.scores, margin=12))
        side.setMinimumWidth(370)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.placeholder)
        self.pages.addWidget(splitter(Qt.Orientation.Horizontal, {self._figure_card(): 850, side: 400}))
        layout = column(self.pages, JobStrip(self.worker, "Scoring the tree"), margin=10)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setAcceptDrops(True)
        self.view.selected.connect(self._clicked)
        self.view.activated.connect(self._open_branch)
        self.view.figure_changed.connect(self.exports_changed)
        self.view.figure_changed.connect(self._enable_exports)
        self.scores.pointed.connect(self._point_at)
        self.scores.votes.pointed.connect(self._highlight)
        self.scores.votes.lettered.connect(self._letter)
        self.scores.reroot.connect(lambda side: self._rival and self._compare(self._rival, side))

    def _source_buttons(self, *roles: str) -> tuple[QPushButton, QPushButton]:
        self._open_buttons.append(button("Open tree or project…", self._ask_file, _INVITATION, roles[0]))
        tip = "Compare with the run before this one, such as one by another method."
        self._earlier_buttons.append(button("Previous run", self.compare_earlier, tip, roles[1]))
        return self._open_buttons[-1], self._earlier_buttons[-1]

    def _figure_card(self) -> QWidget:
        buttons, exports = ViewButtons(self.view, lambda: "tanglegram"), QMenu(self)
        exports.addAction("&Figure (SVG, PDF, PNG)…", buttons.export)
        exports.addAction("Scored &tree (Newick, Nexus, phyloXML)…", self.export_tree)
        self._table_actions = {
            name: exports.addAction(f"&{name} (TSV, CSV)…", partial(self.export_table, name))
            for name in ("Branches", "Roots", "Distances")
        }
        buttons.offer(exports)
        bar = row(self.search, None, *self._source_buttons("small", "small"), buttons)
        return frame(column(bar, self.notes, self.view, spacing=4, margin=8))

    def refresh(self, changed: set[Topic]) -> None:
        result, earlier = self.state.result, self.state.earlier
        if Topic.RESULT not in changed:
            self._draw(keep_view=True)
            return
        for widget in self._open_buttons:
            widget.setEnabled(result is not None)
        for widget in self._earlier_buttons:
            widget.setEnabled(earlier is not None and earlier.fit is not None)
        self.placeholder.text.setText(_INVITATION if result else f"Run an analysis first. {_INVITATION}")
        self.worker.cancel()
        self.painter.cancel()
        self.comparison = None
        self.scores.votes.ask(None)
        self.view.show_message("")
        self.pages.setCurrentIndex(0)
        if earlier is None:
            self._rival = None
        elif self._rival:
            self._compare(self._rival)

    def open_file(self, path: Path) -> None:
        self._compare(path)

    def compare_earlier(self) -> None:
        self._compare(Rival.of_run("Previous run", self.state.earlier))

    def figure(self) -> Figure | None:
        return Figure("tanglegram", self.view.figure) if self.view.figure else None

    def table(self) -> Table | None:
        tabs = self.scores.tabs
        return self.scores.table(tabs.tabText(tabs.currentIndex())) if self.comparison else None

    def focus_search(self) -> bool:
        self.search.focus()
        return self.search.isVisible()

    def export_table(self, name: str) -> None:
        save_table(self, self.scores.table(name))

    def export_tree(self) -> None:
        from paraphylo.formats.trees.species_trees import format_tree

        if self.comparison:
            score = self.comparison.score
            values = {"support": score.clade_support, "confidence": score.branches.confidence}
            save_tree(
                self,
                "scored_tree",
                lambda kind: format_tree(kind, score.named.tree, score.named.names, values),
            )

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(self.state.result is not None and len(urls) == 1 and urls[0].isLocalFile())

    def dropEvent(self, event: QDropEvent) -> None:
        self.open_file(Path(event.mimeData().urls()[0].toLocalFile()))

    def _enable_exports(self) -> None:
        for name, action in self._table_actions.items():
            action.setEnabled(self.scores.table(name) is not None)

    def _ask_file(self) -> None:
        if path := ask_open(self, "Open a tree or project to compare with", _FILTERS):
            self.open_file(path)

    def _compare(self, source: Path | Rival, root: tuple[int, ...] | None = None) -> None:
        if result := self.state.result:
            job = partial(compare, without_input(result), source, root)
            self.worker.start(job, partial(self._show, result, root is not None))

    def _show(self, result: Result, rerooted: bool, comparison: Comparison) -> None:
        self._rival, self._rerooted = comparison.rival, rerooted
        # While this page is hidden, a newer result can arrive unnoticed.
        if result is self.state.result:
            self.comparison = comparison
            notes = [*comparison.score.notes, *[_OTHER_ROOT] * bool(comparison.our_root)]
            self.notes.say(" ".join(notes))
            self.root_alike.setVisible(bool(comparison.our_root))
            self.view.show_message("Drawing the trees…")
            self.pages.setCurrentIndex(1)
            self.view.setFocus()
            self._draw(keep_view=False)

    def _draw(self, keep_view: bool) -> None:
        result, comparison = self.state.result, self.comparison
        if result is None or comparison is None:
            return
        style = TreeStyle.from_json(self.state.styles.get("tree"))
        name = comparison.rival.name + ", rerooted" * self._rerooted
        self.scores.show_comparison(result, comparison, style.display_names(result.genes.species))
        self.painter.start(
            lambda _: Drawing(comparison_scene(result, comparison, name, style, QtTypeface(style.font))),
            lambda drawing: self.view.set_scene(drawing, keep_view),
            isolated=False,
        )

    def _point_at(self, node: int | None) -> None:
        self.view.set_current(None if node is None else ("rival", node))
        self.view.reveal([self.view.current])
        self._mark_opposite(self.view.current)

    def _clicked(self, key: Key) -> None:
        self.scores.select_node(_rival_node(key))
        self._mark_opposite(key)

    def _mark_opposite(self, key: Key) -> None:
        """Highlight where the species of a clade of one tree are in the other."""
        result, keys = self.state.result, self.search.matches
        if isinstance(key, tuple) and self.comparison and result and result.fit:
            trees = {"branch": result.fit.tree, "rival": self.comparison.score.named.tree}
            species = set(trees.pop(key[0]).leaves(key[1]).tolist())
            name, other = trees.popitem()
            keys = [(name, node) for node, label in enumerate(other.label.tolist()) if label in species]
        self.view.highlight(keys)

    def _highlight(self, nodes: list[int]) -> None:
        if nodes:
            self.view.highlight(("rival", node) for node in nodes)
        else:
            self._mark_opposite(self.view.current)

    def _letter(self, letters: dict[int, str]) -> None:
        self.view.letter({("rival", node): letter for node, letter in letters.items()})

    def _root_alike(self) -> None:
        if self.comparison and self.comparison.our_root:
            self._compare(self.comparison.rival, self.comparison.our_root)

    def _open_branch(self, key: Key) -> None:
        if isinstance(key, tuple) and key[0] == "branch":
            self.state.select_branch(key[1])


def _rival_node(key: Key) -> int | None:
    return key[1] if isinstance(key, tuple) and key[0] == "rival" else None
