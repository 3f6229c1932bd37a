"""The gene families after editing."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Forest


class Status(IntEnum):
    COGRAPH = 0
    OPTIMAL = 1
    BEST_FOUND = 2

    @property
    def words(self) -> str:
        return ("already a cograph", "proven optimal", "best found")[self]


@dataclass(frozen=True, eq=False)
class Families:
    """One entry for each of `Relation.components()`, in that order.

    Speciations and duplications alternate down a cotree, and its root is a duplication where editing cut
    the family apart. `keys` fingerprint each problem, so that a later run can reuse its solution.
    `pending` are the families that have had only the first, quick editing, and are still to be improved.
    """

    cotrees: Forest
    cost: Floats
    lower_bound: Floats
    status: Ints
    keys: Ints
    pending: tuple[int, ...] = ()

    def __len__(self) -> int:
        return len(self.cotrees)

    def of_genes(self, count: int) -> Ints:
        """The family of each of `count` genes, or -1."""
        leaf = self.cotrees.label >= 0
        family = np.full(count, -1, np.int32)
        family[self.cotrees.label[leaf]] = self.cotrees.tree_of_node[leaf]
        return family


def family_name(family: int) -> str:
    return f"F{family + 1}"
