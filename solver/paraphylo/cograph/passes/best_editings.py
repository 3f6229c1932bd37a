"""The best known editing of every family of a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.families import Families
from paraphylo.model.tree import Forest, Tree


class BestEditings:
    """Collects solutions in any order. Their cotrees count leaves from 0, and get their genes at the end."""

    def __init__(self, components: Sequence[Ints]):
        self._components = components
        self._trees: dict[int, Tree] = {}
        self._cost, self._bound = np.zeros((2, len(components)))
        self.status = np.zeros(len(components), np.int8)
        self._keys = np.zeros(len(components), np.int64)

    def enter(self, families: Ints, solved: Families) -> None:
        self._trees.update(zip(families.tolist(), solved.cotrees, strict=True))
        self._cost[families], self._bound[families] = solved.cost, solved.lower_bound
        self.status[families], self._keys[families] = solved.status, solved.keys

    def gap(self, family: int) -> float:
        return float(self._cost[family] - self._bound[family])

    def reuse(self, previous: Families) -> list[int]:
        """Fill in the families that were left without a cotree because `previous` has their key.

        Returns those of them that were not pending there.
        """
        earlier = {key: family for family, key in enumerate(previous.keys.tolist())}
        reused = {new: earlier[int(self._keys[new])] for new, tree in self._trees.items() if not len(tree)}
        for family, old in reused.items():
            self.take(family, previous, old)
        pending = set(previous.pending)
        return [family for family, old in reused.items() if old not in pending]

    def take(self, family: int, solved: Families, index: int) -> None:
        """Enter entry `index` of `solved`, whose leaves are genes."""
        tree = solved.cotrees[index]
        rank = np.searchsorted(np.sort(tree.leaves()), tree.label)
        self._trees[family] = replace(tree, label=np.where(tree.label < 0, -1, rank))
        self._cost[family], self._bound[family] = solved.cost[index], solved.lower_bound[index]
        self.status[family], self._keys[family] = solved.status[index], solved.keys[index]

    def families(self, pending: Sequence[int] = ()) -> Families:
        forest = Forest.from_trees(self._trees[family] for family in range(len(self._components)))
        if len(forest):
            starts = np.cumsum([0, *map(len, self._components)])
            leaves = forest.label >= 0
            genes = np.concatenate(self._components)
            forest.label[leaves] = genes[starts[forest.tree_of_node[leaves]] + forest.label[leaves]]
        return Families(forest, self._cost, self._bound, self.status, self._keys, tuple(pending))
