"""One figure as plain shapes: the same scene is shown on screen and written as SVG, PDF or PNG."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from paraphylo.figures.scene.shapes import Batch, Key, Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.model.arrays import Bools, Floats

MARGIN = 8.0
POINTS_PER_MM = 72 / 25.4


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, extents: Sequence[Floats], margin: float = 0.0) -> Box:
        """The box that holds these tables of (left, top, right, bottom) rows."""
        rows = np.concatenate(extents) if extents else np.zeros((1, 4))
        return cls(*(rows[:, :2].min(axis=0) - margin).tolist(), *(rows[:, 2:].max(axis=0) + margin).tolist())

    def meets(self, extents: Floats) -> Bools:
        left, top, right, bottom = extents.T
        return (left <= self.right) & (right >= self.left) & (top <= self.bottom) & (bottom >= self.top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top


@dataclass(eq=False)
class Scene:
    """Batches of shapes, painted in order. The page is whatever holds them all, so nothing is clipped.

    `title` names the figure for screen readers and in files; it is not drawn. `describe` gives the plain
    text of a key's tooltip. `stops` are the keys that the arrow keys visit (by default those of markers and
    texts), by position unless `steps` has the (left, right, up, down) neighbours of a key. `names` is the
    text that a search looks through for each key (by default the texts that have keys). A scene with a
    `message` stands in for a figure that cannot be drawn, and says why.

    `at_width` lays the figure out again for a page so many points wide, where scaling it would make its text
    too small or too large. The page holds `reserved` too.
    """

    title: str = ""
    typeface: Typeface = field(default_factory=Typeface)
    batches: list[Batch] = field(default_factory=list)
    describe: Callable[[Key], str | None] | None = None
    stops: Sequence[Key] | None = None
    steps: dict[Key, tuple[Key, Key, Key, Key]] = field(default_factory=dict)
    names: dict[Key, str] | None = None
    message: str = ""
    at_width: Callable[[float], Scene] | None = None
    reserved: Box | None = None

    def add(self, *batches: Batch) -> None:
        self.batches.extend(batch for batch in batches if len(batch.points))

    def place(self, other: Scene, left: float, top: float) -> None:
        """Add the shapes of `other`, with the corner of its bounds at (left, top)."""
        bounds = other.bounds()
        shift = np.array([left - bounds.left, top - bounds.top])
        self.add(*(replace(batch, points=batch.points + shift) for batch in other.batches))

    def bounds(self, margin: float = 0.0) -> Box:
        return Box.around([batch.extents(self.typeface) for batch in self.batches], margin)

    def page(self) -> Box:
        return self.page_around([batch.extents(self.typeface) for batch in self.batches])

    def page_around(self, extents: Sequence[Floats]) -> Box:
        return Box.around([*extents, np.array([self.reserved])] if self.reserved else extents, MARGIN)

    def for_width(self, width_mm: float | None) -> Scene:
        """The scene to scale to that width: this one, unless it can be laid out again."""
        return self.at_width(width_mm * POINTS_PER_MM) if self.at_width and width_mm else self

    def paragraph(
        self, text: str, left: float, top: float, width: float, size: float = 9.0, colour: str = "muted"
    ) -> float:
        """Add `text`, wrapped to `width`, and return the y below it."""
        lines = self.typeface.wrap(text, size, width)
        points = [(left, top + (row + 0.5) * 1.35 * size) for row in range(len(lines))]
        self.add(Texts(points, lines, size, colour))
        return top + len(lines) * 1.35 * size


def message_scene(title: str, message: str) -> Scene:
    """An explanation in place of a figure."""
    scene = Scene(title, message=message)
    scene.paragraph(message, 0, 0, 360, 10, "ink")
    return scene
