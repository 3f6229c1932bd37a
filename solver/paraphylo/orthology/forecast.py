"""What a search will take: a rough forecast before it starts, and an early stop if its hits cannot fit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import psutil

from paraphylo.errors import LimitError
from paraphylo.model.dataset import Dataset
from paraphylo.settings import Settings

_BYTES_PER_HIT = 80
"""The alignment, and two copies of its hit while all are joined."""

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
    """A forecast from the sizes of the proteomes alone, with an empty cache. All 0 if no search is needed."""
    if dataset.proteins is None or dataset.hits is not None or dataset.gene_trees is not None:
        return Forecast()
    counts = np.sort(dataset.genes.counts)
    letters = sum(map(len, dataset.proteins))
    pairs = int(counts @ np.arange(len(counts))[::-1])
    return Forecast(2e-6 * letters + 3e-5 * pairs, 4 * letters + 400 * pairs, 5 * pairs, pairs)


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
            self._check(float(np.quantile(self._rates, 0.25)) * self._scale)

    def _check(self, hits: float) -> None:
        needed, memory = hits * _BYTES_PER_HIT, psutil.virtual_memory().total
        if needed > _MARGIN * memory:
            raise LimitError(
                f"The hits among these {len(self._sizes):,} proteomes will need about {needed / 1e9:,.0f} GB "
                f"of memory, and this computer has {memory / 1e9:,.0f} GB.",
                "Leave some species out, or use a larger computer. Finished searches stay in the cache.",
            )
