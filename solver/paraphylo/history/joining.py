"""Joining the parts of an orthogroup that reciprocal best hits left apart.

A copy that changed fast after its duplication is nobody's best hit, so it stands alone or founds a family of
its own. It belongs with its nearest relatives if the duplication is younger than the root of the species
tree: if it is nearer to them than genes that change at their rate are to their orthologs across the root.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from paraphylo.forests import parents, regrow
from paraphylo.history.embedding import SpeciesIndex
from paraphylo.kernel import kernel
from paraphylo.model.ancestors import places
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress

_NEAREST = 5
"""The hits of a gene outside its part that count. Every kind of search keeps at least these."""

_FEWEST_TO_FIT = 20
# The error of a logarithm of a rate. Its bounds matter only where species are nearly identical.
_USUAL_ERROR, _LEAST_ERROR, _MOST_ERROR = 0.25, 0.1, 0.5


@dataclass(frozen=True, eq=False)
class _Distances:
    """Each row is a gene, another gene and the distance between the two."""

    gene: Ints
    other: Ints
    distance: Floats


@dataclass(frozen=True, eq=False)
class _Clock:
    """The median distance of the orthologs of each two species, and how each part compares.

    `depth` is that distance from each species across the root. A part's `rate` is its own distance across
    the root over the usual one; it is predicted, with the standard `error` in its logarithm, for a part on
    one side, and is only a guess unless the part is `measured`.
    """

    usual: Floats
    depth: Floats
    rate: Floats
    measured: Bools
    error: float


def join_parts(parts: Forest, genes: Genes, hits: Hits, index: SpeciesIndex, progress: Progress) -> Forest:
    """Graft each tree of `parts` onto the one that it is a young copy of, if any. O(h log h) for h hits.

    A part is grafted only onto one with more species, or as many and more genes, so that no chain of small
    parts can tie two large ones together.
    """
    members, part_of = parts.label[parts.label >= 0], np.full(len(genes), -1, np.int64)
    part_of[members] = parts.tree_of_node[parts.label >= 0]
    present = np.zeros((len(parts), len(genes.species)), bool)
    present[part_of[members], genes.species_of[members]] = True
    first = np.minimum.reduceat(np.where(parts.label < 0, len(genes), parts.label), parts.offsets[:-1])
    standing = np.argsort(np.lexsort((-first, np.bincount(part_of[members]), present.sum(axis=1))))

    outside: list[_Distances] = []
    clock = _set_clock(_nearest_hits(genes, hits, part_of, outside, progress), genes, part_of, index)
    gene, other, distance = (
        np.concatenate([getattr(found, name) for found in outside]) for name in ("gene", "other", "distance")
    )
    upward = standing[part_of[other]] > standing[part_of[gene]]
    if clock is None or not upward.any():
        return parts
    gene, other = gene[upward], other[upward]
    # A distance of 1 is then that across the root, for a gene that changes at the usual rate.
    distance = (
        2 * distance[upward] / (clock.depth[genes.species_of[gene]] + clock.depth[genes.species_of[other]])
    )
    links, link = np.unique(part_of[gene] * len(parts) + part_of[other], return_inverse=True)
    mean = np.bincount(link, distance) / np.bincount(link)
    nearest = _least_of_each(links // len(parts), mean)
    (guest, host), anchor = (
        np.divmod(links[nearest], len(parts)),
        other[_least_of_each(link, distance)][nearest],
    )
    young = np.flatnonzero(_are_young(mean[nearest], guest, host, present[guest] & present[host], clock))
    young = young[np.argsort(-standing[guest[young]])]
    return _grafted(parts, guest[young], anchor[young], genes, index)


def _are_young(distance: Floats, guest: Ints, host: Ints, shared: Bools, clock: _Clock) -> Bools:
    """Whether each guest parted from its host after the root. `shared` is the species that have both."""
    # A copy is often fast just because it is a copy, so the slower of the two sets the pace.
    rate = np.minimum(clock.rate[host], np.where(clock.measured[guest], clock.rate[guest], np.inf))
    # Parts without a species in common may be orthologs across the root, which scatter around 1.
    young = distance < rate * np.where(shared.any(axis=1), 1, np.exp(2 * clock.error))
    # A duplication is older than the species that share it. Where those are about as far apart as the root,
    # scores cannot tell which came first, and there was far more time before the root than after.
    age = np.nan_to_num(2 * clock.usual / (clock.depth + clock.depth[:, None]))
    undatable = age >= np.exp(-clock.error)
    return young & ~((shared.astype(np.float32) @ undatable.astype(np.float32) > 0) & shared).any(axis=1)


def _set_clock(
    orthologs: Iterator[_Distances], genes: Genes, part_of: Ints, index: SpeciesIndex
) -> _Clock | None:
    """`orthologs` come species by species. None if no part has genes on two sides of the root."""
    count, parts = len(genes.species), int(part_of.max()) + 1
    side, usual = index.sides(index.tree.root, count), np.full((count, count), np.nan)
    observed, expected = np.zeros((2, 2 * parts))
    for species, found in enumerate(orthologs):
        others = genes.species_of[found.other]
        for other in np.unique(others).tolist():
            usual[species, other] = np.median(found.distance[others == other])
        # The nearest two genes speak for two species of a part, however many copies these have.
        rows = _least_of_each(part_of[found.gene] * count + others, found.distance)
        cell = (side[others[rows]] != side[species]) * parts + part_of[found.gene[rows]]
        observed += np.bincount(cell, found.distance[rows], 2 * parts)
        expected += np.bincount(cell, usual[species, others[rows]], 2 * parts)
    across = (side[:, None] != side) & (usual > 0)
    if not across.any():
        return None
    total, number = np.where(across, usual, 0).sum(axis=1), across.sum(axis=1)
    depth = np.where(number > 0, total / np.maximum(number, 1), usual[across].mean())

    known = (observed > 0) & (expected > 0)
    near, far = np.log(np.divide(observed, expected, out=np.ones(2 * parts), where=known)).reshape(2, -1)
    has_near, has_far = known.reshape(2, -1)
    # Scores saturate, so a part that is fast among close relatives is less so across the root.
    both, slope, shift, error = has_near & has_far, 1.0, 0.0, _USUAL_ERROR
    if np.count_nonzero(both) >= _FEWEST_TO_FIT and near[both].var() > 0:
        slope = float(np.clip(np.cov(near[both], far[both], bias=True)[0, 1] / near[both].var(), 0, 1))
        rest = far[both] - slope * near[both]
        shift, error = float(rest.mean()), float(np.clip(rest.std(), _LEAST_ERROR, _MOST_ERROR))
    return _Clock(
        usual, depth, np.exp(np.where(has_far, far, shift + slope * near)), has_near | has_far, error
    )


def _nearest_hits(
    genes: Genes, hits: Hits, part_of: Ints, beyond: list[_Distances], progress: Progress
) -> Iterator[_Distances]:
    """For the genes of each species in turn, the nearest of each other species in their own part.

    Their nearest in each other part are added to `beyond`.
    """
    starts = np.searchsorted(hits.query, np.arange(len(genes) + 1, dtype=hits.query.dtype))
    # The self hit, or for want of one the best hit.
    own, found = np.zeros(len(genes)), np.diff(starts) > 0
    own[found] = np.fmax.reduceat(hits.bitscore, starts[:-1][found])
    for first, stop in pairwise(np.cumsum([0, *genes.counts]).tolist()):
        progress.check()
        rows = slice(starts[first], starts[stop])
        gene, other, score = hits.query[rows], hits.target[rows], hits.bitscore[rows].astype(np.float64)
        # Most of an exhaustive search is hits between parts, and they go before anything is sorted.
        usable = (part_of[gene] >= 0) & (part_of[other] >= 0) & (score > 0)
        same = part_of[gene] == part_of[other]
        inside = usable & same & (genes.species_of[gene] != genes.species_of[other])
        outside = usable & ~same
        _keep_best(starts[first : stop + 1] - starts[first], score, outside, np.zeros(_NEAREST, np.int64))
        nearest = []
        for chosen, key_of in (inside, genes.species_of), (outside, part_of):
            one, two, bits = gene[chosen].astype(np.int64), other[chosen], score[chosen]
            distance = np.log(own[one] * np.maximum(own[two], bits)) / 2 - np.log(bits)
            least = _least_of_each(one * len(genes) + key_of[two], distance)
            nearest.append(_Distances(one[least], two[least], distance[least]))
        beyond.append(nearest[1])
        yield nearest[0]


@kernel
def _keep_best(starts: Ints, score: Floats, chosen: Bools, best: Ints) -> None:
    """Of the `chosen` rows in each run, leave the `len(best)` highest."""
    for run in range(len(starts) - 1):
        count = 0
        for row in range(starts[run], starts[run + 1]):
            if not chosen[row]:
                continue
            at = count
            if count < len(best):
                count += 1
            elif score[row] > score[best[-1]]:
                chosen[best[-1]], at = False, count - 1
            else:
                chosen[row] = False
                continue
            while at > 0 and score[best[at - 1]] < score[row]:
                best[at], at = best[at - 1], at - 1
            best[at] = row


def _least_of_each(key: Ints, value: Floats) -> Ints:
    """The row with the least value for each key, in the order of the keys."""
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    least = np.repeat(np.minimum.reduceat(value[order], starts), np.diff(starts, append=len(key)))
    order = order[value[order] == least]
    return order[np.diff(key[order], prepend=-1) != 0]


def _grafted(parts: Forest, guests: Ints, anchors: Ints, genes: Genes, index: SpeciesIndex) -> Forest:
    """Hang each guest beside the copy, in its own clade, that holds its anchor gene. Hosts come first.

    The joint is called a speciation, and is found to be a duplication where its two sides share species.
    """
    before = parents(parts).tolist()
    place, event = places(parts, genes.species_of, index.tree).tolist(), parts.event.tolist()
    node_of = np.zeros(len(genes), np.int64)
    node_of[parts.label[parts.label >= 0]] = np.flatnonzero(parts.label >= 0)
    parent = before[:]
    for top, node in zip((parts.offsets[guests + 1] - 1).tolist(), node_of[anchors].tolist(), strict=True):
        clade = index.ancestor.item(place[top], place[node])
        while (above := before[node]) >= 0 and place[above] + (event[above] == Event.DUPLICATION) <= clade:
            node = above
        parent.append(parent[node])
        parent[node] = parent[top] = len(parent) - 1
    return regrow(
        np.array(parent),
        np.pad(parts.label, (0, len(guests)), constant_values=-1),
        np.pad(parts.event, (0, len(guests)), constant_values=Event.SPECIATION),
        np.full(len(parent), np.nan),
        np.ones(len(parent), bool),
    )[0]
