"""`edit_families` as a whole."""

import numpy as np
import pytest

import paraphylo
from paraphylo import limits
from paraphylo.cograph import reference
from paraphylo.cograph.bounds.tightening import Tightening
from paraphylo.cograph.core import Solution
from paraphylo.cograph.locks import sandwich
from paraphylo.cograph.passes import jobs, solving
from paraphylo.cograph.reduce import blocks
from paraphylo.cograph.search.annealing import cograph_of
from paraphylo.cograph.search.restarts import _start
from paraphylo.errors import InputError, LimitError
from paraphylo.model.families import Status
from paraphylo.model.relation import Genes, Relation
from tests.solver.cograph import naive
from tests.solver.cograph.naive import edit


def check_valid(relation, families, locked=()):
    """Each family is whole, keeps its bans and locks, and costs what it says."""
    edited = naive.adjacency_of(families.cotrees, len(relation.genes))
    assert len(families) == len(relation.components())
    for family, members in enumerate(relation.components()):
        gain, adjacency = naive.gains_of(relation, members, locked), edited[members][:, members]
        assert sorted(families.cotrees[family].leaves()) == members.tolist()
        assert (adjacency == (gain > 0))[np.isinf(gain)].all()
        assert families.cost[family] == pytest.approx(naive.price(relation.matrix(members), adjacency))
        assert (families.status[family] == Status.COGRAPH) == naive.is_cograph(gain >= 0)
    assert (families.lower_bound <= families.cost).all()
    assert ((families.lower_bound < families.cost) == (families.status == Status.BEST_FOUND)).all()


def optima(relation, locked=()):
    costs = []
    for members in relation.components():
        gain = naive.gains_of(relation, members, locked)
        costs.append(naive.price(relation.matrix(members), gain >= 0) + naive.all_costs(gain).min())
    return np.array(costs)


def check_optimal(relation, families, locked=()):
    check_valid(relation, families, locked)
    assert families.cost == pytest.approx(optima(relation, locked))
    assert (families.status != Status.BEST_FOUND).all()


def noisy_family(size, noise, seed=0):
    planted, edges = naive.noisy_cograph(np.random.default_rng(seed), size, noise)
    return naive.relation_of(edges * 1.0, range(size)), np.sum(planted != edges) // 2


@pytest.fixture
def no_subset_programmes(monkeypatch):
    """Small families take the road of large ones."""
    monkeypatch.setattr(solving, "_ALWAYS_EXACT", 0)
    monkeypatch.setattr(solving, "solve_by_pruning", lambda core, solution, seconds: solution)


@pytest.fixture
def no_search(monkeypatch):
    def unsearched(core, seed):
        adjacency = cograph_of(core.preference, _start(core))
        return Solution(adjacency, core.cost(adjacency))

    monkeypatch.setattr(solving, "first_search", unsearched)
    monkeypatch.setattr(solving, "deep_search", lambda core, solution, seed, seconds: solution)


@pytest.mark.parametrize("size", [4, 5, 6, 7])
def test_editing_matches_brute_force(size):
    for seed in range(108):
        relation = naive.random_relation(seed, size)
        check_optimal(relation, edit(relation))


def test_search_and_bounds_match_brute_force(no_subset_programmes):
    for seed in range(90):
        relation = naive.random_relation(seed, 7)
        check_optimal(relation, edit(relation, backend="highs", family_seconds=200, editing_seconds=200))


@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_the_ilp_repairs_a_search_that_found_nothing(no_subset_programmes, no_search, monkeypatch, backend):
    monkeypatch.setattr(solving, "_ILP_SLOWDOWN", 1.0)
    monkeypatch.setattr(Tightening, "within_reach", lambda self, solution, horizon: horizon == 20)
    solve_lazily, savings = solving.ilp.solve_lazily, []

    def watched(core, solution, *rest):
        solved = solve_lazily(core, solution, *rest)
        savings.append(solution.cost - solved.cost)
        return solved

    monkeypatch.setattr(solving.ilp, "solve_lazily", watched)
    for seed in range(27):
        relation = naive.random_relation(seed, 6)
        check_optimal(relation, edit(relation, backend=backend))
    assert sum(saving > 0 for saving in savings) >= 10


def test_no_bound_is_false_when_the_search_found_nothing(no_subset_programmes, no_search):
    unproven = 0
    for seed in range(54):
        relation = naive.random_relation(seed, 7)
        families = edit(relation, backend="highs", family_seconds=0.2 * (seed % 2))
        check_valid(relation, families)
        assert (families.lower_bound <= optima(relation) + 1e-9).all()
        unproven += (families.status == Status.BEST_FOUND).sum()
    assert unproven > 10


