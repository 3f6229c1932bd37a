"""Families cut out of the relation, in the self-contained form that goes to a worker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from paraphylo.cograph.hashing import Hashes, scrambled, text_hash
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.relation import Relation

THRESHOLD = 0.5
"""A pair counts as orthologous from this confidence up."""


@dataclass(frozen=True, eq=False)
class Family:
    """One editing problem on the genes 0..n-1. It holds no gene name, and only a hash of each species' name.

    `pairs` and `locked` have sorted rows a < b. A locked pair is `forced`, or else forbidden.
    """

    species: Hashes
    pairs: Ints
    weights: Floats
    locked: Ints
    forced: Bools

    def __len__(self) -> int:
        return len(self.species)

    @property
    def edges(self) -> Ints:
        """The pairs that count as orthologous before editing."""
        return self.pairs if self.weights.min() >= THRESHOLD else self.pairs[self.weights >= THRESHOLD]


@dataclass(frozen=True, eq=False)
class Batch:
    """Families end to end: family i has the genes `starts[i]:starts[i + 1]` of `whole`."""

    whole: Family
    starts: Ints

    def __len__(self) -> int:
        return len(self.starts) - 1

    def family(self, index: int) -> Family:
        whole, (low, high) = self.whole, self.starts[index : index + 2].tolist()
        pairs = slice(*self._pair_starts[index : index + 2])
        locks = slice(*self._lock_starts[index : index + 2])
        return Family(
            whole.species[low:high],
            whole.pairs[pairs] - low,
            whole.weights[pairs],
            whole.locked[locks] - low,
            whole.forced[locks],
        )

    def doubt(self) -> Floats:
        """What each family costs before any edit: Σ min(Θ, 1 − Θ), summed exactly, so in any order."""
        weights = self.whole.weights
        if weights.min() == 1:
            return np.zeros(len(self))
        steps = np.rint(np.minimum(weights, 1 - weights) * 2.0**36).astype(np.int64)
        return np.add.reduceat(steps, self._pair_starts[:-1]) / 2.0**36

    def keys(self, salt: int) -> Ints:
        """A fingerprint of each family's species, pairs, confidences and locks, and of `salt`."""
        whole = self.whole
        tags = scrambled(np.arange(len(whole)) - np.repeat(self.starts[:-1], np.diff(self.starts)))
        genes = scrambled(tags ^ whole.species ^ np.uint64(salt))
        np.add.at(genes, whole.locked[:, 0], scrambled(genes[whole.locked[:, 0]] - tags[whole.locked[:, 1]]))
        mixed: Hashes = (genes[whole.pairs[:, 0]] | np.uint64(1)) * genes[whole.pairs[:, 1]]
        pairs = scrambled(mixed ^ whole.weights.view(np.uint64))
        keys = np.add.reduceat(genes, self.starts[:-1]) + np.add.reduceat(pairs, self._pair_starts[:-1])
        return keys.view(np.int64)

    @cached_property
    def _pair_starts(self) -> Ints:
        return np.searchsorted(self.whole.pairs[:, 0], self.starts)

    @cached_property
    def _lock_starts(self) -> Ints:
        return np.searchsorted(self.whole.locked[:, 0], self.starts)


class Cutter:
    """Cuts batches out of a relation, each in time proportional to its own genes and pairs."""

    def __init__(self, relation: Relation, components: Sequence[Ints], locked: Ints, seed: int):
        genes = relation.genes
        self._relation, self._components = relation, components
        self._species = np.array([text_hash(f"{seed} {name}") for name in genes.species], np.uint64)
        self._rows = np.searchsorted(relation.pairs[:, 0], np.arange(len(genes) + 1, dtype=np.int32))
        self._place = np.zeros(len(genes), np.int32)
        self._family = np.full(len(genes), -1, np.int32)
        self._family[np.concatenate(components)] = np.repeat(
            np.arange(len(components)), [len(members) for members in components]
        )
        # A pair across families is absent and stays so, locked or not.
        family = self._family[locked]
        self.locked = locked[(family[:, 0] == family[:, 1]) & (family[:, 0] >= 0)]
        self.forced = np.array([self._weight(a, b) >= THRESHOLD for a, b in self.locked.tolist()], bool)

    def batch(self, families: Ints) -> Batch:
        listed = [self._components[family] for family in families.tolist()]
        members = np.concatenate(listed)
        self._place[members] = np.arange(len(members))
        first, counts = self._rows[members], self._rows[members + 1] - self._rows[members]
        rows = np.repeat(first - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        pairs = np.empty((len(rows), 2), np.int32)
        pairs[:, 0] = np.repeat(self._place[members], counts)
        pairs[:, 1] = self._place[self._relation.pairs[:, 1][rows]]
        locks = np.flatnonzero(np.isin(self._family[self.locked[:, 0]], families))
        locks = locks[np.lexsort(self._place[self.locked[locks]].T[::-1])]
        whole = Family(
            self._species[self._relation.genes.species_of[members]],
            pairs,
            self._relation.weights[rows].astype(np.float64, copy=False),
            self._place[self.locked[locks]],
            self.forced[locks],
        )
        return Batch(whole, np.cumsum([0, *map(len, listed)]))

    def _weight(self, a: int, b: int) -> float:
        rows = slice(self._rows[a], self._rows[a + 1])
        return float(self._relation.weights[rows][self._relation.pairs[rows, 1] == b].sum())
