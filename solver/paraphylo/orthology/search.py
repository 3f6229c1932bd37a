"""The protein search: choose the program, reuse what is cached, and number the hits."""

from __future__ import annotations

import logging
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from typing import Protocol

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.errors import InputError
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.dataset import Dataset
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes
from paraphylo.orthology.builtin.engine import BuiltinSearch
from paraphylo.orthology.cache import SearchCache
from paraphylo.orthology.diamond import DiamondSearch, find_diamond
from paraphylo.orthology.forecast import HitForecast
from paraphylo.orthology.proteomes import ALIGNMENT, Alignments, Copies, Pair, Proteome, joined_rows, mirrored
from paraphylo.orthology.scope import Thresholds, is_exhaustive, scope_of, uses_diamond
from paraphylo.orthology.selective import Members, selective_alignments
from paraphylo.orthology.statistics import bit_scores, evalues
from paraphylo.orthology.thinning import family_numbers
from paraphylo.progress import Progress
from paraphylo.settings import Settings

_log = logging.getLogger(__name__)


class Search(Protocol):
    """A search program. Its alignments between two proteomes depend on those two and on `key` alone.

    A `symmetric` one is asked for one direction of each pair, which then serves for both.
    """

    name: str
    key: str
    symmetric: bool

    def search(
        self, proteomes: Sequence[Proteome], pairs: Sequence[Pair], workers: Workers, progress: Progress
    ) -> Generator[tuple[Pair, Alignments], None, None]:
        """Yield the alignments of each of `pairs` as soon as they are complete."""


def search_proteomes(dataset: Dataset, settings: Settings, workers: Workers, progress: Progress) -> Hits:
    """The hits among the proteins of `dataset`, also within a species and of a protein with itself.

    The exhaustive search, which DIAMOND's always is, gives all hits whatever the thresholds. The selective
    one gives those that matter at the thresholds of `settings`. An E-value refers to the target's proteome.
    """
    if dataset.proteins is None:
        raise InputError("The input has no protein sequences to compare.", "Give one proteome per species.")
    program = choose_search(settings)
    proteomes, sequence_of = species_proteomes(dataset.genes, dataset.proteins, progress)
    if is_exhaustive(settings):
        pairs = list(product(range(len(proteomes)), range(len(proteomes))))
        tables = find_alignments(program, proteomes, pairs, settings, workers, progress)
        return _collect(tables, proteomes, sequence_of, program, progress)
    given = []
    if dataset.relation is not None:
        families = np.split(family_numbers(dataset.relation, progress), np.cumsum(dataset.genes.counts)[:-1])
        given = [Members.from_families(*own) for own in zip(sequence_of, families, strict=True)]
    thresholds = Thresholds.of(settings)
    tables = selective_alignments(proteomes, thresholds, settings.cache_gb, workers, progress, given)
    hits = _collect(tables, proteomes, sequence_of, program, progress, one_way=True)
    return replace(hits, exhaustive=False, scope=scope_of(settings))


def species_proteomes(
    genes: Genes, proteins: Sequence[str], progress: Progress
) -> tuple[list[Proteome], list[Ints]]:
    """The proteome of each species, and the number in it of each of that species' genes."""
    progress.stage("Preparing the proteins", len(genes))
    proteomes, sequence_of = [], []
    for start, stop in pairwise(np.cumsum([0, *genes.counts]).tolist()):
        proteome, numbers = Proteome.from_proteins(proteins[start:stop])
        proteomes.append(proteome)
        sequence_of.append(numbers)
        progress.advance(stop - start)
    return proteomes, sequence_of


def choose_search(settings: Settings) -> Search:
    """The built-in search, which is the faster, unless the settings ask for DIAMOND or say where it is."""
    if not uses_diamond(settings):
        return BuiltinSearch(settings.cache_gb)
    if program := find_diamond(settings):
        return DiamondSearch(program, remote=bool(settings.scheduler))
    raise InputError(
        "DIAMOND was not found." if settings.diamond else "DIAMOND is not on the PATH.",
        "Say where it is (--diamond), or choose the built-in search (--search builtin).",
        settings.diamond,
    )


