"""The species tree as it is drawn, for other programs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paraphylo.figures.species_tree.layout import drawing_order, ordered_children, styled_nodes
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree, postorder


def styled_tree_text(result: Result, style: TreeStyle, kind: str) -> str:
    """The drawn tree as ``newick``, ``nexus`` or ``phyloxml``: its order, display names and any lengths.

    Collapsed clades are written in full. The inner labels are s_v, or for the consensus its frequencies.
    """
    assert result.fit is not None
    tree, values = result.fit.tree, {"support": result.fit.clade_support}
    if result.branches:
        values["confidence"] = result.branches.confidence
        if style.lengths and result.branches.length is not None:
            tree = replace(tree, length=result.branches.length)
    if result.bootstrap and style.consensus:
        tree, values = result.bootstrap.consensus, {"bootstrap": result.bootstrap.consensus_frequency}
    elif result.bootstrap:
        values["bootstrap"] = result.bootstrap.frequency

    species = result.genes.species
    order = np.array(
        drawing_order(ordered_children(tree, style.ladderise, styled_nodes(tree, species, style)))
    )
    parent = np.append(np.argsort(order), -1)[tree.parent[order]]
    drawn = Tree.from_parents(parent, tree.label[order], length=tree.length[order])
    source = order[postorder(parent)]
    names = style.display_names(species)
    # Readers refuse a tree with one name twice.
    names = [
        f"{name} ({own})" if names.count(name) > 1 else name for name, own in zip(names, species, strict=True)
    ]
    return format_tree(kind, drawn, names, {name: column[source] for name, column in values.items()})
