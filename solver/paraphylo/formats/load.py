"""The way in: from the paths that the user gave to a `Dataset`."""

from __future__ import annotations

import gc
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats import registry
from paraphylo.formats.build_dataset import assemble
from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.folders.nearby import map_beside
from paraphylo.formats.folders.overruling import Overruling
from paraphylo.formats.folders.selection import Selection
from paraphylo.formats.genomes import fasta
from paraphylo.formats.genomes.proteomes import NoProteins, Proteome, read_proteome, split_by_species
from paraphylo.formats.linking import ProteomeIndex, unmentioned
from paraphylo.formats.pairs import hits, pair_table
from paraphylo.formats.report import Report, listed
from paraphylo.formats.species import ids
from paraphylo.formats.species.renaming import is_excluded
from paraphylo.formats.species.species_map import SPECIES_MAP
from paraphylo.formats.text.archives import open_file, open_inputs
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees import gene_trees
from paraphylo.model.dataset import Dataset, ImportOptions, Source
from paraphylo.progress import Progress

_RELATIONS = (Kind.PAIRS, Kind.HITS, Kind.TREES)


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
        found = _read_relations(selection, proteomes, progress)
        _check_not_empty(found, selection)
        if not found.mentions:
            proteomes = split_by_species(proteomes, maps, options, found)
        progress.stage("Sorting the genes")
        try:
            dataset = assemble(found, proteomes, unread, maps, options)
        except ids.UnknownSpecies as error:
            if (
                not maps
                and options.species_from == "auto"
                and (near := map_beside(paths, error.ids, progress))
            ):
                remedy = f"The species map {near} beside it fits: give it with --species-map."
                raise ids.UnknownSpecies(error.cause, remedy, error.file, error.line) from None
            raise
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
    has_rule, choices = options.species_from != "auto", Overruling(options.read_as)
    with ExitStack() as stack:
        files = stack.enter_context(open_inputs(paths, report, progress, choices))
        if not options.species_map:
            yield Selection(files, report, has_rule, choices)
            return
        chosen = stack.enter_context(open_file(options.species_map, report, progress))
        yield Selection(
            [file for file in files if not _same_content(file, chosen)], report, has_rule, choices, chosen
        )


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
    proteomes, unread, barren = [], [], []
    # Pairs, hits and trees still mention the genes of a species that is left out.
    needs_all = bool(selection.of_kind(*_RELATIONS))
    for genome in selection.genomes:
        if is_excluded(genome.name, options) and not needs_all:
            unread.append(genome.name)
            for file in genome.all_files():
                file.report.skip(file.name, "its species is left out")
            continue
        try:
            proteomes.append(read_proteome(genome))
        except NoProteins as error:
            # Primers and adapters lie in many a folder of genomes.
            if genome.forms[0] is fasta.PROTEINS or any(file.named for file in genome.all_files()):
                raise
            barren.append(error)
    for problem in barren:
        if not proteomes:
            raise problem
        selection.report.skip(problem.place, "DNA without genes")
        selection.report.warn(f"No gene was found in {problem.place}, so it is not among the species.")
    if proteomes:
        index = ProteomeIndex(proteomes, progress)
        for form in (pair_table.PAIR_TABLE, hits.HITS, gene_trees.GENE_TREES):
            reason = f"{form.name}, but not of the genes of the proteomes"
            if form is not gene_trees.GENE_TREES or not (selection.of_kind(Kind.MAP) or selection.has_rule):
                selection.skip(form, partial(_is_unrelated, form, index, selection), reason)
    return proteomes, unread


def _is_unrelated(form: Format, index: ProteomeIndex, selection: Selection, file: InputFile) -> bool:
    if file.named and file not in selection.doubtful:
        return False
    head, genes = Head(file), []
    if form is pair_table.PAIR_TABLE:
        if pair_table.has_header(head) and pair_table.species_names(head):
            return False
        genes = pair_table.gene_ids(head)
    elif form is gene_trees.GENE_TREES:
        genes = gene_trees.first_leaves(head)
    elif form.bare_ids:
        with suppress(InputError):
            genes = form.bare_ids(head)
    known = sum(any(map(index.holders, (gene, *gene.split("|", 1)))) for gene in genes)
    # A search against a database has the user's genes on one side.
    return not known if form is gene_trees.GENE_TREES else 4 * known <= 3 * len(genes)


def _read_relations(selection: Selection, proteomes: list[Proteome], progress: Progress) -> Collector:
    """The pairs, hits or trees, unless they merely lie among proteomes that they do not cover."""
    report = selection.report
    before, found = report.copy(), Collector(report, progress)
    forms = [form for form in registry.FORMATS if form.read and selection.files[form]]
    for form in forms:
        assert form.read
        form.read(selection.files[form], found)
    tops = {proteome.file.top for proteome in proteomes}
    files = selection.of_kind(*_RELATIONS)
    are_stray = files and all(not file.named and file.top in tops for file in files)
    if are_stray and (missing := unmentioned(proteomes, found)):
        report.restore(before)
        report.warn(
            f"The other files in the folder ({listed(form.name for form in forms)}) have no gene of "
            f"{listed(missing)}, so only the proteomes were read. To use those files, load them alone."
        )
        for form in forms:
            selection.skip(form, lambda _: True, "does not cover all proteomes")
        return Collector(report, progress)
    return found


def _check_not_empty(found: Collector, selection: Selection) -> None:
    for kind, blocks in ((Kind.PAIRS, found.pairs), (Kind.HITS, found.hits.genes)):
        files = selection.of_kind(kind)
        if files and not (found.mentions and blocks):
            remedy = "Check that the program which wrote it finished."
            raise InputError(f"The input holds no {kind.value}.", remedy, listed(file.name for file in files))
