"""Weighted species triples, and the species tree fitted to them."""

from __future__ import annotations

from dataclasses import dataclass

from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Tree


@dataclass(frozen=True, eq=False)
class TripleWeights:
    """The weight of each species triple, in whole multiples of 1/`unit` so that sums are exact.

    `table` has one row for each set a < b < c, at C(c,3) + C(b,2) + a, holding (ab|c), (ac|b), (bc|a).
    `tree_weight` is the total that each tree of the evidence gave.
    """

    species_count: int
    table: Ints
    unit: int
    tree_weight: Floats


@dataclass(frozen=True, eq=False)
class TreeFit:
    """The least resolved tree for the heaviest consistent triple set that was found.

    Under the combined method the tree is fitted to quartets instead: it keeps `quartets_kept` of them, and
    no tree keeps more than `quartets_bound`. `weight_kept` and `weight_bound` are always about triples.

    `support` is the paper's s. `proven` is about the `objective`, and `resolution_proven` about the least
    resolved tree.
    `clade_support` (s_v; NaN for no evidence) and `tied` (an equally good tree lacks the
    clade) have one entry per node. Without `all_ties`, more clades may be tied than are marked.
    """

    tree: Tree
    weight_kept: float
    weight_bound: float
    proven: bool
    resolution_proven: bool
    support: float
    clade_support: Floats
    tied: Bools
    all_ties: bool = True
    quartets_kept: int | None = None
    quartets_bound: int | None = None
    root_given: bool = False

    @property
    def objective(self) -> str:
        """What the tree was chosen to agree with."""
        return "species triples" if self.quartets_bound is None else "quartets of orthologs"

    @property
    def gap(self) -> float:
        """The share of the `objective` by which another tree might be better."""
        if self.quartets_kept is None or self.quartets_bound is None:
            return 1 - self.weight_kept / self.weight_bound
        return 1 - self.quartets_kept / self.quartets_bound if self.quartets_bound else 0.0

    @property
    def triples_proven(self) -> bool:
        return self.weight_kept == self.weight_bound


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The share of replicates with each node's clade, for the fitted tree and for the consensus.

    It is NaN at the leaves and at the root.
    """

    frequency: Floats
    consensus: Tree
    consensus_frequency: Floats
