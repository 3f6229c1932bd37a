"""Roughly how long a run will take, and how much memory. It may be off by a factor of two or three."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import psutil

from paraphylo.jobs.local import available_cores
from paraphylo.methods.choice import allows_combined
from paraphylo.model.dataset import Dataset
from paraphylo.orthology.forecast import forecast_search
from paraphylo.progress import Phase
from paraphylo.settings import MethodName, Settings
from paraphylo.words import duration

_PROCESSOR_SECONDS = {
    # At all, for each gene, for each ortholog pair, for each set of three species.
    Phase.ORTHOLOGY: (1.5, 5e-6, 4e-7, 0),
    Phase.EDITING: (0.3, 3e-5, 3e-7, 0),
    Phase.TREE: (0.5, 1.5e-5, 1e-7, 1e-6),
    Phase.SUPPORT: (0.2, 2e-6, 0, 5e-7),
    Phase.PROOFS: (2.0, 5e-6, 0, 0),
    Phase.HISTORY: (0.3, 2e-5, 3e-7, 0),
    Phase.FILES: (1.5, 5e-5, 1.3e-6, 1e-6),
}
"""Fitted to runs on real proteomes, gene trees and pairs, on one core of an AMD EPYC server."""

_BYTES = (350e6, 1_500, 40, 100)
_WORKER_BYTES, _SEARCH_JOB_BYTES = 200e6, 350e6
_ORTHOLOGOUS_SHARE = 0.2
"""Of the pairs of genes in a gene tree."""


@dataclass(frozen=True)
class Forecast:
    """The seconds of each phase, and the bytes at the peak."""

    phases: dict[Phase, float]
    memory: int

    @property
    def seconds(self) -> float:
        return sum(self.phases.values())

    def sentence(self) -> str:
        text = f"This should take roughly {duration(self.seconds)} and {_gigabytes(self.memory)} of memory."
        if self.memory > (installed := psutil.virtual_memory().total):
            text += f" This computer has {_gigabytes(installed)}: consider leaving some species out."
        return text


def forecast(dataset: Dataset, settings: Settings) -> Forecast:
    """For a run on this computer with nothing in the search cache. It takes no time to make."""
    search, cores = forecast_search(dataset, settings), settings.threads or available_cores()
    sizes = 1, len(dataset.genes), search.pairs or _pairs(dataset), math.comb(len(dataset.species), 3)
    phases = {phase: float(np.dot(rates, sizes)) for phase, rates in _PROCESSOR_SECONDS.items()}
    # The search is all in the workers. Of the rest, about half is, and the files are written by one process.
    for phase in phases.keys() - {Phase.FILES}:
        phases[phase] *= (1 + 1 / cores) / 2
    phases[Phase.ORTHOLOGY] += search.seconds / cores
    phases[Phase.SUPPORT] += settings.bootstrap * phases[Phase.TREE] / 20
    if dataset.gene_trees is not None and dataset.relation is None:
        # The pairs of a gene tree need no editing.
        phases[Phase.EDITING], phases[Phase.PROOFS] = phases[Phase.EDITING] / 10, 0
    elif settings.method in (MethodName.PUBLISHED, MethodName.ROBUST) or not allows_combined(dataset):
        phases[Phase.EDITING] += min(settings.editing_limit, 10 * phases[Phase.PROOFS])
        phases[Phase.PROOFS] = 0
    worker = _WORKER_BYTES + min(search.peak_bytes, _SEARCH_JOB_BYTES)
    memory = max(float(np.dot(_BYTES, sizes)), search.peak_bytes) + cores * worker
    return Forecast(phases, int(memory))


def _pairs(dataset: Dataset) -> float:
    if dataset.relation is not None:
        return len(dataset.relation)
    if dataset.gene_trees is not None:
        leaves = np.diff(dataset.gene_trees.offsets) / 2
        return _ORTHOLOGOUS_SHARE * float(leaves @ leaves) / 2
    return len(dataset.genes) * len(dataset.species) / 4


def _gigabytes(size: int) -> str:
    return f"{max(size / 1e9, 0.1):.1f} GB" if size < 3e9 else f"{size / 1e9:,.0f} GB"
