"""The quartets of orthologs in event-labelled gene trees, counted as in ASTRAL-Pro (Zhang et al. 2020).

Four genes of four species count when every three of them part at a speciation. Copies that give the same
quartet at the same speciation count once. Moving a gene tree's root across speciations changes nothing.

No quartet is listed. A node under a speciation parts the species under it from all their orthologs, and so
gives every quartet with two species on each side. What its parent gave already is taken off again, and so is
what it shares with a sibling.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.forests import parents, ranges, species_sets, words_for
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.evidence import Quartets
from paraphylo.model.tree import Event, Forest


def find_quartets(trees: Forest, species_of: Ints) -> Quartets:
    """Linear in nodes × species / 64, but for a sort and for the square of a node's inner children."""
    parent = parents(trees)
    below, twice, _ = species_sets(trees, parent, species_of, words_for(species_of))
    # A speciation that came with the tree may have one species on two sides.
    speciation = (trees.event == Event.SPECIATION) & ~twice.any(axis=1)
    orthologs, top = np.zeros_like(below), np.full(len(parent), -1)
    _find_orthologs(parent, speciation, below, orthologs, top)
    sets = np.concatenate([below, orthologs])
    several = np.bitwise_count(sets.view(np.uint64)).sum(axis=1) > 1

    node = np.flatnonzero(several[: len(parent)] & (parent >= 0) & speciation[parent])
    node = node[np.argsort(parent[node], kind="stable")]
    later = np.searchsorted(parent[node], parent[node], side="right") - np.arange(len(node)) - 1
    one = np.concatenate([node, node, np.repeat(node, later)])
    siblings = node[ranges(np.arange(len(node)) + 1, later)]
    other = np.concatenate([len(parent) + node, len(parent) + parent[node], siblings])
    rows = np.flatnonzero(several[other])
    rows = rows[np.argsort(top[one[rows]], kind="stable")]
    voters, starts = np.unique(top[one[rows]], return_index=True)
    distinct, number = _distinct(sets[np.concatenate([one[rows], other[rows]])])
    # In postorder the last leaf before a node lies under it.
    leaves = np.flatnonzero(trees.label >= 0)
    gene = trees.label[leaves[np.searchsorted(leaves, voters) - 1]]
    sign = np.where(rows < len(node), 1, -1).astype(np.int8)
    offsets = np.append(starts, len(rows))
    return Quartets(distinct, offsets, number[: len(rows)], number[len(rows) :], sign, gene)


def joined_quartets(parts: Sequence[Quartets]) -> Quartets:
    """The voters of one or more `parts`, in order."""
    sets, number = _distinct(np.concatenate([part.sets for part in parts]))
    numbers = np.split(number, np.cumsum([len(part.sets) for part in parts]))
    return Quartets(
        sets,
        np.cumsum(np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])),
        np.concatenate([own[part.one] for part, own in zip(parts, numbers, strict=False)]),
        np.concatenate([own[part.other] for part, own in zip(parts, numbers, strict=False)]),
        np.concatenate([part.sign for part in parts]),
        np.concatenate([part.gene for part in parts]),
    )


def fingerprints(quartets: Quartets) -> Ints:
    """A hash of each voter's rows, which does not depend on their order or on gene names."""
    mark = np.random.default_rng(0).integers(2**63, size=len(quartets.sets)).astype(np.uint64)
    mixed = mark[quartets.one] * mark[quartets.other] + quartets.sign.astype(np.uint64)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    running = np.concatenate([np.zeros(1, np.uint64), np.cumsum(mixed, dtype=np.uint64)])
    return np.diff(running[quartets.offsets])


def _distinct(sets: Ints) -> tuple[Ints, Ints]:
    """The different rows of `sets`, sorted, and the number of each row among them."""
    order = np.lexsort(sets.T) if sets.shape[1] > 1 else np.argsort(sets[:, 0])
    ordered = sets[order]
    new = np.ones(len(sets), bool)
    new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    number = np.empty(len(sets), np.int32)
    number[order] = np.cumsum(new) - 1
    return ordered[new], number


@kernel
def _find_orthologs(parent: Ints, speciation: Bools, below: Ints, orthologs: Ints, top: Ints) -> None:
    """Fill in the species that speciations above each node part it from, and the highest speciation."""
    for node in range(len(parent) - 1, -1, -1):
        up = parent[node]
        if up >= 0:
            top[node] = top[up]
            for word in range(below.shape[1]):
                siblings = below[up, word] & ~below[node, word] if speciation[up] else 0
                orthologs[node, word] = orthologs[up, word] | siblings
        if top[node] < 0 and speciation[node]:
            top[node] = node
