"""The letters that tie the groups of species around a branch together across figures."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from string import ascii_uppercase

import numpy as np
from numpy.typing import ArrayLike

from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.scene import Box, Scene
from paraphylo.figures.scene.shapes import Key, Lines, Markers, Texts
from paraphylo.model.tree import Tree

LETTERS = ascii_uppercase
_SIZE = 10.0


def add_badges(
    scene: Scene, points: ArrayLike, letters: Sequence[str], keys: Sequence[Key] | None = None
) -> None:
    scene.add(
        Markers(points, "circle", _SIZE, "ink", keys=keys),
        Texts(points, letters, 7, "paper", "middle", bold=True),
    )


def group_nodes(tree: Tree, groups: Sequence[Collection[int]]) -> dict[int, str]:
    """The letter of each largest clade of `tree` that lies within one of the `groups` of species."""
    of_species = {
        species: letter for letter, group in zip(LETTERS, groups, strict=False) for species in group
    }
    letters: list[str] = []
    for label, below in zip(tree.label.tolist(), tree.children, strict=True):
        found = {letters[child] for child in below} or {of_species.get(label, "")}
        letters.append(found.pop() if len(found) == 1 else "")
    above = [letters[parent] if parent >= 0 else "" for parent in tree.parent.tolist()]
    return {node: letter for node, letter in enumerate(letters) if letter and not above[node]}


def badges_over(index: Index, letters: Mapping[Key, str]) -> Scene:
    """A scene to lay over a tree, with a letter at the start of each of these branches that is in sight."""
    scene = Scene(typeface=index.scene.typeface)
    for key, letter in letters.items():
        shapes = list(index.shapes_of([key]))
        lines = [batch.points[chosen[0]] for batch, chosen, _ in shapes if isinstance(batch, Lines)]
        if not lines:
            continue
        start, along = lines[0][0], lines[0][1] - lines[0][0]
        # Away from the fork, which may have a mark of its own, unless the branch's text is there.
        moved = start + along * min(_SIZE / max(float(np.hypot(*along)), _SIZE), 0.5)
        box = Box(*(moved - _SIZE / 2), *(moved + _SIZE / 2))
        in_the_way = any(box.meets(extents).any() for batch, _, extents in shapes if isinstance(batch, Texts))
        add_badges(scene, [start if in_the_way else moved], [letter])
    return scene
