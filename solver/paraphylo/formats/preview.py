"""A quick look at the input for the import dialog. It reads only the beginning of each file."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats.collector import Kind
from paraphylo.formats.folders.selection import Selection
from paraphylo.formats.load import selected
from paraphylo.formats.report import Report
from paraphylo.formats.species import ids
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.model.dataset import ImportOptions
from paraphylo.progress import Progress

_LINES, _LINE_CHARS, _SAMPLED_FILES = 20, 300, 50


@dataclass(frozen=True)
class FilePreview:
    """`problem` says why a file cannot be read, and is empty otherwise."""

    name: str
    format: str
    lines: tuple[str, ...]
    problem: str = ""


@dataclass(frozen=True)
class Preview:
    """`sample_ids` are gene ids that come without a species, and `suggestions` the rules that would fit them.

    `needs_species_rule`: there are such ids, and neither the options nor the other files give their species.
    """

    files: tuple[FilePreview, ...]
    skipped: tuple[tuple[str, str], ...]
    needs_species_rule: bool
    sample_ids: tuple[str, ...]
    suggestions: tuple[ids.Suggestion, ...]


def preview(
    paths: Sequence[PathLike], options: ImportOptions | None = None, progress: Progress | None = None
) -> Preview:
    """What `load` would read. Files that it would refuse are shown too, with their problem."""
    options, progress, report = options or ImportOptions(), progress or Progress(), Report()
    with selected(paths, options, report, progress) as selection:
        with suppress(InputError):
            selection.settle([str(path) for path in paths])
        usable = sorted(selection.of_kind(*Kind), key=lambda file: file.name)
        refused = [file for file in selection.problems if file.named or not usable]
        files = tuple(_file_preview(file, selection) for file in (*usable, *refused))
        sample = _sample_ids(selection)
        if options.species_from == "auto":
            helped = selection.of_kind(Kind.MAP, Kind.SEQUENCES)
            settled = bool(helped) or ids.automatic_rule_fits(sample, options.separator, progress)
        else:
            settled = all(ids.split_id(gene, options.species_from, options.separator) for gene in sample)
    skipped = report.finished().skipped
    return Preview(files, skipped, bool(sample) and not settled, sample, tuple(ids.suggest_rules(sample)))


def _file_preview(file: InputFile, selection: Selection) -> FilePreview:
    form, problem = selection.format_of(file), selection.problems.get(file)
    lines: list[str] = []
    with suppress(InputError):
        lines = file.head().rstrip("\n").split("\n", _LINES)[:_LINES]
    return FilePreview(
        file.name,
        form.name if form else "unknown format",
        tuple(line[:_LINE_CHARS] for line in lines),
        f"{problem.cause} {problem.remedy}" if problem else "",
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
