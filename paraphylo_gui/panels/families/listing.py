"""The table of all families or orthogroups, with its search field and filters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QFrame

from paraphylo.figures.family.pairs import Stage
from paraphylo.genes.orthogroups import Groups, families_as_groups
from paraphylo.genes.own_tree import read_own_tree
from paraphylo.model.arrays import Ints
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Tree
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.dialogs import files
from paraphylo_gui.model.state import AppState
from paraphylo_gui.panels.base import Table
from paraphylo_gui.panels.families import filters
from paraphylo_gui.panels.families.catalogue import OWN_TREE, Catalogue, own_tree_style
from paraphylo_gui.panels.families.filters import Clade, Filter
from paraphylo_gui.views.saving import tell
from paraphylo_gui.widgets.basic import (
    Banner,
    Elided,
    Segments,
    button,
    column,
    described,
    frame,
    note,
    row,
    search_field,
    with_role,
)
from paraphylo_gui.widgets.tables import Column, ItemTable
from paraphylo_gui.workers import Worker

_KINDS = {
    "Families": "Genes that ortholog pairs connect. The species tree was inferred from these.",
    "Orthogroups": "Genes that come from one gene of an ancestor. Use these to compare genomes.",
}
_CHOOSE_TREE = "Along a species tree of your own…"


class _Listing(NamedTuple):
    groups: Groups
    columns: list[Column]
    items: Ints
    caution: str


class FamilyTable(ItemTable):
    """A family's description stands under its numbers, since a column for it would be out of sight."""

    def __init__(self) -> None:
        super().__init__("Gene families")
        self.caption: Callable[[int], str] | None = None

    def describe(self, caption: Callable[[int], str] | None) -> None:
        line, self.caption = self.fontMetrics().height(), caption
        self.setStyleSheet(f"QTableView::item {{ padding-bottom: {line}px; }}" if caption else "")
        self.verticalHeader().setDefaultSectionSize((2 if caption else 1) * line + 8)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.caption is None or (first := self.rowAt(0)) < 0:
            return
        metrics, height = self.fontMetrics(), self.rowHeight(first)
        width = self.viewport().width() - 8
        shown = self.table.items[first : first + self.viewport().height() // height + 2].tolist()
        with QPainter(self.viewport()) as painter:
            painter.setPen(self.palette().placeholderText().color())
            for at, family in enumerate(shown, first):
                area = QRect(
                    self.columnViewportPosition(0) + 3, self.rowViewportPosition(at), width, height - 3
                )
                text = metrics.elidedText(self.caption(family), Qt.TextElideMode.ElideRight, width)
                painter.drawText(area, Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextSingleLine, text)


class FamilyList(QFrame):
    """`groups` are what the table's items stand for. `listed` is emitted when the table has changed."""

    listed = Signal()

    def __init__(self, state: AppState):
        super().__init__()
        self.state, self.worker, self._reader = state, Worker(self), Worker(self)
        self.catalogue: Catalogue | None = None
        self.groups: Groups | None = None
        self._families: Groups | None = None
        self._names: Sequence[str] = ()
        self._stage = Stage.CORRECTED
        self._subset: tuple[tuple[int, ...], str] = (), ""
        self.kind = Segments("Families or orthogroups", _KINDS)
        self.search = search_field("Search", "Keeps those with this name, gene, description or species.")
        self.tree = _choice("Species tree", "The tree that the genes are reconciled with.")
        self.level = _choice("Ancestor", "Each orthogroup comes from one gene of this clade's ancestor.")
        self.filter = _choice(
            "Which to list",
            "Informative families give evidence for the species tree. Transfer candidates conflict most "
            "with it, and are listed likeliest first, with the genes behind the conflict selected.",
        )
        self.clade = _choice("Clade or species", "The clade or species that the filter is about.")
        self.table, self.count, self.caution = FamilyTable(), with_role(Elided(), "note"), Banner()
        self.subset = note()
        clear = button("Show all", lambda: state.show_families((), ""), role="link")
        self.chip = frame(row(self.subset, clear, margin=4), "info")
        self.top, self.footer = row(self.kind, None), row(self.count)
        self.footer.setStretch(0, 1)
        choices = (self.tree, self.level, self.search, self.filter, self.clade, self.chip, self.caution)
        with_role(self, "card").setLayout(
            column(self.top, *choices, self.table, self.footer, spacing=6, margin=8)
        )
        for hidden in (self.chip, self.caution):
            hidden.hide()
        self.kind.currentChanged.connect(self._switch)
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._choose_first)
        self.tree.activated.connect(self._choose_tree)
        self.level.currentIndexChanged.connect(self._narrow)
        self.filter.currentIndexChanged.connect(self._refilter)
        self.clade.currentIndexChanged.connect(self._narrow)
        self.table.chosen.connect(self._choose)

    @property
    def of_orthogroups(self) -> bool:
        return self.kind.currentIndex() == 1

    @property
    def ancestor(self) -> int | None:
        """The node of the catalogue's tree whose orthogroups are listed; None for the root."""
        level = self.level.currentData()
        return level.node if level and self.of_orthogroups else None

    def show_catalogue(self, catalogue: Catalogue | None, names: Sequence[str]) -> None:
        if catalogue is None or self.catalogue is None or catalogue.result is not self.catalogue.result:
            self._families = self.groups = None
            self.table.show_items(())
        self.catalogue, self._names = catalogue, names
        if catalogue is None:
            self.worker.cancel()
            return
        clades = filters.clades_of(catalogue.tree, names)
        inner = [(f"At {clade.title}", clade) for clade in clades if len(clade.species) > 1]
        _refill(self.level, [("At the root of all species", None), *inner])
        _refill(self.clade, [(" " * min(clade.depth, 8) + clade.title, clade) for clade in clades])
        own = [f"Along {catalogue.own_name}"] * bool(catalogue.own_name)
        self.tree.clear()
        self.tree.addItems(["Along the inferred species tree", *own, _CHOOSE_TREE])
        self.tree.setCurrentIndex(len(own))
        self._switch()

    def show_stage(self, stage: Stage) -> None:
        before, self._stage = self._stage, stage
        if (before is Stage.CORRECTED) != (stage is Stage.CORRECTED) and not self.of_orthogroups:
            self._narrow()

    def show_selection(self) -> None:
        selection = self.state.selection
        if (selection.subset, selection.subset_label) != self._subset:
            self._subset = selection.subset, selection.subset_label
            self.subset.setText(selection.subset_label)
            if selection.subset_label:
                self.search.clear()
                self.filter.setCurrentIndex(0)
                self.kind.setCurrentIndex(0)
            self._narrow()
        if self.groups is None or self.catalogue is None:
            return
        genes = selection.genes[:1] if selection.anchor is None else (selection.anchor,)
        if self.groups is self._families:
            self.table.select_items(() if selection.family is None else [selection.family])
        else:
            self.table.select_items(self.groups.group_of[list(genes)].tolist())

    def as_table(self) -> Table | None:
        """The rows on show, in their order."""
        from paraphylo.genes.tables import counts_table
        from paraphylo.output.tables import families_table

        result, groups, listed = self.state.result, self.groups, self.table.table.items.tolist()
        if result is None:
            return None
        if groups is not None and groups is not self._families:
            return Table("orthogroup_counts", lambda: counts_table(groups, listed))

        def make() -> tuple[Sequence[str], list]:
            header, rows = families_table(result)
            every = list(rows)
            return header, every if groups is None else [every[family] for family in listed]

        return Table("families", make)

    def _switch(self) -> None:
        has_tree = bool(self.catalogue and self.catalogue.tree)
        offered = filters.OF_ORTHOGROUPS if self.of_orthogroups else filters.OF_FAMILIES
        on_branches = (Filter.AROSE, Filter.DUPLICATED, Filter.LOST)
        _refill(self.filter, [(str(kind), None) for kind in offered if has_tree or kind not in on_branches])
        self.tree.setVisible(self.of_orthogroups or bool(self.catalogue and self.catalogue.own_name))
        self.level.setVisible(self.of_orthogroups and has_tree)
        self._refilter()

    def _refilter(self) -> None:
        wanted, branch = Filter(self.filter.currentText()).needs_clade, self.state.selection.branch
        if wanted and self.clade.isHidden() and self.catalogue and not self.catalogue.own_name:
            nodes = [self.clade.itemData(at).node for at in range(self.clade.count())]
            if branch is not None and branch in nodes:
                self.clade.setCurrentIndex(nodes.index(branch))
        self.clade.setVisible(wanted)
        self._narrow()

    def _narrow(self) -> None:
        if (catalogue := self.catalogue) is None:
            return
        query, kind, clade = (
            self.search.text().strip(),
            Filter(self.filter.currentText()),
            self.clade.currentData(),
        )
        of_orthogroups, ancestor, stage, names = self.of_orthogroups, self.ancestor, self._stage, self._names
        subset, label = ((), "") if of_orthogroups else self._subset
        self.chip.setVisible(bool(label))
        families = self._families = self._families or families_as_groups(catalogue.result)

        def narrow(progress: Progress) -> _Listing:
            groups = catalogue.groups(progress, ancestor) if of_orthogroups else families
            items = filters.searched(
                groups, filters.filtered(catalogue, groups, kind, clade, progress), query
            )
            if label:
                items = np.array(subset, int)[np.isin(subset, items)]
            columns = (
                _group_columns(groups) if of_orthogroups else _family_columns(catalogue.result, groups, stage)
            )
            return _Listing(groups, columns, items, filters.caution(groups, kind, clade, names))

        if of_orthogroups and self.groups is families:
            self.count.setText("Finding the orthogroups…")
        self.worker.start(narrow, self._list, isolated=False)

    def _list(self, listing: _Listing) -> None:
        groups = listing.groups
        if groups is not self.groups:
            self.groups = groups
            self.table.describe(cache(groups.description) if any(groups.genes.descriptions) else None)
        self.table.fill(listing.columns, listing.items)
        self.caution.say(listing.caution)
        total = counted(
            len(groups), *(("family", "families") if groups is self._families else ("orthogroup",))
        )
        self.count.setText(
            total if len(listing.items) == len(groups) else f"{len(listing.items):,} of {total}"
        )
        self.show_selection()
        self.listed.emit()

    def _choose(self, items: list[int]) -> None:
        if not (items and self.groups is not None and (result := self.state.result)):
            return
        if self.groups is not self._families:
            members = self.groups.members(items[0])
            self.state.select_orthogroup(int(members[np.argmax(result.family_of[members] >= 0)]))
            return
        transfers = self.filter.currentText() == Filter.TRANSFERS
        candidates = result.history.transfers if result.history and transfers else ()
        suspects = next((c.genes for c in candidates if c.family == items[0]), ())
        genes = tuple(gene for gene in suspects if result.family_of[gene] == items[0])
        self.state.select_family(items[0], genes=genes)

    def _choose_first(self) -> None:
        self._choose(self.table.table.items[:1].tolist())
        self.table.setFocus()

    def _choose_tree(self, at: int) -> None:
        if at == 0:
            self.state.set_style(OWN_TREE, None, "reconcile with the inferred tree")
        elif at == self.tree.count() - 1 and (result := self.state.result):
            self.tree.setCurrentIndex(at - 1)
            if path := files.ask_open(self, "Rooted species tree to reconcile with"):

                def use(read: tuple[Tree, tuple[str, ...]]) -> None:
                    style = own_tree_style(path.name, read[0], result.genes.species)
                    self.state.set_style(OWN_TREE, style, f"reconcile with {path.name}")
                    tell(self, " ".join(read[1]))

                self._reader.start(lambda _: read_own_tree(path, result), use, isolated=False)


