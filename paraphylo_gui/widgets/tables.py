"""Sortable tables that cost nothing for the rows out of sight: a cell's text is made when it is shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QPointF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import (
    QColor,
    QGuiApplication,
    QIcon,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPixmap,
    QPolygonF,
    QResizeEvent,
)
from PySide6.QtWidgets import QHeaderView, QTableView

from paraphylo.figures.scene.palette import OUTLINES, species_colour, species_marker
from paraphylo.model.arrays import Ints
from paraphylo_gui.widgets.text import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_NO_PARENT = QModelIndex()
_DISPLAY, _TIP, _ALIGNMENT, _ICON = (
    Role.DisplayRole,
    Role.ToolTipRole,
    Role.TextAlignmentRole,
    Role.DecorationRole,
)
_TICK = Role.CheckStateRole
_CELL_ROLES = frozenset({_DISPLAY, _TIP, _ALIGNMENT, _ICON, _TICK})
_SHORT = 14
"""Cells of up to so many letters, such as the name of a family, are shown whole like numbers."""
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_LEFT, _RIGHT = (
    side | Qt.AlignmentFlag.AlignVCenter for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)


@dataclass(frozen=True)
class Column:
    """`text` gives an item's cell, and `keys` what all items sort by. `letters` is the first width.

    A column grows to hold the numbers and short words in sight. Only longer text is ever cut short,
    and not that of a `whole` column. `detail` gives a cell's tooltip, if that says more than its text.
    """

    title: str
    text: Callable[[int], str]
    keys: Callable[[], ArrayLike]
    tip: str = ""
    letters: int = 0
    numeric: bool = False
    icon: Callable[[int], QIcon] | None = None
    tick: Callable[[int], bool] | None = None
    whole: bool = False
    detail: Callable[[int], str] | None = None

    def padded(self, text: str) -> str:
        """Numbers stand at the right, where they would touch the text of the next column."""
        return f"{text}\N{NO-BREAK SPACE}\N{NO-BREAK SPACE}" if self.numeric else text

    @classmethod
    def of_numbers(cls, title: str, values: Ints, tip: str = "", letters: int = 0) -> Column:
        return cls(title, lambda item: f"{values[item]:,}", lambda: values, tip, letters, numeric=True)

    @classmethod
    def of_words(
        cls, title: str, words: Sequence[str], codes: Ints, tip: str = "", letters: int = 0
    ) -> Column:
        """Each item has one of `words`, and they sort in that order."""
        return cls(title, lambda item: words[codes[item]], lambda: codes, tip, letters)

    @classmethod
    def of_species(
        cls, names: Sequence[str], species: Ints, letters: int = 0, tick: Callable[[int], bool] | None = None
    ) -> Column:
        return cls(
            "Species",
            lambda item: names[species[item]],
            lambda: species,
            letters=letters,
            icon=lambda item: species_icon(int(species[item])),
            tick=tick,
        )


@cache
def species_icon(species: int) -> QIcon:
    """The marker that the figures give this species."""
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(species_colour(species)))
        painter.drawPolygon(
            QPolygonF([QPointF(*point) for point in 24 + 35 * OUTLINES[species_marker(species)]])
        )
    marker = QIcon(pixmap)
    # Qt would tint it in a selected row, to the colour of another species.
    marker.addPixmap(pixmap, QIcon.Mode.Selected)
    return marker


class ItemModel(QAbstractTableModel):
    """Items are numbers. `items` lists those on show, from top to bottom."""

    ticked = Signal(int, bool)

    def __init__(self, parent: QTableView):
        super().__init__(parent)
        self.columns: Sequence[Column] = ()
        self.items: Ints = np.empty(0, int)

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _CELL_ROLES:
            return None
        column, item = self.columns[index.column()], int(self.items[index.row()])
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        if role == _TICK:
            return column.tick and (Qt.CheckState.Checked if column.tick(item) else Qt.CheckState.Unchecked)
        if role == _ICON:
            return column.icon(item) if column.icon else None
        return (
            column.padded(column.text(item))
            if role == _DISPLAY
            else tooltip((column.detail or column.text)(item))
        )

    def flags(self, index: Index) -> Qt.ItemFlag:
        can_tick = index.isValid() and self.columns[index.column()].tick
        return _PLAIN | Qt.ItemFlag.ItemIsUserCheckable if can_tick else _PLAIN

    def setData(self, index: Index, value: Any, role: int = _TICK) -> bool:
        self.ticked.emit(int(self.items[index.row()]), Qt.CheckState(value) == Qt.CheckState.Checked)
        return True

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if role not in (_DISPLAY, _TIP, _ALIGNMENT) or orientation != Qt.Orientation.Horizontal:
            return None
        column = self.columns[section]
        if role == _ALIGNMENT:
            return _RIGHT if column.numeric else _LEFT
        return column.padded(column.title) if role == _DISPLAY else tooltip(column.tip)


class ItemTable(QTableView):
    """`chosen` is emitted when the user changes the selection, never when the program does."""

    chosen = Signal(list)

    def __init__(self, name: str, *, several: bool = False):
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.table = ItemModel(self)
        self._unsorted: Ints = self.table.items
        self._quiet = self._widening = False
        self.setModel(self.table)
        self.setAccessibleName(name)
        self.setIconSize(QSize(12, 12))
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(
            self.SelectionMode.ExtendedSelection if several else self.SelectionMode.SingleSelection
        )
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.sortIndicatorChanged.connect(lambda: self.show_items(self._unsorted))
        self.selectionModel().selectionChanged.connect(self._selection_changed)
        header.sectionResized.connect(lambda section: self._make_room([section]))
        self.verticalScrollBar().valueChanged.connect(lambda: self._make_room())
        self.table.dataChanged.connect(lambda: self._make_room())

    def fill(self, columns: Sequence[Column], items: ArrayLike) -> None:
        """Show other content. Widths and sorting stay if the columns have the same titles."""
        same = [c.title for c in columns] == [c.title for c in self.table.columns]
        widths = (
            [self.columnWidth(k) for k in range(len(columns))] if same else list(map(self._width, columns))
        )
        self._reset(columns, np.asarray(items, int))
        for section, width in enumerate(widths[:-1]):
            self.setColumnWidth(section, width)
        if columns and not same:
            self.setColumnWidth(len(columns) - 1, widths[-1])
        self._make_room()

    def show_items(self, items: ArrayLike) -> None:
        """Show these items, keeping the selection where it is among them."""
        selected = self.selected_items()
        self._reset(self.table.columns, np.asarray(items, int))
        self.select_items(selected)
        self._make_room()

    def selected_items(self) -> list[int]:
        ranges = self.selectionModel().selection()
        spans = (ranges.at(k) for k in range(ranges.count()))
        return list(
            dict.fromkeys(item for s in spans for item in self.table.items[s.top() : s.bottom() + 1].tolist())
        )

    def select_items(self, items: Iterable[int]) -> None:
        wanted = list(items)
        if set(wanted) == set(self.selected_items()):
            return
        rows, selection = np.flatnonzero(np.isin(self.table.items, wanted)), QItemSelection()
        for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else ():
            selection.select(self.table.index(int(run[0]), 0), self.table.index(int(run[-1]), 0))
        flags, self._quiet = QItemSelectionModel.SelectionFlag, True
        if len(rows):
            self.selectionModel().setCurrentIndex(self.table.index(int(rows[0]), 0), flags.NoUpdate)
            self.scrollTo(self.currentIndex())
        self.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._quiet = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText(self._selection_as_text())
        elif event.key() == Qt.Key.Key_Down and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            self._sort_by(max(0, self.currentIndex().column()))
        else:
            super().keyPressEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._make_room()

    def _make_room(self, sections: Iterable[int] | None = None) -> None:
        """Widen the columns that would cut short a number in sight."""
        columns, metrics, top = self.table.columns, self.fontMetrics(), max(self.rowAt(0), 0)
        rows = max(self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2, 40)
        items = self.table.items[top : top + rows].tolist()
        for section in range(len(columns)) if sections is None else sections:
            if section >= len(columns) or self.isColumnHidden(section):
                continue
            column = columns[section]
            if section == len(columns) - 1 and not column.numeric:
                continue
            texts = [column.padded(column.text(item)) for item in items]
            whole = [
                at for at, text in enumerate(texts) if column.numeric or column.whole or len(text) <= _SHORT
            ]
            if whole:
                widest = max(whole, key=lambda at: metrics.horizontalAdvance(texts[at]))
                needed = self.sizeHintForIndex(self.table.index(top + widest, section)).width() + 2
                if self.columnWidth(section) < needed:
                    self._widen(section, needed)

    def _widen(self, section: int, width: int) -> None:
        if not self._widening:
            self._widening = True
            self.setColumnWidth(section, width)
            self._widening = False

    def _sort_by(self, section: int) -> None:
        header, order = self.horizontalHeader(), Qt.SortOrder
        again = (
            header.sortIndicatorSection() == section and header.sortIndicatorOrder() == order.AscendingOrder
        )
        header.setSortIndicator(section, order.DescendingOrder if again else order.AscendingOrder)
        current = self.currentIndex().siblingAtColumn(section)
        self.selectionModel().setCurrentIndex(current, QItemSelectionModel.SelectionFlag.NoUpdate)

    def _selection_as_text(self) -> str:
        from paraphylo.formats.text.tables import cell_text

        rows = (
            [
                c.text(item).replace(",", "") if c.numeric else cell_text(c.text(item))
                for c in self.table.columns
            ]
            for item in self.selected_items()
        )
        return "\n".join("\t".join(row) for row in rows)

    def _reset(self, columns: Sequence[Column], items: Ints) -> None:
        header, self._unsorted = self.horizontalHeader(), items
        if 0 <= header.sortIndicatorSection() < len(columns):
            rank = np.unique(
                np.asarray(columns[header.sortIndicatorSection()].keys())[items], return_inverse=True
            )[1]
            falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            items = items[np.argsort(-rank if falling else rank, kind="stable")]
        self.table.beginResetModel()
        self.table.columns, self.table.items = columns, items
        self.table.endResetModel()

    def _width(self, column: Column) -> int:
        metrics = self.fontMetrics()
        return (
            max(
                metrics.horizontalAdvance(column.padded(column.title)),
                metrics.horizontalAdvance("0" * column.letters),
            )
            + 10
        )

    def _selection_changed(self) -> None:
        if not self._quiet:
            self.chosen.emit(self.selected_items())
