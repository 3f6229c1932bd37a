"""From hits to ortholog pairs, by adaptive reciprocal best hits as in Proteinortho (Lechner et al. 2011)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes, Relation, pair_codes
from paraphylo.orthology.scope import Thresholds
from paraphylo.orthology.spectral import split_families
from paraphylo.progress import Progress
from paraphylo.settings import Settings


def infer_relation(
    genes: Genes, hits: Hits, settings: Settings, workers: Workers, progress: Progress
) -> Relation:
    """The ortholog pairs that `hits` imply.

    The significant reciprocal best hits form the families, which are split where they are loosely knit.
    Inside a family, reciprocal best hits count whatever their E-value.
    """
    pairs, significant = reciprocal_best_hits(genes, hits, settings, progress)
    connectivity = Thresholds.of(settings).connectivity
    family = split_families(Relation.from_pairs(genes, pairs[significant]), connectivity, workers, progress)
    left, right = family[pairs].T
    return Relation.from_pairs(genes, pairs[(left == right) & (left >= 0)])


def reciprocal_best_hits(
    genes: Genes, hits: Hits, settings: Settings, progress: Progress
) -> tuple[Ints, Bools]:
    """The pairs a < b that are near-best hits of each other, and whether both E-values pass.

    An identity or coverage that is unknown passes. A hit whose reverse is not listed stands for both
    directions, as scores are nearly symmetric. Cost: O(h log h) for h hits.
    """
    parts: list[tuple[Ints, Ints, Floats]] = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
    progress.stage("Finding reciprocal best hits", len(hits))
    for own, reverse in _hits_by_species(genes, hits):
        best = _near_best(genes, _with_reverse(own, reverse), settings)
        parts.append((best.query, best.target, best.evalue))
        progress.advance(len(own))
    query, target, evalue = (np.concatenate(column) for column in zip(*parts, strict=True))
    pairs = np.column_stack([np.minimum(query, target), np.maximum(query, target)])
    codes = pair_codes(pairs)
    order = np.argsort(codes)
    twice = np.flatnonzero(np.diff(codes[order]) == 0)
    one, other = order[twice], order[twice + 1]
    significant = ~(np.fmax(evalue[one], evalue[other]) > settings.evalue)
    return pairs[one], significant


def _hits_by_species(genes: Genes, hits: Hits) -> Iterator[tuple[Hits, Hits]]:
    """For each species, the hits with a query in it, and the hits with a target in it."""
    species = genes.species_of.astype(np.min_scalar_type(len(genes.species)))[hits.target]
    by_target = np.argsort(species, kind="stable")
    target_starts = np.cumsum([0, *np.bincount(species, minlength=len(genes.species))])
    query_starts = np.searchsorted(hits.query, np.cumsum([0, *genes.counts]))
    for own, reverse in zip(pairwise(query_starts), pairwise(target_starts), strict=True):
        yield hits.take(np.arange(*own)), hits.take(by_target[slice(*reverse)])


def _with_reverse(own: Hits, reverse: Hits) -> Hits:
    """The `own` hits and, turned round, the `reverse` hits that they lack; in order."""
    both = Hits.joined([own, replace(reverse, query=reverse.target, target=reverse.query)])
    return both.take(np.unique(pair_codes(np.column_stack([both.query, both.target])), return_index=True)[1])


def _near_best(genes: Genes, hits: Hits, settings: Settings) -> Hits:
    """The good hits in another species that score nearly as well as the query's best one there."""
    species, thresholds = genes.species_of, Thresholds.of(settings)
    poor = thresholds.poor(hits.identity, np.fmin(hits.query_coverage, hits.target_coverage))
    hits = hits.take(~poor & ~np.isnan(hits.bitscore) & (species[hits.query] != species[hits.target]))
    best = _best_of_run(hits.bitscore, hits.query, species[hits.target])
    return hits.take(thresholds.near(hits.bitscore, best))


def _best_of_run(score: Floats, query: Ints, species: Ints) -> Floats:
    """For each hit, the best score among its neighbours with the same `query` and target `species`."""
    starts = np.flatnonzero((np.diff(query, prepend=-1) != 0) | (np.diff(species, prepend=-1) != 0))
    return np.repeat(np.maximum.reduceat(score, starts), np.diff(starts, append=len(score)))
