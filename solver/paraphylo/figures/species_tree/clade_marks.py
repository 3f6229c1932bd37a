"""The names and the shading that a user has given to clades."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.species_tree.frames import CircularFrame
from paraphylo.figures.species_tree.geometry import TreeGeometry


def mark_clades(
    tree: TreeGeometry, sketch: Sketch, colours: Sequence[str], ends: Mapping[int, float]
) -> None:
    """Each clade's marks lie outside those of the clades within it. `ends` is where each tip's text ends."""
    edge = dict(ends)
    for node in reversed(tree.layout.nodes):
        if below := tree.layout.children[node]:
            edge[node] = max(edge[child] for child in below)
        if clade := tree.clades.get(node):
            depth = edge[node] + 0.7 * tree.size
            if clade.shaded:
                _shade(tree, sketch, node, depth, colours[node])
                edge[node] = depth
            if clade.name and below:
                edge[node] = _name(tree, sketch, node, depth, colours[node])


def _sides(tree: TreeGeometry, node: int) -> tuple[float, float]:
    """Where a clade's marks begin and end, across the tips."""
    margin = min(0.45 * tree.pitch, 1.2 * tree.size)
    first, last = tree.layout.first_row[node], tree.layout.last_row[node]
    # Counts hang below the branches.
    lower = 0.15 * tree.size if tree.style.layout == "rectangular" and any(tree.below) else 0.0
    return tree.pitch * first - margin + lower, tree.pitch * last + margin + lower


def _shade(tree: TreeGeometry, sketch: Sketch, node: int, depth: float, colour: str) -> None:
    first, last = _sides(tree, node)
    inner = max(tree.depth[node] - 0.45 * tree.size, tree.start(node))
    outline = [*tree.frame.crossing(inner, first, last), *tree.frame.crossing(depth, last, first)]
    sketch.area(outline, colour, opacity=0.11)


def _name(tree: TreeGeometry, sketch: Sketch, node: int, depth: float, colour: str) -> float:
    """A bar and the name beside it. Returns the depth that is free again."""
    name, key, frame, size = tree.clades[node].name, tree.facts.keys[node], tree.frame, tree.size
    first, last = _sides(tree, node)
    sketch.line(frame.crossing(depth, first + 0.8, last - 0.8), colour, 1.6 * tree.style.line_width, key=key)
    middle, width = (first + last) / 2, tree.typeface.width(name, size, bold=True)
    angle, anchor = frame.turn(middle), frame.anchor("start", middle)
    if isinstance(frame, CircularFrame) and width * frame.stretch(depth) < last - first:
        angle, anchor, depth, width = angle % 180 - 90, "middle", depth + size / 2, size / 2
    at = frame.point(depth + 0.6 * size, middle)
    sketch.text(at, name, size, colour, anchor, angle=angle, bold=True, key=key)
    return depth + 0.6 * size + width
