"""The input as the import dialog shows it: a quick look at each file, and the outcome of reading all."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats.collector import Kind
from paraphylo.formats.folders.nearby import map_beside
from paraphylo.formats.folders.selection import Selection
from paraphylo.formats.linking import MERGED_BY_SEQUENCE
from paraphylo.formats.load import load, selected
from paraphylo.formats.report import Report
from paraphylo.formats.species import ids
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees import gene_trees
from paraphylo.model.dataset import ImportOptions
from paraphylo.progress import Progress

_LINES, _LINE_CHARS, _SAMPLED_FILES = 20, 300, 50


@dataclass(frozen=True)
class FilePreview:
    """`problem` says why a file cannot be read, and `species` is that of a genome's file, if any."""

    name: str
    format: str
    lines: tuple[str, ...]
    problem: str = ""
    species: str = ""


@dataclass(frozen=True)
class Preview:
    """`sample_ids` are gene ids that come without a species, and `suggestions` the rules that would fit them.

    `needs_species_rule`: there are such ids, and neither the options nor the other files give their species.
    `offered_map` is a species map that lies beside the input and would.
    """

    files: tuple[FilePreview, ...]
    skipped: tuple[tuple[str, str], ...]
    needs_species_rule: bool
    sample_ids: tuple[str, ...]
    suggestions: tuple[ids.Suggestion, ...]
    offered_map: str | None = None


@dataclass(frozen=True)
class Outcome:
    """The species with their numbers of genes, those that seem to have unmarked isoforms, and how many
    proteins were `merged` as such. `skipped` has more than a preview's, as some files show only now
    that they do not belong.
    """

    species: tuple[tuple[str, int], ...]
    has_proteins: bool
    unmerged: tuple[str, ...]
    merged: int
    skipped: tuple[tuple[str, str], ...]


def outcome(paths: Sequence[PathLike], options: ImportOptions, progress: Progress) -> Outcome:
    dataset = load(paths, options, progress)
    species = tuple((dict(dataset.species_found) | dataset.counts).items())
    merged = dataset.report.repairs.get(MERGED_BY_SEQUENCE, 0)
    return Outcome(species, bool(dataset.proteins), dataset.report.unmerged, merged, dataset.report.skipped)


def preview(
    paths: Sequence[PathLike], options: ImportOptions | None = None, progress: Progress | None = None
) -> Preview:
    """What `load` would read, by the beginning of each file. Refused files come with their problem."""
    options, progress, report = options or ImportOptions(), progress or Progress(), Report()
    with selected(paths, options, report, progress) as selection:
        with suppress(InputError):
            selection.settle([str(path) for path in paths])
        species = {file: genome.name for genome in selection.genomes for file in genome.all_files()}
        for genome in selection.genomes:
            genome.skip_spare_files()
        usable = sorted(
            (f for f in selection.of_kind(*Kind) if f.name not in report.skipped), key=lambda f: f.name
        )
        refused = [file for file in selection.problems if file.named or not usable]
        files = tuple(_file_preview(file, selection, species.get(file, "")) for file in (*usable, *refused))
        # Beside proteomes, these give the species, and a table's ids may well be of something else.
        sample = (
            ()
            if selection.genomes and not any(f.named for f in usable if f not in species)
            else _sample_ids(selection)
        )
        heads = [Head(file) for file in selection.files[gene_trees.GENE_TREES][:_SAMPLED_FILES]]
        families = [leaves for head in heads for leaves in gene_trees.leaves_by_tree(head)]
        suggestions = tuple(ids.suggest_rules(sample, families))
        if options.species_from == "auto":
            is_orthofinders = suggestions and any(gene_trees.is_orthofinders(h.file, h.text) for h in heads)
            are_species = len(families) > 1 and 2 * len(sample) <= sum(map(len, families))
            helped = selection.of_kind(Kind.MAP, Kind.SEQUENCES) or is_orthofinders or are_species
            settled = bool(helped) or ids.automatic_rule_fits(sample, options.separator, progress)
        elif options.species_from == "words":
            settled = all("_" in gene for gene in sample)
        else:
            settled = all(ids.split_id(gene, options.species_from, options.separator) for gene in sample)
    skipped = report.finished().skipped
    offered = None if settled else map_beside([str(path) for path in paths], sample, progress)
    return Preview(files, skipped, bool(sample) and not settled, sample, suggestions, offered)


def _file_preview(file: InputFile, selection: Selection, species: str) -> FilePreview:
    form, problem = selection.format_of(file), selection.problems.get(file)
    lines: list[str] = []
    with suppress(InputError):
        lines = file.head().rstrip("\n").split("\n", _LINES)[:_LINES]
    return FilePreview(
        file.name,
        form.name if form else "unknown format",
        tuple(line[:_LINE_CHARS] for line in lines),
        f"{problem.cause} {problem.remedy}" if problem else "",
        species,
    )


def _sample_ids(selection: Selection) -> tuple[str, ...]:
    sample = [
        gene
        for form, files in selection.files.items()
        if form.bare_ids
        for file in files[:_SAMPLED_FILES]
        for gene in form.bare_ids(Head(file))
    ]
    return tuple(dict.fromkeys(filter(None, sample)))
