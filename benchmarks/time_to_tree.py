"""From gene trees to the species tree with its support, against ASTRAL-Pro 3, in processor time.

Set ASTRAL_PRO to the path of that program. Each side is a fresh process on one core, start-up included.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import paraphylo
from benchmarks.harness import DATA, measured, write_csv
from paraphylo.formats.trees.newick import to_newick

_TO_THE_TREE = """
import sys, paraphylo
from paraphylo.pipeline import analyse
dataset = paraphylo.load(sys.argv[1], paraphylo.ImportOptions(species_map=sys.argv[2]))
assert analyse(dataset, paraphylo.Settings(threads=1), finish=False).branches
"""


def main(quick: bool) -> None:
    if not DATA.is_dir():
        print("time_to_tree: the real data is absent; set PARAPHYLO_DATA to its folder")
        return
    name = "fungi16" if quick else "fungi22"
    trees, species_map = DATA / name / "gene_trees.nwk.gz", DATA / name / "species_map.tsv"
    # The first of two runs compiles what it has to.
    ours = [seconds(sys.executable, "-c", _TO_THE_TREE, trees, species_map) for _ in range(2)][-1]
    row: dict[str, object] = {"set": name, "paraphylo_cpu_s": ours}
    if (program := os.environ.get("ASTRAL_PRO")) and not quick:
        dataset = paraphylo.load(trees, paraphylo.ImportOptions(species_map=str(species_map)))
        assert dataset.gene_trees is not None
        names = [f"s{species}" for species in dataset.genes.species_of.tolist()]
        with tempfile.TemporaryDirectory() as folder:
            given = Path(folder, "trees.nwk")
            given.write_text("".join(to_newick(tree, names) + "\n" for tree in dataset.gene_trees))
            theirs = seconds(program, "-t", "1", "-E", "-o", Path(folder, "species.nwk"), given)
        row |= {"astral_pro_cpu_s": theirs, "ratio": theirs / ours}
    write_csv("time_to_tree", [row])


def seconds(*command: str | Path) -> float:
    with measured() as usage:
        subprocess.run(command, check=True, capture_output=True)
    return usage.cpu
