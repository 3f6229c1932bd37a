"""Input of each kind, all the way through the command to its output files."""

import subprocess
import sys

from paraphylo.formats.trees.species_trees import read_species_tree
from tests.solver.formats.helpers import read


def clades_after_run(output, *arguments):
    command = [sys.executable, "-m", "paraphylo", "run", *arguments, "-o", output, "--threads", "1"]
    subprocess.run(command, check=True, capture_output=True)
    return clades(output / "species_tree.nwk")


def clades(path):
    named = read_species_tree(path)
    return {frozenset(named.names[leaf] for leaf in clade) for clade in named.tree.clusters()}


def test_a_gene_tree_ten_thousand_levels_deep(write, tmp_path):
    rungs = [f"((A|{i},B|{i}),C|{i})" if i % 100 == 0 else f"A|{i}" for i in range(10_001)]
    path = write("deep.nwk", "(" * 10_000 + rungs[0] + "".join(f",{rung})" for rung in rungs[1:]) + ";")
    assert clades_after_run(tmp_path / "out", path) == {frozenset("AB")}
    assert len(read(tmp_path / "out" / "edited_orthology.tsv").relation) >= 3 * 101


def test_real_genbank_files(real_data, tmp_path):
    names = ("genitalium", "pneumoniae", "gallisepticum", "imitans")
    files = [real_data / f"formats/genbank/Mycoplasma_{name}.gbk.gz" for name in names]
    found = clades_after_run(tmp_path / "out", *files, "--search", "builtin", "--search-dna")
    assert found == {frozenset(f"Mycoplasma_{name}" for name in pair) for pair in (names[:2], names[2:])}
