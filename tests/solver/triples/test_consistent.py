import math
import time

import numpy as np
import pytest

from paraphylo.errors import LimitError
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.triples import consistent
from paraphylo.triples.consistent import Solver
from paraphylo.triples.display import shown_columns, tally
from paraphylo.triples.forced_clusters import firm_clusters
from paraphylo.triples.lazy_ilp import close_gap
from paraphylo.triples.plain_ilp import plain_best_tree
from paraphylo.triples.quartets import Quartets
from paraphylo.triples.search import Search, tree_showing
from paraphylo.triples.solution import Solution
from paraphylo.triples.subsets import Subsets
from paraphylo.triples.table import empty_table
from tests.solver.triples import naive


def cases(count, smallest=3, largest=7):
    for seed in range(count):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(smallest, largest + 1))
        yield rng, size, naive.random_table(rng, size)


def unpruned(table, size):
    """The subset programme when nothing is known, so that no subset is passed over."""
    subsets = Subsets(table, size, -(2**40))
    assert subsets.solve(3**size)
    tree = subsets.tree()
    return tree, tally(table, tree).kept, subsets.tied(list(tree.clusters()), 3**size)[0]


def test_weight_and_ties_are_those_of_all_trees():
    for rng, size, table in cases(400):
        weight, trees = naive.best_trees(table, size)
        solution = Solver(rng).solve(table, size)
        assert (solution.weight, solution.bound, solution.all_ties) == (weight, weight, True)
        assert frozenset(solution.tree.clusters()) in trees
        assert solution.tree.clusters().keys() - solution.tied == frozenset.intersection(*trees)


def test_pruning_and_cutting_change_neither_the_tree_nor_its_ties(monkeypatch):
    monkeypatch.setattr(consistent, "_TINY", 3)
    monkeypatch.setattr(consistent, "_SMALL", 5)
    for rng, size, table in cases(150, 8, 13):
        tree, weight, tied = unpruned(table, size)
        solution = Solver(rng, seconds=1).solve(table, size)
        assert (solution.weight, solution.bound) == (weight, weight)
        assert (solution.tree.clusters().keys(), solution.tied) == (tree.clusters().keys(), tied)


def test_without_the_subset_programme_claims_are_still_true(monkeypatch):
    monkeypatch.setattr(Solver, "_by_subsets", lambda *_: None)
    monkeypatch.setattr(consistent, "_LARGEST_FOR_SUBSETS", 0)
    monkeypatch.setattr(consistent, "_SMALL", 0)
    monkeypatch.setattr(consistent, "close_gap", lambda table, known, *_: known)
    proven = 0
    for rng, size, table in cases(100, 5, 10):
        tree, weight, tied = unpruned(table, size)
        solution = Solver(rng, seconds=0.05).solve(table, size)
        assert solution.weight == tally(table, solution.tree).kept <= weight <= solution.bound
        proven += not solution.gap
        if not solution.gap:
            firm = tree.clusters().keys() - tied
            assert not solution.tied & firm
            assert not solution.all_ties or solution.tree.clusters().keys() - solution.tied == firm
    assert proven > 60


def test_the_quartet_costs_hold_for_every_tree_even_from_a_poor_start():
    tightened = 0
    for rng, size, table in cases(60, 4, 6):
        start = naive.random_tree(rng, range(size))
        quartets = Quartets(table)
        list(quartets.tighten(start, tally(table, start).kept, 30_000, rng))
        costs = dict(zip(naive.all_triples(size), quartets.costs.reshape(-1).tolist(), strict=True))
        weights = dict(zip(naive.all_triples(size), table.reshape(-1).tolist(), strict=True))
        assert min(costs.values()) >= 0
        for clusters, shown in naive.all_trees(size):
            if len(clusters) == size - 2:
                assert sum(costs[t] for t in shown) <= quartets.slack(sum(weights[t] for t in shown))
        tightened += quartets.bound < table.max(axis=1).sum()
    assert tightened > 20


def test_firm_clusters_are_in_every_affordable_tree():
    found = 0
    for rng, size, table in cases(150, 4, 6):
        costs = table.max(axis=1, keepdims=True) - table
        tree, weight, _ = unpruned(table, size)
        slack = int(table.max(axis=1).sum()) - weight + int(rng.integers(3))
        firm = set(firm_clusters(costs, slack, tree))
        cost = dict(zip(naive.all_triples(size), costs.reshape(-1).tolist(), strict=True))
        for clusters, shown in naive.all_trees(size):
            if len(clusters) == size - 2 and sum(cost[t] for t in shown) <= slack:
                assert firm <= clusters
        found += len(firm)
    assert found > 30


