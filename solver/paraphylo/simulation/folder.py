"""A simulation as files: input that ``paraphylo run`` reads, and the truth in a folder of its own."""

from __future__ import annotations

import json
import shlex
import subprocess
import sys
from pathlib import Path

from paraphylo.errors import OutputError
from paraphylo.files import PathLike, atomic_text, check_writable, replacing, write_text, writing_to
from paraphylo.formats.pairs.pair_table import write_pairs
from paraphylo.formats.text.tables import write_table
from paraphylo.formats.trees.gene_trees import write_nhx
from paraphylo.formats.trees.newick import to_newick
from paraphylo.model.hits import Hits
from paraphylo.model.relation import Genes
from paraphylo.progress import Progress
from paraphylo.simulation.observation import BITS_PER_RESIDUE
from paraphylo.simulation.scenario import SCENARIO_OPTIONS
from paraphylo.simulation.simulate import Simulation
from paraphylo.version import __version__

_PAIRS, _HITS, _MAP, _SCENARIO = "pairs.tsv", "hits.tsv", "species_map.tsv", "truth/scenario.json"
_HITS_AT_ONCE = 100_000


def check_folder(folder: PathLike) -> None:
    """Make `folder`. Raise `OutputError` if that fails, or if files of no simulation would be replaced."""
    with writing_to(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        check_writable(Path(folder))
        if not Path(folder, _SCENARIO).exists():
            for path in (Path(folder, name) for name in (_PAIRS, _HITS, _MAP, "truth")):
                if path.exists():
                    raise OutputError(
                        "The simulation would replace this.", "Choose another folder.", str(path)
                    )


def write_simulation(simulation: Simulation, folder: PathLike, progress: Progress | None = None) -> None:
    """Write all files aside first, so that a failure leaves an earlier simulation in `folder` whole."""
    check_folder(folder)
    with replacing(Path(folder), [_HITS, _MAP]) as aside:
        _write_files(simulation, aside, progress or Progress())


def describe(simulation: Simulation, folder: PathLike) -> str:
    """What was simulated, and the commands that analyse it and score the result."""
    dataset = simulation.dataset

    def path(name: str) -> str:
        text = Path(folder, name).as_posix()
        return subprocess.list2cmdline([text]) if sys.platform == "win32" else shlex.quote(text)

    inputs = path(_PAIRS) if dataset.hits is None else f"{path(_HITS)} --species-map {path(_MAP)}"
    return (
        f"Species: {len(dataset.genes.species):,}; families: {len(simulation.gene_trees):,}; "
        f"genes: {len(dataset.genes):,}; ortholog pairs: {len(dataset.relation or ()):,}.\n"
        "To infer the tree and score it:\n"
        f"  paraphylo run {inputs} -o {path('results')}\n"
        f"  paraphylo compare {path('results/species_tree.nwk')} {path('truth/species_tree.nwk')}"
    )


def _write_files(simulation: Simulation, folder: Path, progress: Progress) -> None:
    dataset, species, truth = simulation.dataset, simulation.species_tree, folder / "truth"
    genes = dataset.genes
    assert dataset.relation is not None
    progress.stage("Writing the simulation", 4)
    truth.mkdir()
    write_pairs(folder / _PAIRS, genes, dataset.relation.pairs)
    progress.advance()
    write_pairs(truth / "orthologs.tsv", genes, simulation.true_relation.pairs)
    progress.advance()
    write_nhx(truth / "gene_trees.nhx", genes, simulation.gene_trees)
    write_text(truth / "species_tree.nwk", to_newick(species.tree, species.names).strip() + "\n")
    write_table(truth / "transfers.tsv", *_transfers_table(simulation))
    record = {name: getattr(simulation.scenario, name) for name in SCENARIO_OPTIONS}
    record |= {"species": len(species.names), "version": __version__}
    write_text(folder / _SCENARIO, json.dumps(record, indent=2) + "\n")
    progress.advance()
    if dataset.hits is not None:
        write_table(folder / _MAP, ["gene", "species"], [genes.name(g)[::-1] for g in range(len(genes))])
        _write_hits(folder / _HITS, genes, dataset.hits, progress)
    progress.advance()


def _transfers_table(simulation: Simulation) -> tuple[list[str], list[tuple[object, ...]]]:
    """One row for each gene that descends from a transfer. `tree` counts the lines of gene_trees.nhx."""
    species, genes = simulation.species_tree, simulation.dataset.genes
    clade = [
        ", ".join(species.names[leaf] for leaf in sorted(species.tree.leaves(node).tolist()))
        for node in range(len(species.tree))
    ]
    rows: list[tuple[object, ...]] = [
        (number, transfer.family + 1, clade[transfer.donor], clade[transfer.recipient], *genes.name(gene))
        for number, transfer in enumerate(simulation.transfers, 1)
        for gene in transfer.genes
    ]
    return ["transfer", "tree", "donor", "recipient", "species", "gene"], rows


def _write_hits(path: Path, genes: Genes, hits: Hits, progress: Progress) -> None:
    """BLAST's twelve columns, for alignments without gaps over whole proteins."""
    own = hits.query == hits.target
    residues = dict(
        zip(
            hits.query[own].tolist(),
            (hits.bitscore[own] // BITS_PER_RESIDUE).astype(int).tolist(),
            strict=True,
        )
    )
    columns = hits.query, hits.target, hits.identity, hits.evalue, hits.bitscore
    with atomic_text(path) as out:
        for start in range(0, len(hits), _HITS_AT_ONCE):
            rows = zip(*(column[start : start + _HITS_AT_ONCE].tolist() for column in columns), strict=True)
            for query, target, identity, evalue, bits in rows:
                size = residues[query]
                out.write(
                    f"{genes.ids[query]}\t{genes.ids[target]}\t{100 * identity:.1f}\t{size}\t"
                    f"{round(size * (1 - identity))}\t0\t1\t{size}\t1\t{size}\t{evalue:.2e}\t{bits:.1f}\n"
                )
            progress.check()
