"""OMA's ``PairwiseOrthologs/A-B.txt``."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from paraphylo.formats.collector import UNKNOWN, Collector, Format, Kind
from paraphylo.formats.genomes.headers import product_name
from paraphylo.formats.species.naming import species_pairs
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key
from paraphylo.model.relation import GeneName

_TYPE = re.compile(r"(1|n|m|many):(1|n|m|many)", re.IGNORECASE)


def _is_pair(row: Row) -> bool:
    cells = row.cells
    return (
        len(cells) in (5, 6) and cells[0].isdigit() and cells[1].isdigit() and bool(_TYPE.fullmatch(cells[4]))
    )


def _detect(head: Head) -> bool:
    if any(key(line).startswith("formatprotein1tabprotein2") for _, line in head.lines[:10]):
        return True
    return bool(head.rows) and all(map(_is_pair, head.rows[:10]))


def _read(files: Sequence[InputFile], into: Collector) -> None:
    labels = Collector(into.report, into.progress)
    for file, species in zip(labels.each(files), species_pairs(files), strict=True):
        a, b = species or (UNKNOWN, UNKNOWN)
        head = Head(file)
        for block in head.table(None, 6).blocks((2, 3, 4)):
            labels.add_pairs(labels.mention(a, block.columns[0]), labels.mention(b, block.columns[1]))
    into.absorb(labels, _split_labels(list(labels.mentions), into))


def _split_labels(labels: list[GeneName], into: Collector) -> list[GeneName]:
    """A label is a whole FASTA header. Its first word is the id, unless another gene begins with it too."""
    short = [(species, label.split(maxsplit=1)[0]) for species, label in into.paced(labels)]
    uses = Counter(into.paced(short))
    names = [name if uses[name] == 1 else label for name, label in zip(short, labels, strict=True)]
    for name, (_, label) in zip(into.paced(names), labels, strict=True):
        if description := product_name(label[len(name[1]) :].strip()):
            into.descriptions[name] = description
    return names


PAIRS = Format("OMA pairwise orthologs", Kind.PAIRS, _detect, _read)

GROUPS = Format(
    "OMA groups",
    Kind.UNUSABLE,
    lambda head: bool(head.rows) and all(re.fullmatch(r"OMA\d{5,}", row.cells[0]) for row in head.rows[:5]),
    refusal=(
        "This OMA table lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the PairwiseOrthologs folder of the same run instead.",
    ),
    instead=("PairwiseOrthologs",),
    harmless=True,
)

FASTOMA_GROUPS = Format(
    "FastOMA groups",
    Kind.UNUSABLE,
    lambda head: head.header(lambda keys: keys[:2] in (["group", "protein"], ["roothog", "protein"])),
    refusal=(
        "This FastOMA table lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load FastOMA_HOGs.orthoxml of the same run instead, or its orthologs.tsv.gz with the proteomes.",
    ),
    instead=("FastOMA_HOGs.orthoxml*",),
    harmless=True,
)
