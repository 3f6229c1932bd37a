"""GenBank and EMBL flat files, parsed by Biopython one record at a time."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from paraphylo import limits
from paraphylo.cancellation import abandonable, paced
from paraphylo.errors import Cancelled
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.genomes.sequences import BACTERIAL_CODE, Protein, Sequences, symbols_of, translate_gene
from paraphylo.formats.text.input_file import InputFile

_START = re.compile(r"^(LOCUS {2,}\S|ID {3}\S.*;)", re.MULTILINE)
_END = re.compile(r"^//[ \t]*\n", re.MULTILINE)
_BLANK = re.compile(r"[ \t]*+\n(?:[ \t]*+\n)*+")
_NOT_RESIDUE = re.compile(r"[^A-Z]")
_LONG_RECORD = 1_000_000


def _read(file: InputFile) -> Sequences:
    found, codes, bases = Sequences(), Counter[int](), 0
    seen: set[str] = set()
    for line, text in _record_texts(file):
        try:
            with warnings.catch_warnings(action="ignore"):
                parse = partial(_parse, text)
                record = abandonable(parse, file.progress) if len(text) > _LONG_RECORD else parse()
                proteins = list(paced(_proteins(record, codes, seen, file), file.progress))
        except (MemoryError, Cancelled):
            raise
        except Exception as error:  # Biopython has no error type of its own for a damaged record.
            cause = (
                f"The record that begins here cannot be read ({str(error).strip()[:200] or 'it is damaged'})."
            )
            raise file.error(cause, "Export or download the file again.", line) from None
        found.proteins += proteins
        if record.seq.defined and len(record) and not _is_protein(record):
            bases += len(record)
            if bases <= limits.MAX_ASSEMBLY_BASES:
                found.contigs.append((record.id, str(record.seq).upper()))
    if bases > limits.MAX_ASSEMBLY_BASES:
        if not found.proteins:
            limits.check_assembly(bases, file.name)
        file.report.note(f"The DNA of {file.path.name} is too long for a prokaryote, and was not kept.")
        found.contigs = []
    found.genetic_code = codes.most_common(1)[0][0] if codes else None
    return found


def _record_texts(file: InputFile) -> Iterator[tuple[int, str]]:
    """Each record, and the line on which it begins."""
    line = 1
    parts: list[str] = []
    for _, chunk in file.chunks():
        *ended, rest = _END.split(chunk)
        for piece in ended:
            text, parts = "".join([*parts, piece]), []
            if start := _START.search(text):
                yield line + text.count("\n", 0, start.start()), text[start.start() :] + "//\n"
            elif text.strip():
                raise file.error("This record has no LOCUS line.", "Export or download the file again.", line)
            line += text.count("\n") + 1
        parts.append(rest)
    if start := _START.search(text := "".join(parts)):
        cause = "The record that begins here has no closing //, so the file is cut short."
        raise file.error(cause, "Download or copy it again.", line + text.count("\n", 0, start.start()))


def _parse(text: str) -> Any:
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    if "\n\n" in text or "\t\n" in text:
        text = _BLANK.sub("\n", text)
    if text.startswith("ID"):
        return EmblScanner().parse(io.StringIO(text))
    # Prokka and others run a long contig name into its length, and Biopython then rejects the line.
    locus, _, rest = text.partition("\n")
    unit = "aa           " if " aa " in locus else "bp    DNA    "
    length = re.search(r"(?<!\d)(\d{1,10}) (?:bp|aa)\b", locus)
    shape = "circular" if "circular" in locus else "linear  "
    locus = f"LOCUS       {'record':<16} {length[1] if length else 1:>11} {unit} {shape} UNK 01-JAN-2000\n"
    record = GenBankScanner().parse(io.StringIO(locus + rest))
    if record.id == "record":
        record.id = text[:200].split()[1]
    return record


def _is_protein(record: Any) -> bool:
    return record.annotations.get("molecule_type") == "protein"


def _proteins(record: Any, codes: Counter[int], seen: set[str], file: InputFile) -> Iterator[Protein]:
    if _is_protein(record):
        yield Protein(record.id, record.description, str(record.seq).upper())
        return
    for feature in record.features:
        if feature.type != "CDS":
            continue
        tags = {name: values[0] for name, values in feature.qualifiers.items() if values}
        if "translation" not in tags and ("pseudo" in tags or "pseudogene" in tags):
            file.report.count("pseudogenes left out")
            continue
        code = int(tags.get("transl_table", 1))
        codes[BACTERIAL_CODE if code == 1 else code] += 1
        sequence = _NOT_RESIDUE.sub("X", tags.get("translation", "").upper().rstrip("*"))
        if not sequence and record.seq.defined and feature.location is not None:
            dna = str(feature.extract(record.seq)).upper()
            sequence = translate_gene(dna[int(tags.get("codon_start", 1)) - 1 :], code)
        # RefSeq gives identical copies of a gene one protein id; they are paralogs, so each needs a name.
        place = f"{record.id}_{int(feature.location.start) + 1 if feature.location is not None else 0}"
        names = [name for name in (tags.get("protein_id"), tags.get("locus_tag"), place) if name]
        name = next((name for name in names if name not in seen), place)
        seen.add(name)
        gene_ids = (ref for ref in feature.qualifiers.get("db_xref", ()) if ref.startswith("GeneID:"))
        gene = tags.get("locus_tag") or next(gene_ids, "") or _spliced_gene(record, feature, tags)
        description = " ".join(filter(None, (tags.get("product"), tags.get("gene"))))
        others = [tags.get(tag) for tag in ("gene", "locus_tag", "old_locus_tag", "protein_id")]
        symbols = symbols_of(*(other for other in others if other != name))
        yield Protein(name, description, sequence, gene, bool(gene), symbols=symbols)


def _spliced_gene(record: Any, feature: Any, tags: dict[str, str]) -> str:
    """A gene's name alone joins isoforms only if they are spliced: bacterial paralogs share names too."""
    spliced = feature.location is not None and len(feature.location.parts) > 1
    return f"{record.id} {tags['gene']}" if spliced and "gene" in tags else ""


GENBANK = Format(
    "GenBank", Kind.SEQUENCES, lambda head: _START.search(head.text[:4000]), read_sequences=_read
)
