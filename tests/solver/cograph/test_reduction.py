"""Splitting into prime parts, merging twins and other modules, and the order of genes."""

import itertools

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.sparse.csgraph import connected_components

from paraphylo.cograph.graph import SCALE, Graph
from paraphylo.cograph.passes.batch import Cutter
from paraphylo.cograph.reduce.canonical import canonical_order
from paraphylo.cograph.reduce.modules import largest_modules
from paraphylo.cograph.reduce.reduction import Twins, reduce_family
from paraphylo.cograph.reduce.splitting import prime_parts
from tests.solver.cograph import naive

PATH = naive.symmetric(np.eye(4, k=1))


def graph_of(relation):
    """The largest family."""
    cutter = Cutter(relation, relation.components(), np.empty((0, 2), np.int32), 0)
    return Graph.of(cutter.batch(np.array([0])).family(0))


def cores_of(relation):
    graph = graph_of(relation)
    return [piece.core for piece in reduce_family(graph, Twins(graph, canonical_order(graph)[0]))]


def with_modules(rng, size, values):
    """A random matrix in which each vertex of a smaller one has become a module."""
    vertex = rng.integers(0, size - 2, size)
    outer, inner = (naive.symmetric(rng.choice(values, (size, size))) for _ in range(2))
    return np.where(vertex[:, None] == vertex, inner, outer[vertex][:, vertex])


def naive_parts(adjacency, vertices):
    for graph in (adjacency, ~adjacency):
        count, label = connected_components(graph[vertices][:, vertices])
        if count > 1:
            return [part for i in range(count) for part in naive_parts(adjacency, vertices[label == i])]
    return [vertices.tolist()] if len(vertices) > 1 else []


@pytest.mark.parametrize("size", [6, 20, 70, 140])
def test_prime_parts_match_their_definition(size):
    found = 0
    for seed in range(12):
        adjacency = naive.noisy_cograph(np.random.default_rng(seed), size, 0.3 if size < 9 else 4 / size**2)[
            1
        ]
        relation = naive.relation_of(adjacency * 1.0, range(size))
        members = relation.components()[0]
        parts = prime_parts(graph_of(relation).bits(np.arange(len(members))))
        assert sorted(members[part].tolist() for part in parts) == sorted(naive_parts(adjacency, members))
        found += len(parts)
    assert found


def test_largest_modules_match_their_definition():
    merged = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        gain = with_modules(rng, 8, [[-1.0, 1], [-np.inf, -1, 1, 1, 2]][seed % 2])
        if naive_parts(gain > 0, np.arange(8)) != [list(range(8))]:
            continue
        expected = np.arange(8)
        for count in range(2, 8):
            for module in map(list, itertools.combinations(range(8), count)):
                seen = np.delete(gain[module], module, axis=1)
                if (seen == seen[0]).all():
                    expected[module] = module[0]
        assert largest_modules(gain).tolist() == expected.tolist()
        merged += len(set(expected)) < 8
    assert merged > 50


def test_twins_become_one_weighted_vertex():
    vertex = np.repeat(range(4), [5, 1, 2, 30])
    (core,) = cores_of(naive.relation_of(PATH[vertex][:, vertex], range(len(vertex))))
    assert sorted(core.size) == [1, 2, 5, 30] and naive.optimum(core) == 2


def test_twins_stay_apart_if_only_one_shares_a_species_with_a_third_gene():
    vertex = np.array([0, 1, 2, 3, 3])
    assert len(cores_of(naive.relation_of(PATH[vertex][:, vertex], [0, 1, 2, 3, 4]))[0]) == 4
    vertex = np.array([1, 2, 0, 3, 3])
    assert len(cores_of(naive.relation_of(PATH[vertex][:, vertex], [0, 1, 2, 2, 3]))[0]) == 5


def test_the_cores_together_cost_what_the_family_costs():
    shrunk = 0
    for seed in range(200):
        rng = np.random.default_rng(seed)
        theta = with_modules(rng, 7, [[0, 1], [0, 0.25, 0.5, 1]][seed % 2])
        relation = naive.relation_of(theta, np.sort(rng.integers(0, [6, 300, 300][seed % 3], 7)))
        if len(relation):
            members, cores = relation.components()[0], cores_of(relation)
            cost = sum(naive.optimum(core) * core.unit for core in cores) / SCALE
            assert cost == naive.all_costs(naive.gains_of(relation, members)).min()
            shrunk += any(core.size.max() > 1 for core in cores)
    assert shrunk > 30


def ring(size, *steps):
    return sum(np.roll(np.eye(size), sign * step, axis=0) for step in steps for sign in (1, -1))


@pytest.mark.parametrize(
    ("theta", "species"),
    [
        (ring(12, 1), np.arange(12) % 2),
        (ring(18, 1, 2), np.arange(18) % 3),
        (ring(16, 1, 3), np.arange(16) % 2),
        # Rings of 6, 3 and 3 genes around a hub look alike to colour refinement, but are not symmetric.
        (
            np.pad(block_diag(ring(6, 1), ring(3, 1), ring(3, 1)), (0, 1), constant_values=1),
            np.append(np.arange(12) % 3, 3),
        ),
    ],
)
def test_the_canonical_form_of_a_symmetric_family_ignores_the_order_of_its_genes(theta, species):
    forms = set()
    for seed in range(10):
        order = np.lexsort((np.random.default_rng(seed).random(len(species)), species))
        graph = graph_of(naive.relation_of(theta[order][:, order], species[order]))
        genes, lot = canonical_order(graph)
        forms.add((graph.gains(genes).tobytes(), graph.species[genes].tobytes(), lot))
    assert len(forms) == 1
