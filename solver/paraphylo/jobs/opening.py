"""The workers that the settings ask for."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from paraphylo.errors import InputError
from paraphylo.jobs.local import LocalWorkers
from paraphylo.jobs.precompiling import precompiling
from paraphylo.jobs.workers import Workers
from paraphylo.progress import Progress, announcing_compilation
from paraphylo.settings import Settings


@contextmanager
def open_workers(settings: Settings, progress: Progress) -> Iterator[Workers]:
    workers = _cluster(settings.scheduler, progress) if settings.scheduler else LocalWorkers(settings.threads)
    with workers, announcing_compilation(progress), precompiling(settings.threads):
        yield workers


def _cluster(address: str, progress: Progress) -> Workers:
    try:
        from paraphylo.jobs.cluster import ClusterWorkers
    except ImportError as error:
        raise InputError(
            "Running on a cluster needs Dask, which is not installed.",
            'Install ParaPhylo with its cluster extra: pip install ".[cluster]".',
        ) from error
    return ClusterWorkers(address, progress)
