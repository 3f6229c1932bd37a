from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

from paraphylo.branches.score import score_tree
from paraphylo.branches.votes import root_votes
from paraphylo.constants import UNDATED
from paraphylo.forests import unrooted
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.methods.root.likely import find_likely, telling_sides
from paraphylo.model.branches import Call
from paraphylo.model.evidence import Footing
from paraphylo.model.tree import Event, Forest
from paraphylo.model.unrooted import Unrooted, as_set, members
from paraphylo.progress import Progress
from paraphylo.project import Project, open_project, save_project
from paraphylo.simulation.simulate import Scenario, simulate
from tests.solver.methods.samples import from_trees, random_tree, renamed, run, species_tree, text
from tests.solver.methods.test_rooting import rooted_above
from tests.solver.methods.test_species_root import DUPLICATED, FAST

# A to D share a duplication, but C lost one copy, so it is not beyond doubt.
LOST_ONE = "(((((a1:9,b1:1):1,c1:2):1,d1:3):0.5,((a2:9,b2:1):2,d2:3):0.5):0.5,e:4)"
# The same from the other end: B to E share one, and A is outside.
RIVAL = "(((((e1:5,d1:3):1,c1:2):1,b1:1):0.5,((e2:5,d2:3):2,b2:1):0.5):0.5,a:9)"
TRUE, BY_LENGTHS = "((((A,B),C),D),E)", "((((D,E),C),B),A)"


def naive_share(tree, species_of, shape, side):
    """The definition, by triples of species."""
    leaves, forks, branches = set(tree.leaves().tolist()), [], []

    def species(genes):
        return set(species_of[list(genes)])

    for node in range(len(tree)):
        ways = [set(tree.leaves(child).tolist()) for child in tree.children[node]]
        branches += ways
        ways += [leaves - set(tree.leaves(node).tolist())] * (node != tree.root)
        for one, other, third in permutations(ways) if len(ways) == 3 else ():
            if dating := species(third) - species(one | other):
                forks.append((one, species(one) & species(other), dating))
    readings = [(1, twice, dating) for _, twice, dating in forks]
    for under in branches:
        one, other = species(under), species(leaves - under)
        if not any(copy in (under, leaves - under) and twice == one & other for copy, twice, _ in forks):
            readings.append((UNDATED, one & other, one ^ other))

    def share(twice, dating):
        outside = members(shape.everyone ^ side)
        return np.mean(
            [
                np.mean([{p, q} <= twice and s in dating for p, q, s in product(*parts, outside)])
                for parts in combinations(map(members, shape.parts[side]), 2)
            ]
        )

    return max((weight * share(*reading) for weight, *reading in readings), default=0)


@pytest.mark.parametrize("seed", range(4))
def test_likely_duplications_agree_with_their_definition(seed):
    simulation = simulate(Scenario(species=6, families=12, duplication=1.0, transfer=0.5, seed=seed))
    rng, species_of = np.random.default_rng(seed), simulation.dataset.genes.species_of
    trees = Forest.from_trees([rooted_above(tree, rng.integers(tree.root)) for tree in simulation.gene_trees])
    shape = Unrooted.from_tree(random_tree(rng, range(6), 2 + seed % 2))
    sides = [side for side in sorted(shape.parts) if shape.parts[side]]
    found = find_likely(trees, species_of, shape, sides, dict.fromkeys(sides, 1.0), Workers(), Progress())
    fast = Counter(dict(zip(map(as_set, found.sides), found.by_side(), strict=True)))
    naive = [sum(naive_share(tree, species_of, shape, side) for tree in unrooted(trees)) for side in sides]
    assert sum(naive) > 0.1 and [fast[side] for side in sides] == pytest.approx(naive, abs=1e-3)
    for side, (one, other) in zip(found.side, found.genes, strict=True):
        assert one != other and species_of[one] == species_of[other] and species_of[one] in found.sides[side]
        assert any({one, other} <= set(tree.leaves()) for tree in trees)


@pytest.mark.parametrize("seed", range(10))
def test_telling_sides_agree_with_their_definition(seed):
    rng = np.random.default_rng(seed)
    shape = Unrooted.from_tree(random_tree(rng, range(8), 2 + seed % 2))
    left = rng.random(len(shape.branches)) < 0.3
    positions = [branch for branch, is_open in zip(shape.branches, left, strict=True) if is_open]
    assert telling_sides(shape, left) == [
        side for side in sorted(shape.parts) if len({bool(side & b and side & ~b) for b in positions}) == 2
    ]


