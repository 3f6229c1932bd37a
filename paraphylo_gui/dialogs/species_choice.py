"""The import dialog's list of species, to rename and untick."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from paraphylo.model.dataset import ImportOptions
from paraphylo_gui.widgets.text import tooltip

_FOUND, _GENES, _NAME = range(3)


class SpeciesChoice(QTreeWidget):
    """The user's choices are kept by the name as found, so they outlast a change of the rule."""

    changed = Signal()

    def __init__(self, options: ImportOptions):
        super().__init__()
        self.setRootIsDecorated(False)
        self.setAlternatingRowColors(True)
        self.setUniformRowHeights(True)
        self._names, self._unticked = dict(options.rename), set(options.exclude)
        self.setAccessibleName("Species found")
        self.setHeaderLabels(["Found as", "Genes", "Name"])
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.header().setSectionResizeMode(_FOUND, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(_GENES, QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(_NAME, QHeaderView.ResizeMode.Stretch)
        self.itemDoubleClicked.connect(lambda item: self.editItem(item, _NAME))
        self.itemChanged.connect(self._note)

    def show_found(self, found: Sequence[tuple[str, int]]) -> None:
        self.clear()
        for name, genes in found:
            item = QTreeWidgetItem([name, f"{genes:,}  ", self._names.get(name, name)])
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable | Qt.ItemFlag.ItemIsUserCheckable)
            unticked = not self._unticked.isdisjoint((name, item.text(_NAME)))
            item.setCheckState(_FOUND, Qt.CheckState.Unchecked if unticked else Qt.CheckState.Checked)
            item.setTextAlignment(_GENES, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.setToolTip(_FOUND, tooltip(name))
            self.addTopLevelItem(item)
        self.changed.emit()

    def renamed(self) -> tuple[tuple[str, str], ...]:
        return tuple((found, name) for found, name, _ in self._rows() if name != found)

    def excluded(self) -> tuple[str, ...]:
        return tuple(found for found, _, used in self._rows() if not used)

    def problem(self) -> str:
        """Why these choices cannot be used, or nothing."""
        names = Counter(name for _, name, used in self._rows() if used)
        if self.topLevelItemCount() and len(names) < min(3, self.topLevelItemCount()):
            return "A species tree needs at least three species: tick more."
        twice = [name for name, number in names.items() if number > 1]
        return f"Two species are named {twice[0]}: give each its own name." if twice else ""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        item = self.currentItem()
        if (
            item
            and event.key() in (Qt.Key.Key_F2, Qt.Key.Key_Return)
            and self.state() != self.State.EditingState
        ):
            self.editItem(item, _NAME)
        else:
            super().keyPressEvent(event)

    def _rows(self) -> list[tuple[str, str, bool]]:
        items = filter(None, map(self.topLevelItem, range(self.topLevelItemCount())))
        return [
            (
                i.text(_FOUND),
                i.text(_NAME).strip() or i.text(_FOUND),
                i.checkState(_FOUND) == Qt.CheckState.Checked,
            )
            for i in items
        ]

    def _note(self) -> None:
        self._names.update({found: name for found, name, _ in self._rows()})
        self._unticked = set(self.excluded())
        self.changed.emit()
