"""The species tree as it is drawn, for other programs."""

from __future__ import annotations

import numpy as np

from paraphylo.figures.species_tree.branch_facts import consensus_facts, result_facts
from paraphylo.figures.species_tree.clades import styled_nodes
from paraphylo.figures.species_tree.layout import drawing_order, ordered_children
from paraphylo.figures.species_tree.reshaping import reshaped
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree, postorder


def styled_tree_text(result: Result, style: TreeStyle, kind: str) -> str:
    """The drawn tree as ``newick``, ``nexus`` or ``phyloxml``: its order, display names and any lengths.

    Hidden species and weak branches are left out as in the figure, and folded clades are written in full.
    The inner labels are the confidence, unless the figure shows only s_v or only the bootstrap.
    """
    assert result.fit is not None
    values = {"confidence": result.branches.confidence} if result.branches else {}
    values["support"] = result.fit.clade_support
    if result.bootstrap and style.consensus:
        facts, values = consensus_facts(result), {"bootstrap": result.bootstrap.consensus_frequency}
    else:
        facts = result_facts(result)
        values |= {"bootstrap": result.bootstrap.frequency} if result.bootstrap else {}
    facts, kept = reshaped(facts, style)
    tree, species = facts.tree, facts.species
    order = np.array(
        drawing_order(ordered_children(tree, style.ladderise, styled_nodes(tree, species, style)))
    )
    parent = np.append(np.argsort(order), -1)[tree.parent[order]]
    drawn = Tree.from_parents(
        parent, tree.label[order], length=None if facts.length is None else facts.length[order]
    )
    drawn.length[drawn.root] = np.nan
    source = np.array(kept)[order[postorder(parent)]]
    names = style.display_names(species)
    # Readers refuse a tree with one name twice.
    names = [
        f"{name} ({own})" if names.count(name) > 1 else name for name, own in zip(names, species, strict=True)
    ]
    shown_first = sorted(values, key=lambda name: name not in style.labels)
    return format_tree(kind, drawn, names, {name: values[name][source] for name in shown_first})
