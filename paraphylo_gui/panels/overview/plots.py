"""The overview's plots, in pyqtgraph: the wheel zooms, pointing explains, and a click chooses."""

from __future__ import annotations

import math
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter, QPalette
from PySide6.QtWidgets import QGraphicsRectItem, QGraphicsView, QLabel, QVBoxLayout

from paraphylo.figures.plots.heat_map import CAPTION, HeatMap
from paraphylo.figures.plots.overview import Bars
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.palette import ramp, resolve
from paraphylo_gui.widgets.text import tooltip

Cell = tuple[int, int]
"""(column, row). All bars are in row 0."""

_STEPS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}
_ZOOMS = {Qt.Key.Key_Plus: 1 / 1.4, Qt.Key.Key_Equal: 1 / 1.4, Qt.Key.Key_Minus: 1.4}
_LONGEST_NAME = 130


class _Box(pg.ViewBox):
    """With `sweeps`, the left button drags out a range of x instead of panning."""

    swept = Signal(float, float, bool)
    clicked = Signal(QPointF)

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.sweeps = False

    def mouseDragEvent(self, event: Any, axis: int | None = None) -> None:
        if not self.sweeps or axis is not None or event.button() != Qt.MouseButton.LeftButton:
            super().mouseDragEvent(event, axis)
            return
        event.accept()
        self.swept.emit(
            self.mapToView(event.buttonDownPos()).x(), self.mapToView(event.pos()).x(), event.isFinish()
        )

    def mouseClickEvent(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            event.accept()
            self.clicked.emit(self.mapToView(event.pos()))


class _NameAxis(pg.AxisItem):
    """A name at each whole number, as many as have room. Under a plot they are turned if they must be."""

    def __init__(self, side: str):
        super().__init__(side)
        self.names: list[str] = []
        self._angle = 0
        self.setStyle(tickLength=0)

    def set_names(self, names: list[str], font: QFont) -> None:
        self.setTickFont(font)
        self._metrics = pg.QtGui.QFontMetrics(font)
        self.names = [self._metrics.elidedText(n, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME) for n in names]
        self.make_room()

    def make_room(self) -> None:
        if not self.names:
            (self.setWidth if self.orientation == "left" else self.setHeight)(None)
            return
        widest, line = max(map(self._metrics.horizontalAdvance, self.names)) + 6, self._metrics.height()
        if self.orientation == "left":
            self.setWidth(widest)
        else:
            slot = self._slot()
            self._angle = 0 if widest <= slot else 45 if slot > 1.15 * line else 90
            turn = math.radians(self._angle)
            high = widest * math.sin(turn) + line * math.cos(turn)
            self.setHeight(high + 1.3 * line * bool(self.labelText) + 4)
        self.picture = None
        self.update()

    def _slot(self) -> float:
        length = self.height() if self.orientation == "left" else self.width()
        return float(length / max(abs(self.range[1] - self.range[0]), 1e-9))

    def tickValues(self, *_: Any) -> list[Any]:
        return []

    def drawPicture(self, painter: QPainter, *specs: Any) -> None:
        super().drawPicture(painter, *specs)
        if not self.names:
            return
        low, slot, line = min(self.range), self._slot(), self._metrics.height()
        upright = self.orientation == "left"
        every = math.ceil((0.7 if upright or self._angle else 0.1) * line / max(slot, 1e-3))
        painter.setFont(self.style["tickFont"])
        painter.setPen(self.textPen())
        flags = Qt.AlignmentFlag
        for at in range(max(math.ceil(low), 0), min(math.floor(max(self.range)) + 1, len(self.names))):
            if at % every:
                continue
            painter.save()
            if upright:
                painter.translate(self.width() - 4, (at - low) * slot)
            else:
                painter.translate((at - low) * slot, 6 if self._angle else 3 + line / 2)
                painter.rotate(-self._angle)
            ended = upright or self._angle
            area = QRectF(-400 if ended else -200, -line, 400, 2 * line)
            painter.drawText(
                area, flags.AlignVCenter | (flags.AlignRight if ended else flags.AlignHCenter), self.names[at]
            )
            painter.restore()

    def boundingRect(self) -> QRectF:
        # Turned names reach out to the left of the axis.
        return super().boundingRect().adjusted(-_LONGEST_NAME, -10, 20, 10)


class Plot(pg.PlotWidget):
    """Shows `shown`. `chosen` carries the first and the last cell of a click, a drag or Enter.

    The arrow keys move `current`, and with Shift they widen it to a range.
    """

    chosen = Signal(object, object)

    def __init__(self, title: str, axes: dict[str, pg.AxisItem]):
        self.shown: Any = None
        self.box = _Box()
        super().__init__(viewBox=self.box, axisItems=axes, background=None, enableMenu=False)
        self.current: Cell | None = None
        self._anchor: Cell | None = None
        self._size: Cell = (0, 0)
        self._named = list(axes.values())
        self._mark = QGraphicsRectItem()
        self._mark.setZValue(5)
        self._message = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, margin=16)
        self._message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        QVBoxLayout(self).addWidget(self._message)
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.setAccessibleName(title)
        self.setMinimumSize(200, 140)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.hideButtons()
        self.box.clicked.connect(self._clicked)
        self.box.sigResized.connect(self._make_room)
        self.box.sigRangeChanged.connect(self._make_room)
        self.scene().sigMouseMoved.connect(lambda at: self._point(self.cell_at(self.box.mapSceneToView(at))))

    def show_plot(self, shown: Bars | HeatMap | None, message: str = "", keep_view: bool = False) -> None:
        message = shown.message if isinstance(shown, Bars) else message
        keep_view, self.shown = keep_view and self.shown is not None, None if message else shown
        self._message.setText(message)
        self._message.setVisible(self.shown is None)
        self.plotItem.setVisible(self.shown is not None)
        self.setAccessibleDescription(message)
        self.clear()
        self._point(None)
        self.setBackground(self.ink("paper"))
        if self.shown is not None:
            for side in ("left", "bottom"):
                self._style_axis(self.getAxis(side))
            self._size = self._fill()
            self.addItem(self._mark, ignoreBounds=True)
            if not keep_view:
                self.fit()

    def ink(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(resolve(name, self.palette().color(QPalette.ColorRole.Window).lightness() < 128))
        colour.setAlphaF(opacity)
        return colour

    def small_font(self) -> QFont:
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        return font

    def fit(self) -> None:
        """Show all of it."""
        limits = self.box.state["limits"]
        if self.shown is not None:
            self.box.setRange(xRange=limits["xLimits"], yRange=limits["yLimits"], padding=0)

    def cell_at(self, point: QPointF) -> Cell | None:
        cell = round(point.x()), round(point.y()) if self._size[1] > 1 else 0
        inside = self.shown is not None and self.box.viewRect().contains(point)
        return (
            cell
            if inside and all(0 <= at < size for at, size in zip(cell, self._size, strict=True))
            else None
        )

    def _fill(self) -> Cell:
        """Add the items, set the limits of the view, and return the numbers of columns and rows."""
        raise NotImplementedError

    def _describe(self, cell: Cell) -> str:
        raise NotImplementedError

    def _style_axis(self, axis: pg.AxisItem) -> None:
        axis.setPen(self.ink("faint"))
        axis.setTextPen(self.ink("ink"))
        axis.setTickFont(self.small_font())
        axis.label.setFont(self.small_font())
        axis.enableAutoSIPrefix(False)

    def _make_room(self) -> None:
        for axis in self._named:
            axis.make_room()

    def _point(self, cell: Cell | None, anchor: Cell | None = None) -> None:
        """Mark a cell, or all from `anchor` to it."""
        self.current, self._anchor = cell, anchor or cell
        self._mark.setVisible(cell is not None)
        text = self._describe(cell) if cell else ""
        self.setToolTip(tooltip(text))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if cell else Qt.CursorShape.ArrowCursor)
        if cell and self._anchor:
            self.setAccessibleDescription(text)
            left, right = sorted((cell[0], self._anchor[0]))
            top, bottom = (cell[1] - 0.5, cell[1] + 0.5) if self._size[1] > 1 else self.box.viewRange()[1]
            self._mark.setRect(QRectF(left - 0.5, top, right - left + 1, bottom - top))
            self._mark.setBrush(self.ink("accent", 0.16))
            self._mark.setPen(pg.mkPen(self.ink("against"), width=2) if self._size[1] > 1 else pg.mkPen(None))

    def _choose(self) -> None:
        if self.current and self._anchor:
            self.chosen.emit(*sorted((self.current, self._anchor)))

    def _clicked(self, point: QPointF) -> None:
        self._point(self.cell_at(point))
        self._choose()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if self.shown is None:
            event.ignore()
        elif key in _STEPS:
            moved = np.add(self.current, _STEPS[key]) if self.current else np.zeros(2, int)
            column, row = np.clip(moved, 0, np.subtract(self._size, 1)).tolist()
            widening = self.box.sweeps and event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._point((column, row), self._anchor if widening else None)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose()
        elif key in _ZOOMS:
            self.box.scaleBy(x=_ZOOMS[key], y=_ZOOMS[key] if self._size[1] > 1 else None)
        elif key in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.fit()
        else:
            event.ignore()

    def leaveEvent(self, event: QEvent) -> None:
        self._point(None)
        super().leaveEvent(event)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self.__dict__.get("shown") is not None:
            self.show_plot(self.shown, keep_view=True)
        super().changeEvent(event)

    def close(self) -> bool:
        # pyqtgraph's own takes the viewport away, and Qt crashes on such a view at the next change of style.
        return QGraphicsView.close(self)


