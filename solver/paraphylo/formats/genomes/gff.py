"""GFF3 and GTF: which proteins are of one gene, and the proteins themselves where there is DNA."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote

from paraphylo import limits
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.genomes import fasta
from paraphylo.formats.genomes.sequences import (
    BACTERIAL_CODE,
    GENETIC_CODES,
    Protein,
    Sequences,
    code_of_genes,
    reverse_complement,
    symbols_of,
    translate_gene,
)
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head

_FEATURE = re.compile(
    r"^([^\t\n#]+)\t[^\t\n]*\t(gene|mRNA|transcript|CDS)\t(\d+)\t(\d+)\t[^\t\n]*\t(.)\t(.)\t(.*)",
    re.MULTILINE,
)
_GFF_TAG = re.compile(r"([^\s=;]+)=([^;]*)")
_GTF_TAG = re.compile(r'(\w+) +"([^"]*)"')
_IS_GFF = re.compile(r'\s*[^\s=;"]+=')
_DNA_BEGINS = re.compile(r"^(?:##FASTA|>)", re.MULTILINE)
_GENE_ID = re.compile(r"GeneID:\d+")
_TYPE_PREFIX = re.compile(r"^(?:cds|rna|gene|transcript|mrna|protein)[-:]", re.IGNORECASE)
_VERSION = re.compile(r"\.\d+$")

Tags = dict[str, str]


@dataclass
class Coding:
    """The CDS rows of one protein: (start, end, phase) of each, and the tags of the first."""

    contig: str
    is_reverse: bool
    tags: Tags
    parts: list[tuple[int, int, int]] = field(default_factory=list)


class Annotation:
    """The genes, transcripts and coding sequences of a file."""

    def __init__(self, file: InputFile):
        self.file = file
        self._features: dict[str, Tags] = {}
        self._transcripts: list[Tags] = []
        self._codings: dict[tuple[str, str, str], Coding] = {}
        for _, chunk in file.chunks():
            for row in _FEATURE.findall(chunk):
                self._add(*row)

    def _add(self, contig: str, kind: str, start: str, end: str, strand: str, phase: str, text: str) -> None:
        tags = dict((_GFF_TAG if _IS_GFF.match(text) else _GTF_TAG).findall(text))
        if kind != "CDS":
            self._features[tags.get("ID", "")] = tags
            self._transcripts += [tags] * (kind != "gene")
            return
        for parent in tags.get("Parent", "").split(","):
            # Rows under one transcript are one protein whatever their ids. Under a gene, each id is one.
            own = (
                "" if parent and self._is_transcript(parent) else tags.get("ID") or tags.get("protein_id", "")
            )
            owner = parent or tags.get("transcript_id", "") or ("" if own else start)
            new = Coding(contig, strand == "-", tags | {"Parent": parent})
            coding = self._codings.setdefault((contig, owner, own), new)
            coding.parts.append((int(start), int(end), int(phase) if phase in "012" else 0))

    def _is_transcript(self, name: str) -> bool:
        return "Parent" in self._features.get(name, ())

    def _lineage(self, tags: Tags) -> list[Tags]:
        """The tags of a feature and of its parents, as far as these have rows."""
        lineage = [tags]
        while len(lineage) < 3 and (parent := lineage[-1].get("Parent")) and parent in self._features:
            lineage.append(self._features[parent])
        return lineage

    def _facts(self, tags: Tags) -> tuple[str, str]:
        """The gene of a feature, and its symbols."""
        lineage = self._lineage(tags)
        top = lineage[-1]
        locus, listed = _first(lineage, "locus_tag"), _GENE_ID.search(_first(lineage, "Dbxref"))
        gene = (listed and listed[0]) or locus or _first(lineage, "gene_id", "geneID")
        own_name = top.get("Name", "") if len(lineage) > 1 and "Parent" not in top else ""
        symbol = _first(lineage, "gene", "gene_name") or own_name
        symbols = symbols_of(symbol, locus, _first(lineage, "old_locus_tag").replace(",", " "))
        return gene or top.get("Parent") or top.get("ID", ""), symbols

    def applied_to(self, proteins: Iterable[Protein]) -> list[Protein]:
        """`proteins` with the gene and the symbols that this file gives them."""
        facts: dict[str, tuple[str, str]] = {}
        for tags in (*(coding.tags for coding in self._codings.values()), *self._transcripts):
            own = self._facts(tags)
            names = [tags.get(tag, "") for tag in ("protein_id", "ID", "transcript_id", "Name", "locus_tag")]
            if "protein_id" in tags:
                # RefSeq gives identical copies one id, so the locus tags of all belong to it.
                gene, symbols = facts.get(names[0], own)
                facts[names[0]] = gene, symbols_of(symbols, own[1])
            for name in filter(None, names[:3] if "gene" in tags else names):
                facts.setdefault(name, own)
                facts.setdefault(_TYPE_PREFIX.sub("", name), own)

        def applied(protein: Protein) -> Protein:
            # Ensembl's FASTA has versions that its GFF lacks, and Phytozome's proteins end in .p.
            spellings = (protein.id, protein.id.partition("|")[0], protein.id.removesuffix(".p"))
            found = next((facts[name] for name in spellings if name in facts), None)
            if not found and protein.id.startswith("ENS"):
                found = facts.get(_VERSION.sub("", spellings[1]))
            gene, symbols = found or ("", "")
            return protein._replace(annotated_gene=gene, symbols=symbols_of(symbols, protein.symbols))

        return list(map(applied, proteins))

    def translated(self, records: Iterable[fasta.Record]) -> Sequences:
        """The proteins of the CDS rows on these contigs, of which one at a time is in memory."""
        on_contig = defaultdict(list)
        for coding in self._codings.values():
            if {"pseudo", "pseudogene"}.isdisjoint(coding.tags):
                on_contig[unquote(coding.contig)].append(coding)
            else:
                self.file.report.count("pseudogenes left out")
        found, genes, bases = Sequences(), [], 0
        for header, dna in records:
            name, dna = "".join(header.split()[:1]), dna.replace("*", "N")
            genes += [(coding, _spliced(coding, dna)) for coding in on_contig.pop(name, ())]
            bases += len(dna)
            found.contigs.append((name, dna))
            if bases > limits.MAX_ASSEMBLY_BASES:
                found.contigs.clear()
        if genes and on_contig:
            lost = sum(map(len, on_contig.values()))
            self.file.report.warn(
                f"{lost:,} genes of {self.file.path.name} lie on contigs whose DNA is missing, such as "
                f"{min(on_contig)}, and were left out."
            )
        stated = Counter(filter(None, (_stated_code(coding) for coding, _ in genes)))
        usual = stated.most_common(1)[0][0] if 2 * stated.total() > len(genes) else None
        found.genetic_code = usual or code_of_genes([dna for _, dna in genes])
        taken: set[str] = set()
        for coding, dna in genes:
            self.file.progress.check()
            sequence = translate_gene(dna, _stated_code(coding) or found.genetic_code)
            found.proteins.append(self._protein(coding, sequence, taken))
        return found

    def _protein(self, coding: Coding, sequence: str, taken: set[str]) -> Protein:
        tags, place = coding.tags, f"{coding.contig}_{min(coding.parts)[0]}"
        transcript = tags["Parent"] if self._is_transcript(tags["Parent"]) else tags.get("transcript_id")
        # Prokka's protein ids are its locus tags behind gnl|centre|.
        stated = tags.get("protein_id", "").rpartition("|")[2]
        names = (stated, transcript, tags.get("locus_tag"), tags.get("ID"), place)
        name = next((name for name in names if name and name not in taken), place)
        taken.add(name)
        gene, symbols = self._facts(tags)
        product = _first(self._lineage(tags), "product", "description")
        return Protein(unquote(name), product, sequence, gene, bool(gene), symbols=symbols)


def _first(lineage: list[Tags], *names: str) -> str:
    return next((unquote(tags[name]) for tags in lineage for name in names if tags.get(name)), "")


def _stated_code(coding: Coding) -> int | None:
    text = coding.tags.get("transl_table", "").strip()
    code = int(text) if text.isdecimal() and int(text) in GENETIC_CODES else None
    return BACTERIAL_CODE if code == 1 else code


def _spliced(coding: Coding, dna: str) -> str:
    """A gene across the origin of a circular contig has an end beyond the contig's."""
    parts = sorted(set(coding.parts))
    joined = "".join(dna[start - 1 : end] + dna[: max(0, end - len(dna))] for start, end, _ in parts)
    return reverse_complement(joined)[parts[-1][2] :] if coding.is_reverse else joined[parts[0][2] :]


