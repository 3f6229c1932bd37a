"""The names and the shading that a user has given to groups of species."""

from __future__ import annotations

from itertools import pairwise

from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import SLACK
from paraphylo.figures.species_tree.frames import CircularFrame
from paraphylo.figures.species_tree.geometry import TreeGeometry
from paraphylo.model.arrays import Floats


def mark_clades(
    tree: TreeGeometry, under: Sketch, sketch: Sketch, edges: Floats, shade_to: float | None
) -> None:
    """Each group's marks lie outside those of the groups within it. `edges` is where each row is free.

    With `shade_to`, all shading ends at that depth, so that it does not tint the traits.
    """
    layout, edges = tree.layout, edges.copy()
    in_sight = set(layout.nodes)
    for clade, nodes in tree.groups:
        runs: list[list[int]] = []
        for node in sorted(in_sight.intersection(nodes), key=lambda node: layout.row[node]):
            if runs and layout.last_row[runs[-1][-1]] + 1 == layout.first_row[node]:
                runs[-1].append(node)
            else:
                runs.append([node])
        for run in runs:
            rows = slice(int(layout.first_row[run[0]]), int(layout.last_row[run[-1]]) + 1)
            depth, colour = edges[rows].max() + 0.4 * tree.size, clade.colour or tree.colours[run[0]]
            if clade.shaded:
                _shade(tree, under, run, shade_to or depth, colour)
                edges[rows] = edges[rows] if shade_to else depth
            if clade.name and not (clade.collapsed and len(nodes) == 1 and tree.facts.tree.children[run[0]]):
                edges[rows] = _name(tree, sketch, run, depth, clade.name, colour)


def _sides(tree: TreeGeometry, first: int, last: int) -> tuple[float, float]:
    """Where the marks from one node to another begin and end, across the tips."""
    margin = (
        0.46 * tree.pitch if tree.style.layout == "rectangular" else min(0.46 * tree.pitch, 1.2 * tree.size)
    )
    return tree.pitch * tree.layout.first_row[first] - margin, tree.pitch * tree.layout.last_row[
        last
    ] + margin


def _shade(tree: TreeGeometry, sketch: Sketch, run: list[int], depth: float, colour: str) -> None:
    """One outline, with a step for each clade of the run."""
    sides = [list(_sides(tree, node, node)) for node in run]
    for before, after in pairwise(sides):
        before[1] = after[0] = (before[1] + after[0]) / 2
    outline = []
    for node, (first, last) in zip(run, sides, strict=True):
        outline += tree.frame.crossing(
            max(tree.depth[node] - 0.45 * tree.size, tree.start(node)), first, last
        )
    sketch.area([*outline, *tree.frame.crossing(depth, sides[-1][1], sides[0][0])], colour, opacity=0.11)


def _name(tree: TreeGeometry, sketch: Sketch, run: list[int], depth: float, name: str, colour: str) -> float:
    """A bar and the name beside it, along it where it fits. Returns the depth that is free again."""
    key, frame, size = tree.facts.keys[run[0]], tree.frame, tree.size
    first, last = _sides(tree, run[0], run[-1])
    sketch.line(frame.crossing(depth, first + 0.8, last - 0.8), colour, 1.6 * tree.style.line_width, key=key)
    middle, width = (first + last) / 2, tree.typeface.width(name, size, bold=True)
    angle, anchor = frame.turn(middle), frame.anchor("start", middle)
    if width * frame.stretch(depth) < last - first:
        angle = angle % 180 - 90 if isinstance(frame, CircularFrame) else -90
        anchor, depth, width = "middle", depth + 0.4 * size, size / 2
    sketch.text(
        frame.point(depth + 0.5 * size, middle), name, size, colour, anchor, angle=angle, bold=True, key=key
    )
    return depth + 0.5 * size + SLACK * width
