"""Cutting gene trees into the copies that one ancestral species had."""

from __future__ import annotations

import numpy as np

from paraphylo.forests import parents, regrow
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.tree import Event, Forest

_SEVERAL, _UNSEEN = -1, -2
_SPECIATION, _DUPLICATION = int(Event.SPECIATION), int(Event.DUPLICATION)


def copies_in_ancestor(forest: Forest, species_of: Ints, side_of: Ints) -> Forest:
    """One tree for each gene of the ancestor. `side_of` gives each species its branch below that ancestor.

    A duplication is older than the ancestor when its genes lie on more than one side. Under a speciation,
    where one misplaced gene can cause that, species on two sides must have kept both copies; the other genes
    at that speciation then join the copy that has fewest of their species. O(nodes × species / 64).
    """
    parent, leaf = parents(forest).astype(np.int64), forest.label >= 0
    present, species = np.unique(species_of[forest.label[leaf]], return_inverse=True)
    own = np.full(len(parent), -1)
    own[leaf] = species
    bits, side, size, doubled = _survey(parent, own, side_of[present].astype(np.int64))
    narrow = np.full(side_of.max() + 1, -1)
    copy, event = _assign(parent, forest.event == Event.DUPLICATION, bits, side, size, doubled, narrow)
    above = np.pad(np.where(copy >= 0, len(parent) + copy, parent), (0, len(event)), constant_values=-1)
    return regrow(
        above,
        np.pad(forest.label, (0, len(event)), constant_values=-1),
        np.concatenate([forest.event, event]),
        np.full(len(above), np.nan),
        np.ones(len(above), bool),
    )[0]


def single_genes(genes: Ints) -> Forest:
    """A tree of one leaf for each gene."""
    count = len(genes)
    return Forest(
        np.arange(count + 1),
        np.full(count, -1, np.int32),
        genes.astype(np.int32),
        np.zeros(count, np.int8),
        np.full(count, np.nan, np.float32),
    )


@kernel
def _common_side(one: int, other: int) -> int:
    return other if one == _UNSEEN else one if other in (_UNSEEN, one) else _SEVERAL


@kernel
def _survey(parent: Ints, species: Ints, side_of: Ints) -> tuple[Ints, Ints, Ints, Bools]:
    """Each node's species as bits, side and genes, and whether its children share species on two sides."""
    count = len(parent)
    bits = np.zeros((count, len(side_of) // 63 + 1), np.int64)
    side, shared_side, size = np.full(count, _UNSEEN), np.full(count, _UNSEEN), np.full(count, 0)
    for node in range(count):
        if species[node] >= 0:
            bits[node, species[node] // 63] = 1 << species[node] % 63
            side[node], size[node] = side_of[species[node]], 1
        above = parent[node]
        if above < 0:
            continue
        side[above] = _common_side(side[above], side[node])
        size[above] += size[node]
        for word in range(bits.shape[1]):
            shared, at = bits[above, word] & bits[node, word], 63 * word
            bits[above, word] |= bits[node, word]
            while shared:
                if shared & 1:
                    shared_side[above] = _common_side(shared_side[above], side_of[at])
                shared, at = shared >> 1, at + 1
    return bits, side, size, shared_side == _SEVERAL


@kernel
def _assign(
    parent: Ints, duplication: Bools, bits: Ints, side: Ints, size: Ints, doubled: Bools, narrow: Ints
) -> tuple[Ints, Ints]:
    """The copy that each largest uncut subtree belongs to (-1 at other nodes), and each copy's top event.

    `narrow` is room for the latest copy that lies on each side alone.
    """
    count = len(parent)
    holds_doubled = doubled.copy()
    for node in range(count):
        if holds_doubled[node] and parent[node] >= 0:
            holds_doubled[parent[node]] = True
    cut, stray = np.full(count, False), np.full(count, False)
    copy, first, sibling = np.full(count, -1), np.full(count, -1), np.full(count, -1)
    event, copies, tree_start = np.full(count, _SPECIATION), 0, 0
    for node in range(count - 1, -1, -1):
        above, wide = parent[node], side[node] == _SEVERAL
        if above >= 0:
            if not cut[above]:
                continue
            if not (duplication[above] or holds_doubled[node] or (doubled[above] and wide)):
                stray[node] = True
                continue
            first[above], sibling[node] = node, first[above]
            if not wide:
                # The copies on one side only may all be younger, which needs the fewest losses.
                if narrow[side[node]] >= tree_start:
                    copy[node], event[narrow[side[node]]] = narrow[side[node]], _DUPLICATION
                    continue
                narrow[side[node]] = copies
        else:
            tree_start = copies
        cut[node] = wide and (duplication[node] or holds_doubled[node])
        if not cut[node]:
            copy[node], copies = copies, copies + 1
    for node in range(count):
        if stray[node]:
            home = parent[node]
            while first[home] >= 0:
                home = _best_home(node, first[home], sibling, bits, size)
            # A speciation may share species on two sides although none of its children lies on two.
            if copy[home] < 0:
                copy[home], copies = copies, copies + 1
            copy[node] = copy[home]
    return copy, event[:copies]


@kernel
def _best_home(stray: int, node: int, sibling: Ints, bits: Ints, size: Ints) -> int:
    """Among `node` and its siblings, the largest of those that have fewest of the species of `stray`."""
    best, fewest = node, 1 << 30
    while node >= 0:
        shared = 0
        for word in range(bits.shape[1]):
            both = bits[stray, word] & bits[node, word]
            while both:
                both, shared = both & (both - 1), shared + 1
        if shared < fewest or (shared == fewest and size[node] > size[best]):
            best, fewest = node, shared
        node = sibling[node]
    return best
