"""Which sequence files belong to one species, and what that species is called."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import PurePath

from paraphylo.errors import InputError
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.genomes import fasta, genbank, gff
from paraphylo.formats.species.naming import species_name, unpacked_name
from paraphylo.formats.text.input_file import InputFile

BY_PREFERENCE = (
    fasta.PROTEINS,
    genbank.GENBANK,
    gff.WITH_DNA,
    fasta.CODING,
    fasta.TRANSCRIPTS,
    fasta.ASSEMBLY,
)
_ANNOTATIONS = (gff.ANNOTATION, gff.SPLICE_LIST)

# What databases and programs put at the end of a genome's name to say what a file holds.
_PARTS = (
    r"hypotheticals?|additional(_dna)?|(\w+\.)?abinitio|ncrna|rna_from_genomic|wgsmaster"
    r"|pseudo_without_product"
)
_LESSER = (
    rf"{_PARTS}|translated_cds|\w+_primaryTranscriptOnly|genomic_(soft)?masked|(soft|hard)masked"
    r"|dna_[rs]m\.(toplevel|primary_assembly)"
)
_CONTENTS = (
    r"proteins?|proteome|prot|peptides?|pep|aa|genomic|genome|dna|contigs|scaffolds|assembly|cds|genes?|m?rna"
    r"|cdna|((cds|mrna|pc)[_-])?transcripts?|pc_translations|cds_from_genomic|annot|annotations?|gene_exons"
    rf"|dna\.(toplevel|primary_assembly)|{_LESSER}"
)
_GENERIC = re.compile(rf"({_CONTENTS}|prokka(_\d+)?|bakta)([._-]({_LESSER}))?", re.IGNORECASE)
_ENDING = re.compile(rf"(?<=.)[._-]({_CONTENTS})$", re.IGNORECASE)
_IS_PART = re.compile(rf"(^|[._-])({_PARTS})$", re.IGNORECASE)
_IS_LESSER = re.compile(rf"(^|[._-])({_LESSER})$", re.IGNORECASE)
_ACCESSION = re.compile(r"GC([AF])_(\d{9})\.(\d+)")
_NCBI_FILE = re.compile(r"(chr\w+|\w+\.scaf)(\.\w+)*")
_ENSEMBL_FILE = re.compile(r"(.+?)\.(?:(?:pep|cds|cdna)\.(?:all|abinitio)|ncrna|dna(?:_[rs]m)?\.\w+.*)\.fa")
_ENSEMBL_PART = re.compile(r"\.(abinitio|chr|chr_patch_hapl_scaff|chromosome|nonchromosomal|alt|scaffold)\.")
_ORGANISM = re.compile(r"^# Organism name:\s*(.+?)(?: \([^()]*\))?\s*$", re.MULTILINE)

NCBI_REPORT = Format(
    "NCBI assembly report",
    Kind.ANNOTATION,
    lambda head: (
        head.file.path.name == "assembly_data_report.jsonl" or head.text.startswith("# Assembly name:")
    ),
    refusal=(
        "This report only names the genomes.",
        "Load the whole NCBI download. If it has no sequences, download it again with the proteins.",
    ),
)


@dataclass
class GenomeFiles:
    """The files of one genome, the likeliest of each format first."""

    name: str
    files: defaultdict[Format, list[InputFile]] = field(default_factory=lambda: defaultdict(list))

    @property
    def forms(self) -> list[Format]:
        """The formats that hold sequences, the best first. Any whole form is better than a part."""
        present = [form for form in BY_PREFERENCE if self.files[form]]
        return sorted(
            present, key=lambda form: bool(_IS_PART.search(species_name(self.files[form][0].path.name)))
        )

    @property
    def annotation(self) -> InputFile | None:
        return next(iter(self.files[gff.ANNOTATION]), None)

    def skip_spare_files(self) -> None:
        """Report all but the best form, the annotations, and what may add DNA."""
        best = self.files[self.forms[0]][0]
        used = {best, self.annotation, *self.files[gff.SPLICE_LIST]}
        used.update(self.files[genbank.GENBANK][:1], self.files[fasta.ASSEMBLY][:1])
        for file in self.all_files():
            if file not in used and file.name not in file.report.skipped:
                file.report.skip(file.name, f"{best.path.name} gives this species")

    def all_files(self) -> list[InputFile]:
        return [file for files in self.files.values() for file in files]


def group_by_species(files: Mapping[Format, Sequence[InputFile]]) -> list[GenomeFiles]:
    """Files whose names differ only in what they hold (``A.faa``, ``A_genomic.fna``) are of one species.

    An annotation that belongs to no sequences is in a group without `forms`.
    """
    entries = [(file, form) for form in (*BY_PREFERENCE, *_ANNOTATIONS) for file in files.get(form, ())]
    entries.sort(key=lambda entry: (entry[1] in _ANNOTATIONS, is_lesser(entry[0])))
    by_folder = _named_by_folder(entries)
    releases = {match[1] for file, _ in entries if (match := _ENSEMBL_FILE.match(file.path.name))}
    groups: dict[str, GenomeFiles] = {}
    for file, form in entries:
        name = _folder_name(file.path) if file in by_folder else species_name(file.path.name)
        stem = _download_of(name, releases) or (name if file in by_folder else _ENDING.sub("", name))
        if (other := groups.get(stem)) and _stands_apart(file, form, name, other, releases):
            stem = name
        groups.setdefault(stem, GenomeFiles(name)).files[form].append(file)
    for group in groups.values():
        for own in group.files.values():
            own.sort(
                key=lambda file: (
                    is_lesser(file),
                    "genomic" not in file.path.name,
                    file.path.suffix == ".fsa",
                )
            )
    return _named_by_reports(list(groups.values()), files.get(NCBI_REPORT, ()))


def settled(groups: list[GenomeFiles]) -> list[GenomeFiles]:
    """One group for each genome. What is left over is reported as skipped."""
    genomes = [group for group in groups if group.forms]
    for orphan in (group for group in groups if not group.forms):
        for form in _ANNOTATIONS:
            for file in orphan.files[form]:
                if owner := _owner(file, genomes):
                    owner.files[form].append(file)
                else:
                    file.report.skip(file.name, "annotation without sequences of the same name")
    for group in genomes:
        _check_rivals(group)
    return genomes


def _download_of(name: str, releases: set[str]) -> str:
    """The assembly that a file of NCBI or Ensembl is of."""
    if accession := _ACCESSION.match(name):
        return accession[0]
    starts = (name[: dot.start()] for dot in re.finditer(r"\.|$", name)) if releases else ()
    return max(filter(releases.__contains__, starts), key=len, default="")


def _stands_apart(file: InputFile, form: Format, name: str, other: GenomeFiles, releases: set[str]) -> bool:
    """``A_genes.faa`` beside ``A_genome.faa`` may be anything, so they keep their own names."""
    is_rival = other.forms[:1] == [form] and other.name != name and not is_lesser(file)
    return is_rival and not _download_of(name, releases)


def is_lesser(file: InputFile) -> bool:
    """Whether the name shows a part of the genome, or a form that is derived from a better one."""
    name = file.path.name
    return bool(_IS_LESSER.search(species_name(name)) or _ENSEMBL_PART.search(name))


def _check_rivals(group: GenomeFiles) -> None:
    """Two different files of the best form cannot both be the species. Among lesser forms it is no matter."""
    best, *rivals = group.files[group.forms[0]]
    for file in rivals:
        is_copy = file.path.suffix == ".fsa" or (
            _ACCESSION.match(file.path.name) and "genomic" in best.path.name
        )
        if (is_lesser(file) and not is_lesser(best)) or is_copy:
            continue
        if file.text() != best.text():
            cause = f"This file and {best.name} differ, and both would be the species {group.name}."
            raise InputError(
                cause, "Remove or rename one: each species needs one file of its own name.", file.name
            )
        file.report.skip(file.name, f"repeats {best.path.name}")


def _owner(annotation: InputFile, genomes: list[GenomeFiles]) -> GenomeFiles | None:
    """The genome whose name the annotation's begins with, or else the only one in its folder."""
    name, folder = annotation.path.name, annotation.path.parent
    named = [g for g in genomes if re.match(rf"{re.escape(_ENDING.sub('', g.name))}[._-]", name)]
    near = named or [g for g in genomes if g.files[g.forms[0]][0].path.parent == folder]
    return near[0] if len(near) == 1 else None


