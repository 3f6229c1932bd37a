"""The species × species heat map of shared orthologs. Keys are ("species", row, column)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from paraphylo.figures.plots.axes import TEXT, round_step
from paraphylo.figures.scene.palette import ramp
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Grid, Lines, Texts
from paraphylo.figures.scene.typeface import SLACK, SPECIES, Italic, Typeface
from paraphylo.figures.species_tree.clades import styled_nodes
from paraphylo.figures.species_tree.layout import drawing_order, ordered_children
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.arrays import Ints
from paraphylo.model.relation import Relation
from paraphylo.model.result import Result

CAPTION = ("Genes of the row's species with", "an ortholog in the column's")
_SHADES = 64
_BAR = 150.0


def shared_orthologs(relation: Relation) -> Ints:
    """At [a, b], how many genes of species a have an ortholog in b. Memory is that of one species' pairs."""
    genes, pairs = relation.genes, relation.pairs
    count, starts = len(genes.species), np.concatenate([[0], np.cumsum(genes.counts)])
    shared = np.zeros((count, count), np.int64)
    # Genes are sorted by species and pairs by their first gene, so each species' pairs are in one run.
    ends = np.searchsorted(pairs[:, 0], starts.astype(pairs.dtype))
    for species in range(count):
        own, other = pairs[ends[species] : ends[species + 1]].T
        meets = np.zeros((genes.counts[species], count), bool)
        meets[own - starts[species], genes.species_of[other]] = True
        met = np.zeros(len(genes), bool)
        met[other] = True
        shared[species] += meets.sum(axis=0)
        shared[:, species] += np.bincount(genes.species_of[met], minlength=count)
    return shared


def shared_table(result: Result) -> tuple[list[str], list[list[object]]]:
    """The header and rows of the numbers behind the heat map, with the species in alphabetical order."""
    species, shared = result.genes.species, shared_orthologs(result.relation).tolist()
    rows = [
        [name, *counts[:at], None, *counts[at + 1 :]]
        for at, (name, counts) in enumerate(zip(species, shared, strict=True))
    ]
    return ["species", *species], rows


def species_order(result: Result, style: TreeStyle) -> list[int]:
    """The species as the tree shows them from the top, then any that it lacks but that were not left out."""
    species, order = result.genes.species, []
    if result.fit is not None:
        tree = result.fit.tree
        children = ordered_children(tree, style.ladderise, styled_nodes(tree, species, style))
        order = [int(tree.label[node]) for node in drawing_order(children) if not children[node]]
    rest = set(range(len(species))) - set(order)
    return order + [s for s in sorted(rest) if species[s] not in result.curation.dropped_species]


def families_with_both(result: Result, one: int, other: int) -> list[int]:
    """The families that have genes of both species."""
    of_one, of_other = (result.family_of[result.genes.species_of == species] for species in (one, other))
    return np.intersect1d(of_one[of_one >= 0], of_other).tolist()


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A matrix like that of `shared_orthologs`, for these `species` of `sizes` genes."""

    shared: Ints
    sizes: Ints
    species: Sequence[int]
    names: Sequence[str]
    italic: Italic = SPECIES

    @cached_property
    def range(self) -> tuple[int, int]:
        """The values at the ends of the colour bar."""
        apart = self.shared[~np.eye(len(self.names), dtype=bool)]
        low, high = (int(apart.min()), int(apart.max())) if len(apart) else (0, 0)
        return (low, high) if low < high else (0, max(high, 1))

    def describe(self, row: int, column: int) -> str:
        count, size = int(self.shared[row, column]), int(self.sizes[row])
        if row == column:
            return f"{self.names[row]}\n{size:,} genes"
        part = f"{count:,} of the {size:,} genes ({count / max(size, 1):.0%})"
        return f"{part} of {self.names[row]}\nhave an ortholog in {self.names[column]}"


def heat_map(result: Result, style: TreeStyle) -> HeatMap:
    order, shown = species_order(result, style), style.display_names(result.genes.species)
    shared = shared_orthologs(result.relation)[np.ix_(order, order)]
    return HeatMap(shared, result.genes.counts[order], order, [shown[s] for s in order], style.slant)


def heat_map_scene(heat: HeatMap, typeface: Typeface) -> Scene:
    count = len(heat.names)

    def at_width(width: float) -> Scene:
        """The cells give way first, down to the height of a name."""
        for size in (TEXT, 7.0, 6.0):
            least = 1.05 * size
            room = width - _scene(heat, replace(typeface, slack=SLACK), least, size).page().width
            if room >= 0:
                break
        return _scene(heat, typeface, least + max(room, 0) / max(count, 1), size)

    scene = _scene(heat, typeface, float(np.clip(240 / max(count, 1), 10, 24)), TEXT)
    scene.at_width = at_width
    return scene


def _scene(heat: HeatMap, typeface: Typeface, cell: float, size: float) -> Scene:
    names, (low, high) = heat.names, heat.range
    shades = np.minimum((heat.shared - low) * _SHADES // (high - low), _SHADES - 1)
    cells = np.where(np.eye(len(names), dtype=bool), _SHADES, shades)
    side, middles = cell * len(names), cell * (np.arange(len(names)) + 0.5)
    scene = Scene("Shared orthologs", typeface)
    scene.add(
        Grid([(0, 0), (side, side)], cells, [*ramp(_SHADES), "wash"], "species"),
        Texts([(-4, y) for y in middles], names, size, anchor="end", italic=heat.italic),
        Texts([(x, side + 4) for x in middles], names, size, anchor="end", angle=-90, italic=heat.italic),
    )
    _add_colour_bar(scene, side, low, high, size * max(1.0, len(names) / 30))
    scene.describe = lambda key: heat.describe(*key[1:]) if isinstance(key, tuple) else None
    return scene


def _add_colour_bar(scene: Scene, side: float, low: int, high: int, size: float) -> None:
    """It grows with a large map, so that it can be read when all of the map is in view."""
    step, scale = max(int(round_step((high - low) / 5)), 1), size / TEXT
    ticks, length = range(-(-low // step) * step, high + 1, step), _BAR * scale
    heights, labels = [length * (high - tick) / (high - low) for tick in ticks], [f"{t:,}" for t in ticks]
    left, right = side + 1.5 * size, side + 2.5 * size
    beside = right + 1.75 * size + max(scene.typeface.width(label, size) for label in labels)
    lines = [(beside + 1.25 * size * row, length / 2) for row in range(2)]
    scene.add(
        Grid([(left, 0), (right, length)], np.arange(_SHADES)[::-1, None], ramp(_SHADES)),
        Lines([[(right, y), (right + 0.4 * size, y)] for y in heights], width=0.6 * scale),
        Texts([(right + 0.6 * size, y) for y in heights], labels, size),
        Texts(lines, CAPTION, size, anchor="middle", angle=-90),
    )
