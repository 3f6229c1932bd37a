import io

import dendropy
import numpy as np
import pytest

from paraphylo.jobs.workers import Workers
from paraphylo.methods import neighbour_joining
from paraphylo.methods.score_trees import score_distances, score_trees
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from tests.solver.methods.samples import leaf_distances, random_tree


def join(distance):
    parent, length = neighbour_joining.neighbour_joining(distance.copy())
    return Tree.from_parents(parent, [*range(len(distance)), *[-1] * (len(distance) - 1)], length=length)


@pytest.mark.parametrize("size", [2, 3, 4, 9, 40])
def test_tree_distances_give_their_tree(size):
    distance = leaf_distances(random_tree(np.random.default_rng(size), range(size)))
    assert np.allclose(leaf_distances(join(distance)), distance, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_noisy_distances_give_the_tree_of_dendropy(seed):
    rng = np.random.default_rng(seed)
    noise = np.triu(rng.uniform(0, 1.5, (12, 12)), 1)
    distance = leaf_distances(random_tree(rng, range(12))) + noise + noise.T
    rows = [["", *range(12)], *([i, *row] for i, row in enumerate(distance.tolist()))]
    table = io.StringIO("\n".join(",".join(map(str, row)) for row in rows))
    theirs = dendropy.PhylogeneticDistanceMatrix.from_csv(table).nj_tree().phylogenetic_distance_matrix()
    taxa = sorted(theirs.taxon_iter(), key=lambda taxon: int(taxon.label))
    assert np.allclose(
        leaf_distances(join(distance)), [[theirs(a, b) for a in taxa] for b in taxa], atol=1e-4
    )


def test_joining_many_pairs_at_once_stays_close(monkeypatch):
    monkeypatch.setattr(neighbour_joining, "_EXACT_UP_TO", 10)
    distance = leaf_distances(random_tree(np.random.default_rng(0), range(120)))
    assert np.abs(leaf_distances(join(distance)) - distance).mean() < 0.02 * distance.mean()
    assert not leaf_distances(join(np.zeros((50, 50)))).any()


def test_identical_proteins_stay_unresolved():
    query, target = np.nonzero(np.ones((5, 5)))
    hits = Hits(query, target, *[np.full(25, 300.0)] * 5)
    genes = Genes.from_names((species, "g") for species in "ABCDE")
    assert not score_trees(hits, genes, np.zeros(5, np.int32), Workers(), Progress())[0].clusters()


def test_distances_from_scores():
    query, target = np.array([[0, 1, 0, 1, 0], [0, 1, 1, 0, 2]])
    distance = score_distances(3, query, target, np.float32([400, 100, 40, 60, 100]))
    assert distance[0, 1] == distance[1, 0] == pytest.approx(np.log(200 / 50))
    assert distance[0, 2] == pytest.approx(np.log(400 / 100)), "the best score stands in for a self hit"
    assert np.isnan(distance[1, 2])


@pytest.mark.parametrize("missing", [(0, 3), (0, 5), (2, 3)])
def test_a_missed_hit_between_others_than_sisters_does_not_change_the_tree(missing):
    true = Tree.from_clusters(range(6), [(0, 1), (0, 1, 2), (4, 5)])
    true.length[:] = np.where(true.label < 0, 0.5, 0.1)
    score = 500 * np.exp(-leaf_distances(true))
    score[missing] = score[missing[::-1]] = 0
    query, target = np.nonzero(score)
    hits = Hits(query, target, *[score[query, target]] * 5)
    genes = Genes.from_names((species, "g") for species in "ABCDEF")
    tree = score_trees(hits, genes, np.zeros(6, np.int32), Workers(), Progress())[0]
    splits = {side for cluster in tree.clusters() for side in (cluster, frozenset(range(6)) - cluster)}
    assert splits >= set(true.clusters())
