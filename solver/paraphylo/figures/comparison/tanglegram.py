"""Two species trees face to face, with a line between the leaves of each species."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paraphylo.figures.comparison.untangle import untangle
from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Lines, Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import BranchFacts
from paraphylo.figures.species_tree.drawing import TreeDrawing, legend_entries
from paraphylo.figures.species_tree.figure import add_caption, add_navigation, explain_labels
from paraphylo.figures.species_tree.geometry import TreeGeometry
from paraphylo.figures.species_tree.layout import lay_out, ordered_children, styled_nodes
from paraphylo.figures.tree_style import CladeStyle, TreeStyle
from paraphylo.model.tree import Tree

SAME, COMPATIBLE, CONFLICT = "yes", "compatible", "conflicts"
_CONFLICTING = Entry("conflicts with the other tree", "solid", "conflict", weight=5.5)


def agreement(tree: Tree, other: Tree) -> dict[int, str]:
    """Whether `other` has each clade of `tree`, could have it, or excludes it, on their shared leaves."""
    own, theirs = _leaf_bits(tree), _leaf_bits(other)
    shared = own[-1] & theirs[-1]
    present = {bits & shared for bits in theirs}
    found = {}
    for node in tree.clades():
        clade = own[node] & shared
        if clade in present:
            found[node] = SAME
        else:
            found[node] = (
                CONFLICT if any(clade & bits not in (0, clade, bits) for bits in present) else COMPATIBLE
            )
    return found


def tanglegram_scene(
    left: BranchFacts,
    right: BranchFacts,
    headings: tuple[str, str],
    style: TreeStyle | None = None,
    typeface: Typeface | None = None,
    remark: str = "",
) -> Scene:
    """Both trees number their species alike and use different keys.

    `style` gives fonts, names, colours and the order to start from.
    """
    style = replace(style or TreeStyle(), layout="rectangular", lengths=False, width=1.0)
    scene = Scene(f"{headings[0]} against {headings[1]}", typeface or Typeface(style.font))
    start = ordered_children(left.tree, style.ladderise, styled_nodes(left.tree, left.species, style))
    orders = untangle(left.tree, right.tree, start)
    rows = max(len(facts.tree.leaves()) for facts in (left, right))

    def measured(facts: BranchFacts, order: list[list[int]], look: TreeStyle, direction: int) -> TreeGeometry:
        layout, styled = lay_out(facts.tree, order), styled_nodes(facts.tree, facts.species, style)
        look = replace(look, spacing=style.spacing * (rows - 1) / max(layout.rows - 1, 1))
        colours = {node: CladeStyle(clade.species, colour=clade.colour) for node, clade in styled.items()}
        return TreeGeometry(facts, layout, look, scene.typeface, colours, direction=direction)

    # Only the right tree is being judged, and the left one has its own figure.
    ours = measured(left, orders[0], replace(style, labels=(), verdicts=False, root=False, width=0.7), 1)
    theirs = measured(right, orders[1], replace(style, labels=("support",)), -1)
    _face_to_face(scene, ours, theirs, headings)
    conflicts = [
        tree.branch(node, _CONFLICTING.weight / 2)
        for tree, other in ((ours, right), (theirs, left))
        for node, found in agreement(tree.facts.tree, other.tree).items()
        if found == CONFLICT
    ]
    scene.add(Lines(conflicts, _CONFLICTING.colour, _CONFLICTING.weight))
    drawings = [TreeDrawing(ours), TreeDrawing(theirs)]
    for drawing in drawings:
        drawing.sketch.finish(scene)
    if style.legend:
        entries = [_CONFLICTING] * bool(conflicts) + legend_entries(*drawings)
        add_caption(scene, entries, f"{remark} {explain_labels(theirs)}", theirs.small)
    add_navigation(scene, drawings)
    return scene


def _face_to_face(scene: Scene, left: TreeGeometry, right: TreeGeometry, headings: tuple[str, str]) -> None:
    """Move `right` into place, and add the links and the headings."""
    size = left.size
    edges = [max(tree.tip_end(node) for node in tree.layout.tips) + 0.5 * size for tree in (left, right)]
    titles = sum(scene.typeface.width(heading, size + 1, bold=True) for heading in headings)
    width = max(sum(edges) + size * np.clip(left.layout.rows / 5, 5, 24), titles + 2 * size)
    right.frame = replace(right.frame, origin=width)
    tips = [{int(tree.facts.tree.label[node]): node for node in tree.layout.tips} for tree in (left, right)]
    joined = [(node, tips[1][species]) for species, node in tips[0].items() if species in tips[1]]
    along = np.linspace(0, 1, 17)
    xs, bend = edges[0] + along * (width - sum(edges)), along**2 * (3 - 2 * along)
    links = [
        [
            (left.tip_end(a) + 0.5 * size, left.across[a]),
            *zip(xs, left.across[a] + bend * (right.across[b] - left.across[a]), strict=True),
            (width - right.tip_end(b) - 0.5 * size, right.across[b]),
        ]
        for a, b in joined
    ]
    scene.add(Lines(links, "faint", 0.7, keys=[left.facts.keys[a] for a, _ in joined]))
    corners = [(0, -2.2 * size), (width, -2.2 * size)]
    scene.add(Texts(corners, headings, size + 1, anchor=["start", "end"], bold=True))


def _leaf_bits(tree: Tree) -> list[int]:
    bits = [1 << label if label >= 0 else 0 for label in tree.label.tolist()]
    for node, above in enumerate(tree.parent[:-1].tolist()):
        bits[above] |= bits[node]
    return bits
