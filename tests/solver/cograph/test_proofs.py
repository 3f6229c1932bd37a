"""The exact methods and the lower bounds.

They start from poor solutions: a bound is capped at the cost, so an optimal start would hide a false one.
"""

import numpy as np
import pytest

from paraphylo import milp
from paraphylo.cograph.bounds.cuts import local_cuts
from paraphylo.cograph.bounds.ilp import solve_lazily
from paraphylo.cograph.bounds.inequalities import broken_paths
from paraphylo.cograph.bounds.packing import packing_bound
from paraphylo.cograph.bounds.relaxation import Relaxation
from paraphylo.cograph.bounds.tightening import Tightening
from paraphylo.cograph.core import Solution, round_up
from paraphylo.cograph.passes.budget import Clock
from paraphylo.cograph.search import pruned_subset_dp
from paraphylo.cograph.search.pruned_subset_dp import solve_by_pruning
from paraphylo.cograph.search.subset_dp import best_cograph
from tests.solver.cograph import naive

both = pytest.mark.parametrize("backend", ["cbc", "highs"])


def solved(core):
    adjacency = best_cograph(core.preference)
    return Solution(adjacency, core.cost(adjacency))


def tightened(core, solution, patience):
    tightening = Tightening(core, Clock(np.inf, np.inf))
    tightening.with_cuts(tightening.with_paths(solution), patience, 0)
    return tightening.relaxation


def gene_pairs(core, graphs):
    return graphs @ np.outer(core.size, core.size)[np.triu_indices(len(core), 1)]


def upper(matrix):
    return matrix[np.triu_indices(len(matrix), 1)]


def dense(rows, size):
    factors = np.zeros((len(rows), size * size))
    factors[np.repeat(np.arange(len(rows)), rows.length), rows.pair] = rows.factor
    return factors.reshape(-1, size, size)[:, *np.triu_indices(size, 1)]


@pytest.mark.parametrize("size", [4, 5, 6, 7])
def test_both_subset_programmes_find_the_cheapest_editing_with_the_most_ortholog_pairs(size):
    for seed in range(60):
        core, poor = naive.random_core(seed, size)
        costs = naive.all_costs(core.gain)
        most = gene_pairs(core, naive.all_cographs(size)[costs == costs.min()]).max()
        pruned = solve_by_pruning(core, poor, 1)
        assert pruned.proven and pruned.cost == costs.min()
        for adjacency in [solved(core).adjacency] + [pruned.adjacency] * (pruned.cost < poor.cost):
            assert naive.is_cograph(adjacency) and core.cost(adjacency) == costs.min()
            assert gene_pairs(core, upper(adjacency)) == most


@pytest.mark.parametrize(("size", "cases"), [(9, 120), (12, 120), (15, 30)])
def test_pruning_agrees_with_the_full_programme_however_near_the_start_is(size, cases):
    for seed in range(cases):
        core, poor = naive.random_core(seed, size)
        best = solved(core)
        if poor.cost < 2**31 // pruned_subset_dp.LARGEST:
            for start in (poor, Solution(poor.adjacency, best.cost + 1), best):
                found = solve_by_pruning(core, start, 10)
                assert found.proven and found.cost == core.cost(found.adjacency) == best.cost
                assert naive.is_cograph(found.adjacency)


def test_pruning_proves_nothing_when_it_runs_out_of_work_or_range():
    core, poor = naive.random_core(1, 14)
    assert solve_by_pruning(core, poor, 0.00066) is poor
    dear = Solution(poor.adjacency, 2.0**31)
    assert solve_by_pruning(core, dear, 10) is dear
    core, poor = naive.random_core(1, pruned_subset_dp.LARGEST + 1)
    assert solve_by_pruning(core, poor, 1e6) is poor


@pytest.mark.parametrize("size", [5, 7, 11])
def test_no_packing_exceeds_the_optimum(size):
    bounds = optima = 0
    for seed in range(100):
        core, poor = naive.random_core(seed, size)
        best = solved(core)
        assert packing_bound(core, poor.adjacency) <= best.cost
        bound = packing_bound(core, best.adjacency)
        assert bound <= best.cost
        bounds, optima = bounds + bound / core.typical_weight, optima + best.cost / core.typical_weight
    assert bounds > 0.7 * optima


def test_a_packing_finds_p4s_across_machine_words():
    gain = np.kron(np.eye(40), 2 * naive.symmetric(np.eye(4, k=1))) + np.eye(160) - 1
    order = np.random.default_rng(0).permutation(160)
    core = naive.Core.of(gain[order][:, order], np.ones(160, np.int64))
    assert packing_bound(core, np.zeros(gain.shape, bool)) == 40


