"""REvolutionH-tl, the closest peer, run on our search hits.

Install it in an environment of its own, and set REVOLUTIONHTL_PYTHON to that environment's Python.
"""

import os
import re
import subprocess
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from paraphylo.formats.trees.newick import parse_newick
from paraphylo.model.dataset import Dataset
from paraphylo.model.tree import NamedTree

PYTHON = os.environ.get("REVOLUTIONHTL_PYTHON")


def species_tree(dataset: Dataset) -> NamedTree:
    """Its steps 2 to 5 (best hits, gene trees, species tree) at their defaults."""
    assert PYTHON
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_hits(dataset, folder)
        steps = ["-steps", "2", "3", "4", "5", "--no_singletons", "--alignment_hits", name]
        subprocess.run([PYTHON, "-m", "revolutionhtl", *steps], cwd=folder, check=True, capture_output=True)
        text = next(folder.glob("tl_project.species_tree.*")).read_text(encoding="utf-8")
    return parse_newick(re.sub(r"\[.*?\]", "", text))


def _write_hits(dataset: Dataset, folder: Path) -> None:
    """One file per ordered pair of species, with the thresholds that its own search would apply."""
    hits, genes = dataset.hits, dataset.genes
    assert hits is not None and dataset.proteins is not None
    size = np.array([len(protein) for protein in dataset.proteins])
    passes = (hits.evalue <= 1e-5) & (hits.identity >= 0.25) & (hits.query_coverage >= 0.5)
    of_query, of_target = genes.species_of[hits.query], genes.species_of[hits.target]
    for (a, first), (b, second) in product(enumerate(genes.species), repeat=2):
        rows = passes & (of_query == a) & (of_target == b)
        query, target = hits.query[rows], hits.target[rows]
        aligned = np.round(hits.query_coverage[rows] * size[query]).astype(int)
        columns = query, target, size[query], size[target], aligned, hits.bitscore[rows], hits.evalue[rows]
        lines = ("g{}\tg{}\t{}\t{}\t{}\t{}\t{}\n".format(*row) for row in zip(*columns, strict=True))
        (folder / f"{first}.vs.{second}.diamond.alignment_hits").write_text("".join(lines), encoding="utf-8")