def _named_by_folder(entries: list[tuple[InputFile, Format]]) -> set[InputFile]:
    """Files whose own name says nothing: ``protein.faa``, or one name in folders that hold nothing else."""
    stems = {file: _ENDING.sub("", species_name(file.path.name)) for file, _ in entries}
    in_folder: defaultdict[PurePath, set[str]] = defaultdict(set)
    folders: defaultdict[tuple[str, Format], set[PurePath]] = defaultdict(set)
    for file, form in entries:
        in_folder[file.path.parent].add(stems[file])
        # Ensembl keeps the forms of one genome in a folder each.
        if not _GENERIC.fullmatch(file.path.parent.name) or _GENERIC.fullmatch(stems[file]):
            folders[stems[file], form].add(file.path.parent)
    repeated = {
        stem
        for (stem, _), places in folders.items()
        if len(places) > 1 and all(len(in_folder[place]) == 1 for place in places)
    }
    found = set()
    for file, stem in stems.items():
        folder, name = _folder_name(file.path), unpacked_name(file.path.name)
        is_ncbi = _ACCESSION.fullmatch(folder) and (stem.startswith(folder) or _NCBI_FILE.fullmatch(name))
        if folder and (is_ncbi or stem in repeated or _GENERIC.fullmatch(species_name(name))):
            found.add(file)
    return found


