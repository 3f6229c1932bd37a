"""Files that users bring but that hold nothing to build a tree from. Each gets its own advice."""

from __future__ import annotations

import re

from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.text.rows import Head


def _refused(name: str, start: str, cause: str, remedy: str, *instead: str) -> Format:
    """With a better file to load `instead`, it is a by-product, and not a download that has failed."""
    pattern = re.compile(start, re.IGNORECASE)

    def detect(head: Head) -> object:
        return pattern.match(head.text.lstrip())

    return Format(
        name, Kind.UNUSABLE, detect, refusal=(cause, remedy), instead=instead, harmless=bool(instead)
    )


TEXT = (
    _refused(
        "web page",
        r"<!doctype html|<html",
        "This is a web page, so the download probably failed.",
        "Download the file itself again.",
    ),
    _refused(
        "Git LFS pointer",
        r"version https://git-lfs",
        "This is a Git LFS pointer, not the data.",
        "Fetch the file with git lfs pull.",
    ),
    _refused(
        "FASTQ reads",
        r"@.*\n[ACGTN]+\n\+",
        "These are sequencing reads.",
        "Assemble them, and load the assembly or its proteins.",
    ),
    _refused(
        "BLAST report",
        r"T?BLAST[PNX] \d|<\?xml[^>]*>\s*<(!DOCTYPE )?Blast",
        "This BLAST report is not a table.",
        "Run the search with -outfmt 6.",
    ),
    _refused(
        "ortholog groups",
        r"#OG_name\tprotein_names|(?:[\w.]*\d: (?:[^\s(),;]+ )+[^\s()]+ ?\n){3}",
        "This file lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the run's pairs instead: Broccoli's orthologous_pairs.txt or OrthoMCL's orthologs.txt.",
        "dir_step4/orthologous_pairs.txt",
        "pairs/orthologs.txt",
    ),
    _refused(
        "pan-genome groups",
        r'"?Gene"?,"?Non-unique Gene name',
        "This pan-genome table lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the genomes' GFF or FASTA files instead.",
        "*.gff",
    ),
    _refused(
        "feature table",
        r">Features? .*\n(?:\s*\n)*(?:[<>]?\d+\t|>Feature|\Z)",
        "This feature table has the places of genes, but not their proteins.",
        "Load the .faa, .gbk or .gff file of the same annotation instead.",
        "*.faa",
    ),
    _refused(
        "UniProt entries",
        r"ID {3}\S+ +(?:Un)?reviewed;",
        "These are UniProt entries as text.",
        "Load the FASTA file of the same proteome instead.",
        "UP*[0-9].fasta*",
    ),
    _refused(
        "GeneRax families",
        r"(?:#.*\n\s*)*\[FAMILIES\]",
        "This file only says where GeneRax finds the families.",
        "Load the folder that holds their trees and maps, or GeneRax's output folder.",
        "families",
    ),
    _refused(
        "rich text",
        r"\{\\rtf",
        "This file was saved as rich text.",
        "Save it as plain text.",
    ),
    _refused(
        "XML or JSON",
        r'<\?xml|<phyloxml|\{\s*"',
        "This XML or JSON file is not OrthoXML.",
        "Export the orthologs as OrthoXML or as a table, or the gene trees as Newick.",
    ),
)

PROJECT = ("This is a ParaPhylo project, not an input file.", "Open it by itself in the window.")

_BINARY = {
    b"\xd0\xcf\x11\xe0": (
        "This is an old or a password-protected Office file.",
        "Save it as .xlsx or as text.",
    ),
    b"%PDF": ("This is a PDF document.", "Give the data as a text file."),
    b"7z\xbc\xaf": ("This is a 7-Zip archive.", "Unpack it first."),
    b"Rar!": ("This is a RAR archive.", "Unpack it first."),
    b"\x28\xb5\x2f\xfd": ("This file is compressed with Zstandard.", "Unpack it first."),
}


def binary_refusal(start: bytes) -> tuple[str, str] | None:
    return next((advice for mark, advice in _BINARY.items() if start.startswith(mark)), None)
