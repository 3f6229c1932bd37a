import numpy as np
import pytest

from benchmarks.calibration import shuffled
from paraphylo.branches.explain import explain_branch, explain_paralogs, headline
from paraphylo.branches.roots import rooted_at
from paraphylo.model.branches import Doubt, Verdict
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.support import kept_weight
from tests.solver.methods.samples import from_pairs, from_trees, run, species_tree

CLOCK = "(((a:1,b:1):1,c:2):3,d:5)"
AB_TWICE = "((((a1:1,b1:1):0.5,(a2:1,b2:1):0.5):0.5,c:2):3,d:5)"
CD_TWICE = "(((c1:1,d1:1):0.5,(c2:1,d2:1):0.5):0.5,(a:1,b:1):1)"


def node_of(result, species):
    return result.fit.tree.clusters()[frozenset(result.genes.species.index(name) for name in species)]


@pytest.mark.parametrize("families", [15, 150])
def test_root_positions_keep_the_weight_of_the_rerooted_tree(families):
    result = run(simulate(Scenario(species=9, families=families, noise=0.1)).dataset)
    tree, roots = result.fit.tree, result.branches.roots
    assert len({root.side for root in roots}) == len(roots) == tree.root - (len(tree.children[-1]) == 2)
    assert [root.weight for root in roots] == pytest.approx(
        [kept_weight(result.triples, rooted_at(tree, root.side)) for root in roots]
    )
    assert roots[0].weight == pytest.approx(result.fit.weight_kept)
    assert sum(root.support for root in roots) == pytest.approx(1)


def test_the_paralogs_support_contradict_or_are_silent():
    result = run(from_trees(*[CLOCK] * 30, *[AB_TWICE] * 3))
    branches, ab, abc = result.branches, node_of(result, "AB"), node_of(result, "ABC")
    assert (branches.verdict[ab], branches.paralogs_for[ab], branches.families_for[ab]) == (
        Verdict.SUPPORT,
        3,
        33,
    )
    assert branches.verdict[abc] == Verdict.SILENT and np.isnan(branches.paralog_share[abc])
    assert headline(branches, result.fit.tree, ab) == "Well supported (confidence 0.99)"
    assert explain_paralogs(branches, ab) == "The paralogs alone support it."
    assert "silent" in explain_paralogs(branches, abc)
    result = run(from_trees(*[CLOCK] * 30, *[AB_TWICE.translate(str.maketrans("bc", "cb"))] * 3))
    assert "paralogs alone contradict it" in explain_branch(result, node_of(result, "AB"))


@pytest.mark.parametrize(
    ("own", "one", "other", "long", "doubt"),
    [
        (60, 5, 5, "cd", Doubt.NONE),
        (2, 0, 0, "cd", Doubt.FEW_FAMILIES),
        (12, 10, 0, "cd", Doubt.NO_LEAD),
        (20, 20, 0, "cd", Doubt.TIED),
        (550, 400, 400, "cd", Doubt.STRONG_RIVAL),
        (280, 110, 110, "cd", Doubt.NONE),
        (280, 110, 40, "cd", Doubt.LONG_BRANCHES),
        (280, 110, 40, "d", Doubt.LONG_BRANCHES),
        (280, 110, 40, "bd", Doubt.NONE),
        (900, 110, 0, "cd", Doubt.NONE),
    ],
)
def test_the_call_on_a_branch_and_its_reason(own, one, other, long, doubt):
    length = {"a": 1.1, "b": 1, "c": 1, "d": 1} | dict.fromkeys(long, 3)

    def trees(order, count):
        return ["(({},{}):0.1,{},{})".format(*(f"{s}:{length[s]}" for s in order))] * count

    result = run(from_trees(*trees("abcd", own), *trees("acbd", one), *trees("bcad", other)), outgroup="D")
    (node,) = [node for clade, node in result.fit.tree.clusters().items() if len(clade) == 2]
    branches = result.branches
    assert branches.doubt(node) == doubt and branches.calls[node] == doubt.call
    assert (branches.families_for[node], branches.families_against[node]) == (own, one + other)
    assert branches.well_supported[node] == (branches.confidence[node] >= 0.95) == (doubt == Doubt.NONE)
    assert bool(explain_branch(result, node)) == (doubt != Doubt.NONE)
    assert any("long-branch" in warning for warning in result.warnings) == (doubt == Doubt.LONG_BRANCHES)


