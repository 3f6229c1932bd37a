"""Raising the relaxation's bound: first with P4 rows, then with cuts on ever larger sets of vertices."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from functools import cached_property

from paraphylo.cograph.bounds.cuts import local_cuts
from paraphylo.cograph.bounds.inequalities import Rows, broken_paths
from paraphylo.cograph.bounds.relaxation import Relaxation
from paraphylo.cograph.bounds.sampling import strained_subsets
from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.passes.budget import Clock

_STEPS = 60
_SUBSETS_OF_SIZE = {7: 400, 8: 200, 9: 100, 10: 40}
_PATIENCE = 8
_PROGRESS = 0.01
"""A phase ends when `_PATIENCE` rounds in a row close less than this share of the gap."""

_FEWEST_TO_JUDGE = 3
_SECONDS_PER_SPLIT, _SECONDS_PER_ENTRY, _SECONDS_PER_PAIR = 25e-9, 200e-9, 100e-9


class Tightening:
    """Works on one core's relaxation in rounds, none of which begins after `clock` has run out."""

    def __init__(self, core: Core, clock: Clock):
        self._core, self._clock = core, clock
        # The nominal seconds spent on cuts and the bound, before their first round and after each.
        self._spent: list[float] = [0.0]
        self._bounds: list[float] = [0.0]

    @cached_property
    def relaxation(self) -> Relaxation:
        return Relaxation(self._core)

    def with_paths(self, solution: Solution) -> Solution:
        """Add P4 rows until the bound stalls."""
        for seed in self._phase(solution):
            self._improve(broken_paths(self.relaxation.graph, 3, seed))
            self._bounds[0] = self.relaxation.bound
        return solution.bounded(self._bounds[0])

    def with_cuts(self, solution: Solution, patience: float, horizon: float) -> Solution:
        """Add cuts for `patience` nominal seconds, and then while they promise a proof within `horizon`."""
        for size, count in _SUBSETS_OF_SIZE.items():
            for seed in self._phase(solution):
                enough = self._spent[-1] >= patience and not self.within_reach(solution, horizon)
                if enough or size > len(self._core) or not self.relaxation.prices.any():
                    return solution.bounded(self._bounds[-1])
                self._spent.append(self._spent[-1] + self._cut(size, count, seed))
                self._bounds.append(self.relaxation.bound)
        return solution.bounded(self._bounds[-1])

    def within_reach(self, solution: Solution, horizon: float) -> bool:
        """Whether the bound may meet the cost by `horizon`, if each doubling of work gains as the last."""
        spent, bound = self._spent[-1], self._bounds[-1]
        if spent >= horizon or len(self._spent) <= _FEWEST_TO_JUDGE:
            return spent < horizon
        gain = bound - self._bounds[bisect.bisect(self._spent, spent / 2) - 1]
        return solution.cost - (bound + gain * math.log2(horizon / spent)) < self._core.typical_weight

    def _cut(self, size: int, count: int, seed: int) -> float:
        """One round with cuts on about `count` sets of `size` vertices. Returns its nominal seconds."""
        relaxation = self.relaxation
        rows, graph = relaxation.rows, relaxation.graph
        # A round should not be spent mostly on the relaxation, which grows with its rows.
        count *= min(10, 1 + len(rows) // 2000)
        subsets = strained_subsets(rows, relaxation.prices, len(graph), size, count, seed)
        self._improve(local_cuts(graph, self._core.gain, subsets) + broken_paths(graph, 1, seed))
        return (
            _SECONDS_PER_SPLIT * len(subsets) * 3**size
            + _SECONDS_PER_ENTRY * len(relaxation.rows.pair)
            + _SECONDS_PER_PAIR * graph.size * (1 + len(graph) / 200)
        )

    def _improve(self, rows: Rows) -> None:
        self.relaxation.add(rows)
        self.relaxation.improve(_STEPS)

    def _phase(self, solution: Solution) -> Iterator[int]:
        """A seed for each round, until the proof, the time limit or a stall."""
        bounds: list[float] = []
        while not solution.proven and self._clock.left():
            bounds.append(self.relaxation.bound)
            gained = bounds[-1] - bounds[-1 - _PATIENCE] if len(bounds) > _PATIENCE else math.inf
            if solution.bounded(bounds[-1]).proven or gained <= _PROGRESS * (solution.cost - bounds[-1]):
                return
            yield len(bounds) - 1
