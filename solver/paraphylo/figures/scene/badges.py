"""The letters that tie the groups of species around a branch together across figures."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import product
from string import ascii_uppercase

import numpy as np
from numpy.typing import ArrayLike

from paraphylo.figures.scene.picking import Index
from paraphylo.figures.scene.placing import Taken
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key, Lines, Markers, Texts
from paraphylo.model.tree import Tree

LETTERS = ascii_uppercase
_SIZE = 10.0
_SIDEWAYS = (0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2)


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
    """A scene to lay over a tree, with a letter on or beside each of these branches, clear of all text."""
    scene, kinds = (
        Scene(typeface=index.scene.typeface),
        list(zip(index.scene.batches, index.extents, strict=True)),
    )
    inked = [rows for batch, rows in kinds if isinstance(batch, Texts | Markers)]
    taken = Taken(np.concatenate([np.empty((0, 4)), *inked]).tolist(), len(letters))
    for key, letter in letters.items():
        lines = [b.points[chosen[0]] for b, chosen, _ in index.shapes_of([key]) if isinstance(b, Lines)]
        if not lines:
            continue
        start, along = lines[0][0] @ (1, 1j), (lines[0][1] - lines[0][0]) @ (1, 1j)
        length = max(abs(along), 1e-6)
        # Away from the fork if there is room; else ever farther from the branch.
        steps = [
            min(_SIZE, length / 2),
            *np.arange(0, length, _SIZE / 2)[:40],
            -_SIZE / 2,
            -_SIZE,
            -2 * _SIZE,
        ]
        spots = sorted(
            product(_SIDEWAYS, steps), key=lambda spot: abs(spot[0]) * _SIZE + 2 * max(-spot[1], 0)
        )
        places = [start + along / length * complex(step, aside * _SIZE) for aside, step in spots]
        half = _SIZE / 2
        at = places[
            taken.claim([(p.real - half, p.imag - half, p.real + half, p.imag + half) for p in places])
        ]
        add_badges(scene, [(at.real, at.imag)], [letter])
    return scene
