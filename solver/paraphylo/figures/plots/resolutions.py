"""A small table of the ways to resolve one branch, and the families of each kind behind each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from paraphylo.figures.scene.badges import LETTERS, add_badges
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.words import counted, listing

if TYPE_CHECKING:
    from paraphylo.branches.votes import Resolution

WIDTH = 250.0
_TITLE = "Competing resolutions"
_TEXT = 8.5
_MOST = 3
_ROW, _FIRST_COLUMN = 17.0, 104.0


def resolutions_scene(
    columns: Mapping[str, Sequence[Resolution]], names: Sequence[str], typeface: Typeface
) -> Scene:
    """A row for the tree's resolution and each main rival, and a column for each kind of evidence.

    The first of `columns` sets the rows. Keys are ("resolution", row, title) and ("group", species).
    """
    resolutions = next(iter(columns.values()))
    if not sum(resolution.weight for resolution in resolutions):
        return message_scene(_TITLE, "No family tells the ways to resolve this branch apart.")
    shown = resolutions[:_MOST]
    letters = dict(zip(lettered_groups(resolutions), LETTERS, strict=False))
    scene, sketch = Scene(_TITLE, typeface), Sketch()
    slot, short = (WIDTH - _FIRST_COLUMN) / len(columns), abbreviated(names)
    for row, resolution in enumerate(shown):
        y, colour = _ROW * (row + 1), "against" if row else "for"
        sketch.line([(0, y - _ROW / 2), (WIDTH, y - _ROW / 2)], "wash", 0.6)
        sketch.text((0, y), "Rival" if row else "This tree", _TEXT, colour)
        pair = f"{_spelled(resolution.left, letters)} with {_spelled(resolution.right, letters)}"
        sketch.text((46, y), pair, _TEXT, bold=True)
    for at, (title, own) in enumerate(columns.items()):
        left, total = _FIRST_COLUMN + at * slot, sum(resolution.weight for resolution in own)
        sketch.text((left, 0), title, _TEXT, "muted")
        if not total:
            sketch.text((left, _ROW), "no evidence", _TEXT, "muted")
        for row, resolution in enumerate(own[:_MOST] if total else ()):
            key: Key = ("resolution", row, title)
            y, room, part = _ROW * (row + 1), slot - 8, resolution.weight / total
            sketch.box(left, y + 4, room, 2.5, "wash", key)
            sketch.box(left, y + 4, room * part, 2.5, "against" if row else "for", key)
            sketch.text((left, y - 2), f"{part:.0%}", _TEXT, bold=True, key=key)
            sketch.text((left + room, y - 2), f"{resolution.families:,}", _TEXT, "muted", "end", key=key)
    below = _ROW * (len(shown) + 1) - 2
    weaker = sum(rival.weight for rival in resolutions[_MOST:]) / sum(own.weight for own in resolutions)
    key_text = "Share of the votes; number of families" + f". Weaker rivals: {weaker:.0%}" * (weaker > 0)
    sketch.text((0, below), key_text, _TEXT - 1, "muted")
    for row, (group, letter) in enumerate(letters.items(), 1):
        y, key = below + 2 + 12 * row, ("group", group)
        add_badges(scene, [(5, y)], [letter], [key])
        sketch.text((14, y), _fitted([short[s] for s in group], typeface), _TEXT, key=key)
    sketch.finish(scene)

    def describe(key: object) -> str:
        assert isinstance(key, tuple)
        if key[0] == "group":
            return "\n".join([*(names[s] for s in key[1][:30]), *["…"] * (len(key[1]) > 30)])
        resolution, row = columns[key[2]][key[1]], shown[key[1]]
        left, right, outside = (_spelled(side, letters) for side in (row.left, row.right, row.outside))
        favour = counted(resolution.families, "family favours", "families favour")
        return f"{left} is closer to {right} than to {outside}\n{key[2]}: {favour} that"

    scene.describe = describe
    return scene


def lettered_groups(resolutions: Sequence[Resolution]) -> list[tuple[int, ...]]:
    """The species of the chart's A, B, C and so on: the groups that none of its resolutions splits."""
    groups: dict[tuple[int, ...], list[int]] = {}
    first = resolutions[0]
    for species in (*first.left, *first.right, *first.outside):
        sides = tuple(0 if species in r.left else 1 if species in r.right else 2 for r in resolutions[:_MOST])
        groups.setdefault(sides, []).append(species)
    return [tuple(group) for group in groups.values()]


def _spelled(side: tuple[int, ...], letters: dict[tuple[int, ...], str]) -> str:
    return "+".join(letter for group, letter in letters.items() if group[0] in side)


def _fitted(names: list[str], typeface: Typeface) -> str:
    """As many of `names` as one line holds."""
    for most in range(min(len(names), 12), 1, -1):
        if typeface.width(text := listing(names, most), _TEXT) <= WIDTH - 14:
            return text
    rest, name = f" and {len(names) - 1:,} more" if len(names) > 1 else "", names[0]
    while len(name) > 2 and typeface.width(name + rest, _TEXT) > WIDTH - 14:
        name = name[:-2] + "…"
    return name + rest