@pytest.mark.parametrize("backend", ["cbc", "highs"])
def test_the_plain_ilp_alone_matches_brute_force(no_subset_programmes, no_search, backend):
    for seed in range(18):
        relation = naive.random_relation(seed, 6)
        check_optimal(relation, edit(relation, solver="reference", backend=backend))


@pytest.mark.parametrize("seed", range(9))
def test_the_fast_solver_agrees_with_the_plain_ilp(seed):
    relation = naive.random_relation(seed, 14, noise=0.08)
    fast, plain = edit(relation), edit(relation, solver="reference", family_seconds=200, editing_seconds=200)
    assert fast.lower_bound == pytest.approx(plain.lower_bound) and fast.cost == pytest.approx(plain.cost)
    assert (fast.status == plain.status).all() and Status.BEST_FOUND not in plain.status


def test_the_reference_solver_claims_no_proof_but_its_own():
    relation = noisy_family(9, 0.3)[0]
    families = edit(relation, solver="reference", family_seconds=0)
    check_valid(relation, families)
    assert families.status[0] == Status.BEST_FOUND and families.lower_bound[0] == 0


def test_the_reference_solver_refuses_a_family_that_does_not_fit():
    with pytest.raises(LimitError, match="--solver fast"):
        edit(noisy_family(reference.MOST_GENES + 1, 0.1)[0], solver="reference")


@pytest.mark.parametrize("road", ["subsets", "search"])
def test_locked_pairs_keep_their_state_or_are_refused(road, request):
    if road == "search":
        request.getfixturevalue("no_subset_programmes")
    refused = 0
    for seed in range(120):
        relation, rng = naive.random_relation(seed, 6), np.random.default_rng(seed)
        locked = np.argwhere(np.triu(rng.random((6, 6)) < rng.choice([0.3, 0.8]), 1))
        if np.isinf(optima(relation, locked)).any():
            refused += 1
            with pytest.raises(InputError, match=r"g0000\d \(s\d+\).*contradict"):
                edit(relation, locked=locked)
        else:
            check_optimal(relation, edit(relation, locked=locked[:, ::-1], backend="highs"), locked)
    assert 5 < refused < 60


def test_a_large_family_keeps_its_locks():
    rng = np.random.default_rng(0)
    planted, edges = naive.noisy_cograph(rng, 60, 0.2)
    locked = np.argwhere(np.triu((planted == edges) & (rng.random(edges.shape) < 0.1), 1))
    relation = naive.relation_of(edges * 1.0, range(60))
    check_valid(relation, edit(relation, locked=locked, editing_seconds=0), locked)


def test_the_sandwich_names_the_genes_that_are_stuck():
    forced, forbidden = np.array([[1, 2], [2, 3], [3, 4], [0, 5]]), np.array([[1, 3], [2, 4]])
    assert not len(sandwich(6, forced, forbidden, np.arange(6))[1])
    assert sandwich(6, forced, forbidden, np.array([0, 1, 2, 3, 1, 5]))[1].tolist() == [1, 2, 3, 4]


def test_a_relation_without_pairs_has_no_families():
    assert len(edit(naive.relation_of(np.zeros((3, 3)), range(3)))) == 0


def test_confidences_at_and_under_one_half():
    path = naive.symmetric(np.eye(4, k=1))
    assert edit(naive.relation_of(path * 0.5, range(4))).cost.tolist() == [1.5]
    faint = edit(naive.relation_of(path * 0.25, range(4)))
    assert faint.status.tolist() == [Status.COGRAPH] and not len(faint.cotrees[0].ortholog_pairs())


@pytest.mark.parametrize("limit", ["family_seconds", "editing_seconds"])
@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_time_out_keeps_the_best_found_and_reports_the_gap(limit, seconds):
    relation, planted = noisy_family(70, 0.2)
    families = edit(relation, **{limit: seconds})
    check_valid(relation, families)
    assert families.status.tolist() == [Status.BEST_FOUND]
    assert planted / 3 < families.lower_bound[0] < families.cost[0] <= planted


def test_a_hopeless_proof_is_given_up_whatever_the_clock_says(monkeypatch):
    relation, rounds, cut = noisy_family(70, 0.25)[0], [], Tightening._cut
    monkeypatch.setattr(Tightening, "_cut", lambda *arguments: rounds.append(cut(*arguments)) or rounds[-1])
    monkeypatch.setattr(jobs.Clock, "left", lambda self: 1e6)
    assert edit(relation).status.tolist() == [Status.BEST_FOUND]
    assert 0 < sum(rounds) < paraphylo.Settings().family_seconds / 10


