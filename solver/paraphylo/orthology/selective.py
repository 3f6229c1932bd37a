"""The selective search: align only the pairs of proteins that can matter.

Each proteome is scouted against itself and a few others, and the most promising pairs are aligned. That gives
draft families. Then, in a few rounds, the families are completed: all pairs inside each are aligned, and so
are the pairs between two families that could still turn out to be reciprocal best hits.

An alignment depends on its two proteins alone, so those in the cache serve whichever species are present.
Proteomes and their sequences are numbered by content, so names and file order have no bearing.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from paraphylo.forests import ranges
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.relation import Genes, Relation
from paraphylo.orthology.builtin.engine import BuiltinSearch
from paraphylo.orthology.cache import SearchCache
from paraphylo.orthology.forecast import check_room
from paraphylo.orthology.neighbours import searched_pairs
from paraphylo.orthology.proteomes import (
    ALIGNMENT,
    ROW,
    Alignments,
    Codes,
    Pair,
    Proteome,
    best_scores,
    codes_of,
    distinct,
    ranks,
)
from paraphylo.orthology.scope import Thresholds
from paraphylo.orthology.spectral import split_families
from paraphylo.orthology.statistics import bit_scores, evalues
from paraphylo.progress import Progress

_log = logging.getLogger(__name__)

ROUNDS = 3
LINKS_PER_PROTEIN = 3
"""With how many other families a protein is compared at most, in each round."""
HOPE = 0.85
"""A protein's score with one member of a family is at least this share of what another member may give."""

ALLOWANCE = 2.0
"""Another member of a family may give so many times the identity or coverage."""

_CHEAP_LETTERS = 28_000_000
_SETTLED = 0.002
_NO_ALIGNMENTS = np.empty(0, ALIGNMENT)


def selective_alignments(
    proteomes: Sequence[Proteome], thresholds: Thresholds, gigabytes: float, workers: Workers,
    progress: Progress, given: Sequence[Members] = (),
) -> dict[Pair, Alignments]:  # fmt: skip
    """The hits between each two `proteomes` that have any, each pair of proteins in one direction.

    If the families are `given`, for each proteome, those are completed and no others are drafted.
    """
    order = sorted((n for n, p in enumerate(proteomes) if len(p)), key=lambda n: proteomes[n].digest)
    search = _Search([proteomes[number] for number in order], thresholds, gigabytes, workers, progress)
    search.run([given[number] for number in order] if given else ())
    tables, found = search.tables, {}
    while tables:
        (a, b), table = tables.popitem()
        found[order[a], order[b]] = table[table["score"] > 0]
        progress.check()
    return found


class Members(NamedTuple):
    """The sequences of a proteome sorted by family, and those families."""

    sequences: Ints
    families: Ints

    @classmethod
    def from_families(cls, sequences: Ints, families: Ints) -> Members:
        order = np.argsort(families, kind="stable")
        return cls(sequences[order], families[order])

    def of(self, families: Ints) -> tuple[Ints, Ints]:
        """For each member of each of `families`: the position in `families`, and the member."""
        starts = np.searchsorted(self.families, families)
        counts = np.searchsorted(self.families, families, "right") - starts
        return np.repeat(np.arange(len(families)), counts), self.sequences[ranges(starts, counts)]


class _Links(NamedTuple):
    """For some sequences of a proteome, another family that each resembles, and its best bit score there."""

    sequence: Ints
    family: Ints
    score: Floats


