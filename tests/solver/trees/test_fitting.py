import numpy as np
import pytest

from paraphylo.errors import LimitError
from paraphylo.formats.load import load
from paraphylo.formats.trees.newick import parse_newick
from paraphylo.jobs.workers import Workers
from paraphylo.model.fit import TripleWeights
from paraphylo.pipeline import analyse
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.trees.fitting import fit_tree
from paraphylo.triples.extraction import count_triples
from paraphylo.triples.table import check_memory, contracted
from tests.solver.triples import naive


def fitted(triples, species=None, **settings):
    species = range(triples.species_count) if species is None else species
    return fit_tree(triples, species, Settings(**settings), Workers(), Progress())


def clades(fit):
    return {tuple(sorted(cluster)): bool(fit.tied[node]) for cluster, node in fit.tree.clusters().items()}


def random_triples(seed, size):
    table = naive.random_table(np.random.default_rng(seed), size).astype(np.int32)
    return TripleWeights(size, table, 1, np.zeros(0))


@pytest.mark.parametrize("kind", ["build", "fewest-vertices", "fewest-triples"])
@pytest.mark.parametrize("weighted", [True, False])
def test_the_fit_is_the_best_of_all_trees_with_its_ties(kind, weighted):
    for seed in range(60):
        size = 4 + seed % 3
        triples = random_triples(seed, size)
        weights = naive.as_dict(triples)
        if len({species for triple in weights for species in triple}) < size:
            continue
        best, trees = naive.best_trees(triples.table if weighted else triples.table > 0, size)
        fit = fitted(triples, tree=kind, weighted=weighted)
        assert fit.proven and fit.resolution_proven and fit.all_ties
        assert fit.weight_kept == fit.weight_bound == best
        assert sum(weights[t] if weighted else 1 for t in naive.shown_by(fit.tree) & weights.keys()) == best
        for cluster, node in fit.tree.clusters().items():
            assert fit.tied[node] == any(cluster not in tree for tree in trees)


def test_the_reference_solver_keeps_the_same_weight_and_untied_clades():
    for seed in range(5):
        triples = random_triples(seed, 5)
        fast, plain = (
            fitted(triples, solver=solver, tree="fewest-vertices") for solver in ("fast", "reference")
        )
        assert (plain.weight_kept, plain.proven, plain.resolution_proven) == (fast.weight_kept, True, True)
        assert {c for c, tied in clades(plain).items() if not tied} == {
            c for c, tied in clades(fast).items() if not tied
        }


@pytest.mark.parametrize("weighted", [True, False])
def test_the_fit_of_gene_trees_is_the_best_for_their_gene_triples(weighted):
    fitted_cases = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        size = int(rng.integers(3, 7))
        evidence, genes = naive.random_evidence(rng, size, 4, most_genes=7, fractions=seed % 2)
        weights = {t: w if weighted else 1 for t, w in naive.evidence_triples(evidence, genes).items()}
        fit = fitted(count_triples(evidence, genes, Workers(), Progress()), weighted=weighted)
        assert (fit is None) == (not weights)
        if fit:
            best = max(sum(weights[t] for t in shown & weights.keys()) for _, shown in naive.all_trees(size))
            kept = sum(weights.get(t, 0) for t in naive.shown_by(fit.tree))
            assert fit.proven
            assert [kept, fit.weight_kept, fit.weight_bound] == pytest.approx([best] * 3)
            fitted_cases += 1
    assert fitted_cases > 100


def test_past_the_subset_programme_proven_figures_ignore_the_seed_and_the_species_order():
    rng = np.random.default_rng(0)
    table = naive.random_table(rng, 28, signal=1, noise=0.3).astype(np.int32)
    found = set()
    for seed in range(3):
        order = rng.permutation(28).tolist()
        shuffled = contracted(table, [[species] for species in order]).astype(np.int32)
        fit = fitted(TripleWeights(28, shuffled, 1, np.zeros(0)), seed=seed)
        assert fit.proven and fit.all_ties
        untied = (frozenset(order[x] for x in clade) for clade, tied in clades(fit).items() if not tied)
        found.add((fit.weight_kept, frozenset(untied)))
    assert len(found) == 1


def test_no_triple_means_no_tree():
    assert fitted(naive.as_weights({}, 5)) is None
    assert fitted(naive.as_weights({}, 2)) is None
    assert fitted(naive.as_weights({(0, 1, 2): 1}, 5), [0, 1, 3, 4]) is None


def test_species_without_a_triple_hang_from_the_root_and_tie_nothing():
    fit = fitted(naive.as_weights({(1, 3, 4): 3, (1, 4, 3): 1, (0, 1, 6): 9}, 7, unit=2), [5, 4, 3, 2, 1, 0])
    assert sorted(fit.tree.leaves()) == [0, 1, 2, 3, 4, 5]
    assert clades(fit) == {(1, 3): False}
    assert (fit.weight_kept, fit.support) == (1.5, 0.75)


def test_a_tie_is_marked_and_broken_alike_for_every_seed():
    triples = naive.as_weights({(0, 1, 2): 2, (0, 2, 1): 2, (0, 1, 3): 1, (0, 2, 3): 1, (1, 2, 3): 1}, 4)
    for seed in range(5):
        assert clades(fitted(triples, seed=seed)) == {(0, 2): True, (0, 1, 2): False}


def test_more_species_than_memory_holds_are_refused():
    check_memory(100)
    with pytest.raises(LimitError, match="100,000 species need about"):
        check_memory(100_000)


def test_fungi16_gives_the_figures_of_an_independent_exact_program(real_data):
    result = analyse(
        load([real_data / "fungi16" / "pairs.tsv.gz"]), Settings(method="published", refine=False)
    )
    assert np.count_nonzero(result.triples.tree_weight) == 1_220
    assert result.triples.table.sum() == 148_439
    assert (result.fit.weight_kept, result.fit.proven) == (119_675, True)
    known = parse_newick(
        "((((((spar,scer),smik),sbay),(scas,cgla)),((kwal,klac),agos)),"
        "(((lelo,cpar),(ctro,calb)),((dhan,cgui),clus)));"
    )
    found = {frozenset(result.genes.species[x] for x in cluster) for cluster in result.fit.tree.clusters()}
    assert found == {frozenset(known.names[x] for x in cluster) for cluster in known.tree.clusters()}
