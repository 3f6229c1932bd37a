"""The call on a branch, or on the root, in plain sentences. They read only what a result holds."""

from __future__ import annotations

import math
from collections.abc import Sequence

from paraphylo.model.branches import Branches, Call, Doubt, Verdict
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.model.unrooted import Unrooted, species_below
from paraphylo.words import probability, species_listing

_WORTH_NAMING = 0.01
_GIVE_ROOT = "If you know an outgroup, give it: choose Root here on its branch, or use --outgroup."
_ALIGN = "check it with an alignment of the single-copy genes"

MEANING = {
    Doubt.NONE: "",
    Doubt.NO_EVIDENCE: "No family bears on it.",
    Doubt.TIED: "An equally good tree lacks it.",
    Doubt.NO_LEAD: "It has no clear lead over its rivals.",
    Doubt.FEW_FAMILIES: "The families agree, but too few bear on it.",
    Doubt.STRONG_RIVAL: "It leads, but a rival has too much support to dismiss.",
    Doubt.LONG_BRANCHES: (
        "It leads, but with the pattern of long-branch attraction: two of the longest branches around it are "
        "joined, and one rival is well ahead of the other."
    ),
    Doubt.REDUCED_GENOMES: (
        "Some genomes are much smaller than the others. An old duplication that they lost looks like a "
        "younger one outside them, so such duplications count less."
    ),
    Doubt.ROOT_INSIDE: "The root may lie inside this group, and then it is no clade.",
    Doubt.EQUAL_RATES: "Duplications do not single it out, and a fast lineage can draw the root to itself.",
    Doubt.FEW_DUPLICATIONS: "The duplications favour it, but too narrowly to be sure.",
    Doubt.ROOT_GIVEN: "It follows from the root that was given, which the data alone do not confirm.",
}

REMEDY = {
    Doubt.NONE: "",
    Doubt.NO_EVIDENCE: "Do not rely on it. Add gene families that hold the species on all sides of it.",
    Doubt.TIED: "Report it as unresolved.",
    Doubt.NO_LEAD: "Report it as unresolved, or add species near it.",
    Doubt.FEW_FAMILIES: "Add gene families, or give whole proteomes.",
    Doubt.STRONG_RIVAL: f"Report the rival too, and {_ALIGN}. Transfer or hybrids can give both.",
    Doubt.LONG_BRANCHES: f"Add slower relatives of the long branches, or {_ALIGN}.",
    Doubt.REDUCED_GENOMES: f"Add a relative of the reduced genomes that kept more genes. {_GIVE_ROOT}",
    Doubt.ROOT_INSIDE: _GIVE_ROOT,
    Doubt.EQUAL_RATES: _GIVE_ROOT,
    Doubt.FEW_DUPLICATIONS: _GIVE_ROOT,
    Doubt.ROOT_GIVEN: "",
}


def headline(branches: Branches, tree: Tree, node: int) -> str:
    """The call with its number, such as ``Well supported (confidence 0.99)``."""
    if node != tree.root:
        call, number = branches.doubt(node).call, branches.confidence[node]
    elif branches.root_given:
        return "Given by the outgroup, not inferred"
    else:
        call, number = branches.root_call, branches.root_support
    return call.words.capitalize() + ("" if math.isnan(number) else f" (confidence {probability(number)})")


def explain_branch(result: Result, node: int, names: Sequence[str] | None = None) -> str:
    """What follows the `headline` of the branch above `node`: the reason, and what to do about it."""
    fit, branches, names = result.fit, result.branches, names or result.genes.species
    if fit is None or branches is None:
        return result.no_tree_reason
    if node == fit.tree.root:
        return explain_root(branches, fit.tree, names)
    if fit.tree.label[node] >= 0:
        name = names[fit.tree.label[node]]
        return f"This branch leads to {name} alone. Every tree has it, so it needs no support."
    doubt = branches.doubt(node)
    sentences = [MEANING[doubt] * (doubt != Doubt.NO_LEAD), REMEDY[doubt]]
    if result.evidence is not result.paralogs and branches.verdict[node] == Verdict.CONTRADICT:
        sentences.append("The paralogs alone contradict it: read the families on both sides.")
    if result.bootstrap is not None:
        sentences.append(f"It is in {result.bootstrap.frequency[node]:.0%} of the bootstrap trees.")
    return " ".join(filter(None, sentences))


def explain_paralogs(branches: Branches, node: int) -> str:
    """One sentence on what the paralogs alone say of the branch above `node`."""
    if math.isnan(branches.paralog_share[node]):
        return "The paralogs alone are silent: no duplication bears on it."
    verb = ("are too few or too divided to decide it", "support it", "contradict it")[branches.verdict[node]]
    return f"The paralogs alone {verb}."


def explain_root(branches: Branches, tree: Tree, names: Sequence[str], where: bool = True) -> str:
    halves, own = tree.children[tree.root], None
    if len(halves) == 2:
        own = Unrooted.from_tree(tree).smaller_side(species_below(tree)[halves[0]])
    place = f"It parts {species_listing(own, names)} from the rest." if own else "It lies on no one branch."
    sentences = [place * where, branches.root_basis]
    best = branches.roots[0]
    if branches.root_given:
        if branches.root_verdict == Verdict.CONTRADICT and best.side != own:
            sentences.append(f"Left to themselves they put it beside {species_listing(best.side, names)}.")
    elif branches.root_call != Call.WELL_SUPPORTED:
        doubt = branches.doubt_of_root
        if rivals := [root for root in branches.roots if root.side != own and root.support >= _WORTH_NAMING]:
            rival = max(rivals, key=lambda root: root.support)
            sentences.append(f"It may {'also ' * bool(own)}lie beside {species_listing(rival.side, names)}.")
        sentences += [
            MEANING[doubt] * (doubt != Doubt.NO_LEAD),
            REMEDY[doubt] if doubt == Doubt.REDUCED_GENOMES else _GIVE_ROOT,
        ]
    return " ".join(filter(None, sentences))
