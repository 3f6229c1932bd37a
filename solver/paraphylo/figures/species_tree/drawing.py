"""The branches, marks and labels of a species tree that has been measured."""

from __future__ import annotations

from dataclasses import replace

from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.species_tree.branch_labels import OTHER_ROOT, BranchLabels
from paraphylo.figures.species_tree.clade_marks import mark_clades
from paraphylo.figures.species_tree.geometry import TreeGeometry
from paraphylo.model.branches import WELL_SUPPORTED, Verdict

THIN, THICK = 0.9, 2.3
STRONG = Entry(f"well supported (confidence ≥ {WELL_SUPPORTED})", "solid", weight=THICK)
WEAK = Entry("not well supported", "solid", weight=THIN)
TIED = Entry("absent from an equally good tree", "dashed", weight=THIN)
UNRESOLVED = Entry("unresolved", "dotted")
VERDICTS = {
    Verdict.SUPPORT: Entry("paralogs agree", "circle", "for"),
    Verdict.CONTRADICT: Entry("paralogs disagree", "cross", "against"),
    Verdict.SILENT: Entry("paralogs silent or split", "circle", "muted", hollow=True),
}
_LEGEND = (STRONG, WEAK, TIED, UNRESOLVED, *VERDICTS.values(), OTHER_ROOT)
_MARK_SIZES = {Verdict.SUPPORT: 0.62, Verdict.CONTRADICT: 0.7, Verdict.SILENT: 0.52}


class TreeDrawing:
    """The shapes of `tree` in `sketch`. `crowded` says whether a number found no room beside its branch."""

    def __init__(self, tree: TreeGeometry):
        self.tree, self.sketch = tree, Sketch()
        self._used = {OTHER_ROOT} if tree.other_roots else set()
        self._colours = ["ink"] * len(tree.parent)
        for node in tree.layout.nodes:
            own, above = tree.clades[node].colour if node in tree.clades else "", tree.parent[node]
            self._colours[node] = own or (self._colours[above] if above >= 0 else "ink")
            self._branch(node)
            if tree.layout.children[node]:
                self._fork(node)
            else:
                self._tip(node)
        labels = BranchLabels(tree, self.sketch)
        mark_clades(tree, self.sketch, self._colours, labels.ends)
        self.crowded = labels.crowded

    def _branch(self, node: int) -> None:
        tree, facts, key = self.tree, self.tree.facts, self.tree.facts.keys[node]
        kind = TIED if facts.tied[node] else STRONG if facts.strong[node] else WEAK
        if kind is not WEAK or ("confidence" in facts.values and facts.values["confidence"][node]):
            self._used.add(kind)
        # The round ends of a thick line must not stick out of the thin ones that it joins.
        line = tree.branch(node, (kind.weight - THIN) / 2 * tree.style.line_width)
        self.sketch.line(line, self._colours[node], kind.weight * tree.style.line_width, kind.symbol, key)
        if tree.style.verdicts and (verdict := facts.verdicts.get(node)) is not None:
            mark, size = VERDICTS[verdict], tree.size * _MARK_SIZES[verdict]
            self._used.add(mark)
            at = tree.frame.point(tree.depth[node], tree.across[node])
            if not mark.hollow:
                self.sketch.marker(at, "circle", size + 1.4, "paper")
            self.sketch.marker(at, mark.symbol, size, mark.colour, mark.hollow, key)

    def _fork(self, node: int) -> None:
        tree, below = self.tree, self.tree.layout.children[node]
        line = tree.frame.crossing(tree.depth[node], tree.across[below[0]], tree.across[below[-1]])
        kind, key = WEAK, None
        if len(below) > 2:
            kind, key = UNRESOLVED, tree.facts.keys[node]
            self._used.add(kind)
        self.sketch.line(line, self._colours[node], kind.weight * tree.style.line_width, kind.symbol, key)

    def _tip(self, node: int) -> None:
        tree, frame, colour = self.tree, self.tree.frame, self._colours[node]
        key, across, reach, start = (
            tree.facts.keys[node],
            tree.across[node],
            tree.reach[node],
            tree.tip_start(node),
        )
        if tree.facts.tree.children[node]:
            half = min(0.65 * tree.pitch, 1.5 * tree.size)
            wedge = [tree.branch(node)[1], *(frame.point(reach, across + side) for side in (-half, half))]
            self.sketch.area(wedge, colour, opacity=0.2, key=key)
            self.sketch.line([*wedge, wedge[0]], colour, THIN * tree.style.line_width, key=key)
        if start - reach > 1.2 * tree.size:
            leader = [frame.point(depth, across) for depth in (reach + 3, start - 3)]
            self.sketch.line(leader, "faint", 0.5, "dashed")
        self.sketch.text(
            frame.point(start, across),
            tree.tip_labels[node],
            tree.size,
            colour,
            frame.anchor("start", across),
            angle=frame.turn(across),
            italic=tree.is_italic(node),
            key=key,
        )

    def steps(self) -> dict[Key, tuple[Key, Key, Key, Key]]:
        """For the arrow keys: toward the root, toward the tips, and up or down through every branch."""
        tree, keys = self.tree, self.tree.facts.keys
        order, steps = sorted(tree.layout.nodes, key=tree.across.__getitem__), {}
        for at, node in enumerate(order):
            inward = keys[tree.parent[node] if tree.parent[node] >= 0 else node]
            outward = keys[(tree.layout.children[node] or [node])[0]]
            left, right = (inward, outward) if tree.frame.direction > 0 else (outward, inward)
            up, down = order[max(at - 1, 0)], order[min(at + 1, len(order) - 1)]
            steps[keys[node]] = (left, right, keys[up], keys[down])
        return steps


def legend_entries(*drawings: TreeDrawing) -> list[Entry]:
    """The symbols that these drawings use."""
    scale = drawings[0].tree.style.line_width
    used = [entry for entry in _LEGEND if any(entry in drawing._used for drawing in drawings)]
    return [replace(entry, weight=entry.weight * scale) for entry in used]
