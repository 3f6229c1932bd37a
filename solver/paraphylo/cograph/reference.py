"""The paper's editing ILP as it stands, on whole families: the oracle of tests and benchmarks."""

from __future__ import annotations

import itertools

import numpy as np

from paraphylo import milp
from paraphylo.cograph.graph import SCALE, Graph
from paraphylo.cograph.passes.batch import Family
from paraphylo.cograph.passes.family import Edited, apply_edits
from paraphylo.cograph.reduce.canonical import canonical_order
from paraphylo.errors import LimitError
from paraphylo.model.arrays import Bools, Floats

MOST_GENES = 40
"""A family of this size has a million rows, and PuLP needs about a gigabyte for them."""

_SAME_COST = 0.5 / SCALE


def check_size(size: int, gene: str) -> None:
    if size > MOST_GENES:
        raise LimitError(
            f"The family of gene {gene} has {size:,} genes and needs editing, and the reference solver's ILP "
            f"fits at most {MOST_GENES}.",
            "Use the fast solver (--solver fast), which proves the same optimum.",
        )


def edit_plainly(family: Family, found: Edited, backend: str, seconds: float) -> Edited:
    """Edit `family` with the plain ILP, which alone supplies the bound.

    `found` is kept unless the ILP finds something cheaper, so that ties do not depend on the back end.
    """
    graph = Graph.of(family)
    order = canonical_order(graph)[0]
    gain = graph.gains(order) / SCALE
    adjacency, bound = plain_ilp(gain, backend, seconds) if seconds > 0 else (None, 0.0)
    # Gains are rounded to millionths, so costs are compared in that rounding.
    rank = np.argsort(order)
    best = np.zeros(gain.shape, bool)
    a, b = rank[found.cotree.ortholog_pairs()].T
    best[a, b] = best[b, a] = True
    if adjacency is not None and _cost(gain, adjacency) < _cost(gain, best) - _SAME_COST:
        best = adjacency
    gap = _cost(gain, best) - max(bound, 0)
    inserted, deleted = (order[np.argwhere(np.triu(x, 1))] for x in (best & (gain < 0), ~best & (gain >= 0)))
    return apply_edits(family, inserted, deleted, gap if gap > _SAME_COST else 0.0)


def plain_ilp(gain: Floats, backend: str, seconds: float) -> tuple[Bools | None, float]:
    """The best cograph found, if any, and a lower bound on the cost of its edits. O(n⁴) rows.

    `gain` is 2Θ − 1, and ±∞ for a pair that is fixed.
    """
    import pulp

    problem = pulp.LpProblem("editing")
    edge, costs = {}, []
    for x, y in itertools.combinations(range(len(gain)), 2):
        edge[x, y] = edge[y, x] = variable = problem.add_variable(f"E_{x}_{y}", cat="Binary")
        if np.isinf(gain[x, y]):
            problem += variable == int(gain[x, y] > 0)
        else:
            costs.append(max(float(gain[x, y]), 0) - float(gain[x, y]) * variable)
    problem += pulp.lpSum(costs)
    for w, x, y, z in itertools.permutations(range(len(gain)), 4):
        if w < z:  # A path and its reverse give the same row.
            terms = (edge[w, x], edge[x, y], edge[y, z], edge[x, z], edge[w, y], edge[w, z])
            problem += pulp.LpAffineExpression(zip(terms, (1, 1, 1, -1, -1, -1), strict=True)) <= 2
    outcome = milp.solve(problem, backend, seconds)
    if not outcome.feasible:
        return None, outcome.bound
    adjacency = np.zeros(gain.shape, bool)
    for pair, variable in edge.items():
        adjacency[pair] = variable.varValue
    return adjacency, outcome.bound


def _cost(gain: Floats, adjacency: Bools) -> float:
    return float(np.abs(gain[np.triu(adjacency != (gain >= 0), 1)]).sum())
