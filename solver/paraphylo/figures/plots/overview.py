"""The overview of a result: family sizes, edits, branch support and shared orthologs.

The numbers of each plot are gathered once. The window explores them, and a scene draws them for a file.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from paraphylo.figures.plots.axes import HEIGHT, TEXT, WIDTH, Axes
from paraphylo.figures.plots.heat_map import HeatMap, heat_map, heat_map_scene
from paraphylo.figures.scene.legend import Entry, add_legend
from paraphylo.figures.scene.scene import Scene, message_scene
from paraphylo.figures.scene.sketch import Sketch
from paraphylo.figures.scene.typeface import Typeface
from paraphylo.figures.species_tree.branch_facts import NO_EVIDENCE, result_facts
from paraphylo.figures.tree_style import TreeStyle
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.branches import Call
from paraphylo.model.families import Status
from paraphylo.model.result import Result
from paraphylo.words import counted

SIZES, EDITS, SUPPORT, SHARED = PLOTS = ("Family sizes", "Edits", "Branch support", "Shared orthologs")
_CALL_INKS = {Call.WELL_SUPPORTED: "accent", Call.CONTESTED: "against", Call.UNRESOLVED: "faint"}


@dataclass(frozen=True, eq=False)
class Bars:
    """Stacked bars, or a `message` in their place. The lists have one entry for each bar.

    `names` stand under the bars and `totals` above them. `members` are the families or the nodes that a bar
    stands for. A histogram has the `bounds` of each bin, in `unit`s.
    """

    title: str
    x_label: str = ""
    y_label: str = ""
    stacks: Mapping[Entry, Floats | Ints] = field(default_factory=dict)
    names: Sequence[str] = ()
    totals: Sequence[str] = ()
    tips: Sequence[str] = ()
    members: Sequence[Sequence[int]] = ()
    bounds: Sequence[tuple[int, int]] = ()
    unit: str = ""
    message: str = ""

    @property
    def heights(self) -> Floats:
        return np.sum(list(self.stacks.values()), axis=0)

    def families(self, first: int, last: int) -> tuple[list[int], str]:
        """The families of these bars of a histogram, and what they have in common."""
        families = sorted(family for members in self.members[first : last + 1] for family in members)
        low, high = self.bounds[first][0], self.bounds[last][1]
        return (
            families,
            f"With {counted(low, self.unit) if low == high else f'{low:,}–{high:,} {self.unit}s'}",
        )


def overview_plots(result: Result, style: TreeStyle) -> dict[str, Bars | HeatMap]:
    """The four plots, by their titles. `style` gives the names and the order of the species."""
    plots = (family_sizes(result), edits(result), branch_support(result, style), heat_map(result, style))
    return dict(zip(PLOTS, plots, strict=True))


def plot_scene(plot: Bars | HeatMap, typeface: Typeface) -> Scene:
    return bars_scene(plot, typeface) if isinstance(plot, Bars) else heat_map_scene(plot, typeface)


def overview_scenes(
    result: Result, style: TreeStyle | None = None, typeface: Typeface | None = None
) -> dict[str, Scene]:
    style = style or TreeStyle()
    typeface = typeface or Typeface(style.font)
    return {title: plot_scene(plot, typeface) for title, plot in overview_plots(result, style).items()}


def family_sizes(result: Result) -> Bars:
    sizes, informative = result.table.genes, result.table.informative
    if not len(sizes):
        return Bars(SIZES, message="There are no gene families.")
    groups = {
        Entry("bear on the tree", colour="accent"): informative,
        Entry("other", colour="faint"): ~informative,
    }
    return _histogram(SIZES, sizes, groups, "Genes in the family", "gene")


def edits(result: Result) -> Bars:
    changes = result.table.inserted + result.table.deleted
    if not changes.any():
        return Bars(EDITS, message="No family needed an edit: every one fits a gene tree as it is.")
    unproven = result.families.status == Status.BEST_FOUND
    groups = {
        Entry("proven fewest", colour="accent"): (changes > 0) & ~unproven,
        Entry("fewest found", colour="against"): (changes > 0) & unproven,
    }
    untouched = int((changes == 0).sum())
    label = (
        "Ortholog pairs added or removed"
        + f" (none in {counted(untouched, 'family', 'families')})" * bool(untouched)
    )
    return _histogram(EDITS, changes, groups, label, "edit")


def branch_support(result: Result, style: TreeStyle) -> Bars:
    """One bar for each inner branch, best first."""
    if result.fit is None or result.branches is None:
        return Bars(SUPPORT, message="There is no species tree.")
    confidence, facts = result.branches.confidence, result_facts(result)
    nodes = sorted(
        result.fit.tree.clades(), key=lambda n: (-facts.calls[n], -np.nan_to_num(confidence[n], nan=-1))
    )
    if not nodes:
        return Bars(SUPPORT, message="The species tree has no inner branch.")
    calls, names = np.array([facts.calls[node] for node in nodes]), style.display_names(facts.species)
    # A branch of no confidence keeps a sliver, so that it can be seen and clicked.
    heights = np.maximum(np.nan_to_num(confidence[nodes]), 0.012)
    return Bars(
        SUPPORT,
        f"{counted(len(nodes), 'inner branch', 'inner branches')}, best first",
        "Confidence",
        {
            Entry(c.words.removeprefix("favoured but "), colour=ink): heights * (calls == c)
            for c, ink in _CALL_INKS.items()
            if c in calls
        },
        totals=[NO_EVIDENCE if np.isnan(confidence[node]) else "" for node in nodes],
        tips=[facts.describe(node, names) for node in nodes],
        members=[[node] for node in nodes],
    )


def doubling_bins(values: Ints) -> Ints:
    """The bin of each positive whole number: 1, 2, 3-4, 5-8 and so on."""
    return np.frexp(np.maximum(values, 1) - 1)[1]


def _histogram(title: str, values: Ints, groups: Mapping[Entry, Bools], x_label: str, unit: str) -> Bars:
    """The families of these groups, in doubling bins of their `values`."""
    counted_in, binned = np.any(list(groups.values()), axis=0), doubling_bins(values)
    bins = range(binned[counted_in].min(), binned[counted_in].max() + 1)
    bounds = [(2**number // 2 + 1, 2**number) for number in bins]
    names = [f"{high}" if low == high else f"{low:,}–{high:,}" for low, high in bounds]
    stacks = {
        entry: np.bincount(binned[chosen], minlength=bins.stop)[bins.start :]
        for entry, chosen in groups.items()
        if chosen.any()
    }
    members = [np.flatnonzero(counted_in & (binned == number)).tolist() for number in bins]
    tips = [
        "\n".join(
            [f"Families with {name} {unit}s", *(f"{n[at]:,} {entry.label}" for entry, n in stacks.items())]
        )
        for at, name in enumerate(names)
    ]
    totals = [f"{len(families):,}" for families in members]
    return Bars(title, x_label, "Families", stacks, names, totals, tips, members, bounds, unit)


def bars_scene(bars: Bars, typeface: Typeface) -> Scene:
    """Keys are ("bar", number)."""
    if bars.message:
        return message_scene(bars.title, bars.message)
    scene, sketch, count = Scene(bars.title, typeface), Sketch(), len(bars.members)
    axes = Axes(
        sketch, 1.08 * bars.heights.max() if bars.bounds else 1.0, bars.y_label, whole=bool(bars.bounds)
    )
    slot = (WIDTH - 6) / max(count, 4)
    filled = 0.8 * slot if slot > 3 else slot
    widest = max((typeface.width(name, TEXT) for name in bars.names), default=0.0)
    slanted = widest > slot - 2 and bool(bars.names)
    for at in range(count):
        middle, stacked, key = 4 + slot * (at + 0.5), 0.0, ("bar", at)
        for entry, column in bars.stacks.items():
            stacked += column[at]
            if column[at]:
                sketch.box(
                    middle - filled / 2, axes.y(stacked), filled, -axes.y(column[at]), entry.colour, key
                )
        if bars.totals[at] and typeface.width(bars.totals[at], TEXT - 1) < 1.2 * slot:
            sketch.text((middle, axes.y(stacked) - 6), bars.totals[at], TEXT - 1, "muted", "middle", key=key)
        if bars.names:
            anchor, angle, shift = ("end", -40, 3) if slanted else ("middle", 0, 0)
            sketch.text((middle + shift, 8), bars.names[at], TEXT, anchor=anchor, angle=angle)
    axes.x_label(bars.x_label, 18 + 0.64 * widest if slanted else 22 if bars.names else 11)
    sketch.finish(scene)
    add_legend(scene, list(bars.stacks), 0, -HEIGHT - 19, np.inf, TEXT - 0.5)
    return scene
