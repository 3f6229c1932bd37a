"""The result folder."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from paraphylo.cancellation import abandonable, paced
from paraphylo.errors import OutputError
from paraphylo.files import PathLike, replacing, write_text
from paraphylo.formats.pairs.orthoxml import write_orthoxml
from paraphylo.formats.text.tables import write_table
from paraphylo.formats.trees.gene_trees import write_nhx
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest, Tree
from paraphylo.output import tables
from paraphylo.output.destination import PROJECT_FILE, RESULT_FILES
from paraphylo.output.long_tables import write_closure, write_orthologs, write_triples
from paraphylo.output.report import report_html
from paraphylo.output.summary import summarise
from paraphylo.output.trees import species_tree_svg, species_tree_text
from paraphylo.progress import Phase, Progress
from paraphylo.project import Project, save_project

Writer = Callable[[Path], None]


def write_results(
    result: Result,
    folder: PathLike,
    progress: Progress | None = None,
    styles: dict[str, Any] | None = None,
    *,
    pair_tables: bool = True,
) -> None:
    """Write every output file. Earlier results in `folder` are replaced all together, or not at all."""
    progress, folder = progress or Progress(), Path(folder)
    writers = _writers(result, styles or {}, pair_tables, progress)
    wanted = {name: write for name, write in writers.items() if write}
    progress.phase(Phase.FILES)
    progress.stage("Writing the results", len(wanted))
    with replacing(folder, RESULT_FILES) as drafts:
        for name, write in wanted.items():
            try:
                write(drafts / name)
            except OutputError as error:
                raise OutputError(error.cause, error.remedy, str(folder / name)) from error
            progress.advance()


def _writers(
    result: Result, styles: dict[str, Any], pair_tables: bool, progress: Progress
) -> dict[str, Writer | None]:
    """Each file's writer, or None where this result has nothing to put in it."""
    genes, cotrees, fit, bootstrap = result.genes, result.families.cotrees, result.fit, result.bootstrap
    has_closure = fit is not None and result.settings.closure
    has_lengths = result.branches is not None and result.branches.length is not None

    def text(make: Callable[[], str]) -> Writer:
        return lambda path: write_text(path, abandonable(make, progress).rstrip("\n") + "\n")

    def table(make: Callable[[Result], tables.Table]) -> Writer:
        def write(path: Path) -> None:
            header, rows = make(result)
            write_table(path, header, paced(rows, progress))

        return write

    def each_cotree() -> Iterator[Tree]:
        for tree in cotrees:
            progress.check()
            yield tree

    def orthologs(trees: Forest | None) -> Writer | None:
        if trees is None or not pair_tables:
            return None
        return lambda path: write_orthologs(path, genes, trees, progress)

    def project(path: Path) -> None:
        # A handle of its own, so that saving can be cancelled but does not start a stage within this one.
        save_project(path, Project.of(result, styles), Progress(lambda _: progress.check()))

    def consensus() -> str:
        assert bootstrap
        return format_tree(
            "newick", bootstrap.consensus, genes.species, {"bootstrap": bootstrap.consensus_frequency}
        )

    return {
        "species_tree.nwk": text(lambda: species_tree_text(result)) if fit else None,
        "species_tree_confidence.nwk": text(lambda: species_tree_text(result, label="confidence"))
        if fit
        else None,
        "species_tree_lengths.nwk": text(lambda: species_tree_text(result, lengths=True))
        if has_lengths
        else None,
        "species_tree.svg": text(lambda: species_tree_svg(result, styles)) if fit else None,
        "consensus_tree.nwk": text(consensus) if bootstrap else None,
        "branches.tsv": table(tables.branches_table) if fit else None,
        "roots.tsv": table(tables.roots_table) if fit else None,
        "transfers.tsv": table(tables.transfers_table) if result.history else None,
        "families.tsv": table(tables.families_table),
        "genes.tsv": table(tables.genes_table),
        "triples.tsv": lambda path: write_triples(path, result, progress),
        "closure.tsv": (lambda path: write_closure(path, result, progress)) if has_closure else None,
        "edited_orthology.tsv": orthologs(cotrees),
        "edited_orthology.orthoxml": lambda path: write_orthoxml(path, genes, each_cotree(), progress),
        "cotrees.nhx": lambda path: write_nhx(path, genes, each_cotree()),
        "refined_orthology.tsv": orthologs(result.refined),
        "report.html": text(lambda: report_html(result, styles)),
        PROJECT_FILE: project,
        "summary.json": text(lambda: json.dumps(summarise(result), indent=2, ensure_ascii=False)),
    }
