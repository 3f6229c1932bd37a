"""Correcting the orthology with the species tree.

Among the editings of a family that are nearly as cheap as the best, prefer one that needs few duplications
and losses. How near is set by how noisy the input proved to be: with no edits, only ties are broken.
A gene tree has as much say on each pair as the input, so the species tree decides where the two disagree.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from math import log

import numpy as np

from paraphylo.curate import resolve
from paraphylo.forests import joined, parents, pruned, ranges, regrow, runs
from paraphylo.history.copies import single_genes
from paraphylo.history.embedding import (
    DUPLICATION,
    SPECIATION,
    species_index,
)
from paraphylo.jobs.workers import Workers
from paraphylo.model.ancestors import places
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress

MAX_GENES = 4_000
"""Larger families keep their cotree."""

EDIT = 10_000
# A pair's code is its confidence in 200 steps, or one of two codes that outweigh all else in a family.
_STEPS, _BANNED, _FORCED = 200, 201, 202
# A pair that the robust method filled in may stay or go at no cost.
_FILLED = _STEPS // 2
_WORTH = np.array([*np.linspace(-EDIT, EDIT, _STEPS + 1).round(), -(2**39), 2**39], np.int64)
# About one gene in twelve meets an event on a branch.
_EVENT_LOG_ODDS = 2.5
_MAX_ERROR_RATE = 0.25
_PAIRS_PER_JOB, _PAIRS_IN_MEMORY, _OVERHEAD_IN_PAIRS = 1 << 20, 1 << 26, 2_000


@dataclass(frozen=True, eq=False)
class _Batch:
    """The trees to start from, and for each in turn the square of codes of its leaves from left to right.

    A tree that `votes` is made of gene trees, which have a say on each pair.
    """

    starts: Forest
    codes: Ints
    votes: Bools


def refine_cotrees(result: Inference, workers: Workers, progress: Progress) -> Forest:
    """One corrected cotree for each family. The pairs that the user forced or forbade stay as they are."""
    assert result.fit is not None
    cotrees, table, species_of = result.families.cotrees, result.table, result.genes.species_of
    foreign = ~np.isin(species_of, result.fit.tree.leaves()) & (result.family_of >= 0)
    wanted = _open_to_change(result) & (table.genes <= MAX_GENES)
    wanted[result.family_of[foreign]] = False
    chosen, work = np.flatnonzero(wanted), table.genes**2 + _OVERHEAD_IN_PAIRS
    progress.stage("Correcting the orthology", float(work[chosen].sum()))
    errors = float(result.families.cost.sum()) + len(result.filled)
    price = event_price(errors / max(1, len(result.relation)))
    refine, problems = partial(_refine, result.fit.tree, species_of, price), _Problems(result)

    def corrected(trees: Forest, families: Ints, use_gene_trees: bool) -> Forest:
        done, source = [trees], np.arange(len(trees))
        for wave in _runs(families, work, _PAIRS_IN_MEMORY):
            batches, jobs = _runs(wave, work, _PAIRS_PER_JOB), []
            for batch in batches:
                jobs.append(problems.of(batch, use_gene_trees))
                progress.check()
            done += workers.map(refine, jobs, progress, [float(work[batch].sum()) for batch in batches])
        source[families] = len(trees) + np.arange(len(families))
        return _taken(joined(done), source)

    trees = corrected(cotrees, chosen, True)
    # The climb from a gene tree may stop short of a locked pair. That from the cotree never leaves one.
    again = problems.disobeying(trees)
    return corrected(trees, again, False) if len(again) else trees


def event_price(error_rate: float) -> int:
    """What a duplication or a loss costs, where an edit costs `EDIT`.

    Each costs its log odds of not happening, so the rarer errors are, the less an event counts against them.
    """
    if error_rate <= 0:
        return 1
    return max(1, round(EDIT * _EVENT_LOG_ODDS / log(1 / min(error_rate, _MAX_ERROR_RATE) - 1)))


def _open_to_change(result: Inference) -> Bools:
    """All but the families that were given as one clique, which no history explains better."""
    table, cotrees = result.table, result.families.cotrees
    has_paralogs = np.bincount(cotrees.tree_of_node, cotrees.event == DUPLICATION, len(cotrees)) > 0
    return has_paralogs | (table.inserted > 0) | (result.families.cost > 0)


def _runs(families: Ints, work: Ints, limit: int) -> list[Ints]:
    return [families[run] for run in runs(work[families], limit)]


def _taken(forest: Forest, trees: Ints) -> Forest:
    sizes = np.diff(forest.offsets)[trees]
    nodes = ranges(forest.offsets[trees], sizes)
    columns = forest.parent[nodes], forest.label[nodes], forest.event[nodes], forest.length[nodes]
    return Forest(np.concatenate([[0], np.cumsum(sizes)]), *columns)


class _Problems:
    """Cuts the problems of some families out of a result."""

    def __init__(self, result: Inference):
        self._result, curated = result, resolve(result.curation, result.genes)
        self._overrides = (result.filled, _FILLED), (curated.forced, _FORCED), (curated.forbidden, _BANNED)
        first = result.relation.pairs[:, 0]
        self._first_row = np.searchsorted(first, np.arange(len(result.genes) + 1, dtype=first.dtype))
        self._tree_of = np.full(len(result.genes), -1, np.int32)
        if result.evidence is not result.paralogs:
            trees = result.evidence.trees
            self._tree_of[trees.label[trees.label >= 0]] = trees.tree_of_node[trees.label >= 0]

    def disobeying(self, trees: Forest) -> Ints:
        """The families whose tree lacks a forced pair or has a forbidden one."""
        family_of, found = self._result.family_of, set()
        for pairs, code in self._overrides[1:]:
            for a, b in pairs.tolist():
                if 0 <= family_of[a] == family_of[b]:
                    tree = trees[family_of[a]]
                    node, last = np.flatnonzero(np.isin(tree.label, (a, b)))
                    while node < last:
                        node = tree.parent[node]
                    if (tree.event[node] == SPECIATION) != (code == _FORCED):
                        found.add(family_of[a])
        return np.array(sorted(found), np.int64)

    def of(self, families: Ints, use_gene_trees: bool) -> _Batch:
        starts, votes = self._starts(families, use_gene_trees)
        relation, leaf = self._result.relation, starts.label >= 0
        members, tree = starts.label[leaf], starts.tree_of_node[leaf]
        sizes = np.bincount(tree)
        column, row, owner = np.full((3, len(self._tree_of)), -1)
        column[members], owner[members] = np.arange(len(members)) - (np.cumsum(sizes) - sizes)[tree], tree
        row[members] = (np.cumsum(sizes**2) - sizes**2)[tree] + column[members] * sizes[tree]
        codes = np.zeros(int((sizes**2).sum()), np.uint8)
        rows = ranges(self._first_row[members], self._first_row[members + 1] - self._first_row[members])
        a, b = relation.pairs[rows].T
        codes[row[a] + column[b]] = codes[row[b] + column[a]] = relation.weights[rows] * _STEPS + 0.5
        for pairs, code in self._overrides:
            pairs = pairs[owner[pairs[:, 0]] >= 0]
            a, b = pairs[owner[pairs[:, 0]] == owner[pairs[:, 1]]].T
            codes[row[a] + column[b]] = codes[row[b] + column[a]] = code
        return _Batch(starts, codes, votes)

    def _starts(self, families: Ints, use_gene_trees: bool) -> tuple[Forest, Bools]:
        """A family's gene trees and other genes under one duplication, or without gene trees its cotree."""
        result, cotrees = self._result, _taken(self._result.families.cotrees, families)
        members, owner = cotrees.label[cotrees.label >= 0], cotrees.tree_of_node[cotrees.label >= 0]
        held = (self._tree_of[members] >= 0) & use_gene_trees
        votes = np.bincount(owner, held) > 0
        if not votes.any():
            return cotrees, votes
        # A gene tree that reaches into several families is taken once for each.
        count = len(result.evidence.trees)
        owners, numbers = np.divmod(
            np.unique(owner[held] * np.int64(count) + self._tree_of[members[held]]), count
        )
        alone = ~held & votes[owner]
        parts = joined(
            [
                _taken(result.evidence.trees, numbers),
                single_genes(members[alone]),
                _taken(cotrees, np.flatnonzero(~votes)),
            ]
        )
        owners = np.concatenate([owners, owner[alone], np.flatnonzero(~votes)])[parts.tree_of_node]
        above, tops = (
            np.where(parts.parent < 0, len(parts.parent) + owners, parents(parts)),
            (0, len(families)),
        )
        keep = (parts.label < 0) | (result.family_of[parts.label] == families[owners])
        starts, _ = regrow(
            np.pad(above, tops, constant_values=-1),
            np.pad(parts.label, tops, constant_values=-1),
            np.pad(parts.event, tops, constant_values=DUPLICATION),
            np.full(len(above) + len(families), np.nan),
            np.pad(keep, tops, constant_values=True),
        )
        return starts, votes


