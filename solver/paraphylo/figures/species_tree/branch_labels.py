"""Placing the numbers on a species tree's branches, clear of the lines and of each other."""

from __future__ import annotations

from typing import NamedTuple

from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.placing import Area, Taken
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.species_tree.frames import CircularFrame
from paraphylo.figures.species_tree.geometry import TreeGeometry
from paraphylo.words import probability

OTHER_ROOT = Entry("rival root", "triangle", "muted")


class _Spot(NamedTuple):
    """Text along the branch that ends at `depth`, raised by `shift`; or, if `turned`, across the branch with
    its middle at `depth` and `shift` to the side."""

    depth: float
    shift: float
    turned: bool = False


class BranchLabels:
    """Draws into `sketch`. Quadratic in the nodes, but in array steps.

    `ends` has the depth at which each tip's text ends, and `crowded` says whether any number found no room
    beside its branch.
    """

    def __init__(self, geometry: TreeGeometry, sketch: Sketch):
        self._tree, self._sketch = geometry, sketch
        self.ends = {node: geometry.tip_end(node) for node in geometry.layout.tips}
        self._taken = Taken(self._obstacles(), 3 * len(geometry.layout.nodes))
        self.crowded = False
        self._lift = 0.5 * geometry.small + 0.5 + 1.2 * geometry.style.line_width
        for node in geometry.layout.nodes:
            if node in geometry.other_roots:
                self._root_mark(node)
        # Support goes first, so that it gets the better places.
        for texts, side, colour in ((geometry.above, 1, "ink"), (geometry.below, -1, "muted")):
            for node in geometry.layout.nodes:
                if texts[node]:
                    self._label(node, texts[node], side, colour)
        self.crowded |= self._taken.crowded

    def _spots(self, node: int, width: float, side: int) -> list[_Spot]:
        """Best first: above (`side` 1) or below the end of the branch, then wherever it is still its own."""
        tree, lift = self._tree, side * self._lift
        depth, gap = tree.depth[node], 0.6 * tree.size
        spots = [_Spot(depth - gap, lift)]
        if isinstance(tree.frame, CircularFrame) and tree.parent[node] >= 0:
            # The ends of a straight text stand farther out than its middle.
            middle = depth - self._lift - width**2 / (8 * max(depth, width))
            spots += [_Spot(middle, way * (width / 2 + gap), True) for way in (-side, side)]
        if tree.layout.children[node]:
            spots += [_Spot(depth - gap, -lift), *(_Spot(depth + gap + width, up) for up in (0, lift, -lift))]
            return spots + [_Spot(tree.start(node) - 2, up) for up in (0, lift, -lift)]
        return [*spots, _Spot(self.ends[node] + gap + width, 0)]

    def _label(self, node: int, text: str, side: int, colour: str) -> None:
        width = self._tree.width(text)
        spots = self._spots(node, width, side)
        spot = spots[self._taken.claim([self._area(node, spot, width) for spot in spots])]
        self._write(node, text, spot, colour)
        if node in self.ends:
            self.ends[node] = max(self.ends[node], spot.depth)
        elif self._tree.parent[node] >= 0:
            self.crowded |= not self._tree.start(node) < spot.depth < self._tree.depth[node]

    def _root_mark(self, node: int) -> None:
        """A triangle under the branch, and the support for a root there."""
        tree, text = self._tree, probability(self._tree.other_roots[node])
        start, width = tree.start(node), tree.width(text)
        depth = start + min(0.8 * tree.small, (tree.depth[node] - start) / 2)
        spot = _Spot(depth + 0.6 * tree.small + width, -self._lift)
        self._taken.claim([self._area(node, spot, width + 0.9 * tree.small)])
        at, key = tree.frame.lifted(depth, tree.across[node], spot.shift), tree.facts.keys[node]
        self._sketch.marker(at, OTHER_ROOT.symbol, 0.65 * tree.small, OTHER_ROOT.colour, key=key)
        self._write(node, text, spot, "muted")

    def _write(self, node: int, text: str, spot: _Spot, colour: str) -> None:
        tree, frame, across = self._tree, self._tree.frame, self._tree.across[node]
        if spot.turned:
            across += spot.shift * frame.stretch(spot.depth)
            at, angle, anchor = frame.point(spot.depth, across), frame.turn(across) % 180 - 90, "middle"
        else:
            at, angle = frame.lifted(spot.depth, across, spot.shift), frame.turn(across)
            anchor = frame.anchor("end", across)
        self._sketch.text(at, text, tree.small, colour, anchor, angle=angle, key=tree.facts.keys[node])

    def _area(self, node: int, spot: _Spot, width: float) -> Area:
        """What a line of small text covers, in depth and across."""
        frame, across = self._tree.frame, self._tree.across[node]
        stretch, half = frame.stretch(spot.depth), 0.42 * self._tree.small
        if spot.turned:
            middle, wide = across + spot.shift * stretch, (width / 2 + 1) * stretch
            return spot.depth - half, middle - wide, spot.depth + half, middle + wide
        middle = across + (spot.shift if frame.upside_down(across) else -spot.shift) * stretch
        return spot.depth - width - 0.5, middle - half * stretch, spot.depth + 0.5, middle + half * stretch

    def _obstacles(self) -> list[Area]:
        tree, areas = self._tree, []
        for node in tree.layout.nodes:
            depth, across, below = tree.depth[node], tree.across[node], tree.layout.children[node]
            unit, dot = tree.frame.stretch(depth), tree.size / 3
            areas.append((tree.start(node), across - unit, depth, across + unit))
            if below:
                areas.append((depth - dot, across - dot * unit, depth + dot, across + dot * unit))
                areas.append((depth - 1, tree.across[below[0]], depth + 1, tree.across[below[-1]]))
            else:
                half = tree.size / 2 * unit
                areas.append((depth, across - half, self.ends[node], across + half))
        return areas
