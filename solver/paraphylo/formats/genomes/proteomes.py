"""One species' proteins, from the best of its files, with distinct ids and isoforms grouped."""

from __future__ import annotations

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.errors import InputError, LimitError
from paraphylo.formats.collector import Collector, Format
from paraphylo.formats.genomes import fasta, genbank, gff
from paraphylo.formats.genomes.gene_calls import call_genes
from paraphylo.formats.genomes.genome_files import GenomeFiles
from paraphylo.formats.genomes.isoforms import Gene, group_isoforms
from paraphylo.formats.genomes.sequences import BACTERIAL_CODE, Protein, Sequences, code_of_genome, symbols_of
from paraphylo.formats.report import Report
from paraphylo.formats.species.ids import UnknownSpecies, map_ids
from paraphylo.formats.species.naming import unpacked_name
from paraphylo.formats.species.species_map import SpeciesMap, accession_in
from paraphylo.formats.text.input_file import InputFile
from paraphylo.model.dataset import ImportOptions

# OrthoFinder and IQ-TREE write these as underscores, since they would break a tree.
_REPLACED = str.maketrans(dict.fromkeys(":,();=[]", "_"))
# A GenBank file takes about three bytes for a base.
_LARGEST_WITH_DNA = 4 * limits.MAX_ASSEMBLY_BASES


class NoProteins(InputError):
    """A sequence file gives no protein."""


@dataclass(eq=False)
class Proteome:
    """`file` gave the proteins."""

    species: str
    genes: list[Gene]
    file: InputFile
    contigs: tuple[str, ...] = ()
    genetic_code: int = BACTERIAL_CODE
    genes_called: bool = False

    def find(self, name: str) -> Protein | None:
        """The protein that another program means by `name`: by id, else by gene, accession or version."""
        if protein := self.by_id.get(name) or self.by_alias.get(name):
            return protein
        rests = (name[len(prefix) :] for prefix in self.leaf_prefixes if name.startswith(prefix))
        spellings = (*(word for rest in rests for word in rest.split()[:1]), accession_in(name))
        return next(filter(None, (self.by_id.get(s) or self.by_alias.get(s) for s in spellings)), None)

    @cached_property
    def leaf_prefixes(self) -> tuple[str, ...]:
        """What OrthoFinder puts before an id: the file's name less its last extension."""
        stems = (unpacked_name(self.file.path.name).rpartition(".")[0], self.species)
        return tuple(re.sub(r"[. ]", "_", stem).translate(_REPLACED) + "_" for stem in stems)

    @cached_property
    def by_id(self) -> dict[str, Protein]:
        return {protein.id: protein for isoforms in self.genes for protein in isoforms}

    @cached_property
    def by_alias(self) -> dict[str, Protein]:
        """An alias that several genes share identifies none of them."""
        found: dict[str, Protein] = {}
        shared: set[str] = set()
        for isoforms in self.genes:
            own = {alias: protein for protein in reversed(isoforms) for alias in _aliases(protein)}
            shared.update(alias for alias in own if alias in found)
            found.update(own)
        return {alias: protein for alias, protein in found.items() if alias not in shared}


def _aliases(protein: Protein) -> Iterator[str]:
    yield protein.id.translate(_REPLACED)
    yield protein.id.replace("|", "_")
    yield f"{protein.id} {protein.description}".strip()
    for name in filter(None, (*protein.id.split("|"), protein.gene, protein.annotated_gene)):
        yield name
        yield re.sub(r"\.\d+$", "", name)


