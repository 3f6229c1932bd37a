"""Where the nodes of a rooted species tree go, in rows and depths."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from paraphylo.figures.tree_style import CladeStyle
from paraphylo.model.arrays import Floats
from paraphylo.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Layout:
    """The arrays have one entry per node of the tree, and NaN inside collapsed clades.

    `nodes` are those in sight, parents first, and `children` is in drawing order. `depth` runs from 0 at
    the root to 1 at the farthest tip, which is `height` away in levels or in branch length. A node is at
    `row`, and its clade covers the rows `first_row` to `last_row`. A collapsed clade is two rows high, and
    ends at the depth `reach`; for other nodes that is their own depth.
    """

    nodes: list[int]
    children: list[list[int]]
    depth: Floats
    reach: Floats
    row: Floats
    first_row: Floats
    last_row: Floats
    height: float

    @property
    def rows(self) -> int:
        return int(self.last_row[-1]) + 1

    @property
    def tips(self) -> list[int]:
        """The leaves and collapsed clades, from the top."""
        return [node for node in self.nodes if not self.children[node]]


def clade_sizes(tree: Tree) -> list[int]:
    before = np.concatenate([[0], np.cumsum(tree.label >= 0)])
    return (before[1:] - before[tree.first]).tolist()


def ordered_children(tree: Tree, ladderise: str, clades: Mapping[int, CladeStyle]) -> list[list[int]]:
    sizes, sign = clade_sizes(tree), {"down": 1, "up": -1, "off": 0}[ladderise]
    ordered = [sorted(below, key=lambda child: sign * sizes[child]) for below in tree.children]
    for node, clade in clades.items():
        if clade.rotated:
            ordered[node].reverse()
    return ordered


def drawing_order(children: Sequence[Sequence[int]], root: int | None = None) -> list[int]:
    """The nodes that `children` reaches from the root: parents first, and tips from the top."""
    nodes, stack = [], [len(children) - 1 if root is None else root]
    while stack:
        nodes.append(stack.pop())
        stack.extend(reversed(children[nodes[-1]]))
    return nodes


def lay_out(
    tree: Tree,
    children: Sequence[Sequence[int]],
    lengths: Floats | None = None,
    collapsed: Collection[int] = (),
) -> Layout:
    """Lay out `tree` with the given order of `children`, as a cladogram unless it has `lengths`."""
    shown = [[] if node in collapsed else list(below) for node, below in enumerate(children)]
    nodes = drawing_order(shown)
    length = np.ones(len(tree)) if lengths is None else np.maximum(np.nan_to_num(lengths), 0).astype(float)
    depth, row, first_row, last_row = np.full((4, len(tree)), np.nan)
    rows = 0
    for node in nodes:
        depth[node] = 0 if node == tree.root else depth[tree.parent[node]] + length[node]
        if not shown[node]:
            first_row[node], rows = rows, rows + (2 if tree.children[node] else 1)
            last_row[node] = rows - 1
    farthest, levels = np.zeros(len(tree)), np.zeros(len(tree))
    for node, above in enumerate(tree.parent[:-1].tolist()):
        farthest[above] = max(farthest[above], farthest[node] + length[node])
    for node in reversed(nodes):
        if below := shown[node]:
            first_row[node], last_row[node] = first_row[below[0]], last_row[below[-1]]
            row[node], levels[node] = row[below].mean(), levels[below].max() + 1
        else:
            row[node], levels[node] = (first_row[node] + last_row[node]) / 2, bool(tree.children[node])
    wedges = np.array([bool(below and not own) for below, own in zip(tree.children, shown, strict=True)])
    if lengths is None:
        depth, farthest = np.where(np.isnan(depth), np.nan, levels[-1] - levels), levels
    reach = depth + wedges * farthest
    height = float(np.nanmax(reach)) or 1.0
    return Layout(nodes, shown, depth / height, reach / height, row, first_row, last_row, height)