@pytest.fixture(scope="module")
def chosen():
    return run(from_trees(*[FAST] * 60, *[LOST_ONE] * 8, RIVAL), bootstrap=20)


def test_they_choose_before_the_lengths_but_vouch_for_nothing(chosen):
    roots = chosen.evidence.roots
    assert species_tree(chosen) == TRUE and not roots.duplications and roots.open.all()
    assert roots.footing == Footing.LIKELY_DUPLICATIONS and "only likely" in chosen.branches.root_basis
    assert chosen.branches.root_call != Call.WELL_SUPPORTED
    assert chosen.bootstrap.frequency[chosen.fit.tree.clades()].min() >= 0.8
    many = run(from_trees(*[FAST] * 60, *[LOST_ONE] * 200))
    assert species_tree(many) == TRUE and many.branches.root_call != Call.WELL_SUPPORTED


def test_they_take_support_only_from_the_position_that_they_displace(chosen, monkeypatch):
    monkeypatch.setattr("paraphylo.constants.LIKELY_WEIGHT", 0)
    roots, without = chosen.evidence.roots, run(chosen.dataset).evidence.roots
    changed = np.flatnonzero(roots.support != without.support)
    assert set(changed) == {roots.best, without.best} and np.ptp(roots.support[changed]) == 0


def test_they_can_be_opened_also_from_a_saved_project(chosen, tmp_path):
    save_project(tmp_path / "a.paraphylo", Project.of(chosen))
    for result in chosen, open_project(tmp_path / "a.paraphylo").result:
        evidence = result.evidence
        votes = root_votes(evidence, result.genes, result.fit.tree, evidence.roots)
        assert [(vote.shared_by, vote.likely) for vote in votes.supporting[:8]] == [((0, 1, 2, 3), True)] * 8
        assert len({vote.family for vote in votes.opposing}) == 1
        for vote in votes.supporting[:8]:
            assert evidence.trees[vote.tree].event[vote.witness] == Event.DUPLICATION
            assert 0.3 < vote.weight <= 2 / 3


def test_score_uses_them_too(chosen):
    score = score_tree(chosen, parse_newick("(A,B,(C,(D,E)));"))
    assert text(score.best_rooted.tree, chosen.genes.species) == TRUE


def test_one_duplication_beyond_doubt_overrules_them():
    assert species_tree(run(from_trees(*[FAST] * 60, *[RIVAL] * 30))) == BY_LENGTHS
    assert species_tree(run(from_trees(*[FAST] * 60, *[RIVAL] * 30, DUPLICATED))) == TRUE


def test_lengths_are_named_where_they_agree():
    result = run(from_trees(*[FAST] * 60, RIVAL))
    assert result.evidence.roots.footing == Footing.LENGTHS
    assert not root_votes(result.evidence, result.genes, result.fit.tree, result.evidence.roots).supporting


def test_the_names_and_order_of_the_genes_change_nothing():
    dataset = replace(
        simulate(Scenario(species=8, families=60, scores=True, transfer=1.0, seed=3)).dataset, relation=None
    )
    one, other = (run(renamed(dataset, np.random.default_rng(seed)), bootstrap=10) for seed in (0, 1))
    assert len(one.evidence.roots.likely) > 1
    assert one.evidence.roots.support.tolist() == other.evidence.roots.support.tolist()
    assert np.array_equal(one.bootstrap.frequency, other.bootstrap.frequency, equal_nan=True)


@pytest.mark.parametrize(("count", "sides"), [(12, 3), (0, 2)])
def test_they_stand_in_for_a_group_at_a_fork_that_has_none_beyond_doubt(count, sides):
    once = "((a:1,b:1):1,g:2):1", "(c:1,d:1):2", "(e:1,f:1):2"
    twice = (
        "(((a1:1,b1:1):1,g1:2):0.5,(a2:2,g2:2):0.5):0.5",
        "((c1:1,d1:1):1,(c2:1,d2:1):1):1",
        "((e1:1,f1:1):1,(e2:1,f2:1):1):1",
    )
    doubled = ["({},{},{})".format(*once[:at], twice[at], *once[at + 1 :]) for at in range(3)]
    result = run(from_trees(*["({},{},{})".format(*once)] * 40, *doubled[:1] * count, *doubled[1:] * 12))
    assert {len(side) for side in result.evidence.roots.duplications.sides} == {2}
    assert len(result.fit.tree.children[result.fit.tree.root]) == sides
