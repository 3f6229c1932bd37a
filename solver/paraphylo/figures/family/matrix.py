"""A family's adjacency matrix. In the cotree's order a cograph is made of blocks, so edits stand out."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from paraphylo.figures.family.graph import EDIT_COLOURS, add_family_legend, short_label
from paraphylo.figures.family.pairs import Family, Pair, Stage
from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.palette import species_colour, species_marker
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Grid, Lines, Markers, Polygons, Texts, boxes
from paraphylo.model.arrays import Ints

_SIDE, _LARGEST_CELL, _SMALLEST_CELL = 260.0, 14.0, 0.5
_MAX_SIGNS = 3_000
_MAX_RULED = 70
"""Up to this many genes, cells have borders and species have markers."""

_SAME_SPECIES = len(Pair)
_COLOURS = ("paper", "faint", *(EDIT_COLOURS[kind] for kind in sorted(EDIT_COLOURS)), "wash")
_SIGNS = {Pair.INSERTED: "plus", Pair.FILLED: "circle", Pair.DELETED: "cross"}


def matrix_scene(family: Family, stage: Stage = Stage.EDITS, *, species_names: Sequence[str] = ()) -> Scene:
    """Keys are ``("gene", gene)`` and ``("pair", row, column)``, by position in `family.members`.

    With `species_names`, the legend has a key to the species.
    """
    scene = Scene(
        f"Orthology matrix of {family.name}, {stage}",
        describe=partial(family.describe, stage=stage),
        stops=(),
    )
    count = len(family)
    cell = float(np.clip(_SIDE / count, _SMALLEST_CELL, _LARGEST_CELL))
    side = cell * count
    scale = max(1.0, side / _SIDE)
    kinds = family.shown(stage)
    cells = np.where(family.species[:, None] == family.species, np.uint8(_SAME_SPECIES), kinds)
    scene.add(Grid([(0, 0), (side, side)], cells, _COLOURS, "pair"))
    if 1 < count <= _MAX_RULED:
        across = np.array([[(0, k * cell), (side, k * cell)] for k in range(1, count)])
        scene.add(Lines(np.concatenate([across, across[..., ::-1]]), "paper", cell / 16))
    scene.add(Lines([[(0, 0), (side, 0), (side, side), (0, side), (0, 0)]], "faint", min(0.6, cell / 3)))
    entries = [Entry("orthologs", "square", "faint"), Entry("paralogs", "square", "faint", hollow=True)]
    entries.append(Entry("same species", "square", "wash"))
    if stage is Stage.EDITS:
        entries += _add_signs(scene, family.edits, kinds, cell)
    _add_genes(scene, family, cell, scale)
    add_family_legend(scene, family, entries, scale, species_names)
    return scene


def _add_signs(scene: Scene, edits: Ints, kinds: Ints, cell: float) -> list[Entry]:
    entries = []
    for kind, sign in _SIGNS.items():
        pairs = edits[kinds[edits[:, 0], edits[:, 1]] == kind]
        if len(edits) <= _MAX_SIGNS:
            middles = (np.concatenate([pairs, pairs[:, ::-1]]) + 0.5) * cell
            scene.add(Markers(middles, sign, (0.4 if sign == "circle" else 0.62) * cell, "paper"))
        if len(pairs):
            entries.append(Entry(f"{kind.words} ({len(pairs):,})", sign, EDIT_COLOURS[kind]))
    return entries


def _add_genes(scene: Scene, family: Family, cell: float, scale: float) -> None:
    genes, species = family.members.tolist(), family.species.tolist()
    keys, colours = [("gene", gene) for gene in genes], [species_colour(s) for s in species]
    labels = [short_label(family.result.genes.ids[gene]) for gene in genes]
    middles = (np.arange(len(genes)) + 0.5) * cell
    ruled = len(genes) <= _MAX_RULED
    band, size = min(cell, 10) if ruled else 6 * scale, min(8, 0.8 * cell)

    def beside(distance: float) -> np.ndarray:
        return np.column_stack([np.full(len(genes), -distance), middles])

    if ruled:
        shapes = [species_marker(s) for s in species]
        for places in (beside(0.75 * band), beside(0.75 * band)[:, ::-1]):
            scene.add(Markers(places, shapes, 0.75 * band, colours, keys=keys))
    else:
        strip = boxes([(-1.3 * band, middle - cell / 2, band, cell) for middle in middles.tolist()])
        scene.add(Polygons(strip, colours, keys=keys), Polygons(strip[..., ::-1], colours, keys=keys))
    scene.add(Texts(beside(1.5 * band), labels, size, anchor="end", keys=keys))
