"""What the species tree says about the history of the gene families."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Tree


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """A gene tree inside the species tree, without the genes `left_out` whose triples disagree with it.

    `place` gives each node of `tree` a node of the species tree: a leaf or speciation sits on that node,
    a duplication on the branch above it. Each row of `losses` is (gene node, species node): on the way
    down to that gene node, the copy that entered the branch above that species node was lost. (At a
    speciation on a polytomy, the species node may be a child of the gene node's own place.) Polytomies of
    the gene tree are resolved as the species tree has them, which changes no pair's event.
    """

    tree: Tree
    place: Ints
    losses: Ints
    left_out: tuple[int, ...]


@dataclass(frozen=True)
class TransferCandidate:
    """A family with `conflict` triples that the tree does not display, and genes whose removal ends that.

    Where the gene tree has lengths, both count only its firm branches, and `strength` weighs all conflict
    by the lengths of the branches behind it. Without lengths it is NaN.
    """

    family: int
    conflict: float
    genes: tuple[int, ...]
    strength: float = nan


@dataclass(frozen=True, eq=False)
class Ancestry:
    """Every gene that a species or an ancestor had, parents first. The arrays have one entry for each.

    It lived at the node `place` of `species_tree`, and came from the gene `parent` at the node above, or has
    -1 where its orthogroup arose. `gene` is its number at a leaf, and -1 in an ancestor. `group` is its
    orthogroup at the root; those are numbered from the largest, and include the genes that stand alone.
    """

    species_tree: Tree
    place: Ints
    parent: Ints
    gene: Ints
    group: Ints


@dataclass(frozen=True, eq=False)
class History:
    """Duplications and losses on the branch above each species node, and candidates, likeliest first.

    `confirmed` counts the duplications of which some species still has both copies. `genes` is the number at
    each node: that of its parent, plus `gains` and `duplications`, less `losses`. Projects of format
    version 1 lack the last three fields.
    """

    duplications: Ints
    losses: Ints
    transfers: tuple[TransferCandidate, ...]
    confirmed: Ints
    gains: Ints | None = None
    genes: Ints | None = None
    ancestry: Ancestry | None = None
