"""The paper's two bootstraps (A5), and the majority-rule consensus of their replicates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Evidence
from paraphylo.model.fit import Bootstrap, TreeFit, TripleWeights
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Tree
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.trees.fitting import replicate_clusters
from paraphylo.triples.extraction import evidence_witnesses, resampled_table
from paraphylo.triples.table import tables_that_fit
from paraphylo.triples.witnesses import Witnesses

Draw = Callable[[np.random.Generator], Ints]
Replicate = Callable[[np.random.Generator], set[frozenset[int]]]
"""Resamples the evidence once, and gives the clades of the tree for it."""

_WAVE = 2_000
_BLOCK_CELLS = 1_000_000


def triple_replicate(
    evidence: Evidence, genes: Genes, triples: TripleWeights, fit: TreeFit, settings: Settings,
    workers: Workers, progress: Progress,
) -> Replicate:  # fmt: skip
    """What fits one resampled set of triples. A replicate without any triple has no clade."""
    draw: Draw
    if settings.bootstrap_by == "triple":
        draw = partial(draw_triples, triples.table, triples.unit)
    else:
        witnesses = evidence_witnesses(evidence, genes, triples.unit, workers, progress)
        # Gene names set the order of the trees, so the draws go by content instead.
        draw = partial(draw_trees, witnesses, np.argsort(witnesses.fingerprints()))
    return partial(_replicate, draw, sorted(fit.tree.leaves().tolist()), settings)


def count_replicates(
    replicate: Replicate, tree: Tree, species_count: int, settings: Settings, workers: Workers,
    progress: Progress,
) -> Bootstrap:  # fmt: skip
    """Count the clades of `settings.bootstrap` replicates. Replicate i depends on the seed and on i alone."""
    progress.stage("Bootstrapping", settings.bootstrap)
    counts: Counter[frozenset[int]] = Counter()
    job = partial(_seeded, replicate, settings.seed)
    numbers, room = range(settings.bootstrap), max(1, tables_that_fit(species_count) - 1)
    wave = room if room < workers.count else _WAVE
    for start in numbers[::wave]:
        for clusters in workers.map(job, numbers[start : start + wave], progress):
            counts.update(clusters)
    consensus = majority_consensus(sorted(tree.leaves().tolist()), counts, settings.bootstrap)
    shares = partial(_frequencies, counts, settings.bootstrap)
    return Bootstrap(shares(tree), consensus, shares(consensus))


def draw_trees(witnesses: Witnesses, order: Ints, rng: np.random.Generator) -> Ints:
    """The table of m of the m trees, drawn with replacement."""
    drawn = order[rng.integers(len(order), size=len(order))]
    return resampled_table(witnesses, np.bincount(drawn, minlength=len(order)))


def draw_triples(table: Ints, unit: int, rng: np.random.Generator) -> Ints:
    """The table of n = Σ w triples, each drawn with probability w / n. A fractional n is rounded up."""
    weights, drawn = table.reshape(-1), np.zeros(table.size, np.int32)
    # The draws are shared out among blocks first, so that no table of probabilities is held whole.
    blocks = [slice(start, start + _BLOCK_CELLS) for start in range(0, table.size, _BLOCK_CELLS)]
    sums = np.array([weights[block].sum(dtype=np.int64) for block in blocks])
    counts = rng.multinomial(-(-sums.sum() // unit), sums / sums.sum())
    for block, total, count in zip(blocks, sums, counts, strict=True):
        if len(present := block.start + np.flatnonzero(weights[block])):
            drawn[present] = rng.multinomial(count, weights[present] / total)
    return drawn.reshape(table.shape)


def majority_consensus(species: list[int], counts: Counter[frozenset[int]], trees: int) -> Tree:
    """The tree of the clusters that are in more than half of the `trees`."""
    return Tree.from_clusters(species, [cluster for cluster, count in counts.items() if 2 * count > trees])


def _seeded(replicate: Replicate, seed: int, number: int) -> set[frozenset[int]]:
    return replicate(np.random.default_rng([seed, number]))


def _replicate(
    draw: Draw, species: list[int], settings: Settings, rng: np.random.Generator
) -> set[frozenset[int]]:
    return replicate_clusters(draw(rng), species, settings, rng)


def _frequencies(counts: Counter[frozenset[int]], trees: int, tree: Tree) -> Floats:
    """The share of the `trees` with each clade of `tree`; NaN at the leaves and the root."""
    shares = np.full(len(tree), np.nan)
    for cluster, node in tree.clusters().items() if trees else ():
        shares[node] = counts[cluster] / trees
    return shares
