"""Each branch against its two rivals, by quartets of orthologs. No root and no species tree shaped those."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from paraphylo import constants
from paraphylo.branches.confidence import beats, doubt_of_lead
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.branches import Doubt
from paraphylo.model.evidence import Quartets
from paraphylo.model.unrooted import Unrooted
from paraphylo.quartets.counting import Groups, around, votes

_STEPS = (np.arange(100) + 0.5) / 100


@dataclass(frozen=True, eq=False)
class Contest:
    """The `votes` of each voter for AB|CD, AC|BD and AD|BC."""

    groups: Groups
    votes: Floats

    @property
    def choices(self) -> Ints:
        """The resolution that each voter favours, or -1 if AB|CD and a rival are level."""
        own, rival = self.votes[:, 0], self.votes[:, 1:].max(axis=1)
        return np.where(own == rival, -1, self.votes.argmax(axis=1))


def weakest_contest(quartets: Quartets, tree: Unrooted, clade: int, beyond: int = 0) -> Contest:
    """The contest for the branch of `clade`, whose parts are A and B. D holds the species `beyond`.

    Where a fork is unresolved, each of its parts is set against the others, and the worst outcome counts.
    """
    rest = tree.everyone ^ clade
    inner, outer = tree.parts[clade], sorted(tree.parts[rest], key=lambda part: bool(part & beyond))
    found: list[tuple[float, list[int], Contest]] = []
    for a in inner if len(inner) > 2 else inner[:1]:
        for c in outer if len(outer) > 2 else outer[:1]:
            groups = (a, clade ^ a, rest ^ c, c) if c & beyond else (a, clade ^ a, c, rest ^ c)
            contest = Contest(groups, votes(around(quartets, groups)))
            cast = contest.votes.sum(axis=0)
            lead = _beyond_errors(cast[0], cast[1:].max(), constants.QUARTET_LEAD) if cast.any() else math.inf
            found = [min([*found, (lead, sorted(groups), contest)], key=lambda entry: entry[:2])]
    return found[0][2]


def judge_contest(contest: Contest, depth: Mapping[int, float] | None) -> tuple[float, Doubt]:
    """The probability that the branch clearly leads its strongest rival, and what speaks against it."""
    cast = contest.votes.sum(axis=0)
    own, rival = float(cast[0]), float(cast[1:].max())
    if not cast.any():
        return math.nan, Doubt.NO_EVIDENCE
    confidence = _beyond_errors(own, rival, constants.QUARTET_LEAD)
    doubt = doubt_of_lead(confidence, own, rival)
    if doubt in (Doubt.NONE, Doubt.STRONG_RIVAL) and _may_be_attracted(cast, contest.groups, depth):
        confidence = _beyond_errors(own, rival, constants.ATTRACTED_LEAD)
        doubt = Doubt.NONE if confidence >= constants.WELL_SUPPORTED else Doubt.LONG_BRANCHES
    return confidence, doubt


def _beyond_errors(own: float, rival: float, most: float) -> float:
    """The probability that `own` has more than the share that errors give, anywhere from a half to `most`."""
    return float(beats(own, rival, 0.5 + (most - 0.5) * _STEPS).mean())


def _may_be_attracted(cast: Floats, groups: Groups, depth: Mapping[int, float] | None) -> bool:
    """Whether about the two longest of four branches are sisters, and one rival is ahead of the other.

    Chance and lineage sorting favour both rivals alike. Unknown lengths may be the longest.
    """
    by_chance = constants.UNEQUAL_RIVALS * math.sqrt(cast[1] + cast[2])
    if abs(cast[1] - cast[2]) <= max(by_chance, constants.SECOND_SIGNAL * (cast[0] - cast[1:].min())):
        return False
    if depth is None or not all(group in depth for group in groups):
        return True
    a, b, c, d = (depth[group] for group in groups)
    share = constants.ABOUT_AS_LONG
    return min(a, b) >= share * max(c, d) or min(c, d) >= share * max(a, b)