def test_a_verdict_never_goes_against_the_counts_shown_beside_it():
    for seed in range(6):
        scenario = Scenario(species=9, families=150, noise=0.1, seed=seed)
        branches = run(simulate(scenario).dataset).branches
        lead = np.sign(branches.paralogs_for - branches.paralogs_against)
        supported = branches.verdict == Verdict.SUPPORT
        assert (
            supported.any()
            and (lead[supported] == 1).all()
            and (branches.paralog_share[supported] > 0.5).all()
        )
        assert (lead[branches.verdict == Verdict.CONTRADICT] == -1).all()


def test_the_next_best_root_is_named():
    result = run(from_trees(*[CLOCK] * 60, *["((a:1,b:1):1,(c:1,d:1):1)"] * 40))
    root = explain_branch(result, result.fit.tree.root, names=["Ant", "Bee", "Cat", "Dog"])
    assert "parts Dog from" in root and "It may also lie beside Ant and Bee." in root


def test_one_family_is_not_enough():
    result = run(from_pairs("a1-b1 a2-b2 a1-c a2-c b1-c b2-c"))
    assert species_tree(result) == "((A,B),C)"
    assert not result.branches.well_supported.any() and not result.branches.root_well_supported
    assert result.branches.root_basis == "The root rests on duplications alone."
    assert result.branches.length is None
    assert "too few bear on it" in explain_branch(result, node_of(result, "AB"))


def test_a_root_from_the_clock_alone_says_so():
    result = run(from_trees(*[CLOCK] * 50))
    assert result.branches.root_verdict == Verdict.SILENT
    assert np.isnan(result.branches.roots[0].paralog_support)
    explanation = explain_branch(result, result.fit.tree.root)
    assert "parts D from" in explanation and "equally fast" in explanation
    assert not result.branches.root_well_supported and len(result.branches.root_region) > 2
    assert any("No duplication is beyond doubt" in warning for warning in result.warnings)


def test_duplications_decide_and_lengths_only_choose_among_what_they_leave():
    assert species_tree(run(from_trees(*[CLOCK] * 100, *[AB_TWICE] * 30))) == "(((A,B),C),D)"
    few = run(from_trees(*[CLOCK] * 100, CD_TWICE, AB_TWICE))
    assert species_tree(few) == "((A,B),(C,D))" and not few.branches.root_well_supported
    result = run(from_trees(*[CLOCK] * 100, *[CD_TWICE] * 30, *[AB_TWICE] * 30))
    assert species_tree(result) == "((A,B),(C,D))"
    assert result.branches.root_well_supported and result.branches.root_region == ()
    assert [root.duplications_against for root in result.branches.roots] == [0, 30, 30, 30, 30]


def test_unrooted_trees_without_lengths_give_no_confident_root():
    result = run(from_trees(*["(a,b,(c,d))"] * 100))
    assert not result.branches.root_well_supported and "weak evidence" in result.branches.root_basis
    assert "root may lie inside this group" in explain_branch(result, node_of(result, "AB"))
    assert result.branches.length is None


@pytest.mark.parametrize("method", ["combined", "robust"])
def test_lengths_are_medians_and_pass_through_duplications(method):
    result = run(from_trees(*[AB_TWICE] * 3, "(((a:9,b:9):9,c:18):27,d:45)"), method=method)
    length = result.branches.length
    assert length[0] == pytest.approx(1) and "gene trees" in result.branches.length_unit
    if method == "combined":
        assert length[node_of(result, "AB")] == pytest.approx(1)


@pytest.mark.parametrize("method", ["published", "robust", "combined"])
def test_support_is_right_on_simulated_data_and_absent_on_shuffled(method):
    simulation = simulate(Scenario(species=8, families=300, scores=True, noise=0.01, seed=3))
    result = run(simulation.dataset, method=method)
    sure = {
        clade for clade, node in result.fit.tree.clusters().items() if result.branches.well_supported[node]
    }
    assert len(sure) >= 2 and sure <= set(simulation.species_tree.tree.clusters())
    assert not run(
        shuffled(simulation, True, np.random.default_rng(0)), method=method
    ).branches.well_supported.any()
