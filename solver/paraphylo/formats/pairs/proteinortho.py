"""Proteinortho's graphs: ``.proteinortho-graph``, ``.blast-graph`` and ``.poff-graph``, with their scores."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.species.naming import species_name
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Table, key, number, numbers, split

_COMMENT = re.compile(r'^[ \t;,"]*#.*\n', re.MULTILINE)
_FIXED = (["filea", "fileb"], ["a", "b", "evalueab"])
_COLUMNS = range(6)


def _is_fixed_comment(keys: list[str]) -> bool:
    keys = [name for name in keys if name]
    return any(keys[: len(fixed)] == fixed for fixed in _FIXED)


def _detect(head: Head) -> bool:
    if head.header(_is_fixed_comment) or any(key(line) == "fileafileb" for _, line in head.lines[:5]):
        return True
    # A graph that was cut from a larger one has its sections, but not the two fixed lines.
    rows = [row.cells for row in head.rows[:5]]
    scored = all(len(cells) in (6, 8) and None not in map(number, cells[2:]) for cells in rows)
    return bool(rows) and scored and bool(_section(head.lines[0][1], head.delimiter))


def _section(comment: str, delimiter: str) -> tuple[str, str] | None:
    """The two species, if this comment begins a section."""
    cells = [cell for cell in split(comment, "\t" if "\t" in comment.strip() else delimiter) if cell]
    if not cells or not cells[0].startswith("#"):
        return None
    cells = [cell for cell in (cells[0].lstrip("# "), *cells[1:]) if cell]
    if len(cells) not in (2, 6) or None in map(number, cells[2:]):
        return None
    if cells[0].casefold().startswith("scores:") or _is_fixed_comment([key(cell) for cell in cells]):
        return None
    return species_name(cells[0]), species_name(cells[1])


def _read(files: Sequence[InputFile], into: Collector) -> None:
    for file in into.each(files):
        head = Head(file)
        header = head.header(lambda keys: keys[:3] == _FIXED[1]) or head.header(_is_fixed_comment)
        table = head.table(header) if header else Table(file, head.delimiter)
        species = None
        for line, chunk in table.chunks():
            start = 0
            for comment in [*(_COMMENT.finditer(chunk) if "#" in chunk else ()), None]:
                rows = chunk[start : comment.start() if comment else None]
                _add_rows(table, line, rows, species, into)
                if comment:
                    species = _section(comment[0][:-1], head.delimiter) or species
                    line, start = line + rows.count("\n") + 1, comment.end()


def _add_rows(table: Table, line: int, rows: str, species: tuple[str, str] | None, into: Collector) -> None:
    block = table.block(line, rows, _COLUMNS)
    if not block.lines:
        return
    if species is None:
        cause = "This pair comes before any line '# fileA<TAB>fileB', so its species are unknown."
        raise table.file.error(cause, "Load the graph as Proteinortho wrote it, unsorted.", block.lines[0])
    a, b = (into.mention(own, ids) for own, ids in zip(species, block.columns, strict=False))
    into.add_pairs(a, b)
    for genes, (evalues, scores) in (((a, b), block.columns[2:4]), ((b, a), block.columns[4:6])):
        values = np.full((len(a), 5), np.nan)
        values[:, 0] = numbers(scores, block.lines, table.file, "bit score")
        values[:, 1] = numbers(evalues, block.lines, table.file, "E-value")
        scored = values[:, 0] > 0
        into.pair_scores.genes.append(np.column_stack(genes)[scored])
        into.pair_scores.values.append(values[scored])


def _is_groups(head: Head) -> bool:
    """The table, or the same as OrthoXML, in which nothing is nested."""
    if head.text.lstrip().startswith("<"):
        return bool(re.search(r"""(?i)<orthoXML\s[^>]*origin=["']proteinortho""", head.text))
    return bool(
        head.header(lambda keys: [name for name in keys if name][:3] == ["species", "genes", "algconn"])
    )


GRAPH = Format("Proteinortho graph", Kind.PAIRS, _detect, _read)

GROUPS = Format(
    "Proteinortho groups",
    Kind.UNUSABLE,
    _is_groups,
    refusal=(
        "This Proteinortho file lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the .proteinortho-graph file of the same run instead.",
    ),
    instead=("*.proteinortho-graph", "*.proteinortho-graph.gz"),
    harmless=True,
)
