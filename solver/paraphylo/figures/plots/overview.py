"""The overview of a result: family sizes, edits, branch support and shared orthologs."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from paraphylo.figures.plots.axes import HEIGHT, TEXT, WIDTH, Axes
from paraphylo.figures.plots.heat_map import heat_map_scene
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import result_facts
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.arrays import Ints
from paraphylo.model.families import Status
from paraphylo.model.result import Result
from paraphylo.words import counted

PLOTS = ("Family sizes", "Edits", "Branch support", "Shared orthologs")
_CHANCE = 1 / 3


def overview_scenes(
    result: Result, style: TreeStyle | None = None, typeface: Typeface | None = None
) -> dict[str, Scene]:
    """The four plots, by their titles. `style` gives the font, and the names and order of the species."""
    style = style or TreeStyle()
    typeface = typeface or Typeface(style.font)
    scenes = (
        family_sizes_scene(result, typeface),
        edits_scene(result, typeface),
        support_scene(result, style, typeface),
        heat_map_scene(result, style, typeface),
    )
    return dict(zip(PLOTS, scenes, strict=True))


def family_sizes_scene(result: Result, typeface: Typeface) -> Scene:
    title, sizes, informative = "Family sizes", result.table.genes, result.table.informative
    if not len(sizes):
        return message_scene(title, "There are no gene families.")
    groups = {
        Entry("informative", colour="accent"): sizes[informative],
        Entry("other", colour="faint"): sizes[~informative],
    }
    return _histogram(Scene(title, typeface), groups, "Genes in the family", "genes")


def edits_scene(result: Result, typeface: Typeface) -> Scene:
    title, edits = "Edits", result.table.inserted + result.table.deleted
    if not edits.any():
        return message_scene(title, "No family needed an edit: every one fits a gene tree as it is.")
    unproven = result.families.status == Status.BEST_FOUND
    groups = {
        Entry("proven optimal", colour="accent"): edits[(edits > 0) & ~unproven],
        Entry("best found", colour="against"): edits[(edits > 0) & unproven],
    }
    scene = _histogram(Scene(title, typeface), groups, "Ortholog pairs inserted or deleted", "edits")
    if untouched := int((edits == 0).sum()):
        remark = f"Not shown: {counted(untouched, 'family', 'families')} without an edit."
        scene.paragraph(remark, 0, scene.bounds().bottom + 2, WIDTH, TEXT - 0.5)
    return scene


def support_scene(result: Result, style: TreeStyle, typeface: Typeface) -> Scene:
    """One bar for each inner branch, best first. Keys are ("branch", node)."""
    title = "Branch support"
    if result.fit is None:
        return message_scene(title, "There is no species tree.")
    support, facts = result.fit.clade_support, result_facts(result)
    nodes = sorted(result.fit.tree.clades(), key=lambda node: -np.nan_to_num(support[node], nan=-1))
    if not nodes:
        return message_scene(title, "The species tree has no inner branch.")
    strong, weak = Entry("well supported", colour="accent"), Entry("not well supported", colour="faint")
    unknown = Entry("no evidence", "circle", "muted", hollow=True)
    scene, sketch, slot = Scene(title, typeface), Sketch(), (WIDTH - 6) / max(len(nodes), 6)
    axes, used = Axes(sketch, 1.0, "Triple support (sᵥ)", whole=False), set()
    for at, node in enumerate(nodes):
        kind = unknown if np.isnan(support[node]) else strong if facts.calls.get(node) == 2 else weak
        used.add(kind)
        if kind is unknown:
            sketch.marker((4 + slot * (at + 0.5), -5), "circle", 4, kind.colour, True, facts.keys[node])
        else:
            top, filled = axes.y(support[node]), 0.8 if slot > 3 else 1.0
            sketch.box(
                4 + slot * (at + 0.5 - filled / 2), top, slot * filled, -top, kind.colour, facts.keys[node]
            )
    sketch.line([(0, axes.y(_CHANCE)), (WIDTH, axes.y(_CHANCE))], width=0.7, dash="dashed")
    axes.x_label(f"{counted(len(nodes), 'inner branch', 'inner branches')}, best first", 11)
    sketch.finish(scene)
    _add_key(
        scene,
        [*(kind for kind in (strong, weak, unknown) if kind in used), Entry("chance", "dashed", weight=0.7)],
    )
    names = style.display_names(facts.species)
    scene.stops = [facts.keys[node] for node in nodes]
    scene.describe = lambda key: facts.describe(key[1], names) if isinstance(key, tuple) else None
    return scene


def doubling_bins(values: Ints) -> Ints:
    """The bin of each positive whole number: 1, 2, 3-4, 5-8 and so on."""
    return np.frexp(np.maximum(values, 1) - 1)[1]


def _bin_name(number: int) -> str:
    return str(number + 1) if number < 2 else f"{2 ** (number - 1) + 1:,}–{2**number:,}"


def _histogram(scene: Scene, groups: Mapping[Entry, Ints], x_label: str, unit: str) -> Scene:
    """Stacked bars of families in doubling bins, with each total written above. Keys are ("bin", number)."""
    binned = {entry: doubling_bins(values) for entry, values in groups.items() if len(values)}
    bins = range(min(b.min() for b in binned.values()), max(b.max() for b in binned.values()) + 1)
    counts = {entry: np.bincount(b, minlength=bins.stop).tolist() for entry, b in binned.items()}
    totals = [sum(column) for column in zip(*counts.values(), strict=True)]
    sketch, slot = Sketch(), (WIDTH - 6) / max(len(bins), 4)
    axes = Axes(sketch, 1.08 * max(totals), "Families")
    widest = max(scene.typeface.width(_bin_name(number), TEXT) for number in bins)
    slanted = widest > slot - 2
    for at, number in enumerate(bins):
        middle, stacked, key = 4 + slot * (at + 0.5), 0, ("bin", number)
        for entry, column in counts.items():
            stacked += column[number]
            if column[number]:
                sketch.box(
                    middle - 0.4 * slot,
                    axes.y(stacked),
                    0.8 * slot,
                    -axes.y(column[number]),
                    entry.colour,
                    key,
                )
        sketch.text((middle, axes.y(stacked) - 6), f"{stacked:,}", TEXT - 1, "muted", "middle", key=key)
        anchor, angle, shift = ("end", -40, 3) if slanted else ("middle", 0, 0)
        sketch.text((middle + shift, 8), _bin_name(number), TEXT, anchor=anchor, angle=angle)
    axes.x_label(x_label, 18 + 0.64 * widest if slanted else 22)
    sketch.finish(scene)
    _add_key(scene, list(counts))

    def describe(key: Key) -> str:
        assert isinstance(key, tuple)
        lines = [f"{column[key[1]]:,} {entry.label}" for entry, column in counts.items()]
        return "\n".join([f"Families with {_bin_name(key[1])} {unit}", *lines])

    scene.describe = describe
    return scene


def _add_key(scene: Scene, entries: list[Entry]) -> None:
    add_legend(scene, entries, 0, -HEIGHT - 19, np.inf, TEXT - 0.5)
