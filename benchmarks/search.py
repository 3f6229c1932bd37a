"""From proteomes to ortholog pairs and a tree: both exhaustive searches and Proteinortho, on the same cores.

DIAMOND and Proteinortho are left out where they are not installed. A full run takes a quarter of an hour
on two cores; ``python -m benchmarks.search PART`` runs one data set, or the simulated large proteomes.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np

from benchmarks.harness import DATA, Usage, measured, write_csv
from paraphylo.formats.load import load
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.jobs.local import LocalWorkers, available_cores
from paraphylo.jobs.workers import Workers
from paraphylo.model.dataset import Dataset
from paraphylo.model.relation import GeneName, Genes, Relation
from paraphylo.orthology.builtin.scoring import AMINO_ACIDS, BACKGROUND
from paraphylo.orthology.cache import cache_size
from paraphylo.orthology.inference import infer_relation, reciprocal_best_hits
from paraphylo.orthology.search import search_proteomes
from paraphylo.progress import Progress
from paraphylo.settings import Settings

Pairs = set[tuple[GeneName, GeneName]]
Row = dict[str, object]

PAPER = Settings(evalue=1e-10, similarity=0.9, connectivity=0.1)
SETS = ("mycoplasma20", "enterobacterales")


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("search: the real data is absent; set PARAPHYLO_DATA to its folder")
    for part in [*(SETS[:1] if quick else SETS), "large"] if DATA.is_dir() else ["large"]:
        run(part, quick)


def run(part: str, quick: bool = False, keep: Path | None = None) -> None:
    """Caches start empty, and the kernels are compiled beforehand. `keep` receives all programs' output."""
    with tempfile.TemporaryDirectory() as scratch, mock.patch.dict(os.environ, PARAPHYLO_HOME=scratch):
        if part == "large":
            large_proteomes(100)
            rows = [large_proteomes(500 if quick else 20_000)]
        else:
            small = sorted((DATA / SETS[0] / "proteomes").iterdir())[:5]
            _run_command(small, ["--exhaustive", "--cache-gb", "0"], Path(scratch, "warm"))
            files = small[:3] if quick else sorted((DATA / part / "proteomes").iterdir())
            rows = compare(part, files, keep or Path(scratch))
    write_csv(f"search_{part}", rows)


def compare(name: str, files: Sequence[Path], folder: Path) -> list[Row]:
    """A row for each program. Our total is the search plus a whole ``paraphylo run`` that finds it cached."""
    dataset = load(files)
    genes, compared = dataset.genes, len(files) * (len(files) + 1) // 2
    rows: dict[str, Row] = {}
    for program in ["builtin", "diamond"] if shutil.which("diamond") else ["builtin"]:
        before = cache_size()
        with measured() as search, LocalWorkers() as workers:
            hits = len(
                search_proteomes(dataset, Settings(search=program, exhaustive=True), workers, Progress())
            )
        with measured() as rest:
            _run_command(files, ["--search", program, "--exhaustive"], folder / program)
        total = Usage(search.wall + rest.wall, search.cpu + rest.cpu, max(search.peak_mb, rest.peak_mb))
        rows[program] = _usage("search", search) | _usage("total", total) | {"hits": hits}
        rows[program] |= {
            "cpu_s_per_genome_pair": search.cpu / compared,
            "cached_kb_per_genome_pair": (cache_size() - before) / compared / 1e3,
            "clades": expected_clades(folder / program / "species_tree.nwk", name),
        }
    pairs, mutual = {}, {}
    for program in rows:
        pairs[program], mutual[program] = _pairs_as_in_the_paper(dataset, program)
    if "diamond" in pairs:
        rows["builtin"] |= _agreement("diamond", pairs["builtin"], pairs["diamond"])
    if shutil.which("proteinortho") and shutil.which("diamond"):
        usage = run_proteinortho(dataset, folder / "proteinortho")
        theirs, their_mutual = (
            _read_graph(folder / "proteinortho" / f"run.{kind}-graph", genes)
            for kind in ("proteinortho", "blast")
        )
        for program, row in rows.items():
            row |= _agreement("proteinortho", pairs[program], theirs)
            row |= _agreement("proteinortho_unsplit", mutual[program], their_mutual)
            row |= _differences(pairs[program], mutual[program], theirs, their_mutual)
        rows["proteinortho"], pairs["proteinortho"] = _usage("total", usage), theirs
    return [{"data": name, "program": key, "pairs": len(pairs[key]), **row} for key, row in rows.items()]


