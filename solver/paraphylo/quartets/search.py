"""A good unrooted tree for the quartets: a start from distances, then interchanges. It is a heuristic."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.forests import memberships
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Quartets
from paraphylo.model.unrooted import Unrooted
from paraphylo.progress import Progress
from paraphylo.quartets.counting import Groups, around, set_sizes


@dataclass(frozen=True)
class Summit:
    """A binary tree that no interchange improves. One of them keeps as much without each split in `level`."""

    tree: Unrooted
    level: frozenset[int]


def groups_around(tree: Unrooted, split: int) -> Groups:
    """The four groups around an inner branch of a binary tree."""
    (a, b), (c, d) = tree.parts[split], tree.parts[tree.everyone ^ split]
    return a, b, c, d


def climb(quartets: Quartets, tree: Unrooted, copies: Ints, progress: Progress) -> Summit:
    """Interchange neighbours while that keeps more quartets, with voter i taken `copies[i]` times.

    Interchanges at branches that share no fork gain independently, so each round makes many.
    """
    known: dict[Groups, list[int]] = {}
    while True:
        moves, level = [], set()
        for split in sorted(tree.splits):
            progress.check()
            a, _, c, d = groups = groups_around(tree, split)
            if groups not in known:
                known[groups] = (copies @ around(quartets, groups)).tolist()
            own, second, third = known[groups]
            if max(second, third) > own:
                moves.append((own - max(second, third), split, a | (c if second >= third else d), groups))
            elif max(second, third) == own:
                level.add(split)
        if not moves:
            return Summit(tree, frozenset(level))
        splits, blocked = set(tree.splits), set[int]()
        for _, split, better, groups in sorted(moves):
            if split not in blocked:
                splits ^= {split, tree.split(better)}
                blocked.update(map(tree.split, groups))
        tree = Unrooted(tree.everyone, frozenset(splits))


def quartet_distances(quartets: Quartets, species: list[int]) -> Floats:
    """For each two `species`, the share of their quartets in which they are not sisters.

    Without conflict or gaps these are path lengths in the true tree. Two species that share no quartet
    count as farthest apart.
    """
    size, width = set_sizes(quartets), 64 * quartets.sets.shape[1]
    one, other, sign = quartets.one, quartets.other, quartets.sign
    pairs = size * (size - 1) // 2
    beside = np.zeros(len(size), np.int64)
    np.add.at(beside, one, sign * pairs[other])
    np.add.at(beside, other, sign * pairs[one])
    together, apart = np.zeros((2, width, width), np.int64)
    holds, everything = memberships(quartets.sets), np.arange(len(size), dtype=np.int32)
    _add_products(holds, everything, everything, beside, together)
    _add_products(holds, one, other, sign * (size[one] - 1) * (size[other] - 1), apart)
    apart, together = (apart + apart.T)[np.ix_(species, species)], together[np.ix_(species, species)]
    distance = np.divide(apart, apart + together, out=np.ones(apart.shape), where=apart + together > 0)
    np.fill_diagonal(distance, 0)
    return distance


@kernel
def _add_products(holds: Ints, one: Ints, other: Ints, amount: Ints, sums: Ints) -> None:
    """Add `amount[i]` at (a, b) for each species a of set `one[i]` and b of set `other[i]`."""
    for row in range(len(one)):
        first, second, added = holds[one[row]], holds[other[row]], amount[row]
        for a in range(len(first)):
            if first[a]:
                for b in range(len(second)):
                    sums[a, b] += added if second[b] else 0
