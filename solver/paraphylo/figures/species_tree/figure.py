"""The species tree of a result, as a figure. Keys are ("branch", node of the fitted tree)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from paraphylo.figures.plots.axes import round_step
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Lines, Texts
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import (
    ABOVE,
    BELOW,
    NO_EVIDENCE,
    BranchFacts,
    consensus_facts,
    result_facts,
)
from paraphylo.figures.species_tree.drawing import TreeDrawing, legend_entries
from paraphylo.figures.species_tree.geometry import TreeGeometry
from paraphylo.figures.species_tree.layout import lay_out, ordered_children, styled_nodes
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.result import Result
from paraphylo.words import counted

_ROOMS = (0.4, 0.5, 0.65, 0.8, 1.0)
"""A circle is drawn at the first of these sizes at which every number finds room."""


def species_tree_scene(
    result: Result, style: TreeStyle | None = None, typeface: Typeface | None = None
) -> Scene:
    """The tree, or the reason why there is none. `typeface` measures the style's font, if it is given.

    The first call imports toytree, so keep it off the window's thread.
    """
    style = style or TreeStyle()
    if result.fit is None:
        return message_scene("No species tree", result.no_tree_reason)
    if not (style.consensus and result.bootstrap):
        families = counted(int(result.table.informative.sum()), "gene family", "gene families")
        remark = f"Rooted species tree from {families} ({result.method} method)."
        return tree_scene(result_facts(result), style, "Species tree", typeface, remark)
    remark = f"Majority-rule consensus of {result.settings.bootstrap:,} bootstrap trees."
    style = replace(style, labels=("bootstrap",) if style.labels else ())
    return tree_scene(consensus_facts(result), style, "Bootstrap consensus tree", typeface, remark)


def tree_scene(
    facts: BranchFacts, style: TreeStyle, title: str, typeface: Typeface | None = None, remark: str = ""
) -> Scene:
    """Any species tree in a style. `remark` opens the caption."""
    scene = Scene(title, typeface or Typeface(style.font))
    drawing = _drawing(facts, style, scene.typeface)
    drawing.sketch.finish(scene)
    if facts.lengths(style) is None:
        remark += " Branch lengths are not to scale."
    else:
        _add_scale_bar(scene, drawing.tree)
    if style.legend:
        add_caption(
            scene, legend_entries(drawing), f"{remark} {explain_labels(drawing.tree)}", drawing.tree.small
        )
    add_navigation(scene, [drawing])
    return scene


def _drawing(facts: BranchFacts, style: TreeStyle, typeface: Typeface) -> TreeDrawing:
    tree, clades = facts.tree, styled_nodes(facts.tree, facts.species, style)
    collapsed = {node for node, clade in clades.items() if clade.collapsed and node != tree.root}
    layout = lay_out(tree, ordered_children(tree, style.ladderise, clades), facts.lengths(style), collapsed)
    smallest, *larger = _ROOMS
    drawing = TreeDrawing(TreeGeometry(facts, layout, style, typeface, clades, room=smallest))
    # With lengths some branches stay too short at any size.
    for room in larger if style.layout == "circular" and facts.lengths(style) is None else ():
        if not drawing.crowded:
            break
        geometry = TreeGeometry(facts, layout, style, typeface, clades, room=room)
        if geometry.span > drawing.tree.span:
            drawing = TreeDrawing(geometry)
    return drawing


def explain_labels(tree: TreeGeometry) -> str:
    """The sentences that say what the numbers on the branches are."""
    sentences = []
    for place, kinds, separator in (("Numbers", ABOVE, " / "), ("In grey", BELOW, ", ")):
        if shown := tree.facts.shown(tree.style, kinds):
            sentences.append(f"{place}: {separator.join(kinds[kind] for kind in shown)}.")
    if tree.above[-1] or tree.other_roots:
        sentences.append("A root's number is its share of the support for all possible roots.")
    if any(NO_EVIDENCE in tree.above[node] for node in tree.layout.nodes):
        sentences.append(f"{NO_EVIDENCE} = no evidence.")
    return " ".join(sentences)


def add_caption(scene: Scene, entries: Sequence[Entry], text: str, size: float) -> None:
    bounds = scene.bounds()
    width = min(max(bounds.width, 42 * size), 80 * size)
    below = add_legend(scene, entries, bounds.left + 1, bounds.bottom + 1.5 * size, width, size)
    scene.paragraph(text, bounds.left, below + 0.4 * size, width, size)


def add_navigation(scene: Scene, drawings: Sequence[TreeDrawing]) -> None:
    """Tooltips, arrow keys and search. A collapsed clade is found by any of its species."""
    scene.names, scene.stops = {}, []
    known = {}
    for drawing in drawings:
        facts, layout, clades = drawing.tree.facts, drawing.tree.layout, drawing.tree.clades
        names = drawing.tree.style.display_names(facts.species)
        scene.steps.update(drawing.steps())
        scene.stops = [*scene.stops, *(facts.keys[node] for node in layout.nodes)]
        for node in layout.nodes:
            known[facts.keys[node]] = (facts, node, names)
            members = [] if layout.children[node] else facts.tree.leaves(node).tolist()
            words = [clades[node].name] if node in clades else []
            scene.names[facts.keys[node]] = "\n".join(
                [*words, *(f"{names[s]}\n{facts.species[s]}" for s in members)]
            )
    scene.describe = lambda key: BranchFacts.describe(*known[key]) if key in known else None


def _add_scale_bar(scene: Scene, tree: TreeGeometry) -> None:
    length, bounds = round_step(tree.layout.height / 8), scene.bounds()
    left, y = bounds.left + 1, bounds.bottom + 1.6 * tree.small
    right = left + length / tree.layout.height * tree.span
    scene.add(
        Lines([[(left, y), (right, y)], *([(x, y - 2), (x, y + 2)] for x in (left, right))], width=0.9),
        Texts([(right + 5, y)], [f"{length:g} {tree.facts.length_unit}".strip()], tree.small),
    )
