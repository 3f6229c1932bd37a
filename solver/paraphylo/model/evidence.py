"""The trees that species triples are read from."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, reduce
from operator import or_

import numpy as np

from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Forest
from paraphylo.model.unrooted import Unrooted, as_set


@dataclass(frozen=True, eq=False)
class Quartets:
    """The quartets of orthologs in gene trees, which owe nothing to a species tree or to branch lengths.

    A *voter* is a largest part of a gene tree that starts with a speciation. Voter i holds `gene[i]`, and
    has the rows `offsets[i]:offsets[i + 1]`. A row adds `sign` to every quartet ab|cd that has a and b in
    `sets[one]` and c and d in `sets[other]`. `sets` are sets of species, 64 to an int64.
    """

    sets: Ints
    offsets: Ints
    one: Ints
    other: Ints
    sign: Ints
    gene: Ints

    def __len__(self) -> int:
        return len(self.gene)


@dataclass(frozen=True, eq=False)
class Duplications:
    """The duplications that are beyond doubt, or else those that are likely, given an unrooted species tree.

    Duplication i happened on the way to the species `sides[side[i]]` from all others, so
    the root is not among those. It counts as `worth[side[i]]`. `genes[i]` is a gene of each copy.
    A likely one counts only by its `share[i]`.
    """

    sides: tuple[tuple[int, ...], ...]
    worth: Floats
    side: Ints
    genes: Ints
    share: Floats | None = None

    def __len__(self) -> int:
        return len(self.side)

    @property
    def shares(self) -> Floats:
        return np.ones(len(self)) if self.share is None else self.share

    def by_side(self, copies: Ints | int = 1) -> Floats:
        """How many each of `sides` has, if each duplication is taken `copies` times."""
        return np.bincount(self.side, self.shares * copies, len(self.sides)).astype(np.float64)


class Footing(IntEnum):
    """What chooses among the positions of the root that the duplications leave open."""

    LENGTHS = 0
    WRITTEN_ROOTS = 1
    CENTRE = 2
    GIVEN_PAIRS = 3
    LIKELY_DUPLICATIONS = 4

    @property
    def words(self) -> str:
        return (
            "the branch lengths, assuming that lineages change about equally fast",
            "the roots that the gene trees came with",
            "the centre of the tree, which is weak evidence",
            "the duplications that the given ortholog pairs imply",
            "duplications that are only likely, and can mislead where genes were lost",
        )[self]


@dataclass(frozen=True, eq=False)
class RootEvidence:
    """What gene trees say of each position of the root: between the species `sides[i]` and all others.

    `against` counts the `duplications` that rule the position out, and it is `open` if no other position is
    clearly less contradicted. `support` is its share of the support for all positions, and `by_duplications`
    the same from those duplications alone. The `likely` ones that tell open positions apart add to the
    `preference` of the `footing`, and are named as the footing where they change the choice.
    The data choose the position `best`, and with a `fork` they cannot tell it from the others that meet
    there. With `reduced`, it mattered that duplications outside reduced genomes count less.
    """

    duplications: Duplications
    sides: tuple[tuple[int, ...], ...]
    against: Ints
    open: Bools
    by_duplications: Floats
    support: Floats
    preference: Floats
    footing: Footing
    best: int
    fork: tuple[int, ...] = ()
    reduced: bool = False
    likely: Duplications | None = None

    @cached_property
    def tree(self) -> Unrooted:
        """The tree whose `branches` are the positions."""
        sides = list(map(as_set, self.sides))
        return Unrooted.from_sides(reduce(or_, sides), sides)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Event-labelled gene trees, each one vote and one unit of the bootstrap. Tree i is of `family[i]`.

    A node u whose parent is a speciation *witnesses* the species triple (ab|c) when a and b are under u,
    c is under a sibling of u, and the three differ. A tree gives a triple the largest `credit` (one per
    node, in [0, 1]) among its witnesses. With the components of the cotrees and credit 1 this is the
    paper's weight.

    With `shared_credit`, u also witnesses (ab|c) at that credit when a and b each lie under two or more
    children of u, and a speciation at any ancestor of u parts it from c.

    Under the combined method `trees` are the parts of `gene_trees`, the whole gene trees rooted along the
    species tree, which was fitted to their `quartets` and rooted by `roots`.
    `outgroup` is set in older projects only, where duplications overruled branch lengths.
    """

    trees: Forest
    family: Ints
    credit: Floats
    shared_credit: Floats | None = None
    outgroup: tuple[int, ...] = ()
    gene_trees: Forest | None = None
    quartets: Quartets | None = None
    roots: RootEvidence | None = None

    def credits(self, nodes: slice = slice(None)) -> Floats:
        """Two rows: the plain and the shared credit of `nodes`."""
        plain = self.credit[nodes]
        return np.array([plain, 0 * plain if self.shared_credit is None else self.shared_credit[nodes]])
