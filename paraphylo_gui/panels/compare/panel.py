"""The Compare page."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QWidget

from paraphylo.errors import InputError
from paraphylo.figures.scene.shapes import Key
from paraphylo.model.result import Result
from paraphylo_gui.dialogs.error import show_error
from paraphylo_gui.dialogs.files import ANY_FILE, ask_open
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.compare.comparison import (
    Comparison,
    Rival,
    compare,
    comparison_scene,
    read_rival,
    without_input,
)
from paraphylo_gui.panels.compare.scores import ScoresPane
from paraphylo_gui.panels.tree.styling import tree_style
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_table, save_tree
from paraphylo_gui.views.tools import ViewButtons, ViewSearch
from paraphylo_gui.widgets.basic import Banner, Placeholder, button, column, frame, row, splitter, tool_button
from paraphylo_gui.widgets.progress import JobStrip
from paraphylo_gui.workers import Worker

_FILTERS = (
    f"Trees and projects (*.nwk *.newick *.tre *.tree *.treefile *.nex *.nexus *.txt *.paraphylo);;{ANY_FILE}"
)
_INVITATION = (
    "Open a Newick or Nexus tree, or a saved project. Each of its branches is scored against the paralogs, "
    "its possible roots are ranked, and it is drawn facing this run's tree."
)
_BETTER_ROOT = "The data would root the other tree elsewhere."
_OTHER_ROOT = "The two trees are rooted differently, which adds to the distances."


class ComparePanel(Panel):
    """The other tree is part of the project, under ``styles["comparison"]``. Each run scores it again."""

    topics = (Topic.RUN, Topic.RESULT, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.comparison: Comparison | None = None
        self._scored: object = None
        self._open_buttons: list[QPushButton] = []
        self._earlier_buttons: list[QPushButton] = []
        self.reader, self.worker, self.painter = Worker(self), Worker(self), Worker(self)
        self.view = SceneView("Tanglegram", scrolls=True)
        self.search = ViewSearch(self.view, "Find species")
        tip = "Root the other tree where this run's tree is rooted, so that only their branches differ."
        self.root_alike = button("Root it like ours", self._root_alike, tip, "small")
        tip = "Root the other tree on your outgroup, or without one where the duplications put its root."
        self.root_best = button("Root it by the data", self._root_best, tip, "small")
        self.notes = Banner("", "info", self.root_best, self.root_alike)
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
        self.view.selected.connect(self._clicked)
        self.view.activated.connect(self._open_branch)
        self.view.figure_changed.connect(self.exports_changed)
        self.view.figure_changed.connect(self._enable_exports)
        self.scores.pointed.connect(self._point_at)
        self.scores.votes.pointed.connect(self._highlight)
        self.scores.votes.lettered.connect(self._letter)
        self.scores.reroot.connect(self._reroot)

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
        self.remove = tool_button("cancel", "Remove the other tree", self._remove)
        bar = row(self.search, None, *self._source_buttons("small", "small"), self.remove, buttons)
        return frame(column(bar, self.notes, self.view, spacing=4, margin=8))

    def refresh(self, changed: set[Topic]) -> None:
        result, earlier, saved = self.state.result, self.state.earlier, self.state.styles.get("comparison")
        for widget in self._open_buttons:
            widget.setEnabled(result is not None)
        for widget in self._earlier_buttons:
            widget.setEnabled(earlier is not None and earlier.fit is not None)
        if (
            Topic.RUN not in changed
            and saved == self._scored
            and (self.comparison or Topic.RESULT not in changed)
        ):
            self._draw(keep_view=True)
            return
        self.worker.cancel()
        self.painter.cancel()
        self.comparison, self._scored, rival = None, saved, Rival.from_json(saved)
        self.scores.votes.ask(None)
        self.view.show_message("Scoring the tree…")
        self.placeholder.text.setText(_INVITATION if result else f"Run an analysis first. {_INVITATION}")
        if result and rival:
            self.worker.start(
                partial(compare, without_input(result), rival), partial(self._show, result), self._fail
            )
        self.pages.setCurrentIndex(0)

    def open_file(self, path: Path) -> None:
        species = self.state.dataset.genes.species if self.state.dataset else ()
        self.reader.start(
            partial(read_rival, path, species), self._take, isolated=path.suffix == ".paraphylo"
        )

    def compare_earlier(self) -> None:
        self._take(Rival.of_run("Previous run", self.state.earlier))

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

    def _enable_exports(self) -> None:
        for name, action in self._table_actions.items():
            action.setEnabled(self.scores.table(name) is not None)

    def _ask_file(self) -> None:
        if path := ask_open(self, "Open a tree or project to compare with", _FILTERS):
            self.open_file(path)

    def _take(self, rival: Rival) -> None:
        # The same tree again is no change to the project, but scoring it may have been cancelled.
        if rival.to_json() == self._scored and not self.comparison:
            self.refresh({Topic.RUN})
        self.state.set_style("comparison", rival.to_json(), f"compare with {rival.name}")

    def _reroot(self, side: tuple[int, ...]) -> None:
        if self.comparison:
            rival, names = self.comparison.rival, self.comparison.score.named.names
            rooted = replace(rival, root=tuple(names[species] for species in side))
            self.state.set_style("comparison", rooted.to_json(), f"root {rival.name} elsewhere")

    def _remove(self) -> None:
        self.state.set_style("comparison", None, "remove the other tree")

    def _fail(self, error: Exception) -> None:
        """A saved tree may have too few species left in a later run, which is no reason for a dialog."""
        if isinstance(error, InputError):
            self.placeholder.text.setText(f"{error.cause} {_INVITATION}")
        else:
            show_error(self, error)

    def _show(self, result: Result, comparison: Comparison) -> None:
        # While this page is hidden, a newer result can arrive unnoticed.
        if result is self.state.result:
            self.comparison = comparison
            notes = [*comparison.score.notes, *[_OTHER_ROOT] * bool(comparison.our_root)]
            self.notes.say(" ".join(notes) or _BETTER_ROOT * bool(comparison.best_root))
            # Where both would give the same root, one button is enough.
            leaves = set(comparison.score.named.tree.leaves().tolist())
            alike = set(comparison.our_root) in (
                set(comparison.best_root),
                leaves - set(comparison.best_root),
            )
            self.root_best.setVisible(bool(comparison.best_root) and not alike)
            self.root_alike.setVisible(bool(comparison.our_root))
            self.view.show_message("Drawing the trees…")
            self.pages.setCurrentIndex(1)
            self.view.setFocus()
            self._draw(keep_view=False)

    def _draw(self, keep_view: bool) -> None:
        result, comparison = self.state.result, self.comparison
        if result is None or comparison is None:
            return
        style = tree_style(self.state)
        name = comparison.rival.name + ", rerooted" * bool(comparison.rival.root)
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
            self._reroot(self.comparison.our_root)

    def _root_best(self) -> None:
        if self.comparison and self.comparison.best_root:
            self._reroot(self.comparison.best_root)

    def _open_branch(self, key: Key) -> None:
        if isinstance(key, tuple) and key[0] == "branch":
            self.state.select_branch(key[1])


def _rival_node(key: Key) -> int | None:
    return key[1] if isinstance(key, tuple) and key[0] == "rival" else None
