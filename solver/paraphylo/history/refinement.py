"""Correcting the orthology with the species tree.

Among the editings of a family that are nearly as cheap as the best, prefer one that needs few duplications
and losses. How near is set by how noisy the input proved to be: with no edits, only ties are broken.
A gene tree has as much say on each pair as the input, so the species tree decides where the two disagree.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from functools import partial
from math import log

import numpy as np

from paraphylo.curate import resolve
from paraphylo.forests import runs
from paraphylo.history.embedding import (
    DUPLICATION,
    SPECIATION,
    Embedding,
    Resolved,
    SpeciesIndex,
    species_index,
)
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress
from paraphylo.trees.leaf_pairs import meetings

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
class _Problem:
    """A cotree, and the code of each pair of its leaves from left to right. `gene_trees` are of its genes."""

    cotree: Tree
    codes: Ints
    gene_trees: list[Tree]


def refine_cotrees(result: Inference, workers: Workers, progress: Progress) -> Forest:
    """One corrected cotree for each family. The pairs that the user forced or forbade stay as they are."""
    assert result.fit is not None
    cotrees, table = list(result.families.cotrees), result.table
    chosen = np.flatnonzero(_open_to_change(result) & (table.genes <= MAX_GENES))
    work = table.genes**2 + _OVERHEAD_IN_PAIRS
    progress.stage("Correcting the orthology", float(work[chosen].sum()))
    problems = _Problems(result)
    errors = float(result.families.cost.sum()) + len(result.filled)
    price = event_price(errors / max(1, len(result.relation)))
    refine = partial(_refine_all, result.fit.tree, result.genes.species_of, price)
    for wave in _runs(chosen, work, _PAIRS_IN_MEMORY):
        batches, jobs = _runs(wave, work, _PAIRS_PER_JOB), []
        for batch in batches:
            jobs.append([problems.of(family) for family in batch.tolist()])
            progress.check()
        done = workers.map(refine, jobs, progress, [float(work[batch].sum()) for batch in batches])
        for family, tree in zip(wave.tolist(), (tree for forest in done for tree in forest), strict=True):
            cotrees[family] = tree
    return Forest.from_trees(cotrees)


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


class _Problems:
    """Cuts the problem of each family out of a result."""

    def __init__(self, result: Inference):
        self._result = result
        curated, family_of = resolve(result.curation, result.genes), result.family_of
        self._overrides: list[tuple[Ints, Ints, int]] = []
        for pairs, code in (result.filled, _FILLED), (curated.forced, _FORCED), (curated.forbidden, _BANNED):
            inside = pairs[family_of[pairs[:, 0]] == family_of[pairs[:, 1]]]
            inside = inside[np.argsort(family_of[inside[:, 0]])]
            starts = np.searchsorted(family_of[inside[:, 0]], np.arange(len(result.families) + 1))
            self._overrides.append((inside, starts, code))
        self._position = np.zeros(len(result.genes), np.int32)
        self._tree_of = np.full(len(result.genes), -1, np.int32)
        if result.evidence is not result.paralogs:
            trees = result.evidence.trees
            self._tree_of[trees.label[trees.label >= 0]] = trees.tree_of_node[trees.label >= 0]

    def of(self, family: int) -> _Problem:
        result = self._result
        cotree = result.families.cotrees[family]
        members = cotree.leaves()
        species = result.genes.species_of[members]
        codes = (result.relation.matrix(members) * _STEPS + 0.5).astype(np.uint8)
        codes[species[:, None] == species] = _BANNED
        self._position[members] = np.arange(len(members))
        for pairs, starts, code in self._overrides:
            if starts[family] < starts[family + 1]:
                a, b = self._position[pairs[starts[family] : starts[family + 1]].T]
                codes[a, b] = codes[b, a] = code
        trees = sorted(set(self._tree_of[members].tolist()) - {-1})
        return _Problem(cotree, codes, [result.evidence.trees[tree] for tree in trees])


def _refine_all(species_tree: Tree, species_of: Ints, price: int, problems: list[_Problem]) -> Forest:
    index = species_index(species_tree)
    return Forest.from_trees(_refine(problem, species_of, index, price) for problem in problems)


def _refine(problem: _Problem, species_of: Ints, index: SpeciesIndex, price: int) -> Tree:
    from paraphylo.history.regrafting import climb

    start, codes = problem.cotree, problem.codes
    if problem.gene_trees:
        start = joined_on(problem.gene_trees, start.leaves().tolist())
        codes = _reordered(codes, problem.cotree, start.leaves().tolist())
        votes = np.where(start.event == DUPLICATION, 0, _STEPS // 2).astype(np.uint8)[meetings(start)]
        codes = np.where(codes <= _STEPS, codes // 2 + votes, codes)
    colours = np.zeros(len(start), np.int64)
    colours[start.label >= 0] = _colours(codes, species_of[start.leaves()])
    family = Embedding(start, species_of, index, True, colours.tolist())
    if len(family.leaves) < len(codes):
        return problem.cotree
    genes, parent, child, place = _binary(family.resolved())
    codes = _reordered(codes, start, genes)
    speciation = climb(parent, child, place, codes, _WORTH, index.ancestor, index.level, price)
    return _cotree(genes, child.tolist(), speciation.tolist())


def _reordered(codes: Ints, tree: Tree, genes: list[int]) -> Ints:
    """From the order of the leaves of `tree` to that of `genes`."""
    position = {gene: i for i, gene in enumerate(tree.leaves().tolist())}
    order = [position[gene] for gene in genes]
    return codes.take(order, axis=0).take(order, axis=1)


def joined_on(trees: list[Tree], genes: list[int]) -> Tree:
    """One tree on `genes`, in which those that share none of `trees` are paralogs."""
    parent, label, event = [-1], [-1], [DUPLICATION]
    for tree in trees:
        parent += np.where(tree.parent < 0, 0, tree.parent + len(parent)).tolist()
        label += tree.label.tolist()
        event += tree.event.tolist()
    alone = sorted(set(genes).difference(label))
    whole = Tree.from_parents(parent + [0] * len(alone), label + alone, event + [0] * len(alone))
    joined = whole.restricted(genes)
    assert joined is not None
    return joined


def _colours(codes: Ints, species: Ints) -> Ints:
    """A hash of each gene's species and neighbourhood, to order a species' genes without their names."""
    colour = species.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        mixed = colour * np.uint64(0x9E3779B97F4A7C15)
        mixed = (mixed ^ mixed >> np.uint64(29)) * np.uint64(0xBF58476D1CE4E5B9)
        mixed ^= mixed >> np.uint64(32)
        colour = mixed + codes @ mixed
    return colour.view(np.int64)


def _binary(tree: Resolved) -> tuple[list[int], Ints, Ints, Ints]:
    """The genes, and the parents, children and places of a binary resolution as `climb` takes them."""
    leaves = [node for node, gene in enumerate(tree.gene) if gene >= 0]
    size = len(leaves)
    child = [(-1, -1)] * size
    below: list[deque[int]] = [deque() for _ in range(len(tree.gene) + 1)]
    for number, leaf in enumerate(leaves):
        below[leaf].append(number)
    for node in reversed(range(len(tree.gene))):
        waiting = below[node]
        while len(waiting) > 1:
            child.append((waiting.popleft(), waiting.popleft()))
            waiting.append(len(child) - 1)
        below[tree.parent[node]].append(waiting[0])
    children = np.array([*child, (len(child) - 1, -1)], np.int64)
    parent = np.empty(2 * size, np.int64)
    parent[children[size:]] = np.arange(size, 2 * size)[:, None]
    place = np.array([tree.place[leaf] for leaf in leaves] + [0] * size, np.int64)
    return [tree.gene[leaf] for leaf in leaves], parent, children, place


def _cotree(genes: list[int], child: list[list[int]], speciation: list[bool]) -> Tree:
    """The binary tree with each run of like events merged into one node."""
    parent: list[int] = []
    label: list[int] = []
    event: list[int] = []
    stack = [(child[-1][0], -1)]
    while stack:
        node, above = stack.pop()
        own = 0 if node < len(genes) else SPECIATION if speciation[node] else DUPLICATION
        if above < 0 or own != event[above]:
            parent.append(above)
            label.append(-1 if own else genes[node])
            event.append(own)
            above = len(parent) - 1
        if own:
            stack += [(child[node][1], above), (child[node][0], above)]
    return Tree.from_parents(parent, label, event)
