"""A heuristic that cuts a prime part too large for a dense matrix along its least supported edges."""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.core import Core
from paraphylo.cograph.graph import Graph
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Floats, Ints

LARGEST_SPARSE = 2_000
LARGEST_DENSE = 6_000
_DENSE_FROM = 0.02
_WORDS_AT_ONCE = 2**20


def fits(core: Core) -> bool:
    return len(core) <= _largest(len(core), int(core.edges.sum()) // 2)


def cut_blocks(graph: Graph, genes: Ints) -> tuple[list[Ints], Ints, Floats]:
    """Blocks of `genes`, the edges between blocks, and their gains.

    Edges join blocks in the order of the share of neighbours that their ends have in common. Forced edges are
    never cut. O(m·n/64).
    """
    edges, gain = graph.edges(genes)
    support = np.where(gain == np.inf, np.inf, _shared_neighbours(graph, genes, edges))
    order = np.lexsort((edges[:, 1], edges[:, 0], -gain, -support))
    block = _join(edges[order], int(np.sum(gain == np.inf)), len(genes), _largest(len(genes), len(edges)))
    cut = block[edges[:, 0]] != block[edges[:, 1]]
    by_block = np.argsort(block, kind="stable")
    blocks = np.split(genes[by_block], np.flatnonzero(np.diff(block[by_block])) + 1)
    return blocks, genes[edges[cut]], gain[cut]


def _largest(vertices: int, edges: int) -> int:
    """A sparse part is mostly a chain of families, which loses little by being cut and gains much time."""
    return LARGEST_DENSE if 2 * edges > _DENSE_FROM * vertices**2 else LARGEST_SPARSE


def _shared_neighbours(graph: Graph, genes: Ints, edges: Ints) -> Floats:
    """For each edge, the share of the smaller of its ends' closed neighbourhoods that lies in the other."""
    bits = graph.bits(genes)
    degree = np.bincount(edges.ravel(), minlength=len(genes))
    chunks = np.array_split(edges, 1 + len(edges) * bits.shape[1] // _WORDS_AT_ONCE)
    shared = np.concatenate([np.bitwise_count(bits[c[:, 0]] & bits[c[:, 1]]).sum(axis=1) for c in chunks])
    return (shared + 2) / (degree[edges].min(axis=1) + 1)


@kernel
def _join(edges: Ints, forced: int, count: int, largest: int) -> Ints:
    """Each vertex's block by Kruskal's merging. Only the first `forced` edges take it past `largest`."""
    block, size = np.arange(count), np.full(count, 1, np.int64)
    for i in range(len(edges)):
        a, b = _find(block, edges[i, 0]), _find(block, edges[i, 1])
        if a != b and (i < forced or size[a] + size[b] <= largest):
            block[max(a, b)] = min(a, b)
            size[min(a, b)] = size[a] + size[b]
    for vertex in range(count):
        block[vertex] = _find(block, vertex)
    return block


@kernel
def _find(block: Ints, vertex: int) -> int:
    while block[vertex] != vertex:
        block[vertex] = block[block[vertex]]
        vertex = block[vertex]
    return vertex
