"""The key to a figure's symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from paraphylo.figures.scene.palette import species_colour, species_marker
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import DASHES, Key, Lines, Markers, Texts
from paraphylo.figures.scene.typeface import SLACK, SPECIES, Italic

HOLLOW = 0.42
"""The share of a hollow line's width that is paper."""


@dataclass(frozen=True)
class Entry:
    """`symbol` is a marker's shape, or a line's dash (``solid``, ``dashed``, ``dotted``).

    A `hollow` line is drawn as its outline. The symbol ``text`` is the `sample`. Without a symbol the
    entry is a heading for those after it.
    """

    label: str
    symbol: str = "square"
    colour: str = "ink"
    hollow: bool = False
    italic: Italic = False
    key: Key = None
    weight: float = 1.2
    sample: str = ""


def species_entries(names: Sequence[str], species: Sequence[int]) -> list[Entry]:
    return [Entry(names[s], species_marker(s), species_colour(s), italic=SPECIES) for s in species]


def add_legend(
    scene: Scene, entries: Sequence[Entry], left: float, top: float, width: float, size: float = 8.0
) -> float:
    """Set `entries` in rows of at most `width` (0 gives one a row), and return the y below them."""
    x, y = left, top + 0.75 * size
    for entry in entries:
        sample = (2.0 if entry.symbol in DASHES else 0.9) * size
        sample = max(sample, SLACK * scene.typeface.width(entry.sample, size, bold=True))
        indent, bold = sample + 0.45 * size if entry.symbol else 0.0, not entry.symbol
        needed = indent + SLACK * scene.typeface.width(entry.label, size, bold, entry.italic)
        if x > left and x + needed > left + width:
            x, y = left, y + 1.5 * size
        if entry.symbol in DASHES:
            ends = (x + entry.weight / 2, y), (x + sample - entry.weight / 2, y)
            scene.add(Lines([ends], entry.colour, entry.weight, entry.symbol))
            if entry.hollow:
                scene.add(Lines([ends], "paper", HOLLOW * entry.weight))
        elif entry.sample:
            scene.add(
                Texts(
                    [(x + sample, y)], [entry.sample], size, entry.colour, "end", bold=entry.colour == "ink"
                )
            )
        elif entry.symbol:
            fill, stroke = ("paper", entry.colour) if entry.hollow else (entry.colour, "")
            scene.add(Markers([(x + sample / 2, y)], entry.symbol, 0.75 * size, fill, stroke))
        at = [(x + indent, y)]
        scene.add(Texts(at, [entry.label], size, "ink", bold=bold, italic=entry.italic, keys=[entry.key]))
        x += needed + 0.8 * size
    return y + 0.75 * size if entries else top