def regrafts(clusters, size):
    """The clusters of every tree that is one prune-and-regraft move away."""
    nodes = {*clusters, frozenset(range(size)), *(frozenset([x]) for x in range(size))}
    for moved in nodes:
        inside, rest = {c for c in nodes if c <= moved}, {c - moved for c in nodes} - {frozenset()}
        for place in rest:
            grafted = {c | moved if c > place else c for c in rest} | inside | {place | moved}
            yield {c for c in grafted if 1 < len(c) < size}


def test_the_search_ends_where_no_move_gains_and_knows_which_lose_nothing():
    for rng, size, table in cases(40, 4, 9):
        weights = dict(zip(naive.all_triples(size), table.reshape(-1).tolist(), strict=True))
        search = Search(table, size)
        search.load(naive.random_tree(rng, range(size)))
        search.shake(3, rng)
        tree, weight = search.climb()
        loose = set()
        for other in regrafts(tree.clusters(), size):
            kept = sum(weights[t] for t in naive.shown(other, range(size)))
            assert kept <= weight
            loose |= tree.clusters().keys() - other if kept == weight else set()
        assert search.loose_clusters() == loose


def test_moves_made_together_gain_what_each_gains_alone():
    for rng, size, table in cases(60, 10, 24):
        search = Search(table, size)
        search.load(naive.random_tree(rng, range(size)))
        weight = tally(table, search.tree()).kept
        while gain := search.step():
            weight += gain
            assert tally(table, search.tree()).kept == weight


def test_a_tree_is_recovered_from_its_columns():
    tree = naive.random_tree(np.random.default_rng(0), range(30))
    assert tree_showing(shown_columns(tree), 30).clusters().keys() == tree.clusters().keys()


@pytest.mark.parametrize("backend", ["auto", "highs"])
def test_both_ilps_find_the_best_weight(backend):
    for rng, size, table in cases(8, 4, 6):
        weight, _ = naive.best_trees(table, size)
        plain = plain_best_tree(table, size, backend, 60)
        start = naive.random_tree(rng, range(size))
        poor = Solution(start, tally(table, start).kept, int(table.sum()), frozenset(), False)
        lazy = close_gap(table, poor, np.empty((0, 4), int), backend, time.monotonic() + 60, Progress())
        for solution in (plain, lazy):
            assert tally(table, solution.tree).kept == solution.weight == solution.bound == weight


def test_the_plain_ilp_refuses_what_it_cannot_do():
    with pytest.raises(LimitError, match="up to 25 species"):
        plain_best_tree(empty_table(26, np.int64), 26, "auto", 60)
    with pytest.raises(LimitError, match="no species tree in 0 seconds"):
        plain_best_tree(empty_table(4, np.int64), 4, "auto", 0)


def planted(size, noise, seed=0):
    rng = np.random.default_rng(seed)
    tree = naive.random_tree(rng, range(size))
    shown = np.eye(3)[shown_columns(tree)]
    return tree, rng.poisson(4 * shown + noise).astype(np.int64)


def test_seventy_species_with_conflicts_are_proven():
    tree, table = planted(70, 0.5)
    solution = Solver(np.random.default_rng(0), seconds=20).solve(table, 70)
    assert solution.weight < table.max(axis=1).sum()
    assert (solution.gap, solution.all_ties) == (0, True)
    assert solution.tree.clusters().keys() == tree.clusters().keys()


def test_without_time_the_gap_is_stated():
    _, table = planted(30, 20)
    solution = Solver(np.random.default_rng(0)).solve(table, 30)
    assert solution.weight < solution.bound == table.max(axis=1).sum()
    assert not solution.all_ties


def test_a_wide_polytomy_and_a_deep_ladder():
    for clusters in ([[3, 9]], [range(k) for k in range(2, 80)]):
        shown = naive.shown_by(Tree.from_clusters(range(80), clusters))
        table = naive.as_weights(dict.fromkeys(shown, 1), 80).table.astype(np.int64)
        solution = Solver(np.random.default_rng(0)).solve(table, 80)
        assert (solution.weight, solution.gap, solution.all_ties) == (len(shown), 0, True)
        assert solution.tree.clusters().keys() - solution.tied == set(map(frozenset, clusters))


def test_the_largest_weights_do_not_overflow():
    _, table = planted(26, 1)
    factor = math.floor((2**31 - 1) / table.max())
    small, large = (Solver(np.random.default_rng(0), 5).solve(table * k, 26) for k in (1, factor))
    assert large.weight == large.bound == small.weight * factor
