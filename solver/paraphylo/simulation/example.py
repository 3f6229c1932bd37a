"""The bundled example. ``python -m paraphylo.simulation.example`` writes it to ``resources/example``."""

from __future__ import annotations

from pathlib import Path

from paraphylo.files import resource_path, write_text
from paraphylo.formats.pairs.pair_table import write_pairs
from paraphylo.formats.trees.newick import parse_newick, to_newick
from paraphylo.simulation.simulate import Scenario, Simulation, simulate

# The names are invented. No inner branch is so short that a few hundred families would leave it unmarked.
_TREE = """(
    ((('Fictomonas alba':3,'Fictomonas rubra':3):2,'Fabulella minor':5):2.5,
     ('Somniococcus gracilis':4,'Somniococcus tardus':4):3.5):2.5,
    ((('Exemplaria prima':2.5,'Exemplaria secunda':2.5):2.5,'Inventia dubia':5):3,
     ('Nusquamia borealis':5,'Nusquamia australis':5):3):2);"""


def example() -> Simulation:
    tree = parse_newick(_TREE)
    return simulate(
        Scenario(species_tree=tree, families=240, duplication=0.5, loss=0.4, young=0.3, noise=0.02)
    )


def write_example(folder: Path) -> None:
    simulation = example()
    relation, truth = simulation.dataset.relation, simulation.species_tree
    assert relation is not None
    write_pairs(folder / "example.tsv", relation.genes, relation.pairs)
    write_text(folder / "true_tree.nwk", to_newick(truth.tree, truth.names).strip() + "\n")


if __name__ == "__main__":
    write_example(resource_path("example"))
