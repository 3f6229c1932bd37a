"""The Families page."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QMenu, QPushButton, QStackedLayout

from paraphylo.figures.family.pairs import Family, Pair, Stage
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.genes.gene_trees import has_gene_trees
from paraphylo.model.families import Status, family_name
from paraphylo.progress import Progress
from paraphylo.words import amount, counted, listing
from paraphylo_gui.controllers.curating import fill_curation_menu
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.panels.base import Figure, Panel, Table
from paraphylo_gui.panels.families.batch import BatchDialog
from paraphylo_gui.panels.families.catalogue import OWN_TREE, Catalogue
from paraphylo_gui.panels.families.details import FamilyDetails
from paraphylo_gui.panels.families.listing import FamilyList
from paraphylo_gui.panels.families.menus import add_exports
from paraphylo_gui.panels.families.pane import FamilyPane
from paraphylo_gui.panels.families.scenes import (
    LARGE_FAMILY,
    PAIR_VIEWS,
    TREE_VIEWS,
    Look,
    View,
    witness_view,
)
from paraphylo_gui.panels.families.sequence_export import SequenceDialog
from paraphylo_gui.views.fonts import QtTypeface
from paraphylo_gui.views.saving import save_table
from paraphylo_gui.views.tools import menu_button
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
    tool_button,
    with_role,
)
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.workers import Worker

_STAGES = {
    "As found": "The ortholog pairs as the input or the search gave them. Some contradict each other.",
    "Edits marked": "The pairs that were added or removed so that one gene tree explains them all.",
    "Edited": "The pairs after those edits, before the species tree had a say.",
    "Best estimate": "The edited pairs, corrected where the species tree explains the genes better.",
}


class FamiliesPanel(Panel):
    topics = (Topic.RESULT, Topic.SELECTION, Topic.STYLES)

    def __init__(self, state: AppState):
        super().__init__(state)
        self.worker, self._grouping = Worker(self), Worker(self)
        self.family: Family | None = None
        self.catalogue: Catalogue | None = None
        self._asked: object = None
        self._names: Sequence[str] = ()
        self._kinds: tuple[bool, bool] | None = None
        self._liked = {False: View.GRAPH, True: View.MATRIX}
        """The view of the pairs that the user last chose for small and for large families."""
        self.list, self.details = FamilyList(state), FamilyDetails(state)
        self.pairs = FamilyPane(state, "Ortholog pairs of the family", PAIR_VIEWS)
        self.trees = FamilyPane(state, "Tree of the family", TREE_VIEWS)
        self._active = self.pairs
        self._tabled: FamilyList | FamilyDetails = self.list
        self.title, self.summary = Elided(), with_role(Elided(), "note")
        self.title.setFont(heading().font())
        self.stage, self.meaning = Segments("Which ortholog pairs", _STAGES), with_role(Elided(), "note")
        self.menu, self.exports, self.context, self.list_exports = (QMenu(self) for _ in range(4))
        self.fold = tool_button("families", "Show or hide the list", lambda: None)
        self.fold.setCheckable(True)
        self.fold.setChecked(True)
        self.to_branch = button(
            "Back to the branch", lambda: state.select_branch(state.selection.branch), role="link"
        )
        self.empty = Placeholder("No gene families", "The input has no ortholog pairs, or all were left out.")
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        curate = described(
            QPushButton(icon("curate"), "Curate  "), "Curate", "Correct the orthology yourself."
        )
        curate.setMenu(self.menu)
        export = described(QPushButton(icon("export"), "Export  "), "Export", "Its sequences, tree or graph.")
        export.setMenu(self.exports)
        self.list.footer.addWidget(menu_button("Export", self.list_exports, "Everything in the list."))
        self.list_exports.addAction("&Table…", lambda: save_table(self, self.list.as_table()))
        self.list_exports.addAction("&Genes of each…", self._export_members)
        self.list_exports.addAction("&Sequences…", self.export_sequences)
        self.list_exports.addAction("&Figures…", self.export_batch)
        top = row(self.fold, column(self.title, self.summary, spacing=1), self.to_branch, export, curate)
        top.setStretch(1, 1)
        stages = row(self.stage, self.meaning)
        stages.setStretch(1, 1)
        self._figures = splitter(Qt.Orientation.Horizontal, {self.pairs: 350, self.trees: 600})
        below = splitter(Qt.Orientation.Vertical, {self._figures: 370, self.details: 170})
        below.setStretchFactor(0, 2)
        right = column(top, stages, below, spacing=6)
        right.setStretch(2, 1)
        listed = self.fontMetrics().horizontalAdvance("0" * 40)
        sides = splitter(Qt.Orientation.Horizontal, {self.list: listed, frame(right, "plain"): 1252 - listed})
        sides.setStretchFactor(0, 0)
        self._pages = QStackedLayout()
        self._pages.addWidget(sides)
        self._pages.addWidget(self.empty)
        self.setLayout(column(self._pages, margin=10))

    def _connect(self) -> None:
        self.stage.currentChanged.connect(self._restage)
        self.fold.toggled.connect(self.list.setVisible)
        self.menu.aboutToShow.connect(lambda: fill_curation_menu(self.menu, self.state))
        self.exports.aboutToShow.connect(self._fill_exports)
        self.context.aboutToShow.connect(self._fill_context)
        self.pairs.choice.currentChanged.connect(self._note_liking)
        self.trees.choice.currentChanged.connect(self._share_room)
        self.list.listed.connect(self.exports_changed)
        self.list.level.currentIndexChanged.connect(lambda: self.refresh(set()))
        self.details.edits.chosen.connect(lambda: self._turn_to(Stage.EDITS))
        self.details.choice.tabBarClicked.connect(lambda: self._work_in(self.details))
        for part in (self.pairs, self.trees, self.details):
            part.enlarge.toggled.connect(partial(self._enlarge, part))
        for pane in (self.pairs, self.trees):
            pane.drawn.connect(self.exports_changed)
            pane.canvas.menu_requested.connect(partial(self._offer_menu_on, pane))
            pane.choice.tabBarClicked.connect(partial(self._activate, pane))
            pane.canvas.selected.connect(partial(self._activate, pane))
        for table in (self.list.table, self.details.genes, self.details.edits):
            table.installEventFilter(self)
            table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
            table.customContextMenuRequested.connect(
                lambda at, t=table: self.context.popup(t.viewport().mapToGlobal(at))
            )

    def refresh(self, changed: set[Topic]) -> None:
        result, selection = self.state.result, self.state.selection
        if Topic.RESULT in changed:
            self._pages.setCurrentIndex(0 if result and len(result.families) else 1)
        if changed & {Topic.RESULT, Topic.STYLES}:
            self._follow_project()
        if result is None or self.catalogue is None or not len(result.families):
            self.worker.cancel()
            self._asked = None
            self._show(None)
            return
        number, anchor, catalogue = selection.family, selection.anchor, self._catalogue_on_show()
        assert catalogue
        if number is None and anchor is None:
            self.state.default_family(
                int(self.list.table.table.items[:1].sum()) * (not self.list.of_orthogroups)
            )
            return
        clade = None if selection.reconciled or anchor is None else self.list.ancestor
        asked = (catalogue, number, anchor, clade, selection.witness, self.state.places.steps_taken)
        if asked != self._asked:
            self._asked = asked
            if anchor is not None:
                self.list.kind.setCurrentIndex(1)
            self.list.show_selection()

            def prepare(progress: Progress) -> Family:
                if anchor is not None:
                    return _prepared(catalogue.group_with(anchor, progress, clade))
                assert number is not None
                return _prepared(Family.of(result, number))

            self.worker.start(prepare, self._show, isolated=False)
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
        """The table that has the focus, or had it last."""
        return (self.details if self.list.isHidden() else self._tabled).as_table()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FocusIn, QEvent.Type.KeyPress):
            self._work_in(self.list if watched is self.list.table else self.details)
        return False

    def focusInEvent(self, event: QFocusEvent) -> None:
        # Not as a focus proxy, with which Tab would never leave the page.
        about_a_gene = len(self.state.selection.genes) == 1 or self.list.isHidden()
        (self.details.genes if about_a_gene else self.list.table).setFocus()

    def focus_search(self) -> bool:
        self.fold.setChecked(True)
        self.list.search.setFocus()
        self.list.search.selectAll()
        return True

    def export_batch(self) -> BatchDialog:
        assert self.state.result
        groups, listed = (
            self.list.groups if self.list.of_orthogroups else None,
            self.list.table.table.items.tolist(),
        )
        if self.list.groups is None:
            listed = list(range(len(self.state.result.families)))
        dialog = BatchDialog(self, self.state.result, listed, self._look(), groups)
        dialog.open()
        return dialog

    def export_sequences(self) -> SequenceDialog:
        self._follow_project()
        assert self.catalogue
        groups, items = self.list.groups, self.list.table.table.items.tolist()
        dialog = SequenceDialog(
            self, self.catalogue, self.list.ancestor, None if groups is None else (groups, items)
        )
        if groups is not None and len(items) < len(groups):
            dialog.which.setCurrentIndex(1)
        dialog.open()
        return dialog

    def _export_members(self) -> None:
        from paraphylo.genes.tables import members_table

        if (groups := self.list.groups) is not None:
            listed, name = (
                self.list.table.table.items.tolist(),
                "orthogroup" if self.list.of_orthogroups else "family",
            )
            save_table(
                self,
                Table(f"{name}_genes", lambda: ((name, "species", "gene"), members_table(groups, listed)[1])),
            )

    def _follow_project(self) -> None:
        """Take up another result, another species tree of the user's, or other names."""
        result, style, old = self.state.result, self.state.styles.get(OWN_TREE), self.catalogue
        tree_style = TreeStyle.from_json(self.state.styles.get("tree"))
        names = tree_style.display_names(result.genes.species) if result else ()
        if old and old.result is result and old.style == style:
            if names != self._names:
                self._names = names
                self.list.show_catalogue(old, names)
                self.details.show_family(self.family, names)
            return
        self.catalogue, self._names = Catalogue(result, style) if result else None, names
        self.list.show_catalogue(self.catalogue, names)
        self.details.show_groups(None)
        self._grouping.cancel()
        if result and self.catalogue:
            self._grouping.start(self.catalogue.groups, self.details.show_groups, isolated=False)
            if (kinds := (has_gene_trees(result), result.refined is not None)) != self._kinds:
                self._kinds = kinds
                self._offer_views(*kinds)

    def _offer_views(self, gene_trees: bool, corrected: bool) -> None:
        """Open on the best that this kind of result has."""
        self.family = self.pairs.family = self.trees.family = None
        self.trees.choice.setTabVisible(TREE_VIEWS.index(View.GENE_TREE), gene_trees)
        self.trees.choose(View.GENE_TREE if gene_trees else View.COTREE)
        self.stage.setTabVisible(list(Stage).index(Stage.CORRECTED), corrected)
        self._turn_to(Stage.CORRECTED if corrected else Stage.AFTER)

    def _turn_to(self, stage: Stage) -> None:
        self.stage.setCurrentIndex(list(Stage).index(stage))

    def _restage(self) -> None:
        self.details.stage = stage = list(Stage)[self.stage.currentIndex()]
        self.meaning.setText(list(_STAGES.values())[self.stage.currentIndex()])
        self.list.show_stage(stage)
        self.details.show_genes()
        if len(self.state.selection.genes) == 1 and self.details.choice.currentIndex() == 0:
            self.details.list_relatives()
        self._draw()

    def _show(self, family: Family | None) -> None:
        self.family, selection = family, self.state.selection
        self.details.show_family(family, self._names)
        self.title.setText(_title(family) if family else "")
        self.summary.setText(_summary(family) if family else "")
        from_branch = selection.witness is not None or selection.reconciled
        self.to_branch.setVisible(from_branch and selection.branch is not None)
        view = View.RECONCILIATION if selection.reconciled else None
        if family and selection.witness:
            view = witness_view(family.result, selection.witness)
            if view is View.COTREE and self.details.stage is Stage.CORRECTED:
                # The evidence was read before the species tree corrected anything.
                self._turn_to(Stage.AFTER)
        if view:
            for part in (self.pairs, self.details):
                part.enlarge.setChecked(False)
        if len(selection.genes) == 1:
            self.details.list_relatives()
        self.pairs.show_family(
            family, self._look(), self._liked[len(family) > LARGE_FAMILY] if family else None
        )
        self.trees.show_family(family, self._look(), view)

    def _draw(self) -> None:
        if not self.worker.busy:
            for pane in (self.pairs, self.trees):
                pane.show_family(self.family, self._look())

    def _catalogue_on_show(self) -> Catalogue | None:
        """The events of a branch are those of the inferred tree, whichever the user has chosen here."""
        if self.catalogue is None or self.catalogue.result is not self.state.result:
            return None
        return self.catalogue.inferred if self.state.selection.reconciled else self.catalogue

    def _look(self) -> Look:
        catalogue = self._catalogue_on_show()
        return Look(
            self.details.stage, self.state.selection.witness, self._names, QtTypeface(), True, catalogue
        )

    def _enlarge(self, part: FamilyPane | FamilyDetails, alone: bool) -> None:
        if isinstance(part, FamilyPane):
            self._active = part
        self.fold.setChecked(not alone)
        self._share_room()

    def _share_room(self) -> None:
        parts = (self.pairs, self.trees, self.details)
        shown = [part for part in parts if part.enlarge.isChecked()] or list(parts)
        result = self.state.result
        if len(shown) > 1 and self.trees.view is View.ALIGNMENT and result and result.dataset.proteins:
            shown.remove(self.pairs)
        for part in parts:
            part.setVisible(part in shown)
        self._figures.setVisible(shown != [self.details])

    def _note_liking(self) -> None:
        if self.family:
            self._liked[len(self.family) > LARGE_FAMILY] = self.pairs.view

    def _activate(self, pane: FamilyPane, _: object) -> None:
        self._active = pane

    def _work_in(self, part: FamilyList | FamilyDetails) -> None:
        self._tabled = part
        self.exports_changed.emit()

    def _fill_exports(self) -> None:
        self.exports.clear()
        self._add_exports(self.exports)

    def _fill_context(self) -> None:
        fill_curation_menu(self.context, self.state)
        self.context.addSeparator()
        self._add_exports(self.context)

    def _add_exports(self, menu: QMenu) -> None:
        if self.family:
            shown = self.trees.shown
            tree = shown.part.tree if shown and shown.part and shown.family is self.family else None
            add_exports(menu, self, self.state, self.family, self.details.stage, tree)

    def _offer_menu_on(self, pane: FamilyPane, key: Key, at: QPoint) -> None:
        genes = pane.genes_of(key)
        if len(genes) > 1 or not set(genes) <= set(self.state.selection.genes):
            self.state.select_genes(genes)
        self.context.popup(at)


