"""Writing a scene as SVG, PDF or PNG, and copying it. Writing works from any thread."""

from __future__ import annotations

import atexit
import math
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QMarginsF, QMimeData, QSizeF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPageSize, QPainter, QPdfWriter
from shiboken6 import createdByPython

from paraphylo.errors import OutputError
from paraphylo.figures.scene.palette import resolve
from paraphylo.figures.scene.scene import POINTS_PER_MM, Box, Scene
from paraphylo.figures.scene.typeface import SLACK
from paraphylo.figures.svg import to_svg
from paraphylo.files import PathLike, atomic_path
from paraphylo_gui.views.fonts import measured
from paraphylo_gui.views.layers import rect_of
from paraphylo_gui.views.painting import Drawing

FIGURE_KINDS = {"svg": "SVG drawing", "pdf": "PDF document", "png": "PNG image"}
MAX_SIDE_PIXELS = 32_000
MAX_PIXELS = 200_000_000
_CLIPBOARD_PIXELS = 12_000_000
_SVG_TYPE = "image/svg+xml"


def export_scene(
    scene: Scene,
    path: PathLike,
    width_mm: float | None = None,
    dpi: int = 300,
    *,
    dark: bool = False,
    transparent: bool = False,
) -> None:
    """Write `scene` in the format that the suffix names. Without a width, 9 pt text comes out at 9 pt."""
    kind = Path(path).suffix.lower().lstrip(".")
    scene = scene.for_width(width_mm)
    if kind == "svg":
        # An SVG only names its fonts, so its page leaves room for a wider one.
        data = to_svg(measured(scene, SLACK), width_mm, dark, transparent).encode()
    elif kind == "pdf":
        data = _pdf(Drawing(scene), width_mm, dark, transparent)
    elif kind == "png":
        data = _png(render_image(Drawing(scene), width_mm, dpi, dark, transparent))
    else:
        raise OutputError("This is not a figure format.", "End the name in .svg, .pdf or .png.", str(path))
    with atomic_path(path) as draft:
        draft.write_bytes(data)


def pixel_size(page: Box, width_mm: float | None, dpi: float) -> tuple[int, int]:
    width = max(1, round((width_mm * POINTS_PER_MM if width_mm else page.width) / 72 * dpi))
    return width, math.ceil(width * page.height / page.width)


def fits_an_image(width: int, height: int) -> bool:
    return max(width, height) <= MAX_SIDE_PIXELS and width * height <= MAX_PIXELS


def render_image(
    drawing: Drawing, width_mm: float | None, dpi: float, dark: bool = False, transparent: bool = False
) -> QImage:
    width, height = pixel_size(drawing.index.page, width_mm, dpi)
    image = (
        QImage(width, height, QImage.Format.Format_ARGB32_Premultiplied)
        if fits_an_image(width, height)
        else QImage()
    )
    if image.isNull():
        raise OutputError(
            f"An image of {width:,} × {height:,} pixels is too large.",
            "Lower the width or the resolution, or export as SVG or PDF.",
        )
    image.fill(Qt.GlobalColor.transparent if transparent else QColor(resolve("paper", dark)))
    with QPainter(image) as painter:
        _paint_page(painter, drawing, width, dark)
    image.setDotsPerMeterX(round(dpi / 0.0254))
    image.setDotsPerMeterY(round(dpi / 0.0254))
    # Some journals refuse an image that has an alpha channel at all.
    return image if transparent else image.convertToFormat(QImage.Format.Format_RGB32)


def clipboard_forms(scene: Scene) -> tuple[QImage, str]:
    """The scene as an image of at most 300 DPI and as SVG. A worker can prepare these for `copy_forms`."""
    drawing = Drawing(scene)
    width, height = pixel_size(drawing.index.page, None, 300)
    shrink = min(
        1, math.sqrt(_CLIPBOARD_PIXELS / (width * height)), 0.9 * MAX_SIDE_PIXELS / max(width, height)
    )
    return render_image(drawing, None, 300 * shrink), to_svg(measured(scene, SLACK))


def copy_forms(forms: tuple[QImage, str]) -> None:
    data = QMimeData()
    data.setImageData(forms[0])
    data.setData(_SVG_TYPE, QByteArray(forms[1].encode()))
    QGuiApplication.clipboard().setMimeData(data)
    atexit.unregister(_leave_image_on_clipboard)
    atexit.register(_leave_image_on_clipboard)


def _leave_image_on_clipboard() -> None:
    """Qt frees the clipboard after Python has ended, and crashes on data made in Python. Leave its own."""
    if QGuiApplication.instance():
        clipboard = QGuiApplication.clipboard()
        data = clipboard.mimeData()
        if data is not None and data.hasFormat(_SVG_TYPE) and createdByPython(data):
            clipboard.setImage(clipboard.image())


def _paint_page(painter: QPainter, drawing: Drawing, width: float, dark: bool) -> None:
    page = drawing.index.page
    painter.scale(width / page.width, width / page.width)
    painter.translate(-page.left, -page.top)
    drawing.paint(painter, dark)


def _png(image: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    return bytes(buffer.data().data())


def _pdf(drawing: Drawing, width_mm: float | None, dark: bool, transparent: bool) -> bytes:
    # Qt rounds a page to whole points, so round up here and paint to that.
    width, height = pixel_size(drawing.index.page, width_mm, 72)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    # From version 1.6 a page may be longer than five metres, as that of 2,000 genes is.
    writer.setPdfVersion(QPdfWriter.PdfVersion.PdfVersion_1_6)
    writer.setTitle(drawing.scene.title)
    writer.setCreator("ParaPhylo")
    writer.setResolution(720)
    writer.setPageSize(
        QPageSize(QSizeF(width, height), QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    with QPainter(writer) as painter:
        if not transparent:
            painter.fillRect(rect_of(Box(0, 0, 10 * width, 10 * height)), QColor(resolve("paper", dark)))
        _paint_page(painter, drawing, 10 * width, dark)
    return bytes(buffer.data().data())
