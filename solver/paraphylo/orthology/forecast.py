"""What a search will take: a rough forecast before it starts, and an early stop if its hits cannot fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import psutil

from paraphylo.errors import LimitError
from paraphylo.model.dataset import Dataset
from paraphylo.orthology.scope import accepted_scopes, search_kind
from paraphylo.settings import MethodName, Settings

_BYTES_PER_HIT = 80
"""The alignment, and two copies of its hit while all are joined."""

_SAMPLE = 5000
_FIRST_LOOK = 32
_MARGIN = 2
"""The first pairs may be unusually close relatives, so a forecast must be this far over to count."""


class Forecast(NamedTuple):
    """Processor seconds in all, the peak memory of the main process, and the hits and ortholog pairs."""

    seconds: float = 0.0
    peak_bytes: int = 0
    hits: int = 0
    pairs: int = 0


def forecast_search(dataset: Dataset, settings: Settings) -> Forecast:
    """A forecast from the sizes of the proteomes alone, with an empty cache. All 0 if no search is needed.

    The rates are fitted to the sets of docs/benchmarks/search.md. How alike the species are is unknown, so
    expect to be off by a factor of two.
    """
    kind, hits = search_kind(settings), dataset.hits
    accepted = tuple(scope.partition(",")[0] for scope in accepted_scopes(settings))
    at_hand = hits is not None and (not hits.scope or hits.scope.startswith(accepted))
    unneeded = dataset.relation is not None and settings.method in (MethodName.PUBLISHED, MethodName.ROBUST)
    if not dataset.proteins or dataset.gene_trees is not None or at_hand or unneeded:
        return Forecast()
    counts, genes = np.sort(dataset.genes.counts), len(dataset.genes)
    some = dataset.proteins[:: 1 + genes // _SAMPLE]
    letters = genes * sum(map(len, some)) / len(some)
    # Small proteomes share half their genes; in large ones a gene has several co-orthologs.
    pairs = float((counts * np.clip(counts / 11_000, 0.5, 2)) @ np.arange(len(counts))[::-1])
    kept = 4 * pairs + 6 * genes
    if kind == "selective":
        scouted = min(len(counts), 7) / 2
        seconds = letters * (1.2e-6 + 2e-14 * scouted * letters / len(counts)) + 5e-5 * pairs
        found = 1.3 * kept
    else:
        seconds = (1.2e-6 * letters + 3e-13 * letters**2 + 3e-4 * pairs) * (2.7 if kind == "DIAMOND" else 1)
        found = max(1.5 * kept, 1e-3 * genes**2)
    return Forecast(seconds, int(3 * letters + _BYTES_PER_HIT * found), int(kept), int(pairs))


def check_room(hits: float, species: int) -> None:
    """Stop now if so many hits are far more than fit in this computer's memory."""
    needed, memory = hits * _BYTES_PER_HIT, psutil.virtual_memory().total
    if needed > _MARGIN * memory:
        raise LimitError(
            f"The hits among these {species:,} proteomes will need about {needed / 1e9:,.0f} GB "
            f"of memory, and this computer has {memory / 1e9:,.0f} GB.",
            "Leave some species out, or use a larger computer. Finished searches stay in the cache.",
        )


class HitForecast:
    """Projects the hits of all `pairs` of proteomes, of these `sizes`, from those found so far."""

    def __init__(self, sizes: Sequence[int], pairs: Sequence[tuple[int, int]]):
        self._sizes = sizes
        self._scale = sum(min(sizes[a], sizes[b]) for a, b in pairs)
        self._rates: list[float] = []
        self._next_look = _FIRST_LOOK

    def add(self, pair: tuple[int, int], hits: int) -> None:
        smaller = min(self._sizes[number] for number in pair)
        if pair[0] == pair[1] or not smaller:
            return
        self._rates.append(hits / smaller)
        if len(self._rates) == self._next_look:
            self._next_look *= 2
            check_room(float(np.quantile(self._rates, 0.25)) * self._scale, len(self._sizes))