def _prepared(family: Family) -> Family:
    """Fill its caches here, so that the window's thread finds them full."""
    _ = family.edits, family.position, family.corrected_pairs, family.description
    return family


def _title(family: Family) -> str:
    kind = "Family" if family.number is not None else "Orthogroup" if len(family) > 1 else "Gene"
    return f"{family.name}: {family.description}" if family.description else f"{kind} {family.name}"


def _summary(family: Family) -> str:
    result, number = family.result, family.number
    size = f"{counted(len(family), 'gene')} of {len(np.unique(family.species)):,} species"
    if number is None:
        if len(family) == 1:
            return "This gene is in no orthogroup: no close relative of it was found, or it was left out."
        families = result.family_of[family.members]
        sources = [family_name(one) for one in np.unique(families[families >= 0]).tolist()]
        if alone := int((families < 0).sum()):
            sources.append(f"{counted(alone, 'gene')} of no family")
        return f"Orthogroup  ·  {size}  ·  from {listing(sources)}"
    edits, status = counted(len(family.edits), "edit"), result.families.status[number]
    if filled := np.count_nonzero(family.kinds[tuple(family.edits.T)] == Pair.FILLED):
        edits += f" ({filled:,} filled in)"
    if status == Status.OPTIMAL:
        edits += ", proven optimal"
    elif status == Status.BEST_FOUND:
        cost, bound = amount(result.families.cost[number]), amount(result.families.lower_bound[number])
        edits += f", the best found (cost {cost}; at least {bound} is needed)"
    return "  ·  ".join([size, edits, *["bears on the tree"] * int(result.table.informative[number])])
