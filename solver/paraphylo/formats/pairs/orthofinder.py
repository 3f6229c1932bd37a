"""OrthoFinder's ortholog tables, one per pair of species or one per species."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.pairs.pair_table import has_header
from paraphylo.formats.species.naming import species_name
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key

_GROUP_TABLES = ("orthogroups", "orthogroupsunassignedgenes", "orthogroupsgenecount")


class _Layout(NamedTuple):
    """The two columns of genes with their species. A per-species table has a column for the second."""

    header: Row
    columns: list[int]
    species: list[str]


def _layout(head: Head) -> _Layout | None:
    header = head.header(lambda keys: "orthogroup" in keys and len(keys) > 2)
    if header is None:
        return None
    keys = [key(cell) for cell in header.cells]
    rest = [
        i
        for i, name in enumerate(keys)
        if header.cells[i] and name not in ("orthogroup", "species", "orthologs")
    ]
    if "species" in keys and "orthologs" in keys and rest:
        # The other tables spell the species as this file's name does, whatever became of its header.
        own = species_name(head.file.path.name)
        own = own if key(own) == keys[rest[0]] else header.cells[rest[0]]
        return _Layout(header, [rest[0], keys.index("orthologs"), keys.index("species")], [own, ""])
    named = species_name(head.file.path.name).split("__v__")
    if len(named) == len(set(map(key, named))) == 2 and all(key(name) in keys for name in named):
        return _Layout(header, [keys.index(key(name)) for name in named], named)
    # With two species, only the file's name tells Orthogroups.tsv from a table of pairs.
    if len(rest) != 2 or key(head.file.path.name.partition(".")[0]) in _GROUP_TABLES:
        return None
    return _Layout(header, rest, [header.cells[i] for i in rest])


def _is_groups(head: Head) -> bool:
    if head.header(lambda keys: keys[:3] == ["hog", "og", "genetreeparentclade"]):
        return True
    if head.header(lambda keys: len(keys) > 2 and keys[0] == "orthogroup"):
        return not _layout(head) and not has_header(head)
    # Version 1 left the first cell of its header empty.
    if head.text.startswith("\t") and "\nOG0000000\t" in head.text:
        return True
    return head.text.startswith("OG0000000: ") and "(" not in head.text[:200]


def _read(files: Sequence[InputFile], into: Collector) -> None:
    into.both_directions = True
    into.report.warn_circular("OrthoFinder's orthologs")
    for file in into.each(files):
        head = Head(file)
        layout = _layout(head)
        assert layout is not None
        for block in head.table(layout.header, len(layout.header.cells)).blocks(layout.columns):
            species = layout.species * len(block.lines)
            if len(block.columns) > 2:
                species[1::2] = block.columns[2]
            cells = [cell for row in zip(*block.columns[:2], strict=True) for cell in row]
            into.add_lists(species, [_genes(cell) if "," in cell else (cell,) for cell in cells])


def _genes(cell: str) -> list[str]:
    return [gene for gene in map(str.strip, cell.split(",")) if gene]


ORTHOLOGS = Format("OrthoFinder orthologs", Kind.PAIRS, _layout, _read)

GROUPS = Format(
    "OrthoFinder groups",
    Kind.UNUSABLE,
    _is_groups,
    refusal=(
        "This OrthoFinder table lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the Orthologues folder of the same run instead.",
    ),
    instead=("Orthologues",),
    harmless=True,
)
