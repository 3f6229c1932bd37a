"""A small chart of the ways to resolve one branch, and the weight of the families behind each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from paraphylo.figures.scene.badges import LETTERS, add_badges
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.words import amount, listing

if TYPE_CHECKING:
    from paraphylo.branches.votes import Resolution

WIDTH = 250.0
_TITLE = "Competing resolutions"
_TEXT = 8.5
_MOST = 3


def resolutions_scene(resolutions: Sequence[Resolution], names: Sequence[str], typeface: Typeface) -> Scene:
    """The tree's resolution, then its main rivals. Keys are ("resolution", i) and ("group", species)."""
    total = sum(resolution.weight for resolution in resolutions)
    if not total:
        return message_scene(_TITLE, "No family tells the ways to resolve this branch apart.")
    shown = resolutions[:_MOST]
    letters = dict(zip(lettered_groups(resolutions), LETTERS, strict=False))
    scene, sketch = Scene(_TITLE, typeface), Sketch()
    slot, short = WIDTH / len(shown), abbreviated(names)
    for at, resolution in enumerate(shown):
        key: Key = ("resolution", at)
        colour, left = "against" if at else "for", at * slot
        sides = (resolution.left, resolution.right, resolution.outside)
        _add_small_tree(sketch, left, [_spelled(side, letters) for side in sides], colour)
        sketch.box(left, 31, slot - 12, 7, "wash", key)
        sketch.box(left, 31, (slot - 12) * resolution.weight / total, 7, colour, key)
        sketch.text((left, 46), f"{resolution.weight / total:.0%}", _TEXT, bold=True, key=key)
        weight = f"weight {resolution.weight:,.{int(total < 100)}f}"
        sketch.text((left + slot - 12, 46), weight, _TEXT - 0.5, "muted", "end", key=key)
        sketch.text((left, -10), "rival" if at else "this tree", _TEXT - 0.5, colour)
    for row, (group, letter) in enumerate(letters.items()):
        y, key = 63 + 12 * row, ("group", group)
        add_badges(scene, [(5, y)], [letter], [key])
        sketch.text((14, y), _fitted([short[s] for s in group], typeface), _TEXT, italic=True, key=key)
    if rest := sum(resolution.weight for resolution in resolutions[_MOST:]):
        sketch.text((0, 63 + 12 * len(letters)), f"Weaker rivals: {rest / total:.0%}", _TEXT, "muted")
    sketch.finish(scene)

    def describe(key: object) -> str:
        assert isinstance(key, tuple)
        if key[0] == "group":
            return "\n".join([*(names[s] for s in key[1][:30]), *["…"] * (len(key[1]) > 30)])
        resolution = shown[key[1]]
        left, right, outside = (
            _spelled(side, letters) for side in (resolution.left, resolution.right, resolution.outside)
        )
        weight = f"Weight of the families that say so: {amount(resolution.weight)}"
        return f"{left} is closer to {right} than to {outside}\n{weight}"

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


def _add_small_tree(sketch: Sketch, left: float, tips: list[str], colour: str) -> None:
    end = left + 26
    sketch.line([(end, 2), (left + 15, 2), (left + 15, 12), (end, 12)])
    sketch.line([(left + 15, 7), (left + 4, 7), (left + 4, 22), (end, 22)])
    sketch.line([(left + 0.5, 14.5), (left + 4, 14.5)])
    sketch.line([(left + 4.6, 7), (left + 14.4, 7)], colour, 2.2)
    for row, tip in enumerate(tips):
        sketch.text((end + 3, 2 + 10 * row), tip, _TEXT, bold=True)


def _fitted(names: list[str], typeface: Typeface) -> str:
    """As many of `names` as one line holds."""
    for most in range(min(len(names), 12), 1, -1):
        if typeface.width(text := listing(names, most), _TEXT, italic=True) <= WIDTH - 14:
            return text
    rest, name = f" and {len(names) - 1:,} more" if len(names) > 1 else "", names[0]
    while len(name) > 2 and typeface.width(name + rest, _TEXT, italic=True) > WIDTH - 14:
        name = name[:-2] + "…"
    return name + rest
