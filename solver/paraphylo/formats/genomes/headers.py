"""What a FASTA header says, as each database writes it: the gene, its symbols, and the product."""

from __future__ import annotations

import re

from paraphylo.formats.genomes.sequences import Protein, symbols_of

_ENSEMBL = re.compile(r"(?:pep|cds|cdna)(?::\S+)? \S+:\S")
_NCBI_TAGS = re.compile(r"\[\w+=")
_COORDINATES = re.compile(r"# \d+ # \d+ # |len=\d+ path=")
_FIELDS = (
    re.compile(r"(?:^| )description:(.+)"),
    re.compile(r"\[protein=(.+?)\](?= \[\w+=|$)"),
    re.compile(r"(?:^| )gene_symbol:(\S+)"),
    re.compile(r"\[gene=([^\]]+)\]"),
)
_BEFORE = re.compile(r"^(?:[A-Z]{2,3}_?\d{5,}\.\d+ )?(?:(?:MULTISPECIES|PREDICTED): )*")
# Brackets at the end hold the organism, unless they hold a cofactor such as [NAD+] or [Cu-Zn].
_AFTER = re.compile(r" OS=.*|(?:^| )\[(?:Source:|\[?[A-Z][a-z]{2,}+(?![A-Z\d-])|uncultured )[^=]*\]$")
_LONGEST = 1000

# Tags that identify a locus. A mere gene name does not: bacterial paralogs share theirs.
_LOCUS_TAGS = (
    re.compile(r"\blocus_tag=([^\]\s;]+)"),
    re.compile(r"GeneID[:=](\d+)"),
    re.compile(r"(?:^|\s)(?:gene:|gene_id[:=]|locus=|parent=(?=FBgn)|gene=(?=WBGene))([^\s,;]+)"),
)
_GENE_NAME = re.compile(
    r"(?:\[gene=([^\]]+)\]|(?:^|[\s;])(?:GN=|[Gg]ene=|gene_symbol:|gene_name[:=])([^\s,;]+))"
)
_GENCODE = re.compile(r"(?:ENS[A-Z]*[PT]\d[^|]*\|){1,2}(ENS[A-Z]*G\d[^|]*)\|(?:(?:[^|]*\|){3}([^|]*))?")
_ISOFORM_IDS = re.compile(
    r"(?:sp|tr)\|(\w+)(?:-\d+)?\|.*"  # UniProt
    r"|([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d(?:[A-Z][A-Z\d]{2}\d){1,2})(?:-\d+)?"  # a bare UniProt accession
    r"|(.*_g\d+)_i\d+(?:\.p\d+)?|(comp\d+_c\d+)_seq\d+"  # Trinity and rnaSPAdes, and TransDecoder after them
    r"|(.+)(?:\.t\d+|-[RP][A-Z]|-(?:T|mRNA-)\d+)(?:\.p\d+)?"  # AUGUSTUS and BRAKER, MAKER, funannotate
)


def protein_of(header: str, sequence: str) -> Protein:
    name, description = [*header.split(maxsplit=1), "", ""][:2]
    description = description.replace("\t", " ")
    locus = symbol = ""
    if gencode := _GENCODE.match(name):
        locus, symbol = gencode[1], gencode[2] or ""
    elif ":" in description or "=" in description:
        text = description[:_LONGEST]
        locus = next((match[1] for tag in _LOCUS_TAGS if (match := tag.search(text))), "")
        if named := _GENE_NAME.search(text):
            symbol = named[1] or named[2]
            # Beside a transcript, or as the stem of the protein's own id, it is an id and no mere name.
            if not locus and "ene=" in named[0] and ("transcript=" in text or name.startswith(symbol)):
                locus = symbol
    if locus:
        return Protein(name, description, sequence, locus, True, symbols=symbols_of(symbol, locus))
    implied = _ISOFORM_IDS.fullmatch(name) if len(name) < 200 else None
    gene = implied[implied.lastindex or 0] if implied else ""
    # Several UniProt accessions may be of one gene.
    located = bool(implied and (implied.lastindex or 0) > 2)
    return Protein(name, description, sequence, gene, located, symbol, symbols_of(symbol))


def product_name(description: str) -> str:
    """What the members of a family are likely to have in common. Empty if the header names no product."""
    text = description[:_LONGEST]
    if not text or _COORDINATES.match(text):
        return ""
    if _ENSEMBL.match(text) or _NCBI_TAGS.match(text):
        text = next((found[1] for field in _FIELDS if (found := field.search(text))), "")
    text = _AFTER.sub("", _BEFORE.sub("", text)).strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text