def _run_command(files: Sequence[Path], flags: list[str], output: Path) -> None:
    command = [sys.executable, "-m", "paraphylo", "run", *map(str, files), *flags, "-o", str(output)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _pairs_as_in_the_paper(dataset: Dataset, program: str) -> tuple[Pairs, Pairs]:
    """Our ortholog pairs, and the significant reciprocal best hits that they start from."""
    hits = search_proteomes(dataset, Settings(search=program, exhaustive=True), Workers(), Progress())
    best, significant = reciprocal_best_hits(dataset.genes, hits, PAPER, Progress())
    relation = infer_relation(dataset.genes, hits, PAPER, Workers(), Progress())
    return _named(relation), _named(Relation.from_pairs(dataset.genes, best[significant]))


def run_proteinortho(dataset: Dataset, folder: Path) -> Usage:
    """On the very proteins that we search, named by their gene numbers."""
    genes, proteins = dataset.genes, dataset.proteins or ()
    files = [f"s{species}.faa" for species in range(len(genes.species))]
    folder.mkdir(parents=True)
    for species, file in enumerate(files):
        own = np.flatnonzero(genes.species_of == species)
        (folder / file).write_text("".join(f">g{gene}\n{proteins[gene]}\n" for gene in own))
    command = ["proteinortho", "-e=1e-10", "-sim=0.9", f"-cpus={available_cores()}", "-project=run", *files]
    with measured() as usage:
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return usage


def large_proteomes(size: int) -> Row:
    """Two simulated proteomes with a giant protein, simple repeats and a large family of repeated domains."""
    rng = np.random.default_rng(0)
    letters = np.frombuffer(AMINO_ACIDS.encode(), np.uint8)

    def random(length: int) -> np.ndarray:
        return rng.choice(letters, length, p=BACKGROUND / BACKGROUND.sum())

    def mutated(sequence: np.ndarray, share: float) -> np.ndarray:
        return np.where(rng.random(len(sequence)) < share, random(len(sequence)), sequence)

    domain, ancestors = random(60), [random(35_000)]
    ancestors += [mutated(np.tile(domain, rng.integers(3, 12)), 0.25) for _ in range(size // 30)]
    while len(ancestors) < size:
        founder = random(int(rng.lognormal(6.05, 0.7)) + 30)
        if rng.random() < 0.2:
            founder = np.insert(founder, len(founder) // 2, np.resize(random(rng.integers(1, 4)), 40))
        ancestors += [mutated(founder, 0.25) for _ in range(min(rng.zipf(2.2), size // 50))]
    proteins = {(s, f"g{i}"): mutated(old, 0.1) for s in "AB" for i, old in enumerate(ancestors[:size])}
    genes = Genes.from_names(proteins)
    dataset = Dataset(genes, proteins=tuple(proteins[name].tobytes().decode() for name in genes.index))
    with measured() as usage, LocalWorkers() as workers:
        hits = search_proteomes(dataset, replace(PAPER, cache_gb=0), workers, Progress())
        relation = infer_relation(genes, hits, PAPER, workers, Progress())
    found = sum(a[1] == b[1] for a, b in _named(relation)) / size
    row: Row = {"proteins": len(genes), "residues": sum(map(len, proteins.values())), "hits": len(hits)}
    return row | {"true_pairs_found": found} | _usage("total", usage)


def _usage(step: str, usage: Usage) -> Row:
    return {f"{step}_wall_s": usage.wall, f"{step}_cpu_s": usage.cpu, f"{step}_peak_mb": usage.peak_mb}


def _named(relation: Relation) -> Pairs:
    return {(relation.genes.name(a), relation.genes.name(b)) for a, b in relation.pairs.tolist()}


def _read_graph(path: Path, genes: Genes) -> Pairs:
    rows = [line.split()[:2] for line in path.read_text().splitlines() if line.startswith("g")]
    return _named(Relation.from_pairs(genes, [(int(a[1:]), int(b[1:])) for a, b in rows]))


def _agreement(peer: str, ours: Pairs, theirs: Pairs) -> Row:
    shared = len(ours & theirs)
    return {f"precision_{peer}": shared / len(ours), f"recall_{peer}": shared / len(theirs)}


def _differences(ours: Pairs, our_mutual: Pairs, theirs: Pairs, their_mutual: Pairs) -> Row:
    """The pairs that only one side has, by the step at which the two part."""
    causes = Counter(
        "extra_put_back"
        if pair not in our_mutual
        else "extra_split"
        if pair in their_mutual
        else "extra_hits"
        for pair in ours - theirs
    )
    causes.update("missing_split" if pair in our_mutual else "missing_hits" for pair in theirs - ours)
    return dict(sorted(causes.items()))


def expected_clades(path: Path, name: str) -> str:
    """How many of the expected rooted clades the tree at `path` has."""

    def clades(file: Path) -> set[frozenset[str]]:
        named = read_species_tree(file)
        return {frozenset(named.names[leaf] for leaf in clade) for clade in named.tree.clusters()}

    wanted = clades(DATA / name / "expected.nwk")
    return f"{len(wanted & clades(path)) if path.exists() else 0}/{len(wanted)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*SETS, "large"])
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder for all programs' output")
    arguments = parser.parse_args()
    run(arguments.part, keep=arguments.keep)
