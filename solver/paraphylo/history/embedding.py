"""A gene tree seen against a species tree, with sets of genes as bit sets."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.tree import Event, Tree
from paraphylo.trees.leaf_pairs import depths, leaf_spans, meetings

SPECIATION, DUPLICATION = int(Event.SPECIATION), int(Event.DUPLICATION)


class SpeciesIndex:
    """Look-up tables for a species tree without nodes of one child. Leaves are ranked from the left."""

    def __init__(self, tree: Tree):
        self.tree = tree
        self.parent: list[int] = tree.parent.tolist()
        self.children = tree.children
        self.start, self.stop = (bound.tolist() for bound in leaf_spans(tree))
        self.rank = {species: rank for rank, species in enumerate(tree.leaves().tolist())}
        self.meeting = meetings(tree)

    @cached_property
    def level(self) -> Ints:
        """For each node, its depth and whether it is a polytomy."""
        polytomy = [len(branches) > 2 for branches in self.children]
        return np.column_stack([depths(self.tree), polytomy]).astype(np.int64)

    @cached_property
    def ancestor(self) -> Ints:
        """The last common ancestor of each two nodes."""
        first, last = np.minimum.outer(self.start, self.start), np.maximum.outer(self.stop, self.stop) - 1
        return self.meeting[first, last]

    @cached_property
    def clade_bits(self) -> Ints:
        """The ranks under each node, as rows of `as_words`."""
        spans = zip(self.start, self.stop, strict=True)
        return as_words([(1 << stop) - (1 << start) for start, stop in spans], len(self.rank)).astype(
            np.int64
        )

    def sides(self, node: int, species: int) -> Ints:
        """For each of `species` numbers, which child of `node` it is under, or -1."""
        side = np.full(species, -1)
        for at, child in enumerate(self.children[node]):
            side[self.tree.leaves(child)] = at
        return side


@lru_cache(maxsize=4)
def species_index(tree: Tree) -> SpeciesIndex:
    return SpeciesIndex(tree)


@dataclass(frozen=True)
class Resolved:
    """A gene tree with parents listed before their children. `gene` is -1 at inner nodes."""

    parent: list[int]
    gene: list[int]
    event: list[int]
    place: list[int]


class Embedding:
    """One bit per gene, in the order of the species tree's leaves, so each clade is a run of bits.

    Within a species the order follows the shape of the gene tree, so ties
    broken by bit do not depend on gene names. Genes of species that the tree lacks get no bit. All methods
    see only the genes in `kept`. In a `cotree`, a node that comes to lie under one of its own kind merges
    with it; in a gene tree it stays, because there the nesting is evidence.
    """

    def __init__(self, tree: Tree, species_of: Ints, index: SpeciesIndex, cotree: bool):
        self.index, self.cotree = index, cotree
        self.children = tree.children
        self.parent: list[int] = tree.parent.tolist()
        self.label: list[int] = tree.label.tolist()
        self.event = [DUPLICATION if event == DUPLICATION else SPECIATION for event in tree.event.tolist()]
        species = species_of[tree.label].tolist()
        rank = {
            node: index.rank[species[node]]
            for node, gene in enumerate(self.label)
            if gene >= 0 and species[node] in index.rank
        }
        single_copy = len(set(rank.values())) == len(rank)
        leaves = rank if single_copy else filter(rank.__contains__, self._by_shape(species))
        self.leaves = sorted(leaves, key=rank.__getitem__)
        self.ranks = [rank[leaf] for leaf in self.leaves]

        counts = [0] * (len(index.rank) + 1)
        self.mask = [0] * (len(tree) + 1)
        for bit, leaf in enumerate(self.leaves):
            self.mask[leaf] = 1 << bit
            counts[rank[leaf] + 1] += 1
        for node, above in enumerate(self.parent):
            self.mask[above] |= self.mask[node]
        self._before = list(accumulate(counts))
        self.everything = self.kept = self.mask.pop()
        self.root = tree.root

    def genes(self, node: int) -> int:
        return self.mask[node] & self.kept

    def clade(self, genes: int) -> int:
        """The last common ancestor of the species of `genes`, which must not be empty."""
        return self.index.meeting.item(self.ranks[lowest(genes)], self.ranks[genes.bit_length() - 1])

    def within(self, clade: int) -> int:
        """All genes of the species under `clade`, kept or not."""
        return (1 << self._before[self.index.stop[clade]]) - (1 << self._before[self.index.start[clade]])

    def top(self, node: int) -> int:
        """The last common ancestor of the genes kept under `node`, of which there must be some."""
        genes = self.genes(node)
        for child in self.children[node]:
            if below := self.mask[child] & genes:
                if below != genes:
                    break
                return self._first_above(self.leaves[lowest(genes)], lambda mask: mask & genes == genes)
        return node

    def above(self, node: int) -> int:
        """The parent of `node` in the tree of the kept genes, before any merging; -1 at its root."""
        others = self.kept & ~self.mask[node]
        return self._first_above(node, others.__and__) if others else -1

    def _first_above(self, node: int, reached: Callable[[int], int]) -> int:
        """The lowest of `node` and its ancestors whose genes pass the test, as the root's must. O(log n)."""
        mask, jump = self.mask, self._jumps
        while not reached(mask[node]):
            node = self.parent[node] if reached(mask[jump[node]]) else jump[node]
        return node

    @cached_property
    def _jumps(self) -> list[int]:
        """Skew-binary jump pointers, which skip the long paths that left-out genes leave bare."""
        depth, jump = [0] * len(self.parent), [self.root] * len(self.parent)
        for node in reversed(range(self.root)):
            above = self.parent[node]
            far = jump[above]
            even = depth[above] - depth[far] == depth[far] - depth[jump[far]]
            depth[node], jump[node] = depth[above] + 1, jump[far] if even else above
        return jump

    def parts(self, node: int) -> list[int]:
        """The children of `node` in the tree of the kept genes."""
        parts, stack = [], self.children[node][:]
        while stack:
            child = stack.pop()
            if self.mask[child] & self.kept:
                if self.children[child]:
                    child = self.top(child)
                if self.cotree and self.children[child] and self.event[child] == self.event[node]:
                    stack += self.children[child]
                else:
                    parts.append(child)
        return parts

    def resolved(self) -> Resolved:
        """The tree of the kept genes, with the children of each node grouped as the species tree groups them.

        That keeps every pair's event, and of all ways to resolve a polytomy it needs the fewest losses.
        """
        out = Resolved([], [], [], [])
        stack = [(-1, SPECIATION, self._placed([self.top(self.root)]))]
        while stack:
            above, event, group = stack.pop()
            gene = -1
            if len(group) == 1:
                place, _, node = group[0]
                gene = self.label[node]
                if gene < 0:
                    event, group = self.event[node], self._placed(self.parts(node))
            else:
                place = self.clade(sum(genes for _, genes, _ in group))
            if gene < 0:
                stack += [(len(out.parent), event, part) for part in reversed(self._split(group, place))]
            out.parent.append(above)
            out.gene.append(gene)
            out.event.append(event if gene < 0 else 0)
            out.place.append(place)
        return out

    def _placed(self, nodes: list[int]) -> list[tuple[int, int, int]]:
        """(clade, genes, node) of each, in the postorder of the species tree."""
        return sorted([(self.clade(genes := self.genes(node)), genes, node) for node in nodes])

    def _split(self, group: list[tuple[int, int, int]], place: int) -> list[list[tuple[int, int, int]]]:
        """One part for each branch under `place` that is entered, and one for each member at `place`."""
        parts, done = [], 0
        for branch in self.index.children[place]:
            stop = bisect_right(group, (branch + 1,), done)
            if stop > done:
                parts.append(group[done:stop])
            done = stop
        return parts + [[member] for member in group[done:]]

    def _by_shape(self, colours: Sequence[int]) -> list[int]:
        """The nodes in an order that depends only on events and the colours of leaves, up to symmetry."""
        shape: list[int] = []
        for node, below in enumerate(self.children):
            inner = (self.event[node], *sorted([shape[child] for child in below]))
            shape.append(hash(inner) if below else colours[node])
        order, stack = [], [len(shape) - 1]
        while stack:
            order.append(stack.pop())
            stack += sorted(self.children[order[-1]], key=shape.__getitem__)
        return order


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def each_bit(bits: int) -> list[int]:
    found = []
    while bits:
        found.append(lowest(bits))
        bits &= bits - 1
    return found


def as_words(sets: list[int], size: int) -> Ints:
    """Bit sets over `size` members, as rows of 64-bit words."""
    words = (size + 63) // 64
    return np.frombuffer(b"".join([bits.to_bytes(8 * words, "little") for bits in sets]), "<u8").reshape(
        -1, words
    )


def is_cotree(tree: Tree) -> bool:
    """Whether speciations and duplications alternate, as in a tree made from ortholog pairs."""
    inner = np.flatnonzero(tree.label[:-1] < 0)
    return not (tree.event[inner] == tree.event[tree.parent[inner]]).any()
