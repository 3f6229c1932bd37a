"""Cutting the built-in search into jobs, and joining their results for each pair of proteomes."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Bools, Ints
from paraphylo.orthology.cache import SearchCache
from paraphylo.orthology.proteomes import (
    Alignments,
    Codes,
    Marked,
    Pair,
    Proteome,
    batches,
    distinct,
    mirrored,
)
from paraphylo.progress import Progress

PIECE_LETTERS = 2_000_000
"""Proteomes are cut to this size, which bounds a job's memory and keeps its index near the processor."""
SCOUTED_LETTERS = 14_000_000
"""The same for scouting, whose index is smaller and whose time goes into looking seeds up."""
TILE_LETTERS = 8_000_000
"""The most query residues in one job, unless one piece has more."""
JOB_PAIRS = 400_000
"""The most pairs that one job aligns."""

_JOBS_PER_WORKER = 8
# Against a target of this size, chance seeds take as long as the work that is linear in the query.
_EVEN_LETTERS = 1_000_000

T = TypeVar("T")


class Piece(NamedTuple):
    """The sequences `start:stop` of a proteome."""

    proteome: int
    start: int
    stop: int
    letters: int


class Tile(NamedTuple):
    target: Piece
    queries: Sequence[Piece]

    @property
    def cost(self) -> float:
        return sum(query.letters for query in self.queries) * (1 + self.target.letters / _EVEN_LETTERS)