class _Search:
    """`tables` has all pairs tried so far for the proteomes a ≤ b, in order; a score of 0 is no hit."""

    def __init__(
        self, proteomes: Sequence[Proteome], thresholds: Thresholds, gigabytes: float, workers: Workers,
        progress: Progress,
    ):  # fmt: skip
        self._proteomes, self._thresholds = proteomes, thresholds
        self._workers, self._progress = workers, progress
        self._program = BuiltinSearch(gigabytes)
        self._scouted = SearchCache(self._program.scouting_key, gigabytes, np.dtype("<i8"))
        self._aligned = SearchCache(self._program.pairs_key, gigabytes)
        self._starts = np.cumsum([0, *map(len, proteomes)])
        self._pairs = list(combinations_with_replacement(range(len(proteomes)), 2))
        self._edges: dict[Pair, Ints] = {}
        self.tables: dict[Pair, Alignments] = {}

    def run(self, given: Sequence[Members]) -> None:
        self._aligned.trim()
        scouted = searched_pairs(self._proteomes, self._progress)
        wanted = self._scout(self._proteomes, scouted)
        for number, proteome in enumerate(self._proteomes):
            own = np.arange(len(proteome))
            wanted[number, number] = distinct(np.append(wanted[number, number], codes_of(own, own)))
        total = self._align(wanted, "Aligning the closest proteins")
        if given:
            self._align(self._inside(given), "Aligning the genes of each family")
            return
        # A family's graph is as much thinner as fewer pairs of species were compared.
        count = len(self._proteomes)
        density = (len(scouted) - count) / max(1, len(self._pairs) - count)
        for number in range(ROUNDS):
            family = self._families(density if number == 0 else 1)
            check_room(float(np.square(np.bincount(family), dtype=np.float64).sum()), count)
            members = [self._members(family, own) for own in range(count)]
            added = self._align(self._inside(members), "Aligning the genes of each family")
            if number == 0 and len(scouted) < len(self._pairs):
                added += self._align(self._representatives(family), "Aligning the remaining families")
            if number < ROUNDS - 1:
                added += self._align(self._between(family, members), "Aligning related families")
            total += added
            if added <= _SETTLED * total:
                break

    def _scout(
        self, proteomes: Sequence[Proteome], pairs: Sequence[Pair], effort: float = 1.0
    ) -> dict[Pair, Codes]:
        found = {}
        for a, b in pairs:
            # Two species may have the very same proteome, and their entry would be that of one with itself.
            twins = a != b and proteomes[a].digest == proteomes[b].digest
            if not twins and (cached := self._scouted.load(proteomes[a], proteomes[b])) is not None:
                found[a, b] = cached
            self._progress.check()
        _log.info("%d of %d pairs of proteomes to scout are cached.", len(found), len(pairs))
        if missing := [pair for pair in pairs if pair not in found]:
            with closing(
                self._program.scout(proteomes, missing, effort, self._workers, self._progress)
            ) as finished:
                for (a, b), codes in finished:
                    found[a, b] = codes
                    if a == b or proteomes[a].digest != proteomes[b].digest:
                        self._scouted.store(proteomes[a], proteomes[b], codes)
        return found

    def _align(self, wanted: Mapping[Pair, Codes], stage: str) -> int:
        """Add the `wanted` pairs to the tables, from the cache if possible. Returns how many are new."""
        missing, count = {}, 0
        for pair, codes in wanted.items():
            codes = self._untried(pair, codes)
            count += len(codes)
            if len(codes) and (cached := self._cached(pair)) is not _NO_ALIGNMENTS:
                at, known = _locate(cached, codes)
                self._add(pair, cached[at[known]])
                codes = codes[~known]
            if len(codes):
                missing[pair] = codes
            self._progress.check()
        _log.info("%s: %d pairs, %d not cached.", stage, count, sum(map(len, missing.values())))
        if missing:
            jobs = self._program.align(self._proteomes, missing, stage, self._workers, self._progress)
            with closing(jobs):
                for parts in jobs:
                    for (a, b), table in parts:
                        self._add((a, b), table)
                        self._aligned.store(
                            self._proteomes[a], self._proteomes[b], _merged(self._cached((a, b)), table)
                        )
                        self._progress.check()
        return count

    def _cached(self, pair: Pair) -> Alignments:
        cached = self._aligned.load(self._proteomes[pair[0]], self._proteomes[pair[1]])
        return _NO_ALIGNMENTS if cached is None else cached

    def _untried(self, pair: Pair, codes: Codes) -> Codes:
        return codes[~_locate(self.tables.get(pair, _NO_ALIGNMENTS), codes)[1]]

    def _add(self, pair: Pair, table: Alignments) -> None:
        if len(table):
            self.tables[pair] = _merged(self.tables.get(pair, _NO_ALIGNMENTS), table)
            self._edges.pop(pair, None)

    def _good(self, pair: Pair, allowance: float = 1.0) -> tuple[Ints, Ints, Floats]:
        """Query, target and raw score of the hits that are similar enough and cover enough."""
        table = self.tables.get(pair, _NO_ALIGNMENTS)
        coverage = np.minimum(table["query_coverage"], table["target_coverage"])
        good = (table["score"] > 0) & ~self._thresholds.poor(
            allowance * table["identity"], allowance * coverage
        )
        return table["query"][good], table["target"][good], table["score"][good]

    def _best(self, pair: Pair, query: Ints, target: Ints, bits: Floats) -> tuple[Floats, Floats]:
        """For each sequence of either proteome, its best score in the other."""
        sizes = len(self._proteomes[pair[0]]), len(self._proteomes[pair[1]])
        return best_scores(query, bits, sizes[0]), best_scores(target, bits, sizes[1])

    def _reciprocal(self, pair: Pair) -> Ints:
        """The significant reciprocal best hits of two proteomes, numbered through all proteomes."""
        query, target, score = self._good(pair)
        bits = bit_scores(score)
        best = self._best(pair, query, target, bits)
        near = self._thresholds.near(bits, np.maximum(best[0][query], best[1][target]))
        query, target, score = query[near], target[near], score[near]
        one, other = self._proteomes[pair[0]], self._proteomes[pair[1]]
        lengths = one.lengths[query], other.lengths[target]
        # The two directions share the area, and differ in the number of proteins that the target stands for.
        larger = np.maximum(other.letters, one.letters * lengths[1] / lengths[0])
        passes = evalues(score, *lengths, larger) <= self._thresholds.evalue
        return (np.column_stack([query, target])[passes] + self._starts[list(pair)]).astype(np.int32)

    def _families(self, density: float) -> Ints:
        """The draft family of each sequence. One without an ortholog is a family by itself."""
        stale = [pair for pair in self.tables if pair[0] != pair[1] and pair not in self._edges]
        self._progress.stage("Drafting the families", len(stale))
        for pair in stale:
            self._edges[pair] = self._reciprocal(pair)
            self._progress.advance()
        edges = np.concatenate([np.empty((0, 2), np.int32), *(self._edges[p] for p in sorted(self._edges))])
        size, count = self._starts[-1], len(self._proteomes)
        nameless = Genes(("",) * count, ("",) * size, np.repeat(np.arange(count), np.diff(self._starts)), ())
        relation = Relation(nameless, edges, np.broadcast_to(1.0, len(edges)))
        family = split_families(
            relation, density * self._thresholds.connectivity, self._workers, self._progress
        )
        alone = np.flatnonzero(family < 0)
        family[alone] = family.max(initial=-1) + 1 + np.arange(len(alone))
        return family

    def _members(self, family: Ints, number: int) -> Members:
        own = family[self._starts[number] : self._starts[number + 1]]
        return Members.from_families(np.arange(len(own), dtype=np.int32), own)

    def _each_pair(self, stage: str) -> Iterator[Pair]:
        self._progress.stage(stage, len(self._pairs))
        for pair in self._pairs:
            yield pair
            self._progress.advance()

    def _inside(self, members: Sequence[Members]) -> dict[Pair, Codes]:
        """The pairs inside the families that are yet to be tried."""
        wanted = {}
        for a, b in self._each_pair("Listing the pairs inside families"):
            rows, target = members[b].of(members[a].families)
            query = members[a].sequences[rows]
            codes = codes_of(query, target)
            wanted[a, b] = self._untried((a, b), distinct(codes[query < target] if a == b else codes))
        return wanted

    def _representatives(self, family: Ints) -> dict[Pair, Codes]:
        """Promising pairs among one protein of each family, to join what no scouted pair of species did."""
        lengths = np.concatenate([proteome.lengths for proteome in self._proteomes])
        order = np.argsort(codes_of(family, lengths), kind="stable")
        sizes = np.bincount(family)
        chosen = np.sort(order[np.cumsum(sizes) - sizes + sizes // 2])
        owner = np.searchsorted(self._starts, chosen, "right") - 1
        number = chosen - self._starts[owner]
        sequences = [
            self._proteomes[a].sequences[n] for a, n in zip(owner.tolist(), number.tolist(), strict=True)
        ]
        pool = Proteome(tuple(sequences))
        # This is the one chance to link two families, so it gets more seeds while those are cheap.
        codes = self._scout([pool], [(0, 0)], min(2.0, max(1.0, _CHEAP_LETTERS / pool.letters)))[0, 0]
        one, other = codes >> 32, codes.astype(np.int32)
        owners, codes = codes_of(owner[one], owner[other]), codes_of(number[one], number[other])
        order = np.lexsort((codes, owners))
        keys, starts = np.unique(owners[order], return_index=True)
        parts = np.split(codes[order], starts)[1:]
        return {divmod(key, 1 << 32): part for key, part in zip(keys.tolist(), parts, strict=True)}

    def _links(self, family: Ints) -> list[_Links]:
        parts: list[list[tuple[Ints, Ints, Floats]]] = [[] for _ in self._proteomes]
        for a, b in self._each_pair("Finding related families"):
            query, target, score = self._good((a, b), ALLOWANCE)
            ours, theirs = family[query + self._starts[a]], family[target + self._starts[b]]
            apart = ours != theirs
            parts[a].append((query[apart], theirs[apart], score[apart]))
            parts[b].append((target[apart], ours[apart], score[apart]))
        links = []
        for own in parts:
            sequence, other, score = (np.concatenate(column) for column in zip(*own, strict=True))
            codes, link = np.unique(codes_of(sequence, other), return_inverse=True)
            best = best_scores(link, score, len(codes))
            few = ranks(codes >> 32, best) < LINKS_PER_PROTEIN
            links.append(_Links(codes[few] >> 32, codes[few].astype(np.int32), bit_scores(best[few])))
            self._progress.check()
        return links

    def _between(self, family: Ints, members: Sequence[Members]) -> dict[Pair, Codes]:
        """The untried pairs of two families that could be near the best of both proteins, or one's best."""
        links, wanted = self._links(family), {}
        for a, b in self._each_pair("Listing the pairs between families"):
            if a != b:
                query, target, score = self._good((a, b))
                best = self._best((a, b), query, target, bit_scores(score))
                forward = codes_of(*self._hopeful(links[a], members[b], *best))
                backward = codes_of(*self._hopeful(links[b], members[a], *best[::-1])[::-1])
                wanted[a, b] = self._untried((a, b), distinct(np.append(forward, backward)))
        return wanted

    def _hopeful(
        self, links: _Links, members: Members, our_best: Floats, their_best: Floats
    ) -> tuple[Ints, Ints]:
        near = self._thresholds.near(links.score / HOPE, our_best[links.sequence])
        rows, theirs = members.of(links.family[near])
        ours, score = links.sequence[near][rows], links.score[near][rows]
        rival = (our_best[ours] > 0) & (score > our_best[ours])
        wanted = rival | self._thresholds.near(score / HOPE, their_best[theirs])
        return ours[wanted], theirs[wanted]


def _locate(table: Alignments, codes: Codes) -> tuple[Ints, Bools]:
    """The row of each pair in a sorted `table`, and whether it is there."""
    listed = np.append(codes_of(table["query"], table["target"]), -1)
    at = np.searchsorted(listed[:-1], codes)
    return at, listed[at] == codes


def _merged(table: Alignments, new: Alignments) -> Alignments:
    """Two sorted tables as one."""
    at, known = _locate(table, codes_of(new["query"], new["target"]))
    return np.insert(table.view(ROW), at[~known], new.view(ROW)[~known]).view(ALIGNMENT)
