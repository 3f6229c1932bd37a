"""Proteomes as the searches see them, and the table in which both report their alignments."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paraphylo.forests import ranges
from paraphylo.model.arrays import Floats, Ints

ALIGNMENT = np.dtype(
    [
        ("query", "<i4"),
        ("target", "<i4"),
        ("score", "<f4"),
        ("identity", "<f4"),
        ("query_coverage", "<f4"),
        ("target_coverage", "<f4"),
    ]
)
"""One alignment: the numbers of two sequences in their proteomes, and the raw BLOSUM62 score."""

ROW = np.dtype((np.void, ALIGNMENT.itemsize))
"""NumPy moves alignments several times faster when it does not see their fields."""

Alignments = NDArray[Any]
"""An array of `ALIGNMENT`."""

Codes = NDArray[np.int64]
"""Pairs of sequences of two proteomes, each as `query << 32 | target`, in order."""

Pair = tuple[int, int]
"""The numbers of a query proteome and a target proteome."""

Marked = tuple[Sequence[str], bytes | None]
"""Sequences as a job carries them, with their `find_marks` if those are known."""

_UNKNOWN = re.compile("[^ACDEFGHIKLMNPQRSTVWY]")


@dataclass(frozen=True, eq=False)
class Proteome:
    """The distinct sequences of a species in sorted order, so that neither ids nor file order matter."""

    sequences: tuple[str, ...]

    @classmethod
    def from_proteins(cls, proteins: Sequence[str]) -> tuple[Proteome, Ints]:
        """The proteome, and the number in it of each protein. All but the 20 amino acids become X."""
        cleaned = [_cleaned(protein) for protein in proteins]
        number = {sequence: i for i, sequence in enumerate(sorted(set(cleaned)))}
        return cls(tuple(number)), np.array([number[sequence] for sequence in cleaned], np.int32)

    def __len__(self) -> int:
        return len(self.sequences)

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256("\n".join(self.sequences).encode("ascii")).hexdigest()

    @cached_property
    def lengths(self) -> Ints:
        return np.array([len(sequence) for sequence in self.sequences], np.int64)

    @cached_property
    def offsets(self) -> Ints:
        """Where each sequence starts, and the last ends, if each is followed by one separator."""
        return np.cumsum(np.append(0, self.lengths + 1))

    @cached_property
    def letters(self) -> int:
        return int(self.lengths.sum())


def _cleaned(protein: str) -> str:
    """The very same string where nothing changes, which saves a copy of all proteins."""
    if protein and not _UNKNOWN.search(protein):
        return protein
    return _UNKNOWN.sub("X", protein.upper()) or "X"


def codes_of(query: Ints, target: Ints) -> Codes:
    return query.astype(np.int64) << 32 | target


def distinct(codes: Codes) -> Codes:
    """As `np.unique`, which is several times slower."""
    codes = np.sort(codes)
    return codes[np.diff(codes, prepend=-1) != 0]


def ranks(group: Ints, score: Floats | Ints) -> Ints:
    """For each row, how many rows of its `group` have a higher `score`. Scores are not negative."""
    keys = group.astype(np.int64) << 32 | ~score.astype(np.float32).view(np.uint32)
    order = np.argsort(keys)
    keys, places = keys[order], np.arange(len(keys))
    first_equal = np.maximum.accumulate(np.where(np.diff(keys, prepend=-1) != 0, places, 0))
    first_of_group = np.maximum.accumulate(np.where(np.diff(keys >> 32, prepend=-1) != 0, places, 0))
    rank = np.empty(len(keys), np.int32)
    rank[order] = first_equal - first_of_group
    return rank


def best_scores(group: Ints, score: NDArray[Any], groups: int) -> NDArray[Any]:
    """The highest `score` in each group, or 0."""
    best = np.zeros(groups, score.dtype)
    np.maximum.at(best, group, score)
    return best


def mirrored(table: Alignments) -> Alignments:
    """The same alignments with query and target exchanged."""
    other = table.copy()
    other["query"], other["target"] = table["target"], table["query"]
    other["query_coverage"], other["target_coverage"] = table["target_coverage"], table["query_coverage"]
    return other


def split_by(table: Alignments, column: str, sizes: Sequence[int]) -> list[Alignments]:
    """Split a table whose `column` numbers the sequences of several proteomes, of `sizes`, in a row."""
    starts = np.cumsum([0, *sizes])
    table = table[np.argsort(table[column], kind="stable")]
    parts = np.split(table, np.searchsorted(table[column], starts[1:-1]))
    for part, start in zip(parts, starts, strict=False):
        part[column] -= start
    return parts


def batches(sizes: Sequence[float], limit: float) -> list[slice]:
    """Cut a row of items into runs that total at most `limit`; a larger item stands alone."""
    runs, start, total = [], 0, 0.0
    for position, size in enumerate(sizes):
        if position > start and total + size > limit:
            runs.append(slice(start, position))
            start, total = position, 0.0
        total += size
    return [*runs, slice(start, len(sizes))] if len(sizes) else []


def joined_rows(tables: Sequence[Alignments]) -> Alignments:
    return np.concatenate([np.empty(0, ROW), *(table.view(ROW) for table in tables)]).view(ALIGNMENT)


class Copies:
    """The genes that have each sequence, from the sequence of each gene."""

    def __init__(self, sequence_of: Ints):
        self._counts = np.bincount(sequence_of)
        self._first = np.cumsum(self._counts) - self._counts
        self._genes = np.argsort(sequence_of, kind="stable")

    def for_genes(self, table: Alignments, column: str) -> Alignments:
        """Renumber `column` from sequences to genes, repeating a row for each gene with that sequence."""
        counts, first = self._counts[table[column]], self._first[table[column]]
        table = np.repeat(table.view(ROW), counts).view(ALIGNMENT)
        table[column] = self._genes[ranges(first, counts)]
        return table


def for_genes(table: Alignments, column: str, sequence_of: Ints) -> Alignments:
    return Copies(sequence_of).for_genes(table, column)
