"""A family's orthology graph: on a circle in the cotree's order, or as a network of springs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from paraphylo.figures.family.pairs import Family, Pair, Stage
from paraphylo.figures.scene.legend import Entry, add_legend, species_entries
from paraphylo.figures.scene.palette import species_colour, species_marker
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Lines, Markers, Texts
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Event, Tree

MAX_GENES = 400
MAX_LINES = 4_000
"""More lines than this show nothing but ink, and are slow to paint."""

EDIT_COLOURS = {Pair.INSERTED: "for", Pair.FILLED: "#009e73", Pair.DELETED: "against"}
_STROKES = {Pair.FILLED: (1.7, "dotted"), Pair.INSERTED: (1.8, "solid"), Pair.DELETED: (1.3, "dashed")}
_MAX_CURVES = 500
_SPACING, _LEAST_RADIUS, _LONGEST_LABEL = 12.0, 76.0, 24


def graph_scene(
    family: Family, stage: Stage = Stage.EDITS, *, network: bool = False, species_names: Sequence[str] = ()
) -> Scene:
    """Keys are ``("gene", gene)`` and ``("pair", i, j)``, with i < j positions in `family.members`.

    A gene has the same place at every stage, so that the stages can be compared by eye.
    With `species_names`, the legend has a key to the species.
    """
    title, kinds = f"Orthology graph of {family.name}, {stage}", family.shown(stage)
    if np.count_nonzero(kinds) > 2 * MAX_LINES or len(family) > MAX_GENES:
        return message_scene(
            title, "This family is too large to draw as a graph. The matrix shows all of it."
        )
    scene = Scene(title, describe=partial(family.describe, stage=stage))
    directions = _directions(family.corrected)
    if network:
        places = _network(family.kinds, _xy(directions))
        scale = max(1.0, float(np.ptp(places, axis=0).max()) / 320)
    else:
        radius = (
            max(_LEAST_RADIUS, _SPACING / abs(directions - np.roll(directions, 1)).min())
            if len(family) > 1
            else _LEAST_RADIUS
        )
        places, scale = _xy(radius * directions), max(1.0, radius / 90)
    entries = _add_pairs(scene, kinds, places, scale, bowed=not network)
    _add_genes(scene, family, places)
    if not network:
        _add_names(scene, family, places, directions)
    add_family_legend(scene, family, entries, scale, species_names)
    return scene


def short_label(text: str) -> str:
    """Ids tend to differ at their ends, so a long one loses its middle."""
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def add_family_legend(
    scene: Scene, family: Family, entries: list[Entry], scale: float, species_names: Sequence[str]
) -> None:
    """Without the species it is for a small pane, where it has to stay legible as the figure shrinks."""
    bounds = scene.bounds()
    size = 8 * scale if species_names else max(8 * scale, bounds.height / 24)
    width = max(bounds.width, 300 * scale)
    left = (bounds.left + bounds.right - width) / 2
    below = add_legend(scene, entries, left, bounds.bottom + size, width, size)
    if species_names:
        present = species_entries(species_names, np.unique(family.species).tolist())
        step = 3 * size + max(scene.typeface.width(entry.label, size, italic=True) for entry in present)
        rows = math.ceil(len(present) / max(1, (width + 4 * size) // step))
        for column, start in enumerate(range(0, len(present), rows)):
            add_legend(scene, present[start : start + rows], left + column * step, below + size / 2, 0, size)


def _directions(cotree: Tree) -> np.ndarray:
    """Each leaf's place on the unit circle, with a gap between the clades that a duplication parts."""
    leaves = np.flatnonzero(cotree.label >= 0)
    count = np.concatenate([[0], np.cumsum(cotree.label >= 0)])
    steps = np.ones(len(leaves))
    for node in np.flatnonzero(cotree.event == Event.DUPLICATION).tolist():
        for child in cotree.children[node]:
            if cotree.label[child] < 0:
                steps[[count[cotree.first[child]], count[child + 1] % len(leaves)]] = 1.8
    turns = (np.cumsum(steps) - steps[0] / 2) / steps.sum()
    return np.exp(2j * np.pi * (turns - 0.25))


def _network(kinds: Ints, start: Floats) -> Floats:
    """A spring layout in which deleted and inserted pairs pull weakly, spread until no two markers touch."""
    import networkx as nx

    pull = np.array([0, 1, 0.5, 0.5, 0.15])[kinds]
    springs = nx.spring_layout(nx.from_numpy_array(pull), pos=dict(enumerate(start)), iterations=80, seed=0)
    places = np.array(list(springs.values())) @ (1, 1j) * max(110, 20 * len(kinds) ** 0.5)
    for _ in range(30):
        apart = places[:, None] - places
        distance = np.maximum(abs(apart), 1e-9)
        places = places + 0.4 * (apart / distance * np.maximum(1.6 * _SPACING - distance, 0)).sum(axis=1)
    return _xy(places)


def _xy(points: np.ndarray) -> Floats:
    return np.column_stack([points.real, points.imag])


def _bowed(chords: Floats) -> Floats:
    """Bend chords toward the centre, or those between neighbours would hide under their markers."""
    start, end = chords[:, :1], chords[:, 1:]
    t = np.linspace(0, 1, 11)[:, None]
    return (1 - t) ** 2 * start + 2 * t * (1 - t) * 0.27 * (start + end) + t**2 * end


def _add_pairs(scene: Scene, kinds: Ints, places: Floats, scale: float, bowed: bool) -> list[Entry]:
    entries = []
    for kind in (Pair.KEPT, *_STROKES):
        pairs = np.argwhere(np.triu(kinds == kind))
        # The more kept pairs, the finer their lines, or they would merge into one grey disc.
        width, dash = _STROKES.get(kind, (max(0.15, 6 / max(len(pairs), 56) ** 0.5), "solid"))
        colour, keys = EDIT_COLOURS.get(kind, "faint"), [("pair", i, j) for i, j in pairs.tolist()]
        lines = _bowed(places[pairs]) if bowed and len(pairs) <= _MAX_CURVES else places[pairs]
        scene.add(Lines(lines, colour, width * scale**0.5, dash, keys=keys))
        if kind is Pair.INSERTED:
            # Thickness alone would not survive a small print in grey.
            middles = (lines[:, lines.shape[1] // 2] + lines[:, (lines.shape[1] - 1) // 2]) / 2
            scene.add(Markers(middles, "plus", 7 * scale**0.5, colour, "paper", 0.6, keys))
        if len(pairs):
            entries.append(
                Entry(f"{kind.words} ({len(pairs):,})", "plus" if kind is Pair.INSERTED else dash, colour)
            )
    return entries


def _add_genes(scene: Scene, family: Family, places: Floats) -> None:
    genes, species = family.members.tolist(), family.species.tolist()
    scene.stops = keys = [("gene", gene) for gene in genes]
    shapes, colours = [species_marker(s) for s in species], [species_colour(s) for s in species]
    scene.add(Markers(places, shapes, 9.5, colours, "paper", 0.8, keys))


def _add_names(scene: Scene, family: Family, places: Floats, directions: np.ndarray) -> None:
    genes = family.members.tolist()
    on_left = directions.real < -1e-9
    scene.add(
        Texts(
            places + _xy(9 * directions),
            [short_label(family.result.genes.ids[gene]) for gene in genes],
            8.5,
            anchor=np.where(on_left, "end", "start").tolist(),
            angle=np.angle(np.where(on_left, -directions, directions), deg=True).tolist(),
            keys=[("gene", gene) for gene in genes],
        )
    )
