"""The species tree without a root. Points of the page are complex numbers here."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from paraphylo.figures.scene.sketch import Point
from paraphylo.figures.scene.typeface import SLACK, Typeface
from paraphylo.figures.species_tree.branch_facts import BranchFacts
from paraphylo.figures.species_tree.branch_labels import support_ink
from paraphylo.figures.species_tree.drawing import Pen
from paraphylo.figures.species_tree.frames import RayFrame
from paraphylo.figures.species_tree.geometry import LEADING, StyledTree
from paraphylo.figures.species_tree.layout import drawing_order
from paraphylo.figures.species_tree.reshaping import unrooted_places
from paraphylo.figures.tree_style import TreeStyle

_TURNS = np.radians([0, 7, -7, 14, -14, 22, -22, 32, -32, 45, -45])
"""How far a name may be turned from the direction of its branch to find room."""
_SHORTEST = 1e-4
"""As a share of the tree's height. A branch of no length would have no direction."""

Stroke = tuple[complex, complex]


class UnrootedDrawing(Pen):
    """The farthest node is `span` from the middle, and one unit of length is `unit` points.

    The two branches of the root become one. Events are not drawn, as they need a direction of time.
    """

    def __init__(self, facts: BranchFacts, style: TreeStyle, typeface: Typeface, span: float | None = None):
        super().__init__(StyledTree(replace(facts, counts={}, root_label=""), style, typeface))
        tree, children, length = self.tree, *self._without_root()
        self._nodes = drawing_order(children, self._centre)
        self._above = {child: node for node in self._nodes for child in children[node]}
        places = _places(tuple(map(tuple, children)), self._centre, tuple(length.tolist()))
        # A screen is wide, and a page of a given width is better used by a tall tree.
        places = places if span is None else {node: 1j * place for node, place in places.items()}
        points = np.array(list(places.values()))
        middle = complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max()) / 2
        radius = float(abs(points - middle).max())
        self.least_span = tree.size * max(4, 0.3 * tree.layout.rows)
        natural = tree.size * max(13, 0.75 * tree.layout.rows)
        if facts.lengths(style) is None:
            natural = max(natural, radius * (max(map(tree.width, tree.above)) + 1.2 * tree.size))
        # Filling the width of a page could make it taller than the page.
        natural *= style.width
        self.span = natural if span is None else max(min(span, 1.25 * natural), self.least_span)
        self.unit = self.span / radius
        self._at = {node: (place - middle) * self.unit for node, place in places.items()}
        self._discs, self._radii = np.empty(0, complex), np.empty(0)
        self._corners = {node: [self._at[node]] for node in self._nodes}
        for node in self._nodes[1:]:
            self._branch(node)
        for node in self._nodes:
            if not children[node]:
                self._tip(node)
        for node in self._nodes[1:]:
            self._numbers(node)
        self._mark_groups()

    def _without_root(self) -> tuple[list[list[int]], np.ndarray]:
        tree, root = self.tree, self.tree.facts.tree.root
        children, lengths = [list(below) for below in tree.layout.children], tree.facts.lengths(tree.style)
        length = np.ones(root + 1) if lengths is None else np.nan_to_num(lengths).astype(float)
        self._centre = root
        if len(children[root]) == 2 and any(children[child] for child in children[root]):
            other, self._centre = sorted(children[root], key=lambda child: bool(children[child]))
            children[self._centre].append(other)
            length[other] += 0 if lengths is None else length[self._centre]
        return children, np.maximum(length, _SHORTEST * tree.layout.height)

    def _direction(self, node: int) -> complex:
        along = self._at[node] - self._at[self._above[node]]
        return along / abs(along)

    def _ends(self, node: int, inset: float) -> list[Point]:
        start, end = self._at[self._above[node]], self._at[node]
        step = self._direction(node) * min(inset, abs(end - start) / 2)
        return [_point(start + step), _point(end - step)]

    def _branch(self, node: int) -> None:
        self.branch(node, partial(self._ends, node))
        self.verdict(node, _point(self._at[node]))
        if self.tree.style.root and node in self.tree.facts.root_region:
            self.root_band(self._ends(node, 0))
        self._take((self._at[self._above[node]], self._at[node]), 1.2 * self.tree.style.line_width)

    def _tip(self, node: int) -> None:
        """Its wedge if it is collapsed, then its traits and its name."""
        tree, way, end, size = self.tree, self._direction(node), self._at[node], self.tree.size
        if tree.facts.tree.children[node]:
            apex, end = end, end + 1.8 * size * way
            self.wedge(node, [_point(p) for p in (apex, end + 0.7j * size * way, end - 0.7j * size * way)])
        indent = tree.traits.width + 0.1 * size * bool(tree.traits.width)
        width, choices = indent + tree.tip_width(node), []
        for push in (0.5, 1.5, 3, 5, 8):
            for turn in _TURNS:
                ray = way * cmath.exp(1j * turn)
                choices.append((end + (push + 0.4) * size * ray, end + ((push - 0.4) * size + width) * ray))
        start = (self._claim(choices, 0.48 * size) or choices[0])[0]
        ray = (start - end) / abs(start - end)
        start -= 0.5 * size * ray
        if abs(start - end) > size:
            self.sketch.line([_point(end + 2 * ray), _point(start - 2 * ray)], "faint", 0.5, "dashed")
        frame = RayFrame(start=start, ray=ray)
        tree.traits.draw(self.sketch, frame, node, 0, 0, 0.5 * size, tree.facts.keys[node])
        self.name(node, frame.point(indent, 0), frame.anchor("start", 0), frame.turn(0))
        far = start + (indent + SLACK * tree.tip_width(node)) * ray
        self._corners[node] += [start, far]

    def _numbers(self, node: int) -> None:
        tree, way = self.tree, self._direction(node)
        middle, frame = (self._at[node] + self._at[self._above[node]]) / 2, RayFrame(ray=way)
        up = way * (1j if frame.upside_down(0) else -1j)
        lift, lines = 0.5 * tree.small + 0.6 + 1.3 * tree.style.line_width, tree.below[node]
        for row, (text, ink) in enumerate([(tree.above[node], support_ink(tree, node)), *lines]):
            if not text:
                continue
            half, side = max(tree.width(text) - 0.5 * tree.small, 0.1) / 2, -1 if row else 1
            spots = [(middle + s * up * (lift + row * LEADING * tree.small), way) for s in (side, -side)]
            spots = [(middle + side * up * lift, way), *spots]
            spots += [(middle + s * up * (lift + half), up) for s in (side, -side)]
            stroke = self._claim(
                [(at - half * ray, at + half * ray) for at, ray in spots], 0.42 * tree.small, 2
            )
            if stroke is None:
                self.left_off += 1
                continue
            angle, at = RayFrame(ray=stroke[1] - stroke[0]).turn(0), _point(sum(stroke) / 2)
            self.sketch.text(at, text, tree.small, ink, "middle", angle=angle, key=tree.facts.keys[node])

    def _mark_groups(self) -> None:
        """A rounded hull around each shaded part, and a name beyond the tips of each named one."""
        from scipy.spatial import ConvexHull

        tree, size = self.tree, self.tree.size
        rim = 0.7 * size * np.exp(2j * np.pi * np.arange(16) / 16)
        for clade, nodes in tree.groups:
            for node in set(nodes).intersection(tree.layout.nodes):
                below = drawing_order(tree.layout.children, node)
                points = np.array([point for own in below for point in self._corners.get(own, ())])
                colour = clade.colour or tree.colours[node]
                if clade.shaded:
                    around = (points[:, None] + rim).ravel()
                    hull = around[ConvexHull(np.column_stack([around.real, around.imag])).vertices]
                    self.under.area(list(map(_point, hull)), colour, opacity=0.11)
                if clade.name and not (clade.collapsed and len(nodes) == 1):
                    self._name_group(node, clade.name, colour, points)

    def _name_group(self, node: int, name: str, colour: str, points: np.ndarray) -> None:
        tree, size = self.tree, self.tree.size
        outward = points.mean() - self._at.get(self._above.get(node, -1), 0)
        half, spots = tree.typeface.width(name, size, bold=True) / 2, []
        for turn in np.radians([0, 20, -20, 40, -40, 60, -60]):
            way = (outward / abs(outward) if outward else -1j) * cmath.exp(1j * turn)
            edge = points[(points / way).real.argmax()]
            spots += [(edge + way * size * step + half * way.real, step) for step in (1.2, 2.4, 4.5)]
        # Width is what a page has least of.
        spots.sort(key=lambda spot: abs(spot[0].real) + 3 * size * spot[1])
        strokes = [(at - half, at + half) for at, _ in spots]
        at, key = _point(sum(self._claim(strokes, 0.9 * size) or strokes[0]) / 2), tree.facts.keys[node]
        self.sketch.text(at, name, size, colour, "middle", bold=True, key=key)

    def _claim(self, choices: Sequence[Stroke], radius: float, bearable: float = np.inf) -> Stroke | None:
        """Take the first stroke that is free, or else the one that covers least, if that is `bearable`."""
        ends = np.array(choices)
        near = abs(self._discs - ends.mean()) < abs(ends - ends.mean()).max() + radius + self._radii
        discs, reach, covered = self._discs[near], self._radii[near] + radius, []
        for choice in choices:
            covered.append(np.maximum(reach - abs(_along(choice)[:, None] - discs), 0).sum())
            if not covered[-1]:
                break
        best = int(np.argmin(covered))
        self.crowded += bool(covered[best] > 1)
        if covered[best] > bearable:
            return None
        self._take(choices[best], radius)
        return choices[best]

    def _take(self, stroke: Stroke, radius: float) -> None:
        discs = _along(stroke)
        self._discs, self._radii = (
            np.append(self._discs, discs),
            np.append(self._radii, [radius] * len(discs)),
        )


@lru_cache(4)
def _places(
    children: tuple[tuple[int, ...], ...], centre: int, length: tuple[float, ...]
) -> dict[int, complex]:
    """Turned so that the tree is wider than high. Kept, as fitting a page draws one tree at many sizes."""
    places = unrooted_places(children, centre, np.array(length))
    points = np.array(list(places.values()))
    turn = cmath.exp(-0.5j * cmath.phase(((points - points.mean()) ** 2).sum()))
    return {node: place * turn for node, place in places.items()}


def _along(stroke: Stroke) -> np.ndarray:
    return np.linspace(*stroke, 2 + math.ceil(abs(stroke[1] - stroke[0]) / 3))


def _point(point: complex) -> Point:
    return point.real, point.imag
