from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from paraphylo.errors import Cancelled, InputError, LimitError
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.history.reconciliation import reconcile
from paraphylo.model.relation import Relation, pair_codes
from paraphylo.model.tree import Event
from paraphylo.progress import Progress
from paraphylo.simulation.simulate import Scenario, simulate
from paraphylo.trees.leaf_pairs import depths
from tests.solver.history import naive


def pairs(relation):
    return set(map(tuple, relation.pairs.tolist()))


def pairs_by_event(truth):
    """The pairs of different species, by the event at their last common ancestor."""
    found, species = {event: set() for event in Event}, truth.dataset.genes.species_of
    for tree in truth.gene_trees:
        for (a, b), meet in naive.pair_lcas(tree).items():
            if species[a] < species[b]:
                found[tree.event[meet]].add((a, b))
    return found


def test_the_seed_alone_decides():
    scenario = Scenario(families=20, transfer=0.3, noise=0.1, scores=True)
    before = np.random.get_state()[1].copy()
    one, same, other = (simulate(replace(scenario, seed=seed)).dataset for seed in (1, 1, 2))
    assert pairs(one.relation) == pairs(same.relation) != pairs(other.relation)
    assert np.array_equal(one.hits.bitscore, same.hits.bitscore)
    assert np.array_equal(np.random.get_state()[1], before)


def test_genes_and_pairs_are_in_the_order_that_the_model_promises():
    dataset = simulate(Scenario(families=40, duplication=1.0, transfer=0.5, noise=0.2, scores=True)).dataset
    genes = dataset.genes
    assert list(genes.index) == sorted(genes.index) and len(set(genes.ids)) == len(genes)
    assert np.array_equal(dataset.relation.pairs, Relation.from_pairs(genes, dataset.relation.pairs).pairs)
    assert (np.diff(pair_codes(np.column_stack([dataset.hits.query, dataset.hits.target]))) > 0).all()


@pytest.mark.parametrize("xenologs", ["orthologs", "paralogs"])
def test_the_two_readings_of_transfer(xenologs):
    truth = simulate(Scenario(species=6, families=30, duplication=0.5, transfer=1.0, xenologs=xenologs))
    found = pairs_by_event(truth)
    assert all(found.values())
    assert pairs(truth.true_relation) == found[Event.SPECIATION]
    extra = found[Event.NONE] if xenologs == "orthologs" else set()
    assert pairs(truth.dataset.relation) == found[Event.SPECIATION] | extra


@pytest.mark.parametrize(
    ("model", "inserted", "deleted"),
    [("homologous", 0.2, 0.2), ("orthologous", 0.2, 0), ("paralogous", 0, 0.2)],
)
def test_noise_on_pairs(model, inserted, deleted):
    truth = simulate(Scenario(species=6, families=100, duplication=1.2, noise=0.2, noise_model=model))
    found, reported = pairs_by_event(truth), pairs(truth.dataset.relation)
    orthologs, paralogs = found[Event.SPECIATION], found[Event.DUPLICATION]
    assert reported <= orthologs | paralogs
    assert len(reported & paralogs) / len(paralogs) == pytest.approx(inserted, rel=0.15)
    assert len(orthologs - reported) / len(orthologs) == pytest.approx(deleted, rel=0.15)


def test_xenologous_noise_gives_genes_another_species():
    truth = simulate(Scenario(families=200, noise=0.2, noise_model="xenologous"))
    leaf, genes = truth.gene_trees.label >= 0, truth.dataset.genes
    number = truth.gene_trees.label[leaf]
    wrong = genes.species_of[number] != truth.species_tree.tree.label[truth.place[leaf]]
    assert sorted(number[wrong]) == truth.misassigned.tolist()
    assert wrong.mean() == pytest.approx(0.2, rel=0.15)


@pytest.mark.parametrize(
    ("rates", "growth"),
    [
        ({"duplication": 0.8, "loss": 0.2}, 0.6),
        ({"duplication": 0, "loss": 0.2, "transfer": 0.7, "replacing": 0}, 0.5),
        ({"duplication": 0, "loss": 0, "transfer": 2, "replacing": 1}, 0),
    ],
)
def test_genomes_grow_as_a_birth_death_process_does(rates, growth):
    truth = simulate(Scenario(families=1500, **rates))
    assert truth.dataset.genes.counts.mean() / 1500 == pytest.approx(np.exp(growth), rel=0.04)


