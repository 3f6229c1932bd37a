import numpy as np
import pytest

from paraphylo.cograph.core import Core
from paraphylo.cograph.search import annealing
from paraphylo.cograph.search.annealing import anneal, as_tree, cograph_of
from paraphylo.cograph.search.restarts import deep_search, first_search
from tests.solver.cograph import naive


def nested(kids, node=None):
    node = int(kids[-1, 0] if node is None else node)
    return node if node < len(kids) // 2 else tuple(nested(kids, child) for child in kids[node])


def leaves(tree):
    return [tree] if isinstance(tree, int) else leaves(tree[0]) + leaves(tree[1])


def earnings(gain, tree):
    if isinstance(tree, int):
        return 0
    return max(0, gain[leaves(tree[0])][:, leaves(tree[1])].sum()) + sum(earnings(gain, t) for t in tree)


def pruned(tree, subtree):
    if isinstance(tree, int):
        return tree
    return tree[1 - tree.index(subtree)] if subtree in tree else tuple(pruned(t, subtree) for t in tree)


def graftings(tree, subtree):
    yield tree, subtree
    if not isinstance(tree, int):
        yield from ((left, tree[1]) for left in graftings(tree[0], subtree))
        yield from ((tree[0], right) for right in graftings(tree[1], subtree))


def random_gain(seed, size):
    return naive.symmetric(np.random.default_rng(seed).integers(-3, 4, (size, size))) * 1.0


def balanced(size):
    return as_tree(np.arange(2 * size - 2).reshape(-1, 2))


@pytest.mark.parametrize("temperature", [0.0, 2.0])
def test_a_move_reports_its_profit_and_when_cold_takes_the_best_place(temperature):
    size = 9
    for seed in range(6):
        gain, kids = random_gain(seed, size), balanced(size)
        cross, parent = annealing._crossing(gain, kids), np.zeros(2 * size, np.uint32)
        parent[kids[size:]] = np.arange(size, 2 * size)[:, None]
        for moved in np.random.default_rng(seed).integers(0, 2 * size - 1, 25).tolist():
            before, subtree = nested(kids), nested(kids, moved)
            if subtree == before:
                continue
            pull, score, places = np.zeros((3, 2 * size))
            pull[:size] = gain[leaves(subtree)].sum(axis=0)
            nodes = np.zeros(2 * size, np.uint32)
            profit = annealing._move(kids, parent, cross, moved, temperature, nodes, pull, score, places)
            after, options = nested(kids), list(graftings(pruned(before, subtree), subtree))
            assert profit == earnings(gain, after) - earnings(gain, before)
            assert (cross == annealing._crossing(gain, kids)).all()
            assert sorted(leaves(after)) == list(range(size))
            assert temperature or earnings(gain, after) == max(earnings(gain, tree) for tree in options)


@pytest.mark.parametrize("size", [2, 3, 12, 60])
def test_annealing_returns_a_tree_with_its_true_earnings(size):
    for seed in range(5):
        gain, start = random_gain(seed, size), balanced(size)
        tree, earned = anneal(gain, start, np.linspace(2, 0, 10), seed)
        adjacency = cograph_of(gain, tree)
        assert earned == earnings(gain, nested(tree)) == gain[adjacency].sum() / 2
        assert earned >= earnings(gain, nested(start)) and naive.is_cograph(adjacency)
        assert (tree == anneal(gain, start, np.linspace(2, 0, 10), seed)[0]).all()


def test_the_searches_keep_all_locks_and_nearly_always_find_the_optimum():
    misses = 0
    for seed in range(60):
        core = naive.random_core(seed, 12)[0]
        first = first_search(core, seed)
        deep = deep_search(core, first, seed, 0.003)
        assert naive.is_cograph(first.adjacency) and naive.is_cograph(deep.adjacency)
        assert naive.optimum(core) <= deep.cost == core.cost(deep.adjacency) <= first.cost < np.inf
        misses += deep.cost > naive.optimum(core)
    assert misses <= 3


@pytest.mark.parametrize("noise", [0.05, 0.2])
@pytest.mark.parametrize("size", [50, 100, 250])
def test_the_first_search_needs_no_more_edits_than_were_planted(size, noise):
    for seed in range(4):
        planted, edges = naive.noisy_cograph(np.random.default_rng(seed), size, noise)
        core = Core.of(naive.symmetric(2.0 * edges - 1), np.ones(size, np.int64))
        assert first_search(core, seed).cost <= core.cost(planted)
