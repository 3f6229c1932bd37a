"""The trees that species triples are read from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Forest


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
    """The duplications that are beyond doubt, given an unrooted species tree.

    Duplication i lies in gene tree `tree[i]`, is older than the last common ancestor of the species
    `sides[side[i]]`, and is younger than their split from all others. `genes[i]` is a gene of each copy.
    """

    sides: tuple[tuple[int, ...], ...]
    side: Ints
    tree: Ints
    genes: Ints

    def __len__(self) -> int:
        return len(self.side)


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
    species tree. `outgroup` is set in older projects only, where duplications overruled branch lengths.
    """

    trees: Forest
    family: Ints
    credit: Floats
    shared_credit: Floats | None = None
    outgroup: tuple[int, ...] = ()
    gene_trees: Forest | None = None
    quartets: Quartets | None = None

    def credits(self, nodes: slice = slice(None)) -> Floats:
        """Two rows: the plain and the shared credit of `nodes`."""
        plain = self.credit[nodes]
        return np.array([plain, 0 * plain if self.shared_credit is None else self.shared_credit[nodes]])