def _folder_name(path: PurePath) -> str:
    """``A/prokka/PROKKA_1.faa`` is named after A."""
    folder = path.parent
    if _GENERIC.fullmatch(folder.name) and folder.parent.name:
        folder = folder.parent
    return re.sub(r"\.(zip|tar|tgz|tar\.gz)$", "", folder.name)


def _named_by_reports(groups: list[GenomeFiles], reports: Sequence[InputFile]) -> list[GenomeFiles]:
    """One copy of each NCBI assembly, named as its organism, with the accession added where that recurs."""
    entries = [entry for report in reports for entry in _report_entries(report)]
    organisms = {accession: name for accession, _, name in entries}
    twins = {accession: min(accession[4:13], paired[4:13]) for accession, paired, _ in entries if paired}
    copies: defaultdict[object, list[GenomeFiles]] = defaultdict(list)
    for group in groups:
        found = _ACCESSION.search(group.name) if group.forms else None
        copies[twins.get(found[0], found[2]) if found else id(group)].append(group)
    kept = [group for same in copies.values() for group in _best_copy(same)]
    keys = [found[0] if (found := _ACCESSION.match(g.name)) and g.forms else "" for g in kept]
    uses = Counter([*(organisms.get(key) for key in keys), *(group.name for group in kept)])
    for group, key in zip(kept, keys, strict=True):
        if name := organisms.get(key):
            group.name = name if uses[name] == 1 else f"{name} {key}"
    return kept


def _best_copy(same: list[GenomeFiles]) -> list[GenomeFiles]:
    """The copy in the best form; of equals, RefSeq's (GCF) before GenBank's (GCA), and the newest."""

    def rank(group: GenomeFiles) -> tuple[int, bool, bool, int]:
        found = _ACCESSION.search(group.name)
        assert found
        return (
            BY_PREFERENCE.index(group.forms[0]),
            not group.files[gff.ANNOTATION],
            found[1] == "A",
            -int(found[3]),
        )

    if len(same) == 1 or len({found[0] for g in same if (found := _ACCESSION.search(g.name))}) < len(same):
        return same
    best, *others = sorted(same, key=rank)
    for file in (file for other in others for file in other.all_files()):
        file.report.skip(file.name, f"another copy of the assembly {best.name}")
    return [best]


def _report_entries(report: InputFile) -> Iterator[tuple[str, str, str]]:
    """The accession, that of its twin in GenBank or RefSeq, and the organism."""
    if not report.path.name.endswith(".jsonl"):
        accession, organism = _ACCESSION.match(report.path.name), _ORGANISM.search(report.head())
        if accession and organism:
            yield accession[0], "", organism[1]
        return
    for _, line in report.lines():
        with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
            entry = json.loads(line)
            name = entry["organism"].get("organismName") or entry["organism"]["organism_name"]
            paired = entry.get("pairedAccession") or entry.get("paired_accession") or ""
            yield (
                str(entry["accession"]),
                str(paired),
                " ".join(name.encode(errors="replace").decode().split()),
            )
