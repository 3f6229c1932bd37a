"""The jobs that the window runs in other processes. No Qt here, and each imports only what it needs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from paraphylo.files import write_text
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset, ImportOptions
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.settings import Settings


def read(paths: Sequence[Path], options: ImportOptions | None, progress: Progress) -> Dataset:
    from paraphylo.formats.load import load

    return load(paths, options, progress)


def kind_of(paths: Sequence[Path], species: Sequence[str], _: Progress) -> str:
    """The name of a `Dropped`. The readers are slow to import, so the window's thread leaves them alone."""
    from paraphylo.formats.dropped import what_is_dropped

    return what_is_dropped(paths, species).name


def run(
    dataset: Dataset, settings: Settings, curation: Curation, previous: Result | None, progress: Progress
) -> Result:
    progress.stage("Starting the analysis")
    from paraphylo.pipeline import analyse

    return analyse(dataset, settings, curation=curation, previous=previous, progress=progress, finish=False)


def finish(result: Result, settings: Settings, progress: Progress) -> Result:
    """`settings` are the result's own, with where to compute."""
    from paraphylo import pipeline

    return result if result.finished else pipeline.finish(replace(result, settings=settings), progress)


def write_folder(folder: Path, result: Result, styles: dict[str, Any], progress: Progress) -> None:
    from paraphylo.output.folder import write_results

    write_results(finish(result, result.settings, progress), folder, progress, styles)


def write_report(path: Path, result: Result, styles: dict[str, Any], progress: Progress) -> None:
    result = finish(result, result.settings, progress)
    progress.stage("Writing the report")
    from paraphylo.output import report

    write_text(path, report.report_html(result, styles))