def find_alignments(
    program: Search,
    proteomes: Sequence[Proteome],
    pairs: Sequence[Pair],
    settings: Settings,
    workers: Workers,
    progress: Progress,
) -> Mapping[Pair, Alignments]:
    """All alignments of each of `pairs`. Those not in the cache are searched, and cached as they finish."""
    twin = {proteome.digest: i for i, proteome in enumerate(proteomes)}
    first = [twin[proteome.digest] for proteome in proteomes]

    def stored_as(pair: Pair) -> tuple[Pair, bool]:
        query, target = first[pair[0]], first[pair[1]]
        turned = program.symmetric and proteomes[query].digest > proteomes[target].digest
        return ((target, query) if turned else (query, target)), turned

    needed = sorted({stored_as(pair)[0] for pair in pairs})
    cache, tables = SearchCache(program.key, settings.cache_gb), {}
    forecast = HitForecast([len(proteome) for proteome in proteomes], pairs)
    progress.stage("Looking for finished searches", len(needed))
    for query, target in needed:
        empty = not len(proteomes[query]) or not len(proteomes[target])
        table = np.empty(0, ALIGNMENT) if empty else cache.load(proteomes[query], proteomes[target])
        if table is not None:
            tables[query, target] = table
            forecast.add((query, target), len(table))
        progress.advance()
    missing = [pair for pair in needed if pair not in tables]
    _log.info("%s: %d of %d pairs of proteomes are cached.", program.name, len(tables), len(needed))
    cache.trim()
    if missing:
        with closing(program.search(proteomes, missing, workers, progress)) as finished:
            for (query, target), table in finished:
                tables[query, target] = table
                cache.store(proteomes[query], proteomes[target], table)
                forecast.add((query, target), len(table))
    found = {}
    for pair in pairs:
        stored, turned = stored_as(pair)
        found[pair] = mirrored(tables[stored]) if turned else tables[stored]
        progress.check()
    return found


def _collect(
    tables: Mapping[Pair, Alignments],
    proteomes: Sequence[Proteome],
    sequence_of: Sequence[Ints],
    program: Search,
    progress: Progress,
    one_way: bool = False,
) -> Hits:
    """The hits among genes. If the tables list each pair `one_way`, the other direction is added."""
    progress.stage("Collecting the hits", len(proteomes))
    sequence_starts = np.cumsum([0, *map(len, proteomes)])
    gene_starts = np.cumsum([0, *map(len, sequence_of)])
    sequence = np.concatenate([s + start for s, start in zip(sequence_of, sequence_starts, strict=False)])
    lengths = np.concatenate([p.lengths[s] for p, s in zip(proteomes, sequence_of, strict=True)])
    letters = np.repeat([p.letters for p in proteomes], np.diff(gene_starts))
    copies = Copies(sequence)

    def of_species(query: int) -> Hits:
        row = [(b, tables[query, b]) for b in range(len(proteomes)) if (query, b) in tables]
        if one_way:
            for b in (b for b in range(len(proteomes)) if (b, query) in tables):
                table = tables[b, query]
                row.append((b, mirrored(table[table["query"] != table["target"]] if b == query else table)))
        table = joined_rows([part for _, part in row])
        table["target"] += np.repeat(sequence_starts[[b for b, _ in row]], [len(part) for _, part in row])
        table = copies.for_genes(Copies(sequence_of[query]).for_genes(table, "query"), "target")
        table["query"] += gene_starts[query]
        return to_hits(table, lengths, letters, program.name)

    parts = []
    for query in range(len(proteomes)):
        parts.append(abandonable(partial(of_species, query), progress))
        progress.advance()
    return abandonable(partial(Hits.joined, parts), progress)


def to_hits(table: Alignments, lengths: Ints, letters: Ints, program: str) -> Hits:
    """The hits of a table of genes, each with the length of its protein and the `letters` of its proteome."""
    query, target, score = table["query"], table["target"], table["score"]
    evalue = evalues(score, lengths[query], lengths[target], letters[target])
    shares = table["identity"], table["query_coverage"], table["target_coverage"]
    return Hits(query, target, bit_scores(score), evalue, *shares, program).in_order()
