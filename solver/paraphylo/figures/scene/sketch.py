"""Drawing one shape at a time, for figures that are easier to write so."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key, Lines, Markers, Polygons, Texts
from paraphylo.figures.scene.typeface import Italic

Point = tuple[float, float]


class Sketch:
    """Gathers shapes into as few batches as they allow: areas lowest, then lines, markers and text."""

    def __init__(self) -> None:
        self._batches: dict[type, dict[tuple[Any, ...], list[dict[str, Any]]]] = {
            kind: {} for kind in (Polygons, Lines, Markers, Texts)
        }

    def line(
        self,
        points: Sequence[Point],
        colour: str = "ink",
        width: float = 0.9,
        dash: str = "solid",
        key: Key = None,
    ) -> None:
        self._add(Lines, len(points), {"width": width, "dash": dash}, points=points, colour=colour, keys=key)

    def area(
        self, points: Sequence[Point], fill: str, stroke: str = "", opacity: float = 1.0, key: Key = None
    ) -> None:
        shared = {"width": 0.9, "opacity": opacity}
        self._add(Polygons, len(points), shared, points=points, fill=fill, stroke=stroke, keys=key)

    def box(self, left: float, top: float, width: float, height: float, fill: str, key: Key = None) -> None:
        right, bottom = left + width, top + height
        self.area([(left, top), (right, top), (right, bottom), (left, bottom)], fill, key=key)

    def marker(
        self, point: Point, shape: str, size: float, colour: str, hollow: bool = False, key: Key = None
    ) -> None:
        fill, stroke = ("paper", colour) if hollow else (colour, "")
        self._add(Markers, 1, {"size": size}, points=point, shape=shape, fill=fill, stroke=stroke, keys=key)

    def text(
        self,
        point: Point,
        text: str,
        size: float,
        colour: str = "ink",
        anchor: str = "start",
        *,
        angle: float = 0.0,
        bold: bool = False,
        italic: Italic = False,
        key: Key = None,
    ) -> None:
        shared = {"size": size, "bold": bold, "italic": italic}
        self._add(
            Texts, 1, shared, points=point, texts=text, colour=colour, anchor=anchor, angle=angle, keys=key
        )

    def finish(self, scene: Scene) -> None:
        """Move what has been drawn into `scene`."""
        for kind, groups in self._batches.items():
            for (_, *shared), shapes in groups.items():
                scene.add(kind(**dict(shared), **{name: [s[name] for s in shapes] for name in shapes[0]}))
            groups.clear()

    def _add(self, kind: type, corners: int, shared: dict[str, Any], **own: Any) -> None:
        self._batches[kind].setdefault((corners, *shared.items()), []).append(own)
