"""How the time and memory of a whole run grow with the species and the families."""

import tempfile
from pathlib import Path

from benchmarks._whole_run import Row, whole_run
from benchmarks.harness import write_csv
from paraphylo.files import write_text
from paraphylo.formats.pairs.pair_table import write_pairs
from paraphylo.formats.trees.newick import to_newick
from paraphylo.settings import Settings
from paraphylo.simulation.simulate import Scenario, simulate

# With the default times for proofs, up to two minutes of waiting would hide the growth of small runs.
BRIEF = Settings(editing_seconds=2, tree_seconds=5)

WARM_UP = (30, 30, BRIEF)
SERIES = [
    *((species, 100, BRIEF) for species in (20, 50, 100, 200, 500)),
    *((species, 1_000, BRIEF) for species in (20, 50, 100, 200)),
]


def prepare(folder: Path, species: int, families: int) -> None:
    """Write the input and the true tree. Every family begins at the root, so most span all species."""
    simulation = simulate(Scenario(species=species, families=families, noise=0.05))
    dataset, truth = simulation.dataset, simulation.species_tree
    assert dataset.relation is not None
    write_pairs(folder / "pairs.tsv", dataset.genes, dataset.relation.pairs)
    write_text(folder / "truth.nwk", to_newick(truth.tree, truth.names))


def measure(folder: Path, species: int, families: int, settings: Settings) -> tuple[Row, list[Row]]:
    size = {"species": species, "families": families}
    row, stages = whole_run(folder / "pairs.tsv", folder / "truth.nwk", settings)
    return size | row, [size | stage for stage in stages]


def main(quick: bool) -> None:
    found = []
    for species, families, settings in [WARM_UP, *SERIES[: 1 if quick else None]]:
        with tempfile.TemporaryDirectory() as folder:
            prepare(Path(folder), species, families)
            found.append(measure(Path(folder), species, families, settings))
    write_csv("scale", [row for row, _ in found[1:]])
    write_csv("scale_stages", [stage for _, stages in found[1:] for stage in stages])
