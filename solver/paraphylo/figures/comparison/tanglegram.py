"""Two species trees face to face, with a line between the leaves of each species."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from paraphylo.figures.comparison.untangle import untangle
from paraphylo.figures.scene.legend import Entry
from paraphylo.figures.scene.scene import Scene
from paraphylo.figures.scene.shapes import Lines, Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import BranchFacts
from paraphylo.figures.species_tree.clades import styled_nodes
from paraphylo.figures.species_tree.drawing import TreeDrawing, legend_entries
from paraphylo.figures.species_tree.figure import add_key, add_navigation
from paraphylo.figures.species_tree.geometry import TreeGeometry, small_size
from paraphylo.figures.species_tree.layout import ordered_children
from paraphylo.figures.species_tree.page_fit import Attempt, fitted, natural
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
    style = style or TreeStyle()
    colours = tuple(
        CladeStyle(c.species, c.rotated, colour=c.colour, outside=c.outside) for c in style.clades
    )
    style = replace(
        style, layout="rectangular", lengths=False, width=1.0, clades=colours, hidden=(), traits=()
    )
    blank = partial(Scene, f"{headings[0]} against {headings[1]}", typeface or Typeface(style.font))
    start = ordered_children(left.tree, style.ladderise, styled_nodes(left.tree, left.species, style))
    orders = untangle(left.tree, right.tree, start)
    rows = max(len(facts.tree.leaves()) for facts in (left, right))
    disputed = [
        [node for node, found in agreement(own.tree, other.tree).items() if found == CONFLICT]
        for own, other in ((left, right), (right, left))
    ]
    numbers = tuple(kind for kind in ("confidence", "support") if kind in style.labels)

    def attempt(look: TreeStyle, span: float | None) -> Attempt:
        scene = blank()

        def measured(facts: BranchFacts, side: int, span: float | None, **changes: Any) -> TreeGeometry:
            spacing = look.spacing * (rows - 1) / max(len(facts.tree.leaves()) - 1, 1)
            own = replace(look, spacing=spacing, **changes)
            return TreeGeometry(
                facts, own, scene.typeface, order=orders[side], direction=1 - 2 * side, span=span
            )

        # Only the right tree is being judged, and the left one has its own figure.
        theirs = measured(right, 1, span, labels=numbers)
        ours = measured(left, 0, 0.55 * theirs.span, labels=(), verdicts=False, root=False)
        _face_to_face(scene, ours, theirs, headings, roomy=span is None)
        bands = [
            t.branch(n, _CONFLICTING.weight / 2)
            for t, own in zip((ours, theirs), disputed, strict=True)
            for n in own
        ]
        scene.add(Lines(bands, _CONFLICTING.colour, _CONFLICTING.weight))
        drawings = [TreeDrawing(ours), TreeDrawing(theirs)]
        for drawing in drawings:
            drawing.finish(scene)
        add_navigation(scene, drawings)
        entries = [_CONFLICTING] * bool(bands) + legend_entries(*drawings)
        return Attempt(
            scene, theirs.span, drawings[1].crowded, partial(add_key, scene, theirs, entries, remark)
        )

    scene = natural(attempt(style, None), small_size(style.font_size))
    scene.at_width = partial(fitted, attempt, style)
    return scene


def _face_to_face(
    scene: Scene, left: TreeGeometry, right: TreeGeometry, headings: tuple[str, str], roomy: bool
) -> None:
    """Move `right` into place, and add the links and the headings."""
    size = left.size
    edges = [max(tree.tip_end(node) for node in tree.layout.tips) + 0.5 * size for tree in (left, right)]
    titles = sum(scene.typeface.width(heading, size + 1, bold=True) for heading in headings)
    width = max(sum(edges) + size * np.clip(left.layout.rows / 5, 5 if roomy else 3, 24), titles + 2 * size)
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
