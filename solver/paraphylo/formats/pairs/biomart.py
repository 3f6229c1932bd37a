"""Homologues exported from Ensembl's BioMart, by its web page or by biomaRt.

A row is a gene of the dataset's species, which the header does not name, and a homologue in each other one.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.report import listed, shown
from paraphylo.formats.species.naming import species_name
from paraphylo.formats.species.taxa import common_name, id_letters
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key

_OWN = ("genestableid", "ensemblgeneid", "genestableidversion")
_OTHER = re.compile(
    r"(.+?)[\W_]+(?:gene[\W_]stable[\W_]id|ensembl[\W_]gene[\W_]id|homolog_ensembl_gene)", re.IGNORECASE
)
_TYPES = ("homologytype", "homologorthologytype")
_MISSING = ("", "NA")


class _Export(NamedTuple):
    """`genes` are all of the dataset's species, and `pairs` go by the other species."""

    file: InputFile
    genes: set[str]
    pairs: dict[str, list[tuple[str, str]]]


def _header(head: Head) -> Row | None:
    header = head.header(lambda keys: not set(_OWN).isdisjoint(keys))
    return header if header and _others(header) else None


def _others(header: Row) -> dict[int, str]:
    found = ((column, _OTHER.fullmatch(cell)) for column, cell in enumerate(header.cells))
    return {
        i: _spelled(m[1]) for i, m in found if m and "paralog" not in key(m[1]) and key(m[1]) != "homology"
    }


def _spelled(name: str) -> str:
    return name.capitalize() if name.isupper() or name.islower() else name


def _export(file: InputFile) -> _Export:
    head = Head(file)
    header = _header(head)
    assert header is not None
    keys, others = [key(cell) for cell in header.cells], _others(header)
    own = next(keys.index(name) for name in _OWN if name in keys)
    types = [
        next((keys.index(key(name) + end) for end in _TYPES if key(name) + end in keys), len(keys))
        for name in others.values()
    ]
    export = _Export(file, set(), {name: [] for name in others.values()})
    for block in head.table(header).blocks([own], [*others, *types]):
        for line, gene in zip(block.lines, block.columns[0], strict=True):
            if '"' in gene:
                raise file.error("A quoted cell spans lines.", "Remove the line break from the cell.", line)
        genes = [gene.partition(".")[0] if id_letters(gene) else gene for gene in block.columns[0]]
        export.genes.update(genes)
        for place, pairs in enumerate(export.pairs.values(), 1):
            rows = zip(genes, block.columns[place], block.columns[place + len(others)], strict=True)
            filled = [row for row in rows if row[1] not in _MISSING]
            wanted = [(a, b) for a, b, kind in filled if not kind or "ortholog" in kind.lower()]
            file.report.count("paralog and other homology rows left out", len(filled) - len(wanted))
            pairs += wanted
    return export


def _read(files: Sequence[InputFile], into: Collector) -> None:
    exports = [_export(file) for file in files]
    named: defaultdict[str, set[str]] = defaultdict(set)
    for export in exports:
        for name, pairs in export.pairs.items():
            named[name].update(gene for _, gene in pairs)
    compared = set()
    for _, export in zip(into.each(files), exports, strict=True):
        own = _own_species(export, named)
        named[own] |= export.genes
        for name, pairs in export.pairs.items():
            # A row is repeated for each transcript, and for each homologue in the other species.
            if distinct := list(dict.fromkeys(pairs)):
                left, right = zip(*distinct, strict=True)
                into.add_pairs(into.mention(own, left), into.mention(name, right))
                compared.add(frozenset((own, name)))
    into.species_stated = True
    into.report.warn_circular("Ensembl's orthologs")
    species = sorted({name for pair in compared for name in pair})
    if missing := [
        " with ".join(pair) for pair in combinations(species, 2) if frozenset(pair) not in compared
    ]:
        into.report.warn(
            f"The BioMart input does not compare {listed(missing)}. Missing pairs look like duplications: "
            "export the homologues of each species' own dataset too."
        )


def _own_species(export: _Export, named: dict[str, set[str]]) -> str:
    """The species that has these genes elsewhere, else that of their ids' letters, else the file's name."""
    letters = id_letters(min(export.genes, default=""))
    for name, genes in named.items():
        is_alike = letters and letters == id_letters(min(genes, default=""))
        if name not in export.pairs and (is_alike or not genes.isdisjoint(export.genes)):
            return name
    name = common_name(letters) or species_name(export.file.path.name)
    export.file.report.note(
        f"{export.file.path.name} does not name its own species, which is therefore called {shown(name)}."
    )
    return name


EXPORT = Format("BioMart export", Kind.PAIRS, _header, _read)
