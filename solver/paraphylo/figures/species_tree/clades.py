"""Finding the groups of species that a user has styled in a tree, which may be that of another run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paraphylo.figures.tree_style import CladeStyle, TreeStyle
from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Tree


class Placed(NamedTuple):
    """A group, as the largest clades that it consists of: one, unless the root or a branch has moved."""

    clade: CladeStyle
    nodes: list[int]


def place_clades(tree: Tree, species: Sequence[str], style: TreeStyle) -> list[Placed]:
    """The style's groups that have a species in sight, smaller ones first. Linear in the tree for each."""
    names = [species[label] if label >= 0 else None for label in tree.label.tolist()]
    in_sight = set(filter(None, names)) - set(style.hidden)

    def count_below(wanted: set[str]) -> Ints:
        before = np.cumsum([0, *(name in wanted for name in names)])
        return before[1:] - before[tree.first]

    placed = []
    for clade in sorted(style.clades, key=lambda clade: len(clade.species)):
        members = in_sight.intersection(clade.species)
        others = (
            in_sight - members if clade.outside is None else in_sight.intersection(clade.outside) - members
        )
        inside = count_below(members)
        pure = np.append((inside > 0) & (count_below(others) == 0), False)
        nodes = []
        for node in np.flatnonzero(pure[:-1] & ~pure[tree.parent]).tolist():
            # A new species that is only the group's sister stays outside it.
            start = tree.first[node]
            nodes.append(start + int(np.argmax(inside[start : node + 1] == inside[node])))
        if nodes:
            placed.append(Placed(clade, nodes))
    return placed


def styled_nodes(tree: Tree, species: Sequence[str], style: TreeStyle) -> dict[int, CladeStyle]:
    """The look of each styled node. A group in several parts has its colour, but is not turned or folded."""
    found: dict[int, CladeStyle] = {}
    for clade, nodes in place_clades(tree, species, style):
        for node in nodes:
            own = clade if len(nodes) == 1 else CladeStyle(clade.species, colour=clade.colour)
            inner = found.setdefault(node, own)
            found[node] = replace(inner, colour=inner.colour or own.colour)
    return found


def clade_at(tree: Tree, species: Sequence[str], style: TreeStyle, node: int) -> CladeStyle:
    """The style to change for a node: that of the group that it stands for, or else a new one."""
    for clade, nodes in place_clades(tree, species, style):
        # A group of which one species is left is not that species' own style.
        if nodes == [node] and (len(clade.species) > 1) == bool(tree.children[node]):
            return clade
    members = {species[s] for s in tree.leaves(node)}
    outside = tuple(sorted({species[s] for s in tree.leaves()} - members))
    return CladeStyle(tuple(sorted(members)), outside=outside if len(members) > 1 else None)
