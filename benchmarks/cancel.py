"""How long the library takes to stop: a run is started again and again, and cancelled in each stage."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import psutil

import paraphylo
from benchmarks.harness import DATA, write_csv
from benchmarks.scale import prepare
from paraphylo.progress import Progress, Update

Run = Callable[[Progress], object]

_BRIEFEST_STAGE = 0.2
"""Seconds. Cancel cannot wait long in a stage that is over sooner."""


def main(quick: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(folder, *((20, 100) if quick else (60, 500)))
        inputs = {"simulated pairs": partial(paraphylo.load, folder / "pairs.tsv", None)}
        if DATA.is_dir() and not quick:
            proteomes = sorted((DATA / "mycoplasma20" / "proteomes").iterdir())
            species = paraphylo.ImportOptions(species_map=str(DATA / "fungi22" / "species_map.tsv"))
            inputs["mycoplasma20 proteomes"] = partial(paraphylo.load, proteomes, None)
            inputs["fungi22 gene trees"] = partial(
                paraphylo.load, DATA / "fungi22/gene_trees.nwk.gz", species
            )
        rows = [{"input": what} | row for what, load in inputs.items() for row in each_stage(load, folder)]
    write_csv("cancel", rows)


def each_stage(load: Callable[[Progress], paraphylo.Dataset], folder: Path) -> Iterator[dict[str, object]]:
    settings = paraphylo.Settings(bootstrap=20, cache_gb=0, editing_seconds=5)
    dataset = load(Progress())
    result = paraphylo.analyse(dataset, settings)
    runs: list[Run] = [
        load,
        lambda progress: paraphylo.analyse(dataset, settings, progress=progress),
        partial(paraphylo.write_results, result, folder / "results"),
    ]
    for run in runs:
        for stage, seconds in stages_of(run).items():
            if seconds >= _BRIEFEST_STAGE and (waits := cancel_in(run, stage, seconds / 3)):
                yield {"stage": stage, "stage_s": seconds, "returns_s": waits[0], "all_ended_s": waits[1]}


def stages_of(run: Run) -> dict[str, float]:
    """The seconds that each stage takes the first time that it comes."""
    starts: list[tuple[str, float]] = []

    def listen(update: Update) -> None:
        if not starts or starts[-1][0] != update.stage:
            starts.append((update.stage, time.perf_counter()))

    run(Progress(listen))
    stages: dict[str, float] = {}
    for (stage, start), (_, end) in pairwise([*starts, ("", time.perf_counter())]):
        stages.setdefault(stage, end - start)
    return stages


def cancel_in(run: Run, stage: str, delay: float) -> tuple[float, float] | None:
    """The seconds from Cancel until the call returns, and until no thread or process of it is left.

    None if the run ended first. Cancel counts from when it was due, as its thread may have to wait too.
    """
    due: list[float] = []
    before = set(threading.enumerate())

    def listen(update: Update) -> None:
        if update.stage == stage and not due:
            due.append(time.perf_counter() + delay)
            threading.Timer(delay, progress.cancel).start()

    progress = Progress(listen)
    try:
        run(progress)
    except paraphylo.Cancelled:
        returned = time.perf_counter()
        while set(threading.enumerate()) - before or psutil.Process().children():
            time.sleep(0.005)
        return returned - due[0], time.perf_counter() - due[0]
    return None
