"""From votes to confidence, and to what the paralogs say of each branch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc

from paraphylo import constants
from paraphylo.branches.tally import Tally
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.branches import Doubt, Verdict
from paraphylo.model.tree import Tree

# From this share of the votes on, what leaves a branch undecided is a lack of evidence, not of agreement.
_CLEAR_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class BranchLeads:
    """How each node's branch fares against its rivals, wherever the root may be."""

    confidence: Floats
    doubts: Ints
    families_for: Floats
    families_against: Floats


def beats(votes: Floats | float, rival: Floats | float, share: Floats | float = 0.5) -> Floats:
    """The posterior probability, under a flat prior, that `votes` has over `share` of the two's support."""
    return betainc(rival + 1, votes + 1, 1 - share)


def families_per_weight(total: Floats, credits: Floats) -> Floats:
    """What turns votes of unequal credit into as many equal ones as are just as precise (Kish's size)."""
    return np.divide(total, credits, out=np.zeros(len(total)), where=credits > 0)


def leads_of_votes(tally: Tally, tree: Tree) -> BranchLeads:
    """Confidence is the probability that a clade clearly leads its strongest rival. NaN without a vote."""
    total = tally.favour + tally.oppose
    scale = families_per_weight(total, tally.branch_credits)[tree.parent]
    stay, leave = tally.stay * scale, tally.leave * scale
    leads = beats(stay, leave, constants.LEAD)
    confidence, doubts = np.full(len(tree), np.nan), np.full(len(tree), Doubt.NO_EVIDENCE)
    for node in np.flatnonzero(total > 0).tolist():
        child = min(tree.children[node], key=leads.__getitem__)
        confidence[node], doubts[node] = leads[child], doubt_of_lead(leads[child], stay[child], leave[child])
    return BranchLeads(confidence, doubts, tally.families_for, tally.families_against)


def doubt_of_lead(confidence: float, own: float, rival: float) -> Doubt:
    if confidence >= constants.WELL_SUPPORTED:
        return Doubt.NONE
    if own > 0 and own >= _CLEAR_SHARE * (own + rival):
        return Doubt.FEW_FAMILIES
    return Doubt.STRONG_RIVAL if beats(own, rival) >= constants.WELL_SUPPORTED else Doubt.NO_LEAD


def verdicts(tally: Tally, tree: Tree) -> Ints:
    """SUPPORT where a clade leads its strongest rival, CONTRADICT where it trails, and else SILENT.

    A lead counts if the other side has nothing, or if it is as telling as one family of full credit. The
    plain count of families must point the same way, as that is what the user is shown beside the verdict.
    """
    rival = np.zeros(len(tree))
    np.maximum.at(rival, tree.parent[:-1], tally.leave[:-1])

    def leads(one: Floats, other: Floats) -> Bools:
        return (one > other) & ((other == 0) | (beats(one, other) >= 0.75))

    sides = [
        leads(tally.favour, rival)
        & (tally.favour > tally.oppose)
        & (tally.families_for > tally.families_against),
        leads(rival, tally.favour) & (tally.families_for < tally.families_against),
    ]
    return np.select(sides, [Verdict.SUPPORT, Verdict.CONTRADICT], Verdict.SILENT).astype(np.int8)
