"""What is known of each branch of a species tree, in the form that a drawing needs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from paraphylo.figures.scene.shapes import Key
from paraphylo.figures.tree_style import LABELS, TreeStyle
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.branches import Branches, Call, Doubt, Verdict
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.settings import MethodName
from paraphylo.words import listing, probability, share

NO_EVIDENCE = "n.e."
ABOVE = {
    "confidence": "confidence that the branch beats its rivals",
    "support": "triple support sᵥ (1 without conflict, 0.33 by chance)",
    "bootstrap": "bootstrap %",
}
BELOW = {"paralogs": "paralog families for : against", "length": "length"}
EVENTS = {
    "gains": ("+{:,}", "gain", "gene groups gained"),
    "duplications": ("×{:,}", "for", "duplications"),
    "confirmed": ("({:,})", "for", "duplications with both copies kept"),
    "losses": ("−{:,}", "against", "losses"),
}
"""How each count is written, its ink, and what it counts."""
_OTHER_ROOTS = 3
_NOTABLE_ROOT_SUPPORT = 0.05

Line = tuple[str, str]
"""A text and its colour."""


@dataclass(frozen=True, eq=False)
class BranchFacts:
    """Lists and arrays have one entry per node of `tree`, whose leaf labels are positions in `species`.

    `values` holds the text of each measure of support that is known, and `counts` the `EVENTS` and the
    ``genes`` at each node. `strength` is what weak branches are collapsed by. `calls` has the branches that
    were judged, the root among them. `other_roots` has the support of the runners-up for the root, by the
    node below each, and `root_region` the nodes on whose branches the root may lie.
    """

    tree: Tree
    species: Sequence[str]
    keys: list[Key]
    values: dict[str, list[str]]
    counts: dict[str, Ints] = field(default_factory=dict)
    strength: Floats | None = None
    calls: dict[int, Call] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    verdicts: dict[int, Verdict] = field(default_factory=dict)
    root_label: str = ""
    root_given: bool = False
    root_region: frozenset[int] = frozenset()
    other_roots: dict[int, float] = field(default_factory=dict)
    length: Floats | None = None
    length_unit: str = ""

    def lengths(self, style: TreeStyle) -> Floats | None:
        """The lengths to draw to scale, if the style wants them and there are any."""
        known = self.length is not None and bool((self.length[:-1] > 0).any())
        return self.length if style.lengths and known else None

    def shown(self, style: TreeStyle, kinds: Iterable[str]) -> list[str]:
        known = {*self.values, *self.counts, *["length"] * (self.length is not None)}
        return [kind for kind in kinds if kind in style.labels and kind in known]

    def text(self, kind: str, node: int) -> str:
        if kind in self.counts:
            count = int(self.counts[kind][node])
            return "" if not count else EVENTS[kind][0].format(count) if kind in EVENTS else f"{count:,}"
        if kind == "length":
            length = np.nan if self.length is None or node == self.tree.root else self.length[node]
            return "" if np.isnan(length) else f"{length:.2g}"
        return self.values[kind][node] if kind in self.values else ""

    def above(self, style: TreeStyle) -> list[str]:
        """The text above each branch."""
        kinds = self.shown(style, ABOVE)
        texts = [
            "/".join(filter(None, (self.text(k, node) for k in kinds))) for node in range(self.tree.root)
        ]
        return [*texts, self.root_label if style.root else ""]

    def below(self, style: TreeStyle) -> list[list[Line]]:
        """The lines of text under each branch. The counts of a species stand beside its name instead."""
        grey = dict.fromkeys(self.shown(style, BELOW), "muted")
        both = {kind: EVENTS[kind][1] for kind in self.shown(style, EVENTS)} | grey
        return [
            [
                (text, ink)
                for kind, ink in (both if below else grey).items()
                if (text := self.text(kind, node))
            ]
            for node, below in enumerate(self.tree.children)
        ]

    def describe(self, node: int, names: Sequence[str]) -> str:
        """A tooltip with everything that is known of a branch."""
        at_root, lines = node == self.tree.root, []
        if at_root and self.root_given:
            lines.append("Given by you, not inferred")
        elif node in self.calls:
            reason = self.reasons.get(node)
            lines.append(self.calls[node].words.capitalize() + (f": {reason}" if reason else ""))
        if at_root and self.root_label and not self.root_given:
            lines.append(f"Support: {self.root_label.removeprefix('root ')}")
        for kind, title in LABELS.items():
            if text := self.text(kind, node):
                lines.append(
                    f"{title}: {self.counts[kind][node]:,}" if kind in self.counts else f"{title}: {text}"
                )
        if node in self.other_roots:
            lines.append(f"Support for a root here: {probability(self.other_roots[node])}")
        elif node in self.root_region:
            lines.append("The root may lie on this branch")
        if len(self.tree.children[node]) > 2:
            lines.append(f"Unresolved: {len(self.tree.children[node])} branches leave this node")
        title = "Root" if at_root else listing([names[s] for s in self.tree.leaves(node)])
        return "\n".join([title, *(line.replace(NO_EVIDENCE, "no evidence") for line in lines)])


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
    counts = {kind: getattr(result.history, kind, None) for kind in (*EVENTS, "genes")}
    # Unless gene trees were used too, the paralogs are all of the evidence, and their verdict adds little.
    verdicts = {
        node: v
        for node, v in facts.verdicts.items()
        if result.method == MethodName.COMBINED or v == Verdict.CONTRADICT
    }
    # Older projects made their calls without regard to ties.
    tied = [node for node in tree.clades() if fit.tied[node]]
    return replace(
        facts,
        values=values,
        counts={kind: column for kind, column in counts.items() if column is not None},
        verdicts=verdicts,
        calls=facts.calls | dict.fromkeys(tied, Call.UNRESOLVED),
        reasons=facts.reasons | dict.fromkeys(tied, Doubt.TIED.words),
    )


def consensus_facts(result: Result) -> BranchFacts:
    """The bootstrap consensus. A clade of the fitted tree keeps its key; another is ("consensus", node)."""
    assert result.fit is not None and result.bootstrap is not None
    tree, frequency = result.bootstrap.consensus, result.bootstrap.consensus_frequency
    fitted = nodes_by_clade(result.fit.tree)
    keys: list[Key] = [
        ("branch", fitted[clade]) if clade in fitted else ("consensus", node)
        for clade, node in nodes_by_clade(tree).items()
    ]
    values = {"bootstrap": _on_clades(tree, [_percent(value) for value in frequency.tolist()])}
    return BranchFacts(tree, result.genes.species, keys, values, strength=frequency)


def scored_facts(
    tree: Tree, species: Sequence[str], clade_support: Floats, branches: Branches | None, name: str
) -> BranchFacts:
    """Any tree whose branches have been judged. Keys are (`name`, node)."""
    values = {"support": _on_clades(tree, [share(value, NO_EVIDENCE) for value in clade_support.tolist()])}
    facts = BranchFacts(tree, species, [(name, node) for node in range(len(tree))], values)
    if branches is None:
        return facts
    votes = zip(branches.paralogs_for.tolist(), branches.paralogs_against.tolist(), strict=True)
    values["confidence"] = _on_clades(
        tree, [probability(value, NO_EVIDENCE) for value in branches.confidence.tolist()]
    )
    values["paralogs"] = _on_clades(tree, [f"{favour:,} : {oppose:,}" for favour, oppose in votes])
    judged, reasons = branches.calls, branches.reasons
    calls = {node: Call(judged[node]) for node in tree.clades()}
    verdicts = {node: Verdict(branches.verdict[node]) for node in tree.clades()}
    placed, given = len(tree.children[tree.root]) == 2, branches.root_given
    if placed:
        verdicts[tree.root] = Verdict(branches.root_verdict)
    if placed and not given:
        calls[tree.root] = Call(branches.root_call)
    runners_up = [
        (node, root.support)
        for root, node in zip(branches.roots, root_nodes(tree, branches), strict=True)
        if node != tree.root and root.support >= _NOTABLE_ROOT_SUPPORT and not given
    ]
    runners_up.sort(key=lambda found: -found[1])
    region = set(branches.root_region) - {tree.root}
    # The two branches of a root are one branch of the unrooted tree.
    if placed and region:
        region |= set(tree.children[tree.root])
    support = "given" if given else probability(branches.root_support, NO_EVIDENCE)
    return replace(
        facts,
        strength=branches.confidence,
        calls=calls,
        reasons={node: branches.root_reason if node == tree.root else reasons[node] for node in calls},
        verdicts={node: verdict for node, verdict in verdicts.items() if verdict != Verdict.SILENT},
        root_label=f"root {support}" if placed else "",
        root_given=given,
        root_region=frozenset(region),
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