class BuiltinSearch:
    """Marks the repeats of each proteome once, and keeps the marks in a cache of so many `gigabytes`."""

    name = "built-in search"
    key = "built-in search 1"
    scouting_key = "built-in scouting 2"
    pairs_key = "built-in pairs 2"
    """Raise a key's number with any change to what is found, or the cache will serve the old results."""
    symmetric = True

    def __init__(self, gigabytes: float = 0):
        self._cache = SearchCache("repeats 1", gigabytes, np.dtype(np.uint8))
        self._marks: dict[str, bytes] = {}

    def search(
        self, proteomes: Sequence[Proteome], pairs: Sequence[Pair], workers: Workers, progress: Progress
    ) -> Generator[tuple[Pair, Alignments], None, None]:
        from paraphylo.orthology.builtin.tiles import search_tile

        finished = self._tiled(search_tile, PIECE_LETTERS, proteomes, pairs, workers, progress)
        with closing(finished):
            for (a, b), parts in finished:
                for query, target, table in parts:
                    table["query"] += query.start
                    table["target"] += target.start
                table = np.concatenate([table for _, _, table in parts])
                if a == b:
                    table = np.concatenate([table, mirrored(table[table["query"] != table["target"]])])
                yield (a, b), table

    def scout(
        self,
        proteomes: Sequence[Proteome],
        pairs: Sequence[Pair],
        effort: float,
        workers: Workers,
        progress: Progress,
    ) -> Generator[tuple[Pair, Codes], None, None]:
        """For each pair of proteomes, the few pairs of proteins that promise to be each one's best hits."""
        from paraphylo.orthology.builtin.tiles import scout_tile

        finished = self._tiled(
            partial(scout_tile, effort=effort), SCOUTED_LETTERS, proteomes, pairs, workers, progress
        )
        with closing(finished):
            for pair, parts in finished:
                yield (
                    pair,
                    np.sort(np.concatenate([found + (q.start << 32 | t.start) for q, t, found in parts])),
                )

    def align(
        self, proteomes: Sequence[Proteome], wanted: Mapping[Pair, Codes], stage: str, workers: Workers,
        progress: Progress,
    ) -> Generator[list[tuple[Pair, Alignments]], None, None]:  # fmt: skip
        """A row for each `wanted` pair of proteins, with score 0 for no hit. Yields what each job found."""
        from paraphylo.orthology.builtin.tiles import align_pairs

        self._mark([proteomes[number] for number in sorted(set().union(*wanted))], workers, progress)
        plan = _plan_pairs(proteomes, wanted, workers.count)
        jobs = _Lazy(plan, lambda parts: self._pair_job(proteomes, parts))
        progress.stage(stage, sum(map(len, wanted.values())))
        with closing(workers.completed(align_pairs, jobs, progress)) as finished:
            for position, table in finished:
                pairs, codes = zip(*plan[position], strict=True)
                joined = np.concatenate(codes)
                table["query"], table["target"] = joined >> 32, joined.astype(np.int32)
                yield list(zip(pairs, np.split(table, np.cumsum([*map(len, codes)])[:-1]), strict=True))
                progress.advance(len(table))

    def _tiled(
        self, job: Callable[[Any], list[T]], letters: int, proteomes: Sequence[Proteome],
        pairs: Sequence[Pair], workers: Workers, progress: Progress,
    ) -> Generator[tuple[Pair, list[tuple[Piece, Piece, T]]], None, None]:  # fmt: skip
        """For each pair of proteomes, once it is complete, what `job` gave for each pair of their pieces."""
        pieces = {number: _cut(number, proteomes[number], letters) for number in sorted(set().union(*pairs))}
        self._mark([proteomes[number] for number in pieces], workers, progress)

        def marked(piece: Piece) -> Marked:
            proteome = proteomes[piece.proteome]
            start, stop = proteome.offsets[[piece.start, piece.stop]]
            return proteome.sequences[piece.start : piece.stop], self._marks[proteome.digest][start:stop]

        tiles = plan_tiles(pieces, pairs, workers.count)
        jobs = _Lazy(
            tiles, lambda t: (marked(t.target), [None if q == t.target else marked(q) for q in t.queries])
        )
        waiting = Counter((query.proteome, target.proteome) for target, queries in tiles for query in queries)
        parts: dict[Pair, list[tuple[Piece, Piece, T]]] = defaultdict(list)
        progress.stage("Comparing proteins", sum(tile.cost for tile in tiles))
        with closing(workers.completed(job, jobs, progress)) as finished:
            for position, results in finished:
                target, queries = tiles[position]
                for query, result in zip(queries, results, strict=True):
                    pair = query.proteome, target.proteome
                    parts[pair].append((query, target, result))
                    if len(parts[pair]) == waiting[pair]:
                        yield pair, parts.pop(pair)
                progress.advance(tiles[position].cost)

    def _mark(self, proteomes: Iterable[Proteome], workers: Workers, progress: Progress) -> None:
        from paraphylo.orthology.builtin.encoding import find_marks

        missing = []
        for digest, proteome in {p.digest: p for p in proteomes if p.digest not in self._marks}.items():
            if (cached := self._cache.load(proteome, proteome)) is None:
                missing.append(proteome)
            else:
                self._marks[digest] = cached.tobytes()
            progress.check()
        if not missing:
            return
        pieces = [piece for n, proteome in enumerate(missing) for piece in _cut(n, proteome, PIECE_LETTERS)]
        jobs = [missing[piece.proteome].sequences[piece.start : piece.stop] for piece in pieces]
        waiting = Counter(piece.proteome for piece in pieces)
        parts: dict[int, list[tuple[int, bytes]]] = defaultdict(list)
        progress.stage("Masking repeats", sum(piece.letters for piece in pieces))
        with closing(workers.completed(find_marks, jobs, progress)) as finished:
            for position, marks in finished:
                number = pieces[position].proteome
                parts[number].append((position, marks))
                if len(parts[number]) == waiting[number]:
                    proteome, marks = missing[number], b"".join(part for _, part in sorted(parts.pop(number)))
                    self._marks[proteome.digest] = marks
                    self._cache.store(proteome, proteome, np.frombuffer(marks, np.uint8))
                progress.advance(pieces[position].letters)

    def _pair_job(
        self, proteomes: Sequence[Proteome], parts: Sequence[tuple[Pair, Codes]]
    ) -> tuple[Marked, Marked, Ints, Bools]:
        """The proteins that these pairs need, and the pairs by their numbers among those."""
        codes, sizes = np.concatenate([codes for _, codes in parts]), [len(codes) for _, codes in parts]
        owners = np.repeat([pair for pair, _ in parts], sizes, axis=0)
        proteins = owners << 32 | np.column_stack([codes >> 32, codes.astype(np.int32)])
        sides, numbers = [], []
        for side in proteins.T:
            used = distinct(side)
            numbers.append(np.searchsorted(used, side).astype(np.int32))
            sequences: list[str] = []
            marks: list[bytes] = []
            for own in np.split(used, np.flatnonzero(np.diff(used >> 32)) + 1):
                proteome, rows = proteomes[own[0] >> 32], own.astype(np.int32)
                spans = zip(proteome.offsets[rows].tolist(), proteome.offsets[rows + 1].tolist(), strict=True)
                whole = self._marks[proteome.digest]
                sequences += [proteome.sequences[row] for row in rows.tolist()]
                marks += [whole[start:stop] for start, stop in spans]
            sides.append((sequences, b"".join(marks)))
        return sides[0], sides[1], np.column_stack(numbers), proteins[:, 0] == proteins[:, 1]


