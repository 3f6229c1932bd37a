"""A gene tree or cotree, with ● speciations and □ duplications. Keys are ("gene", g) and ("node", v)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.figures.family.alignment import add_alignment
from paraphylo.figures.scene.badges import LETTERS, add_badges
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.palette import species_colour, species_marker
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import SPECIES, Key, Lines, Markers, Polygons, Texts, boxes, elbows
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.genes.naming import common_description
from paraphylo.model.arrays import Floats
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Tree
from paraphylo.trees.leaf_pairs import depths
from paraphylo.words import counted

ROW = 12.0
TEXT = 8.5
_DEPTH, _LONGEST_DESCRIPTION = 130.0, 48
SPECIATION = Entry("speciation", "circle")
DUPLICATION = Entry("duplication", "square", hollow=True)
_EVIDENCE = Entry("gives the evidence", "circle", "highlight")


def gene_tree_scene(
    tree: Tree,
    genes: Genes,
    *,
    witness: int | None = None,
    groups: Sequence[Sequence[int]] = (),
    title: str = "Gene tree",
    species_names: Sequence[str] | None = None,
    typeface: Typeface | None = None,
    alignment: Sequence[str] = (),
) -> Scene:
    """Draw `tree` in its own leaf order, with the `witness` node and its subtree picked out. Linear time.

    The genes that the witness compares get the letter of their species' place in `groups`. The rows of an
    `alignment`, one for each leaf, stand in place of the descriptions.
    """
    names = species_names or genes.species
    scene = Scene(title, typeface or Typeface())
    keys, (places, scale) = node_keys(tree), _places(tree)
    leaves = np.flatnonzero(tree.label >= 0)
    members = tree.label[leaves].tolist()
    id_width = max(scene.typeface.width(genes.ids[gene], TEXT) for gene in members)
    species = genes.species_of[members].tolist()
    right = 22 + id_width + max(scene.typeface.width(names[s], TEXT, italic=SPECIES) for s in set(species))
    colours = ["ink"] * len(tree)
    legend = [SPECIATION, DUPLICATION]

    if witness is not None:
        start = tree.first[witness]
        colours[start : witness + 1] = ["accent"] * (witness + 1 - start)
        rows, left = places[start : witness + 1, 1], places[witness, 0] - 7
        band = boxes([left, rows.min() - ROW / 2, right - left, np.ptp(rows) + ROW])
        scene.add(Polygons(band, "accent", opacity=0.1))
        scene.add(Markers(places[witness], "circle", 14, _EVIDENCE.colour))
        legend.append(_EVIDENCE)
        _add_letters(scene, tree, genes, witness, groups, places * (0, 1) + (right + 8, 0))
        right += 18

    above = np.vstack([places[tree.parent[:-1]], places[-1] - (8, 0)])
    scene.add(Lines(elbows(above, places), colours, 0.9))
    tips = places[leaves] * (0, 1)
    scene.add(Lines(np.stack([places[leaves], tips], axis=1)[places[leaves, 0] < -4], "faint", 0.6, "dotted"))
    add_events(scene, tree, places, colours, 4.0 if scale else 5.0)
    _add_genes(scene, genes, members, tips)
    at = tips + np.array([17 + id_width, 0])
    scene.add(
        Texts(at, [names[s] for s in species], TEXT, "muted", italic=SPECIES, keys=[keys[v] for v in leaves])
    )
    if alignment:
        add_alignment(scene, alignment, right + 2, ROW)
    else:
        texts = [_shortened(genes.descriptions[gene]) for gene in members]
        scene.add(
            *[Texts(tips + np.array([right + 2, 0]), texts, TEXT, keys=[keys[v] for v in leaves])]
            * any(texts)
        )
    if scale:
        _add_scale_bar(scene, places[-1, 0], ROW * len(leaves) + 2, scale)
    add_legend(scene, legend, places[-1, 0] - 8, -2.4 * ROW, np.inf)
    if witness is not None and groups:
        bounds = scene.bounds()
        remark = "Letters: the groups of species around the branch, as in its chart."
        scene.paragraph(remark, bounds.left, bounds.bottom + 6, bounds.width, 8)
    add_navigation(scene, tree, genes)
    return scene


def node_keys(tree: Tree) -> list[Key]:
    return [("gene", gene) if gene >= 0 else ("node", node) for node, gene in enumerate(tree.label.tolist())]


def add_events(scene: Scene, tree: Tree, places: Floats, colours: Sequence[str], size: float = 5.0) -> None:
    """The ● and □ of the inner nodes."""
    for event in (Event.SPECIATION, Event.DUPLICATION):
        nodes = np.flatnonzero((tree.event == event) & (tree.label < 0)).tolist()
        inks, keys = [colours[node] for node in nodes], [("node", node) for node in nodes]
        if event == Event.SPECIATION:
            scene.add(Markers(places[nodes], "circle", size, inks, keys=keys))
        else:
            scene.add(Markers(places[nodes], "square", size + 1.5, "paper", inks, 1.1, keys))


def _add_genes(scene: Scene, genes: Genes, members: Sequence[int], places: Floats) -> None:
    """Each gene's species symbol, and its id to the right."""
    species, keys = genes.species_of[members].tolist(), [("gene", gene) for gene in members]
    shapes, fills = [species_marker(s) for s in species], [species_colour(s) for s in species]
    scene.add(
        Markers(places, shapes, 6, fills, keys=keys),
        Texts(places + np.array([8, 0]), [genes.ids[gene] for gene in members], TEXT, keys=keys),
    )


