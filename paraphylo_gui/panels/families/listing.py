"""The table of all families, with its search field and filter."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QComboBox, QFrame

from paraphylo.figures.family.pairs import family_description
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.families import Status, family_name
from paraphylo.model.result import Result
from paraphylo.words import counted
from paraphylo_gui.model.gene_search import find_genes
from paraphylo_gui.model.state import AppState
from paraphylo_gui.widgets.basic import column, described, note, row, search_field, with_role
from paraphylo_gui.widgets.tables import Column, ItemTable
from paraphylo_gui.workers import Worker

FILTERS = ("All families", "Informative", "Edited", "Not proven", "Transfer candidates")
STATUS_WORDS = ("no edit needed", Status.OPTIMAL.words, Status.BEST_FOUND.words)


class FamilyTable(ItemTable):
    """A family's description stands under its numbers, since a column for it would be out of sight."""

    def __init__(self) -> None:
        super().__init__("Gene families")
        self.caption: Callable[[int], str] | None = None

    def show_result(self, result: Result | None) -> None:
        described, line = result is not None and any(result.genes.descriptions), self.fontMetrics().height()
        self.caption = cache(partial(family_description, result)) if result and described else None
        self.setStyleSheet(f"QTableView::item {{ padding-bottom: {line}px; }}" if described else "")
        self.verticalHeader().setDefaultSectionSize((1 + described) * line + 8)
        self.fill(_columns(result) if result else (), ())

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
    def __init__(self, state: AppState):
        super().__init__()
        self.state, self.worker = state, Worker(self)
        self.search = search_field(
            "Search", "Keeps the families with this name, gene id, description or species."
        )
        self.filter = described(
            QComboBox(),
            "Which families to list",
            "Informative families give evidence for the species tree. Transfer candidates conflict most "
            "with it, and are listed likeliest first, with the genes behind the conflict selected.",
        )
        self.filter.addItems(FILTERS)
        self.table, self.count = FamilyTable(), note(wrap=False)
        self.footer = row(self.count, None)
        with_role(self, "card").setLayout(
            column(row(self.search, self.filter), self.table, self.footer, margin=8)
        )
        self.search.textChanged.connect(self._narrow)
        self.search.returnPressed.connect(self._choose_first)
        self.filter.currentIndexChanged.connect(self._narrow)
        self.table.chosen.connect(self._choose)

    def show_result(self) -> None:
        self.worker.cancel()
        self.table.show_result(self.state.result)
        self._narrow()

    def show_selection(self) -> None:
        family = self.state.selection.family
        self.table.select_items(() if family is None else [family])

    def _choose(self, families: list[int]) -> None:
        if families and (result := self.state.result):
            transfers = self.filter.currentText() == "Transfer candidates"
            candidates = result.history.transfers if result.history and transfers else ()
            suspects = next((c.genes for c in candidates if c.family == families[0]), ())
            genes = tuple(gene for gene in suspects if result.family_of[gene] == families[0])
            self.state.select_family(families[0], genes=genes)

    def _choose_first(self) -> None:
        self._choose(self.table.table.items[:1].tolist())
        self.table.setFocus()

    def _narrow(self) -> None:
        result, query = self.state.result, self.search.text().strip()
        if result is None:
            return
        families = _filtered(result, self.filter.currentText())
        self.worker.cancel()
        if query:
            self.worker.start(
                lambda _: families[_matching(result, query)[families]], self._list, isolated=False
            )
        else:
            self._list(families)

    def _list(self, families: Ints) -> None:
        assert self.state.result
        self.table.show_items(families)
        total = counted(len(self.state.result.families), "family", "families")
        self.count.setText(
            total if len(families) == len(self.state.result.families) else f"{len(families):,} of {total}"
        )
        self.show_selection()


def _filtered(result: Result, name: str) -> Ints:
    table = result.table
    match name:
        case "Informative":
            return np.flatnonzero(table.informative)
        case "Edited":
            return np.flatnonzero(table.inserted + table.deleted)
        case "Not proven":
            return np.flatnonzero(result.families.status == Status.BEST_FOUND)
        case "Transfer candidates":
            candidates = result.history.transfers if result.history else ()
            return np.array(list(dict.fromkeys(c.family for c in candidates if c.family >= 0)), int)
    return np.arange(len(result.families))


def _matching(result: Result, query: str) -> Bools:
    """A family's name finds that family alone, since it is also part of many a gene's id."""
    matches = np.zeros(len(result.families) + 1, bool)
    named = re.fullmatch(r"[Ff]([0-9]{1,9})", query)
    if named and 0 < int(named[1]) <= len(result.families):
        matches[int(named[1]) - 1] = True
    else:
        matches[result.family_of[find_genes(result.genes, query)]] = True
    return matches[:-1]


def _columns(result: Result) -> list[Column]:
    table, numbers = result.table, np.arange(len(result.families))
    edits = table.inserted + table.deleted
    # Filled-in pairs are changes too, even where the solver then had nothing to do.
    status = Column(
        "Status",
        lambda f: (
            "pairs filled in"
            if edits[f] and not result.families.status[f]
            else STATUS_WORDS[result.families.status[f]]
        ),
        lambda: 2 * result.families.status + (edits > 0),
        "Proven optimal: no cheaper editing exists. Best found: time ran out before the proof.",
        letters=11,
    )
    return [
        Column("Family", family_name, lambda: numbers, "Families are numbered from the largest.", 5),
        Column.of_numbers("Genes", table.genes),
        Column.of_numbers("Species", table.species),
        Column.of_numbers("Dupl.", table.duplications, "Gene duplications in the family's cotree."),
        Column.of_numbers("Edits", edits, "Ortholog pairs that were inserted, filled in or deleted."),
        status,
    ]
