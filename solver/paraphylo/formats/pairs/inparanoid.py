"""The table of one pair of species from InParanoid or SonicParanoid."""

from __future__ import annotations

from collections.abc import Sequence

from paraphylo.formats.collector import UNKNOWN, Collector, Format, Kind
from paraphylo.formats.report import shown
from paraphylo.formats.species.naming import species_pairs
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head, Row, key, number


def _sides(keys: list[str]) -> list[int]:
    names = [name.replace("ortho", "orto") for name in keys]
    return [names.index("ortoa"), names.index("ortob")] if {"ortoa", "ortob"} <= set(names) else []


def _header(head: Head) -> Row | None:
    return head.header(_sides)


def _ids(cell: str) -> list[str] | None:
    """The ids of a cell in which ids and scores alternate."""
    words = cell.split()
    return words[::2] if len(words) % 2 == 0 and None not in map(number, words[1::2]) else None


def _detect(head: Head) -> bool:
    def fits(cells: list[str]) -> bool:
        return len(cells) == 4 and cells[0].isdigit() and bool(_ids(cells[2]) and _ids(cells[3]))

    return bool(_header(head)) or (bool(head.rows) and all(fits(row.cells) for row in head.rows[:10]))


def _bare_ids(head: Head) -> list[str]:
    if "-" in head.file.path.name or "__v__" in head.file.path.name:
        return []
    return [gene for row in head.rows for cell in row.cells[2:] for gene in _ids(cell) or ()]


def _read(files: Sequence[InputFile], into: Collector) -> None:
    into.report.note(
        "InParanoid scores rank the in-paralogs of a group, which are all orthologs of the other side, so "
        "every pair counts as 1."
    )
    for file, species in zip(into.each(files), species_pairs(files), strict=True):
        head = Head(file)
        header = _header(head)
        sides = _sides([key(cell) for cell in header.cells]) if header else [2, 3]
        for block in head.table(header, len(header.cells) if header else 4).blocks(sides):
            lists = []
            for line, *cells in zip(block.lines, *block.columns, strict=True):
                for cell in cells:
                    if (ids := _ids(cell)) is None:
                        cause = f"In the cell {shown(cell)}, ids and scores do not alternate."
                        raise file.error(cause, "Write a score after each id, with spaces between.", line)
                    lists.append(ids)
            into.add_lists((species or (UNKNOWN, UNKNOWN)) * len(block.lines), lists)


TABLE = Format("InParanoid or SonicParanoid table", Kind.PAIRS, _detect, _read, _bare_ids)

GROUPS = Format(
    "SonicParanoid groups",
    Kind.UNUSABLE,
    lambda head: head.header(lambda keys: keys[:2] == ["groupid", "groupsize"]),
    refusal=(
        "This SonicParanoid table lists groups, not pairs, and groups do not say which genes are paralogs.",
        "Load the species_to_species_orthologs folder of the same run instead.",
    ),
    instead=("species_to_species_orthologs",),
    harmless=True,
)
