"""The result folder."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from paraphylo.cancellation import abandonable, paced
from paraphylo.errors import OutputError
from paraphylo.files import PathLike, replacing, write_text
from paraphylo.formats.pairs.orthoxml import write_orthoxml
from paraphylo.formats.text.tables import write_table
from paraphylo.formats.trees.gene_trees import write_nhx
from paraphylo.formats.trees.species_trees import format_tree
from paraphylo.genes import tables as gene_tables
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest, Tree
from paraphylo.output import tables
from paraphylo.output.destination import PROJECT_FILE, RESULT_FILES
from paraphylo.output.long_tables import write_closure, write_orthologs, write_triples
from paraphylo.output.other_programs import write_nested_orthogroups, write_nexus_trees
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
    """Write the result files. Earlier results in `folder` are replaced all together, or not at all.

    Parameters
    ----------
    result
        From `analyse` or `open_result`.
    folder
        Made if it is not there. Files of other names in it are left alone.
    progress
        To follow the writing, or to cancel it.
    styles
        The figure styles of a project.
    pair_tables
        False leaves out the two tables of all ortholog pairs, which can take gigabytes.

    Examples
    --------
    >>> paraphylo.write_results(result, "results", pair_tables=False)
    >>> paraphylo.open_result("results/result.paraphylo").species == result.species
    True
    """
    progress, folder = progress or Progress(), Path(folder)
    writers = dict(_Files(result, styles or {}, progress).writers(pair_tables))
    progress.phase(Phase.FILES)
    progress.stage("Writing the results", len(writers))
    with replacing(folder, RESULT_FILES) as drafts:
        for name, write in writers.items():
            try:
                write(drafts / name)
            except OutputError as error:
                raise OutputError(error.cause, error.remedy, str(folder / name)) from error
            progress.advance()


class _Files:
    def __init__(self, result: Result, styles: dict[str, Any], progress: Progress):
        self._result, self._styles, self._progress = result, styles, progress

    def writers(self, pair_tables: bool) -> Iterator[tuple[str, Writer]]:
        """The files for which the result has something to put in them."""
        result = self._result
        if result.fit:
            yield from self._of_the_species_tree()
        yield from self._of_the_families(pair_tables)
        yield from self._of_the_orthogroups()
        yield "triples.tsv", self._long(write_triples)
        yield "report.html", self._text(partial(report_html, result, self._styles))
        yield PROJECT_FILE, self._project
        yield "summary.json", self._text(lambda: json.dumps(summarise(result), indent=2, ensure_ascii=False))

    def _of_the_species_tree(self) -> Iterator[tuple[str, Writer]]:
        result, newick = self._result, partial(species_tree_text, self._result)
        yield "species_tree.nwk", self._text(newick)
        yield "species_tree_confidence.nwk", self._text(partial(newick, label="confidence"))
        yield (
            "species_tree_plain.nwk",
            self._text(partial(newick, label="confidence", lengths=True, plain=True)),
        )
        if result.branches and result.branches.length is not None:
            yield "species_tree_lengths.nwk", self._text(partial(newick, lengths=True))
        yield "species_tree.svg", self._text(partial(species_tree_svg, result, self._styles))
        if bootstrap := result.bootstrap:
            labels = {"bootstrap": bootstrap.consensus_frequency}
            consensus = partial(format_tree, "newick", bootstrap.consensus, result.genes.species, labels)
            yield "consensus_tree.nwk", self._text(consensus)
        yield "branches.tsv", self._table(tables.branches_table)
        yield "roots.tsv", self._table(tables.roots_table)
        if result.history:
            yield "transfers.tsv", self._table(tables.transfers_table)
        if result.settings.closure:
            yield "closure.tsv", self._long(write_closure)

    def _of_the_families(self, pair_tables: bool) -> Iterator[tuple[str, Writer]]:
        result, progress = self._result, self._progress
        genes, cotrees, refined = result.genes, result.families.cotrees, result.refined
        yield "families.tsv", self._table(tables.families_table)
        yield "genes.tsv", self._table(tables.genes_table)
        if pair_tables:
            yield "edited_orthology.tsv", lambda path: write_orthologs(path, genes, cotrees, progress)
        if pair_tables and refined is not None:
            yield "refined_orthology.tsv", lambda path: write_orthologs(path, genes, refined, progress)
        yield (
            "edited_orthology.orthoxml",
            lambda path: write_orthoxml(path, genes, self._each(cotrees), progress),
        )
        yield "cotrees.nhx", lambda path: write_nhx(path, genes, self._each(cotrees))
        named = ((family_name(family), tree) for family, tree in enumerate(self._each(cotrees)))
        yield "cotrees.nex", lambda path: write_nexus_trees(path, genes, named)

    def _of_the_orthogroups(self) -> Iterator[tuple[str, Writer]]:
        yield "orthogroups.tsv", self._long(gene_tables.write_orthogroups)
        yield "orthogroup_counts.tsv", self._long(gene_tables.write_counts)
        if self._result.fit:
            yield "branch_events.tsv", self._long(gene_tables.write_events)
            yield "orthogroups.orthoxml", self._long(write_nested_orthogroups)
        if gene_tables.has_gene_trees(self._result):
            yield "gene_trees.nhx", self._long(gene_tables.write_gene_trees)

    def _text(self, make: Callable[[], str]) -> Writer:
        return lambda path: write_text(path, abandonable(make, self._progress).rstrip("\n") + "\n")

    def _table(self, make: Callable[[Result], tables.Table]) -> Writer:
        def write(path: Path) -> None:
            header, rows = make(self._result)
            write_table(path, header, paced(rows, self._progress))

        return write

    def _long(self, write: Callable[[Path, Result, Progress], None]) -> Writer:
        return lambda path: write(path, self._result, self._progress.silenced())

    def _project(self, path: Path) -> None:
        save_project(path, Project.of(self._result, self._styles), self._progress.silenced())

    def _each(self, trees: Forest) -> Iterator[Tree]:
        for tree in trees:
            self._progress.check()
            yield tree