def _choice(name: str, tip: str) -> QComboBox:
    """Long entries widen its list, and not the page."""
    box = described(QComboBox(maxVisibleItems=24), name, tip)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _refill(box: QComboBox, entries: Sequence[tuple[str, Clade | None]]) -> None:
    """Quietly, and keeping the choice if it is still offered."""
    chosen = box.currentText()
    box.blockSignals(True)
    box.clear()
    for text, data in entries:
        box.addItem(text, data)
    box.setCurrentIndex(max(0, box.findText(chosen)))
    box.blockSignals(False)
    box.view().setMinimumWidth(min(box.view().sizeHintForColumn(0) + 30, 700))


def _group_columns(groups: Groups) -> list[Column]:
    counts = groups.counts
    return [
        Column("Group", groups.name, lambda: np.arange(len(groups)), "Numbered from the largest.", 9),
        Column.of_numbers("Genes", counts.sum(axis=1)),
        Column.of_numbers("Species", np.count_nonzero(counts, axis=1)),
        Column.of_numbers("Copies", counts.max(axis=1, initial=0), "The most genes in one species."),
    ]


def _family_columns(result: Result, groups: Groups, stage: Stage) -> list[Column]:
    table, duplications = result.table, result.table.duplications
    if stage is Stage.CORRECTED and (trees := result.refined) is not None:
        duplications = np.bincount(trees.tree_of_node[trees.event == Event.DUPLICATION], minlength=len(trees))
    return [
        Column("Family", groups.name, lambda: np.arange(len(groups)), "Numbered from the largest.", 5),
        Column.of_numbers("Genes", table.genes),
        Column.of_numbers("Species", table.species),
        Column.of_numbers("Dupl.", duplications, "Gene duplications in the cotree of the stage on show."),
        Column.of_numbers("Edits", table.inserted + table.deleted, "Pairs inserted, filled in or deleted."),
    ]
