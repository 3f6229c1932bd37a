"""From counts of duplications, each on the way to a side of a branch, to the positions of the root."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy.special import betainc

from paraphylo import constants
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.evidence import Duplications
from paraphylo.model.unrooted import Unrooted, as_set


def side_counts(duplications: Duplications, counts: Floats | Ints) -> dict[int, float]:
    """A count for each of the duplications' sides, rounded so that sums are exact in any order."""
    return dict(zip(map(as_set, duplications.sides), (np.round(counts * 1024) / 1024).tolist(), strict=True))


def worth_by_side(duplications: Duplications | None, copies: Ints | int = 1) -> dict[int, float]:
    """The `side_counts` of `copies` of each duplication, at its worth."""
    return (
        side_counts(duplications, duplications.by_side(copies) * duplications.worth) if duplications else {}
    )


def contradictions(tree: Unrooted, counts: Mapping[int, float]) -> Floats:
    """For a root on each of `tree.branches`, the sum of the `counts` of the sides that it lies inside."""
    agreeing: dict[int, float] = {}
    for side in sorted(tree.parts):
        agreeing[side] = counts.get(side, 0) + sum(agreeing[part] for part in tree.parts[side])
    return sum(counts.values()) - np.array([agreeing[s] + agreeing[tree.everyone ^ s] for s in tree.branches])


def open_positions(against: Floats) -> Bools:
    """A position is ruled out once another is less contradicted by half a duplication of full worth."""
    return against < against.min() + 0.5


def best_position(left: Bools, preference: Floats) -> int:
    """The most preferred of the positions `left`. Rounding keeps a tie from depending on the computer."""
    return int(np.argmax(np.where(left, preference.round(6), -np.inf)))


def log_odds(tree: Unrooted, counts: Mapping[int, float]) -> Floats:
    """For each position, the odds that it is the less contradicted of itself and the best one.

    Only the sides on the way between the two tell them apart. Their counts are taken as votes, under a flat
    prior, so that 4 to 0 weighs about as much as 60 to 40.
    """
    start = tree.branches[int(np.argmin(contradictions(tree, counts)))]
    votes = {start: (0.0, 0.0)}
    for side, part in tree.outward(start):
        for_best, for_other = votes[tree.split(side)]
        votes[tree.split(part)] = (
            for_best + counts.get(side, 0),
            for_other + counts.get(tree.everyone ^ part, 0),
        )
    for_best, for_other = np.array([votes[split] for split in tree.branches]).T
    chance = np.clip(betainc(for_best + 1, for_other + 1, 0.5), 1e-300, 0.5)
    return np.log(chance / (1 - chance))


def leaning(tree: Unrooted, likely: Mapping[int, float]) -> Floats:
    """What these counts of `likely` duplications add to the log score of each position."""
    return constants.LIKELY_WEIGHT * log_odds(tree, likely) if likely else np.zeros(len(tree.branches))
