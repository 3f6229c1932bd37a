"""The input files and the settings, as the commands that analyse data take them."""

from __future__ import annotations

import argparse
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from paraphylo.cli.terminal import say
from paraphylo.errors import InputError
from paraphylo.files import example_path
from paraphylo.limits import too_few_species
from paraphylo.progress import Progress
from paraphylo.settings import OPTIONS, Settings, flag

if TYPE_CHECKING:
    from paraphylo.model.dataset import ImportReport
    from paraphylo.project import Project

_UNSET = argparse.SUPPRESS
_METAVARS = {"diamond": "PATH", "scheduler": "ADDRESS"}


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="genomes, orthology files, gene trees or folders of them (also .gz and .zip), or one project",
    )
    parser.add_argument("--example", action="store_true", help="use the bundled example as the input")
    species = parser.add_argument_group("species").add_argument
    species("--species-map", metavar="FILE", default=_UNSET, help="table of gene ids or prefix* and species")
    species(
        "--species-from",
        choices=("auto", "prefix", "suffix", "words"),
        default=_UNSET,
        help="the part of a gene id that names its species; words reads Genus_species_id",
    )
    species("--separator", metavar="TEXT", default=_UNSET, help="what sets that part off (default: |)")
    species("--exclude", metavar="SPECIES", action="append", default=_UNSET, help="leave it out (repeatable)")
    species("--rename", nargs=2, metavar=("OLD", "NEW"), action="append", default=_UNSET, help="(repeatable)")
    files = parser.add_argument_group("files").add_argument
    files(
        "--merge-similar",
        action="store_true",
        default=_UNSET,
        help="take proteins of one species that share long identical stretches for isoforms",
    )
    files(
        "--read-as",
        nargs=2,
        metavar=("FILE", "FORMAT"),
        action="append",
        default=_UNSET,
        help="overrule what a file is taken for: proteins, cds, transcripts, assembly, genbank, gff, pairs, "
        "hits, trees, map, detect or skip (repeatable)",
    )
    _add_settings(parser)


def _add_settings(parser: argparse.ArgumentParser) -> None:
    groups: dict[str, Any] = {}
    for name, option in OPTIONS.items():
        if option.group not in groups:
            groups[option.group] = parser.add_argument_group(option.group.lower())
        how: dict[str, Any]
        if option.kind is bool:
            how = {"action": argparse.BooleanOptionalAction}
        elif option.kind is tuple:
            how = {"action": "append", "metavar": "NAME"}
        elif option.choices:
            how = {"choices": option.choices}
        else:
            how = {"type": option.kind, "metavar": _METAVARS.get(name, "N" if option.kind is int else "X")}
        default = getattr(Settings, name)
        shown = ("on" if default else "off") if option.kind is bool else default
        remark = "repeatable" if option.kind is tuple else f"default: {shown}"
        text = option.help + ("" if default is None else f" ({remark})")
        groups[option.group].add_argument(flag(name), default=_UNSET, help=text.replace("%", "%%"), **how)


def input_paths(arguments: argparse.Namespace) -> list[str]:
    if bool(arguments.inputs) == arguments.example:
        raise InputError("Name the input files, or give --example, but not both.", "See --help.")
    return arguments.inputs or [str(example_path())]


def read_input(arguments: argparse.Namespace, progress: Progress) -> Project:
    """The input with the settings to use. Flags override those that a project file holds."""
    from paraphylo.formats.load import load
    from paraphylo.model.dataset import ImportOptions
    from paraphylo.project import Project, is_project, open_project

    paths = input_paths(arguments)
    chosen, options = _given(arguments, Settings), _given(arguments, ImportOptions)
    settings = Settings(**chosen)
    if project := next(filter(is_project, paths), None):
        if len(paths) > 1 or options:
            raise InputError(
                "A project holds its own input and species.", "Give it alone, with settings only.", project
            )
        saved = open_project(project, progress)
        return replace(saved, settings=replace(saved.settings, **chosen))
    dataset = load(paths, ImportOptions(**options), progress)
    _tell(dataset.report)
    if few := too_few_species(len(dataset.genes.species)):
        say(few, aside=True)
    return Project(dataset, settings)


def _given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    return {f.name: frozen(getattr(arguments, f.name)) for f in fields(kind) if hasattr(arguments, f.name)}


def _tell(report: ImportReport) -> None:
    for file, reason in report.skipped:
        say(f"Skipped {file}: {reason}", aside=True)
    for what, count in report.repairs.items():
        say(f"Import: {what}: {count:,}", aside=True)
    for note in report.notes:
        say(f"Import: {note}", aside=True)
