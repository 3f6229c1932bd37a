"""The "Find gene" field, which lists the matching genes while the user types."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QCompleter, QLineEdit, QTreeView

from paraphylo.model.arrays import Ints
from paraphylo.model.families import family_name
from paraphylo_gui.model.gene_search import find_genes
from paraphylo_gui.model.state import AppState, Topic
from paraphylo_gui.widgets.basic import described
from paraphylo_gui.widgets.icons import icon
from paraphylo_gui.widgets.tables import species_icon
from paraphylo_gui.workers import Worker

_LISTED = 200
_GENE = Qt.ItemDataRole.UserRole


class GeneFinder(QLineEdit):
    """Emits `found` with the gene that the user picks from the list; Enter picks the first."""

    found = Signal(int)

    def __init__(self, state: AppState):
        super().__init__(placeholderText="Find gene", clearButtonEnabled=True)
        described(
            self,
            "Find gene",
            "Type part of a gene's id, symbol, locus tag or description to see its orthologs.",
        )
        self.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.state, self.worker = state, Worker(self)
        self.matches = QStandardItemModel(self)
        self._list = QCompleter(self.matches, self, maxVisibleItems=14)
        self._list.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._list.setWidget(self)
        self._table = QTreeView(headerHidden=True, rootIsDecorated=False, uniformRowHeights=True)
        self._table.setIconSize(QSize(12, 12))
        self._table.setAccessibleName("Genes found")
        self._list.setPopup(self._table)
        self._list.activated[QModelIndex].connect(self._pick)  # type: ignore[index]
        self.textEdited.connect(lambda: self._search(pick_first=False))
        self.returnPressed.connect(self._entered)
        self._forget()

    def follow_result(self) -> None:
        """For a field that outlives a result: gene numbers from the old one must not be offered."""
        self.state.subscribe(self._forget, Topic.RESULT)

    def _forget(self) -> None:
        self.worker.cancel()
        self._table.hide()
        self.matches.clear()
        self.setEnabled(self.state.result is not None)

    def _entered(self) -> None:
        # The list on show may be from before the last letters, unless the user has picked from it.
        if not (self._table.isVisible() and self._table.selectedIndexes()):
            self._table.hide()
            self._search(pick_first=True)

    def _search(self, pick_first: bool) -> None:
        result, query = self.state.result, self.text()
        if result is None or not query.strip():
            self._forget()
            return
        self.worker.start(
            lambda _: find_genes(result.genes, query),
            lambda genes: self._show(genes, pick_first),
            isolated=False,
        )

    def _show(self, genes: Ints, pick_first: bool) -> None:
        self.matches.clear()
        for gene in genes[:_LISTED].tolist():
            self.matches.appendRow(self._row(gene))
        if not 0 < len(genes) <= _LISTED:
            more = f"{len(genes) - _LISTED:,} more: type on to narrow the list"
            remark = QStandardItem(more if len(genes) else "No gene has this name or description")
            remark.setEnabled(False)
            self.matches.appendRow(remark)
        if pick_first and len(genes):
            self._pick(self.matches.index(0, 0))
        elif self.hasFocus():
            width = 48 * self.fontMetrics().height() if len(genes) else self.width() + 80
            self._list.complete(self.rect().adjusted(min(0, self.width() - width), 0, 0, 2))
            self._table.setFirstColumnSpanned(_LISTED, QModelIndex(), True)
            for column in range(self.matches.columnCount() - 1):
                self._table.setColumnWidth(
                    column, min(self._table.sizeHintForColumn(column) + 12, width // 3)
                )

    def _row(self, gene: int) -> list[QStandardItem]:
        result = self.state.result
        assert result
        (species, name), family = result.genes.name(gene), int(result.family_of[gene])
        where = family_name(family) if family >= 0 else "no family"
        if symbols := result.genes.symbols and result.genes.symbols[gene].split():
            name += f" ({symbols[0]})"
        texts = (name, species.replace("_", " "), where, result.genes.descriptions[gene])
        cells = [QStandardItem(text) for text in texts]
        cells[1].setIcon(species_icon(int(result.genes.species_of[gene])))
        cells[0].setData(gene, _GENE)
        return cells

    def _pick(self, index: QModelIndex) -> None:
        self._table.hide()
        if (gene := index.siblingAtColumn(0).data(_GENE)) is not None:
            self.found.emit(gene)
