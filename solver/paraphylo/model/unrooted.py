"""Unrooted species trees. A set of species is an int, with bit s for species s."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Tree


@dataclass(frozen=True)
class Unrooted:
    """A tree on `everyone`. Each inner branch is in `splits`, as its side without the lowest species."""

    everyone: int
    splits: frozenset[int]

    @classmethod
    def from_sides(cls, everyone: int, sides: Iterable[int]) -> Unrooted:
        """The tree with these compatible branches, each given by either side, on `everyone` alone."""
        star, most = cls(everyone, frozenset()), everyone.bit_count() - 2
        splits = (star.split(side & everyone) for side in sides)
        return cls(everyone, frozenset(split for split in splits if 2 <= split.bit_count() <= most))

    @classmethod
    def from_tree(cls, tree: Tree) -> Unrooted:
        below = species_below(tree)
        return cls.from_sides(below[-1], below)

    def split(self, side: int) -> int:
        """The name of the branch that has this `side`."""
        return self.everyone ^ side if side & self.everyone & -self.everyone else side

    @cached_property
    def branches(self) -> list[int]:
        """All branches, the terminal ones too, in a fixed order."""
        return sorted(self.splits | {self.split(1 << species) for species in members(self.everyone)})

    @cached_property
    def parts(self) -> dict[int, tuple[int, ...]]:
        """For both sides of every branch, the sides that it forks into. A single species has none."""
        parts: dict[int, tuple[int, ...]] = {}
        largest: dict[int, int] = {}
        # A subset is the smaller number, so it comes first.
        for side in self.branches:
            found, rest = [], side if side & (side - 1) else 0
            while rest:
                found.append(largest[rest & -rest])
                rest ^= found[-1]
            parts[side], largest[side & -side] = tuple(found), side
            for part in found:
                others = (self.everyone ^ side, *(other for other in found if other != part))
                parts[self.everyone ^ part] = tuple(sorted(others))
        parts[self.everyone & -self.everyone] = ()
        return parts

    def forks(self) -> list[tuple[int, ...]]:
        """For each inner node, the sides that meet in it."""
        return [(self.everyone ^ side, *self.parts[side]) for side in self.branches if self.parts[side]]

    def outward(self, branch: int) -> Iterator[tuple[int, int]]:
        """Each (side, part) on the ways that lead away from `branch`, the nearer ones first."""
        waiting = [branch, self.everyone ^ branch]
        for side in waiting:
            for part in self.parts[side]:
                yield side, part
                waiting.append(part)

    def smaller_side(self, side: int) -> tuple[int, ...]:
        """The species on the smaller side of a branch, as a position of the root is named."""
        return min((tuple(members(half)) for half in (side, self.everyone ^ side)), key=lambda s: (len(s), s))

    def centre(self) -> int:
        """The branch that parts the species most evenly."""
        return min(self.branches, key=lambda side: abs(2 * side.bit_count() - self.everyone.bit_count()))

    def rooted(self, *sides: int, strays: Sequence[int] = ()) -> Tree:
        """The tree with these `sides` under its root, and the rest as one more. They must fit the branches.

        `strays` are further species, which hang from the root.
        """
        halves = *sides, self.everyone ^ sum(sides)
        inside = [part for part in self.parts if any(part & half == part for half in halves)]
        return Tree.from_clusters([*members(self.everyone), *strays], map(members, [*halves, *inside]))


def as_set(species: Iterable[int]) -> int:
    return sum(1 << int(number) for number in set(species))


def members(side: int) -> list[int]:
    found = []
    while side:
        found.append((side & -side).bit_length() - 1)
        side &= side - 1
    return found


def species_below(tree: Tree) -> list[int]:
    """The set of species under each node of a species tree."""
    below = [1 << label if label >= 0 else 0 for label in tree.label.tolist()]
    for node, parent in enumerate(tree.parent[:-1].tolist()):
        below[parent] |= below[node]
    return below


def as_words(sides: Iterable[int], words: int) -> Ints:
    """The sets as rows of `words` int64s, for kernels."""
    packed = b"".join(side.to_bytes(8 * words, "little") for side in sides)
    return np.frombuffer(packed, "<i8").astype(np.int64).reshape(-1, words)
