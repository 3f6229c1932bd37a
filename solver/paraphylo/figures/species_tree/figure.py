"""The species tree of a result, as a figure. Keys are ("branch", node of the fitted tree)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from paraphylo.figures.plots.axes import round_step
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Key, Lines, Texts
from paraphylo.figures.scene.typeface import SLACK, Typeface
from paraphylo.figures.species_tree.branch_facts import (
    ABOVE,
    BELOW,
    EVENTS,
    NO_EVIDENCE,
    BranchFacts,
    consensus_facts,
    result_facts,
)
from paraphylo.figures.species_tree.drawing import Pen, TreeDrawing, legend_entries
from paraphylo.figures.species_tree.geometry import StyledTree, TreeGeometry, small_size
from paraphylo.figures.species_tree.page_fit import Attempt, fitted, natural
from paraphylo.figures.species_tree.reshaping import reshaped
from paraphylo.figures.species_tree.unrooted import UnrootedDrawing
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.result import Result
from paraphylo.words import counted, listing

_ROOMS = (0.4, 0.5, 0.65, 0.8, 1.0)
"""A circle is drawn at the first of these sizes at which every number finds room."""
_SPACINGS = (1.2, 1.4, 1.7)
"""Rows move apart by these factors if that makes room for the counts under the branches."""
_NARROW = 340.0
"""On a page of fewer points the root's number goes without the word."""


def species_tree_scene(
    result: Result, style: TreeStyle | None = None, typeface: Typeface | None = None
) -> Scene:
    """The tree, or the reason why there is none. `typeface` measures the style's font, if it is given.

    Some styles import toytree or count events, so keep it off the window's thread.
    """
    style = style or TreeStyle()
    if result.fit is None:
        return message_scene("No species tree", result.no_tree_reason)
    if style.consensus and result.bootstrap:
        remark = f"Majority-rule consensus of {result.settings.bootstrap:,} bootstrap trees."
        style = replace(style, labels=("bootstrap",) if style.labels else ())
        return tree_scene(consensus_facts(result), style, "Bootstrap consensus tree", typeface, remark)
    families = counted(int(result.table.informative.sum()), "gene family", "gene families")
    kind = "Species tree, drawn unrooted," if style.layout == "unrooted" else "Rooted species tree"
    remark = f"{kind} from {families} ({result.method} method)."
    facts = result_facts(result)
    # An older project has no gains and numbers of genes, and all counts must come from one reckoning.
    if facts.counts and {"gains", "genes"}.intersection(style.labels) - set(facts.counts):
        from paraphylo.genes.events import branch_counts

        counts = branch_counts(result)
        facts = replace(facts, counts={kind: getattr(counts, kind) for kind in (*EVENTS, "genes")})
    return tree_scene(facts, style, "Species tree", typeface, remark)


def tree_scene(
    facts: BranchFacts, style: TreeStyle, title: str, typeface: Typeface | None = None, remark: str = ""
) -> Scene:
    """Any species tree in a style. `remark` opens the caption."""
    shown = reshaped(facts, style)[0]
    remark = " ".join([remark, *_omissions(facts, shown, style)])
    blank = partial(Scene, title, typeface or Typeface(style.font))

    def at_width(width: float) -> Scene:
        label = shown.root_label.removeprefix("root ") if width < _NARROW else shown.root_label
        narrow = replace(shown, root_label=label)
        return fitted(lambda look, span: _attempt(blank(), narrow, look, remark, span), style, width)

    scene = natural(_attempt(blank(), shown, style, remark, None), small_size(style.font_size))
    scene.at_width = at_width
    return scene


def _attempt(scene: Scene, facts: BranchFacts, style: TreeStyle, remark: str, span: float | None) -> Attempt:
    drawing: Pen
    if style.layout == "unrooted":
        drawing = unrooted = UnrootedDrawing(facts, style, scene.typeface, span)
        drawn, unit = unrooted.span, unrooted.unit
    else:
        drawing = rooted = _rooted(facts, style, scene.typeface, span)
        drawn, unit = rooted.tree.span, rooted.tree.span / rooted.tree.layout.height
    drawing.finish(scene)

    def finish(left: float, width: float) -> None:
        if facts.lengths(style) is not None:
            _add_scale_bar(scene, drawing.tree, unit, drawn, left)
        scale = " Branch lengths are not to scale." * (facts.lengths(style) is None)
        if drawing.left_off:
            scale += f" There is no room for {counted(drawing.left_off, 'number')} on short branches."
        add_key(scene, drawing.tree, legend_entries(drawing), remark + scale, left, width)
        add_navigation(scene, [drawing])

    return Attempt(scene, drawn, drawing.crowded, finish)


def _rooted(facts: BranchFacts, style: TreeStyle, typeface: Typeface, span: float | None) -> TreeDrawing:
    smallest, *larger = _ROOMS
    drawing = TreeDrawing(TreeGeometry(facts, style, typeface, room=smallest, span=span))
    # With lengths some branches stay too short at any size.
    for room in (
        larger if style.layout == "circular" and facts.lengths(style) is None and span is None else ()
    ):
        if not drawing.crowded:
            break
        geometry = TreeGeometry(facts, style, typeface, room=room)
        if geometry.span > drawing.tree.span:
            drawing = TreeDrawing(geometry)
    stacked = style.layout == "rectangular" and span != 0 and any(drawing.tree.below)
    for spacing in _SPACINGS if stacked else ():
        if drawing.crowded:
            wider = replace(style, spacing=spacing * style.spacing)
            other = TreeDrawing(TreeGeometry(facts, wider, typeface, span=span))
            drawing = min(drawing, other, key=lambda found: found.crowded)
    return drawing


