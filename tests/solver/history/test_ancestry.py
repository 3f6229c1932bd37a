from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.orthogroups import found_events, pair_scores, true_events, with_old_paralogs
from paraphylo.genes.gene_trees import reconciled
from paraphylo.genes.orthogroups import ancestry_of, groups_at, orthogroups
from paraphylo.history.ancestry import ancestry_of_trees
from paraphylo.history.embedding import species_index
from paraphylo.history.events import count_events
from paraphylo.history.joining import join_parts
from paraphylo.history.reconciliation import reconcile
from paraphylo.model.hits import Hits
from paraphylo.model.tree import Forest
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate
from tests.solver.history.naive import D, S, build
from tests.solver.history.runs import fitted
from tests.solver.history.test_reconciliation import GENES, LADDER, cases


def traced(*gene_trees, species_tree=LADDER):
    forest = Forest.from_trees(build(tree, GENES.ids) for tree in gene_trees)
    index = species_index(build(species_tree, GENES.species))
    return ancestry_of_trees(forest, GENES.species_of, index, Progress())


def named(groups):
    return sorted(" ".join(GENES.ids[gene] for gene in groups.members(at)) for at in range(len(groups)))


def test_a_duplication_parts_the_groups_of_later_ancestors_only():
    ancestry = traced((S, (D, (S, "a1", "b1"), (S, "a2", "b2")), "e1"))
    clade = ancestry.species_tree.clusters()[frozenset([0, 1])]
    assert named(groups_at(ancestry, GENES)) == ["a1 a2 b1 b2 e1"]
    assert named(groups_at(ancestry, GENES, clade)) == ["a1 b1", "a2 b2"]
    assert groups_at(ancestry, GENES, clade).names == ["OG1.1", "OG1.2"]
    assert named(groups_at(ancestry, GENES, clade + 2)) == ["a1 a2 b1 b2"]


def test_one_misplaced_gene_neither_joins_old_copies_nor_parts_young_ones():
    old = (S, (D, (S, "a1", "c1", "e1"), (S, "a2", "e2")), "c2")
    assert named(groups_at(traced(old), GENES)) == ["a1 c1 e1", "a2 c2 e2"]
    young = (S, (D, (S, "a1", "b1", "e1"), (S, "a2", "b2")), "d1")
    assert named(groups_at(traced(young), GENES)) == ["a1 a2 b1 b2 d1 e1"]


def test_duplications_are_confirmed_by_a_species_with_both_copies():
    ancestry = traced((S, (D, "a3", "b3"), "c2"), (S, (D, (S, "a1", "b1"), (S, "a2", "b2")), "c1"))
    found, node = count_events(ancestry), ancestry.species_tree.clusters()[frozenset([0, 1])]
    assert found.duplications[node] == found.duplications.sum() == 2
    assert found.confirmed[node] == found.confirmed.sum() == 1
    assert found.losses.sum() == 2 and found.gains.sum() == 2


def test_any_tree_gives_counts_that_add_up_and_that_its_figures_show():
    for tree, genes, species in cases(150, False):
        index = species_index(species)
        ancestry = ancestry_of_trees(Forest.from_trees([tree]), genes.species_of, index, Progress())
        history = count_events(ancestry)
        before = np.append(history.genes[species.parent[:-1]], 0)
        assert (before + history.gains + history.duplications - history.losses == history.genes).all()
        assert sorted(ancestry.gene[ancestry.gene >= 0]) == sorted(tree.leaves())
        duplications, losses = np.zeros((2, len(species)), int)
        for group in range(ancestry.group.max() + 1):
            drawn = reconciled(
                ancestry, genes, ancestry.gene[(ancestry.group == group) & (ancestry.gene >= 0)]
            )
            assert not drawn.left_out
            np.add.at(losses, drawn.losses[:, 1], 1)
            for node in np.flatnonzero(drawn.tree.event == D):
                duplications[drawn.place[node]] += len(drawn.tree.children[node]) - 1
        assert (duplications == history.duplications).all() and (losses == history.losses).all()


def test_clean_data_give_back_every_event_of_the_simulator():
    truth = simulate(Scenario(species=8, families=150, duplication=1.0, loss=0.0, young=0.4))
    found = found_events(truth, ancestry_of(fitted(truth.dataset), tree=truth.species_tree.tree))
    assert found == true_events(truth) and found["duplications"].total() > 200


def test_with_losses_the_events_are_those_of_each_true_tree():
    truth = simulate(Scenario(species=8, families=150, duplication=0.5, loss=0.5))
    genes, species = truth.dataset.genes, truth.species_tree.tree
    found = found_events(
        truth, ancestry_of_trees(truth.gene_trees, genes.species_of, species_index(species), Progress())
    )
    losses = Counter()
    for family, tree in enumerate(truth.gene_trees):
        losses.update(
            (family, node) for node in reconcile(tree, genes, species, cotree=True).losses[:, 1].tolist()
        )
    true = true_events(truth)["losses"]
    assert found["losses"] == losses and (losses & true).total() > 0.9 * true.total() > 100


@pytest.mark.parametrize(
    ("copy", "distance", "joined"),
    [
        ((S, "a2", "b2"), 0.7, True),
        ((S, "a2", "b2"), 1.3, False),
        ("a2", 0.7, True),
        # Shared by species almost as far apart as the root.
        ((S, "a2", "d2"), 0.7, False),
    ],
)
def test_a_part_joins_its_relatives_only_if_it_is_younger_than_the_root(copy, distance, joined):
    parts = Forest.from_trees(build(tree, GENES.ids) for tree in [(S, "a1", "b1", "c1", "d1", "e1"), copy])
    members, apart = np.sort(parts.label[parts.label >= 0]), np.array([0, 0.2, 0.5, 0.9, 1.0])
    query, target = np.repeat(members, len(members)), np.tile(members, len(members))
    one, other = GENES.species_of[query], GENES.species_of[target]
    far = np.where(query % 3 == target % 3, apart[np.maximum(one, other)] * (one != other), distance)
    hits = Hits(query, target, 500 * np.exp(-far), *np.ones((4, len(far))))
    index = species_index(build(LADDER, GENES.species))
    assert len(join_parts(parts, GENES, hits, index, Progress())) == (1 if joined else 2)


def test_orthogroups_are_nearer_the_truth_than_families():
    dataset, true = with_old_paralogs(0, families=30)
    result = fitted(dataset, "combined")
    families, groups = (
        pair_scores([(genes, set()) for genes in true], group_of)["F"]
        for group_of in (result.family_of, orthogroups(result).group_of)
    )
    assert groups > families + 10
    older = replace(result, history=replace(result.history, ancestry=None, gains=None, genes=None))
    assert np.array_equal(orthogroups(older).group_of, orthogroups(result).group_of)
