"""The pyqtgraph items of a `SceneView`: the figure, and the glow of what is selected."""

from __future__ import annotations

import time

import pyqtgraph as pg
from PySide6.QtCore import QRectF, QTimer
from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QGraphicsItem, QGraphicsView, QStyleOptionGraphicsItem, QWidget

from paraphylo.figures.scene.scene import Box
from paraphylo.figures.scene.shapes import Key
from paraphylo_gui.views.painting import Drawing

_SLOW_SECONDS = 0.03
_PAUSE_MS = 140
_GLOWS = {"current": ("accent", 0.38), "highlighted": ("highlight", 0.7), "hovered": ("accent", 0.18)}
"""The ink and strength of each role. A key of several roles has the glow of the first."""


def rect_of(box: Box) -> QRectF:
    return QRectF(box.left, box.top, box.width, box.height)


class _Layer(pg.GraphicsObject):
    def __init__(self) -> None:
        self.drawing: Drawing | None = None
        self.dark = False
        super().__init__()

    def set_drawing(self, drawing: Drawing | None) -> None:
        self.prepareGeometryChange()
        self.drawing = drawing
        self._paint_anew()

    def set_dark(self, dark: bool) -> None:
        self.dark = dark
        self._paint_anew()

    def _paint_anew(self) -> None:
        # After `update` alone, a view that also scrolls keeps the old pixels wherever it has any.
        mode = self.cacheMode()
        self.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        self.setCacheMode(mode)
        self.update()

    def boundingRect(self) -> QRectF:
        return rect_of(self.drawing.index.page) if self.drawing else QRectF()


class FigureLayer(_Layer):
    """Kept as pixels between changes of zoom, so that hovering and panning repaint little or nothing.

    Where painting is slow, `coast` stretches a snapshot until the zooming pauses.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setFlag(QGraphicsItem.GraphicsItemFlag.ItemUsesExtendedStyleOption)
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self._slowest = 0.0
        self._snapshot: tuple[QPixmap, QRectF] | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._sharpen)

    def set_drawing(self, drawing: Drawing | None) -> None:
        self._sharpen()
        super().set_drawing(drawing)

    def coast(self, view: QGraphicsView) -> None:
        """Call just before the zoom of `view` changes."""
        if self._snapshot is None and self._slowest > _SLOW_SECONDS:
            self._snapshot = view.viewport().grab(), view.mapToScene(view.viewport().rect()).boundingRect()
        if self._snapshot:
            self._pause.start()

    def _sharpen(self) -> None:
        self._snapshot, self._slowest = None, 0.0
        self._paint_anew()

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        if self._snapshot:
            pixels, area = self._snapshot
            painter.drawPixmap(area, pixels, QRectF(pixels.rect()))
        elif self.drawing:
            start = time.perf_counter()
            self.drawing.paint(painter, self.dark, _in_sight(painter, option.exposedRect))
            self._slowest = max(self._slowest, time.perf_counter() - start)


def _in_sight(painter: QPainter, exposed: QRectF) -> Box:
    """After a change of zoom Qt calls the whole item exposed, though only a window of it is painted."""
    device = painter.device()
    area = painter.worldTransform().inverted()[0].mapRect(QRectF(0, 0, device.width(), device.height()))
    area = area.intersected(exposed).adjusted(-2, -2, 2, 2)
    return Box(area.left(), area.top(), area.right(), area.bottom())


class GlowLayer(_Layer):
    """Lies over the figure, so that it shows on shaded parts too."""

    def __init__(self) -> None:
        super().__init__()
        self.keys: dict[str, frozenset[Key]] = dict.fromkeys(_GLOWS, frozenset())

    def set_keys(self, role: str, keys: frozenset[Key]) -> None:
        self.keys[role] = keys
        self.update()

    def paint(
        self, painter: QPainter, option: QStyleOptionGraphicsItem, widget: QWidget | None = None
    ) -> None:
        view, painted = _in_sight(painter, self.boundingRect()), frozenset[Key]()
        for role, glow in _GLOWS.items():
            if self.drawing and (keys := self.keys[role] - painted):
                self.drawing.paint_glow(painter, keys, glow, self.dark, view)
                painted |= keys
