"""The size of a species tree on the page, and the text that it has to make room for."""

from __future__ import annotations

import math
from collections.abc import Mapping

from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import BranchFacts
from paraphylo.figures.species_tree.frames import CircularFrame, Frame, Point
from paraphylo.figures.species_tree.layout import Layout, clade_sizes
from paraphylo.figures.tree_style import CladeStyle, TreeStyle


class TreeGeometry:
    """`depth` and `across` are each node's place in the `frame`, in points, and `reach` the end of a wedge.

    A cladogram is just wide enough for each branch to hold its numbers. A circle's forks can hold them
    too, so its branches are only `room` times as long.
    """

    def __init__(
        self,
        facts: BranchFacts,
        layout: Layout,
        style: TreeStyle,
        typeface: Typeface,
        clades: Mapping[int, CladeStyle],
        *,
        direction: int = 1,
        room: float = 1.0,
    ):
        self.facts, self.layout, self.style = facts, layout, style
        self.typeface, self.clades = typeface, clades
        self.size, self.small = style.font_size, round(0.8 * style.font_size, 1)
        self.parent: list[int] = facts.tree.parent.tolist()
        self.above, self.below = facts.above(style), facts.below(style)
        self.other_roots = facts.other_roots if style.root else {}
        self.frame = Frame(direction)
        self._measure(room)
        self.depth: list[float] = (self.stub + self.span * layout.depth).tolist()
        self.reach: list[float] = (self.stub + self.span * layout.reach).tolist()
        self.across: list[float] = (self.pitch * layout.row).tolist()
        self.tip_labels = self._tip_labels()

    def _measure(self, room: float) -> None:
        layout, style, size = self.layout, self.style, self.size
        widths = {
            node: max(
                self.width(self.above[node]), self.width(self.below[node]) + self._root_mark_width(node)
            )
            for node in layout.nodes
        }
        self.stub = widths.pop(self.facts.tree.root) + 1.1 * size
        if self.facts.lengths(style) is None:
            shares = {node: layout.depth[node] - layout.depth[self.parent[node]] for node in widths}
            needed = [(width + 1.5 * size) / shares[node] for node, width in widths.items()]
            self.span = float(max(1.6 * size * layout.height, 16 * size, *needed))
        else:
            self.span = size * min(30 + layout.rows / 2, 56)
        self.pitch = size * style.spacing * (1.9 if any(self.below) else 1.6)
        if style.layout != "circular":
            self.span *= style.width
            return
        places = layout.rows + max(1, layout.rows // 40)
        for_names = 0.8 * self.pitch * places / math.tau - self.stub
        for_forks = 0.0 if self.facts.lengths(style) is not None else 1.4 * size * layout.height
        self.span = style.width * max(room * self.span, for_names, for_forks)
        self.pitch = math.tau * (self.stub + self.span) / places
        gap_at_top = math.tau * (0.75 + (places - layout.rows + 1) / places / 2)
        self.frame = CircularFrame(radius=self.stub + self.span, start=gap_at_top)

    def _tip_labels(self) -> dict[int, str]:
        tree, names = self.facts.tree, self.style.display_names(self.facts.species)
        sizes, labels = clade_sizes(tree), {}
        for node in self.layout.tips:
            if not tree.children[node]:
                labels[node] = names[tree.label[node]]
            elif name := self.clades[node].name:
                labels[node] = f"{name} ({sizes[node]})"
            else:
                labels[node] = f"{names[tree.leaves(node)[0]]} + {sizes[node] - 1} more"
        return labels

    def width(self, text: str) -> float:
        """The width of a number on a branch."""
        return self.typeface.width(text, self.small) if text else 0.0

    def _root_mark_width(self, node: int) -> float:
        return 2.3 * self.small if node in self.other_roots else 0.0

    def start(self, node: int) -> float:
        """The depth at which the branch above `node` begins."""
        return self.depth[self.parent[node]] if self.parent[node] >= 0 else 0.0

    def branch(self, node: int, inset: float = 0.0) -> list[Point]:
        """The ends of the branch above `node` on the page, each moved inward by `inset`."""
        start, end = self.start(node), self.depth[node]
        inset = min(inset, (end - start) / 2)
        return [self.frame.point(depth, self.across[node]) for depth in (start + inset, end - inset)]

    def is_italic(self, node: int) -> bool:
        """Species are in italics, and the name of a collapsed clade is not."""
        return self.style.italic and not (self.facts.tree.children[node] and self.clades[node].name)

    def tip_start(self, node: int) -> float:
        """The depth at which a tip's name begins."""
        return (self.stub + self.span if self.style.align else self.reach[node]) + 0.5 * self.size

    def tip_end(self, node: int) -> float:
        width = self.typeface.width(self.tip_labels[node], self.size, italic=self.is_italic(node))
        return self.tip_start(node) + width