class _Lazy(Sequence[Any]):
    """Jobs that are made as they start, since each holds a copy of its proteins' marks."""

    def __init__(self, plans: Sequence[T], make: Callable[[T], Any]):
        self._plans, self._make = plans, make

    def __len__(self) -> int:
        return len(self._plans)

    def __getitem__(self, position: Any) -> Any:
        return self._make(self._plans[position])

    def __iter__(self) -> Iterator[Any]:
        return map(self._make, self._plans)


def _plan_pairs(
    proteomes: Sequence[Proteome], wanted: Mapping[Pair, Codes], workers: int
) -> list[list[tuple[Pair, Codes]]]:
    """Jobs among a few proteomes each, so that a protein is sent and prepared once for many pairs."""
    runs = batches([proteome.letters for proteome in proteomes], TILE_LETTERS)
    block = np.repeat(np.arange(len(runs)), [run.stop - run.start for run in runs]).tolist()
    limit = min(JOB_PAIRS, max(JOB_PAIRS // 20, sum(map(len, wanted.values())) // (2 * workers)))
    parts_of: dict[Pair, list[tuple[Pair, Codes]]] = defaultdict(list)
    for (a, b), codes in sorted(wanted.items()):
        parts_of[block[a], block[b]] += [
            ((a, b), codes[at : at + limit]) for at in range(0, len(codes), limit)
        ]
    return [parts[run] for parts in parts_of.values() for run in batches([len(c) for _, c in parts], limit)]


def plan_tiles(pieces: Mapping[int, Sequence[Piece]], pairs: Sequence[Pair], workers: int) -> list[Tile]:
    """Each needed pair of pieces once, in an order that completes one pair of proteomes after another."""
    queries_of: dict[int, list[Piece]] = defaultdict(list)
    for query, target in pairs:
        queries_of[target] += pieces[query]
    total = sum(len(pieces[t]) * sum(piece.letters for piece in queries) for t, queries in queries_of.items())
    limit = min(TILE_LETTERS, total / (_JOBS_PER_WORKER * workers))
    tiles = []
    for number, queries in queries_of.items():
        for run in batches([piece.letters for piece in queries], limit):
            for piece in pieces[number]:
                if wanted := [q for q in queries[run] if q.proteome != number or q.start <= piece.start]:
                    tiles.append(Tile(piece, wanted))
    return tiles


def _cut(number: int, proteome: Proteome, letters: int) -> list[Piece]:
    runs = batches(proteome.lengths.tolist(), letters)
    return [Piece(number, run.start, run.stop, int(proteome.lengths[run].sum())) for run in runs]
