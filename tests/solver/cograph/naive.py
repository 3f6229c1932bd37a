"""Cographs by their definition, and small random editing problems."""

import functools
import itertools

import numpy as np

from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.editing import edit_families
from paraphylo.cograph.search.subset_dp import best_cograph
from paraphylo.jobs.workers import Workers
from paraphylo.model.relation import Genes, Relation
from paraphylo.progress import Progress
from paraphylo.settings import Settings


def symmetric(matrix):
    upper = np.triu(matrix, 1)
    return upper + upper.T


def without_p4(graphs):
    """For a stack of adjacency matrices, whether no four vertices have the degrees of a path."""
    free = np.ones(len(graphs), bool)
    for four in map(list, itertools.combinations(range(graphs.shape[1]), 4)):
        degrees = graphs[:, four][:, :, four].sum(axis=2, dtype=np.int8)
        free &= (np.sort(degrees) != [1, 1, 2, 2]).any(axis=1)
    return free


def is_cograph(adjacency):
    for x, y in np.argwhere(np.triu(adjacency)):
        only_x, only_y = adjacency[x] & ~adjacency[y], adjacency[y] & ~adjacency[x]
        only_x[y] = only_y[x] = False
        if not adjacency[only_x][:, only_y].all():
            return False
    return True


@functools.cache
def all_cographs(size):
    """Every labelled cograph on up to 7 vertices, as a row with one entry for each pair a < b."""
    return _matrices(size)[:, *np.triu_indices(size, 1)]


@functools.cache
def _matrices(size):
    if size == 1:
        return np.zeros((1, 1, 1), bool)
    smaller, last = _matrices(size - 1), np.array(list(itertools.product([False, True], repeat=size - 1)))
    graphs = np.zeros((len(smaller), len(last), size, size), bool)
    graphs[:, :, :-1, :-1], graphs[:, :, -1, :-1], graphs[:, :, :-1, -1] = smaller[:, None], last, last
    graphs = graphs.reshape(-1, size, size)
    return graphs[without_p4(graphs)]


def all_costs(gain):
    """What each of `all_cographs` costs: Σ |gain| over the changed pairs, which is ∞ for a locked one."""
    gains = gain[np.triu_indices(len(gain), 1)]
    changed, locked = all_cographs(len(gain)) != (gains >= 0), np.isinf(gains)
    return np.where(changed[:, locked].any(axis=1), np.inf, changed @ np.abs(np.where(locked, 0, gains)))


def optimum(core):
    """By brute force if possible, and else by the subset programme, which is tested against it."""
    return all_costs(core.gain).min() if len(core) <= 7 else core.cost(best_cograph(core.preference))


def random_cograph(rng, size):
    adjacency, pending = np.zeros((size, size), bool), [(0, size)]
    while pending:
        low, high = pending.pop()
        if high - low > 1:
            middle = rng.integers(low + 1, high)
            adjacency[low:middle, middle:high] = adjacency[middle:high, low:middle] = rng.random() < 0.6
            pending += [(low, middle), (middle, high)]
    order = rng.permutation(size)
    return adjacency[order][:, order]


def noisy_cograph(rng, size, noise):
    planted = random_cograph(rng, size)
    return planted, planted ^ symmetric(rng.random((size, size)) < noise)


def random_core(seed, size):
    """A core and a poor solution. By seed, it has weights, merged genes, bans and forced pairs."""
    rng = np.random.default_rng([seed, size])
    planted, edges = noisy_cograph(rng, size, rng.choice([0.15, 0.3, 0.5]))
    weight = symmetric(rng.integers(*[(1, 2), (1, 2), (0, 4), (1, 10**6)][seed % 4], (size, size)))
    locked = symmetric(rng.random((size, size)) < [0, 0.1, 0.3][seed % 3]) & (planted == edges)
    gain = np.where(edges, 1.0, -1.0) * np.where(locked, np.inf, weight) + 0.0
    core = Core.of(gain, rng.integers(1, 4 if seed % 5 == 0 else 2, size))
    return core, Solution(planted, core.cost(planted))


def relation_of(theta, species):
    """`species` must rise, so that the genes keep their numbers."""
    genes = Genes.from_names((f"s{s:03}", f"g{i:05}") for i, s in enumerate(species))
    pairs = np.argwhere(np.triu(theta, 1))
    return Relation.from_pairs(genes, pairs, theta[*pairs.T])


def random_relation(seed, size, noise=0.4):
    """By seed, it has 0/1, coarse or fine confidences, and few or many species."""
    rng = np.random.default_rng([seed, size])
    edges = noisy_cograph(rng, size, noise)[1]
    doubt = [np.zeros(edges.shape), rng.choice([0, 0, 0.25, 0.5], edges.shape), rng.random(edges.shape) / 2]
    species = np.sort(rng.integers(0, [size * 50, size, size // 2 + 1][seed // 3 % 3], size))
    return relation_of(np.abs(edges - symmetric(doubt[seed % 3].round(4))), species)


def edit(relation, workers=None, locked=None, previous=None, **settings):
    workers = workers or Workers()
    return edit_families(
        relation, Settings(**settings), workers, Progress(), locked=locked, previous=previous
    )


def adjacency_of(trees, size):
    adjacency = np.zeros((size, size), bool)
    for tree in trees:
        a, b = tree.ortholog_pairs().T
        adjacency[a, b] = adjacency[b, a] = True
    return adjacency


def gains_of(relation, members, locked=()):
    """2Θ − 1 among `members`, and infinite within a species and at locked pairs."""
    everyone, species = np.arange(len(relation.genes)), relation.genes.species_of
    gain = np.where(species[:, None] == species, -np.inf, 2 * relation.matrix(everyone) - 1)
    for a, b in locked:
        gain[a, b] = gain[b, a] = np.inf if gain[a, b] >= 0 else -np.inf
    return gain[members][:, members]


def price(theta, adjacency):
    """The paper's objective."""
    return np.triu((1 - theta) * adjacency + theta * ~adjacency, 1).sum()
