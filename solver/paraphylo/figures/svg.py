"""A scene as SVG, with text as text and no scripts, styles sheets or outside references."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator
from html import escape

import numpy as np

from paraphylo.figures.scene.palette import OUTLINES, resolve, rgb_table
from paraphylo.figures.scene.scene import POINTS_PER_MM, Scene
from paraphylo.figures.scene.shapes import DASHES, Batch, Grid, Lines, Markers, Polygons, Texts, boxes, each
from paraphylo.figures.scene.typeface import BASELINE, FAMILIES, Typeface, printable, runs
from paraphylo.model.arrays import Floats, Ints

_UPRIGHT = ' font-style="normal"'


def to_svg(scene: Scene, width_mm: float | None = None, dark: bool = False, transparent: bool = False) -> str:
    """One ``<svg>`` element, valid as a file and inside HTML. By default a point of the scene is a point."""
    scene = scene.for_width(width_mm)
    page = scene.page()
    width = width_mm or page.width / POINTS_PER_MM
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img" '
        f'width="{_n(width)}mm" height="{_n(width * page.height / page.width)}mm" '
        f'viewBox="{_n(page.left)} {_n(page.top)} {_n(page.width)} {_n(page.height)}" '
        f'font-family="{_font_list(scene.typeface)}" stroke-linecap="round" stroke-linejoin="round">',
        f"<title>{escape(printable(scene.title))}</title>",
    ]
    if not transparent:
        paper = boxes([page.left, page.top, page.width, page.height])[0]
        parts.append(f'<path d="{_path(paper)}Z" fill="{resolve("paper", dark)}"/>')
    for batch in scene.batches:
        parts.extend(_group(batch, dark))
    return "\n".join([*parts, "</svg>\n"])


def _group(batch: Batch, dark: bool) -> Iterator[str]:
    match batch:
        case Lines():
            yield from _lines(batch, dark)
        case Polygons() | Markers():
            yield from _filled(batch, dark)
        case Texts():
            yield from _texts(batch, dark)
        case Grid():
            cells = batch.runs()
            yield from _image(batch, dark) if cells is None else _cells(batch, cells, dark)
    yield "</g>"


def _lines(batch: Lines, dark: bool) -> Iterator[str]:
    dashes = " ".join(_n(length * batch.width) for length in DASHES[batch.dash]) or "none"
    yield (
        f'<g fill="none" stroke-width="{_n(batch.width)}" stroke-dasharray="{dashes}" '
        f'stroke-opacity="{_n(batch.opacity)}">'
    )
    for points, colour in zip(batch.points, each(batch.colour, len(batch.points)), strict=True):
        yield f'<path d="{_path(points)}" stroke="{_paint(colour, dark)}"/>'


def _filled(batch: Polygons | Markers, dark: bool) -> Iterator[str]:
    count = len(batch.points)
    opacity = _n(batch.opacity if isinstance(batch, Polygons) else 1)
    yield f'<g stroke-width="{_n(batch.width)}" fill-opacity="{opacity}" stroke-opacity="{opacity}">'
    shapes = each(batch.shape if isinstance(batch, Markers) else "", count)
    for points, shape, fill, stroke in zip(
        batch.points, shapes, each(batch.fill, count), each(batch.stroke, count), strict=True
    ):
        paint = f'fill="{_paint(fill, dark)}" stroke="{_paint(stroke, dark)}"'
        if isinstance(batch, Polygons):
            yield f'<path d="{_path(points)}Z" {paint}/>'
        elif shape == "circle":
            yield f'<circle cx="{_n(points[0])}" cy="{_n(points[1])}" r="{_n(batch.size / 2)}" {paint}/>'
        else:
            yield f'<path d="{_path(points + batch.size * OUTLINES[shape])}Z" {paint}/>'


def _texts(batch: Texts, dark: bool) -> Iterator[str]:
    face = ' font-weight="bold"' * batch.bold + ' font-style="italic"' * bool(batch.italic)
    yield f'<g font-size="{_n(batch.size)}"{face}>'
    fields = (each(field, len(batch.points)) for field in (batch.colour, batch.anchor, batch.angle))
    for (x, y), text, colour, anchor, angle in zip(batch.points.tolist(), batch.texts, *fields, strict=True):
        turn = f' transform="rotate({_n(angle)} {_n(x)} {_n(y)})"' if angle else ""
        spaces = ' xml:space="preserve"' if "  " in f" {text} " else ""
        parts = [(escape(part, quote=False), italic) for part, italic in runs(text, batch.italic)]
        if len(parts) > 1:
            content = "".join(p if italic else f"<tspan{_UPRIGHT}>{p}</tspan>" for p, italic in parts)
            spaces = ' xml:space="preserve"'
        else:
            content, turn = parts[0][0], turn + _UPRIGHT * (bool(batch.italic) and not parts[0][1])
        yield (
            f'<text x="{_n(x)}" y="{_n(y + BASELINE * batch.size)}" text-anchor="{anchor}" '
            f'fill="{_paint(colour, dark)}"{turn}{spaces}>{content}</text>'
        )


def _cells(batch: Grid, runs: Ints, dark: bool) -> Iterator[str]:
    (left, top), (width, height) = batch.points[0, 0], batch.cell_size
    cells_to_page = f"matrix({width:g} 0 0 {height:g} {_n(left)} {_n(top)})"
    yield f'<g shape-rendering="crispEdges" transform="{cells_to_page}">'
    for colour in np.unique(runs[:, 3]).tolist():
        outlines = "".join(f"M{x} {y}h{n}v1h-{n}z" for y, x, n, _ in runs[runs[:, 3] == colour].tolist())
        yield f'<path d="{outlines}" fill="{_paint(batch.colours[colour], dark)}"/>'


def _image(batch: Grid, dark: bool) -> Iterator[str]:
    from PIL import Image

    data = io.BytesIO()
    Image.fromarray(rgb_table(batch.colours, dark)[batch.cells]).save(data, "PNG")
    (left, top), (right, bottom) = batch.points[0]
    yield '<g image-rendering="optimizeSpeed" style="image-rendering:pixelated">'
    yield (
        f'<image x="{_n(left)}" y="{_n(top)}" width="{_n(right - left)}" height="{_n(bottom - top)}" '
        f'preserveAspectRatio="none" '
        f'xlink:href="data:image/png;base64,{base64.b64encode(data.getvalue()).decode()}"/>'
    )


def _font_list(typeface: Typeface) -> str:
    quoted = ["'" + printable(name).replace("\\", "").replace("'", "\\'") + "'" for name in typeface.names]
    generic = typeface.family if typeface.family in FAMILIES else "sans-serif"
    return escape(", ".join([*quoted, generic]), quote=False).replace('"', "&quot;")


def _paint(colour: str, dark: bool) -> str:
    return escape(resolve(colour, dark)) if colour else "none"


def _path(points: Floats) -> str:
    return "M" + "L".join(f"{_n(x)} {_n(y)}" for x, y in points.tolist())


def _n(number: float) -> str:
    return f"{number:.2f}".rstrip("0").rstrip(".")
