"""The three ways to solve a core, one for each pass over the families.

A solution gives way only to a cheaper one, and the searches ignore the clock. So how far the bounds got in
their time decides what is proven, but not which of several optimal editings comes out.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from paraphylo.cograph.bounds import ilp
from paraphylo.cograph.bounds.packing import packing_bound
from paraphylo.cograph.bounds.tightening import Tightening
from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.passes.budget import Clock, Effort
from paraphylo.cograph.search.pruned_subset_dp import pruning_fits, solve_by_pruning
from paraphylo.cograph.search.restarts import deep_search, first_search
from paraphylo.cograph.search.subset_dp import best_cograph

_ALWAYS_EXACT = 12
"""Up to this many vertices, dynamic programming over all subsets is quicker than searching."""

_PRUNING_AT_ONCE = 0.008
"""Nominal seconds for the pruned programme in the first pass: enough for 17 vertices."""

_PRUNING_BEFORE_SEARCH = 0.08
"""Enough for 20 vertices, where the pruned programme costs about as much as the deep search."""

_ILP_SLOWDOWN = 4.0
"""The ILP's chances fall quickly with the gap, so each edit of it divides its time by this."""

_ILP_LEAST_SECONDS = 2.0
_ILP_FEW_PAIRS = 200
"""With no more open pairs than this, the ILP is tried however wide the gap is."""


def solve_quickly(core: Core, seed: int) -> Solution:
    """The same solution and bound for the same core and seed, without a clock."""
    if len(core) <= _ALWAYS_EXACT:
        adjacency = best_cograph(core.preference)
        cost = core.cost(adjacency)
        return Solution(adjacency, cost, cost)
    solution = first_search(core, seed)
    solution = solution.bounded(packing_bound(core, solution.adjacency))
    return solve_by_pruning(core, solution, _PRUNING_AT_ONCE)


def survey(core: Core, seed: int, effort: Effort, clock: Clock) -> Solution:
    """Search deeply and raise the bound briefly, which proves most cores and shows which are out of reach."""
    solution = solve_quickly(core, seed)
    if solution.proven:
        return solution
    tightening, search = Tightening(core, clock), effort.search * len(core) ** 2
    solution = tightening.with_paths(solution)
    solution = solve_by_pruning(core, solution, min(search, _PRUNING_BEFORE_SEARCH))
    solution = tightening.with_cuts(solution, effort.patience, 0)
    solution = deep_search(core, solution, seed, search)
    hopeless = not solution.proven and not tightening.within_reach(solution, effort.horizon)
    return replace(solution, hopeless=hopeless and not pruning_fits(core, effort.horizon))


def prove(core: Core, seed: int, solution: Solution, effort: Effort, clock: Clock, backend: str) -> Solution:
    """Go on from `survey` for as long as a proof is in sight."""
    if solution.proven or not clock.left():
        return solution
    solution = solve_by_pruning(core, solution, min(effort.horizon / 4, clock.left()))
    tightening = Tightening(core, clock)
    solution = tightening.with_cuts(tightening.with_paths(solution), effort.patience, effort.horizon / 2)
    if solution.proven or len(core) > ilp.LARGEST or not clock.left():
        return solution
    rows, settled = tightening.relaxation.rows, tightening.relaxation.settled(solution.cost - 1)
    missing = (solution.cost - solution.bound) / max(1.0, core.typical_weight)
    if np.isfinite(settled).sum() <= 2 * _ILP_FEW_PAIRS:
        missing = min(missing, 1)
    seconds = effort.horizon * _ILP_SLOWDOWN**-missing
    if missing > 1 and seconds < _ILP_LEAST_SECONDS:
        return solution
    return ilp.solve_lazily(core, solution, rows, settled, backend, min(seconds, clock.left()), seed)


def warm_up(_: object) -> None:
    """Run each kernel of the later passes once, so that compiling them uses up nobody's time limit."""
    ring = np.roll(np.eye(9), 1, axis=0)
    core = Core.of(2 * (ring + ring.T) + np.eye(9) - 1, np.ones(9, np.int64))
    # With a cost that no bound can reach, no step is skipped.
    solution = replace(first_search(core, 0), cost=9)
    tightening = Tightening(core, Clock(np.inf, np.inf))
    tightening.with_cuts(tightening.with_paths(solution), 1e-9, 0)
    solve_by_pruning(core, solution, 1)
