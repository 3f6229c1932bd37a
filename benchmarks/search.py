"""Whole runs from proteomes: the selective search beside the exhaustive ones, and beside other programs.

``python -m benchmarks.search SET... [--programs PROGRAM...]`` runs a part. ``diamond`` needs that program on
the PATH. ``earlier`` needs ``PARAPHYLO_EARLIER``, the checkout of an earlier release. ``orthofinder`` needs
``ORTHOFINDER``, the folder of its source, and ``ORTHOFINDER_PYTHON``, a Python with what that needs.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.accuracy import Row, judged
from benchmarks.harness import DATA, OUT, measured, write_csv
from paraphylo.formats.load import load
from paraphylo.jobs.local import LocalWorkers, available_cores
from paraphylo.methods.choice import Method
from paraphylo.methods.orthologs import find_orthologs
from paraphylo.model.arrays import Ints
from paraphylo.model.pairs import ortholog_pair_blocks
from paraphylo.model.relation import GeneName, Relation, pair_codes
from paraphylo.model.tree import NamedTree
from paraphylo.progress import Progress
from paraphylo.project import open_project
from paraphylo.settings import MethodName, Settings

SETS = ("mycoplasma20", "enterobacterales", "archaea12", "animals17", "microsporidia25", "plants4")
LARGE_SETS = ("animals_fungi7", "plants8")
_FOUR_PLANTS = ("Arabidopsis", "Cucumis", "Zostera", "Physcomitrella")

# The pairs of all are compared with those of the first that runs.
_FLAGS = {
    "exhaustive": ["--exhaustive"],
    "earlier": ["--search", "builtin"],
    "selective": [],
    "diamond": ["--search", "diamond"],
}
_EARLIER, _ORTHOFINDER = os.environ.get("PARAPHYLO_EARLIER"), os.environ.get("ORTHOFINDER")
_ABSENT = {"earlier": not _EARLIER, "diamond": not shutil.which("diamond"), "orthofinder": not _ORTHOFINDER}
PROGRAMS = [name for name in [*_FLAGS, "orthofinder"] if not _ABSENT.get(name)]


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("search: the real data is absent; set PARAPHYLO_DATA to its folder")
        return
    for name in SETS[:1] if quick else SETS:
        write_csv(f"search_{name}", compare(name, ["selective"] if quick else PROGRAMS))
    write_csv("search_proteinortho", [beside_proteinortho()])


def files_of(name: str) -> list[Path]:
    if name == "plants4":
        return [file for file in files_of("plants8") if file.name.startswith(_FOUR_PLANTS)]
    return sorted((DATA / name / "proteomes").iterdir())


def compare(name: str, programs: Sequence[str]) -> list[Row]:
    """Each starts with an empty cache. The selective run's project stays in ``out``, for other benchmarks."""
    rows, reference = [], {}
    for program in sorted(programs, key=PROGRAMS.index):
        with tempfile.TemporaryDirectory() as scratch:
            row: Row = {"data": name, "program": program}
            if program == "orthofinder":
                row |= _orthofinder(files_of(name), Path(scratch))
            else:
                row |= _run(program, files_of(name), Path(scratch))
                project = Path(scratch, "results", "result.paraphylo")
                row |= _quality(name, project, reference)
                if program == "selective":
                    OUT.mkdir(exist_ok=True)
                    shutil.copyfile(project, OUT / f"{name}.paraphylo")
        rows.append(row)
    return rows


def _run(program: str, files: Sequence[Path], folder: Path) -> Row:
    variables, results = {"PARAPHYLO_HOME": str(folder)}, folder / "results"
    if program == "earlier":
        variables["PYTHONPATH"] = f"{_EARLIER}/solver"
    command = [sys.executable, "-m", "paraphylo", "run", *files, *_FLAGS[program], "-o", results]
    return _usage(command, variables) | {
        "project_mb": (results / "result.paraphylo").stat().st_size / 1e6,
        "results_mb": sum(file.stat().st_size for file in results.rglob("*")) / 1e6,
    }


def _orthofinder(files: Sequence[Path], folder: Path) -> Row:
    """On the very proteins that we search."""
    dataset, given = load(files), folder / "proteomes"
    given.mkdir()
    for species in range(len(dataset.genes.species)):
        own = np.flatnonzero(dataset.genes.species_of == species)
        (given / f"s{species}.faa").write_text("".join(f">g{at}\n{dataset.proteins[at]}\n" for at in own))
    python = os.environ.get("ORTHOFINDER_PYTHON", sys.executable)
    command = [python, f"{_ORTHOFINDER}/orthofinder.py", "-f", given, "-M", "dendroblast"]
    row = _usage([*command, "-t", available_cores(), "-a", 1], {})
    if not list(given.glob("OrthoFinder/*/Phylogenetic_Hierarchical_Orthogroups/N*.tsv")):
        raise RuntimeError("OrthoFinder ended before it had written its orthogroups.")
    return row


def _usage(command: Sequence[object], variables: dict[str, str]) -> Row:
    with measured(own_memory=False) as usage:
        subprocess.run(list(map(str, command)), check=True, env=os.environ | variables)
    return {"wall_s": usage.wall, "cpu_s": usage.cpu, "peak_mb": usage.peak_mb}


def _quality(name: str, project: Path, reference: dict[str, Ints]) -> Row:
    """The pairs that the search gives, and those of the corrected cotrees, beside the `reference`'s."""
    result, row = open_project(project).result, {}
    corrected = np.concatenate(list(ortholog_pair_blocks(result.refined)))
    for kind, pairs in ("pairs", result.relation.pairs), ("corrected", corrected):
        codes = pair_codes(np.sort(pairs))
        shared = len(np.intersect1d(codes, wanted := reference.setdefault(kind, codes)))
        row |= {kind: len(codes), f"{kind}_recall": shared / len(wanted)}
        row[f"{kind}_precision"] = shared / len(codes)
    tree = NamedTree(result.fit.tree, result.genes.species)
    found = judged(name.replace("plants4", "plants8"), tree, result.branches)
    return row | {key: found[key] for key in ("clades", "of_clades", "root_right")}


def beside_proteinortho() -> Row:
    """The pairs of the published method, and the graph that Proteinortho made with the paper's settings."""

    def named(relation: Relation) -> set[frozenset[GeneName]]:
        return {frozenset(map(relation.genes.name, pair)) for pair in relation.pairs.tolist()}

    theirs = named(load([DATA / "mycoplasma20" / "mycoplasma20.proteinortho-graph.gz"]).relation)
    dataset, method = load(files_of("mycoplasma20")), Method(MethodName.PUBLISHED, "")
    with LocalWorkers() as workers:
        ours = named(find_orthologs(dataset, method, Settings(), workers, Progress())[1])
    shared = len(ours & theirs)
    return {"pairs": len(ours), "precision": shared / len(ours), "recall": shared / len(theirs)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=[*SETS, *LARGE_SETS])
    parser.add_argument("--programs", nargs="+", choices=PROGRAMS, default=PROGRAMS)
    arguments = parser.parse_args()
    for name in arguments.sets:
        write_csv(f"search_{name}", compare(name, arguments.programs))
