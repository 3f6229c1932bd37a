"""A result in plain words: what the tree is, how far to trust it, and what to do next."""

from __future__ import annotations

import math
from collections import Counter
from enum import Enum, auto
from typing import NamedTuple

from paraphylo.model.branches import Call, Doubt
from paraphylo.model.families import Status
from paraphylo.model.result import Result
from paraphylo.words import amount, counted, listing, share


class Next(Enum):
    OUTGROUP = auto()
    BRANCH = auto()
    ADD = auto()
    FIGURE = auto()
    FAMILIES = auto()


class Advice(NamedTuple):
    step: Next
    words: str
    why: str


_ADVICE = {
    advice.step: advice
    for advice in (
        Advice(
            Next.OUTGROUP, "Give an outgroup", "If you know one, it settles the root, without a new search."
        ),
        Advice(Next.BRANCH, "See the weakest branch", "Its evidence shows the rivals, and what to do."),
        Advice(Next.ADD, "Add genomes", "Relatives break up long branches, and show more duplications."),
        Advice(Next.FIGURE, "Export the figure", "As SVG, PDF or PNG, at the width that a journal asks for."),
        Advice(Next.FAMILIES, "Browse the families", "Each gene's orthologs, and its family's history."),
    )
}


def tree_sentence(result: Result) -> str:
    assert result.fit
    tree, names = result.fit.tree, result.genes.species
    sides = sorted((tree.leaves(child).tolist() for child in tree.children[tree.root]), key=len)
    informative = counted(int(result.table.informative.sum()), "gene family", "gene families")
    made = f"A tree of {len(tree.leaves()):,} species, from {informative}."
    if len(sides) != 2 and not result.settings.outgroup:
        return f"{made} It has {len(sides)} lineages at its root."
    outside = sorted(result.settings.outgroup or (names[species] for species in sides[0]))
    return f"{made} On one side of its root: {listing((n.replace('_', ' ') for n in outside), 3)}."


def branches_sentence(result: Result) -> str:
    calls = Counter(doubt.call for doubt in _doubts(result).values())
    if not calls:
        return "The tree has no inner branch."
    total, good = calls.total(), calls[Call.WELL_SUPPORTED]
    if good == total:
        return f"All {total:,} branches are well supported." if total > 1 else "Its branch is well supported."
    others = {"contested": calls[Call.CONTESTED], "unresolved": calls[Call.UNRESOLVED]}
    rest = listing(f"{number:,} {word}" for word, number in others.items() if number)
    return f"{good:,} of {counted(total, 'branch', 'branches')} well supported, {rest}."


def root_sentence(result: Result) -> str:
    branches = result.branches
    assert branches
    if branches.root_given:
        return "The root is given by your outgroup."
    reason = f" ({branches.root_reason})" if branches.root_reason else ""
    return f"The root is {branches.root_call.words}{reason}."


def is_settled(result: Result) -> bool:
    return not _root_is_open(result) and weakest_branch(result) is None


def weakest_branch(result: Result) -> int | None:
    """The least trusted of those that are not well supported."""
    assert result.branches
    confidence = result.branches.confidence
    weak = [
        (doubt.call, 0 if math.isnan(confidence[node]) else confidence[node], node)
        for node, doubt in _doubts(result).items()
        if doubt is not Doubt.NONE
    ]
    return min(weak)[2] if weak else None


def next_steps(result: Result) -> list[Advice]:
    """The most useful first."""
    if not (result.fit and result.branches):
        return [_ADVICE[Next.ADD], *[_ADVICE[Next.FAMILIES]] * bool(len(result.families))]
    helped = {Doubt.LONG_BRANCHES, Doubt.REDUCED_GENOMES, Doubt.FEW_DUPLICATIONS}
    doubts = {*_doubts(result).values(), *[result.branches.doubt_of_root] * _root_is_open(result)}
    wanted = {
        Next.OUTGROUP: _root_is_open(result),
        Next.BRANCH: weakest_branch(result) is not None,
        Next.ADD: bool(result.dataset.proteins and helped & doubts),
    }
    return [advice for step, advice in _ADVICE.items() if wanted.get(step, True)]


def method_lines(result: Result) -> list[str]:
    """How the result was reached, and what is proven about it."""
    families, fit = result.families, result.fit
    lines = [f"The {result.method} method ran. {result.method_reason}"]
    if fit:
        best = f"No tree agrees with more of the {fit.objective}"
        gap = f"{max(100 * fit.gap, 0.001):.2g} %"
        lines.append(
            f"{best}: this is proven."
            if fit.proven
            else f"No better tree was found, but one might agree with {gap} more of the {fit.objective}."
        )
        lines.append(
            f"Agreement of the families with the tree (s): {share(fit.support)}. By chance it is 0.33."
        )
    if result.branches and result.branches.root_basis:
        lines.append(result.branches.root_basis)
    informative = int(result.table.informative.sum())
    lines.append(f"{informative:,} of {len(families):,} families say how some species are related.")
    cost, unproven = math.fsum(families.cost), int((families.status == Status.BEST_FOUND).sum())
    if cost:
        proof = (
            f"For {counted(unproven, 'family', 'families')} a cheaper way is not ruled out; in all, none can "
            f"cost under {amount(math.fsum(families.lower_bound))}."
            if unproven
            else "No cheaper way exists."
        )
        lines.append(
            f"Ortholog pairs were added or removed until each family fits a gene tree, at a cost of "
            f"{amount(cost)}. {proof}"
        )
    return lines


def _root_is_open(result: Result) -> bool:
    assert result.branches
    return not result.branches.root_given and result.branches.root_call is not Call.WELL_SUPPORTED


def _doubts(result: Result) -> dict[int, Doubt]:
    assert result.fit and result.branches
    return {node: result.branches.doubt(node) for node in result.fit.tree.clades()}
