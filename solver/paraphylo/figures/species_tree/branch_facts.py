"""What is known of each branch of a species tree, in the form that a drawing needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import LABELS, TreeStyle
from paraphylo.model.arrays import Bools, Floats
from paraphylo.model.branches import Branches, Verdict
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.words import listing, probability, share

NO_EVIDENCE = "n.e."
ABOVE = {
    "support": "triple support sᵥ (1 without conflict, 0.33 by chance)",
    "confidence": "confidence",
    "bootstrap": "bootstrap %",
}
BELOW = {
    "paralogs": "paralog families for (+) and against (−)",
    "duplications": "duplications (dup)",
    "confirmed": "duplications with both copies left in some species (kept)",
    "losses": "losses (lost)",
    "length": "length",
}
_UNITS = {"duplications": " dup", "confirmed": " kept", "losses": " lost"}
_OTHER_ROOTS = 3
_NOTABLE_ROOT_SUPPORT = 0.05


@dataclass(frozen=True, eq=False)
class BranchFacts:
    """Lists and arrays have one entry per node of `tree`, whose leaf labels are positions in `species`.

    `values` holds the text of each of `LABELS` that is known. `other_roots` has the support of the runners-up
    for the root, by the node below each.
    """

    tree: Tree
    species: Sequence[str]
    keys: list[Key]
    values: dict[str, list[str]]
    strong: Bools
    tied: Bools
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    root_label: str = ""
    other_roots: dict[int, float] = field(default_factory=dict)
    length: Floats | None = None
    length_unit: str = ""

    def lengths(self, style: TreeStyle) -> Floats | None:
        """The lengths to draw to scale, if the style wants them and there are any."""
        known = self.length is not None and bool((self.length[:-1] > 0).any())
        return self.length if style.lengths and known else None

    def shown(self, style: TreeStyle, kinds: dict[str, str]) -> list[str]:
        return [kind for kind in kinds if kind in style.labels and kind in self.values]

    def above(self, style: TreeStyle) -> list[str]:
        """The text above each branch."""
        columns = [self.values[kind] for kind in self.shown(style, ABOVE)]
        texts = [
            "/".join(filter(None, (column[node] for column in columns))) for node in range(len(self.tree))
        ]
        return [*texts[:-1], self.root_label if style.root else ""]

    def below(self, style: TreeStyle) -> list[str]:
        columns = [(self.values[kind], _UNITS.get(kind, "")) for kind in self.shown(style, BELOW)]
        return [
            ", ".join(column[node] + unit for column, unit in columns if column[node])
            for node in range(len(self.tree))
        ]

    def describe(self, node: int, names: Sequence[str]) -> str:
        """A tooltip with everything that is known of a branch."""
        at_root = node == self.tree.root
        lines = ["Root" if at_root else listing([names[s] for s in self.tree.leaves(node)])]
        if at_root and self.root_label:
            lines.append(f"Support: {self.root_label.removeprefix('root ')}")
        lines += [f"{LABELS[kind]}: {column[node]}" for kind, column in self.values.items() if column[node]]
        if node in self.other_roots:
            lines.append(f"Support for a root here: {probability(self.other_roots[node])}")
        if len(self.tree.children[node]) > 2:
            lines.append(f"Unresolved: {len(self.tree.children[node])} branches leave this node")
        if self.tied[node]:
            lines.append("An equally good tree lacks this branch")
        return "\n".join([lines[0], *(line.replace(NO_EVIDENCE, "no evidence") for line in lines[1:])])


def result_facts(result: Result) -> BranchFacts:
    """The fitted tree of a result that has one. Keys are ("branch", node)."""
    assert result.fit is not None
    fit, tree = result.fit, result.fit.tree
    facts = scored_facts(tree, result.genes.species, fit.clade_support, result.branches, "branch")
    values = dict(facts.values)
    if result.bootstrap is not None:
        values["bootstrap"] = _on_clades(
            tree, [_percent(value) for value in result.bootstrap.frequency.tolist()]
        )
    if result.history is not None:
        for kind, counts in (
            ("duplications", result.history.duplications),
            ("confirmed", result.history.confirmed),
            ("losses", result.history.losses),
        ):
            values[kind] = [f"{count:,}" if count else "" for count in counts.tolist()]
    # Unless gene trees were used too, the paralogs are all of the evidence, and their verdict adds little.
    verdicts = {
        node: v
        for node, v in facts.verdicts.items()
        if result.method == "combined" or v == Verdict.CONTRADICT
    }
    ordered = {kind: values[kind] for kind in LABELS if kind in values}
    return replace(facts, values=ordered, tied=fit.tied, verdicts=verdicts)


def consensus_facts(result: Result) -> BranchFacts:
    """The bootstrap consensus. A clade of the fitted tree keeps its key; another is ("consensus", node)."""
    assert result.fit is not None and result.bootstrap is not None
    tree, nothing = result.bootstrap.consensus, np.zeros(len(result.bootstrap.consensus), bool)
    fitted = nodes_by_clade(result.fit.tree)
    keys: list[Key] = [
        ("branch", fitted[clade]) if clade in fitted else ("consensus", node)
        for clade, node in nodes_by_clade(tree).items()
    ]
    frequencies = [_percent(value) for value in result.bootstrap.consensus_frequency.tolist()]
    return BranchFacts(
        tree, result.genes.species, keys, {"bootstrap": _on_clades(tree, frequencies)}, nothing, nothing
    )


def scored_facts(
    tree: Tree, species: Sequence[str], clade_support: Floats, branches: Branches | None, name: str
) -> BranchFacts:
    """Any tree whose branches have been judged. Keys are (`name`, node)."""
    values = {"support": _on_clades(tree, [share(value, NO_EVIDENCE) for value in clade_support.tolist()])}
    nothing = np.zeros(len(tree), bool)
    facts = BranchFacts(tree, species, [(name, node) for node in range(len(tree))], values, nothing, nothing)
    if branches is None:
        return facts
    votes = zip(branches.paralogs_for.tolist(), branches.paralogs_against.tolist(), strict=True)
    values["confidence"] = _on_clades(
        tree, [probability(value, NO_EVIDENCE) for value in branches.confidence.tolist()]
    )
    values["paralogs"] = _on_clades(tree, [f"+{favour:,} −{oppose:,}" for favour, oppose in votes])
    if branches.length is not None:
        values["length"] = [*("" if np.isnan(x) else f"{x:.2g}" for x in branches.length[:-1].tolist()), ""]
    strong = branches.well_supported & (tree.label < 0)
    strong[tree.root] = branches.root_well_supported
    verdicts = {node: Verdict(branches.verdict[node]) for node in tree.clades()}
    placed = len(tree.children[tree.root]) == 2
    if placed:
        verdicts[tree.root] = Verdict(branches.root_verdict)
    runners_up = [
        (node, root.support)
        for root, node in zip(branches.roots, root_nodes(tree, branches), strict=True)
        if node != tree.root and root.support >= _NOTABLE_ROOT_SUPPORT
    ]
    runners_up.sort(key=lambda found: -found[1])
    return replace(
        facts,
        strong=strong,
        verdicts=verdicts,
        root_label=f"root {probability(branches.root_support, NO_EVIDENCE)}" if placed else "",
        other_roots=dict(runners_up[:_OTHER_ROOTS]),
        length=branches.length,
        length_unit=branches.length_unit,
    )


def nodes_by_clade(tree: Tree) -> dict[frozenset[int], int]:
    """Every node, leaves and root too, by its species, in node order."""
    return {frozenset(tree.leaves(node).tolist()): node for node in range(len(tree))}


def root_nodes(tree: Tree, branches: Branches) -> list[int]:
    """For each of `branches.roots`, the node below that position, or the root where the tree has it there."""
    nodes, everything = nodes_by_clade(tree), frozenset(tree.leaves().tolist())
    found = []
    for root in branches.roots:
        sides = [nodes[side] for side in (frozenset(root.side), everything - set(root.side)) if side in nodes]
        found.append(sides[0] if len(sides) == 1 else tree.root)
    return found


def _percent(value: float) -> str:
    return NO_EVIDENCE if np.isnan(value) else str(round(100 * float(share(value))))


def _on_clades(tree: Tree, texts: list[str]) -> list[str]:
    """`texts`, blank at the leaves and the root."""
    return [
        *(
            text if label < 0 else ""
            for text, label in zip(texts[:-1], tree.label[:-1].tolist(), strict=True)
        ),
        "",
    ]
