"""Shrinking a family to independent cores, by merging twins and by modular decomposition."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paraphylo.cograph.core import Core
from paraphylo.cograph.graph import Graph
from paraphylo.cograph.reduce import blocks
from paraphylo.cograph.reduce.canonical import partner_hashes
from paraphylo.cograph.reduce.modules import largest_modules
from paraphylo.cograph.reduce.splitting import SMALLEST_PRIME, prime_parts
from paraphylo.model.arrays import Bools, Ints


class Twins:
    """Genes of one species with the same partners and gains. The first of them in `order` stands for all.

    They are found without a matrix, so a gene with thousands of copies costs no more than one gene.
    """

    def __init__(self, graph: Graph, order: Ints):
        kinds = (partner_hashes(graph) ^ graph.species)[order]
        _, first, kind = np.unique(kinds, return_index=True, return_inverse=True)
        self.first = order[np.sort(first)]
        stand_in = order[first[kind]]
        self.copies = np.bincount(stand_in, minlength=len(order))
        self._genes = order[np.argsort(stand_in, kind="stable")]
        self._start = np.cumsum(self.copies) - self.copies

    def expanded(self, pairs: Ints) -> Ints:
        """All the gene pairs that these pairs stand for."""
        counts = self.copies[pairs].prod(axis=1)
        a, b = np.repeat(pairs, counts, axis=0).T
        i, j = np.divmod(np.arange(len(a)) - np.repeat(np.cumsum(counts) - counts, counts), self.copies[b])
        return self._genes[np.column_stack([self._start[a] + i, self._start[b] + j])]


@dataclass(frozen=True, eq=False)
class Piece:
    """A core, with the vertex that stands for each of its `genes`."""

    core: Core
    genes: Ints
    vertex: Ints

    def changes(self, adjacency: Bools) -> tuple[Ints, Ints]:
        """The pairs of `genes` that editing the core to `adjacency` inserts, and those that it deletes."""
        a, b = np.nonzero((adjacency != self.core.edges)[self.vertex][:, self.vertex])
        pairs = np.column_stack([a, b])[a < b]
        inserted = adjacency[self.vertex[pairs[:, 0]], self.vertex[pairs[:, 1]]]
        return self.genes[pairs[inserted]], self.genes[pairs[~inserted]]


@dataclass(frozen=True, eq=False)
class Cut:
    """Edges that are deleted without proof, to make a huge part fit, and what that costs in millionths."""

    pairs: Ints
    cost: float


def reduce_family(graph: Graph, twins: Twins) -> Iterator[Piece | Cut]:
    """Yield the cores, on the genes `twins.first` in their order. Their editings do not interact."""
    pending = _parts(graph, twins.first)
    while pending:
        genes = pending.pop()
        piece = _contracted(graph, genes, twins.copies) if len(genes) <= blocks.LARGEST_DENSE else None
        if piece is None or not blocks.fits(piece.core):
            cut, pairs, gain = blocks.cut_blocks(graph, genes)
            if len(cut) > 1:
                yield Cut(pairs, float(gain @ twins.copies[pairs].prod(axis=1)))
                pending += [part for block in cut for part in _parts(graph, block)]
                continue
        piece = piece or _contracted(graph, genes, twins.copies)
        for module in np.flatnonzero(np.bincount(piece.vertex) >= SMALLEST_PRIME).tolist():
            pending += _parts(graph, genes[piece.vertex == module])
        yield piece


def _parts(graph: Graph, genes: Ints) -> list[Ints]:
    return [genes[part] for part in prime_parts(graph.bits(genes))]


def _contracted(graph: Graph, genes: Ints, copies: Ints) -> Piece:
    gain = graph.gains(genes)
    first = largest_modules(gain)
    is_first = first == np.arange(len(genes))
    vertex = (np.cumsum(is_first) - 1)[first]
    if not is_first.all():
        gain = np.ascontiguousarray(gain[is_first][:, is_first])
    return Piece(Core.of(gain, np.bincount(vertex, copies[genes]).astype(np.int64)), genes, vertex)
