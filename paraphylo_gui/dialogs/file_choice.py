"""The import dialog's list of files: what each was taken for, and the user's word on that."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontDatabase, QPalette
from PySide6.QtWidgets import (
    QComboBox,
    QHeaderView,
    QLabel,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from paraphylo.formats.preview import Preview
from paraphylo.formats.text.archives import HIDDEN
from paraphylo.model.dataset import READ_AS
from paraphylo_gui.widgets.basic import column, described, row
from paraphylo_gui.widgets.text import tooltip

_PATH, _TEXT = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1
_WORDS = {"skip": "Skip it", "detect": "Read it, whatever it is"}


class FileChoice(QWidget):
    changed = Signal()

    def __init__(self, read_as: tuple[tuple[str, str], ...]):
        super().__init__()
        self._choices = dict(read_as)
        self.files = described(QTreeWidget(), "Files")
        self.files.setRootIsDecorated(False)
        self.files.setUniformRowHeights(True)
        self.files.setAlternatingRowColors(True)
        self.files.setHeaderLabels(["File", "Taken for"])
        self.files.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.read_as = described(QComboBox(), "Read as", "Overrule what the selected file was taken for.")
        self.read_as.addItem("What it was taken for", "")
        for choice, name in READ_AS.items():
            self.read_as.addItem(_WORDS.get(choice, name[0].upper() + name[1:]), choice)
        self.lines = described(QPlainTextEdit(readOnly=True, tabChangesFocus=True), "First lines of the file")
        self.lines.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        caption = QLabel("&Read this file as")
        caption.setBuddy(self.read_as)
        choosing = row(caption, self.read_as)
        choosing.setStretch(1, 1)
        layout = column(self.files, choosing, self.lines)
        layout.setStretch(0, 5)
        layout.setStretch(2, 3)
        self.setLayout(layout)
        self.files.currentItemChanged.connect(self._show_current)
        self.read_as.activated.connect(self._choose)
        self._show_current()

    def count(self) -> int:
        return self.files.topLevelItemCount()

    def chosen(self) -> tuple[tuple[str, str], ...]:
        return tuple(sorted(self._choices.items()))

    def show_preview(self, preview: Preview, also_skipped: tuple[tuple[str, str], ...] = ()) -> None:
        """The files that are read come first. The selected file stays selected."""
        current = self.files.currentItem()
        selected = current.data(0, _PATH) if current else None
        texts = {
            f.name: "\n".join((f.problem, "", *f.lines) if f.problem else f.lines) for f in preview.files
        }
        refused = {file.name for file in preview.files if file.problem}
        skipped = {name: why for name, why in (*preview.skipped, *also_skipped) if name not in refused}
        entries = [
            (file.name, file.format + (f" of {file.species}" if file.species else ""))
            for file in preview.files
            if file.name not in skipped
        ]
        entries += [(name, f"skipped: {why}") for name, why in skipped.items()]
        uses = Counter(Path(name).name for name, _ in entries)
        self.files.clear()
        for name, taken_for in entries:
            path = Path(name)
            shown = path.name if uses[path.name] == 1 else str(Path(path.parent.name, path.name))
            item = QTreeWidgetItem(self.files, [shown, taken_for])
            item.setData(0, _PATH, name)
            item.setData(0, _TEXT, texts.get(name, ""))
            for place, tip in enumerate((name, taken_for)):
                item.setToolTip(place, tooltip(tip))
                if name in skipped:
                    item.setForeground(place, self.palette().brush(QPalette.ColorRole.PlaceholderText))
            if name == selected or not self.files.currentItem():
                self.files.setCurrentItem(item)

    def _show_current(self) -> None:
        item = self.files.currentItem()
        self.read_as.setEnabled(item is not None and not item.text(1).endswith(HIDDEN))
        self.lines.setPlainText(item.data(0, _TEXT) if item else "")
        self.lines.setPlaceholderText(item.text(1) if item else "")
        choice = self._choices.get(item.data(0, _PATH), "") if item else ""
        self.read_as.setCurrentIndex(self.read_as.findData(choice))

    def _choose(self) -> None:
        item = self.files.currentItem()
        assert item is not None
        name = item.data(0, _PATH)
        self._choices[name] = self.read_as.currentData()
        if not self._choices[name]:
            del self._choices[name]
        self.changed.emit()
