"""Which hits a run, and so a project, keeps: those needed to browse, curate and re-root it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, Relation
from paraphylo.orthology.proteomes import codes_of, ranks
from paraphylo.orthology.scope import Thresholds, scope_of
from paraphylo.progress import Progress
from paraphylo.settings import Settings

NEAREST_OUTSIDE = 5
"""The hits outside its family that a gene keeps beside its best in each species; twice that if in none."""

_HITS_AT_ONCE = 1_000_000


def family_numbers(relation: Relation, progress: Progress) -> Ints:
    """The family of each gene. A gene without a pair has a negative number of its own."""
    family = -1 - np.arange(len(relation.genes))
    for number, members in enumerate(relation.components(progress)):
        family[members] = number
    return family


def thinned(hits: Hits, relation: Relation, settings: Settings, progress: Progress) -> Hits:
    """The hits that give the same `relation` again, the scores inside its families, and the nearest outside.

    Both directions of a pair stay if either is wanted.
    """
    genes, thresholds = relation.genes, Thresholds.of(settings)
    family = family_numbers(relation, progress)
    progress.stage("Keeping the hits that matter", 2 * len(hits))
    cuts = np.unique([0, *np.searchsorted(hits.query, hits.query[::_HITS_AT_ONCE]), len(hits)]).tolist()
    blocks = list(pairwise(cuts))
    wanted = [np.empty(0, np.int64)]
    for start, stop in blocks:
        some = hits.take(slice(start, stop))
        some = some.take(_wanted_outside(some, genes, family, thresholds))
        wanted += [codes_of(some.query, some.target), codes_of(some.target, some.query)]
        progress.advance(stop - start)
    codes = abandonable(lambda: np.sort(np.concatenate([*wanted, [np.iinfo(np.int64).max]])), progress)
    keep = np.empty(len(hits), bool)
    for start, stop in blocks:
        query, target = hits.query[start:stop], hits.target[start:stop]
        own = codes_of(query, target)
        keep[start:stop] = (family[query] == family[target]) | (codes[np.searchsorted(codes, own)] == own)
        progress.advance(stop - start)
    return replace(abandonable(partial(hits.take, keep), progress), scope=scope_of(settings))


def _wanted_outside(hits: Hits, genes: Genes, family: Ints, thresholds: Thresholds) -> Bools:
    """Of all hits of some queries, those outside the family that are nearest, or near-best in a species."""
    species = genes.species_of[hits.target]
    starts = np.flatnonzero(np.diff(codes_of(hits.query, species), prepend=-1))
    poor = thresholds.poor(hits.identity, np.fmin(hits.query_coverage, hits.target_coverage))
    score = np.where(poor, 0, hits.bitscore)
    best = np.repeat(np.maximum.reduceat(score, starts), np.diff(starts, append=len(hits)))
    outside = family[hits.query] != family[hits.target]
    wanted = outside & ~poor & thresholds.near(score, best) & (species != genes.species_of[hits.query])
    query = hits.query[outside]
    wanted[outside] |= ranks(query, hits.bitscore[outside]) < NEAREST_OUTSIDE * (1 + (family[query] < 0))
    return wanted
