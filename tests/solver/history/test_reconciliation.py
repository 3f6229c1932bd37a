from collections import Counter

import numpy as np
import pytest

from paraphylo.history.conflict import conflicting_triples
from paraphylo.history.embedding import species_index
from paraphylo.history.reconciliation import reconcile
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Forest, Tree
from paraphylo.simulation.simulate import Scenario, simulate
from tests.solver.history import naive
from tests.solver.history.naive import D, S, build

GENES = Genes.from_names((species, f"{species.lower()}{copy}") for species in "ABCDE" for copy in "123")
LADDER = (((("A", "B"), "C"), "D"), "E")


def story(gene_tree, species_tree=LADDER):
    """The clades with a duplication, those with a loss, and the genes left out."""
    species = build(species_tree, GENES.species)
    found = reconcile(build(gene_tree, GENES.ids), GENES, species)

    def clade(node):
        return "".join(sorted(GENES.species[leaf] for leaf in species.leaves(node)))

    return (
        sorted(map(clade, found.place[found.tree.event == D])),
        sorted(map(clade, found.losses[:, 1])),
        [GENES.ids[gene] for gene in found.left_out],
    )


@pytest.mark.parametrize(
    ("gene_tree", "expected"),
    [
        ("a1", ([], [], [])),
        ((S, "a1", "b1", "c1", "d1", "e1"), ([], [], [])),
        ((S, "a1", "b1", "e1"), ([], ["C", "D"], [])),
        ((S, "c1", "d1"), ([], ["AB"], [])),
        ((S, (D, (S, "a1", "b1"), (S, "a2", "b2")), "c1"), (["AB"], [], [])),
        ((S, (D, "a1", "b1"), "c1"), (["AB"], ["A", "B"], [])),
        ((S, (D, "a1", "a2", (S, "a3", "b3")), "c1"), (["A", "AB"], ["B"], [])),
        ((S, (D, (S, "a1", "b1"), "e1"), "c1", "d1"), ([], [], ["e1"])),
        ((S, (S, (S, (S, "a1", "e1"), "b1"), "c1"), "d1"), ([], [], ["e1"])),
    ],
)
def test_known_histories(gene_tree, expected):
    assert story(gene_tree) == expected


def test_a_gene_that_lacks_some_pairs_is_the_one_left_out():
    assert story((S, (D, (S, "a1", "c1", "e1"), "b1"), "d1")) == ([], [], ["b1"])


def test_polytomy_of_the_species_tree():
    bush = (("A", "B", "C", "D"), "E")
    assert story((S, "a1", "b1", "e1"), bush) == ([], ["C", "D"], [])
    assert len(story((S, (D, "a1", "b1"), "c1"), bush)[2]) == 1


def test_species_that_the_tree_lacks():
    assert story((S, "a1", "b1", "e1"), (("A", "B"), "C")) == ([], [], ["e1"])
    assert reconcile(build((S, "d1", "e1"), GENES.ids), GENES, build(("A", "B"), GENES.species)) is None


def test_orthologs_within_one_species_cannot_both_stay():
    assert len(story((S, (S, "a1", "a2"), "b1"))[2]) == 1


def cases(count, cotree, most_genes=12):
    rng = np.random.default_rng(cotree)
    for _ in range(count):
        species_count = int(rng.integers(3, 8))
        tree, genes = naive.random_family(rng, int(rng.integers(3, most_genes)), species_count, cotree)
        yield tree, genes, naive.random_tree(rng, species_count, 0.2)


@pytest.mark.parametrize("cotree", [False, True])
def test_what_is_kept_agrees_and_no_gene_could_return(cotree):
    for tree, genes, species in cases(200, cotree):
        found, shown = reconcile(tree, genes, species, cotree), naive.displayed_triples(species)
        kept = found.tree.leaves().tolist()
        assert sorted([*kept, *found.left_out]) == sorted(tree.leaves())
        assert naive.species_triples(tree, genes.species_of, kept, cotree) <= shown
        assert naive.pair_set(found.tree) == naive.pair_set(tree.restricted(kept))
        for gene in found.left_out:
            assert not naive.species_triples(tree, genes.species_of, [*kept, gene], cotree) <= shown


@pytest.mark.parametrize("cotree", [False, True])
def test_nearly_always_the_fewest_genes_are_left_out(cotree):
    excess = [
        len(reconcile(tree, genes, species, cotree).left_out)
        - naive.fewest_left_out(tree, genes.species_of, species, cotree)
        for tree, genes, species in cases(150, cotree, most_genes=10)
    ]
    assert set(excess) <= {0, 1}
    assert np.mean(excess) < 0.05


@pytest.mark.parametrize("cotree", [False, True])
def test_every_copy_ends_in_a_gene_or_a_loss(cotree):
    for tree, genes, species in cases(200, cotree):
        agreeing = tree.restricted(reconcile(tree, genes, species, cotree).tree.leaves())
        found = reconcile(agreeing, genes, species, cotree)
        leaf_of = {label: node for node, label in enumerate(species.label.tolist())}
        entering = Counter({int(found.place[-1]): 1})
        for node, place in enumerate(found.place.tolist()):
            below = found.tree.children[node]
            assert place == naive.lca(
                species, [leaf_of[s] for s in genes.species_of[found.tree.leaves(node)]]
            )
            if found.tree.event[node] == D:
                entering[place] += len(below) - 1
            else:
                assert place not in found.place[below]
        entering.subtract(found.losses[:, 1].tolist())
        for name, leaf in leaf_of.items():
            if name >= 0:
                copies = sum(entering[branch] for branch in naive.ancestors(species, leaf))
                assert copies == np.count_nonzero(genes.species_of[found.tree.leaves()] == name)


@pytest.mark.parametrize("cotree", [False, True])
def test_gene_names_and_the_order_of_children_do_not_matter(cotree):
    rng = np.random.default_rng(0)
    for tree, genes, species in cases(300, cotree, most_genes=16):
        twin = naive.renamed(tree, naive.other_numbers(genes, rng), rng)
        one, other = (reconcile(either, genes, species, cotree) for either in (tree, twin))
        assert naive.shape(one.tree, genes.species_of) == naive.shape(other.tree, genes.species_of)


def test_conflicting_triples_match_the_definition():
    for tree, genes, species in cases(200, False):
        given = naive.species_triples(tree, genes.species_of, tree.leaves(), False)
        expected = len(given - naive.displayed_triples(species))
        twice = Forest.from_trees([tree, tree])
        assert conflicting_triples(twice, genes.species_of, species_index(species)).tolist() == [expected] * 2


def test_true_trees_without_loss_give_back_their_history():
    truth = simulate(Scenario(species=12, families=40, duplication=1.0, loss=0.0))
    for family, tree in enumerate(truth.gene_trees):
        found = reconcile(tree, truth.dataset.genes, truth.species_tree.tree, cotree=False)
        true_places = truth.place[truth.gene_trees.nodes(family)][tree.event == D]
        assert sorted(found.place[found.tree.event == D]) == sorted(true_places)
        assert not found.left_out and not len(found.losses)


def test_a_tree_deeper_than_the_recursion_limit():
    size = 3000
    genes = Genes.from_names([("A", f"{i:04}") for i in range(size - 1)] + [("B", "b")])
    parent = [size, *range(size, 2 * size - 1), *range(size + 1, 2 * size - 1), -1]
    tree = Tree.from_parents(parent, [*range(size)] + [-1] * (size - 1), [0] * size + [D] * (size - 2) + [S])
    found = reconcile(tree, genes, build(("A", "B"), genes.species))
    assert np.count_nonzero(found.tree.event == D) == size - 2
