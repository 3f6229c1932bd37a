"""How much gene trees contradict the species tree. All their species must be in it."""

from __future__ import annotations

import numpy as np

from paraphylo.forests import parents
from paraphylo.history.embedding import SpeciesIndex
from paraphylo.kernel import kernel
from paraphylo.model.ancestors import places
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.tree import Event, Forest


def conflicting_triples(trees: Forest, species_of: Ints, index: SpeciesIndex) -> Ints:
    """How many triples of each tree the species tree does not display. O(species³/64) for each node."""
    parent, inside, outgroup = _species_sets(trees, species_of, index)
    count, words = len(index.rank), inside.shape[1]
    found, given = np.zeros(len(trees), np.int64), np.zeros((count, count, words), np.int64)
    _count_triples(parent, inside, outgroup, index.meeting.astype(np.int64), index.clade_bits, given, found)
    return found


def strengths(trees: Forest, share: Floats, species_of: Ints, index: SpeciesIndex) -> Floats:
    """Over each tree's branches: the outgroup species inside its clade, times its `share` of firmness.

    Errors of a gene tree sit on short branches, and transfers mostly do not. NaN for a tree without lengths.
    """
    _, inside, outgroup = _species_sets(trees, species_of, index)
    within = index.clade_bits[places(trees, species_of, index.tree)]
    intruders = np.bitwise_count((within & outgroup & ~inside).view(np.uint64)).sum(axis=1)
    # Rounded, so that the order of summing cannot change a ranking.
    return np.bincount(trees.tree_of_node, share * intruders, len(trees)).astype(float).round(4)


def _species_sets(trees: Forest, species_of: Ints, index: SpeciesIndex) -> tuple[Ints, Ints, Ints]:
    """The parents, and as bit sets: each node's species, and those that a speciation parts from it."""
    parent, leaf = parents(trees).astype(np.int64), trees.label >= 0
    inside = index.clade_bits[places(trees, species_of, index.tree)] * leaf[:, None]
    outgroup = np.zeros_like(inside)
    _fill_sets(parent, trees.event == Event.SPECIATION, inside, np.zeros_like(inside), outgroup)
    return parent, inside, outgroup


@kernel
def _fill_sets(parent: Ints, speciation: Bools, inside: Ints, repeated: Ints, outgroup: Ints) -> None:
    for word in range(inside.shape[1]):
        for node in range(len(parent)):
            above = parent[node]
            if above >= 0:
                repeated[above, word] |= inside[above, word] & inside[node, word]
                inside[above, word] |= inside[node, word]
        for node in range(len(parent) - 1, -1, -1):
            above = parent[node]
            if above >= 0:
                outgroup[node, word] = outgroup[above, word]
                if speciation[above]:
                    outgroup[node, word] |= inside[above, word] & ~inside[node, word] | repeated[above, word]


@kernel
def _list_members(bits: Ints, members: Ints) -> int:
    count = 0
    for rank in range(len(members)):
        if bits[rank >> 6] >> (rank & 63) & 1:
            members[count], count = rank, count + 1
    return count


@kernel
def _count_triples(
    parent: Ints, inside: Ints, outgroup: Ints, meeting: Ints, clades: Ints, given: Ints, found: Ints
) -> None:
    """`given[a, b]` gathers all c with (ab|c), and is cleared again at each root."""
    members, tree = np.zeros(len(meeting), np.int64), 0
    for node in range(len(parent)):
        count = _list_members(inside[node], members)
        for i in range(count):
            a = members[i]
            for j in range(i):
                b = members[j]
                for word in range(inside.shape[1]):
                    given[a, b, word] |= outgroup[node, word]
                    if parent[node] < 0:
                        ends = clades[meeting[a, a], word] | clades[meeting[b, b], word]
                        wrong = given[a, b, word] & clades[meeting[a, b], word] & ~ends
                        given[a, b, word] = 0
                        while wrong:
                            wrong &= wrong - 1
                            found[tree] += 1
        tree += parent[node] < 0
