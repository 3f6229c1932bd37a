"""How often and how long the annealing runs. Effort is counted in sweeps, never in seconds."""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.locks import sandwich
from paraphylo.cograph.search.annealing import anneal, as_tree, cograph_of
from paraphylo.model.arrays import Bools, Ints

_SHORT_RUN = 12
_SWEPT_PER_SECOND = 30_000_000
"""A sweep over n vertices counts n²."""

_FIRST_WORK = 400_000
_FIRST_RUNS = 6
_LONG_ENOUGH = 256
_HOT, _WARM, _COOL = 0.7, 0.35, 0.1


def first_search(core: Core, seed: int) -> Solution:
    """A few short runs on a small core, where one run can miss badly, and a single one on a large core."""
    sweeps = min(max(_FIRST_WORK // len(core) ** 2, _SHORT_RUN), _FIRST_RUNS * _SHORT_RUN)
    runs = max(1, sweeps // max(_SHORT_RUN, len(core) // 2))
    search = _Search(core, seed)
    for _ in range(runs):
        search.run(search.start, _HOT if runs > 1 else _WARM, sweeps // runs)
    adjacency = search.adjacency()
    return Solution(adjacency, core.cost(adjacency))


def affords_deep_search(seconds_per_square: float) -> bool:
    """Whether these nominal seconds, for each squared vertex, pay for one round of `deep_search`."""
    return seconds_per_square * _SWEPT_PER_SECOND >= 6 * _SHORT_RUN


def deep_search(core: Core, solution: Solution, seed: int, seconds: float) -> Solution:
    """Search in doubling rounds, until the bound is met, a long round fails, or nominal `seconds` pass.

    A round makes many short runs, which try different outlines, a long one, and a reheating of the best tree.
    """
    if solution.proven:
        return solution
    search, length = _Search(core, seed + 1), 2 * _SHORT_RUN
    sweeps = seconds * _SWEPT_PER_SECOND / len(core) ** 2
    while not solution.proven and sweeps >= 3 * length:
        for _ in range(length // _SHORT_RUN):
            search.run(search.start, _HOT, _SHORT_RUN)
        search.run(search.start, _HOT, length)
        search.run(search.best, _WARM, length)
        before, solution = solution, solution.or_cheaper(core, search.adjacency())
        if solution is before and length >= max(_LONG_ENOUGH, 2 * len(core)):
            break
        sweeps, length = sweeps - 3 * length, 2 * length
    return solution


class _Search:
    """Keeps the best tree of its runs."""

    def __init__(self, core: Core, seed: int):
        self._core, self._seed, self._earned = core, seed, -np.inf
        self.start = self.best = _start(core)

    def run(self, tree: Ints, warmest: float, sweeps: int) -> None:
        cooling = np.zeros(sweeps)
        cooling[:-2] = warmest + (_COOL - warmest) / (sweeps - 3) * np.arange(sweeps - 2)
        self._seed = (self._seed * 69069 + 1) % 2**32
        tree, earned = anneal(self._core.preference, tree, cooling * self._core.typical_weight, self._seed)
        if earned > self._earned:
            self.best, self._earned = tree, earned

    def adjacency(self) -> Bools:
        return cograph_of(self._core.preference, self.best)


def _start(core: Core) -> Ints:
    """A tree that keeps all locks, as the best tree of a run then does. A cleverer start gains nothing."""
    size = len(core)
    if core.gain.max() < np.inf:
        return as_tree(np.arange(2 * size - 2).reshape(-1, 2))
    forced, forbidden = np.argwhere(core.gain == np.inf), np.argwhere(core.gain == -np.inf)
    return as_tree(sandwich(size, forced, forbidden, np.arange(size))[0])
