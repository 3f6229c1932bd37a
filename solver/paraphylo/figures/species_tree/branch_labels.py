"""Placing the numbers on a species tree's branches, clear of the lines and of each other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.placing import Area, Taken
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import SLACK
from paraphylo.figures.species_tree.branch_facts import Line
from paraphylo.figures.species_tree.frames import CircularFrame
from paraphylo.figures.species_tree.geometry import LEADING, StyledTree, TreeGeometry
from paraphylo.model.branches import Call
from paraphylo.words import probability

OTHER_ROOT = Entry("rival root", "triangle", "muted")
_OVERLAP = 3
"""A number that covers something is as bad as so many that had to leave their branch."""


def support_ink(tree: StyledTree, node: int) -> str:
    call = tree.facts.calls.get(node)
    return "against" if call == Call.CONTESTED else "muted" if call == Call.UNRESOLVED else "ink"


class _Spot(NamedTuple):
    """Text along the branch that ends at `depth`, its middle raised by `shift`; or, if `turned`, across the
    branch with its middle at `depth` and `shift` to the side."""

    depth: float
    shift: float
    turned: bool = False


class BranchLabels:
    """Draws into `sketch`. Quadratic in the nodes, but in array steps.

    `ends` has the depth at which each tip's text ends, and `crowded` grows with each number that found no
    room beside its branch.
    """

    def __init__(self, tree: TreeGeometry, sketch: Sketch):
        self._tree, self._sketch = tree, sketch
        nodes = tree.layout.nodes
        self.ends = {node: tree.tip_end(node) for node in tree.layout.tips}
        self._taken = Taken(self._obstacles(), 4 * len(nodes))
        self.crowded = 0
        self._lift = 0.42 * tree.small + 0.6 + 1.3 * tree.style.line_width
        # Support goes first, so that it gets the better places.
        for node in nodes:
            if tree.above[node]:
                self._label(node, [(tree.above[node], support_ink(tree, node))], 1)
        for node in nodes:
            if tree.genes[node]:
                self._label(node, [(tree.genes[node], "ink")], 1, at_fork=True)
        for node in nodes:
            if tree.below[node]:
                self._label(node, tree.below[node], -1)
        for node in nodes:
            if node in tree.other_roots:
                self._root_mark(node)
        self.crowded += _OVERLAP * self._taken.crowded

    def _spots(self, node: int, width: float, lift: float, at_fork: bool) -> list[_Spot]:
        """Best first: `lift` above the end of the branch, then wherever it is still its own."""
        tree, side = self._tree, 1 if lift > 0 else -1
        dotted = tree.style.verdicts and node in tree.facts.verdicts
        depth, gap = tree.depth[node], (0.42 if dotted else 0.3) * tree.size
        spots = [_Spot(depth - gap, lift)]
        if isinstance(tree.frame, CircularFrame) and tree.parent[node] >= 0 and abs(lift) == self._lift:
            # The ends of a straight text stand farther out than its middle.
            middle = depth - self._lift - width**2 / (8 * max(depth, width))
            spots += [_Spot(middle, way * (width / 2 + 0.6 * tree.size), True) for way in (-side, side)]
        if not tree.layout.children[node]:
            return [*spots, _Spot(depth - gap, -lift), _Spot(self.ends[node] + 2 * gap + width, 0)]
        beyond = [_Spot(depth + 0.4 * tree.size + SLACK * width, up) for up in (0, lift, -lift)]
        before = [_Spot(tree.start(node) - 2, up) for up in (lift, -lift, 0)]
        spots.append(_Spot(depth - gap, -lift))
        return beyond + spots + before if at_fork else spots + beyond + before

    def _label(self, node: int, lines: Sequence[Line], side: int, at_fork: bool = False) -> None:
        tree = self._tree
        width, step = max(tree.width(text, at_fork) for text, _ in lines), LEADING * tree.small
        extra = (len(lines) - 1) * step / 2
        spots = self._spots(node, width, side * (self._lift + extra), at_fork)
        spot = spots[self._taken.claim([self._area(node, spot, width, extra) for spot in spots])]
        # Beyond a fork the text starts at the fork, so that a wider font grows away from it.
        beyond = bool(tree.layout.children[node]) and spot.depth > tree.depth[node] and not spot.turned
        for row, (text, colour) in enumerate(lines):
            line = _Spot(spot.depth - SLACK * width * beyond, spot.shift + extra - row * step, spot.turned)
            self._write(node, text, line, colour, at_fork, "start" if beyond else "end")
        if node in self.ends:
            self.ends[node] = max(self.ends[node], spot.depth)
        if tree.parent[node] >= 0 and not at_fork:
            self.crowded += not tree.start(node) < spot.depth < tree.depth[node]

    def _root_mark(self, node: int) -> None:
        """A triangle beside the branch, and the support for a root there."""
        tree, text = self._tree, probability(self._tree.other_roots[node])
        width = tree.width(text) + 1.1 * tree.small
        ends = (min(tree.start(node) + 2 + width, tree.depth[node] - 2), tree.depth[node] - 0.45 * tree.size)
        lifts = (self._lift + row * LEADING * tree.small for row in range(2 + len(tree.below[node])))
        spots = [_Spot(end, side * lift) for lift in lifts for side in (-1, 1) for end in ends]
        spot = spots[self._taken.claim([self._area(node, spot, width) for spot in spots])]
        at = tree.frame.lifted(spot.depth - width + 0.35 * tree.small, tree.across[node], spot.shift)
        self._sketch.marker(
            at, OTHER_ROOT.symbol, 0.65 * tree.small, OTHER_ROOT.colour, key=tree.facts.keys[node]
        )
        self._write(node, text, spot, "muted")

    def _write(
        self, node: int, text: str, spot: _Spot, colour: str, bold: bool = False, anchor: str = "end"
    ) -> None:
        tree, frame, across = self._tree, self._tree.frame, self._tree.across[node]
        if spot.turned:
            across += spot.shift * frame.stretch(spot.depth)
            at, angle, anchor = frame.point(spot.depth, across), frame.turn(across) % 180 - 90, "middle"
        else:
            at, angle = frame.lifted(spot.depth, across, spot.shift), frame.turn(across)
            anchor = frame.anchor(anchor, across)
        self._sketch.text(
            at, text, tree.small, colour, anchor, angle=angle, bold=bold, key=tree.facts.keys[node]
        )

    def _area(self, node: int, spot: _Spot, width: float, extra: float = 0.0) -> Area:
        """What a line of small text covers, in depth and across, with `extra` height on both sides."""
        frame, across = self._tree.frame, self._tree.across[node]
        stretch, half = frame.stretch(spot.depth), 0.42 * self._tree.small + extra
        if spot.turned:
            middle, wide = across + spot.shift * stretch, (width / 2 + 1) * stretch
            return spot.depth - half, middle - wide, spot.depth + half, middle + wide
        middle = across + (spot.shift if frame.upside_down(across) else -spot.shift) * stretch
        return spot.depth - SLACK * width, middle - half * stretch, spot.depth + 0.5, middle + half * stretch

    def _obstacles(self) -> list[Area]:
        tree, areas = self._tree, []
        for node in tree.layout.nodes:
            depth, across, below = tree.depth[node], tree.across[node], tree.layout.children[node]
            unit, dot, line = tree.frame.stretch(depth), tree.size / 3, tree.style.line_width
            areas.append((tree.start(node), across - line * unit, depth, across + line * unit))
            if tree.style.verdicts and node in tree.facts.verdicts:
                areas.append((depth - dot, across - dot * unit, depth + dot, across + dot * unit))
            if below:
                areas.append(
                    (depth - line / 2, tree.across[below[0]], depth + line / 2, tree.across[below[-1]])
                )
            else:
                half = tree.size / 2 * unit
                areas.append((depth, across - half, self.ends[node], across + half))
        return areas
