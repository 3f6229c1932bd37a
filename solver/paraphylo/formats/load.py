"""The way in: from the paths that the user gave to a `Dataset`."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats import registry
from paraphylo.formats.build_dataset import assemble
from paraphylo.formats.collector import Collector, Kind
from paraphylo.formats.folders.selection import Selection
from paraphylo.formats.genomes.genome_files import group_by_species
from paraphylo.formats.genomes.proteomes import Proteome, read_proteome, split_by_species
from paraphylo.formats.linking import ProteomeIndex
from paraphylo.formats.pairs import pair_table
from paraphylo.formats.report import Report, listed
from paraphylo.formats.species import ids
from paraphylo.formats.species.renaming import is_excluded
from paraphylo.formats.species.species_map import SPECIES_MAP
from paraphylo.formats.text.archives import open_file, open_inputs
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.model.dataset import Dataset, ImportOptions, Source
from paraphylo.progress import Progress


def load(
    paths: PathLike | Iterable[PathLike],
    options: ImportOptions | None = None,
    progress: Progress | None = None,
) -> Dataset:
    """Read files, folders and archives in any mixture of the known formats that makes sense.

    Time and memory are proportional to the input and its pairs. The result does not depend on the order
    of paths or lines.

    Parameters
    ----------
    paths : path, or list of paths
        Genomes, ortholog pairs, search hits or gene trees, or folders and archives that hold them.
    options : ImportOptions, optional
        How ids map to species, and which species to rename or leave out.
    progress : Progress, optional
        Hears of each step, and can cancel.

    Returns
    -------
    Dataset
        What `analyse` takes. Its `report` lists what was repaired or skipped.

    Raises
    ------
    InputError
        If the input cannot be used. It names the file, the line, the cause and the remedy.

    Examples
    --------
    >>> import paraphylo
    >>> dataset = paraphylo.load(paraphylo.example_path())
    >>> len(dataset.species)
    10
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    with _collection_paused():
        return _load(tuple(map(str, given)), options or ImportOptions(), progress or Progress())


def _load(paths: tuple[str, ...], options: ImportOptions, progress: Progress) -> Dataset:
    report = Report()
    progress.stage("Looking at the files")
    with selected(paths, options, report, progress) as selection:
        selection.settle(paths)
        progress.stage("Reading the input", sum(file.size for file in selection.of_kind(*Kind)))
        proteomes, unread = _read_proteomes(selection, options, progress)
        maps = selection.files[SPECIES_MAP]
        found = Collector(report, progress)
        for form in registry.FORMATS:
            if form.read and selection.files[form]:
                form.read(selection.files[form], found)
        _check_not_empty(found, selection)
        if not found.mentions:
            proteomes = split_by_species(proteomes, maps, options, found)
        progress.stage("Sorting the genes")
        dataset = assemble(found, proteomes, unread, maps, options)
        sources = tuple(
            Source(file.name, form.name, file.sha256())
            for form in registry.FORMATS
            for file in selection.files[form]
            if file.name not in report.skipped
        )
    return replace(dataset, report=report.finished(), sources=sources, paths=paths, options=options)


@contextmanager
def selected(
    paths: Sequence[PathLike], options: ImportOptions, report: Report, progress: Progress
) -> Iterator[Selection]:
    """The files of `paths` by format. A map named in `options` replaces any that lies among them."""
    if not paths:
        raise InputError("No input was given.", "Choose a file or a folder.")
    ids.check_options(options)
    has_rule = options.species_from != "auto"
    with ExitStack() as stack:
        files = stack.enter_context(open_inputs(paths, report, progress))
        if not options.species_map:
            yield Selection(files, report, has_rule)
            return
        chosen = stack.enter_context(open_file(options.species_map, report, progress))
        yield Selection([file for file in files if not _same_content(file, chosen)], report, has_rule, chosen)


@contextmanager
def _collection_paused() -> Iterator[None]:
    """Reading makes millions of objects and no garbage cycles, so looking for those only costs time.

    It also holds up every other thread for as long.
    """
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _same_content(file: InputFile, other: InputFile) -> bool:
    return file.size == other.size and file.sha256() == other.sha256()


def _read_proteomes(
    selection: Selection, options: ImportOptions, progress: Progress
) -> tuple[list[Proteome], list[str]]:
    """The proteomes, and the species that were left out without opening their files."""
    proteomes, unread = [], []
    # Pairs, hits and trees still mention the genes of a species that is left out.
    needs_all = bool(selection.of_kind(Kind.PAIRS, Kind.HITS, Kind.TREES))
    for species, files in group_by_species(selection.files).items():
        if is_excluded(species, options) and not needs_all:
            unread.append(species)
            for file in files.values():
                file.report.skip(file.name, "its species is left out")
        else:
            proteomes.append(read_proteome(species, files))
    if proteomes:
        index = ProteomeIndex(proteomes, progress)

        def is_unrelated(file: InputFile) -> bool:
            if (file.named and file not in selection.doubtful) or pair_table.has_header(head := Head(file)):
                return False
            genes = pair_table.gene_ids(head)
            return 4 * sum(any(map(index.holders, (gene, *gene.split("|", 1)))) for gene in genes) <= 3 * len(
                genes
            )

        selection.skip(
            pair_table.PAIR_TABLE, is_unrelated, "a table that does not pair genes of the proteomes"
        )
    return proteomes, unread


def _check_not_empty(found: Collector, selection: Selection) -> None:
    for kind, blocks in ((Kind.PAIRS, found.pairs), (Kind.HITS, found.hits.genes)):
        files = selection.of_kind(kind)
        if files and not (found.mentions and blocks):
            remedy = "Check that the program which wrote it finished."
            raise InputError(f"The input holds no {kind.value}.", remedy, listed(file.name for file in files))
