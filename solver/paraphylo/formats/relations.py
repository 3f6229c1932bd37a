"""From what the readers collected to the model's relation, hits and forest, with each repair counted."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product, repeat
from operator import itemgetter

import numpy as np

from paraphylo.cancellation import abandonable, paced
from paraphylo.formats.collector import Collector
from paraphylo.formats.report import Report
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.relation import GeneName, Genes, Relation
from paraphylo.progress import Progress

LEFT_OUT, SHARED = -1, -2
_AT_ONCE = 2**20


class Numbering:
    """The gene of each mention: `LEFT_OUT`, or `SHARED` where identical proteins of species have one id."""

    def __init__(
        self, meanings: Sequence[Sequence[GeneName]], index: Mapping[GeneName, int], progress: Progress
    ):
        sizes = np.fromiter(map(len, meanings), np.int32, len(meanings))
        firsts = map(itemgetter(0), filter(None, paced(meanings, progress)))
        self.gene = np.full(len(meanings), LEFT_OUT, np.int32)
        self.gene[sizes > 0] = np.fromiter(map(index.get, firsts, repeat(LEFT_OUT)), np.int32)
        self.gene[sizes > 1] = SHARED
        self._shared = {
            mention: [index[name] for name in meanings[mention] if name in index]
            for mention in np.flatnonzero(self.gene == SHARED).tolist()
        }

    def pairs(self, mentions: Ints) -> tuple[Ints, Ints | Bools]:
        """Pairs of mentions as pairs of genes, and which rows of `mentions` they come from."""
        pairs = self.gene[mentions]
        plain = (pairs[:, 0] >= 0) & (pairs[:, 1] >= 0)
        if not self._shared:
            return (pairs if plain.all() else pairs[plain]), plain
        more = [
            (*pair, row)
            for row in np.flatnonzero(pairs.min(axis=1) == SHARED).tolist()
            for pair in product(*map(self._genes, mentions[row].tolist()))
        ]
        extra = np.array(more, np.int32).reshape(-1, 3)
        return np.concatenate([pairs[plain], extra[:, :2]]), np.concatenate(
            [np.flatnonzero(plain), extra[:, 2]]
        )

    def _genes(self, mention: int) -> list[int]:
        gene = int(self.gene[mention])
        return [gene] if gene >= 0 else self._shared.get(mention, [])


def build_relation(found: Collector, numbering: Numbering, genes: Genes) -> Relation:
    """Takes the pairs out of `found`. Without weights, this needs about 20 bytes a pair, theirs included."""
    weighted = any(block is not None for block in found.weights)
    blocks = list(_usable_blocks(found, numbering, genes, weighted))
    listed = sum(len(block) for block, _ in blocks)
    codes, weights, directed = abandonable(lambda: _merged(blocks, weighted), found.progress)
    _count_repeats(listed, directed, len(codes), found.both_directions, found.report)
    # Each pair takes the place of its own code.
    pairs = codes.view(np.int32).reshape(-1, 2)
    for start in range(0, len(codes), _AT_ONCE):
        some = codes[start : start + _AT_ONCE]
        pairs[start : start + _AT_ONCE] = np.column_stack([some >> 31, some & (2**31 - 1)])
        found.progress.check()
    return Relation(genes, pairs, np.broadcast_to(1.0, len(pairs)) if weights is None else weights)


def _usable_blocks(
    found: Collector, numbering: Numbering, genes: Genes, weighted: bool
) -> Iterator[tuple[Ints, Floats]]:
    """Codes of (smaller gene, larger gene, direction), and their weights if there are any."""
    while found.pairs:
        found.progress.check()
        pairs, rows = numbering.pairs(found.pairs.pop())
        given = found.weights.pop()
        weights = np.broadcast_to(1.0, len(pairs)) if given is None else given[rows]
        a, b = pairs.T
        within = genes.species_of[a] == genes.species_of[b]
        usable = ~within & (weights > 0)
        if not usable.all():
            found.report.count("self pairs", np.count_nonzero(a == b))
            found.report.count("pairs within one species", np.count_nonzero(within & (a != b)))
            found.report.count("pairs of weight 0", np.count_nonzero(~within & ~usable))
        codes = np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b).astype(np.int64) << 1 | (a > b)
        yield codes[usable], weights[usable] if weighted else np.empty(0)


def _merged(blocks: list[tuple[Ints, Floats]], weighted: bool) -> tuple[Ints, Floats | None, int]:
    """Empties `blocks` into sorted, undirected codes and their highest weights, and counts directed pairs."""
    codes = np.concatenate([block for block, _ in blocks])
    weights = np.concatenate([block for _, block in blocks]) if weighted else None
    blocks.clear()
    if weights is None:
        codes.sort()
    else:
        order = np.argsort(codes)
        codes, weights = codes[order], weights[order]
    directed = int(np.count_nonzero(_begins_run(codes)))
    codes >>= 1
    first = _begins_run(codes)
    if not first.all():
        codes = codes[first]
        weights = None if weights is None else np.maximum.reduceat(weights, np.flatnonzero(first))
    return codes, weights, directed


def _begins_run(ordered: Ints) -> Bools:
    begins = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=begins[1:])
    return begins


def _count_repeats(listed: int, directed: int, distinct: int, both_expected: bool, report: Report) -> None:
    """Where most pairs are listed both ways, the reverse is no repeat, and its absence is worth a word."""
    both_ways = directed - distinct
    if both_expected or 2 * both_ways > distinct:
        report.count("repeated pairs", listed - directed)
        report.count("pairs listed in one direction only", distinct - both_ways)
    else:
        report.count("repeated pairs", listed - distinct)
