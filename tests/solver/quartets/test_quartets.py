"""Each fast routine against a list of all quartets."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest

from paraphylo.methods.events import with_root_free_events
from paraphylo.methods.topology import find_topology, is_polytomy
from paraphylo.model.tree import Event, Forest
from paraphylo.model.unrooted import Unrooted, as_set, members
from paraphylo.progress import Progress
from paraphylo.quartets import proof
from paraphylo.quartets.counting import around, kept_by, total
from paraphylo.quartets.extraction import find_quartets, joined_quartets
from paraphylo.quartets.search import Summit, climb, groups_around, quartet_distances
from paraphylo.trees.leaf_pairs import meetings
from tests.solver.methods.samples import random_tree


def quartet(a, b, c, d):
    return frozenset([frozenset([a, b]), frozenset([c, d])])


def listed(forest, species_of):
    """Four genes of which every three part at a speciation, once for each set of species and anchor."""
    found = set()
    for number, tree in enumerate(forest):
        meet, species = meetings(tree), species_of[tree.leaves()].tolist()
        for four in combinations(range(len(species)), 4):
            tops = [max(meet[a, b], meet[a, c]) for a, b, c in combinations(four, 3)]
            if len({species[x] for x in four}) < 4 or (tree.event[tops] != Event.SPECIATION).any():
                continue
            for a, b in combinations(four, 2):
                c, d = set(four) - {a, b}
                # In postorder an ancestor has the higher number.
                if meet[a, b] < (anchor := min(meet[a, c], meet[a, d], meet[b, c], meet[b, d])):
                    found.add((number, anchor, quartet(*(species[x] for x in (a, b, c, d)))))
    return Counter(own for _, _, own in found)


def displayed(tree):
    sides = [(members(split), members(tree.everyone ^ split)) for split in tree.splits]
    return {quartet(*p, *q) for one, two in sides for p in combinations(one, 2) for q in combinations(two, 2)}


def all_trees(species):
    trees = [Unrooted(as_set(species[:3]), frozenset())]
    for new in (1 << s for s in species[3:]):
        trees = [
            Unrooted.from_sides(
                tree.everyone | new,
                [at, at | new, *(s | new if s & at == at else s for s in tree.splits if s != at)],
            )
            for tree in trees
            for at in tree.branches
        ]
    return trees


def sample(seed, species, trees=6):
    rng = np.random.default_rng(seed)
    species_of = rng.choice(species, 10 * trees).astype(np.int32)
    forest = Forest.from_trees(
        random_tree(rng, range(10 * i, 10 * i + 10), 2 + seed % 3) for i in range(trees)
    )
    forest = with_root_free_events(forest, species_of)
    halves = (Forest.from_trees(list(forest)[start::2]) for start in (0, 1))
    return (
        joined_quartets([find_quartets(half, species_of) for half in halves]),
        listed(forest, species_of),
        rng,
    )


@pytest.mark.parametrize("seed", range(12))
def test_counts_agree_with_the_list(seed):
    species = [0, 1, 2, 5, 63, 64, 65, 127, 130, 131, 140, 150]
    quartets, naive, rng = sample(seed, species)
    assert total(quartets) == naive.total() > 0
    tree = Unrooted.from_tree(random_tree(rng, species))
    assert kept_by(quartets, tree) == sum(naive[own] for own in displayed(tree))
    for split in tree.splits:
        groups = groups_around(tree, split)
        fours = list(product(*map(members, groups)))
        orders = (0, 1, 2, 3), (0, 2, 1, 3), (0, 3, 1, 2)
        expected = [sum(naive[quartet(*(four[i] for i in order))] for four in fours) for order in orders]
        assert around(quartets, groups).sum(axis=0).tolist() == expected
    distance = quartet_distances(quartets, species)
    for (i, a), (j, b) in combinations(enumerate(species), 2):
        both = {own: count for own, count in naive.items() if {a, b} <= set().union(*own)}
        apart = sum(count for own, count in both.items() if frozenset([a, b]) not in own)
        assert distance[i, j] == pytest.approx(apart / sum(both.values()) if both else 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_best_tree_and_its_ties_agree_with_all_trees(seed):
    species = [0, 2, 3, 5, 6, 70, 71][: 6 + seed % 2]
    quartets, naive, _ = sample(seed, species, 14)
    scores = {tree: sum(naive[own] for own in displayed(tree)) for tree in all_trees(species)}
    best = [tree for tree, score in scores.items() if score == max(scores.values())]
    worst = min(scores, key=scores.get)
    summit = climb(quartets, worst, np.ones(len(quartets), np.int64), Progress())
    neighbours = [tree for tree in scores if len(tree.splits - summit.tree.splits) == 1]
    assert all(scores[tree] <= scores[summit.tree] for tree in neighbours)
    for start in summit, Summit(worst, frozenset()):
        found = proof.best_tree(quartets, start, 1)
        assert found.tree in best and found.kept == found.bound == scores[found.tree] and found.all_ties
        assert found.tree.splits - found.tied == frozenset.intersection(*(tree.splits for tree in best))


@pytest.mark.parametrize("limit", ["_FREE_STEPS", "_MOST_SPLITS", "_MOST_FORKS", "MOST_SPECIES"])
def test_without_a_proof_the_bound_still_holds(limit, monkeypatch):
    quartets, _, _ = sample(0, range(7), 30)
    exact = find_topology(quartets, 0, 0, Progress()).best
    monkeypatch.setattr(proof, limit, 3)
    found = find_topology(quartets, 0, 0, Progress()).best
    assert found.kept <= exact.kept < found.bound and not found.all_ties


def test_only_many_equal_votes_make_a_polytomy():
    votes = [(0, 0, 0), (170, 160, 165), (1, 1, 1), (1, 0, 0), (200, 200, 0), (220, 140, 140)]
    assert [is_polytomy(np.array(own, float)) for own in votes] == [True, True, False, False, False, False]