def _refine(species_tree: Tree, species_of: Ints, price: int, batch: _Batch) -> Forest:
    from paraphylo.history.regrafting import climb, make_binary, weigh_and_hash

    index, starts = species_index(species_tree), _alternating(batch.starts)
    species, parent = (
        np.where(starts.label >= 0, species_of[starts.label], -1).astype(np.int64),
        starts.parent.astype(np.int64),
    )
    sizes = np.bincount(starts.tree_of_node[starts.label >= 0]).tolist()
    squares, shape, at = [], np.zeros(len(parent), np.uint64), 0
    for tree, size in enumerate(sizes):
        squares.append(batch.codes[at : (at := at + size**2)].reshape(size, size).copy())
        nodes, vote = starts.nodes(tree), _STEPS // 2 if batch.votes[tree] else 0
        duplication = starts.event[nodes] == DUPLICATION
        weigh_and_hash(parent[nodes], species[nodes], duplication, squares[-1], vote, _BANNED, shape[nodes])

    # Siblings are ordered by their clades, and then by what they hold, so that no gene's name matters.
    place = places(starts, species_of, index.tree).astype(np.int64)
    order = np.lexsort((shape, place, starts.parent < 0, starts.tree_of_node))
    number, above = np.argsort(order), parents(starts)[order]
    ordered, source = regrow(
        np.where(above < 0, -1, number[above]),
        starts.label[order],
        starts.event[order],
        starts.length,
        order >= 0,
    )
    source, position = order[source], np.cumsum(starts.label >= 0) - 1
    leaves = source[ordered.label >= 0]
    count = np.bincount(parents(ordered)[ordered.parent >= 0], minlength=len(source))
    ancestor = index.ancestor.astype(np.int64)
    parents_of, labels, events, done = [], [], [], 0
    for tree, size in enumerate(sizes):
        own = leaves[done : done + size]
        columns = position[own] - done
        above, child, placed = (
            np.zeros(2 * size, np.int64),
            np.full((2 * size, 2), -1),
            np.zeros(2 * size, np.int64),
        )
        placed[:size] = place[own]
        make_binary(count[ordered.nodes(tree)], ancestor, above, child, placed)
        codes = squares[tree].take(columns, axis=0).take(columns, axis=1)
        speciation = climb(above, child, placed, codes, _WORTH, ancestor, index.level, price)
        # Each family's last node is only a hook for its root, and goes as a node of one child.
        above[:-1] += 2 * done
        above[-1] = -1
        parents_of.append(above)
        labels += [starts.label[own], np.full(size, -1)]
        events += [speciation, np.zeros(1, bool)]
        done += size
    above, label = np.concatenate(parents_of), np.concatenate(labels)
    event = np.where(np.concatenate(events), SPECIATION, DUPLICATION) * (label < 0)
    return _alternating(
        regrow(above, label, event, np.full(len(above), np.nan), np.ones(len(above), bool))[0]
    )


def _alternating(trees: Forest) -> Forest:
    """The cotrees: each run of like events is merged into one node."""
    duplication = trees.event == DUPLICATION
    return pruned(
        trees, (trees.label >= 0) | (trees.parent < 0) | (duplication != duplication[parents(trees)])
    )[0]
