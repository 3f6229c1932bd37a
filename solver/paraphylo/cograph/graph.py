"""A family as adjacency lists of gains, from which dense pieces are cut."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.cograph.hashing import Hashes
from paraphylo.cograph.passes.batch import THRESHOLD, Family
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

SCALE = 1_000_000
"""The gain 2Θ − 1 of a pair is counted in whole millionths, so that all sums and proofs are exact."""


@dataclass(frozen=True, eq=False)
class Graph:
    """Gene v's listed partners are `partner[start[v]:start[v + 1]]`, each with its `gain`.

    A pair is an edge when its gain is not negative. Forced pairs gain +∞; forbidden ones, and those within a
    species, −∞; any other pair that is not listed, −SCALE.
    """

    species: Hashes
    start: Ints
    partner: Ints
    gain: Floats

    @classmethod
    def of(cls, family: Family) -> Graph:
        pairs = family.pairs
        gain = np.rint((2 * family.weights - 1) * SCALE) + 0.0
        gain[(family.weights < THRESHOLD) & (gain == 0)] = -1
        if len(family.locked):
            code = np.array([len(family), 1])
            free = ~np.isin(pairs @ code, family.locked @ code)
            pairs = np.concatenate([pairs[free], family.locked])
            gain = np.concatenate([gain[free], np.where(family.forced, np.inf, -np.inf)])
        return cls(family.species, *_list_partners(len(family), pairs, gain))

    def __len__(self) -> int:
        return len(self.species)

    def gains(self, genes: Ints) -> Floats:
        """The matrix of gains among `genes`, in their order, with 0 on the diagonal."""
        species = self.species[genes]
        matrix = np.where(species[:, None] == species, -np.inf, -float(SCALE))
        _fill_gains(self.start, self.partner, self.gain, genes, self._places(genes), matrix)
        return matrix

    def bits(self, genes: Ints) -> Hashes:
        """The adjacency matrix of `genes`, with 64 columns to a word."""
        bits = np.zeros((len(genes), (len(genes) + 63) // 64), np.uint64)
        _fill_bits(self.start, self.partner, self.gain, genes, self._places(genes), bits)
        return bits

    def edges(self, genes: Ints) -> tuple[Ints, Floats]:
        """The edges among `genes`, as rows i < j of positions in `genes`, and their gains."""
        counts = self.start[genes + 1] - self.start[genes]
        rows = np.repeat(self.start[genes] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        left, right = np.repeat(np.arange(len(genes)), counts), self._places(genes)[self.partner[rows]]
        wanted = (left < right) & (self.gain[rows] >= 0)
        return np.column_stack([left[wanted], right[wanted]]), self.gain[rows[wanted]]

    def _places(self, genes: Ints) -> Ints:
        places = np.full(len(self), -1, np.int64)
        places[genes] = np.arange(len(genes))
        return places


@kernel
def _list_partners(size: int, pairs: Ints, gains: Floats) -> tuple[Ints, Ints, Floats]:
    start = np.zeros(size + 1, np.int64)
    for i in range(len(pairs)):
        start[pairs[i, 0]] += 1
        start[pairs[i, 1]] += 1
    for gene in range(size):
        start[gene + 1] += start[gene]
    partner, gain = np.zeros(2 * len(pairs), np.int32), np.zeros(2 * len(pairs), np.float64)
    for i in range(len(pairs)):
        for side in range(2):
            gene = pairs[i, side]
            start[gene] -= 1
            partner[start[gene]], gain[start[gene]] = pairs[i, 1 - side], gains[i]
    return start, partner, gain


@kernel
def _fill_gains(start: Ints, partner: Ints, gain: Floats, genes: Ints, places: Ints, matrix: Floats) -> None:
    for row in range(len(genes)):
        matrix[row, row] = 0
        for i in range(start[genes[row]], start[genes[row] + 1]):
            if places[partner[i]] >= 0:
                matrix[row, places[partner[i]]] = gain[i]


@kernel
def _fill_bits(start: Ints, partner: Ints, gain: Floats, genes: Ints, places: Ints, bits: Hashes) -> None:
    for row in range(len(genes)):
        for i in range(start[genes[row]], start[genes[row] + 1]):
            column = places[partner[i]]
            if column >= 0 and gain[i] >= 0:
                bits[row, column >> 6] |= np.uint64(1) << np.uint64(column & 63)
