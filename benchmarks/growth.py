"""The selective search: what it saves and loses beside the exhaustive one, and how it grows with the species.

``python -m benchmarks.growth PART...`` runs some parts: real data sets by name, ``subsets`` or ``bacteria``.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.harness import DATA, measured, write_csv
from benchmarks.search import Row, expected_clades
from paraphylo import load, open_result
from paraphylo.jobs.local import LocalWorkers
from paraphylo.methods.choice import Method
from paraphylo.methods.orthologs import find_orthologs
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import Genes, pair_codes
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND
from paraphylo.progress import Progress
from paraphylo.settings import Settings

SETS = ("mycoplasma20", "enterobacterales", "archaea12", "animals17", "microsporidia25", "plants4")
LARGE_SETS = ("animals_fungi7", "plants8")
_FOUR_PLANTS = ("Arabidopsis", "Cucumis", "Zostera", "Physcomitrella")


def main(quick: bool) -> None:
    real = [*SETS[:1]] if quick else [*SETS, "subsets"]
    if not DATA.is_dir():
        print("growth: the real data is absent; set PARAPHYLO_DATA to its folder")
    run([*real, "bacteria"] if DATA.is_dir() else ["bacteria"], quick)


def run(parts: Sequence[str], quick: bool = False) -> None:
    _to_pairs(simulated_bacteria(6, 20))
    for part in parts:
        if part == "bacteria":
            rows = [_to_pairs(simulated_bacteria(count)) for count in ((6, 12) if quick else (25, 100, 400))]
        elif part == "subsets":
            files = files_of("microsporidia25")
            spread = [np.linspace(0, len(files) - 1, count).round().astype(int) for count in (6, 12, 25)]
            rows = [_to_pairs(load([files[i] for i in chosen])) for chosen in spread]
        else:
            rows = _both_searches(part, files_of(part)[: 6 if quick else None])
        write_csv(f"growth_{part}", rows)


def files_of(name: str) -> list[Path]:
    if name == "plants4":
        return [file for file in files_of("plants8") if file.name.startswith(_FOUR_PLANTS)]
    return sorted((DATA / name / "proteomes").iterdir())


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


@contextmanager
def _empty_cache() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as scratch, mock.patch.dict(os.environ, PARAPHYLO_HOME=scratch):
        yield Path(scratch)


def _to_pairs(dataset: Dataset) -> Row:
    """From proteins to ortholog pairs and the hits that are kept, with one worker."""
    with _empty_cache(), measured() as usage, LocalWorkers(1) as workers:
        found, relation = find_orthologs(dataset, Method("combined", ""), Settings(), workers, Progress())
    sizes = {"species": len(dataset.genes.species), "proteins": len(dataset.genes), "pairs": len(relation)}
    return {**sizes, "hits": len(found.hits or ()), "cpu_s": usage.cpu, "peak_mb": usage.peak_mb}


def _both_searches(name: str, files: Sequence[Path]) -> list[Row]:
    """A whole ``paraphylo run`` with either search, and how many of the exhaustive one's pairs each has."""
    rows: list[Row] = []
    reference = None
    for flag in ("--exhaustive", "--no-exhaustive"):
        with _empty_cache() as scratch:
            command = [sys.executable, "-m", "paraphylo", "run", *map(str, files), flag, "-o"]
            with measured() as usage:
                subprocess.run([*command, str(scratch / "out")], check=True, stdout=subprocess.DEVNULL)
            project = scratch / "out" / "result.paraphylo"
            pairs = pair_codes(open_result(project).relation.pairs)
            reference = pairs if reference is None else reference
            shared = len(np.intersect1d(pairs, reference))
            row: Row = {"data": name, "search": flag, "cpu_s": usage.cpu, "peak_mb": usage.peak_mb}
            row |= {"project_mb": project.stat().st_size / 1e6, "pairs": len(pairs)}
            row |= {"recall": shared / len(reference), "precision": shared / len(pairs)}
            if (DATA / name).is_dir():
                row["clades"] = expected_clades(scratch / "out" / "species_tree.nwk", name)
            rows.append(row)
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=[*SETS, *LARGE_SETS, "subsets", "bacteria"])
    run(parser.parse_args().parts)
