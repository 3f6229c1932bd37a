"""Duplications that are beyond doubt in unrooted gene trees, after STRIDE (Emms and Kelly 2017).

Take a side X of a branch of the species tree, and a fork of a gene tree. Two of the fork's three directions
are copies of one gene of X's ancestor if each holds species of X only, has species from every part of X and
from every part of those, and forks next as X does. The third direction must hold a species outside X, or
nothing dates the copies. Such a duplication happened on the way to X, so the root is not inside X.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from paraphylo.forests import batches, children_of, parents, species_sets, unrooted, words_for
from paraphylo.jobs.workers import Workers
from paraphylo.kernel import kernel
from paraphylo.methods.events import without_empty_branches
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Duplications
from paraphylo.model.tree import Forest
from paraphylo.model.unrooted import Unrooted, as_words, members
from paraphylo.progress import Progress


def find_duplications(
    trees: Forest, species_of: Ints, tree: Unrooted, worth: Mapping[int, float], workers: Workers,
    progress: Progress,
) -> Duplications:  # fmt: skip
    """Those of gene `trees`, each of the `worth` of its side. O(nodes × species) at worst."""
    parts = batches(unrooted(without_empty_branches(trees)), 1)
    progress.stage("Asking the duplications about the root", len(parts))
    found = workers.map(partial(_find, species_of, tree), parts, progress)
    rows = np.concatenate([np.empty((0, 3), np.int32), *found])
    return as_duplications(rows, sorted(tree.parts), worth)


def as_duplications(
    rows: Ints, sides: Sequence[int], worth: Mapping[int, float], share: Floats | None = None
) -> Duplications:
    """Each row has the number of one of `sides`, and a gene of each copy."""
    used, side = np.unique(rows[:, 0], return_inverse=True)
    named = tuple(tuple(members(sides[number])) for number in used)
    worths = np.array([worth[sides[number]] for number in used])
    return Duplications(named, worths, side.astype(np.int32), rows[:, 1:].copy(), share)


def genes_along(trees: Forest, ways: Ints, species_of: Ints, species: Ints) -> Ints:
    """A gene of `species[i]` along each of `ways[i]`. Way v leads down to node v, and nodes + v up."""
    nodes, leaves = len(trees.parent), np.flatnonzero(trees.label >= 0)
    keys = np.sort(species_of[trees.label[leaves]].astype(np.int64) * nodes + leaves)
    node, start = ways % nodes, species.astype(np.int64)[:, None] * nodes
    # In postorder the last leaf up to a node lies under it. The next leaf does not, nor, after the last, the
    # tree's first.
    at = np.searchsorted(keys, start + node, side="right") - 1 + (ways >= nodes)
    first, stop = (np.searchsorted(keys, start + trees.offsets[trees.tree_of_node[node] + n]) for n in (0, 1))
    return trees.label[keys[np.where(at < stop, at, first)] % nodes]


def _find(species_of: Ints, tree: Unrooted, trees: Forest) -> Ints:
    """A row for each duplication: its side among the sorted sides, and a gene of each copy."""
    parent, words, sides = parents(trees), words_for(species_of), sorted(tree.parts)
    below, _, elsewhere = species_sets(trees, parent, species_of, words)
    number = {side: at for at, side in enumerate(sides)}
    first_part = np.cumsum([0, *(len(tree.parts[side]) for side in sides)])
    parts = np.array([number[part] for side in sides for part in tree.parts[side]], np.int64)
    found = np.empty((3 * len(parent), 3), np.int64)
    ways = np.concatenate([below, elsewhere])
    count = _scan(parent, *children_of(parent), ways, as_words(sides, words), first_part, parts, found)
    # Any gene of a copy will do here, so all count as one species.
    genes = genes_along(trees, found[:count, 1:], 0 * species_of, np.zeros(count, np.int64))
    return np.column_stack([found[:count, 0], genes]).astype(np.int32)


@kernel
def _within(one: Ints, other: Ints) -> bool:
    outside = 0
    for word in range(len(one)):
        outside |= one[word] & ~other[word]
    return outside == 0


@kernel
def _meet(one: Ints, other: Ints) -> bool:
    shared = 0
    for word in range(len(one)):
        shared |= one[word] & other[word]
    return shared != 0


@kernel
def _is_copy(
    way: int, side: int, parent: Ints, starts: Ints, children: Ints, ways: Ints,
    sides: Ints, first_part: Ints, parts: Ints,
) -> bool:  # fmt: skip
    """Of a part that the species tree leaves unresolved, two of its own parts are enough."""
    nodes = len(parent)
    fork = way if way < nodes else parent[way - nodes]
    for at in range(first_part[side], first_part[side + 1]):
        part, met, directions = parts[at], 0, 0
        for inner in range(first_part[part], first_part[part + 1]):
            met += _meet(ways[way], sides[parts[inner]])
        for child in range(starts[fork], starts[fork + 1]):
            if children[child] != way - nodes:
                directions += _meet(ways[children[child]], sides[part])
        if way >= nodes:
            directions += _meet(ways[nodes + fork], sides[part])
        if directions != 1 or met < min(2, first_part[part + 1] - first_part[part]):
            return False
    return True


@kernel
def _scan(
    parent: Ints, starts: Ints, children: Ints, ways: Ints, sides: Ints, first_part: Ints, parts: Ints,
    found: Ints,
) -> int:  # fmt: skip
    """Write (side, way, way) for each duplication. The ways are those of `genes_along`."""
    count, three = 0, np.zeros(3, np.int64)
    for node in range(len(parent)):
        if starts[node + 1] - starts[node] + (parent[node] >= 0) != 3:
            continue
        three[2] = len(parent) + node
        for at in range(starts[node], starts[node + 1]):
            three[at - starts[node]] = children[at]
        for third in range(3):
            one, other = three[(third + 1) % 3], three[(third + 2) % 3]
            if not _meet(ways[one], ways[other]):
                continue
            for side in range(len(sides)):
                if (
                    first_part[side] < first_part[side + 1]
                    and _within(ways[one], sides[side])
                    and _within(ways[other], sides[side])
                    and not _within(ways[three[third]], sides[side])
                    and _is_copy(one, side, parent, starts, children, ways, sides, first_part, parts)
                    and _is_copy(other, side, parent, starts, children, ways, sides, first_part, parts)
                ):
                    found[count, 0], found[count, 1], found[count, 2] = side, one, other
                    count += 1
                    break
    return count
