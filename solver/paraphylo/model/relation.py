"""Genes, and the orthology relation on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from paraphylo.model.arrays import Bools, Floats, Ints, is_constant
from paraphylo.progress import Progress

GeneName = tuple[str, str]
"""(species, id): an id alone is not unique across species."""

_BLOCK_ROWS = 2**21
"""A relation can fill most of the memory, so its pairs are worked through in blocks."""


@dataclass(frozen=True, eq=False)
class Genes:
    """Genes sorted by (species, id). Everywhere else a gene or a species is its position here.

    `symbols` is empty, or has each gene's other names joined by spaces, its symbol first: ``rpoB MALK_3830``.
    """

    species: tuple[str, ...]
    ids: tuple[str, ...]
    species_of: Ints
    descriptions: tuple[str, ...]
    symbols: tuple[str, ...] = ()

    @classmethod
    def from_names(
        cls,
        names: Iterable[GeneName],
        descriptions: Mapping[GeneName, str] | None = None,
        symbols: Mapping[GeneName, str] | None = None,
    ) -> Genes:
        ordered = sorted(set(names))
        number = {name: i for i, name in enumerate(dict.fromkeys(species for species, _ in ordered))}
        described = descriptions or {}
        return cls(
            tuple(number),
            tuple(gene for _, gene in ordered),
            np.array([number[species] for species, _ in ordered], np.int32),
            tuple(described.get(name, "") for name in ordered),
            tuple(symbols.get(name, "") for name in ordered) if symbols else (),
        )

    def __len__(self) -> int:
        return len(self.ids)

    def name(self, gene: int) -> GeneName:
        return self.species[self.species_of[gene]], self.ids[gene]

    @cached_property
    def index(self) -> dict[GeneName, int]:
        species = (self.species[s] for s in self.species_of.tolist())
        return {name: gene for gene, name in enumerate(zip(species, self.ids, strict=True))}

    @cached_property
    def counts(self) -> Ints:
        """The number of genes of each species."""
        return np.bincount(self.species_of, minlength=len(self.species))


@dataclass(frozen=True, eq=False)
class Relation:
    """Θ: `pairs` is (m, 2), each row a < b from different species, rows sorted; `weights` are in (0, 1].

    `weights` is read-only, and takes no memory where it `is_constant`.
    """

    genes: Genes
    pairs: Ints
    weights: Floats

    @classmethod
    def from_pairs(cls, genes: Genes, pairs: ArrayLike, weights: ArrayLike | None = None) -> Relation:
        """Put pairs in order, dropping those within a species or of weight 0. Repeats keep their maximum."""
        rows = np.sort(np.asarray(pairs, np.int32).reshape(-1, 2), axis=1)
        values = np.ones(len(rows)) if weights is None else np.asarray(weights, np.float64)
        usable = (genes.species_of[rows[:, 0]] != genes.species_of[rows[:, 1]]) & (values > 0)
        rows, values = rows[usable], values[usable]
        codes = pair_codes(rows)
        order = np.argsort(codes)
        first = np.flatnonzero(np.diff(codes[order], prepend=-1))
        return cls(genes, rows[order[first]], np.maximum.reduceat(values[order], first))

    def __len__(self) -> int:
        return len(self.pairs)

    def with_pairs(self, pairs: Ints, progress: Progress | None = None) -> Relation:
        """This relation with `pairs` at weight 1."""
        if not len(pairs):
            return self
        added = Relation.from_pairs(self.genes, pairs).pairs
        at, listed = self.locate(added, progress)
        rows = _inserted(_items(self.pairs), at[~listed], _items(added[~listed]), progress)
        merged = rows.view(np.int32).reshape(-1, 2)
        if is_constant(self.weights) and self.weights[0] == 1:
            return Relation(self.genes, merged, np.broadcast_to(1.0, len(merged)))
        weights = _inserted(self.weights, at[~listed], np.ones(np.count_nonzero(~listed)), progress)
        weights[(at + np.cumsum(~listed))[listed]] = 1
        return Relation(self.genes, merged, weights)

    def locate(self, pairs: Ints, progress: Progress | None = None) -> tuple[Ints, Bools]:
        """The row that each of the sorted `pairs` (a < b) has or would have, and whether it is listed."""
        wanted = pair_codes(pairs)
        at, listed = np.full(len(pairs), len(self)), np.zeros(len(pairs), bool)
        done = 0
        for rows in _blocks(len(self), progress):
            codes = pair_codes(self.pairs[rows])
            own = slice(done, done := int(np.searchsorted(wanted, codes[-1], side="right")))
            before = np.searchsorted(codes, wanted[own])
            at[own], listed[own] = rows.start + before, codes[before] == wanted[own]
        return at, listed

    def components(self, progress: Progress | None = None) -> list[Ints]:
        """The sorted genes of each connected component, largest first. A gene without a pair is in none."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        if not len(self):
            return []
        size = len(self.genes)
        label = np.arange(size, dtype=np.int32)
        for rows in _blocks(len(self), progress):
            a, b = label[self.pairs[rows, 0]], label[self.pairs[rows, 1]]
            if (apart := a != b).any():
                graph = coo_array((apart[apart], (a[apart], b[apart])), shape=(size, size))
                label = connected_components(graph, directed=False)[1][label]
        sizes = np.bincount(label)
        paired = np.flatnonzero(sizes[label] > 1).astype(np.int32)
        groups = np.split(paired[np.argsort(label[paired], kind="stable")], np.cumsum(sizes[sizes > 1])[:-1])
        return sorted(groups, key=lambda group: (-len(group), group[0]))

    def matrix(self, members: Ints) -> Floats:
        """Θ among `members`, in the order given, in time proportional to their pairs."""
        members = np.asarray(members)
        start, counts = self._row_starts[members], self._row_counts[members]
        rows = np.repeat(start - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        left = np.repeat(np.arange(len(members)), counts)
        order = np.argsort(members)
        partner = self.pairs[rows, 1]
        right = order[np.minimum(np.searchsorted(members, partner, sorter=order), len(members) - 1)]
        inside = members[right] == partner
        theta = np.zeros((len(members), len(members)))
        theta[left[inside], right[inside]] = theta[right[inside], left[inside]] = self.weights[rows[inside]]
        return theta

    @cached_property
    def _row_counts(self) -> Ints:
        size = len(self.genes)
        counts = (np.bincount(self.pairs[rows, 0], minlength=size) for rows in _blocks(len(self)))
        return sum(counts, np.zeros(size, np.int64))

    @cached_property
    def _row_starts(self) -> Ints:
        return np.cumsum(self._row_counts) - self._row_counts


def pair_codes(pairs: Ints) -> Ints:
    """One number for each row of `pairs`, ordered as the rows are, for sorting and set operations."""
    return (pairs[:, 0].astype(np.int64) << 32) | pairs[:, 1]


def _blocks(length: int, progress: Progress | None = None) -> Iterator[slice]:
    for start in range(0, length, _BLOCK_ROWS):
        if progress:
            progress.check()
        yield slice(start, min(start + _BLOCK_ROWS, length))


def _inserted(old: np.ndarray, at: Ints, new: np.ndarray, progress: Progress | None) -> np.ndarray:
    """`np.insert` for ascending `at`, block by block."""
    merged = np.empty(len(old) + len(new), old.dtype)
    for rows in _blocks(len(old), progress):
        low, high = np.searchsorted(at, [rows.start, rows.stop])
        block = np.insert(old[rows], at[low:high] - rows.start, new[low:high])
        merged[rows.start + low : rows.stop + high] = block
    last = np.searchsorted(at, len(old))
    merged[len(old) + last :] = new[last:]
    return merged


def _items(pairs: Ints) -> Ints:
    """Each row as one 8-byte item, which moves many times faster."""
    return np.ascontiguousarray(pairs, np.int32).view(np.int64).ravel()
