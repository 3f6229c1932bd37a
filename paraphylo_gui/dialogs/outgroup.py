"""Choosing the outgroup from a list of the species."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QWidget

from paraphylo_gui.widgets.basic import button, column, described, label, row, search_field


class OutgroupDialog(QDialog):
    def __init__(self, parent: QWidget, species: Sequence[str], chosen: Sequence[str]):
        super().__init__(parent)
        self.setWindowTitle("Outgroup")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(440, 520)
        self.search, self.list = search_field("Find species"), described(QListWidget(), "Species")
        self._items = [QListWidgetItem(name, self.list) for name in species]
        for item in self._items:
            item.setCheckState(Qt.CheckState.Checked if item.text() in chosen else Qt.CheckState.Unchecked)
        self.confirm = button("OK", self.accept, role="primary")
        self.confirm.setDefault(True)
        self.none = button("No outgroup", self._clear, "Let the duplications place the root.")
        words = label("Tick the species that you know to lie outside all others. The root goes beside them.")
        buttons = row(self.none, None, button("Cancel", self.reject), self.confirm)
        self.setLayout(column(words, self.search, self.list, buttons, margin=16))
        self.search.textChanged.connect(self._filter)
        self.list.itemChanged.connect(lambda: self.confirm.setEnabled(len(self.chosen()) < len(species)))

    def chosen(self) -> tuple[str, ...]:
        return tuple(
            sorted(item.text() for item in self._items if item.checkState() == Qt.CheckState.Checked)
        )

    def _filter(self, text: str) -> None:
        for item in self._items:
            item.setHidden(text.casefold().replace("_", " ") not in item.text().casefold().replace("_", " "))

    def _clear(self) -> None:
        for item in self._items:
            item.setCheckState(Qt.CheckState.Unchecked)
        self.accept()
