"""A gene tree for each family, from the scores of the protein search alone."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from paraphylo.forests import joined, ranges, regrow, runs
from paraphylo.jobs.workers import Workers
from paraphylo.kernel import kernel
from paraphylo.methods.neighbour_joining import neighbour_joining
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Forest
from paraphylo.progress import Progress

_BATCH_PAIRS = 200_000
# Distances are rounded to this, so that their sums are exact and do not depend on the order of the genes.
_GRAIN = 2.0**-24


@dataclass(frozen=True, eq=False)
class _Family:
    """The genes of a family, their species, and the hits among them by position."""

    genes: Ints
    species: Ints
    query: Ints
    target: Ints
    bitscore: Floats


def score_trees(hits: Hits, genes: Genes, family_of: Ints, workers: Workers, progress: Progress) -> Forest:
    """An unrooted neighbour-joining tree for each family that has genes of at least three species."""
    families = _families(hits, genes, family_of, progress)
    costs = np.array([len(family.genes) ** 2 + 200 for family in families], np.int64)
    parts = [families[run.start : run.stop] for run in runs(costs, _BATCH_PAIRS)]
    progress.stage("Building gene trees", len(parts))
    return joined(workers.map(_build, parts, progress))


def score_distances(size: int, query: Ints, target: Ints, bitscore: Floats) -> Floats:
    """-log(S(x, y) / √(S(x, x)·S(y, y))), with S the mean of both directions, and NaN without a hit.

    A missing self hit is replaced by the best score in the family. Self scores add a constant to all the
    distances of one gene, so they bear on the root and the lengths, but not on the unrooted tree.
    """
    score = np.full((size, size), np.nan, np.float32)
    score[query, target] = bitscore
    log = np.log((np.fmax(score, score.T) + np.fmin(score, score.T)) / 2, dtype=np.float64)
    own = np.nan_to_num(log.diagonal(), nan=np.log(bitscore.max()))
    distance = np.round(np.maximum((own[:, None] + own) / 2 - log, 0) / _GRAIN) * _GRAIN
    np.fill_diagonal(distance, 0)
    return distance


def _families(hits: Hits, genes: Genes, family_of: Ints, progress: Progress) -> list[_Family]:
    progress.stage("Collecting the scores of each family")
    members = np.argsort(family_of, kind="stable")
    starts = np.searchsorted(family_of[members], np.arange(family_of.max(initial=-1) + 2))
    position = np.empty(len(genes), np.int32)
    position[members] = np.arange(len(genes)) - starts[family_of[members]]
    # Hits are sorted by query, so a family's are found without a pass over all of them.
    first_row = np.searchsorted(hits.query, np.arange(len(genes) + 1, dtype=hits.query.dtype))
    families = []
    for number, (start, stop) in enumerate(pairwise(starts.tolist())):
        progress.check()
        own = members[start:stop]
        species = genes.species_of[own]
        if np.count_nonzero(np.diff(species)) < 2:
            continue
        rows = ranges(first_row[own], first_row[own + 1] - first_row[own])
        rows = rows[(family_of[hits.target[rows]] == number) & (hits.bitscore[rows] > 0)]
        if len(rows):
            query, target = position[hits.query[rows]], position[hits.target[rows]]
            families.append(_Family(own, species, query, target, hits.bitscore[rows]))
    return families


def _build(families: list[_Family]) -> Forest:
    parents, labels, lengths, start = [], [], [], 0
    for family in families:
        distance = score_distances(len(family.genes), family.query, family.target, family.bitscore)
        distance = _fill_gaps(distance, np.nanmax(distance, axis=1))
        # Ties go to the earlier gene, so the order must come from the scores and not from the names.
        order = np.lexsort((distance.max(axis=1), distance.sum(axis=1), family.species))
        parent, length = neighbour_joining(distance[np.ix_(order, order)])
        parents.append(np.where(parent < 0, -1, parent + start))
        labels += [family.genes[order], np.full(len(order) - 1, -1)]
        lengths.append(np.maximum(length, 0))
        start += len(parent)
    above, label, lengths_above = np.concatenate(parents), np.concatenate(labels), np.concatenate(lengths)
    # Identical proteins are joined in the order of their species, which is no evidence.
    keep = (label >= 0) | (above < 0) | (lengths_above > 0)
    return regrow(above, label, np.zeros(start, np.int8), lengths_above, keep)[0]


@kernel
def _fill_gaps(distance: Floats, farthest: Floats) -> Floats:
    """Give two genes without a hit the distance of the farthest hit of either, or a shorter detour.

    Most gaps are pairs too distant to be found. The detour, by way of either's nearest gene with a hit to
    the other, corrects those that the search merely overlooked.
    """
    filled = distance.copy()
    size = len(distance)
    known = np.full(size, 0)
    for x in range(size):
        count = 0
        for z in range(size):
            if not np.isnan(distance[x, z]):
                known[count] = z
                count += 1
        for y in range(x):
            if np.isnan(distance[x, y]):
                estimate = max(farthest[x], farthest[y])
                for z in known[:count]:
                    if distance[x, z] + distance[y, z] < estimate:
                        estimate = distance[x, z] + distance[y, z]
                filled[x, y] = filled[y, x] = estimate
    return filled
