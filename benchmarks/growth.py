"""How the selective search grows with the species, on microsporidia and on simulated bacteria."""

import os
import tempfile
from collections.abc import Iterator
from unittest import mock

import numpy as np

from benchmarks.accuracy import Row
from benchmarks.harness import DATA, measured, write_csv
from benchmarks.search import files_of
from paraphylo.formats.load import load
from paraphylo.jobs.local import LocalWorkers
from paraphylo.methods.choice import Method
from paraphylo.methods.orthologs import find_orthologs
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND
from paraphylo.progress import Progress
from paraphylo.settings import MethodName, Settings


def main(quick: bool) -> None:
    _to_pairs(simulated_bacteria(6, 20))
    counts = (6, 12) if quick else (25, 100, 400)
    write_csv("growth_bacteria", [_to_pairs(simulated_bacteria(count)) for count in counts])
    if not DATA.is_dir():
        print("growth: the real data is absent; set PARAPHYLO_DATA to its folder")
    elif not quick:
        files = files_of("microsporidia25")
        spread = [np.linspace(0, len(files) - 1, count).round().astype(int) for count in (6, 12, 25)]
        write_csv("growth_microsporidia", [_to_pairs(load([files[i] for i in own])) for own in spread])


def simulated_bacteria(count: int, genes: int = 100, seed: int = 0) -> Dataset:
    """Genomes along a random tree. Of their `genes`, 60 % are core, and the rest come and go.

    Genomes are small so that hundreds can be run. The most distant share about half their residues.
    """
    rng = np.random.default_rng(seed)
    letters, core = np.frombuffer(AMINO_ACIDS.encode(), np.uint8), 3 * genes // 5

    def random(length: int) -> np.ndarray:
        return rng.choice(letters, length, p=BACKGROUND / BACKGROUND.sum())

    def new() -> np.ndarray:
        return random(int(rng.lognormal(5.5, 0.5)) + 30)

    def mutated(old: np.ndarray, time: float) -> np.ndarray:
        changed = np.where(rng.random(len(old)) < 0.35 * time, random(len(old)), old)
        at, size = rng.integers(len(old)), rng.integers(1, 6)
        if rng.random() < time:
            return np.insert(changed, at, random(int(size)))
        return np.delete(changed, slice(at, at + size)) if rng.random() < time else changed

    def descend(genome: list[np.ndarray], leaves: int, age: float) -> Iterator[list[np.ndarray]]:
        time = age * (1 if leaves == 1 else rng.uniform(0.1, 0.4))
        genome = [mutated(old, time) for old in genome]
        for slot in core + np.flatnonzero(rng.random(genes - core) < 2 * time):
            genome[slot] = genome[rng.integers(genes)] if rng.random() < 0.1 else new()
        if leaves == 1:
            yield genome
            return
        left = int(rng.integers(1, leaves))
        yield from descend(genome, left, age - time)
        yield from descend(genome, leaves - left, age - time)

    genomes = descend([new() for _ in range(genes)], count, 1.0)
    proteins = {(f"s{s}", f"g{g}"): own for s, genome in enumerate(genomes) for g, own in enumerate(genome)}
    named = Genes.from_names(proteins)
    return Dataset(named, proteins=tuple(proteins[name].tobytes().decode() for name in named.index))


def _to_pairs(dataset: Dataset) -> Row:
    """From proteins to ortholog pairs and the hits that are kept, with one worker and an empty cache."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        mock.patch.dict(os.environ, PARAPHYLO_HOME=scratch),
        measured() as usage,
        LocalWorkers(1) as workers,
    ):
        method = Method(MethodName.COMBINED, "")
        found, relation = find_orthologs(dataset, method, Settings(), workers, Progress())
    sizes = {"species": len(dataset.genes.species), "proteins": len(dataset.genes), "pairs": len(relation)}
    return {**sizes, "hits": len(found.hits or ()), "cpu_s": usage.cpu, "peak_mb": usage.peak_mb}