class BarPlot(Plot):
    """Zoomed in, the bars in sight fill the height."""

    shown: Bars

    def __init__(self, title: str):
        self._names = _NameAxis("bottom")
        super().__init__(title, {"bottom": self._names})
        self._key = pg.LabelItem(justify="left")
        self.plotItem.layout.removeItem(self.plotItem.titleLabel)
        self.plotItem.layout.addItem(self._key, 0, 0, 1, 2)
        self.getAxis("left").setStyle(maxTickLevel=0, tickLength=3)
        self.getAxis("left").tickStrings = lambda values, *_: [f"{value:,g}" for value in values]
        self._totals: list[pg.TextItem] = []
        self.box.setMouseEnabled(y=False)
        self.box.swept.connect(self._swept)
        self.box.sigXRangeChanged.connect(self._fit_height)
        self.box.sigResized.connect(self._fit_height)

    def _fill(self) -> Cell:
        bars, count = self.shown, len(self.shown.members)
        stacked, self._totals = np.zeros(count), []
        for entry, heights in bars.stacks.items():
            drawn = np.flatnonzero(heights)
            look = {"width": 0.8, "brush": self.ink(entry.colour), "pen": pg.mkPen(None)}
            self.addItem(pg.BarGraphItem(x=drawn, y0=stacked[drawn], height=heights[drawn], **look))
            stacked += heights
        for at, total in enumerate(bars.totals):
            if total:
                self._totals.append(text := pg.TextItem(total, self.ink("muted"), anchor=(0.5, 0.9)))
                text.setFont(self.small_font())
                text.setPos(at, stacked[at])
                self.addItem(text, ignoreBounds=True)
        marks = (f'<font color="{self.ink(e.colour).name()}">■</font> {escape(e.label)}' for e in bars.stacks)
        self._key.item.setFont(self.small_font())
        self._key.setText(" &nbsp; ".join(marks), color=self.ink("ink"))
        self._key.setMinimumWidth(1)
        self.plotItem.layout.setRowFixedHeight(0, 1.5 * self.fontMetrics().height())
        self.setLabel("left", escape(bars.y_label))
        self.setLabel("bottom", escape(bars.x_label.partition(" (")[0]))
        self._names.set_names(list(bars.names), self.small_font())
        self.box.sweeps = bool(bars.bounds)
        self.box.setLimits(
            xMin=-0.6, xMax=max(count, 4) - 0.4, minXRange=2, yMin=0, yMax=1.2 * max(*stacked, 1)
        )
        return count, 1

    def fit(self) -> None:
        super().fit()
        self._fit_height()

    def _fit_height(self) -> None:
        if self.shown is None:
            return
        left, right = self.box.viewRange()[0]
        in_sight = self.shown.heights[max(round(left), 0) : round(right) + 1]
        self.box.setYRange(0, 1.15 * in_sight.max(initial=1) if self.shown.bounds else 1.04, padding=0)
        for text in self._totals:
            text.setVisible(text.boundingRect().width() - 8 < self.box.width() / (right - left))

    def _describe(self, cell: Cell) -> str:
        return self.shown.tips[cell[0]]

    def _swept(self, start: float, end: float, finished: bool) -> None:
        if self.shown is not None:
            first, last = np.clip(np.round([start, end]), 0, self._size[0] - 1).astype(int).tolist()
            self._point((last, 0), (first, 0))
            if finished:
                self._choose()


