"""Which figure each view of a family shows. No Qt here: these run on a worker's thread."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache, partial
from typing import Any

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.figures.family.gene_tree import gene_tree_scene
from paraphylo.figures.family.graph import graph_scene
from paraphylo.figures.family.matrix import matrix_scene
from paraphylo.figures.family.pairs import Family, Stage
from paraphylo.figures.family.reconciliation import reconciliation_scene
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.genes.gene_trees import gene_trees, has_gene_trees, reconciled
from paraphylo.genes.naming import common_description
from paraphylo.genes.sequences import align, proteins_of, why_no_sequences
from paraphylo.jobs.local import LocalWorkers
from paraphylo.model.history import Reconciliation
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.words import counted
from paraphylo_gui.model.selection import Witness
from paraphylo_gui.panels.families.catalogue import Catalogue


class View(StrEnum):
    GRAPH = "graph"
    NETWORK = "network"
    MATRIX = "matrix"
    COTREE = "cotree"
    GENE_TREE = "gene tree"
    RECONCILIATION = "reconciliation"
    ALIGNMENT = "alignment"


PAIR_VIEWS = (View.GRAPH, View.NETWORK, View.MATRIX)
TREE_VIEWS = (View.GENE_TREE, View.COTREE, View.RECONCILIATION, View.ALIGNMENT)
LARGE_FAMILY = 16
"""Above this many genes the lines of a graph hide each other, and a family opens as a matrix."""

# Up to here an alignment takes less time than starting a process that Cancel can stop.
_RESIDUES_IN_PROCESS = 30_000


@dataclass(frozen=True)
class Look:
    """How to draw any view. On screen the key to the species is a widget, so figures omit it."""

    stage: Stage = Stage.EDITS
    witness: Witness | None = None
    species_names: Sequence[str] | None = None
    typeface: Typeface | None = None
    species_legend: bool = True
    catalogue: Catalogue | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """One of the trees that a view has for a family, with a `title` to choose it by."""

    title: str
    tree: Tree
    reconciliation: Reconciliation | None = None


def parts_of(family: Family, view: View, look: Look, progress: Progress) -> list[Part]:
    """A family has one reconciliation for each orthogroup, and an orthogroup a gene tree for each family."""
    if view in PAIR_VIEWS:
        return []
    if view is View.RECONCILIATION:
        return _reconciliations(family, look.catalogue or Catalogue(family.result), progress)
    result, witness = family.result, look.witness
    if view is View.GENE_TREE and witness and not witness.paralogs and result.evidence.gene_trees is None:
        # An older project has only the parts of its trees that were evidence, and rooted as they were then.
        return [Part("", result.evidence.trees[witness.tree])]
    parts = [] if view is View.COTREE else abandonable(partial(_gene_trees, family), progress)
    whole = len(parts) == 1 and len(parts[0].tree.leaves()) >= len(family)
    return parts if view is View.GENE_TREE or whole else [Part("", family.tree(look.stage))]


def family_scene(family: Family, view: View, look: Look, part: Part | None, progress: Progress) -> Scene:
    result = family.result
    if view in PAIR_VIEWS:
        names = (look.species_names or result.genes.species) if look.species_legend else ()
        if view is View.MATRIX:
            return matrix_scene(family, look.stage, species_names=names)
        return graph_scene(family, look.stage, network=view is View.NETWORK, species_names=names)
    title = f"{view.capitalize()} of {family.name}"
    if view is View.ALIGNMENT and (reason := why_no_sequences(result)):
        return message_scene(title, reason)
    if part is None and view is View.RECONCILIATION:
        return message_scene(title, "There is no species tree with these species to draw the genes into.")
    if part is None:
        return message_scene(title, "There is no gene tree: one needs a family with genes of three species.")
    style: dict[str, Any] = {"title": title, "species_names": look.species_names, "typeface": look.typeface}
    if result.dataset.proteins or family.description or part.reconciliation:
        # Leaves room for the descriptions, the residues or the species tree.
        style["species_names"] = abbreviated(look.species_names or result.genes.species)
    if part.reconciliation:
        species_tree = (look.catalogue or Catalogue(result)).tree
        assert species_tree
        return reconciliation_scene(part.reconciliation, result.genes, species_tree, **style)
    if view is View.ALIGNMENT:
        rows = aligned(result, part.tree.leaves().tolist(), progress)
        return gene_tree_scene(part.tree, result.genes, alignment=rows, **style)
    witness = _witness_node(family, part.tree, view, look)
    groups = look.witness.groups if look.witness and witness is not None else ()
    return gene_tree_scene(part.tree, result.genes, witness=witness, groups=groups, **style)


def aligned(result: Result, members: Sequence[int], progress: Progress) -> list[str]:
    """The rows for `members`. They are aligned in the order of their numbers, as in an export."""
    ordered = sorted(members)
    sequences = tuple(proteins_of(result, ordered))
    kept = _kept_alignment(sequences)
    if not kept:
        progress.stage("Aligning the proteins")
        if sum(map(len, sequences)) <= _RESIDUES_IN_PROCESS:
            kept[:] = align(sequences)
        else:
            with LocalWorkers(1) as workers:
                kept[:] = workers.map(align, [sequences], progress)[0]
    rows = dict(zip(ordered, kept, strict=True))
    return [rows[gene] for gene in members]


@lru_cache(maxsize=4)
def _kept_alignment(sequences: tuple[str, ...]) -> list[str]:
    """A place for the rows, empty until a job that was not cancelled has filled it."""
    return []


def witness_view(result: Result, witness: Witness) -> View:
    return View.GENE_TREE if has_gene_trees(result) and not witness.paralogs else View.COTREE


def witness_genes(result: Result, witness: Witness) -> list[int]:
    evidence = result.paralogs if witness.paralogs else result.evidence
    return evidence.trees[witness.tree].leaves(witness.node).tolist()


@lru_cache(maxsize=1)
def _gene_trees(family: Family) -> list[Part]:
    """A family shows whole trees, even where they go beyond it, and an orthogroup its own share of them."""
    trees = list(gene_trees(family.result, holding=family.members))
    if family.number is None:
        trees = list(filter(None, (tree.restricted(family.members.tolist()) for tree in trees)))
    return _titled(family, [(f"Tree {at} of {len(trees)}", tree, None) for at, tree in enumerate(trees, 1)])


def _reconciliations(family: Family, catalogue: Catalogue, progress: Progress) -> list[Part]:
    if catalogue.tree is None:
        return []
    ancestry, groups, genes = catalogue.ancestry(progress), catalogue.groups(progress), family.result.genes
    sets = [(family.name, family.members)]
    if family.number is not None:
        numbers, counts = np.unique(groups.group_of[family.members], return_counts=True)
        ordered = numbers[np.argsort(-counts, kind="stable")].tolist()
        sets = [(groups.name(group), groups.members(group)) for group in ordered if group >= 0]
    found = []
    for name, members in sets:
        progress.check()
        if drawn := reconciled(ancestry, genes, members):
            found.append((name, drawn.tree, drawn))
    return _titled(family, found)


def _titled(family: Family, trees: Sequence[tuple[str, Tree, Reconciliation | None]]) -> list[Part]:
    parts = []
    for name, tree, drawn in trees:
        words = (
            name,
            counted(len(tree.leaves()), "gene"),
            common_description(family.result.genes, tree.leaves()),
        )
        parts.append(Part("  ·  ".join(filter(None, words)), tree, drawn))
    return parts


def _witness_node(family: Family, tree: Tree, view: View, look: Look) -> int | None:
    """The evidence is a part of the tree with its own numbers, so the node is found by its genes."""
    witness = look.witness
    if witness is None or view is not witness_view(family.result, witness):
        return None
    if view is View.COTREE and tree is not family.cotree:
        return None
    leaves = np.flatnonzero(np.isin(tree.label, witness_genes(family.result, witness)))
    if not len(leaves):
        return None
    node = int(leaves[0])
    while node < leaves[-1]:
        node = int(tree.parent[node])
    return node
