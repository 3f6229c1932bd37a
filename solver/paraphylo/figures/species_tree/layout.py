"""Where the nodes of a species tree go. toytree lays the tree out; it is imported on first use (2-3 s)."""

from __future__ import annotations

import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from paraphylo.figures.tree_style import CladeStyle, TreeStyle
from paraphylo.model.arrays import Floats
from paraphylo.model.tree import Tree

_toytree_lock = threading.Lock()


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


def styled_nodes(tree: Tree, species: Sequence[str], style: TreeStyle) -> dict[int, CladeStyle]:
    """The nodes that the style's clades stand for in this tree."""
    wanted = {clade.species: clade for clade in style.clades}
    sizes = {len(members) for members in wanted}
    found = {}
    for node, size in enumerate(clade_sizes(tree)):
        if size in sizes and (clade := wanted.get(tuple(sorted(species[s] for s in tree.leaves(node))))):
            found[node] = clade
    return found


def ordered_children(tree: Tree, ladderise: str, clades: Mapping[int, CladeStyle]) -> list[list[int]]:
    sizes, sign = clade_sizes(tree), {"down": 1, "up": -1, "off": 0}[ladderise]
    ordered = [sorted(below, key=lambda child: sign * sizes[child]) for below in tree.children]
    for node, clade in clades.items():
        if clade.rotated:
            ordered[node].reverse()
    return ordered


def drawing_order(children: Sequence[Sequence[int]]) -> list[int]:
    """The nodes that `children` reaches from the root: parents first, and tips from the top."""
    nodes, stack = [], [len(children) - 1]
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
    # toytree's import is not safe from two threads at once, and it promises nothing for drawing.
    with _toytree_lock:
        points, corners = _toytree_points(tree, nodes, shown, length, lengths is not None)
    start, end = points[-1, 0], np.nanmax(corners[:, :, 0])
    first_row, last_row = corners[:, 0, 1].copy(), corners[:, 1, 1].copy()
    for node in reversed(nodes):
        if shown[node]:
            first_row[node], last_row[node] = first_row[shown[node][0]], last_row[shown[node][-1]]
    height = float(end - start) or 1.0
    depth, reach = (points[:, 0] - start) / height, (corners[:, 0, 0] - start) / height
    return Layout(nodes, shown, depth, reach, points[:, 1], first_row, last_row, height)


def _toytree_points(
    tree: Tree, nodes: list[int], shown: list[list[int]], length: Floats, to_scale: bool
) -> tuple[Floats, Floats]:
    """From toytree's drawing, each node's place, and the two far corners if it is collapsed."""
    import toytree

    farthest = np.zeros(len(tree))
    for node, above in enumerate(tree.parent[:-1].tolist()):
        farthest[above] = max(farthest[above], farthest[node] + length[node])
    # toytree's parser and renderer trip over users' names, so nodes are made directly and numbered. They
    # need distinct names, as toytree hashes them by name.
    made = {node: toytree.Node(str(node), length[node]) for node in nodes}
    ends: dict[int, list[Any]] = {}
    for node in nodes:
        if tree.children[node] and not shown[node]:
            ends[node] = [toytree.Node(f"{node}{end}", farthest[node]) for end in "ab"]
        for child in ends.get(node) or [made[child] for child in shown[node]]:
            made[node]._add_child(child)
    mark = toytree.ToyTree(made[tree.root]).draw(layout="r", use_edge_lengths=to_scale, tip_labels=False)[2]
    points, corners = np.full((len(tree), 2), np.nan), np.full((len(tree), 2, 2), np.nan)
    for node in nodes:
        points[node] = mark.ntable[made[node].idx]
        corners[node] = [mark.ntable[end.idx] for end in ends.get(node) or [made[node]] * 2]
    return points, corners
