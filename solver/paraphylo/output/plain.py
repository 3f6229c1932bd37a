"""A result in words and plain text, for the terminal and the report."""

from __future__ import annotations

from collections.abc import Sequence

from paraphylo.model.branches import Doubt
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.output.summary import summarise
from paraphylo.output.trees import species_tree_text
from paraphylo.words import amount, percent, probability, share


def key_numbers(result: Result) -> list[tuple[str, str]]:
    """(label, value) pairs. They say "optimal" only with a proof, and give the gap otherwise."""
    summary = summarise(result)
    numbers = [
        ("Method", result.method),
        ("Input", "{species:,} species, {genes:,} genes, {pairs:,} ortholog pairs".format_map(summary)),
        ("Gene families", "{families:,}, of which {informative_families:,} informative".format_map(summary)),
    ]
    cost = amount(summary["edit_cost"])
    if unproven := summary["unproven_families"]:
        least = amount(summary["edit_lower_bound"])
        numbers.append(
            ("Edit cost", f"{cost}, best found (at least {least}; unproven families: {unproven:,})")
        )
    else:
        numbers.append(("Edit cost", f"{cost}, proven optimal"))
    if summary["orthogroups"] is not None:
        numbers.append(("Orthogroups", f"{summary['orthogroups']:,}"))
    if fit := result.fit:
        label, kept, bound = "Triple weight kept", fit.weight_kept, fit.weight_bound
        if fit.quartets_kept is not None and fit.quartets_bound is not None:
            label, kept, bound = "Quartets kept", fit.quartets_kept, fit.quartets_bound
        gap = f"best found (at most {amount(bound)}, a gap of {percent(fit.gap)})"
        numbers.append((label, f"{amount(kept)}, {'proven optimal' if fit.proven else gap}"))
        numbers.append(("Tree support s", share(fit.support)))
    if branches := result.branches:
        calls = [f"{count:,} {call}" for call, count in summary["branch_calls"].items() if count]
        numbers.append(("Branches", ", ".join(calls) or "none"))
        verdict = call_words(branches.doubt_of_root)
        given = f"given by the outgroup; by the data alone, {verdict}"
        numbers.append(("Root", given if branches.root_given else f"inferred, {verdict}"))
        numbers.append(("Root support", probability(branches.root_support)))
    return numbers


def call_words(doubt: Doubt) -> str:
    return doubt.call.words + (f" ({doubt.words})" if doubt.words else "")


def describe(result: Result) -> str:
    """The key numbers, then the tree drawn and in Newick, or why there is none."""
    lines = [f"{label + ':':<20}{value}" for label, value in key_numbers(result)]
    if result.fit is None:
        return "\n".join([*lines, "", f"No species tree. {result.no_tree_reason}"])
    newick = ["In Newick, labelled with the support s_v:", species_tree_text(result).strip()]
    return "\n".join([*lines, "", *drawn(result), "", *newick])


def drawn(result: Result) -> list[str]:
    """The lines of the tree, with the confidence and any doubt on each branch."""
    assert result.fit and result.branches
    doubts = map(result.branches.doubt, range(len(result.fit.tree)))
    labels = [
        f"{probability(confidence, '')} {call_words(doubt) if doubt else ''}".strip()
        for confidence, doubt in zip(result.branches.confidence.tolist(), doubts, strict=True)
    ]
    heading = "root (on each branch: its confidence, and its call unless it is well supported)"
    return [heading, *draw_tree(result.fit.tree, result.genes.species, labels)]


def draw_tree(tree: Tree, names: Sequence[str], inner: Sequence[str]) -> list[str]:
    lines = []
    stack = [(child, "") for child in reversed(tree.children[tree.root])]
    while stack:
        node, indent = stack.pop()
        last = tree.children[tree.parent[node]][-1] == node
        text = names[tree.label[node]] if tree.label[node] >= 0 else inner[node]
        lines.append(f"{indent}{'`' if last else '|'}-- {text}")
        stack += [(child, indent + ("    " if last else "|   ")) for child in reversed(tree.children[node])]
    return lines
