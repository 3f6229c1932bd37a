"""The rows of a protein alignment, coloured by the chemistry of each residue."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Grid, Lines, Texts

MOST_LETTERS = 40_000
"""A larger alignment has colours only, in narrower columns."""

# The classes of Clustal X, pale enough for black letters on either paper.
_CLASSES = {
    "AILMFWV": "#b9d2f2",
    "KR": "#f4aaa2",
    "DE": "#dcb0e2",
    "NQST": "#b2e2b4",
    "C": "#f7cfd8",
    "G": "#f8cf9e",
    "P": "#eeea96",
    "HY": "#a4dede",
}
_COLOURS = ("paper", "#dddddd", *_CLASSES.values())


def add_alignment(scene: Scene, rows: Sequence[str], left: float, height: float) -> None:
    """Row i is centred on y = i × `height`, under a ruler."""
    codes = np.array([np.frombuffer(row.encode(), np.uint8) for row in rows])
    if not codes.size:
        return
    colour = np.ones(256, np.uint8)
    colour[ord("-")] = 0
    for number, residues in enumerate(_CLASSES, 2):
        colour[list(residues.encode())] = number
    lettered = np.count_nonzero(codes != ord("-")) <= MOST_LETTERS
    (count, columns), width, every = codes.shape, 8.0 if lettered else 1.5, 10 if lettered else 50
    scene.add(
        Grid([(left, -height / 2), (left + columns * width, (count - 0.5) * height)], colour[codes], _COLOURS)
    )
    # A line through each gap, or a ragged start would look like an empty page.
    row, edge = np.nonzero(np.diff(codes == ord("-"), axis=1, prepend=False, append=False))
    ends = np.column_stack([left + edge * width, row * height]).reshape(-1, 2, 2)
    scene.add(Lines(ends + np.array([[0.5, 0], [-0.5, 0]]), "faint", 0.5))
    marks = np.arange(every, columns + 1, every)
    at = np.column_stack([left + (marks - 0.5) * width, np.full(len(marks), -height)])
    scene.add(Texts(at, list(map(str, marks.tolist())), 7, "muted", "middle"))
    if lettered:
        row, column = np.nonzero(codes != ord("-"))
        at = np.column_stack([left + (column + 0.5) * width, row * height])
        scene.add(Texts(at, list(codes[row, column].tobytes().decode()), 8, "#1d252d", "middle"))
