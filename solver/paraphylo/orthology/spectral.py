"""Splitting loosely knit families along their Fiedler vectors."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.forests import ranges
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.relation import Relation
from paraphylo.orthology.proteomes import batches
from paraphylo.progress import Progress

Graph = Any
"""A symmetric 0/1 matrix: a NumPy array up to `DENSE_GENES` rows, a SciPy sparse array above."""

DENSE_GENES = 500
_BATCH_COST = 200_000
_TOLERANCE = 1e-8


def split_families(relation: Relation, connectivity: float, workers: Workers, progress: Progress) -> Ints:
    """A family number for each gene, or -1 if it is left alone.

    A component of n genes is cut by the signs of its Fiedler vector while λ2/n is under `connectivity`.
    """
    size = len(relation.genes)
    components = relation.components(progress)
    degree = np.bincount(relation.pairs.ravel(), minlength=size)
    families: list[Ints] = []
    loose: list[Ints] = []
    for genes in components:
        (families if _surely_tight(degree[genes], connectivity) else loose).append(genes)
    if loose:
        order = np.concatenate(loose)
        graph = abandonable(partial(_graph, relation, order), progress)
        starts = np.cumsum([0, *map(len, loose)])
        costs = [len(genes) ** 2 + 1000 for genes in loose]
        runs = [(starts[run.start], starts[run.stop]) for run in batches(costs, _BATCH_COST)]
        shares = [sum(costs[run]) for run in batches(costs, _BATCH_COST)]
        progress.stage("Splitting loose families", sum(shares))
        jobs = [graph[start:stop, start:stop] for start, stop in runs]
        results = workers.map(partial(split_graph, connectivity=connectivity), jobs, progress, shares)
        for (start, _), parts in zip(runs, results, strict=True):
            families += [order[start + part] for part in parts]
    family = np.full(size, -1, np.int32)
    for number, genes in enumerate(families):
        family[genes] = number
    return family


def _graph(relation: Relation, order: Ints) -> Graph:
    from scipy.sparse import csr_array

    size = len(relation.genes)
    upper = csr_array((np.ones(len(relation), np.int8), tuple(relation.pairs.T)), shape=(size, size))
    return (upper + upper.T)[order][:, order]


def split_graph(graph: Graph, connectivity: float) -> Sequence[Ints]:
    """The vertices of each final part with more than one. Cost: O(n³) per cut of a dense graph."""
    parts, pending = [], _components(graph, np.arange(graph.shape[0]))
    while pending:
        graph, vertices = pending.pop()
        if _tight(graph, connectivity):
            parts.append(vertices)
            continue
        value, vector = fiedler(graph)
        if value >= connectivity * len(vertices) - _TOLERANCE:
            parts.append(vertices)
            continue
        positive = vector > _TOLERANCE
        for side in (np.flatnonzero(positive), np.flatnonzero(~positive)):
            pending += _components(graph[side][:, side], vertices[side])
    return parts


def fiedler(graph: Graph) -> tuple[float, Floats]:
    """λ2 of a connected graph's Laplacian, and a unit eigenvector for it.

    The vector is the part of one fixed vector that lies in the eigenspace, so that neither its sign nor
    the choice among equal eigenvalues is left to the linear algebra library.
    """
    probe = np.random.default_rng(0).random(graph.shape[0])
    if isinstance(graph, np.ndarray):
        values, vectors = np.linalg.eigh(np.diag(graph.sum(axis=1, dtype=np.float64)) - graph)
    else:
        from scipy.sparse.csgraph import laplacian
        from scipy.sparse.linalg import eigsh

        values, vectors = eigsh(laplacian(graph.astype(np.float64)).tocsc(), 2, sigma=-1e-3, v0=probe)
    value = np.sort(values)[1]
    space = vectors[:, np.abs(values - value) < _TOLERANCE]
    vector = space @ (space.T @ probe)
    vector -= vector.mean()
    return float(value), vector / np.linalg.norm(vector)


def _surely_tight(degrees: Ints, connectivity: float) -> bool:
    """Fiedler's bound λ2 ≥ 2δ − n + 2 settles the near-cliques, which are most families."""
    return max(0, 2 * int(degrees.min()) - len(degrees) + 2) >= connectivity * len(degrees)


def _tight(graph: Graph, connectivity: float) -> bool:
    """Whether λ2 is above the limit, by a Cholesky factor, which costs far less than the eigenvalues.

    Adding 1 to each entry of the Laplacian lifts its eigenvalue 0 to n and leaves the others.
    """
    degrees = graph.sum(axis=1)
    if _surely_tight(degrees, connectivity):
        return True
    if not isinstance(graph, np.ndarray):
        return False
    try:
        np.linalg.cholesky(1.0 - graph + np.diag(degrees - connectivity * len(degrees)))
    except np.linalg.LinAlgError:
        return False
    return True


def _components(graph: Graph, vertices: Ints) -> list[tuple[Graph, Ints]]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    if len(vertices) < 2:
        return []
    graph = csr_array(graph)
    label = connected_components(graph, directed=False)[1]
    place, components = np.empty(len(label), np.int64), []
    for members in np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1]):
        if len(members) > DENSE_GENES:
            components.append((graph[members][:, members], vertices[members]))
        elif len(members) > 1:
            # Indexing a sparse array would take longer than all else for the many small families.
            starts, order = graph.indptr[members], np.arange(len(members))
            counts, place[members] = graph.indptr[members + 1] - starts, order
            part = np.zeros((len(members), len(members)), np.int8)
            part[np.repeat(order, counts), place[graph.indices[ranges(starts, counts)]]] = 1
            components.append((part, vertices[members]))
    return components
