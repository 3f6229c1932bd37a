from collections import Counter

import numpy as np
import pytest

from paraphylo.errors import Cancelled
from paraphylo.jobs.workers import Workers
from paraphylo.methods.bootstrap import bootstrap_result
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.trees import bootstrap
from paraphylo.trees.bootstrap import draw_triples, majority_consensus
from paraphylo.trees.fitting import fit_tree
from paraphylo.triples.extraction import count_triples, evidence_witnesses, resampled_table
from tests.solver.triples import naive


class Backwards(Workers):
    count = 3

    def completed(self, function, items, progress):
        for position in reversed(range(len(items))):
            yield position, function(items[position])


def bootstrapped(evidence, genes, workers=None, progress=None, **settings):
    steps = Settings(**settings), workers or Workers(), progress or Progress()
    triples = count_triples(evidence, genes, *steps[1:])
    fit = fit_tree(triples, range(len(genes.species)), *steps)
    return fit, bootstrap_result(evidence, genes, triples, fit, *steps)


def families(*orders):
    """One tree for each (a, b, c), which gives (ab|c); for None, a tree that gives nothing."""
    trees = [
        Tree.from_parents([3, 3, 4, 4, -1], [*(order or (0, 1, 2)), -1, -1], [0, 0, 0, 2, 1 if order else 2])
        for order in orders
    ]
    return naive.make_evidence(trees, [0, 1, 2], 3)


def test_a_resampled_table_is_that_of_the_repeated_trees():
    rng = np.random.default_rng(0)
    evidence, genes = naive.random_evidence(rng, 6, 12)
    drawn = rng.integers(12, size=12)
    repeated, _ = naive.make_evidence([evidence.trees[i] for i in drawn], genes.species_of, 6)
    witnesses = evidence_witnesses(evidence, genes, 1, Workers(), Progress())
    expected = count_triples(repeated, genes, Workers(), Progress()).table
    assert resampled_table(witnesses, np.bincount(drawn, minlength=12)).tolist() == expected.tolist()


@pytest.mark.parametrize("block", [3, 100])
def test_triples_are_drawn_in_proportion_to_their_weight(block, monkeypatch):
    monkeypatch.setattr(bootstrap, "_BLOCK_CELLS", block)
    table = np.array([[3000, 0, 1000], [0, 0, 0], [0, 16000, 0], [0, 0, 0]], np.int32)
    drawn = draw_triples(table, 2, np.random.default_rng(0))
    assert drawn.sum() == 10_000
    np.testing.assert_allclose(drawn, table / 2, rtol=0.15)


@pytest.mark.parametrize(("by", "expected"), [("component", 1 - 0.9**10), ("triple", 1)])
def test_uninformative_components_are_drawn_too(by, expected):
    fit, found = bootstrapped(*families((0, 1, 2), *[None] * 9), bootstrap=300, bootstrap_by=by)
    (node,) = fit.tree.clades()
    assert found.frequency[node] == pytest.approx(expected, abs=0.08)
    assert np.isnan(np.delete(found.frequency, node)).all()
    assert found.consensus.clusters().keys() == {frozenset([0, 1])}


@pytest.mark.parametrize("by", ["component", "triple"])
def test_equal_evidence_gives_equal_frequencies(by):
    # Half of these replicates are ties. A fixed rule for them would give 0.75.
    fit, found = bootstrapped(*families((0, 1, 2), (0, 2, 1)), bootstrap=400, bootstrap_by=by)
    assert found.frequency[fit.tree.clades()[0]] == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("by", ["component", "triple"])
def test_only_the_seed_matters(by, monkeypatch):
    rng = np.random.default_rng(1)
    evidence, genes = naive.random_evidence(rng, 7, 40, fractions=True)
    order = rng.permutation(40)
    credit = np.concatenate([evidence.credit[evidence.trees.nodes(i)] for i in order])
    shuffled, _ = naive.make_evidence([evidence.trees[i] for i in order], genes.species_of, 7, credit)

    def frequency(evidence, workers=None, seed=0):
        found = bootstrapped(evidence, genes, workers, bootstrap=20, bootstrap_by=by, seed=seed)[1]
        return np.nan_to_num(found.frequency).tolist()

    expected = frequency(evidence)
    assert frequency(evidence, seed=1) != expected
    assert frequency(shuffled, Backwards()) == expected
    monkeypatch.setattr(bootstrap, "tables_that_fit", lambda _: 3)
    assert frequency(evidence, Backwards()) == expected


@pytest.mark.parametrize("stage", ["Counting species triples", "Finding the species tree", "Bootstrapping"])
def test_cancel_stops_the_stage_in_which_it_comes(stage):
    seen = []

    def listen(update):
        seen.append(update.stage)
        if update.stage == stage:
            progress.cancel()

    progress = Progress(listen)
    with pytest.raises(Cancelled):
        bootstrapped(*families((0, 1, 2)), progress=progress, bootstrap=5)
    assert seen[-1] == stage


def test_the_reference_solver_bootstraps_too():
    fit, found = bootstrapped(*families((0, 2, 1)), bootstrap=3, solver="reference", backend="highs")
    assert found.frequency[fit.tree.clades()].tolist() == [1]
    assert found.consensus.clusters().keys() == {frozenset([0, 2])}


def test_the_consensus_needs_more_than_half():
    counts = Counter({frozenset([0, 1]): 6, frozenset([2, 3]): 5, frozenset([3, 4]): 5})
    assert majority_consensus([0, 1, 2, 3, 4], counts, 10).clusters().keys() == {frozenset([0, 1])}