def _add_letters(
    scene: Scene, tree: Tree, genes: Genes, witness: int, groups: Sequence[Sequence[int]], places: Floats
) -> None:
    """A witness sets its own genes against the others below its parent."""
    letter = {species: name for name, group in zip(LETTERS, groups, strict=False) for species in group}
    top = max(witness, int(tree.parent[witness]))
    found = {
        node: letter[species]
        for node in range(tree.first[top], top + 1)
        if tree.label[node] >= 0 and (species := int(genes.species_of[tree.label[node]])) in letter
    }
    add_badges(scene, places[list(found)], list(found.values()))


def add_navigation(scene: Scene, tree: Tree, genes: Genes) -> None:
    """Tooltips, and the names that a search looks through."""

    def describe(key: Key) -> str | None:
        match key:
            case ("gene", int(gene)):
                return "\n".join(filter(None, (*genes.name(gene)[::-1], genes.descriptions[gene])))
            case ("node", int(node)):
                below = tree.leaves(node)
                species = len(np.unique(genes.species_of[below]))
                event = Event(tree.event[node]).name.capitalize() if tree.event[node] else "Node"
                size = f"{event}: {counted(len(below), 'gene')} of {species} species"
                return "\n".join(filter(None, (size, common_description(genes, below))))
        return None

    scene.describe = describe
    scene.names = {
        ("gene", gene): "\n".join((*genes.name(gene), genes.descriptions[gene]))
        for gene in tree.leaves().tolist()
    }


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_DESCRIPTION else f"{text[: _LONGEST_DESCRIPTION - 1]}…"


def _add_scale_bar(scene: Scene, left: float, y: float, scale: float) -> None:
    most = _DEPTH / 3 / scale
    power = 10 ** np.floor(np.log10(most))
    length = max(step * power for step in (1, 2, 5) if step * power <= most * 1.001)
    scene.add(
        Lines([[(left, y), (left + length * scale, y)]], "ink", 0.9),
        Texts([(left + length * scale + 5, y)], [f"{length:g}"], 8, "muted"),
    )


def _places(tree: Tree) -> tuple[Floats, float]:
    """One leaf a row, the farthest on x = 0; and the points for a unit of length, or 0 without lengths."""
    height, row, leaves = [0] * len(tree), [0.0] * len(tree), 0
    for node, below in enumerate(tree.children):
        if below:
            height[node] = 1 + max(height[child] for child in below)
            row[node] = (row[below[0]] + row[below[-1]]) / 2
        else:
            row[node], leaves = leaves, leaves + 1
    depth = depths(tree, np.maximum(tree.length, 0))
    if np.isfinite(depth).all() and depth.max() > 0:
        scale = _DEPTH / float(depth.max())
        return np.column_stack([scale * depth - _DEPTH - 3, ROW * np.array(row)]), scale
    step = np.clip(150 / max(height[-1], 1), 6, 24)
    return np.column_stack([-step * np.array(height), ROW * np.array(row)]), 0.0
