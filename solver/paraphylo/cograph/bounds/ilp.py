"""The editing ILP with only the rows that turn out to be needed."""

from __future__ import annotations

import time

import numpy as np

from paraphylo import milp
from paraphylo.cograph.bounds.inequalities import EXHAUSTIVE, Rows, broken_paths
from paraphylo.cograph.core import Core, Solution
from paraphylo.model.arrays import Bools, Floats, Ints

LARGEST = EXHAUSTIVE
_ROWS_PER_PAIR = 10


def solve_lazily(
    core: Core, solution: Solution, rows: Rows, settled: Floats, backend: str, seconds: float, seed: int
) -> Solution:
    """Prove that nothing is cheaper than `solution`, or find the optimum, within `seconds`.

    `rows` are valid rows to start from. `settled` is ±∞ at the pairs that all cheaper editings share.
    """
    program = _Program(settled, backend, time.monotonic() + seconds)
    program.add(rows)
    free = np.where(np.isinf(settled), 0, core.gain)
    # An editing's cost is `offset` less the gains of its free edges.
    offset = core.cost(np.where(np.isinf(settled), settled > 0, False))
    adjacency, most = program.maximise(free, offset - solution.cost + 0.5)
    if adjacency is not None:
        solution = solution.or_cheaper(core, adjacency)
    solution = solution.bounded(offset - most)
    if adjacency is None or not solution.proven:
        return solution
    # Which optimum came first is an accident of the back end, so go on to the one that the tie rule names.
    # That gets time of its own, or a late proof would leave the tie to the clock.
    program.deadline = time.monotonic() + seconds
    lots = np.random.default_rng(seed).integers(1, 2**12, free.shape)
    for objective in (np.outer(core.size, core.size), lots):
        program.keep(adjacency)
        better = program.maximise(objective, None)[0]
        adjacency = adjacency if better is None else better
    return (
        Solution(adjacency, solution.cost, solution.cost)
        if core.cost(adjacency) == solution.cost
        else solution
    )


class _Program:
    def __init__(self, settled: Floats, backend: str, deadline: float):
        import pulp

        self._settled, self._backend, self.deadline = settled, backend, deadline
        self._problem = pulp.LpProblem("editing", pulp.LpMaximize)
        self._pairs = np.flatnonzero(np.triu(np.isfinite(settled), 1))
        self._edge = {
            pair: self._problem.add_variable(f"e{pair}", cat="Binary") for pair in self._pairs.tolist()
        }
        self._expression = pulp.LpAffineExpression
        self._objective = np.zeros(len(self._pairs))
        self._hopeless = False

    def add(self, rows: Rows) -> None:
        rows = rows.without_fixed(self._settled)
        self._hopeless |= bool((rows.sums(np.minimum(rows.factor, 0)) > rows.limit + 1e-6).any())
        rows = rows[(rows.sums(np.maximum(rows.factor, 0)) > rows.limit) & (rows.length > 0)]
        terms = list(zip(map(self._edge.get, rows.pair.tolist()), rows.factor.tolist(), strict=True))
        for end, length, limit in zip(np.cumsum(rows.length), rows.length, rows.limit.tolist(), strict=True):
            self._problem += self._expression(terms[end - length : end]) <= limit

    def keep(self, adjacency: Bools) -> None:
        """From now on, stay as good as `adjacency` by the last objective."""
        reached = float(self._objective @ adjacency.ravel()[self._pairs])
        self._problem += self._problem.objective >= reached - 0.5

    def maximise(self, objective: Floats | Ints, least: float | None) -> tuple[Bools | None, float]:
        """The best cograph found that scores `least` or more, and a score that no such cograph exceeds."""
        self._objective = objective.ravel()[self._pairs].astype(float)
        self._problem.setObjective(
            self._expression(zip(self._edge.values(), self._objective.tolist(), strict=True))
        )
        most = np.inf
        while not self._hopeless:
            outcome = milp.solve(self._problem, self._backend, self.deadline - time.monotonic(), cutoff=least)
            most = min(most, outcome.bound)
            if not outcome.feasible:
                return None, most
            adjacency = self._adjacency()
            rows = broken_paths(adjacency.astype(np.float64), _ROWS_PER_PAIR, 0)
            if not len(rows):
                return adjacency, most
            self.add(rows)
        return None, -np.inf

    def _adjacency(self) -> Bools:
        upper = np.triu(self._settled == np.inf, 1)
        upper.ravel()[self._pairs] = [bool(edge.varValue) for edge in self._edge.values()]
        return upper | upper.T