def test_duplication_raises_the_loss_rate():
    scenario = Scenario(families=100, duplication=1.0)
    sizes = [len(simulate(replace(scenario, loss_after_duplication=more)).dataset.genes) for more in (0, 2)]
    assert sizes[1] < 0.75 * sizes[0]


def test_without_transfer_every_family_fits_the_species_tree():
    truth = simulate(Scenario(families=60, duplication=1.0, loss=1.0, young=0.5))
    genes = truth.dataset.genes
    for tree in truth.gene_trees:
        assert len(set(genes.species_of[tree.leaves()])) >= 2
        assert not reconcile(tree, genes, truth.species_tree.tree, cotree=False).left_out


def test_transfers_join_branches_that_lived_at_one_time():
    truth = simulate(Scenario(families=50, transfer=1.0))
    species = truth.species_tree.tree
    end = depths(species, species.length)
    assert len(truth.transfers) > 50
    for transfer in truth.transfers:
        both = [transfer.donor, transfer.recipient]
        assert transfer.donor != transfer.recipient and end[species.parent[both]].max() < end[both].min()
        assert set(transfer.genes) <= set(truth.gene_trees[transfer.family].leaves())


def test_scores_fall_with_the_time_since_two_genes_parted():
    tree = parse_newick("((a:1,b:1):3,c:4);")
    plain = {"duplication": 0, "loss": 0, "rate_variation": 0, "divergence": 0.5}
    dataset = simulate(Scenario(species_tree=tree, families=100, scores=True, **plain)).dataset
    hits, species = dataset.hits, dataset.genes.species_of
    distance = -np.log(hits.bitscore / hits.bitscore[hits.query == hits.target][hits.query])
    means = [
        distance[(species[hits.query] == a) & (species[hits.target] == b)].mean()
        for a, b in combinations(range(3), 2)
    ]
    assert means == pytest.approx([0.25, 1, 1], rel=0.05)


def test_a_given_tree_may_have_polytomies_and_no_lengths():
    truth = simulate(Scenario(species_tree=parse_newick("((c,'Müller–株',a),(d));"), families=20))
    tree = truth.species_tree.tree
    assert truth.species_tree.names == truth.dataset.genes.species == ("Müller–株", "a", "c", "d")
    assert list(tree.clusters()) == [{0, 1, 2}]
    assert np.allclose(depths(tree, tree.length)[tree.label >= 0], 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"species": 2}, "species cannot be 2"),
        ({"noise": float("nan")}, "noise cannot be nan"),
        ({"species_tree": "(a,b);"}, "at least three"),
        ({"species_tree": "((a:1,b):1,c:2);"}, "every branch a length"),
        ({"species_tree": "(a,b,c);", "loss": 100}, "dies out"),
    ],
)
def test_impossible_scenarios(settings, message):
    if "species_tree" in settings:
        settings = {**settings, "species_tree": parse_newick(settings["species_tree"])}
    with pytest.raises(InputError, match=message):
        simulate(Scenario(**settings))


@pytest.mark.parametrize("rates", [{"duplication": 50}, {"transfer": 100, "replacing": 0.1}])
def test_an_exploding_family_is_refused(monkeypatch, rates):
    monkeypatch.setattr("paraphylo.simulation.gene_trees._MAX_LINEAGES", 1000)
    with pytest.raises(LimitError, match="Lower the duplication"):
        simulate(Scenario(**rates))


def test_too_many_pairs_are_refused_before_they_are_made(monkeypatch):
    monkeypatch.setattr("paraphylo.limits.MAX_PAIRS", 1000)
    with pytest.raises(LimitError, match="fewer families"):
        simulate(Scenario(families=1_000_000))


def test_cancel():
    progress = Progress(lambda update: progress.cancel())
    with pytest.raises(Cancelled):
        simulate(Scenario(), progress)
