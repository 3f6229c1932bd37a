"""Painting a scene with a QPainter: on screen, into an image or into a PDF, from any thread."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

import numpy as np
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QPolygonF, QTransform

from paraphylo.figures.scene.palette import OUTLINES, resolve, rgb_table
from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.scene import Box, Scene
from paraphylo.figures.scene.shapes import (
    ANCHORS,
    DASHES,
    Batch,
    Grid,
    Key,
    Lines,
    Markers,
    Polygons,
    Texts,
    each,
)
from paraphylo.figures.scene.typeface import BASELINE, runs
from paraphylo.model.arrays import Floats, Ints
from paraphylo_gui.views.fonts import EM, make_font, measured

_LEGIBLE_PIXELS = 3.5
_THINNEST_PIXELS = 0.7
_FEW_LINES = 24
_CROWD_OF_LINES = 3_000
_MODES = QPainter.CompositionMode


class Drawing:
    """A scene made ready to paint. Painting costs time only for the shapes in view."""

    def __init__(self, scene: Scene):
        self.scene = measured(scene)
        self.index = Index(self.scene)
        # Each repaint asks for the same few sets of keys again.
        self._shapes_of = lru_cache(8)(partial(_listed_shapes, self.index))
        self._images: dict[tuple[Grid, bool], QImage] = {}

    def paint(self, painter: QPainter, dark: bool, view: Box | None = None) -> None:
        """Paint in the scene's coordinates. With a `view`, for the screen, illegible text becomes a bar."""
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        pixel = 1 / painter.deviceTransform().m11() if view else 0.0
        for number, batch in enumerate(self.scene.batches):
            chosen = self.index.within(number, view or self.index.page)
            if not len(chosen):
                continue
            match batch:
                case Lines():
                    _paint_lines(painter, batch, chosen, dark, pixel)
                case Polygons():
                    _paint_polygons(painter, batch, chosen, dark)
                case Markers():
                    _paint_markers(painter, batch, chosen, dark)
                case Texts() if batch.size < _LEGIBLE_PIXELS * pixel:
                    _paint_lines(painter, self._bars(batch), chosen, dark, pixel)
                case Texts():
                    self._paint_texts(painter, batch, chosen, dark)
                case Grid():
                    self._paint_grid(painter, batch, dark)
        painter.restore()

    def paint_glow(
        self, painter: QPainter, keys: frozenset[Key], glow: tuple[str, float], dark: bool, view: Box
    ) -> None:
        """Paint bands of an (ink, strength) over the shapes of `keys`."""
        band, tint = max(2.4, 3 / painter.worldTransform().m11()), _tint(*glow, "paper", dark)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QBrush())
        for batch, shapes, extents in self._shapes_of(keys):
            chosen = np.array(shapes)[view.meets(extents)]
            match batch:
                case Lines():
                    # Unlike a marker pen's, these bands do not deepen where they cross.
                    painter.setCompositionMode(
                        _MODES.CompositionMode_Lighten if dark else _MODES.CompositionMode_Darken
                    )
                    painter.setPen(_pen(tint, batch.width + 2 * band))
                    _stroke(painter, batch.points[chosen], apart=True)
                    painter.setCompositionMode(_MODES.CompositionMode_SourceOver)
                case Markers():
                    radius = 0.55 * batch.size + band / 2
                    with _marker_pen(painter, glow, dark) as colour:
                        painter.setPen(_pen(colour, band))
                        for x, y in batch.points[chosen].tolist():
                            painter.drawEllipse(QPointF(x, y), radius, radius)
                case Texts():
                    corners = self.index.text_corners(batch)[chosen]
                    with _marker_pen(painter, glow, dark) as colour:
                        width = max(1.15 * batch.size, 2 * band)
                        painter.setPen(QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.FlatCap))
                        _stroke(painter, _middle_lines(corners, 0.5 * band), apart=True)
                case Polygons():
                    painter.setPen(_pen(_colour(glow[0], dark), 0.8 * band))
                    for outline in batch.points[chosen]:
                        painter.drawPolygon(_polygon(outline))
        painter.restore()

    def _bars(self, batch: Texts) -> Lines:
        return Lines(
            _middle_lines(self.index.text_corners(batch)), batch.colour, 0.3 * batch.size, opacity=0.4
        )

    def _paint_texts(self, painter: QPainter, batch: Texts, chosen: Ints, dark: bool) -> None:
        typeface, base, scale = self.scene.typeface, painter.worldTransform(), batch.size / EM
        fonts = [make_font(typeface.names, batch.bold, italic) for italic in (False, True)]
        angles = each(batch.angle, len(batch.points))
        for (colour, anchor), group in _groups(chosen, batch.colour, batch.anchor):
            painter.setPen(_colour(colour, dark))
            for i, (x, y) in zip(group, batch.points[group].tolist(), strict=True):
                text = batch.texts[i]
                left = -ANCHORS[anchor] * typeface.width(text, EM, batch.bold, batch.italic)
                painter.setWorldTransform(
                    QTransform(base).translate(x, y).rotate(angles[i]).scale(scale, scale)
                )
                for part, italic in runs(text, batch.italic):
                    painter.setFont(fonts[italic])
                    painter.drawText(QPointF(left, BASELINE * EM), part)
                    left += typeface.width(part, EM, batch.bold, italic)
        painter.setWorldTransform(base)

    def _paint_grid(self, painter: QPainter, batch: Grid, dark: bool) -> None:
        on_paper = painter.paintEngine().type() == painter.paintEngine().Type.Pdf
        if on_paper and (cells := batch.runs()) is not None:
            _paint_runs(painter, batch, cells, dark)
            return
        if (batch, dark) not in self._images:
            pixels = np.ascontiguousarray(rgb_table(batch.colours, dark)[batch.cells])
            rows, columns = batch.cells.shape
            image = QImage(pixels.data, columns, rows, 3 * columns, QImage.Format.Format_RGB888)
            self._images[batch, dark] = image.convertToFormat(QImage.Format.Format_RGB32)
        image = self._images[batch, dark]
        if on_paper:
            # PDF viewers blur an image of few pixels.
            image = image.scaled(image.size() * max(1, 2400 // max(batch.cells.shape)))
        shrunk = batch.cell_size.min() * painter.deviceTransform().m11() < 1
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, bool(shrunk))
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.drawImage(QRectF(*(QPointF(*corner) for corner in batch.points[0].tolist())), image)


def _listed_shapes(index: Index, keys: frozenset[Key]) -> list[tuple[Batch, list[int], Floats]]:
    return list(index.shapes_of(keys))


def _middle_lines(corners: Floats, margin: float = 0.0) -> Floats:
    """The line through the length of each text's box, longer by `margin` at both ends."""
    ends = (corners[:, [0, 1]] + corners[:, [3, 2]]) / 2
    outward = ends - ends[:, ::-1]
    return ends + margin * outward / np.maximum(np.linalg.norm(outward, axis=2, keepdims=True), 1e-9)


def _tint(ink: str, strength: float, ground: str, dark: bool) -> QColor:
    """Mixed beforehand: translucent bands would darken where they cross."""
    pure, paper = rgb_table([ink, ground], dark)
    return QColor(*(strength * pure + (1 - strength) * paper).round().astype(int).tolist())


@contextmanager
def _marker_pen(painter: QPainter, glow: tuple[str, float], dark: bool) -> Iterator[QColor]:
    """A colour that tints the paper, shaded or not, and leaves the ink on it as it is."""
    ink, strength = glow
    painter.setCompositionMode(_MODES.CompositionMode_Screen if dark else _MODES.CompositionMode_Multiply)
    yield _tint(ink, 0.6 * strength, "#000000", dark) if dark else _tint(ink, strength, "paper", dark)
    painter.setCompositionMode(_MODES.CompositionMode_SourceOver)


def _paint_runs(painter: QPainter, batch: Grid, runs: Ints, dark: bool) -> None:
    """Each run reaches under those painted after it, or viewers would show hairlines between them."""
    starts = runs[:, [1, 0]]
    ends = np.minimum(starts + runs[:, [2, 2]] * (1, 0) + (0.5, 1.5), batch.cells.shape[::-1])
    places = np.hstack([batch.points[0, 0] + starts * batch.cell_size, (ends - starts) * batch.cell_size])
    colours = [_colour(colour, dark) for colour in batch.colours]
    for place, colour in zip(places.tolist(), runs[:, 3].tolist(), strict=True):
        painter.fillRect(QRectF(*place), colours[colour])


def _paint_lines(painter: QPainter, batch: Lines, chosen: Ints, dark: bool, pixel: float) -> None:
    width = max(batch.width, _THINNEST_PIXELS * pixel)
    if pixel and len(chosen) > _CROWD_OF_LINES:
        # Qt strokes lines of under a pixel some twenty times faster.
        width = min(width, 0.99 * pixel)
    # Separate segments go to Qt in one call. With round caps they look like one line, but for small bumps.
    apart = bool(pixel) and len(chosen) > _FEW_LINES and batch.dash == "solid" and batch.opacity == 1
    for (colour,), group in _groups(chosen, batch.colour):
        pen = _pen(_colour(colour, dark, batch.opacity), width)
        if DASHES[batch.dash]:
            pen.setDashPattern(list(DASHES[batch.dash]))
        painter.setPen(pen)
        _stroke(painter, batch.points[group], apart)


def _stroke(painter: QPainter, lines: Floats, apart: bool) -> None:
    if len(lines) and (apart or lines.shape[1] == 2):
        ends = np.concatenate([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 4)
        segments = PrimitiveArray(QLineF, 4)
        segments.resize(len(ends))
        segments.ndarray()[:] = ends
        painter.drawLines(*segments.drawargs())
    else:
        for line in lines:
            painter.drawPolyline(_polygon(line))


def _paint_polygons(painter: QPainter, batch: Polygons, chosen: Ints, dark: bool) -> None:
    fills, strokes = (each(field, len(batch.points)) for field in (batch.fill, batch.stroke))
    for i in chosen.tolist():
        _set_paints(painter, fills[i], strokes[i], batch.width, dark, batch.opacity)
        painter.drawPolygon(_polygon(batch.points[i]))


def _paint_markers(painter: QPainter, batch: Markers, chosen: Ints, dark: bool) -> None:
    for (shape, fill, stroke), group in _groups(chosen, batch.shape, batch.fill, batch.stroke):
        _set_paints(painter, fill, stroke, batch.width, dark)
        outline = _polygon(batch.size * OUTLINES[shape])
        for x, y in batch.points[group].tolist():
            if shape == "circle":
                painter.drawEllipse(QPointF(x, y), batch.size / 2, batch.size / 2)
            else:
                painter.drawPolygon(outline.translated(x, y))


def _groups(chosen: Ints, *fields: str | Sequence[str]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """The chosen shapes, split by their values of `fields`."""
    if all(isinstance(field, str) for field in fields):
        yield tuple(map(str, fields)), chosen
        return
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    shapes = chosen.tolist()
    columns = [
        [field] * len(shapes) if isinstance(field, str) else [field[i] for i in shapes] for field in fields
    ]
    for i, values in zip(shapes, zip(*columns, strict=True), strict=True):
        groups[values].append(i)
    yield from groups.items()


def _set_paints(
    painter: QPainter, fill: str, stroke: str, width: float, dark: bool, opacity: float = 1
) -> None:
    painter.setBrush(QBrush(_colour(fill, dark, opacity)) if fill else QBrush())
    painter.setPen(_pen(_colour(stroke, dark, opacity), width) if stroke else QPen(Qt.PenStyle.NoPen))


def _pen(colour: QColor, width: float) -> QPen:
    return QPen(colour, width, Qt.PenStyle.SolidLine, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def _colour(colour: str, dark: bool, opacity: float = 1.0) -> QColor:
    paint = QColor(resolve(str(colour), dark))
    paint.setAlphaF(opacity)
    return paint


def _polygon(points: Floats) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points.tolist()])
