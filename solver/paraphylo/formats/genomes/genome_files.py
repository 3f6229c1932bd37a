"""Which sequence files belong to one species, and what that species is called."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import PurePath

from paraphylo import limits
from paraphylo.errors import InputError
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.genomes import fasta, genbank, gff
from paraphylo.formats.species.naming import species_name
from paraphylo.formats.text.input_file import InputFile

SpeciesFiles = dict[Format, InputFile]

BY_PREFERENCE = (fasta.PROTEINS, genbank.GENBANK, fasta.CODING, fasta.TRANSCRIPTS, fasta.ASSEMBLY)
_CONTENTS = (
    r"proteins?|proteome|peptides?|pep|genomic|genome|contigs|scaffolds|assembly|cds|genes|rna|cdna|transcripts"
    r"|cds_from_genomic|translated_cds|annot|annotation|dna(_[rs]m)?\.(toplevel|primary_assembly)"
)
_GENERIC = re.compile(_CONTENTS, re.IGNORECASE)
_ENDING = re.compile(rf"(?<=.)[._-]({_CONTENTS})$", re.IGNORECASE)
_BY_PRODUCT = re.compile(r"(.+_)?rna_from_genomic|.+_translated_cds")
_ACCESSION = re.compile(r"GC[AF]_\d{9}\.\d+")

NCBI_REPORT = Format(
    "NCBI assembly report",
    Kind.ANNOTATION,
    lambda head: head.file.path.name == "assembly_data_report.jsonl",
    refusal=("This report only names the genomes.", "Load the whole NCBI Datasets folder or zip file."),
)


def group_by_species(files: Mapping[Format, Sequence[InputFile]]) -> dict[str, SpeciesFiles]:
    """Files whose names differ only in what they hold (``A.faa``, ``A_genomic.fna``) are of one species."""
    entries = [(file, kind) for kind in (*BY_PREFERENCE, gff.ANNOTATION) for file in files.get(kind, ())]
    by_folder = _named_by_folder(entries)
    groups: dict[str, SpeciesFiles] = {}
    names: dict[str, str] = {}
    for file, kind in entries:
        name = _folder_name(file.path) if file in by_folder else species_name(file.path.name)
        stem = name if file in by_folder else _ENDING.sub("", name)
        if kind is gff.ANNOTATION and stem not in groups:
            file.report.skip(file.name, "annotation without sequences of the same name")
            continue
        # A_genes.faa beside A_genome.faa may be anything, so they keep their own names.
        if kind in groups.get(stem, ()) and names[stem] != name and not _is_by_product(file):
            stem = name
        names.setdefault(stem, name)
        _add(groups.setdefault(stem, {}), kind, file, name)
    limits.check_species(len(groups))
    organisms = _organisms(files.get(NCBI_REPORT, ()), list(names.values()))
    return {organisms.get(names[stem], names[stem]): group for stem, group in groups.items()}


def _is_by_product(file: InputFile) -> bool:
    return bool(_BY_PRODUCT.fullmatch(species_name(file.path.name)))


def _add(group: SpeciesFiles, kind: Format, file: InputFile, name: str) -> None:
    other = group.setdefault(kind, file)
    if other is file:
        return
    if _is_by_product(other):
        group[kind], file, other = file, other, file
    if kind is not gff.ANNOTATION and not _is_by_product(file) and other.text() != file.text():
        cause = f"This file and {other.name} differ, and both would be the species {name}."
        raise InputError(
            cause, "Remove or rename one: each species needs one file of its own name.", file.name
        )
    file.report.skip(file.name, f"repeats {other.path.name}")


def _named_by_folder(entries: list[tuple[InputFile, Format]]) -> set[InputFile]:
    """Files whose own name says nothing: ``protein.faa``, or one name in folders that hold nothing else."""
    stems = {file: _ENDING.sub("", species_name(file.path.name)) for file, _ in entries}
    in_folder: defaultdict[PurePath, set[str]] = defaultdict(set)
    folders: defaultdict[tuple[str, Format], set[PurePath]] = defaultdict(set)
    for file, kind in entries:
        in_folder[file.path.parent].add(stems[file])
        folders[stems[file], kind].add(file.path.parent)
    repeated = {
        stem
        for (stem, _), places in folders.items()
        if len(places) > 1 and all(len(in_folder[place]) == 1 for place in places)
    }
    found = set()
    for file, stem in stems.items():
        folder = _folder_name(file.path)
        is_ncbi = _ACCESSION.fullmatch(folder) and stem.startswith(folder)
        if folder and (is_ncbi or stem in repeated or _GENERIC.fullmatch(species_name(file.path.name))):
            found.add(file)
    return found


def _folder_name(path: PurePath) -> str:
    return re.sub(r"\.(zip|tar|tgz|tar\.gz)$", "", path.parent.name)


def _organisms(reports: Sequence[InputFile], accessions: list[str]) -> dict[str, str]:
    """The organism of each accession in NCBI's reports, with the accession added where one recurs."""
    names = {}
    for report in reports:
        for _, line in report.lines():
            with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
                entry = json.loads(line)
                name = entry["organism"].get("organismName") or entry["organism"]["organism_name"]
                if entry["accession"] in accessions:
                    names[entry["accession"]] = " ".join(name.encode(errors="replace").decode().split())
    uses = Counter([*names.values(), *accessions])
    return {key: name if name and uses[name] == 1 else f"{name} {key}".strip() for key, name in names.items()}
