from dataclasses import replace
from math import isnan

import numpy as np
import pytest

from paraphylo.history.conflict import strengths
from paraphylo.history.embedding import species_index
from paraphylo.history.firmness import FIRM, firm_part, firmness
from paraphylo.history.reconciliation import reconcile
from paraphylo.history.summary import find_transfers, trace_history
from paraphylo.jobs.workers import Workers
from paraphylo.model.curation import Curation
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.leaf_pairs import depths
from tests.solver.history import naive
from tests.solver.history.naive import D, S, build
from tests.solver.history.runs import fitted
from tests.solver.history.test_reconciliation import GENES, LADDER


@pytest.fixture(scope="module")
def transferred():
    truth = simulate(Scenario(species=8, families=200, transfer=0.06, scores=True))
    return truth, fitted(truth.dataset, "combined")


def test_without_its_listed_genes_no_family_conflicts(transferred):
    result = transferred[1]
    listed = {gene for candidate in result.history.transfers for gene in candidate.genes}
    shown = naive.displayed_triples(result.fit.tree)
    for tree in result.evidence.trees:
        kept = set(tree.leaves().tolist()) - listed
        assert naive.species_triples(firm_part(tree), result.genes.species_of, kept, False) <= shown


def test_true_transfers_head_the_list(transferred):
    truth, result = transferred
    moved = {int(result.family_of[gene]) for transfer in truth.transfers for gene in transfer.genes}
    assert len(moved) < 0.3 * len(result.families)
    assert sum(candidate.family in moved for candidate in result.history.transfers[:10]) >= 7


def test_the_size_of_jobs_does_not_matter(transferred, monkeypatch):
    result = transferred[1]
    monkeypatch.setattr("paraphylo.history.summary._WIDTH", 10_000)
    again = trace_history(result, Workers(), Progress())
    assert again.transfers == result.history.transfers
    assert np.array_equal(again.losses, result.history.losses)


def test_strength_is_the_share_of_the_height_that_the_conflicting_branch_has():
    index = species_index(build(LADDER, GENES.species))
    tree = build((S, (S, "a1", "d1"), (S, "b1", "c1")), GENES.ids)
    measured = Tree(tree.parent, tree.label, tree.event, np.float32([1, 1, 3, 2, 6, 1, np.nan]))
    # B and C lie within the clade of A and D, and A within that of B and C.
    trees = Forest.from_trees([tree, measured])
    unknown, known = strengths(trees, firmness(trees), GENES.species_of, index)
    assert isnan(unknown) and known == pytest.approx(2 * 3 / 4 + 1 / 5)


@pytest.mark.parametrize(("stem", "left_out"), [(0.2, 0), (0.3, 1)])
def test_only_a_firm_branch_makes_a_conflict(stem, left_out):
    species, tree = build(LADDER, GENES.species), build((S, (S, "a1", "c1"), "b1"), GENES.ids)
    tree = replace(tree, length=np.float32([1, 1, stem, 1, np.nan]))
    found = find_transfers(species, GENES.species_of, False, (Forest.from_trees([tree]), np.arange(1)))
    assert len(found) == len(reconcile(tree, GENES, species, cotree=False).left_out) == left_out


def test_the_firm_part_keeps_firm_branches_and_the_event_of_each_pair(transferred):
    contracted = 0
    for tree in list(transferred[1].evidence.trees)[:60]:
        depth, firm = depths(tree, tree.length), set()
        for clade, node in tree.clusters().items():
            leaves = [leaf for leaf in range(len(tree)) if tree.label[leaf] in clade]
            height = depth[leaves].mean() - depth[tree.parent[node]]
            if D in tree.event[[node, tree.parent[node]]] or tree.length[node] >= FIRM * height > 0:
                firm.add(clade)
        assert firm_part(tree).clusters().keys() == firm
        assert naive.pair_set(firm_part(tree)) == naive.pair_set(tree)
        contracted += len(tree.clusters()) - len(firm)
    assert contracted


def test_a_species_that_is_left_out_has_no_losses():
    truth = simulate(Scenario(species=6, families=100, duplication=1.0, loss=0.0))
    history = fitted(truth.dataset, curation=Curation(dropped_species=frozenset(["SE001"]))).history
    assert history.duplications.any() and not history.losses.any() and not history.transfers
