"""Species that are named by files."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from paraphylo.formats.report import listed
from paraphylo.formats.text.input_file import InputFile

SEQUENCE_SUFFIXES = ("faa", "fa", "fasta", "fas", "fna", "ffn", "fsa", "pep", "gb", "gbk", "gbff", "genbank")
FAMILY_NAME = re.compile(
    r"(?i)(OG|(N\d+\.)?HOG|OMA|COG|PF|PTHR|orthogroup|group|fam|family|cluster|gene_?family)"
    r"[-_: ]?\d+(\W.*|_.*)?|\d+at\d+"
)
_OTHER_SUFFIXES = (
    r"pep\.all|cds\.all|cdna\.all|aa|cds|prot|mpfa|gbf|gpff|embl|seq|txt|tsv|csv|gff3?|gtf|splice"
)
_PACKED = re.compile(r"(?<=.)(\.(gz|gzip|bgz|bz2|xz|zip))+$", re.IGNORECASE)
_KNOWN = re.compile(rf"(?<=.)(\.({'|'.join(SEQUENCE_SUFFIXES)}|{_OTHER_SUFFIXES}))+$", re.IGNORECASE)
# Not after an initial (E.coli), and not a version (GCF_000005845.2) or a strain (sp.PCC).
_UNKNOWN = re.compile(r"(?<=[^\W_]{2})\.[a-z]{1,8}$")
_TABLE_AFFIX = re.compile(r"^m?table\.|\.(txt|tsv|csv)$", re.IGNORECASE)


def unpacked_name(name: str) -> str:
    return _PACKED.sub("", name)


def is_sequence_name(name: str) -> bool:
    stem, _, suffix = unpacked_name(name).rpartition(".")
    return bool(stem) and suffix.casefold() in SEQUENCE_SUFFIXES


def species_name(file_name: str) -> str:
    """A file's name without its folders and extensions. Dots that are part of the name stay."""
    name = unpacked_name(re.split(r"[/\\]", file_name)[-1].strip())
    bare = _KNOWN.sub("", name)
    return (bare if bare != name else _UNKNOWN.sub("", name)).strip() or file_name


def species_pairs(files: Sequence[InputFile]) -> list[tuple[str, str] | None]:
    """The two species of each file named ``A-B``, or None for a name without a hyphen.

    Names may hold hyphens themselves. The right cut is the one whose halves recur in the other files'
    names, since a set of such files pairs every species with every other.
    """
    cuts = [_cuts(_TABLE_AFFIX.sub("", unpacked_name(file.path.name))) for file in files]
    partners: dict[str, set[str]] = {}
    for left, right in (cut for options in cuts for cut in options):
        partners.setdefault(left, set()).add(right)
        partners.setdefault(right, set()).add(left)
    certain = Counter(name for options in cuts if len(options) == 1 for name in options[0])

    def evidence(cut: tuple[str, str]) -> tuple[int, int, int]:
        degrees = [len(partners[name]) for name in cut]
        return len(partners[cut[0]] & partners[cut[1]]), sum(name in certain for name in cut), sum(degrees)

    chosen: list[tuple[str, str] | None] = []
    for file, options in zip(files, cuts, strict=True):
        # SonicParanoid keeps each table in a folder named after its first species.
        options = [cut for cut in options if cut[0] == file.path.parent.name] or options
        ranked = sorted(options, key=evidence, reverse=True)
        if len(ranked) > 1 and evidence(ranked[0]) == evidence(ranked[1]):
            raise file.error(
                f"The file's name does not tell its two species: {listed(' and '.join(c) for c in options)}?",
                "Load the whole folder, or rename the file to A__v__B.txt with the two species for A and B.",
            )
        chosen.append((_KNOWN.sub("", ranked[0][0]), _KNOWN.sub("", ranked[0][1])) if ranked else None)
    return chosen


def _cuts(stem: str) -> list[tuple[str, str]]:
    mark = "__v__" if "__v__" in stem else "-"
    cuts = [(stem[: match.start()], stem[match.end() :]) for match in re.finditer(mark, stem)]
    cuts = [cut for cut in cuts if cut[0].strip() and cut[1].strip()]
    return [cut for cut in cuts if _KNOWN.search(cut[0])] or cuts
