"""The Species tree page."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QStackedWidget, QWidget

from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.species_tree.figure import species_tree_scene
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.result import Result
from paraphylo.words import listing
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.families.events import BranchEvents
from paraphylo_gui.panels.tree.clades import BranchMenu
from paraphylo_gui.panels.tree.evidence import EvidencePane
from paraphylo_gui.panels.tree.style_form import StyleForm
from paraphylo_gui.panels.tree.styling import restyle, tree_style
from paraphylo_gui.panels.tree.traits import TraitsPane
from paraphylo_gui.views.canvas import SceneView
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.painting import Drawing
from paraphylo_gui.views.saving import save_species_tree, save_table
from paraphylo_gui.views.tools import ViewButtons, ViewSearch, menu_button
from paraphylo_gui.widgets.basic import Banner, Placeholder, Segments, button, column, frame, row, splitter
from paraphylo_gui.workers import Worker

_TABS = {
    "Evidence": "Why the selected branch is there",
    "Genes": "The genes that were gained, duplicated or lost on the selected branch",
    "Style": "How the figure is drawn",
    "Traits": "Your own data beside the tree",
}
_ROOT_TIP = "Put the root on the selected branch, if you know the outgroup. No new search is needed."


class TreePanel(Panel):
    """The tree on the left; on the right, what is known of the selected branch, or the figure's look."""

    topics = (Topic.RUN, Topic.RESULT, Topic.SETTINGS, Topic.SELECTION, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker = Worker(self)
        self._drawn: TreeStyle | None = None
        self.view = SceneView("Species tree", scrolls=True)
        self.search = ViewSearch(self.view, "Find species")
        self.clades = BranchMenu(state, self.view)
        self.evidence = EvidencePane(state)
        self.events = BranchEvents(state)
        self.style_form = StyleForm(state)
        self.traits = TraitsPane(state)
        self.tabs = Segments("Beside the tree", _TABS, "tabs")
        self.root_here = button("Root here", self.clades.root_here.trigger, _ROOT_TIP, "small")
        self.infer_root = button("Infer the root", lambda: state.root_on(()), "Forget the outgroup.", "small")
        self.given_root = Banner("", "info", self.infer_root)
        self.show_hidden = button(
            "Show", lambda: restyle(state, "show the hidden species", hidden=()), role="small"
        )
        self.hidden = Banner("", "info", self.show_hidden)
        self.placeholder = Placeholder()
        self.pages = QStackedWidget()
        self.pages.addWidget(self.placeholder)
        self.pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {self._tree_card(): 850, self._side_card(): 400})
        )
        self.setLayout(column(self.pages, margin=10))
        self.view.selected.connect(self._clicked)
        self.view.selected.connect(self._offer_root)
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
            "Branch",
            self.clades,
            "Root here, or rotate, collapse, colour, shade, name or hide the selected clade.",
        )
        bar = row(self.search, None, self.root_here, clade_button, buttons)
        return frame(column(bar, self.given_root, self.hidden, self.view, spacing=4, margin=8))

    def _side_card(self) -> QWidget:
        sides = QStackedWidget()
        for side in (self.evidence, self.events, self.style_form, self.traits):
            sides.addWidget(side)
        self.tabs.currentChanged.connect(sides.setCurrentIndex)
        self.tabs.currentChanged.connect(self.exports_changed)
        card = frame(column(self.tabs, sides, margin=10))
        card.setMinimumWidth(370)
        return card

    def refresh(self, changed: set[Topic]) -> None:
        result = self.state.result
        if Topic.RESULT in changed:
            self.worker.cancel()
        if Topic.RUN in changed:
            self._drawn = None
            self.view.show_message("Drawing the tree…")
        if result is None or result.fit is None:
            self._explain_absence(result)
            return
        self.pages.setCurrentIndex(1)
        style = tree_style(self.state)
        if style != self._drawn or Topic.RESULT in changed:
            self._draw(result, style)
            self.style_form.show_style(style, result)
            self.traits.show_traits(style.traits)
        self._show_banners(result, style)
        self.evidence.show_branch(result, self.state.selection.branch, style)
        self.events.show_branch(
            result, self.state.selection.branch, style.display_names(result.genes.species)
        )
        self._mark_selection()

    def figure(self) -> Figure | None:
        return Figure("species_tree", self.view.figure) if self.view.figure else None

    def table(self) -> Table | None:
        pane = self.events if self.events.isVisible() else self.evidence
        return pane.table() if self.state.result and self.state.result.fit else None

    def focus_search(self) -> bool:
        self.search.focus()
        return self.search.isVisible()

    def export_tree(self) -> None:
        save_species_tree(self, self.state)

    def open_traits(self, path: Path) -> None:
        """Read a table of species and traits, and draw its columns beside the tree."""
        self.tabs.setCurrentIndex(list(_TABS).index("Traits"))
        self.traits.load(path)

    def _show_banners(self, result: Result, style: TreeStyle) -> None:
        outgroup = listing(style.display_names(self.state.settings.outgroup), 3)
        self.given_root.say(outgroup and f"The root is given, not inferred: the outgroup is {outgroup}.")
        hidden = listing(
            style.display_names([name for name in style.hidden if name in result.genes.species]), 3
        )
        self.hidden.say(hidden and f"Hidden in the figure, but still analysed: {hidden}.")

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
        self._offer_root()

    def _offer_root(self) -> None:
        self.root_here.setEnabled(self.clades.can_root())
        self.clades.root_here.setEnabled(self.clades.can_root())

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
