"""The best tree for the quartets, exactly, or a bound on what any tree can keep.

A tree *loses*, for each four species, what it keeps less than their most frequent quartet. A split fixes the
quartets with two species on each side, so it has a least loss of its own. Only splits that lose no more than
a known tree can be in a best one. They are few unless the data are mostly noise, and dynamic programming
finds the best tree among them, as ASTRAL does among the splits of its input.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.forests import memberships
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Ints
from paraphylo.model.evidence import Quartets
from paraphylo.model.unrooted import Unrooted, as_set, members
from paraphylo.quartets.counting import kept_by, total
from paraphylo.quartets.search import Summit

MOST_SPECIES = 63
"""The table of quartets is made up to this many species. Beyond it the bound is the number of quartets."""

_MOST_SPLITS, _MOST_FORKS = 8_192, 300_000
# Effort is counted in steps, so that the result does not depend on the computer or on its load.
_STEPS_PER_SECOND, _FREE_STEPS = 200_000_000, 50_000_000


@dataclass(frozen=True)
class BestTree:
    """The binary `tree` keeps `kept` quartets, and none keeps more than `bound`.

    An equally good tree lacks each split in `tied`. With `all_ties`, every best tree has all the others.
    """

    tree: Unrooted
    kept: int
    bound: int
    tied: frozenset[int]
    all_ties: bool


def best_tree(quartets: Quartets, known: Summit, seconds: float) -> BestTree:
    """`known`, or a better tree, with a proof if one takes no more than about `seconds`."""
    species, kept = members(known.tree.everyone), kept_by(quartets, known.tree)
    if len(species) > MOST_SPECIES:
        return BestTree(known.tree, kept, total(quartets), known.level, False)
    table = quartet_table(quartets, species)
    loss = np.zeros_like(table)
    bound = _fill_losses(table, len(species), loss)
    steps = _FREE_STEPS + int(seconds * _STEPS_PER_SECOND)
    sides, forks = np.empty(_MOST_SPLITS, np.int64), np.empty((_MOST_FORKS, 3), np.int64)
    if (count := _cheap_sides(loss, len(species), bound - kept, steps, sides)) < 0 or (
        count := _list_forks(table, len(species), np.sort(sides[:count]), steps, forks)
    ) < 0:
        return BestTree(known.tree, kept, bound, known.level, False)
    kept, chosen, shared = _assemble(forks[:count], len(species))

    def renamed(sides: frozenset[int]) -> Unrooted:
        own = (as_set(species[position] for position in members(side)) for side in sides)
        return Unrooted.from_sides(known.tree.everyone, own)

    tree = renamed(chosen)
    return BestTree(tree, kept, kept, tree.splits - renamed(shared).splits, True)


def quartet_table(quartets: Quartets, species: list[int]) -> Ints:
    """The count of ab|cd, in the row of ab and the column of cd. The pair a < b has number C(b, 2) + a."""
    holds = memberships(quartets.sets)[:, species].astype(np.int64)
    sets = holds @ (1 << np.arange(len(species)))
    rows = np.argsort(quartets.one, kind="stable")
    table = np.zeros((len(species) * (len(species) - 1) // 2,) * 2, np.int64)
    _fill_table(sets[quartets.one[rows]], sets[quartets.other[rows]], quartets.sign[rows], table)
    return table + table.T


def _assemble(forks: Ints, size: int) -> tuple[int, frozenset[int], frozenset[int]]:
    """The most that a tree of these `forks` keeps, the sides of one such tree, and those that all share."""
    none: frozenset[int] = frozenset()
    best = {1 << species: (0, none, none) for species in range(size)}
    for side, part, gain in forks.tolist():
        if (one := best.get(part)) is None or (other := best.get(side ^ part)) is None:
            continue
        kept, rival = gain + one[0] + other[0], best.get(side)
        if rival is None or kept > rival[0]:
            best[side] = kept, one[1] | other[1] | {side}, one[2] | other[2] | {side}
        elif kept == rival[0]:
            best[side] = kept, rival[1], rival[2] & (one[2] | other[2] | {side})
    return best[2 ** (size - 1) - 1]


@kernel
def _pairs_of(side: int, pairs: Ints) -> int:
    """Write the numbers of the pairs within `side`, and return how many there are."""
    count = b = 0
    while side >> b:
        if (side >> b) & 1:
            for a in range(b):
                pairs[count] = b * (b - 1) // 2 + a
                count += (side >> a) & 1
        b += 1
    return count


@kernel
def _fill_table(one: Ints, other: Ints, sign: Ints, table: Ints) -> None:
    """Rows with the same `one` are adjacent, and go into the table together."""
    pairs, line = np.zeros(len(table) + 1, np.int64), np.zeros(len(table), np.int64)
    for row in range(len(one)):
        for at in range(_pairs_of(other[row], pairs)):
            line[pairs[at]] += sign[row]
        if row + 1 == len(one) or one[row + 1] != one[row]:
            for at in range(_pairs_of(one[row], pairs)):
                target = table[pairs[at]]
                for column in range(len(line)):
                    target[column] += line[column]
            for column in range(len(line)):
                line[column] = 0


@kernel
def _fill_losses(table: Ints, size: int, loss: Ints) -> int:
    """Returns the sum of the most frequent quartet of each four species."""
    bound = 0
    for d in range(size):
        for c in range(d):
            for b in range(c):
                for a in range(b):
                    with_b, with_c, with_d = b * (b - 1) // 2, c * (c - 1) // 2, d * (d - 1) // 2
                    ways = (with_b + a, with_d + c), (with_c + a, with_d + b), (with_d + a, with_c + b)
                    most = 0
                    for one, other in ways:
                        most = max(most, table[one, other])
                    for one, other in ways:
                        loss[one, other] = loss[other, one] = most - table[one, other]
                    bound += most
    return bound


@kernel
def _cheap_sides(loss: Ints, size: int, allowed: int, steps: int, sides: Ints) -> int:
    """Write the sides without the last species that lose at most `allowed`. Their number, or -1 if too many.

    The species take a side one by one from the last down, and a choice that loses too much ends there.
    """
    waiting = np.zeros((2 * size + 2, 3), np.int64)
    pairs = np.zeros(len(loss) + 1, np.int64)
    waiting[0, 0], depth, count = size - 1, 1, 0
    while depth:
        depth -= 1
        x, side, lost = waiting[depth, 0] - 1, waiting[depth, 1], waiting[depth, 2]
        if x < 0:
            if count == len(sides):
                return -1
            sides[count] = side
            count += side != 0
            continue
        placed = ((1 << size) - 1) >> (x + 1) << (x + 1)
        for joins in range(2):
            own = side if joins else placed ^ side
            across, now = _pairs_of(placed ^ own, pairs), lost
            for b in range(x + 1, size):
                if (own >> b) & 1 and now <= allowed:
                    steps -= across + size
                    for at in range(across):
                        now += loss[b * (b - 1) // 2 + x, pairs[at]]
            if now <= allowed:
                waiting[depth, 0], waiting[depth, 1], waiting[depth, 2] = x, side | joins << x, now
                depth += 1
        if steps < 0:
            return -1
    return count


@kernel
def _between(table: Ints, one: int, other: int, rows: Ints, columns: Ints) -> tuple[int, int]:
    """The quartets with two species in `one` and two in `other`, and the steps that it took to count them."""
    height, width, found = _pairs_of(one, rows), _pairs_of(other, columns), 0
    for row in range(height):
        for column in range(width):
            found += table[rows[row], columns[column]]
    return found, height * width + len(table)


@kernel
def _list_forks(table: Ints, size: int, sides: Ints, steps: int, forks: Ints) -> int:
    """Write (side, part, gain) for each way to cut one of the sorted `sides` into two of them.

    A quartet runs along one more branch than it passes forks. So the gain is what the side's branch parts,
    less what passes through its fork. Returns the number of ways, or -1 if there are too many.
    """
    rows, columns = np.zeros(len(table) + 1, np.int64), np.zeros(len(table) + 1, np.int64)
    count = 0
    for position in range(len(sides)):
        side = sides[position]
        rest = ((1 << size) - 1) ^ side
        parted = _between(table, side, rest, rows, columns)[0]
        high = position
        for low in range(position):
            if sides[low] & ~side:
                continue
            while high > low and sides[high] > side - sides[low]:
                high -= 1
            if high > low and sides[high] == side - sides[low]:
                gain = parted
                for one, other in (sides[low], sides[high]), (sides[low], rest), (sides[high], rest):
                    passing, cost = _between(table, one, other, rows, columns)
                    gain, steps = gain - passing, steps - cost
                if steps < 0 or count == len(forks):
                    return -1
                forks[count, 0], forks[count, 1], forks[count, 2] = side, sides[low], gain
                count += 1
    return count
