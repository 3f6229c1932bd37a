"""The size of a rooted species tree on the page, and the text that it has to make room for."""

from __future__ import annotations

import math

from paraphylo.figures.scene.typeface import Italic, Typeface
from paraphylo.figures.species_tree.branch_facts import BranchFacts
from paraphylo.figures.species_tree.clades import place_clades, styled_nodes
from paraphylo.figures.species_tree.frames import CircularFrame, Frame, Point
from paraphylo.figures.species_tree.layout import clade_sizes, lay_out, ordered_children
from paraphylo.figures.species_tree.trait_columns import TraitColumns
from paraphylo.figures.tree_style import TreeStyle

LEADING = 1.02
"""The distance between two lines of numbers, in their font size."""


def small_size(size: float) -> float:
    """The type size of numbers, key and caption. It shrinks less than that of the names, to stay legible."""
    return round(max(0.8 * size, min(size - 0.5, 6.0)), 1)


class StyledTree:
    """What there is to draw, in any layout: the order, the texts and the colour of each node."""

    def __init__(
        self, facts: BranchFacts, style: TreeStyle, typeface: Typeface, order: list[list[int]] | None = None
    ):
        tree = facts.tree
        self.facts, self.style, self.typeface = facts, style, typeface
        self.size, self.small = style.font_size, small_size(style.font_size)
        self.groups = place_clades(tree, facts.species, style)
        self.clades = styled_nodes(tree, facts.species, style)
        collapsed = {node for node, clade in self.clades.items() if clade.collapsed and node != tree.root}
        order = order or ordered_children(tree, style.ladderise, self.clades)
        self.layout = lay_out(tree, order, facts.lengths(style), collapsed)
        self.parent: list[int] = tree.parent.tolist()
        self.above, self.below = facts.above(style), facts.below(style)
        self.tip_labels = self._tip_labels()
        members = {node: [facts.species[s] for s in tree.leaves(node)] for node in self.layout.tips}
        self.traits = TraitColumns(style.traits, members, self.size, self.small, typeface)
        self.colours = ["ink"] * len(tree)
        for node in self.layout.nodes:
            own, above = self.clades[node].colour if node in self.clades else "", self.parent[node]
            self.colours[node] = own or (self.colours[above] if above >= 0 else "ink")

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

    def width(self, text: str, bold: bool = False) -> float:
        """The width of a number on a branch."""
        return self.typeface.width(text, self.small, bold) if text else 0.0

    def slant(self, node: int) -> Italic:
        """Species are in italics, and the name of a collapsed clade is not."""
        return False if self.facts.tree.children[node] and self.clades[node].name else self.style.slant

    def tip_width(self, node: int) -> float:
        return self.typeface.width(self.tip_labels[node], self.size, italic=self.slant(node))


class TreeGeometry(StyledTree):
    """`depth` and `across` are each node's place in the `frame`, in points, and `reach` the end of a wedge.

    The tips are `span` from the root, and at least `least_span`. Unless that is given, a cladogram is just
    wide enough for each branch to hold its numbers. A circle's forks can hold them too, so its branches are
    only `room` times as long.
    """

    def __init__(
        self,
        facts: BranchFacts,
        style: TreeStyle,
        typeface: Typeface,
        *,
        order: list[list[int]] | None = None,
        direction: int = 1,
        room: float = 1.0,
        span: float | None = None,
    ):
        super().__init__(facts, style, typeface, order)
        # Where the region of the root is drawn, marks for its rivals would say the same again.
        self.other_roots = facts.other_roots if style.root and not facts.root_region else {}
        self.genes = [
            facts.text("genes", node) if below and "genes" in style.labels else ""
            for node, below in enumerate(facts.tree.children)
        ]
        self.frame = Frame(direction)
        self._measure(room, span)
        self.depth: list[float] = (self.stub + self.span * self.layout.depth).tolist()
        self.reach: list[float] = (self.stub + self.span * self.layout.reach).tolist()
        self.across: list[float] = (self.pitch * self.layout.row).tolist()

    def _measure(self, room: float, span: float | None) -> None:
        layout, style, size = self.layout, self.style, self.size
        widths = {node: self._widest_text(node) for node in layout.nodes}
        self.stub = widths.pop(self.facts.tree.root) + 0.9 * size
        to_scale = self.facts.lengths(style) is not None
        if to_scale:
            natural, self.least_span = size * min(30 + layout.rows / 2, 56), 10 * size
        else:
            shares = {node: layout.depth[node] - layout.depth[self.parent[node]] for node in widths}
            needed = [(width + 1.3 * size) / shares[node] for node, width in widths.items()]
            natural = float(max(1.6 * size * layout.height, 16 * size, *needed))
            self.least_span = max(0.8 * size * layout.height, 6 * size)
        # A fork has at least a row and a half of room, and a tip one.
        for_numbers = (
            ((len(self.below[node]) + 1) * LEADING * self.small + 3.4 * style.line_width)
            / (1.75 if self.facts.tree.children[node] else 1)
            for node in layout.nodes
            if self.below[node]
        )
        self.pitch = style.spacing * max([1.6 * size, *for_numbers])
        if style.layout != "circular":
            self.span = max(span, self.least_span) if span is not None else natural * style.width
            return
        places = layout.rows + max(1, layout.rows // 40)
        for_names = 0.8 * self.pitch * places / math.tau - self.stub
        for_forks = 0.0 if to_scale else 1.4 * size * layout.height
        self.least_span = max(0.6 * self.least_span, for_names)
        natural = style.width * max(room * natural, for_names, for_forks)
        self.span = natural if span is None else max(span, self.least_span)
        self.pitch = math.tau * (self.stub + self.span) / places
        gap_at_top = math.tau * (0.75 + (places - layout.rows + 1) / places / 2)
        self.frame = CircularFrame(radius=self.stub + self.span, start=gap_at_top)

    def _widest_text(self, node: int) -> float:
        root_mark = 2.3 * self.small if node in self.other_roots else 0.0
        below = max((self.width(text) for text, _ in self.below[node]), default=0.0)
        own = max(self.width(self.above[node]), below + root_mark)
        if (parent := self.parent[node]) < 0 or not self.genes[parent]:
            return own
        # The parent's number of genes stands in its fork.
        genes = self.width(self.genes[parent], True)
        return own + genes if len(self.layout.children[parent]) > 2 else max(own, genes)

    def start(self, node: int) -> float:
        """The depth at which the branch above `node` begins."""
        return self.depth[self.parent[node]] if self.parent[node] >= 0 else 0.0

    def branch(self, node: int, inset: float = 0.0) -> list[Point]:
        """The ends of the branch above `node` on the page, each moved inward by `inset`."""
        start, end = self.start(node), self.depth[node]
        inset = min(inset, (end - start) / 2)
        return [self.frame.point(depth, self.across[node]) for depth in (start + inset, end - inset)]

    def tip_start(self, node: int) -> float:
        """The depth at which a tip's name begins."""
        return (self.stub + self.span if self.style.align else self.reach[node]) + 0.4 * self.size

    def tip_end(self, node: int) -> float:
        return self.tip_start(node) + self.tip_width(node)
