"""The batches of shapes that a scene is made of. Lengths are in points, and y grows downward.

A field typed ``X | Sequence[X]`` takes one value for the batch or one for each shape. `keys` has one entry
for each shape: what a hover or a click on it stands for, or None. Several shapes may share a key.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paraphylo.figures.scene.typeface import SPECIES as SPECIES
from paraphylo.figures.scene.typeface import Italic, Typeface, printable
from paraphylo.model.arrays import Floats, Ints

Key = Hashable
Colours = str | Sequence[str]

ANCHORS = {"start": 0.0, "middle": 0.5, "end": 1.0}
DASHES = {"solid": (), "dashed": (3.0, 2.6), "dotted": (0.1, 2.2)}
"""Lengths of stroke and gap, in line widths."""
MOST_RUNS = 260_000
"""A grid of more stretches of one colour than this is exported as an image. 500 species have fewer."""


@dataclass(eq=False)
class Lines:
    """`points` is (n, k, 2): n open lines through k points each."""

    points: Any
    colour: Colours = "ink"
    width: float = 1.0
    dash: str = "solid"
    opacity: float = 1.0
    keys: Sequence[Key] | None = None

    def __post_init__(self) -> None:
        self.points = _outlines(self.points)

    def extents(self, typeface: Typeface) -> Floats:
        return _around(self.points, self.width / 2)


@dataclass(eq=False)
class Polygons:
    """`points` is (n, k, 2): n closed shapes of k corners each. An empty `fill` or `stroke` draws none."""

    points: Any
    fill: Colours = "wash"
    stroke: Colours = ""
    width: float = 1.0
    opacity: float = 1.0
    keys: Sequence[Key] | None = None

    def __post_init__(self) -> None:
        self.points = _outlines(self.points)

    def extents(self, typeface: Typeface) -> Floats:
        return _around(self.points, self.width / 2 if self.stroke else 0.0)


@dataclass(eq=False)
class Markers:
    """Symbols of `palette.OUTLINES`, about `size` across, centred on the (n, 2) `points`."""

    points: Any
    shape: str | Sequence[str] = "circle"
    size: float = 6.0
    fill: Colours = "ink"
    stroke: Colours = ""
    width: float = 1.0
    keys: Sequence[Key] | None = None

    def __post_init__(self) -> None:
        self.points = np.asarray(self.points, float).reshape(-1, 2)

    def extents(self, typeface: Typeface) -> Floats:
        return _around(self.points[:, None], 0.68 * self.size + self.width / 2)


@dataclass(eq=False)
class Texts:
    """Single lines of plain text. Each of the (n, 2) `points` is at mid-height and at the text's `anchor`.

    `angle` turns the text clockwise about that point, in degrees.
    """

    points: Any
    texts: Sequence[str]
    size: float = 9.0
    colour: Colours = "ink"
    anchor: str | Sequence[str] = "start"
    angle: float | Sequence[float] = 0.0
    bold: bool = False
    italic: Italic = False
    keys: Sequence[Key] | None = None

    def __post_init__(self) -> None:
        self.points = np.asarray(self.points, float).reshape(-1, 2)
        self.texts = [printable(text) for text in self.texts]

    def corners(self, typeface: Typeface, slack: float = 1.0) -> Floats:
        """The (n, 4, 2) corners of each text's box, with its width times `slack`."""
        width = slack * np.array([typeface.width(t, self.size, self.bold, self.italic) for t in self.texts])
        left = -width * [ANCHORS[anchor] for anchor in each(self.anchor, len(width))]
        half = np.full(len(width), 0.6 * self.size)
        box = boxes(np.column_stack([left, -half, width, 2 * half]))
        turned = (box[..., 0] + 1j * box[..., 1]) * np.exp(1j * np.radians(self.angle)).reshape(-1, 1)
        return np.stack([turned.real, turned.imag], axis=-1) + self.points[:, None]

    def extents(self, typeface: Typeface) -> Floats:
        return _around(self.corners(typeface, typeface.slack), 0.0)


@dataclass(eq=False)
class Grid:
    """A matrix of cells between the two corners `points`. Each of `cells` is a position in `colours`.

    With a `name`, the key of a cell is ``(name, row, column)``.
    """

    points: Any
    cells: Ints
    colours: Sequence[str]
    name: str = ""
    keys: None = None

    def __post_init__(self) -> None:
        self.points = np.asarray(self.points, float).reshape(1, 2, 2)

    @property
    def cell_size(self) -> Floats:
        return (self.points[0, 1] - self.points[0, 0]) / self.cells.shape[::-1]

    def extents(self, typeface: Typeface) -> Floats:
        return _around(self.points, 0.0)

    def runs(self) -> Ints | None:
        """Rows of (row, first column, length, colour) in reading order, or None if too many for a drawing."""
        changes = np.diff(self.cells, axis=1, prepend=self.cells[:, :1] + 1) != 0
        if np.count_nonzero(changes) > MOST_RUNS:
            return None
        starts = np.flatnonzero(changes)
        rows, columns = np.divmod(starts, self.cells.shape[1])
        lengths = np.diff(starts, append=self.cells.size)
        return np.column_stack([rows, columns, lengths, self.cells[rows, columns]])

    def cell(self, row: int, column: int) -> Floats:
        """The (1, 4, 2) corners of one cell."""
        return boxes([*(self.points[0, 0] + self.cell_size * (column, row)), *self.cell_size])


Batch = Lines | Polygons | Markers | Texts | Grid


def boxes(rows: ArrayLike) -> Floats:
    """The corners, for `Polygons`, of rectangles given as rows of (left, top, width, height)."""
    table = np.asarray(rows, float).reshape(-1, 1, 4)
    return table[..., :2] + table[..., 2:] * np.array([(0, 0), (1, 0), (1, 1), (0, 1)])


def elbows(above: Floats, below: Floats) -> Floats:
    """The points, for `Lines`, of branches that leave each of `above` vertically and reach `below` level."""
    return np.stack([above, np.column_stack([above[:, 0], below[:, 1]]), below], axis=1)


def each(value: Any, count: int) -> Sequence[Any]:
    """A field of a batch as one value for each shape."""
    return [value] * count if isinstance(value, str) or np.isscalar(value) else value


def _outlines(points: ArrayLike) -> Floats:
    array = np.asarray(points, float)
    return array if array.size else np.empty((0, 2, 2))


def _around(points: Floats, margin: float) -> Floats:
    """One row of (left, top, right, bottom) for each shape."""
    return np.hstack([points.min(axis=1) - margin, points.max(axis=1) + margin])
