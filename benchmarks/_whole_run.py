"""A whole run, from the input file to the result folder, measured stage by stage in a fresh process."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import paraphylo
from benchmarks.harness import Usage, measured
from paraphylo.progress import Progress, Update

Row = dict[str, Any]


class _Stopwatch(Progress):
    def __init__(self) -> None:
        super().__init__(self._listen)
        self.stages: list[tuple[str, Usage]] = []
        self.meter = ExitStack()

    def _listen(self, update: Update) -> None:
        if not self.stages or update.stage != self.stages[-1][0]:
            self.meter.close()
            self.stages.append((update.stage, self.meter.enter_context(measured())))


def whole_run(file: Path, truth: Path, settings: paraphylo.Settings) -> tuple[Row, list[Row]]:
    """The figures of the run, with its tree scored against `truth`, and a row for each stage."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_run, file, truth, settings).result()


def _run(file: Path, truth: Path, settings: paraphylo.Settings) -> tuple[Row, list[Row]]:
    watch = _Stopwatch()
    with tempfile.TemporaryDirectory() as folder, measured() as usage, watch.meter:
        result = paraphylo.analyse(paraphylo.load([file], progress=watch), settings, progress=watch)
        paraphylo.write_results(result, folder, watch)
    summary = paraphylo.summarise(result)
    row = {"wall_s": usage.wall, "cpu_s": usage.cpu, "peak_mb": usage.peak_mb}
    row |= {key: summary[key] for key in ("method", "genes", "pairs", "unproven_families", "triples_proven")}
    # As text, so that no digit of a small gap is rounded away.
    row |= {
        key: str(summary[key])
        for key in ("edit_cost", "edit_lower_bound", "triple_weight_kept", "triple_weight_bound")
    }
    stages = [{"stage": stage, "wall_s": used.wall, "peak_mb": used.peak_mb} for stage, used in watch.stages]
    return row | _accuracy(result, truth), stages


def _accuracy(result: Any, truth: Path) -> Row:
    from paraphylo.formats.trees.species_trees import read_species_tree
    from paraphylo.model.tree import NamedTree
    from paraphylo.trees.distances import compare_trees

    if result.fit is None:
        return {}
    trees = read_species_tree(truth), NamedTree(result.fit.tree, result.genes.species)
    true, found = ({frozenset(t.names[x] for x in cluster) for cluster in t.tree.clusters()} for t in trees)
    return {
        "true_clades": len(true),
        "found_clades": len(found),
        "right_clades": len(true & found),
        "tt": compare_trees(*trees).normalised.tt,
    }