def _dna_chunks(file: InputFile) -> Iterator[tuple[int, str]]:
    chunks = file.chunks()
    for line, chunk in chunks:
        if begins := ("\n>" in chunk or chunk[0] == ">") and _DNA_BEGINS.search(chunk):
            yield line + chunk.count("\n", 0, begins.start()), chunk[begins.start() :]
            yield from chunks


def has_dna(file: InputFile) -> bool:
    """Reads the file up to the DNA."""
    return any(_dna_chunks(file))


def _read_with_dna(file: InputFile) -> Sequences:
    return Annotation(file).translated(fasta.records(file, chunks=_dna_chunks(file)))


def splice_groups(file: InputFile) -> dict[str, str]:
    """OMA's splice list has the isoforms of one gene on a line. Each id gets the first of its line."""
    lines = ([name.split()[0] for name in line.split(";") if name.strip()] for _, line in file.lines())
    return {name: names[0] for names in lines for name in names}


def _detect(head: Head) -> bool:
    def is_feature(cells: list[str]) -> bool:
        return len(cells) == 9 and cells[3].isdigit() and cells[6] in ("+", "-", ".", "?")

    if head.text.lstrip().startswith(("##gff-version", "#gtf-version")):
        return True
    return "\t" in head.text and bool(head.rows) and is_feature(head.rows[0].cells)


ANNOTATION = Format(
    "GFF annotation",
    Kind.ANNOTATION,
    _detect,
    refusal=(
        "A GFF or GTF file has the places of genes, but not their proteins.",
        "Add the protein FASTA or the genome's DNA under the same name, or give the GenBank file.",
    ),
)
# Only the end of the file tells this from a bare annotation, so it is looked for where nothing else serves.
WITH_DNA = Format("GFF with its genome", Kind.SEQUENCES, lambda _: False, read_sequences=_read_with_dna)
SPLICE_LIST = Format(
    "OMA splice list",
    Kind.ANNOTATION,
    lambda head: ".splice" in head.file.path.suffixes,
    refusal=("This list only says which proteins are isoforms.", "Add the FASTA file of the same name."),
)
