"""Which pairs of proteomes are searched in full: a few for each, so that their number grows linearly."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from paraphylo.model.arrays import Floats, Ints
from paraphylo.orthology.proteomes import Pair, Proteome
from paraphylo.progress import Progress

ALL_UP_TO = 5
"""Among so few species, leaving out pairs would save next to nothing."""
NEAREST = 2

_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_KEPT_BITS = 56
_ROWS_AT_ONCE = 16


def sketch(proteome: Proteome) -> Ints:
    """One in 256 of the proteome's words of eight residues, chosen by their hash, as in FracMinHash."""
    text = " ".join(proteome.sequences).encode("ascii") + b" " * 8
    words = np.ndarray(len(text) - 7, "<u8", text, strides=(1,))
    hashes = (words ^ (words >> np.uint64(29))) * _MULTIPLIER
    return np.unique(hashes[hashes < np.uint64(1 << _KEPT_BITS)])


def likeness(sketches: Sequence[Ints], progress: Progress) -> Floats:
    """For each two proteomes, the words that they share over the geometric mean of their numbers of words."""
    from scipy.sparse import csr_array

    sizes = np.array([len(words) for words in sketches])
    distinct, columns = np.unique(np.concatenate(sketches), return_inverse=True)
    table = csr_array(
        (np.ones(len(columns), np.int32), columns, np.cumsum([0, *sizes])), (len(sizes), len(distinct) + 1)
    )
    turned, shared = table.T.tocsr(), []
    for start in range(0, len(sizes), _ROWS_AT_ONCE):
        shared.append((table[start : start + _ROWS_AT_ONCE] @ turned).toarray())
        progress.check()
    return np.concatenate(shared) / np.sqrt(np.maximum(np.outer(sizes, sizes), 1))


def searched_pairs(proteomes: Sequence[Proteome], progress: Progress) -> list[Pair]:
    """The pairs a ≤ b of each proteome with itself, with its nearest, and with one drawn by lot.

    A spanning tree of near relatives is among them, so that a family of any clade hangs together. The lot
    goes by content: adding or dropping a species changes few pairs.
    """
    count = len(proteomes)
    pairs = {(a, a) for a in range(count)}
    if count <= ALL_UP_TO:
        return sorted(pairs.union(combinations(range(count), 2)))
    sketches = []
    progress.stage("Finding each species' relatives", count)
    for proteome in proteomes:
        sketches.append(sketch(proteome))
        progress.advance()
    like = likeness(sketches, progress)
    np.fill_diagonal(like, -1)
    pairs |= _spanning_tree(like)
    for a, row in enumerate(np.argsort(-like, axis=1, kind="stable").tolist()):
        farther = row[max(NEAREST, count // 4) : -1]
        drawn = min((_lot(proteomes[a], proteomes[b]), b) for b in farther)[1]
        pairs |= {(min(a, b), max(a, b)) for b in (*row[:NEAREST], drawn)}
        progress.check()
    return sorted(pairs)


def _lot(one: Proteome, other: Proteome) -> bytes:
    return hashlib.sha256((one.digest + other.digest).encode()).digest()


def _spanning_tree(like: Floats) -> set[Pair]:
    """The tree of greatest likeness, by Prim's algorithm."""
    outside = np.arange(len(like)) > 0
    nearest, edges = np.zeros(len(like), np.int64), set()
    while outside.any():
        link = like[nearest, np.arange(len(like))]
        new = int(np.argmax(np.where(outside, link, -1)))
        edges.add((min(new, int(nearest[new])), max(new, int(nearest[new]))))
        outside[new] = False
        nearest[like[new] > link] = new
    return edges
