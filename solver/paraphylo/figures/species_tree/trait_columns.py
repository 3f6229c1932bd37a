"""Traits beside the tips of a tree, and their keys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.palette import (
    HEAT_RAMPS,
    LABEL_COLOURS,
    SPECIES_MARKERS,
    TRAIT_COLOURS,
    ramp,
)
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Grid, Key, Texts
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import SLACK, Typeface
from paraphylo.figures.species_tree.frames import Frame
from paraphylo.figures.traits import Trait, is_yes

_SHADES = 32
_MOST_DIGITS = 3
"""Whole numbers of up to so many digits are written into their cells."""


@dataclass
class _Column:
    """`values` go by tip. `marks` has the look of each category, and `shades` those from `low` to `high`."""

    trait: Trait
    values: dict[int, str]
    start: float = 0.0
    width: float = 0.0
    marks: dict[str, Entry] = field(default_factory=dict)
    shades: Sequence[str] = ()
    low: float = 0.0
    high: float = 0.0
    written: bool = False


class TraitColumns:
    """The traits of some tips, each of which stands for its `members`, in columns that are `width` together.

    A collapsed clade has a value where all of its species agree.
    """

    def __init__(
        self,
        traits: Sequence[Trait],
        members: Mapping[int, Sequence[str]],
        size: float,
        small: float,
        typeface: Typeface,
    ):
        self._size, self._small, self._typeface = size, small, typeface
        self._all = [
            _Column(trait, values)
            for trait in traits
            if trait.form != "off" and (values := _values_by_tip(trait, members))
        ]
        # Names have one colour, so a second trait that asks for them gets a strip.
        self._labels = next((column for column in self._all if column.trait.form == "labels"), None)
        self._columns = [column for column in self._all if column is not self._labels]
        self._choose_marks()
        self._choose_shades()
        self.width = 0.0
        for column in self._columns:
            column.start, column.width = self.width, self._width_of(column)
            self.width += column.width + 0.2 * size

    @property
    def titles(self) -> list[str]:
        return [column.trait.title for column in self._columns]

    def label_colour(self, tip: int) -> str:
        column = self._labels
        return column.marks[column.values[tip]].colour if column and tip in column.values else ""

    def describe(self, tip: int) -> list[str]:
        return [f"{column.trait.title}: {column.values[tip]}" for column in self._all if tip in column.values]

    def _choose_marks(self) -> None:
        """Columns take their colours one after another, so that few colours have two meanings."""
        taken = 0
        for column in self._all:
            trait = column.trait
            if trait.form in ("heat", "text"):
                continue
            colours = LABEL_COLOURS if column is self._labels else TRAIT_COLOURS
            for at, value in enumerate(trait.categories):
                colour = colours[(at + taken * (column is not self._labels)) % len(colours)]
                if trait.form != "symbols":
                    column.marks[value] = Entry(value, "square", colour)
                elif trait.yes_or_no:
                    column.marks[value] = Entry(value, "circle", "ink", hollow=not is_yes(value))
                else:
                    column.marks[value] = Entry(value, SPECIES_MARKERS[at % len(SPECIES_MARKERS)], colour)
            taken += len(trait.categories) * (trait.form != "symbols" or not trait.yes_or_no)

    def _scales(self) -> dict[str, list[_Column]]:
        scales: dict[str, list[_Column]] = {}
        for column in self._columns:
            if column.trait.form == "heat":
                scales.setdefault(column.trait.scale or column.trait.title, []).append(column)
        return scales

    def _choose_shades(self) -> None:
        for at, columns in enumerate(self._scales().values()):
            texts = [text for column in columns for text in column.values.values()]
            numbers, shades = list(map(float, texts)), ramp(_SHADES, HEAT_RAMPS[at % len(HEAT_RAMPS)])
            for column in columns:
                column.shades, column.high = shades, max(numbers)
                column.low = min(*numbers, 0) if column.trait.scale else min(numbers)
                column.written = all(text.isdigit() and len(text) <= _MOST_DIGITS for text in texts)

    def _width_of(self, column: _Column) -> float:
        if column.trait.form != "text" and not column.written:
            return 1.1 * self._size
        widest = max(self._typeface.width(text, self._small) for text in column.values.values())
        return max(1.1 * self._size, SLACK * widest + 0.3 * self._size)

    def draw(
        self, sketch: Sketch, frame: Frame, tip: int, depth: float, across: float, half: float, key: Key
    ) -> None:
        """The cells of one tip, from `depth` outward, each reaching `half` to both sides of `across`."""
        for column in self._columns:
            if tip not in column.values:
                continue
            value, inner, form = column.values[tip], depth + column.start, column.trait.form
            outer, middle = inner + column.width, frame.point(inner + column.width / 2, across)
            sides, angle = (across - half, across + half), frame.turn(across)
            outline = [*frame.crossing(inner, *sides), *frame.crossing(outer, *sides[::-1])]
            if form == "text":
                at = frame.point(inner + 0.15 * self._size, across)
                sketch.text(
                    at, value, self._small, anchor=frame.anchor("start", across), angle=angle, key=key
                )
            elif form == "symbols":
                mark = column.marks[value]
                size = (0.62 if mark.hollow else 0.72) * self._size
                sketch.marker(middle, mark.symbol, size, mark.colour, mark.hollow, key)
            elif form == "heat":
                share = (float(value) - column.low) / (column.high - column.low or np.inf)
                sketch.area(outline, column.shades[round(share * (_SHADES - 1))], key=key)
                if column.written:
                    ink = "#ffffff" if share > 0.55 else "#1d252d"
                    sketch.text(middle, value, self._small, ink, "middle", angle=angle, key=key)
            else:
                sketch.area(outline, column.marks[value].colour, key=key)

    def draw_titles(self, sketch: Sketch, left: float, bottom: float) -> None:
        """Above columns that stand side by side from `left`."""
        for column in self._columns:
            middle = 0.55 * self._size if column.trait.form == "text" else column.width / 2
            sketch.text((left + column.start + middle, bottom), column.trait.title, self._small, angle=-90)

    def add_keys(self, scene: Scene, left: float, top: float, width: float) -> float:
        """One row for each trait of categories, then the colour bars. Returns the y below them."""
        size = self._small
        for column in self._all:
            present = set(column.values.values())
            if entries := [entry for value, entry in column.marks.items() if value in present]:
                top = add_legend(scene, [Entry(column.trait.title, ""), *entries], left, top, width, size)
        x, scales = left, self._scales()
        for title, (column, *_) in scales.items():
            texts = [title, _amount(column.low), _amount(column.high)]
            name, low, high = (SLACK * self._typeface.width(t, size, t is title) + 0.4 * size for t in texts)
            needed = name + low + 5 * size + high + 0.4 * size
            if x > left and x + needed > left + width:
                x, top = left, top + 1.5 * size
            bar, y = x + name + 0.4 * size + low, top + 0.75 * size
            corners = [(bar, y - 0.4 * size), (bar + 5 * size, y + 0.4 * size)]
            ends = [(bar - 0.3 * size, y), (bar + 5.3 * size, y)]
            scene.add(
                Texts([(x, y)], [title], size, bold=True),
                Grid(corners, np.arange(_SHADES)[None], column.shades),
                Texts(ends, texts[1:], size, anchor=["end", "start"]),
            )
            x += needed + size
        return top + 1.5 * size * bool(scales)


def _amount(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.4g}"


def _values_by_tip(trait: Trait, members: Mapping[int, Sequence[str]]) -> dict[int, str]:
    found = {tip: {trait.values.get(name, "") for name in names} for tip, names in members.items()}
    return {tip: value for tip, values in found.items() if len(values) == 1 and (value := values.pop())}