def test_a_p4_row_is_found_exactly_when_one_is_broken():
    for seed in range(150):
        adjacency = naive.noisy_cograph(np.random.default_rng(seed), 9, 0.03)[1]
        rows = broken_paths(adjacency * 1.0, 2, seed)
        assert (len(rows) == 0) == naive.is_cograph(adjacency)
        assert (dense(rows, 9) @ upper(adjacency) == 3).all()


def test_every_cut_parts_its_point_from_all_cographs_that_keep_the_locks():
    found = 0
    for seed in range(90):
        core = naive.random_core(seed, 7)[0]
        blurred = np.abs(core.edges - naive.symmetric(np.random.default_rng(seed).random((7, 7))) / 4)
        point = np.where(np.isinf(core.gain), core.edges, blurred)
        rows = local_cuts(point, core.gain, np.arange(7)[None])
        for factors, limit in zip(dense(rows, 7), rows.limit, strict=True):
            allowed = naive.all_cographs(7)[naive.all_costs(core.gain) < np.inf]
            assert (allowed @ factors).max() <= limit < upper(point) @ factors
            found += 1
    assert found > 30


@pytest.mark.parametrize("size", [5, 7, 10, 13])
def test_the_relaxation_comes_near_the_optimum_and_never_exceeds_it(size):
    bounds = optima = 0
    for seed in range(36):
        core, poor = naive.random_core(seed, size)
        relaxation, best = tightened(core, poor, 0.03), solved(core)
        assert round_up(relaxation.bound) <= best.cost
        assert (dense(relaxation.rows, size) @ upper(best.adjacency) <= relaxation.rows.limit).all()
        bounds, optima = (
            bounds + relaxation.bound / core.typical_weight,
            optima + best.cost / core.typical_weight,
        )
    assert bounds > 0.9 * optima


def test_settled_pairs_are_shared_by_all_editings_within_the_cost():
    settled_pairs = 0
    for seed in range(60):
        core, poor = naive.random_core(seed, 7)
        costs, relaxation = naive.all_costs(core.gain), tightened(core, poor, 0)
        for cost in (costs.min(), costs.min() + 1):
            settled, graphs = upper(relaxation.settled(cost)), naive.all_cographs(7)[costs <= cost]
            assert (graphs == (settled > 0))[:, np.isinf(settled)].all()
            settled_pairs += (np.isinf(settled) & np.isfinite(upper(core.gain))).sum()
    assert settled_pairs > 100


def lazily(core, start, backend, patience=None, seconds=60):
    relaxation = Relaxation(core) if patience is None else tightened(core, start, patience)
    return solve_lazily(core, start, relaxation.rows, relaxation.settled(start.cost - 1), backend, seconds, 0)


@pytest.mark.parametrize("seed", range(16))
def test_the_lazy_ilp_finds_the_same_optimum_with_either_program_and_any_rows(seed):
    core, poor = naive.random_core(seed, 8)
    best = solved(core)
    found = [lazily(core, poor, "cbc", 0.01), lazily(core, poor, "highs", 0), lazily(core, poor, "highs")]
    for solution in found:
        assert solution.proven and solution.cost == best.cost and naive.is_cograph(solution.adjacency)
        assert (solution.adjacency == found[0].adjacency).all()
    if poor.cost > best.cost:
        assert gene_pairs(core, upper(found[0].adjacency)) == gene_pairs(core, upper(best.adjacency))


@both
def test_the_lazy_ilp_proves_an_optimal_start_and_keeps_it(backend):
    for seed in range(8):
        core = naive.random_core(seed, 9)[0]
        best = solved(core)
        found = lazily(core, best, backend)
        assert found.proven and found.adjacency is best.adjacency


@both
@pytest.mark.parametrize("seconds", [0, 0.003, 0.03, 0.1])
def test_an_ilp_that_is_stopped_claims_no_more_than_is_true(backend, seconds):
    for seed in range(3):
        core, poor = naive.random_core(4 * seed + 1, 14)
        found = lazily(core, poor, backend, 0, seconds)
        assert found.bound <= solved(core).cost <= found.cost <= poor.cost
        assert naive.is_cograph(found.adjacency)


def test_an_ilp_without_an_answer_leaves_the_solution_alone(monkeypatch):
    monkeypatch.setattr(
        milp, "solve", lambda *_, **__: milp.Outcome(False, False, False, None, np.inf, "cbc")
    )
    core, poor = naive.random_core(0, 9)
    assert lazily(core, poor, "cbc") is poor


def test_rounding_noise_in_a_bound_proves_nothing():
    assert [round_up(bound) for bound in (2.99, 3, 3 + 1e-9, 3.001)] == [3, 3, 3, 4]
