"""The jobs of the built-in search. Each carries its proteins, so that it can run on any computer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from paraphylo.model.arrays import Bools, Ints
from paraphylo.orthology.builtin.banded import align
from paraphylo.orthology.builtin.encoding import Encoded, encode
from paraphylo.orthology.builtin.seeds import Index, build_index, find_candidates, make_seeding, rare_seeding
from paraphylo.orthology.proteomes import (
    ALIGNMENT,
    Alignments,
    Codes,
    Marked,
    best_scores,
    codes_of,
    ranks,
)
from paraphylo.orthology.statistics import REFERENCE_LETTERS, WEAKEST_EVALUE, evalues

LEAST_SCORE = 65.0
"""Under this raw score, no pair of proteins of a realistic length reaches the weakest E-value."""

BEST_FEW, NEAR_BEST = 2, 0.55
"""A candidate is kept if it is among the best few of either protein, or near the best of both."""

_SURE_SCORE = 200
_MOST_SEEDS, _FEWEST_SEEDS, _SMALL_LETTERS = 0.55, 0.22, 1_000_000

Tile = tuple[Marked, Sequence[Marked | None]]
"""A piece of a target proteome, and pieces of query proteomes. None is the target piece itself."""


def search_tile(tile: Tile) -> list[Alignments]:
    """All alignments of each query piece with the target piece.

    Within one piece, a pair is given in one direction only, and every protein hits itself.
    """
    target = encode(*tile[0])
    index = build_index(target, make_seeding())
    return [_search_piece(query and encode(*query), target, index) for query in tile[1]]


def scout_tile(tile: Tile, effort: float = 1.0) -> list[Codes]:
    """The most promising pairs of each query piece with the target piece, judged without aligning them.

    Chance matches grow with the size of the target, so the larger it is, the rarer the seeds that count.
    `effort` multiplies their number.
    """
    target = encode(*tile[0])
    share = float(
        np.clip(_MOST_SEEDS * (len(target.letters) / _SMALL_LETTERS) ** -0.4, _FEWEST_SEEDS, _MOST_SEEDS)
    )
    share = min(1.0, effort * share)
    index = build_index(target, rare_seeding(target, share), share)
    found = []
    for query in tile[1]:
        batches = find_candidates(encode(*query) if query else target, target, index, query is None)
        one, other, score = np.concatenate([rows[:, [0, 1, 4]] for rows in batches]).T
        wanted = _nearest(one, other, score) if query is None else _promising(one, other, score)
        found.append(codes_of(one[wanted], other[wanted]))
    return found


def align_pairs(job: tuple[Marked, Marked, Ints, Bools]) -> Alignments:
    """A row for each pair (query, target), with score 0 for no hit. Flags mark a protein with itself."""
    queries, targets, pairs, itself = job
    query, target = encode(*queries), encode(*targets)
    table = np.empty(len(pairs), ALIGNMENT)
    table[itself] = _tabulate(query, target, _on_the_diagonal(pairs[itself]), 1.0)
    order = np.flatnonzero(~itself)[np.argsort(pairs[~itself, 0], kind="stable")]
    found = _tabulate(query, target, pairs[order], LEAST_SCORE)
    found["score"][~_significant(found, query, target)] = 0
    table[order] = found
    return table


def _promising(query: Ints, target: Ints, score: Ints) -> Bools:
    best = [best_scores(side, score, side.max(initial=0) + 1)[side] for side in (query, target)]
    few = np.minimum(ranks(query, score), ranks(target, score)) < BEST_FEW
    return few | (score >= NEAR_BEST * np.maximum(*best))


def _nearest(one: Ints, other: Ints, score: Ints) -> Bools:
    """Within a species there are no orthologs to find, and each pair is listed once for both proteins."""
    return ranks(np.append(one, other), np.append(score, score)).reshape(2, -1).min(axis=0) < BEST_FEW


def _search_piece(query: Encoded | None, target: Encoded, index: Index) -> Alignments:
    same, query = query is None, query or target
    tables = []
    for candidates in find_candidates(query, target, index, same):
        table = _tabulate(query, target, candidates, LEAST_SCORE)
        tables.append(table[_significant(table, query, target)])
    if same:
        numbers = np.arange(len(target.starts) - 1)
        table = _tabulate(target, target, _on_the_diagonal(np.column_stack([numbers, numbers])), 1.0)
        tables.append(table[table["score"] > 0])
    return np.concatenate(tables)


def _on_the_diagonal(pairs: Ints) -> Ints:
    return np.hstack([pairs, np.zeros_like(pairs)])


def _significant(table: Alignments, query: Encoded, target: Encoded) -> Bools:
    passes = table["score"] >= LEAST_SCORE
    weak = np.flatnonzero(passes & (table["score"] < _SURE_SCORE))
    sizes = np.diff(query.starts)[table["query"][weak]] - 1, np.diff(target.starts)[table["target"][weak]] - 1
    # Of the two directions, the one with the shorter query has the smaller E-value.
    evalue = evalues(table["score"][weak], np.minimum(*sizes), np.maximum(*sizes), REFERENCE_LETTERS)
    passes[weak] = evalue <= WEAKEST_EVALUE
    return passes


def _tabulate(query: Encoded, target: Encoded, candidates: Ints, least_score: float) -> Alignments:
    table, results = np.empty(len(candidates), ALIGNMENT), align(query, target, candidates, least_score)
    for name, column in zip(ALIGNMENT.names or (), [*candidates[:, :2].T, *results.T], strict=True):
        table[name] = column
    return table
