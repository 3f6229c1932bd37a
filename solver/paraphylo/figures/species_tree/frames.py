"""The ways to put a tree on the page. All take a depth from the root and a distance across the tips."""

from __future__ import annotations

import math
from dataclasses import dataclass

from paraphylo.figures.scene.sketch import Point

_OPPOSITE = {"start": "end", "middle": "middle", "end": "start"}


@dataclass(frozen=True)
class Frame:
    """A rectangular tree that grows right, or with `direction` -1 left, from x = `origin`."""

    direction: int = 1
    origin: float = 0.0

    def point(self, depth: float, across: float) -> Point:
        return self.origin + self.direction * depth, across

    def lifted(self, depth: float, across: float, lift: float) -> Point:
        """The point that is `lift` higher for one who reads along the branch."""
        (x, y), angle = self.point(depth, across), math.radians(self.turn(across))
        return x + lift * math.sin(angle), y - lift * math.cos(angle)

    def crossing(self, depth: float, start: float, end: float) -> list[Point]:
        """The line at one depth."""
        return [self.point(depth, start), self.point(depth, end)]

    def stretch(self, depth: float) -> float:
        """How far across one point of the page is at this depth."""
        return 1.0

    def turn(self, across: float) -> float:
        """The angle of text that runs along a branch."""
        return 0.0

    def upside_down(self, across: float) -> bool:
        """Whether what is above such text lies toward the later tips."""
        return False

    def anchor(self, anchor: str, across: float) -> str:
        """The page's anchor for one that counts from the root outward."""
        return _OPPOSITE[anchor] if self.direction < 0 or self.upside_down(across) else anchor


@dataclass(frozen=True)
class CircularFrame(Frame):
    """The same tree bent clockwise around its root, from `start` radians. Across is measured at `radius`."""

    radius: float = 1.0
    start: float = 0.0

    def _angle(self, across: float) -> float:
        return self.start + across / self.radius

    def point(self, depth: float, across: float) -> Point:
        return depth * math.cos(self._angle(across)), depth * math.sin(self._angle(across))

    def crossing(self, depth: float, start: float, end: float) -> list[Point]:
        # Chords stay within 0.02 pt of the arc, and their count is a power of two so that arcs batch well.
        needed = abs(end - start) / self.radius * math.sqrt(depth / 0.16)
        steps = 2 ** math.ceil(math.log2(max(needed, 1)))
        return [self.point(depth, start + (end - start) * step / steps) for step in range(steps + 1)]

    def stretch(self, depth: float) -> float:
        return self.radius / max(depth, 1.0)

    def turn(self, across: float) -> float:
        return (math.degrees(self._angle(across)) + 180 * self.upside_down(across)) % 360

    def upside_down(self, across: float) -> bool:
        return math.cos(self._angle(across)) < -1e-9


@dataclass(frozen=True)
class RayFrame(Frame):
    """Depth runs from `start` along `ray`, both complex: what lies beyond one tip of an unrooted tree."""

    start: complex = 0j
    ray: complex = 1 + 0j

    def point(self, depth: float, across: float) -> Point:
        point = self.start + self.ray * complex(depth, across)
        return point.real, point.imag

    def turn(self, across: float) -> float:
        return (math.degrees(math.atan2(self.ray.imag, self.ray.real)) + 180 * self.upside_down(across)) % 360

    def upside_down(self, across: float) -> bool:
        return self.ray.real < -1e-9