def test_a_family_too_large_for_one_matrix_is_cut_and_keeps_every_gene(monkeypatch):
    rng = np.random.default_rng(0)
    theta = np.kron(np.eye(12), np.ones((10, 10))) * naive.symmetric(rng.random((120, 120)) < 0.9)
    theta[np.arange(9, 119, 10), np.arange(10, 120, 10)] = 1
    relation, locked = naive.relation_of(theta, range(120)), np.array([[9, 10], [59, 60]])
    whole = edit(relation, locked=locked, editing_seconds=0)
    monkeypatch.setattr(blocks, "LARGEST_SPARSE", 25)
    monkeypatch.setattr(blocks, "LARGEST_DENSE", 25)
    cut = edit(relation, locked=locked, editing_seconds=2)
    check_valid(relation, cut, locked)
    assert cut.status.tolist() == [Status.BEST_FOUND]
    assert 0 < cut.lower_bound[0] <= whole.cost[0] and cut.cost[0] <= 1.1 * whole.cost[0]


def star(size):
    """One gene and its many orthologs, one of which has a further partner."""
    genes = Genes.from_names((f"s{min(i, 1 + i % 7)}", f"g{i:05}") for i in range(size))
    return Relation.from_pairs(genes, [(0, gene) for gene in range(1, size - 1)] + [(1, size - 1)])


def test_a_family_at_the_limit_is_edited_and_one_past_it_is_refused():
    families = edit(star(limits.MAX_FAMILY_GENES))
    assert families.cost.tolist() == [1] and families.status.tolist() == [Status.OPTIMAL]
    with pytest.raises(LimitError, match=f"{limits.MAX_FAMILY_GENES:,}"):
        edit(star(limits.MAX_FAMILY_GENES + 1))


def test_copies_of_a_gene_are_edited_together():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        theta, gene = (
            naive.noisy_cograph(rng, 5, 0.5)[1] * rng.choice([0.75, 1]),
            np.sort(rng.integers(0, 5, 7)),
        )
        relation = naive.relation_of(theta[gene][:, gene], gene // (1 + seed % 2))
        check_optimal(relation, edit(relation))


def test_a_part_that_shrinks_enough_is_not_cut(monkeypatch):
    monkeypatch.setattr(blocks, "LARGEST_SPARSE", 25)
    theta = np.zeros((200, 200))
    theta[0, 1:-1] = theta[1, -1] = 1
    assert edit(naive.relation_of(theta, range(200))).cost.tolist() == [1]


@pytest.fixture
def solved_sizes(monkeypatch):
    sizes, edit_family = [], jobs.edit_family
    monkeypatch.setattr(
        jobs, "edit_family", lambda family, solver: sizes.append(len(family)) or edit_family(family, solver)
    )
    return sizes


def three_families():
    theta = np.zeros((27, 27))
    for low, high in [(0, 8), (8, 17), (17, 27)]:
        theta[low:high, low:high] = np.eye(high - low, k=1) + np.eye(high - low, k=3)
    return theta


def test_only_changed_families_are_solved_again(solved_sizes):
    theta = three_families()
    previous = edit(naive.relation_of(theta, range(27)))
    # One more gene in front renumbers all the others.
    theta = np.pad(theta, (1, 0))
    theta[0, 1] = 1
    relation = naive.relation_of(theta, [-1, *range(27)])
    fresh = edit(relation)
    solved_sizes.clear()
    again = edit(relation, previous=previous)
    assert solved_sizes == [9]
    for field in ("cost", "lower_bound", "status", "keys"):
        assert (getattr(again, field) == getattr(fresh, field)).all()
    assert (again.cotrees.label == fresh.cotrees.label).all()
    assert (again.cotrees.parent == fresh.cotrees.parent).all()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"threads": 3, "bootstrap": 5}, []),
        ({"locked": np.array([[0, 1]])}, [8]),
        ({"locked": np.array([[8, 10]])}, [9]),
        ({"seed": 1}, [10, 9, 8]),
        ({"family_seconds": 30}, [10, 9, 8]),
    ],
)
def test_locks_and_settings_decide_what_is_reused(solved_sizes, change, expected):
    relation = naive.relation_of(three_families(), range(27))
    previous = edit(relation)
    solved_sizes.clear()
    check_valid(relation, edit(relation, previous=previous, **change), change.get("locked", ()))
    assert solved_sizes == expected


def test_a_changed_confidence_is_not_reused(solved_sizes):
    theta = three_families()
    previous = edit(naive.relation_of(theta, range(27)))
    theta[0, 1] = 0.9
    solved_sizes.clear()
    edit(naive.relation_of(theta, range(27)), previous=previous)
    assert solved_sizes == [8]


def test_the_mycoplasma_families_are_proven_at_the_known_minimum(real_data):
    relation = paraphylo.load([real_data / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz"]).relation
    families = edit(relation)
    assert np.bincount(families.status).tolist() == [1663 - 234, 234]
    assert families.cost.sum() == families.lower_bound.sum() == 1356
