"""The widget that shows a scene, with zoom, pan, hover, selection and the keyboard."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QNativeGestureEvent,
    QPalette,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QApplication, QGraphicsView, QLabel, QToolTip, QVBoxLayout, QWidget

from paraphylo.figures.scene.badges import badges_over
from paraphylo.figures.scene.palette import resolve
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key
from paraphylo_gui.views.layers import FigureLayer, GlowLayer, rect_of
from paraphylo_gui.views.painting import Drawing

_ARROWS = {Qt.Key.Key_Left: "left", Qt.Key.Key_Right: "right", Qt.Key.Key_Up: "up", Qt.Key.Key_Down: "down"}
_ZOOM_STEP = 1.25
_MAX_ZOOM = 40.0
_READABLE_ZOOM = 0.85
_REACH_PIXELS = 6


class SceneView(pg.GraphicsView):
    """Shows `figure`, in the inks of the application's palette.

    A click or an arrow key makes a key `current` and emits `selected` (None for the background); a double
    click or Enter emits `activated`. Drag to pan; zoom with Ctrl and the wheel, or with + and −; 0 fits.
    With `scrolls`, a tall figure opens at a readable size and the plain wheel scrolls it; without, the
    figure opens whole and the wheel zooms. A small figure is enlarged up to `largest_fit` times, and
    one that scrolls opens at no less than `least_zoom`.
    """

    selected = Signal(object)
    activated = Signal(object)
    hovered = Signal(object)
    menu_requested = Signal(object, QPoint)
    figure_changed = Signal()

    def __init__(
        self,
        name: str,
        parent: QWidget | None = None,
        *,
        scrolls: bool = False,
        largest_fit: float = 1.7,
        least_zoom: float = 0.0,
    ):
        self.figure: Scene | None = None
        self.current: Key = None
        self._drawing: Drawing | None = None
        self._fitted = ""
        self._forced_dark: bool | None = None
        super().__init__(parent, background=None)
        self._scrolls, self._largest_fit, self._least_zoom = scrolls, largest_fit, least_zoom
        self._pressed: QPoint | None = None
        self._dragging = False
        self._picture, self._glows, self._badges = FigureLayer(), GlowLayer(), FigureLayer()
        self._layers = (self._picture, self._glows, self._badges)
        self.letters: Mapping[Key, str] = {}
        for layer in self._layers:
            self.addItem(layer)
        self._message = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, margin=24)
        self._message.hide()
        self._message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        QVBoxLayout(self).addWidget(self._message)
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setResizeAnchor(QGraphicsView.ViewportAnchor.NoAnchor)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self._follow_theme()

    def set_scene(self, scene: Scene | Drawing | None, keep_view: bool = False) -> None:
        """Show a scene, or a `Drawing` that a worker made of one. `keep_view` keeps zoom and selection."""
        drawing = Drawing(scene) if isinstance(scene, Scene) else scene
        if drawing is None or drawing.scene.message:
            self.show_message(drawing.scene.message if drawing else "")
            return
        keep_view = keep_view and self._drawing is not None
        self._set_drawing(drawing, "", keep_view)
        if not keep_view:
            for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
                bar.setValue(bar.minimum())

    def show_message(self, text: str) -> None:
        """Show plain text in place of a figure."""
        self._set_drawing(None, text, False)

    @property
    def message(self) -> str:
        return self._message.text()

    @property
    def highlighted(self) -> frozenset[Key]:
        return self._glows.keys["highlighted"]

    @property
    def zoom_level(self) -> float:
        """Pixels for each point of the scene."""
        return float(self.transform().m11())

    def highlight(self, keys: Iterable[Key]) -> None:
        """Mark these keys in yellow, in place of those marked before."""
        self._glow("highlighted", keys)

    def letter(self, letters: Mapping[Key, str]) -> None:
        """Put a letter on each of these branches. Like the other marks, they are no part of the figure."""
        self.letters = letters
        shown = self._drawing and letters and Drawing(badges_over(self._drawing.index, letters))
        self._badges.set_drawing(shown or None)

    def set_current(self, key: Key) -> None:
        """Mark the selected key in blue, without emitting `selected`."""
        self.current = key
        self._glow("current", [key])
        if key is not None:
            self.setAccessibleDescription(self._describe(key))

    def select(self, key: Key) -> None:
        """Do what a click on `key` does."""
        self.set_current(key)
        self.selected.emit(key)

    def force_theme(self, dark: bool) -> None:
        """Stop following the application's palette."""
        self._forced_dark = dark
        self._follow_theme()

    def reveal(self, keys: Iterable[Key], readable: bool = False) -> None:
        """Scroll these keys into view; with `readable`, first zoom in until text can be read."""
        box = self._drawing.index.box_of(keys) if self._drawing else None
        if box is None:
            return
        if readable and self.zoom_level < _READABLE_ZOOM:
            self.zoom(1.2 / self.zoom_level)
            self.centerOn(rect_of(box).center())
        self.ensureVisible(rect_of(box), 24, 24)

    def find_keys(self, text: str) -> list[Key]:
        """The keys whose names hold `text`."""
        return self._drawing.index.find(text) if self._drawing else []

    def key_at(self, position: QPoint) -> Key:
        if self._drawing is None:
            return None
        point = self.mapToScene(position)
        return self._drawing.index.key_at(point.x(), point.y(), _REACH_PIXELS / self.zoom_level)

    def fit(self) -> None:
        """Show the whole figure."""
        self._fitted = "whole"
        self._refit()

    def zoom(self, factor: float, around: QPoint | None = None) -> None:
        if self._drawing is None:
            return
        around = self.viewport().rect().center() if around is None else around
        anchor, self._fitted = self.mapToScene(around), ""
        level = max(min(self.zoom_level * factor, _MAX_ZOOM), 0.5 * self._fitting_zoom("whole"))
        self._picture.coast(self)
        self.setTransform(QTransform.fromScale(level, level))
        self._pan(self.mapFromScene(anchor) - around)

    def _set_drawing(self, drawing: Drawing | None, message: str, keep_view: bool) -> None:
        self._drawing, self.figure = drawing, drawing.scene if drawing else None
        for layer in (self._picture, self._glows):
            layer.set_drawing(drawing)
        self.letter(self.letters)
        self._message.setText(message)
        self._message.setVisible(bool(message))
        self.setAccessibleDescription(drawing.scene.title if drawing else message)
        self._glow("hovered", ())
        if not keep_view:
            self._fitted = "readable" if self._scrolls else "whole"
            self.highlight(())
            self.set_current(None)
        self.setSceneRect(rect_of(drawing.index.page) if drawing else QRectF(0, 0, 1, 1))
        self._refit()
        self.figure_changed.emit()

    def _fitting_zoom(self, mode: str) -> float:
        page, room = self.sceneRect(), self.maximumViewportSize()
        whole = min((room.width() - 4) / page.width(), (room.height() - 4) / page.height(), self._largest_fit)
        if mode == "readable" and whole < _READABLE_ZOOM:
            across = (room.width() - self.verticalScrollBar().sizeHint().width() - 4) / page.width()
            if across >= _READABLE_ZOOM or page.height() > 1.5 * page.width():
                whole = max(whole, min(across, 1.15))
        return float(max(whole, 1e-3, self._least_zoom * (mode == "readable")))

    def _refit(self) -> None:
        if self._drawing and self._fitted:
            level = self._fitting_zoom(self._fitted)
            self.setTransform(QTransform.fromScale(level, level))

    def _pan(self, pixels: QPoint) -> None:
        self.horizontalScrollBar().setValue(self.horizontalScrollBar().value() + pixels.x())
        self.verticalScrollBar().setValue(self.verticalScrollBar().value() + pixels.y())

    def _glow(self, role: str, keys: Iterable[Key]) -> None:
        self._glows.set_keys(role, frozenset(keys) - {None})

    def _describe(self, key: Key) -> str:
        describe = self.figure.describe if self.figure and key is not None else None
        return (describe(key) if describe else None) or ""

    def _follow_theme(self) -> None:
        dark = self.palette().color(QPalette.ColorRole.Window).lightness() < 128
        dark = dark if self._forced_dark is None else self._forced_dark
        self.setBackgroundBrush(QColor(resolve("paper", dark)))
        for layer in self._layers:
            layer.set_dark(dark)

    def close(self) -> bool:
        # pyqtgraph's own takes the viewport away, and Qt crashes on such a view at the next change of style.
        return QGraphicsView.close(self)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and hasattr(self, "_message"):
            self._follow_theme()
        super().changeEvent(event)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        # pyqtgraph's own handler would reset the zoom, and is called without an event while it sets up.
        if event is not None:
            QGraphicsView.resizeEvent(self, event)
            self._refit()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = self._describe(self.key_at(event.pos()))
            tip = f'<p style="white-space:pre">{escape(text)}</p>' if text else ""
            QToolTip.showText(event.globalPos(), tip, self)
            return True
        if (
            isinstance(event, QNativeGestureEvent)
            and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture
        ):
            self.zoom(1 + event.value(), event.position().toPoint())
            return True
        return bool(super().viewportEvent(event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._scrolls and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            QGraphicsView.wheelEvent(self, event)
        else:
            self.zoom(_ZOOM_STEP ** (event.angleDelta().y() / 120), event.position().toPoint())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._pressed, self._dragging = event.position().toPoint(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        position = event.position().toPoint()
        if self._pressed is None:
            self._hover(self.key_at(position))
        elif (
            self._dragging or (position - self._pressed).manhattanLength() >= QApplication.startDragDistance()
        ):
            self._pan(self._pressed - position)
            self._pressed, self._dragging = position, True
            self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        clicked = self._pressed is not None and not self._dragging
        self._pressed = None
        self.viewport().unsetCursor()
        if clicked and self._drawing and event.button() == Qt.MouseButton.LeftButton:
            self.select(self.key_at(event.position().toPoint()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if (key := self.key_at(event.position().toPoint())) is not None:
            self.activated.emit(key)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _hover(self, key: Key) -> None:
        if frozenset([key]) - {None} != self._glows.keys["hovered"]:
            self._glow("hovered", [key])
            self.viewport().setCursor(
                Qt.CursorShape.ArrowCursor if key is None else Qt.CursorShape.PointingHandCursor
            )
            self.hovered.emit(key)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        self.menu_requested.emit(self.key_at(event.pos()) if by_mouse else self.current, event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, held = Qt.Key(event.key()), event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if self._drawing is None:
            event.ignore()
        elif key in _ARROWS and not held:
            self.select(self._drawing.index.step(self.current, _ARROWS[key]))
            self.reveal([self.current])
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal, Qt.Key.Key_Minus):
            self.zoom(1 / _ZOOM_STEP if key == Qt.Key.Key_Minus else _ZOOM_STEP)
        elif key in (Qt.Key.Key_0, Qt.Key.Key_Home):
            self.fit()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.current is not None:
            self.activated.emit(self.current)
        elif key == Qt.Key.Key_Escape and self.current is not None:
            self.select(None)
        else:
            QGraphicsView.keyPressEvent(self, event)
