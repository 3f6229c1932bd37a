"""The Families page."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QMenu, QPushButton, QStackedLayout

from paraphylo.figures.family.pairs import Family, Pair, Stage, family_description
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.families import Status
from paraphylo.words import amount, counted
from paraphylo_gui.controllers.curating import fill_curation_menu
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.families.batch import BatchDialog
from paraphylo_gui.panels.families.details import FamilyDetails
from paraphylo_gui.panels.families.listing import FamilyList
from paraphylo_gui.panels.families.pane import FamilyPane
from paraphylo_gui.panels.families.scenes import (
    LARGE_FAMILY,
    PAIR_VIEWS,
    TREE_VIEWS,
    Look,
    View,
    witness_view,
)
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.widgets.basic import (
    Elided,
    Placeholder,
    Segments,
    button,
    column,
    described,
    frame,
    heading,
    row,
    splitter,
    with_role,
)
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.workers import Worker

_STAGES = {
    "Before": "The ortholog pairs of the input.",
    "Edits": "The pairs that editing inserted, filled in or deleted, among those that it kept.",
    "After": "The ortholog pairs after editing: those that the cotree stands for.",
    "Corrected": "The pairs and the cotree after a last correction by the species tree.",
}


class FamiliesPanel(Panel):
    topics = (Topic.RESULT, Topic.SELECTION, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker = Worker(self)
        self.family: Family | None = None
        self._asked: object = None
        self._liked = {False: View.GRAPH, True: View.MATRIX}
        """The view of the pairs that the user last chose for small and for large families."""
        self.list, self.details = FamilyList(state), FamilyDetails(state)
        self.pairs = FamilyPane(state, "Ortholog pairs of the family", PAIR_VIEWS)
        self.trees = FamilyPane(state, "Tree of the family", TREE_VIEWS)
        self._active = self.pairs
        self.title, self.summary = Elided(), with_role(Elided(), "note")
        self.title.setFont(heading().font())
        self.stage = Segments("Stage of editing", _STAGES)
        self.stage.setCurrentIndex(list(Stage).index(Stage.EDITS))
        self.menu = QMenu(self)
        self.to_branch = button(
            "Back to the branch",
            lambda: state.select_branch(state.selection.branch),
            "The shaded clade of this family's tree is evidence on that branch.",
            "link",
        )
        self.empty = Placeholder("No gene families", "The input has no ortholog pairs, or all were left out.")
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        curate = described(
            QPushButton(icon("curate"), "Curate  "), "Curate", "Correct the orthology yourself."
        )
        curate.setMenu(self.menu)
        self.list.footer.addWidget(
            button("Export figures…", self.export_batch, "One file for each listed family.")
        )
        top = row(column(self.title, self.summary, spacing=1), self.to_branch, self.stage, curate, spacing=10)
        top.setStretch(0, 1)
        figures = splitter(Qt.Orientation.Horizontal, {self.pairs: 410, self.trees: 440})
        below = splitter(Qt.Orientation.Vertical, {figures: 400, self.details: 160})
        below.setStretchFactor(0, 3)
        right = column(top, below, spacing=6)
        right.setStretch(1, 1)
        listed = self.fontMetrics().horizontalAdvance("0" * 53)
        self._pages = QStackedLayout()
        self._pages.addWidget(
            splitter(Qt.Orientation.Horizontal, {self.list: listed, frame(right, "plain"): 1252 - listed})
        )
        self._pages.addWidget(self.empty)
        self.setLayout(column(self._pages, margin=10))

    def _connect(self) -> None:
        self.stage.currentChanged.connect(self._draw)
        self.menu.aboutToShow.connect(lambda: fill_curation_menu(self.menu, self.state))
        self.pairs.choice.currentChanged.connect(self._note_liking)
        for pane in (self.pairs, self.trees):
            pane.drawn.connect(self.exports_changed)
            pane.enlarge.toggled.connect(partial(self._enlarge, pane))
            pane.canvas.menu_requested.connect(partial(self._offer_menu_on, pane))
            pane.choice.tabBarClicked.connect(partial(self._activate, pane))
            pane.canvas.selected.connect(partial(self._activate, pane))
        for table in (self.list.table, self.details.genes, self.details.edits):
            table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            table.customContextMenuRequested.connect(
                lambda at, t=table: self.menu.popup(t.viewport().mapToGlobal(at))
            )

    def refresh(self, changed: set[Topic]) -> None:
        result, selection = self.state.result, self.state.selection
        if Topic.RESULT in changed:
            self.list.show_result()
            self._pages.setCurrentIndex(0 if result and len(result.families) else 1)
            self.trees.choice.setTabVisible(
                TREE_VIEWS.index(View.GENE_TREE), bool(result and result.method == "combined")
            )
            self.stage.setTabVisible(list(Stage).index(Stage.CORRECTED), bool(result and result.refined))
        if result is None or not len(result.families):
            self.worker.cancel()
            self._asked = None
            self._show(None)
        elif selection.family is None:
            self.state.default_family(int(self.list.table.table.items[:1].sum()))
        elif (
            asked := (result, selection.family, selection.witness, self.state.places.steps_taken)
        ) != self._asked:
            self._asked, number = asked, selection.family
            self.list.show_selection()
            self.worker.start(lambda _: _prepared(Family.of(result, number)), self._show, isolated=False)
        elif Topic.STYLES in changed:
            self._draw()
        if not self.worker.busy:
            for part in (self.pairs, self.trees, self.details):
                part.show_genes()

    def figure(self) -> Figure | None:
        focused = next(
            (pane for pane in (self.pairs, self.trees) if pane.isAncestorOf(self.focusWidget() or self)),
            self._active,
        )
        return focused.figure() or self.pairs.figure() or self.trees.figure()

    def table(self) -> Table | None:
        from paraphylo.output.tables import families_table

        result, listed = self.state.result, self.list.table.table.items
        if result is None:
            return None

        def make() -> tuple[list[str], list]:
            header, rows = families_table(result)
            every = list(rows)
            return header, [every[family] for family in listed.tolist()]

        return Table("families", make)

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Not as a focus proxy, with which Tab would never leave the page.
        self.list.table.setFocus()

    def focus_search(self) -> bool:
        self.list.search.setFocus()
        self.list.search.selectAll()
        return True

    def export_batch(self) -> BatchDialog:
        assert self.state.result
        dialog = BatchDialog(self, self.state.result, self.list.table.table.items.tolist(), self._look())
        dialog.open()
        return dialog

    def _show(self, family: Family | None) -> None:
        self.family, selection = family, self.state.selection
        self.details.show_family(family)
        self.title.setText(_title(family) if family else "")
        self.summary.setText(_summary(family) if family else "")
        self.to_branch.setVisible(selection.witness is not None and selection.branch is not None)
        if selection.witness:
            self.pairs.enlarge.setChecked(False)
        if len(selection.genes) == 1:
            self.details.list_relatives()
        witnessed = (
            witness_view(family.result.method, selection.witness) if family and selection.witness else None
        )
        self.pairs.show_family(
            family, self._look(), self._liked[len(family) > LARGE_FAMILY] if family else None
        )
        self.trees.show_family(family, self._look(), witnessed)

    def _draw(self) -> None:
        if not self.worker.busy:
            for pane in (self.pairs, self.trees):
                pane.show_family(self.family, self._look())

    def _look(self) -> Look:
        result = self.state.result
        names = (
            TreeStyle.from_json(self.state.styles.get("tree")).display_names(result.genes.species)
            if result
            else None
        )
        return Look(list(Stage)[self.stage.currentIndex()], self.state.selection.witness, names, QtTypeface())

    def _enlarge(self, pane: FamilyPane, alone: bool) -> None:
        self._active = pane
        for other in {self.pairs, self.trees, self.details} - {pane}:
            other.setVisible(not alone)

    def _note_liking(self) -> None:
        if self.family:
            self._liked[len(self.family) > LARGE_FAMILY] = self.pairs.view

    def _activate(self, pane: FamilyPane, _: object) -> None:
        self._active = pane

    def _offer_menu_on(self, pane: FamilyPane, key: Key, at: QPoint) -> None:
        genes = pane.genes_of(key)
        if len(genes) > 1 or not set(genes) <= set(self.state.selection.genes):
            self.state.select_genes(genes)
        self.menu.popup(at)


def _prepared(family: Family) -> Family:
    """Fill its caches here, so that the window's thread finds them full."""
    _ = family.edits, family.position, family.gene_trees
    return family


def _title(family: Family) -> str:
    description = family_description(family.result, family.number)
    return f"{family.name}: {description}" if description else f"Family {family.name}"


def _summary(family: Family) -> str:
    result, number = family.result, family.number
    edits, status = counted(len(family.edits), "edit"), result.families.status[number]
    if filled := np.count_nonzero(family.kinds[tuple(family.edits.T)] == Pair.FILLED):
        edits += f" ({filled:,} filled in)"
    if status == Status.OPTIMAL:
        edits += ", proven optimal"
    elif status == Status.BEST_FOUND:
        cost, bound = amount(result.families.cost[number]), amount(result.families.lower_bound[number])
        edits += f", best found: cost {cost}, bound {bound}"
    size = f"{counted(len(family), 'gene')} of {result.table.species[number]:,} species"
    return "  ·  ".join([size, edits, *["informative"] * int(result.table.informative[number])])
