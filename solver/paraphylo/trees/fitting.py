"""From weighted triples to the species tree with its support (steps A3 to A5 of the paper)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from math import comb

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.fit import TreeFit, TripleWeights
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.trees.build import build, unpack
from paraphylo.trees.least_resolved import least_resolved
from paraphylo.trees.plain_ilp import plain_least_resolved
from paraphylo.trees.support import supports
from paraphylo.triples.consistent import Solver
from paraphylo.triples.display import kept_triples, shown_columns, tally
from paraphylo.triples.plain_ilp import plain_best_tree
from paraphylo.triples.solution import Cluster, Solution
from paraphylo.triples.table import contracted, species_with_triples

# A tree that was not fitted to the triples is only set beside them, which is worth little time.
_BOUNDED_SPECIES, _BOUND_SECONDS = 64, 2.0


def fit_tree(
    triples: TripleWeights, species: Sequence[int], settings: Settings, workers: Workers, progress: Progress
) -> TreeFit | None:
    """The tree on `species`, or None if there is no triple among them.

    A species without any triple takes no part, and becomes a child of the root.
    """
    return workers.call(partial(_fit, triples, [int(x) for x in species], settings), progress)


def measure_tree(
    triples: TripleWeights, tree: Tree, settings: Settings, workers: Workers, progress: Progress,
    bound: float | None = None,
) -> TreeFit:  # fmt: skip
    """What the triples say of a `tree` that was found otherwise. No clade is marked as tied."""
    return workers.call(partial(_measure, triples, tree, settings, bound), progress)


def replicate_clusters(
    table: Ints, species: Sequence[int], settings: Settings, rng: np.random.Generator
) -> set[Cluster]:
    """The clades of a bootstrap replicate's tree. The fast solver spends no time on proofs here.

    The species are shuffled: a fixed rule for ties would give the same arbitrary clade every time.
    """
    active = rng.permutation(species_with_triples(table, species)).tolist()
    if not active:
        return set()
    table = _objective(table, active, settings)
    if settings.solver == "reference":
        solution = plain_best_tree(table, len(active), settings.backend, settings.tree_seconds)
    else:
        settings = replace(settings, tree_seconds=0.0)
        solution = Solver(rng, ties=False).solve(table, len(active))
    return _renamed(_resolve(table, solution.tree, settings)[1].clusters(), active)


def _fit(
    triples: TripleWeights, species: list[int], settings: Settings, progress: Progress
) -> TreeFit | None:
    progress.stage("Finding the species tree")
    active = species_with_triples(triples.table, species)
    if not active:
        return None
    table, unit = _objective(triples.table, active, settings), triples.unit if settings.weighted else 1
    solution = _best_tree(table, len(active), settings, progress)
    built, least, resolution_proven = _resolve(table, solution.tree, settings)
    kept = tally(table, least).kept
    tree = Tree.from_clusters(species, _renamed(least.clusters(), active))

    # The binary tree and BUILD's keep the same triples, so a clade that either lacks is tied too.
    untied = _renamed((solution.tree.clusters().keys() & built.clusters().keys()) - solution.tied, active)
    tied = np.zeros(len(tree), np.bool_)
    tied[[node for cluster, node in tree.clusters().items() if cluster not in untied]] = True
    support, clade_support = supports(tally(triples.table, tree))
    return TreeFit(
        tree=tree,
        weight_kept=kept / unit,
        weight_bound=solution.bound / unit,
        proven=kept == solution.bound,
        resolution_proven=resolution_proven,
        support=support,
        clade_support=clade_support,
        tied=tied,
        all_ties=solution.all_ties,
    )


def _measure(
    triples: TripleWeights, tree: Tree, settings: Settings, bound: float | None, progress: Progress
) -> TreeFit:
    progress.stage("Weighing the species triples")
    table, unit = (triples.table, triples.unit) if settings.weighted else (np.minimum(triples.table, 1), 1)
    kept = tally(table, tree).kept
    if bound is None:
        most = int(table.max(axis=1).sum(dtype=np.int64))
        species = sorted(tree.leaves().tolist())
        if kept < most and len(species) <= _BOUNDED_SPECIES:
            solver = Solver(np.random.default_rng(settings.seed), _BOUND_SECONDS, ties=False, ilp=False)
            most = solver.solve(_objective(triples.table, species, settings), len(species)).bound
        bound = most / unit
    support, clade_support = supports(tally(triples.table, tree))
    untied = np.zeros(len(tree), np.bool_)
    return TreeFit(tree, kept / unit, bound, kept / unit == bound, True, support, clade_support, untied)


def _objective(table: Ints, active: list[int], settings: Settings) -> Ints:
    """The table to maximise, in which species i is `active[i]`."""
    if len(table) != comb(len(active), 3) or active != sorted(active):
        table = contracted(table, [[species] for species in active]).astype(table.dtype)
    return table if settings.weighted else np.minimum(table, 1)


def _best_tree(table: Ints, size: int, settings: Settings, progress: Progress) -> Solution:
    rng = np.random.default_rng(settings.seed)
    if settings.solver == "fast":
        return Solver(rng, settings.tree_seconds, settings.backend, progress=progress).solve(table, size)
    plain = plain_best_tree(table, size, settings.backend, settings.tree_seconds)
    # The paper's ILP knows nothing of ties, so they come from the fast solver.
    fast = Solver(rng).solve(table, size)
    if fast.weight != plain.weight:
        return plain
    untied = fast.tree.clusters().keys() - fast.tied
    return replace(plain, tied=frozenset(plain.tree.clusters().keys() - untied), all_ties=fast.all_ties)


def _resolve(table: Ints, binary: Tree, settings: Settings) -> tuple[Tree, Tree, bool]:
    """For the triples that `binary` keeps: BUILD's tree, the tree asked for, and whether that is proven."""
    packed = kept_triples(table, binary)
    built = build(packed)
    assert built is not None, "the triples of one tree are consistent"
    if settings.tree == "build":
        return built, built, True
    if settings.solver == "reference":
        limits = settings.backend, settings.tree_seconds
        found, proven = plain_least_resolved(unpack(packed), len(packed), settings.tree, *limits)
        return built, found or built, proven
    kept = np.eye(3, dtype=np.int64)[shown_columns(binary)]
    return built, *least_resolved(
        np.minimum(kept, table, out=kept), built, settings.tree, settings.tree_seconds
    )


def _renamed(clusters: Iterable[Cluster], species: list[int]) -> set[Cluster]:
    return {frozenset(species[leaf] for leaf in cluster) for cluster in clusters}
