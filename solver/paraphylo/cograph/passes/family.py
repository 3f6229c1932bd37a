"""Editing one family: reduce it, solve each core, and put the cotree together."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.graph import SCALE, Graph
from paraphylo.cograph.passes.batch import Family
from paraphylo.cograph.recognition import cotrees, fingerprints
from paraphylo.cograph.reduce.canonical import canonical_order
from paraphylo.cograph.reduce.reduction import Cut, Twins, reduce_family
from paraphylo.model.arrays import Ints
from paraphylo.model.relation import pair_codes
from paraphylo.model.tree import Tree

Solver = Callable[[Core, int], Solution]
"""Solves a core, given a seed."""


@dataclass(frozen=True, eq=False)
class Edited:
    """A family's cotree, the cost of its edits (Σ |2Θ − 1|), and how much of that may be too much."""

    cotree: Tree
    cost: float
    gap: float


def edit_family(family: Family, solver: Solver) -> Edited:
    graph = Graph.of(family)
    order, seed = canonical_order(graph)
    inserted: list[Ints] = [np.empty((0, 2), np.int64)]
    deleted = inserted.copy()
    twins, gap = Twins(graph, order), 0.0
    for piece in reduce_family(graph, twins):
        if isinstance(piece, Cut):
            deleted.append(piece.pairs)
            gap += piece.cost
            continue
        solution = solver(piece.core, seed)
        added, removed = piece.changes(solution.adjacency)
        inserted.append(added)
        deleted.append(removed)
        gap += (solution.cost - solution.bound) * piece.core.unit
    added, removed = (twins.expanded(np.concatenate(pairs)) for pairs in (inserted, deleted))
    return apply_edits(family, added, removed, gap / SCALE)


def apply_edits(family: Family, inserted: Ints, deleted: Ints, gap: float) -> Edited:
    """The family after these edits, which are checked to give a cograph."""
    size = len(family)
    prints = fingerprints(size, family.edges) + fingerprints(size, inserted) - fingerprints(size, deleted)
    cotree = cotrees(prints, np.array([0, size]))[0]
    if not len(cotree):
        raise AssertionError("An editing did not give a cograph.")
    return Edited(cotree, _price(family, np.concatenate([inserted, deleted])), gap)


def _price(family: Family, edits: Ints) -> float:
    if family.weights.min() == 1:
        return float(len(edits))
    listed, wanted = pair_codes(family.pairs), pair_codes(np.sort(edits, axis=1))
    rows = np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)
    return math.fsum(np.abs(2 * np.where(listed[rows] == wanted, family.weights[rows], 0) - 1).tolist())
