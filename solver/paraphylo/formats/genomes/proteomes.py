"""One species' proteins, from the best of its files, with distinct ids and isoforms grouped."""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from paraphylo.cancellation import paced
from paraphylo.errors import LimitError
from paraphylo.formats.collector import Collector, Format
from paraphylo.formats.genomes import fasta, genbank, gff
from paraphylo.formats.genomes.gene_calls import call_genes
from paraphylo.formats.genomes.genome_files import BY_PREFERENCE, SpeciesFiles
from paraphylo.formats.genomes.isoforms import group_isoforms
from paraphylo.formats.genomes.sequences import BACTERIAL_CODE, Protein, Sequences, code_of_genome
from paraphylo.formats.report import Report
from paraphylo.formats.species.ids import map_ids
from paraphylo.formats.species.species_map import SpeciesMap
from paraphylo.formats.text.input_file import InputFile
from paraphylo.model.dataset import ImportOptions

# OrthoFinder writes these as underscores, since they would break its trees, whose leaves are species_id.
_REPLACED = str.maketrans(":,()", "____")


@dataclass(eq=False)
class Proteome:
    """`genes` holds the isoforms of each gene, longest first."""

    species: str
    genes: list[list[Protein]]
    contigs: tuple[str, ...] = ()
    genetic_code: int = BACTERIAL_CODE
    genes_called: bool = False

    def find(self, name: str) -> Protein | None:
        """The protein that another program means by `name`: by id, else by gene, accession or version."""
        return self.by_id.get(name) or self.by_alias.get(name)

    @cached_property
    def by_id(self) -> dict[str, Protein]:
        return {protein.id: protein for isoforms in self.genes for protein in isoforms}

    @cached_property
    def by_alias(self) -> dict[str, Protein]:
        """An alias that several genes share identifies none of them."""
        found: dict[str, Protein] = {}
        shared: set[str] = set()
        prefix = re.sub(r"[. ]", "_", self.species) + "_"
        for isoforms in self.genes:
            own = {alias: protein for protein in reversed(isoforms) for alias in _aliases(protein, prefix)}
            shared.update(alias for alias in own if alias in found)
            found.update(own)
        return {alias: protein for alias, protein in found.items() if alias not in shared}


def _aliases(protein: Protein, prefix: str) -> Iterator[str]:
    yield protein.id.translate(_REPLACED)
    yield prefix + protein.id.translate(_REPLACED)
    yield f"{protein.id} {protein.description}".strip()
    for name in filter(None, (*protein.id.split("|"), protein.gene)):
        yield name
        yield re.sub(r"\.\d+$", "", name)


def read_proteome(species: str, files: SpeciesFiles) -> Proteome:
    """Proteins come from the first format in `BY_PREFERENCE`, and DNA from GenBank or an assembly."""
    best, *others = (kind for kind in BY_PREFERENCE if kind in files)
    file = files[best]
    assert best.read_sequences
    found = best.read_sequences(file)
    for kind in others:
        if kind in (genbank.GENBANK, fasta.ASSEMBLY) and not found.contigs and _add_dna(found, kind, files):
            continue
        file.report.skip(files[kind].name, f"{file.path.name} gives this species")
    is_bare = bool(found.contigs) and not found.proteins
    if is_bare:
        found.proteins, found.genetic_code = call_genes(found.contigs, file)
    if gff.ANNOTATION in files:
        genes = gff.genes_of_proteins(files[gff.ANNOTATION])
        found.proteins = [p._replace(gene=genes[p.id]) if p.id in genes else p for p in found.proteins]
    proteins = _distinct(paced(found.proteins, file.progress), file.report)
    if not proteins:
        remedy = "Give a file with this species' proteins, genes or whole genome, or leave it out."
        raise file.error("No protein was found in this file.", remedy)
    contigs = tuple(sorted((dna for _, dna in found.contigs), key=lambda dna: (-len(dna), dna)))
    code = found.genetic_code or (code_of_genome(contigs, proteins) if contigs else BACTERIAL_CODE)
    return Proteome(species, group_isoforms(proteins), contigs, code, is_bare)


def split_by_species(
    proteomes: list[Proteome], maps: Sequence[InputFile], options: ImportOptions, found: Collector
) -> list[Proteome]:
    """A single file may hold the proteins of all species, if a map or a chosen rule tells them apart."""
    if len(proteomes) != 1 or not (maps or options.species_from != "auto"):
        for file in maps:
            found.report.skip(file.name, "no species map is needed, since each file is one species")
        return proteomes
    (pooled,) = proteomes
    names = list(pooled.by_id)
    species_map = SpeciesMap(maps, pooled.by_id) if maps else None
    meanings = map_ids(
        names, options, species_map, None, lambda _: (pooled.species, None), found.report, found.progress
    )
    members = defaultdict(list)
    for name, genes in zip(found.paced(names), meanings, strict=True):
        for species, gene in genes:
            members[species].append(pooled.by_id[name]._replace(id=gene))
    return [Proteome(species, group_isoforms(proteins)) for species, proteins in members.items()]


def _add_dna(found: Sequences, kind: Format, files: SpeciesFiles) -> bool:
    assert kind.read_sequences
    try:
        other = kind.read_sequences(files[kind])
    except LimitError:
        files[kind].report.note(
            f"The DNA of {files[kind].path.name} is too long for a prokaryote, and was not kept."
        )
        return False
    found.contigs, found.genetic_code = other.contigs, found.genetic_code or other.genetic_code
    return bool(other.contigs)


def _distinct(proteins: Iterable[Protein], report: Report) -> list[Protein]:
    """Without empty and repeated records, and with new ids that do not depend on the order of records."""
    by_id: defaultdict[str, list[Protein]] = defaultdict(list)
    for protein in proteins:
        if not protein.sequence:
            report.count("empty records left out")
        elif protein.id:
            by_id[protein.id].append(protein)
        else:
            report.count("records without an id, named by their sequence")
            name = "unnamed_" + hashlib.sha256(protein.sequence.encode()).hexdigest()[:8]
            by_id[name].append(protein._replace(id=name))
    distinct = []
    for name, records in by_id.items():
        if len(records) == 1:
            distinct += records
            continue
        records.sort(key=lambda protein: (-len(protein.sequence), protein.sequence, protein.description))
        first, *more = {protein.sequence: protein for protein in records}.values()
        report.count("repeated records", len(records) - len(more) - 1)
        report.count("repeated ids made distinct", len(more))
        free = (
            new for copy in range(2, len(by_id) + len(records) + 2) if (new := f"{name}#{copy}") not in by_id
        )
        distinct += [first, *(protein._replace(id=next(free)) for protein in more)]
    return distinct
