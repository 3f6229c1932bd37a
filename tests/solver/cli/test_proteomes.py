import json

import numpy as np

from paraphylo.cli import main
from paraphylo.formats.trees.species_trees import read_species_tree
from paraphylo.output.destination import RESULT_FILES

RESIDUES = np.array(list("ACDEFGHIKLMNPQRSTVWY"))
TREE = ((("Alpha", "Beta"), "Chi"), ("Delta", "Eta"))


def evolve(clade, proteins, rng):
    """The proteomes of `clade`. Each branch changes a twelfth of the residues, and duplicates five genes."""
    if isinstance(clade, str):
        return {clade: proteins}
    proteomes = {}
    for child in clade:
        copies = np.concatenate([proteins, proteins[rng.choice(len(proteins), 5, replace=False)]])
        changed = np.where(rng.random(copies.shape) < 1 / 12, rng.choice(RESIDUES, copies.shape), copies)
        proteomes |= evolve(child, changed, rng)
    return proteomes


def test_a_folder_of_proteomes_gives_its_rooted_tree_and_orthogroups(tmp_path):
    rng, given, out = np.random.default_rng(0), tmp_path / "proteomes", tmp_path / "out"
    given.mkdir()
    for species, proteins in evolve(TREE, rng.choice(RESIDUES, (60, 250)), rng).items():
        records = (f">{species}{number}\n{''.join(protein)}\n" for number, protein in enumerate(proteins))
        (given / f"{species}.faa").write_text("".join(records))
    assert main(["run", str(given), "-o", str(out), "--threads", "1"]) == 0

    found = read_species_tree(out / "species_tree.nwk")
    clades = {"".join(sorted(found.names[leaf][0] for leaf in clade)) for clade in found.tree.clusters()}
    assert clades == {"AB", "ABC", "DE"}
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["method"] == "combined" and 60 <= summary["orthogroups"] <= 63
    assert (
        {"gene_trees.nhx", "species_tree_lengths.nwk"}
        < {path.name for path in out.iterdir()}
        < set(RESULT_FILES)
    )