def _omissions(facts: BranchFacts, shown: BranchFacts, style: TreeStyle) -> list[str]:
    sentences = []
    if hidden := sorted(set(facts.tree.leaves().tolist()) - set(shown.tree.leaves().tolist())):
        names = style.display_names(facts.species)
        sentences.append(f"Analysed but not shown: {listing(names[s] for s in hidden)}.")
    if style.collapse_below and facts.strength is not None:
        limit = style.collapse_below
        weak = f"a confidence below {limit:g}" if "confidence" in facts.values else f"less than {limit:.0%}"
        events = ", and their events left out" * bool(shown.shown(style, EVENTS))
        sentences.append(f"Branches with {weak} are collapsed{events}.")
    return sentences


def _explanation(tree: StyledTree) -> str:
    """The sentences that say what the numbers on the branches are, and what else the marks cannot."""
    facts, style, sentences = tree.facts, tree.style, []
    for place, kinds, separator in (("Numbers", ABOVE, " / "), ("In grey", BELOW, ", ")):
        if shown := facts.shown(style, kinds):
            sentences.append(f"{place}: {separator.join(kinds[kind] for kind in shown)}.")
    if facts.root_given and style.layout != "unrooted":
        sentences.append("The root was given by an outgroup, not inferred.")
    elif tree.above[-1]:
        sentences.append("A root's number is its share of the support for all possible roots.")
    if any(NO_EVIDENCE in tree.above[node] for node in tree.layout.nodes):
        sentences.append(f"{NO_EVIDENCE} = no evidence.")
    if not style.legend and (counts := _count_entries(tree)):
        sentences.append(f"Counts: {', '.join(f'{entry.sample} {entry.label}' for entry in counts)}.")
    if broken := [clade.name for clade, nodes in tree.groups if clade.name and len(nodes) > 1]:
        sentences.append(f"Not a clade in this tree: {listing(broken)}.")
    if tree.traits.titles and style.layout != "rectangular":
        sentences.append(f"Traits, from the inside: {'; '.join(tree.traits.titles)}.")
    return " ".join(sentences)


def _count_entries(tree: StyledTree) -> list[Entry]:
    entries = [
        Entry(words, "text", ink, sample=form.replace("{:,}", "n"))
        for form, ink, words in map(EVENTS.__getitem__, tree.facts.shown(tree.style, EVENTS))
    ]
    genes = Entry("genes in the ancestor or species", "text", sample="n")
    return entries + [genes] * bool(tree.facts.shown(tree.style, ["genes"]))


def add_key(
    scene: Scene, tree: StyledTree, entries: Sequence[Entry], remark: str, left: float, width: float
) -> None:
    """The key and the caption under a figure, as far as the style wants them."""
    top, size = scene.bounds().bottom + 0.9 * tree.small, tree.small
    if tree.style.legend:
        top = add_legend(scene, [*entries, *_count_entries(tree)], left, top, width, size)
        top = tree.traits.add_keys(scene, left, top, width) + 0.4 * size
    if tree.style.caption:
        scene.paragraph(f"{remark} {_explanation(tree)}", left, top, width / SLACK, size)


def add_navigation(scene: Scene, drawings: Sequence[Pen]) -> None:
    """Tooltips, arrow keys and search. A collapsed clade is found by any of its species."""
    scene.names, scene.stops = {}, []
    known: dict[Key, tuple[StyledTree, int, list[str]]] = {}
    for drawing in drawings:
        facts, layout, clades = drawing.tree.facts, drawing.tree.layout, drawing.tree.clades
        names = drawing.tree.style.display_names(facts.species)
        scene.steps.update(drawing.steps())
        scene.stops = [*scene.stops, *(facts.keys[node] for node in layout.nodes)]
        for node in layout.nodes:
            known[facts.keys[node]] = (drawing.tree, node, names)
            members = [] if layout.children[node] else facts.tree.leaves(node).tolist()
            words = [clades[node].name] if node in clades else []
            scene.names[facts.keys[node]] = "\n".join(
                [*words, *(f"{names[s]}\n{facts.species[s]}" for s in members)]
            )

    def describe(key: Key) -> str | None:
        if key not in known:
            return None
        tree, node, names = known[key]
        return "\n".join([tree.facts.describe(node, names), *tree.traits.describe(node)])

    scene.describe = describe


def _add_scale_bar(scene: Scene, tree: StyledTree, unit: float, span: float, left: float) -> None:
    """`unit` is the points for one unit of length, and `span` the size of the tree."""
    length, y = round_step(span / unit / 8), scene.bounds().bottom + 1.2 * tree.small
    left, right = left + 1, left + 1 + length * unit
    scene.add(
        Lines([[(left, y), (right, y)], *([(x, y - 2), (x, y + 2)] for x in (left, right))], width=0.9),
        Texts([(right + 5, y)], [f"{length:g} {tree.facts.length_unit}".strip()], tree.small),
    )
