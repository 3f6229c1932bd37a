"""GFF3 annotation, read only to learn which proteins are isoforms of one gene."""

from __future__ import annotations

import re

from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head

_FEATURE = re.compile(r"\t(mRNA|transcript|CDS)\t(?:[^\t\n]*\t){5}(.*)")


def genes_of_proteins(file: InputFile) -> dict[str, str]:
    """The gene of each protein and transcript id."""
    transcripts: dict[str, str] = {}
    proteins: dict[str, str] = {}
    for _, chunk in file.chunks():
        for kind, text in _FEATURE.findall(chunk):
            tags = {name: value for name, _, value in (tag.strip().partition("=") for tag in text.split(";"))}
            if kind != "CDS" and "ID" in tags and "Parent" in tags:
                transcripts[tags["ID"]] = tags["Parent"]
            elif "protein_id" in tags and "Parent" in tags:
                proteins.setdefault(tags["protein_id"], tags["Parent"])
    return transcripts | {protein: transcripts.get(parent, parent) for protein, parent in proteins.items()}


def _detect(head: Head) -> bool:
    def is_feature(cells: list[str]) -> bool:
        return len(cells) == 9 and cells[3].isdigit() and cells[6] in ("+", "-", ".", "?")

    return head.text.startswith("##gff-version") or (bool(head.rows) and is_feature(head.rows[0].cells))


ANNOTATION = Format(
    "GFF annotation",
    Kind.ANNOTATION,
    _detect,
    refusal=(
        "A GFF or GTF file has the places of genes, but not their proteins.",
        "Give the protein FASTA or GenBank file.",
    ),
)