class HeatPlot(Plot):
    shown: HeatMap

    def __init__(self, title: str):
        self._axes = {side: _NameAxis(side) for side in ("left", "bottom")}
        super().__init__(title, dict(self._axes))
        self.box.invertY()
        self._image = pg.ImageItem(axisOrder="row-major")
        shades = pg.ColorMap(None, ramp(64))
        self._bar = pg.ColorBarItem(colorMap=shades, interactive=False, width=12, colorMapMenu=False)
        self._bar.setImageItem(self._image, insert_in=self.plotItem)
        self._bar.axis.setStyle(maxTickLevel=0)
        self._bar.axis.tickStrings = lambda values, *_: [f"{value:,g}" for value in values]

    def _fill(self) -> Cell:
        heat, count = self.shown, len(self.shown.names)
        self._image.setImage(np.where(np.eye(count, dtype=bool), np.nan, heat.shared), levels=heat.range)
        self._image.setRect(-0.5, -0.5, count, count)
        self.addItem(self._image)
        self._bar.setLevels(heat.range)
        self._style_axis(self._bar.axis)
        self._bar.axis.setWidth(self.fontMetrics().horizontalAdvance(f"{heat.range[1]:,}") + 10)
        font = self.small_font()
        font.setItalic(bool(heat.italic))
        for axis in self._axes.values():
            axis.set_names(abbreviated(heat.names), font)
        self.setAccessibleDescription(" ".join(CAPTION))
        ends = {"xMin": -0.5, "yMin": -0.5, "xMax": count - 0.5, "yMax": count - 0.5}
        self.box.setLimits(minXRange=min(2, count), minYRange=min(2, count), **ends)
        return count, count

    def _describe(self, cell: Cell) -> str:
        return self.shown.describe(cell[1], cell[0])
