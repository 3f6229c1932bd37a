"""The branches, marks and labels of a species tree that has been measured."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from paraphylo.figures.scene.legend import HOLLOW, Entry
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.scene.sketch import Point, Sketch
from paraphylo.figures.scene.typeface import SLACK
from paraphylo.figures.species_tree.branch_facts import EVENTS
from paraphylo.figures.species_tree.branch_labels import OTHER_ROOT, BranchLabels
from paraphylo.figures.species_tree.clade_marks import mark_clades
from paraphylo.figures.species_tree.geometry import StyledTree, TreeGeometry
from paraphylo.model.branches import Call, Verdict

THIN, THICK = 0.9, 2.4
CALLS = {
    Call.WELL_SUPPORTED: Entry(Call.WELL_SUPPORTED.words, "solid", weight=THICK),
    Call.CONTESTED: Entry(Call.CONTESTED.words, "solid", "against", hollow=True, weight=THICK + 0.2),
    Call.UNRESOLVED: Entry(Call.UNRESOLVED.words, "dashed", weight=THIN),
}
"""They differ in form, so that they can be told apart in grey and in any colour of a clade."""
PLAIN = Entry("", "solid", weight=THIN)
OPEN_FORK = Entry("order unresolved", "dotted")
ROOT_REGION = Entry("the root may lie here", "solid", "region", weight=5.4)
VERDICTS = {
    Verdict.SUPPORT: Entry("paralogs agree", "circle", "for"),
    Verdict.CONTRADICT: Entry("paralogs disagree", "cross", "against"),
}
_LEGEND = (*CALLS.values(), OPEN_FORK, *VERDICTS.values(), ROOT_REGION, OTHER_ROOT)


class Pen:
    """What all layouts draw alike, into `sketch`. `under` lies beneath it.

    `used` has the entries for the key, and `left_off` counts the numbers that there was no room for.
    """

    def __init__(self, tree: StyledTree):
        self.tree, self.sketch, self.under, self._over = tree, Sketch(), Sketch(), Sketch()
        self.used: set[Entry] = set()
        self.crowded = self.left_off = 0

    def finish(self, scene: Scene) -> None:
        for sketch in (self.under, self.sketch, self._over):
            sketch.finish(scene)

    def branch(self, node: int, ends: Callable[[float], Sequence[Point]]) -> None:
        """`ends` gives the ends of the branch, each moved inward by so much."""
        tree, key, scale = self.tree, self.tree.facts.keys[node], self.tree.style.line_width
        kind = CALLS[tree.facts.calls[node]] if node in tree.facts.calls else PLAIN
        self.used.add(kind)
        # The round ends of a thick line must not stick out of the thin ones that it joins.
        line = ends((kind.weight - THIN) / 2 * scale)
        colour = kind.colour if kind.hollow else tree.colours[node]
        self.sketch.line(line, colour, kind.weight * scale, kind.symbol, key)
        if kind.hollow:
            self._over.line(line, "paper", HOLLOW * kind.weight * scale)

    def verdict(self, node: int, at: Point) -> None:
        tree = self.tree
        if tree.style.verdicts and (mark := VERDICTS.get(tree.facts.verdicts.get(node, Verdict.SILENT))):
            size = tree.size * (0.56 if mark.symbol == "circle" else 0.66)
            self.used.add(mark)
            self.sketch.marker(at, "circle", size + 1.2, "paper")
            self._over.marker(at, mark.symbol, size, mark.colour, key=tree.facts.keys[node])

    def root_band(self, line: Sequence[Point]) -> None:
        self.used.add(ROOT_REGION)
        self.under.line(line, ROOT_REGION.colour, ROOT_REGION.weight * self.tree.style.line_width)

    def wedge(self, node: int, corners: Sequence[Point]) -> None:
        colour, key = self.tree.colours[node], self.tree.facts.keys[node]
        self.sketch.area(corners, colour, opacity=0.2, key=key)
        self.sketch.line([*corners, corners[0]], colour, THIN * self.tree.style.line_width, key=key)

    def name(self, node: int, at: Point, anchor: str, angle: float) -> None:
        tree, colour = self.tree, self.tree.traits.label_colour(node) or self.tree.colours[node]
        text, key = tree.tip_labels[node], tree.facts.keys[node]
        self.sketch.text(at, text, tree.size, colour, anchor, angle=angle, italic=tree.slant(node), key=key)

    def steps(self) -> dict[Key, tuple[Key, Key, Key, Key]]:
        """Where the arrow keys lead, if not just to what is nearest."""
        return {}


class TreeDrawing(Pen):
    """A rectangular or circular tree. `crowded` is the higher, the more numbers found no room."""

    tree: TreeGeometry

    def __init__(self, tree: TreeGeometry):
        super().__init__(tree)
        if tree.other_roots:
            self.used.add(OTHER_ROOT)
        for node in tree.layout.nodes:
            self.branch(node, partial(tree.branch, node))
            self.verdict(node, tree.frame.point(tree.depth[node], tree.across[node]))
            if tree.style.root and node in tree.facts.root_region:
                self._root_band(node)
            if tree.layout.children[node]:
                self._fork(node)
            else:
                self._tip(node)
        labels = BranchLabels(tree, self.sketch)
        self.crowded = labels.crowded
        self._margin(labels.ends)

    def _root_band(self, node: int) -> None:
        tree, parent = self.tree, self.tree.parent[node]
        # Its round end must not reach under a name.
        inset = 0 if tree.layout.children[node] else ROOT_REGION.weight / 2 * tree.style.line_width
        self.root_band([tree.branch(node)[0], tree.branch(node, inset)[1]])
        if parent >= 0:
            self.root_band(tree.frame.crossing(tree.depth[parent], tree.across[parent], tree.across[node]))

    def _fork(self, node: int) -> None:
        tree, below = self.tree, self.tree.layout.children[node]
        line = tree.frame.crossing(tree.depth[node], tree.across[below[0]], tree.across[below[-1]])
        kind, key = (OPEN_FORK, tree.facts.keys[node]) if len(below) > 2 else (PLAIN, None)
        self.used.add(kind)
        # The first line with a branch's key is the branch itself, where its letter goes.
        sketch = self._over if key else self.sketch
        sketch.line(line, tree.colours[node], kind.weight * tree.style.line_width, kind.symbol, key)

    def _tip(self, node: int) -> None:
        tree, frame = self.tree, self.tree.frame
        across, reach, start = tree.across[node], tree.reach[node], tree.tip_start(node)
        if tree.facts.tree.children[node]:
            half = min(0.65 * tree.pitch, 1.5 * tree.size)
            self.wedge(node, [tree.branch(node)[1], *(frame.point(reach, across + s) for s in (-half, half))])
        self._leader(reach, start, across)
        self.name(node, frame.point(start, across), frame.anchor("start", across), frame.turn(across))

    def _leader(self, start: float, end: float, across: float) -> None:
        if end - start > 1.5 * self.tree.size:
            line = [self.tree.frame.point(depth, across) for depth in (start + 3, end - 3)]
            self.sketch.line(line, "faint", 0.5, "dashed")

    def _margin(self, ends: dict[int, float]) -> None:
        """Counts, traits and the marks of clades, clear of the names even in a wider font."""
        tree, layout = self.tree, self.tree.layout
        edges = np.zeros(layout.rows)
        for node, end in ends.items():
            rows = slice(int(layout.first_row[node]), int(layout.last_row[node]) + 1)
            edges[rows] = end + (SLACK - 1) * tree.tip_width(node)
        start = float(edges.max()) + 0.1 * tree.size
        counts = tree.facts.shown(tree.style, [*EVENTS, "genes"])
        if tree.facts.lengths(tree.style) is None or tree.style.align:
            edges[:] = edges.max()
        elif counts or tree.traits.width:
            for node, end in ends.items():
                self._leader(end + (SLACK - 1) * tree.tip_width(node), start, tree.across[node])
        for kind in counts:
            edges[:] = start = self._count_column(kind, start)
        if tree.traits.width:
            start += 0.4 * tree.size * bool(counts)
            for node in ends:
                half = tree.pitch * (layout.last_row[node] - layout.first_row[node] + 1) / 2
                half -= 0.4 * tree.frame.stretch(start)
                tree.traits.draw(
                    self.sketch, tree.frame, node, start, tree.across[node], half, tree.facts.keys[node]
                )
            if tree.style.layout == "rectangular":
                tree.traits.draw_titles(self.sketch, start, -tree.pitch / 2 - 0.3 * tree.size)
            edges[:] = start + tree.traits.width - 0.2 * tree.size
        mark_clades(tree, self.under, self._over, edges, start - 1 if tree.traits.width else None)

    def _count_column(self, kind: str, start: float) -> float:
        """One count of each species, flush at the depth that is returned."""
        tree, bold = self.tree, kind not in EVENTS
        texts = {
            node: tree.facts.text(kind, node)
            for node in tree.layout.tips
            if not tree.facts.tree.children[node]
        }
        end = (
            start
            + SLACK * max((tree.width(text, bold) for text in texts.values()), default=0)
            + 0.5 * tree.size
        )
        for node, text in texts.items():
            across, ink = tree.across[node], "ink" if bold else EVENTS[kind][1]
            at, anchor, key = (
                tree.frame.point(end, across),
                tree.frame.anchor("end", across),
                tree.facts.keys[node],
            )
            if text:
                self.sketch.text(
                    at, text, tree.small, ink, anchor, angle=tree.frame.turn(across), bold=bold, key=key
                )
        return end

    def steps(self) -> dict[Key, tuple[Key, Key, Key, Key]]:
        """Toward the root, toward the tips, and up or down through every branch."""
        tree, keys = self.tree, self.tree.facts.keys
        order, steps = sorted(tree.layout.nodes, key=tree.across.__getitem__), {}
        for at, node in enumerate(order):
            inward = keys[tree.parent[node] if tree.parent[node] >= 0 else node]
            outward = keys[(tree.layout.children[node] or [node])[0]]
            left, right = (inward, outward) if tree.frame.direction > 0 else (outward, inward)
            up, down = order[max(at - 1, 0)], order[min(at + 1, len(order) - 1)]
            steps[keys[node]] = (left, right, keys[up], keys[down])
        return steps


def legend_entries(*drawings: Pen) -> list[Entry]:
    """The symbols that these drawings use."""
    scale = drawings[0].tree.style.line_width
    used = [entry for entry in _LEGEND if any(entry in drawing.used for drawing in drawings)]
    return [replace(entry, weight=entry.weight * scale) for entry in used]