def read_proteome(genome: GenomeFiles) -> Proteome:
    """Proteins come from the best form, DNA from GenBank or an assembly, and genes from any annotation."""
    best, *others = genome.forms
    file = genome.files[best][0]
    genome.skip_spare_files()
    annotation = gff.Annotation(genome.annotation) if genome.annotation else None
    found = annotation.translated(fasta.records(file)) if annotation and best is fasta.ASSEMBLY else None
    if annotation and found and found.proteins:
        file.report.note(f"The genes of {annotation.file.path.name} were translated from {file.path.name}.")
    else:
        assert best.read_sequences
        found = best.read_sequences(file)
        if annotation:
            found.proteins = annotation.applied_to(found.proteins)
    for form in (genbank.GENBANK, fasta.ASSEMBLY):
        other = genome.files[form][0] if form in others else None
        if other and (found.contigs or not _add_dna(found, form, other)):
            file.report.skip(other.name, f"{file.path.name} gives this species")
    is_bare = bool(found.contigs) and not found.proteins
    if is_bare:
        found.proteins, found.genetic_code = call_genes(found.contigs, file)
    for splice_list in genome.files[gff.SPLICE_LIST]:
        genes = gff.splice_groups(splice_list)
        found.proteins = [
            p._replace(annotated_gene=genes.get(p.id, p.annotated_gene)) for p in found.proteins
        ]
    proteins = _distinct(paced(found.proteins, file.progress), file.report)
    if not proteins:
        remedy = "Give a file with this species' proteins, genes or whole genome, or leave it out."
        raise NoProteins("No protein was found in this file.", remedy, file.name)
    contigs = tuple(sorted((dna for _, dna in found.contigs), key=lambda dna: (-len(dna), dna)))
    code = found.genetic_code or (code_of_genome(contigs, proteins) if contigs else BACTERIAL_CODE)
    return Proteome(genome.name, group_isoforms(proteins, file.progress), file, contigs, code, is_bare)


def split_by_species(
    proteomes: list[Proteome], maps: Sequence[InputFile], options: ImportOptions, found: Collector
) -> list[Proteome]:
    """Files may mix the proteins of all species, if a map or a chosen rule tells them apart.

    A rule must fit, and so must the map of a single file. Any other map may be meant for something else.
    """
    has_rule = options.species_from != "auto"
    if proteomes and (has_rule or (maps and (len(proteomes) == 1 or options.species_map))):
        try:
            return _regrouped(proteomes, maps, options, found)
        except UnknownSpecies:
            if has_rule or (len(proteomes) == 1 and any(file.named for file in maps)):
                raise
    for file in maps:
        found.report.skip(file.name, "no species map is needed, since each file is one species")
    return proteomes


def _regrouped(
    proteomes: list[Proteome], maps: Sequence[InputFile], options: ImportOptions, found: Collector
) -> list[Proteome]:
    source = {name: proteome.file for proteome in proteomes for name in proteome.by_id}
    species_map = SpeciesMap(maps, source) if maps else None
    meanings = map_ids([*source], options, species_map, None, lambda name: (source[name].name, None), found)
    genes_of = dict(zip(source, meanings, strict=True))
    members: defaultdict[str, list[Protein]] = defaultdict(list)
    origins: defaultdict[str, dict[Proteome, None]] = defaultdict(dict)
    for proteome in proteomes:
        for name, protein in found.paced(proteome.by_id.items()):
            for species, gene in genes_of[name]:
                members[species].append(protein._replace(id=gene))
                origins[species][proteome] = None
    regrouped = []
    for species, proteins in members.items():
        origin, *more = origins[species]
        genes = group_isoforms(_distinct(proteins, found.report), found.progress)
        # The DNA stays with a file that is one whole species.
        is_whole = not more and len(proteins) == len(origin.by_id)
        regrouped.append(
            replace(origin, species=species, genes=genes)
            if is_whole
            else Proteome(species, genes, origin.file)
        )
    return regrouped


def _add_dna(found: Sequences, form: Format, file: InputFile) -> bool:
    """Also the genes and symbols, from GenBank. The proteins do not depend on this file, so it may fail."""
    assert form.read_sequences
    try:
        if file.size > _LARGEST_WITH_DNA:
            limits.check_assembly(file.size, file.name)
        other = form.read_sequences(file)
    except LimitError:
        file.report.note(f"The DNA of {file.path.name} is too long for a prokaryote, and was not kept.")
        return False
    except InputError as error:
        file.report.warn(f"The DNA in {error.place} was not kept. {error.cause}")
        return False
    found.contigs, found.genetic_code = other.contigs, found.genetic_code or other.genetic_code
    known = {protein.id: protein for protein in other.proteins}
    found.proteins = [
        p._replace(annotated_gene=p.annotated_gene or same.gene, symbols=symbols_of(same.symbols, p.symbols))
        if (same := known.get(p.id))
        else p
        for p in found.proteins
    ]
    return bool(other.contigs or other.proteins)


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
