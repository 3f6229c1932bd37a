"""A gene tree drawn inside the species tree, with its duplications and losses.

Each species branch is a tube, with one lane for each gene copy that reaches its end or is lost in it. Keys
are ("gene", g), ("node", v) for nodes of the reconciled tree, and ("loss", species node).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from paraphylo.figures.family.gene_tree import (
    DUPLICATION,
    ROW,
    SPECIATION,
    TEXT,
    add_events,
    add_navigation,
    node_keys,
)
from paraphylo.figures.family.tubes import COPY, LOSS, PAD, Lineages, Tubes, trace_lineages
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import SPECIES, Key, Lines, Markers, Texts, elbows
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.model.history import Reconciliation
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Tree
from paraphylo.words import counted, listing

_LOST = Entry("loss", "cross")
_COPY_COLOURS = ("#1f7fc0", "#d55e00", "#009e73", "#b04fa0", "#b8860b", "#56b4e9", "#cc79a7")
_MOST_LEFT_OUT = 40


def reconciliation_scene(
    reconciliation: Reconciliation | None,
    genes: Genes,
    species_tree: Tree,
    *,
    title: str = "Reconciliation",
    species_names: Sequence[str] | None = None,
    typeface: Typeface | None = None,
) -> Scene:
    """Linear in the size of the picture. In a large species tree, a clade without genes is a single tip."""
    if reconciliation is None:
        return message_scene(title, "None of this family's species is in the species tree.")
    names, tree = species_names or genes.species, reconciliation.tree
    scene = Scene(title, typeface or Typeface())
    lineages = trace_lineages(reconciliation, species_tree)
    tubes = Tubes(lineages, species_tree)
    members = tree.leaves().tolist()
    id_width = max(scene.typeface.width(genes.ids[gene], TEXT) for gene in members)

    _add_tubes(scene, tubes, species_tree, names, 7 + id_width)
    colours = _copy_colours(lineages, species_tree)
    _add_lineages(scene, lineages, tubes, colours)
    places, inks = tubes.places[lineages.of_gene_node], [colours[copy] for copy in lineages.of_gene_node]
    add_events(scene, tree, places, inks, 4.2)
    at, keys = places[tree.label >= 0] + (3, 0), [("gene", gene) for gene in members]
    scene.add(Texts(at, [genes.ids[gene] for gene in members], TEXT, keys=keys))
    _add_caption(scene, reconciliation, genes, species_tree)
    add_navigation(scene, tree, genes)
    describe_gene = scene.describe

    def describe(key: Key) -> str | None:
        if isinstance(key, tuple) and key[0] == "loss":
            return f"A copy was lost in {listing([names[s] for s in species_tree.leaves(key[1])])}"
        return describe_gene(key) if describe_gene else None

    scene.describe = describe
    return scene


def event_keys(reconciliation: Reconciliation, branch: int) -> list[Key]:
    """The losses, the duplications and the origin that lie on the branch above a species node."""
    tree, keys = reconciliation.tree, node_keys(reconciliation.tree)
    changed = (tree.event == Event.DUPLICATION) | (tree.parent < 0)
    nodes = np.flatnonzero(changed & (reconciliation.place == branch)).tolist()
    return [("loss", branch), *(keys[node] for node in nodes)]


def _add_tubes(
    scene: Scene, tubes: Tubes, species_tree: Tree, names: Sequence[str], label_width: float
) -> None:
    sketch = Sketch()
    for node in tubes.nodes:
        # Tubes overlap a little, or a hairline would show between them.
        start, top, thickness = tubes.start[node] - 1, tubes.top(node), tubes.thickness[node]
        if below := tubes.children[node]:
            sketch.box(start, top, tubes.end[node] - start, thickness, "wash")
            upper = min(top, tubes.top(below[0]))
            lower = max(top + thickness, tubes.top(below[-1]) + tubes.thickness[below[-1]])
            sketch.box(tubes.fork[node], upper, tubes.end[node] - tubes.fork[node], lower - upper, "wash")
        else:
            sketch.box(start, top, tubes.tips + label_width - start, thickness, "wash")
            members = species_tree.leaves(node)
            text = names[members[0]] + (f" and {len(members) - 1:,} more" if len(members) > 1 else "")
            at, colour = (
                (tubes.tips + label_width + 5, tubes.middle[node]),
                "ink" if tubes.genes[node] else "muted",
            )
            sketch.text(at, text, TEXT + 0.5, colour, italic=SPECIES)
    sketch.finish(scene)


def _copy_colours(lineages: Lineages, species_tree: Tree) -> list[str]:
    """Each copy made by a duplication in an ancestor gets the next colour, so that the eye can follow it."""
    colours, unused = ["ink"], cycle(_COPY_COLOURS)
    for parent in lineages.parent[1:]:
        copied = lineages.kind[parent] == COPY and species_tree.children[lineages.place[parent]]
        colours.append(next(unused) if copied else colours[parent])
    return colours


def _add_lineages(scene: Scene, lineages: Lineages, tubes: Tubes, colours: list[str]) -> None:
    places, lost, inks = tubes.places, np.array(lineages.kind) == LOSS, np.array(colours)
    above = places[lineages.parent]
    above[0] = tubes.start[lineages.place[0]] + PAD / 2, places[0, 1]
    branches = elbows(above, places)
    keys = [("loss", lineages.place[copy]) for copy in np.flatnonzero(lost).tolist()]
    scene.add(
        Lines(branches[lost], inks[lost].tolist(), 1.0, "dotted"),
        Lines(branches[~lost], inks[~lost].tolist(), 1.0),
        Markers(places[lost], _LOST.symbol, 5, inks[lost].tolist(), keys=keys),
    )


def _add_caption(scene: Scene, reconciliation: Reconciliation, genes: Genes, species_tree: Tree) -> None:
    bounds = scene.bounds()
    tree = reconciliation.tree
    duplications = sum(
        len(tree.children[node]) - 1 for node in np.flatnonzero(tree.event == Event.DUPLICATION)
    )
    entries = [
        SPECIATION,
        Entry(counted(duplications, "duplication"), DUPLICATION.symbol, hollow=True),
        Entry(counted(len(reconciliation.losses), "loss", "losses"), _LOST.symbol, _LOST.colour),
    ]
    if ((tree.event == Event.DUPLICATION) & (species_tree.label[reconciliation.place] < 0)).any():
        entries.append(Entry("one colour for each ancestral copy", "solid", _COPY_COLOURS[0]))
    key, width = Scene(typeface=scene.typeface), max(bounds.width, 260)
    add_legend(key, entries, 0, 0, width)
    scene.place(key, bounds.left, bounds.top - key.bounds().height - ROW / 2)
    if left_out := reconciliation.left_out:
        ids = listing([genes.ids[gene] for gene in left_out], _MOST_LEFT_OUT)
        text = f"Left out, as their triples disagree with the species tree: {ids}."
        scene.paragraph(text, bounds.left, bounds.bottom + 8, width, 8)
