"""Which figure each view of a family shows. No Qt here: these run on a worker's thread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from paraphylo.figures.family.gene_tree import gene_tree_scene
from paraphylo.figures.family.graph import graph_scene
from paraphylo.figures.family.matrix import matrix_scene
from paraphylo.figures.family.pairs import Family, Stage
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.model.tree import Tree
from paraphylo_gui.model.selection import Witness


class View(StrEnum):
    GRAPH = "graph"
    NETWORK = "network"
    MATRIX = "matrix"
    COTREE = "cotree"
    GENE_TREE = "gene tree"
    RECONCILIATION = "reconciliation"


PAIR_VIEWS = (View.GRAPH, View.NETWORK, View.MATRIX)
TREE_VIEWS = (View.COTREE, View.GENE_TREE, View.RECONCILIATION)
LARGE_FAMILY = 60
"""Above this many genes a family opens as a matrix."""


@dataclass(frozen=True)
class Look:
    """How to draw any view. On screen the table of genes is the key to the species, so figures omit it.

    `gene_tree` is a place in `Family.gene_trees`.
    """

    stage: Stage = Stage.EDITS
    witness: Witness | None = None
    species_names: Sequence[str] | None = None
    typeface: Typeface | None = None
    species_legend: bool = True
    gene_tree: int = 0


def family_scene(family: Family, view: View, look: Look) -> Scene:
    if view in PAIR_VIEWS:
        names = (look.species_names or family.result.genes.species) if look.species_legend else ()
        if view is View.MATRIX:
            return matrix_scene(family, look.stage, species_names=names)
        return graph_scene(family, look.stage, network=view is View.NETWORK, species_names=names)
    title = f"{view.capitalize()} of {family.name}"
    if (count := tree_count(family, view)) > 1:
        title += f" ({look.gene_tree + 1} of {count})"
    tree = shown_tree(family, view, look)
    if tree is None:
        return message_scene(title, "This family has no gene tree: it has too few genes or species for one.")
    if view is View.RECONCILIATION:
        return _reconciliation_scene(family, tree, title, look)
    witness = _witness_node(family, tree, view, look)
    return gene_tree_scene(
        tree,
        family.result.genes,
        witness=witness,
        groups=look.witness.groups if look.witness and witness is not None else (),
        title=title,
        species_names=look.species_names,
        typeface=look.typeface,
    )


def shown_tree(family: Family, view: View, look: Look) -> Tree | None:
    result = family.result
    if view is View.COTREE or result.method != "combined":
        corrected = look.stage is Stage.CORRECTED and result.refined is not None
        return result.refined[family.number] if corrected and result.refined else family.cotree
    if family.gene_trees:
        return result.evidence.trees[family.gene_trees[look.gene_tree]]
    return family.cotree if view is View.RECONCILIATION else None


def tree_count(family: Family, view: View) -> int:
    """How many figures the view has for this family: one for each gene tree, in the views that draw those."""
    return max(1, len(family.gene_trees)) if view in (View.GENE_TREE, View.RECONCILIATION) else 1


def witness_view(method: str, witness: Witness) -> View:
    return View.GENE_TREE if method == "combined" and not witness.paralogs else View.COTREE


def _witness_node(family: Family, tree: Tree, view: View, look: Look) -> int | None:
    """The evidence of a cotree is a part of it with its own numbers, so the node is found by its genes."""
    result, witness = family.result, look.witness
    if witness is None or view is not witness_view(result.method, witness) or look.stage is Stage.CORRECTED:
        return None
    genes = (
        (result.paralogs if witness.paralogs else result.evidence).trees[witness.tree].leaves(witness.node)
    )
    leaves = np.flatnonzero(np.isin(tree.label, genes))
    if not len(leaves):
        return None
    node = int(leaves[0])
    while node < leaves[-1]:
        node = int(tree.parent[node])
    return node


def _reconciliation_scene(family: Family, tree: Tree, title: str, look: Look) -> Scene:
    from paraphylo.figures.family.reconciliation import reconciliation_scene
    from paraphylo.history.reconciliation import reconcile

    result = family.result
    reconciled = reconcile(tree, result.genes, result.fit.tree) if result.fit else None
    if result.fit is None or reconciled is None:
        return message_scene(title, "There is no species tree to draw this family into.")
    return reconciliation_scene(
        reconciled,
        result.genes,
        result.fit.tree,
        title=title,
        species_names=look.species_names,
        typeface=look.typeface,
    )
