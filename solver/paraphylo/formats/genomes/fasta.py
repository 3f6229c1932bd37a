"""FASTA of proteins, coding sequences, transcripts or a bare assembly. The file is judged as a whole."""

from __future__ import annotations

import re
import string
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from paraphylo import limits
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.genomes.headers import protein_of
from paraphylo.formats.genomes.sequences import (
    BACTERIAL_CODE,
    CILIATE_CODE,
    MYCOPLASMA_CODE,
    Sequences,
    code_of_genes,
    longest_reading_frame,
    translate,
    translate_gene,
)
from paraphylo.formats.report import shown
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head

_HEADER = re.compile(r"^[ \t]*>(.*)\n?", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*[;#].*", re.MULTILINE)
_SYMBOLS = (string.ascii_letters + "*.?").encode()
_LAYOUT = (string.whitespace + string.digits + "-").encode()
_AS_RESIDUES = bytes.maketrans(
    (string.ascii_lowercase + ".?").encode(), (string.ascii_uppercase + "*X").encode()
)
_TRANSCRIPT = re.compile(r"c\d+_g\d+_i\d+(\s|$)|^[NX]M_\d| cdna |\bmRNA\b|^NODE_\S+_g\d+_i\d+")
_ALIGNMENT = re.compile(r"\d+ +\d+ *\n\s*\S+ +[A-Za-z?*-]{10}|CLUSTAL |# STOCKHOLM")
_NEXUS_DATA = re.compile(r"begin\s+(data|characters|splits|sets)", re.IGNORECASE)
_LONGEST_GENE = 50_000
_SHORTEST_FRAME = 100


class Record(NamedTuple):
    header: str
    sequence: str


def records(
    file: InputFile, is_assembly: bool = False, chunks: Iterable[tuple[int, str]] | None = None
) -> Iterator[Record]:
    """Of the file or of `chunks` of it: upper case, without gaps, digits and spaces.

    Reading an assembly stops at its limit.
    """
    header, total = None, 0
    parts: list[str] = []
    for first, chunk in chunks or file.chunks():
        pieces = _HEADER.split(chunk) if ">" in chunk else [chunk]
        for place in range(0, len(pieces), 2):
            if place:
                if header is not None:
                    yield Record(header, "".join(parts))
                header, parts = pieces[place - 1].strip(), []
            if header is not None:
                residues = _residues(pieces[place])
                if residues is None:
                    _refuse(file, first + place // 2 + "".join(pieces[:place:2]).count("\n"), pieces[place])
                parts.append(residues or "")
                total += len(parts[-1])
            elif title := _COMMENT.sub("", pieces[0]).strip():
                file.report.note(f"{file.path.name}: {shown(title)} was read as a title.")
        if is_assembly:
            limits.check_assembly(total, file.name)
    if header is not None:
        yield Record(header, "".join(parts))


def _residues(lines: str) -> str | None:
    data = (_COMMENT.sub("", lines) if ";" in lines or "#" in lines else lines).encode()
    data = data.translate(_AS_RESIDUES, _LAYOUT)
    return None if data.translate(None, _SYMBOLS) else data.decode()


def _refuse(file: InputFile, first: int, lines: str) -> None:
    line, text = next((n, text) for n, text in enumerate(lines.split("\n"), first) if _residues(text) is None)
    mark = next(mark for mark in text if _residues("A" + mark) is None)
    joined = "Two files were probably joined without a line break: start a new line at the >."
    remedy = joined if mark == ">" else "Remove it, or begin the line with > if it is a header."
    raise file.error(f"The character {mark!r} does not belong in a sequence.", remedy, line)


@lru_cache(maxsize=1)
def _judge(text: str) -> str | None:
    """What the records at the start of a file are, or None if it is not FASTA."""
    pieces = _HEADER.split(text) if ">" in text else [text]
    title = _COMMENT.sub("", pieces[0]).strip()
    if len(pieces) == 1 or title.count("\n") > 2 or title.startswith("<"):
        return None
    bodies = [_residues(body) for body in pieces[2::2]]
    if title and (None in bodies or not any(bodies)):
        return None
    sequences = [body for body in bodies if body]
    letters = "".join(sequences).encode()
    if 10 * len(letters.translate(None, b"ACGTUNX*")) >= len(letters):
        return "proteins"
    if max(map(len, sequences)) > _LONGEST_GENE:
        return "assembly"
    codes = (BACTERIAL_CODE, MYCOPLASMA_CODE, CILIATE_CODE)
    sample = sequences[:300]
    open_frames = max(sum(len(s) for s in sample if "*" not in translate(s, code)[:-1]) for code in codes)
    if 2 * open_frames > sum(map(len, sample)):
        return "coding sequences"
    named_so = sum(bool(_TRANSCRIPT.search(header)) for header in pieces[1::2])
    return "transcripts" if 2 * named_so > len(bodies) else "assembly"


def _read_proteins(file: InputFile) -> Sequences:
    proteins = []
    for header, sequence in records(file):
        sequence = sequence.strip("*")
        if "*" in sequence:
            file.report.count("proteins with an inner stop, read as X")
        proteins.append(protein_of(header, sequence.replace("*", "X")))
    return Sequences(proteins)


def _read_coding(file: InputFile) -> Sequences:
    found = list(records(file))
    genes = [record for record in found if "[pseudo=true]" not in record.header]
    file.report.count("pseudogenes left out", len(found) - len(genes))
    code = code_of_genes([gene.sequence for gene in genes])
    if code != BACTERIAL_CODE:
        file.report.note(
            f"{file.path.name} was translated with genetic code {code}, as its stop codons show."
        )
    proteins = []
    for header, dna in genes:
        file.progress.check()
        frame = re.search(r"\[frame=([123])\]", header)
        protein = protein_of(header, translate_gene(dna[int(frame[1]) - 1 :] if frame else dna, code))
        proteins.append(protein)
    return Sequences(proteins, genetic_code=code)


def _read_transcripts(file: InputFile) -> Sequences:
    file.report.note(f"{file.path.name} holds transcripts, so the longest reading frame of each was taken.")
    proteins = []
    for header, rna in records(file):
        file.progress.check()
        protein = longest_reading_frame(rna, BACTERIAL_CODE)
        if len(protein) >= _SHORTEST_FRAME:
            proteins.append(protein_of(header, protein))
        else:
            file.report.count(f"transcripts without a reading frame of {_SHORTEST_FRAME} codons left out")
    return Sequences(proteins)


def _read_assembly(file: InputFile) -> Sequences:
    found = records(file, is_assembly=True)
    return Sequences(contigs=[(protein_of(name, "").id, dna.replace("*", "N")) for name, dna in found if dna])


def first_ids(head: Head) -> list[str]:
    return [header.split()[0] for header in _HEADER.findall(head.text) if header.strip()]


def _is_alignment(head: Head) -> bool:
    """FASTA rows of one length, or the start of PHYLIP, Clustal, Stockholm or Nexus data."""
    text = head.text.lstrip()
    if text.startswith(">"):
        rows = ["".join(body.split()) for body in _HEADER.split(text)[2::2]]
        rows = rows[:-1] if head.is_cut else rows
        are_level = len(rows) > 2 and len(set(map(len, rows))) == 1
        return are_level and (any("-" in row for row in rows) or _judge(head.text) == "assembly")
    if text[:6].upper() == "#NEXUS":
        return bool(_NEXUS_DATA.search(text)) and not re.search(r"(?i)begin\s+trees", head.file.text())
    return bool(_ALIGNMENT.match(text))


def _holds(what: str) -> Callable[[Head], bool]:
    return lambda head: _judge(head.text) == what


PROTEINS = Format("protein FASTA", Kind.SEQUENCES, _holds("proteins"), read_sequences=_read_proteins)
CODING = Format("coding sequences", Kind.SEQUENCES, _holds("coding sequences"), read_sequences=_read_coding)
TRANSCRIPTS = Format("transcripts", Kind.SEQUENCES, _holds("transcripts"), read_sequences=_read_transcripts)
ASSEMBLY = Format("genome assembly", Kind.SEQUENCES, _holds("assembly"), read_sequences=_read_assembly)
ALIGNMENT = Format(
    "alignment",
    Kind.UNUSABLE,
    _is_alignment,
    refusal=(
        "This is an alignment of one gene family, not the proteins of a species.",
        "Load the trees of the families, or one FASTA file for each species.",
    ),
    harmless=True,
)
