"""Branch lengths for a species tree, from the branches of gene trees that match its own."""

from __future__ import annotations

from functools import partial

import numpy as np

from paraphylo.forests import batches, parents
from paraphylo.jobs.workers import Workers
from paraphylo.kernel import kernel
from paraphylo.model.ancestors import places
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Event, Forest, Tree
from paraphylo.progress import Progress


def branch_lengths(
    trees: Forest, species_of: Ints, tree: Tree, workers: Workers, progress: Progress
) -> Floats | None:
    """The median length of the gene branches that run between the same two speciations as each branch.

    A branch that no gene tree has gets 0. None if the gene trees have no lengths. Linear, but for a sort.
    """
    parts = batches(trees, 1)
    progress.stage("Measuring the branches", len(parts))
    found = workers.map(partial(_matching, species_of, tree), parts, progress)
    branch, length = np.concatenate([np.empty((2, 0)), *found], axis=1)
    if not length.any():
        return None
    order = np.argsort(branch)
    groups = np.split(length[order], np.searchsorted(branch[order], np.arange(1, len(tree))))
    medians = np.array([np.median(group) if len(group) else 0 for group in groups], np.float32)
    medians[tree.root] = np.nan
    return medians


def _matching(species_of: Ints, tree: Tree, trees: Forest) -> Floats:
    """Two rows: the species node of each matching gene branch, and its length."""
    parent, place = parents(trees), places(trees, species_of, tree)
    # A path may pass duplications on its way, so each is measured up to the speciation above it.
    length, start = _since_speciation(
        parent, trees.event == Event.DUPLICATION, trees.length.astype(np.float64)
    )
    matches = (trees.event != Event.DUPLICATION) & (start >= 0) & (place >= 0) & np.isfinite(length)
    matches &= tree.parent[place] == place[start]
    return np.array([place[matches], np.maximum(length[matches], 0)])


@kernel
def _since_speciation(parent: Ints, duplication: Ints, length: Floats) -> tuple[Floats, Ints]:
    start = parent.copy()
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] >= 0 and duplication[parent[node]]:
            length[node] += length[parent[node]]
            start[node] = start[parent[node]]
    return length, start
