"""Reading a table of species and their traits, as a spreadsheet saves it."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from paraphylo.errors import InputError
from paraphylo.figures.scene.display_names import species_finder
from paraphylo.figures.traits import Trait
from paraphylo.files import PathLike
from paraphylo.formats.report import Report, shown
from paraphylo.formats.text.archives import open_inputs
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Row, is_comment, number, split
from paraphylo.formats.text.tables import unguarded
from paraphylo.progress import Progress
from paraphylo.words import counted, listing

_MISSING = {"", "na", "n/a", "#n/a", "#nv", "nan", "null", "?"}
_DASHES = {"-", "–", "—", "−"}
_SHEET_ERROR = re.compile(r"#(NAME\?|REF!|VALUE!|DIV/0!|NUM!|NULL!|SPILL!)")
_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}(?P<mark>[.,])\d{3}((?P=mark)\d{3})*")
_WITH_UNIT = re.compile(r"([+\-−]?(?!0\d)\d[\d.,]*) ((?:[^\W\d_]|[°/]){1,6})")
_CODE = re.compile(r"0\d|\d{16}|\d+ \d{1,2}(?!\d)")
"""Digits that are no amount: ``007``, a long id, or two numbers."""


@dataclass(frozen=True)
class TraitTable:
    """`notes` say what was left out, and what had to be assumed."""

    traits: tuple[Trait, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Sheet:
    """`species` has the species of each of `rows`, by the cell in `column`, or None."""

    file: InputFile
    delimiter: str
    rows: list[Row]
    column: int
    species: list[str | None]

    @property
    def merit(self) -> tuple[int, int]:
        """How many species have a row with a value, and how many rows are as long as the commonest."""
        found = [(name, len(row.cells)) for name, row in zip(self.species, self.rows, strict=True) if name]
        widths = Counter(width for _, width in found)
        return len({name for name, width in found if width > 1}), max(widths.values(), default=0)


def read_traits(
    path: PathLike, species: Sequence[str], aliases: Mapping[str, str] | None = None
) -> TraitTable:
    """The columns of a table with one row for each species, which may go by its name in `aliases`.

    The delimiter, the sheet of a workbook and the column of names are those that match most species.
    """
    own, known = species_finder(species), {new: old for old, new in (aliases or {}).items() if old in species}
    other = species_finder(list(known))

    def find(name: str) -> str | None:
        return own(name) or known.get(other(name) or "")

    with open_inputs([path], Report(), Progress()) as files:
        texts = {file: file.text() for file in files}
    sheets = [_sheet(file, text, mark, find) for file, text in texts.items() for mark in "\t;, "]
    if not sheets or not (best := max(sheets, key=lambda sheet: sheet.merit)).merit[0]:
        raise InputError(
            "No row has a species of this result and a value beside it.",
            f"Give one column of species ({listing(species)}) and one for each trait, with titles.",
            Path(path).name,
        )
    traits, notes = _traits(best)
    if others := {sheet.file.path.name for sheet in sheets if sheet.merit[0]} - {best.file.path.name}:
        notes.append(f"Only {best.file.path.name} was read, not {listing(sorted(others))}.")
    if absent := [name for name in species if name not in best.species]:
        notes.append(f"Not in the table: {listing(absent)}.")
    return TraitTable(tuple(traits), tuple(notes))


def _sheet(file: InputFile, text: str, delimiter: str, find: Callable[[str], str | None]) -> _Sheet:
    rows = []
    if delimiter == " ":
        rows = [Row(line, split(content, delimiter)) for line, content in enumerate(text.split("\n"), 1)]
    else:
        # Unlike the readers of large tables, csv takes line breaks inside cells, as titles have.
        reader, line = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1
        try:
            for cells in reader:
                rows.append(Row(line, [" ".join(unguarded(cell.strip()).split()) for cell in cells]))
                if reader.line_num > line and any(find(part.split(delimiter)[0]) for part in _later(cells)):
                    raise file.error("A quoted cell is not closed.", "Close or remove the quote.", line)
                line = reader.line_num + 1
        except csv.Error:
            rows = []
    rows = [row for row in rows if any(row.cells)]
    hits = Counter(at for row in rows for at, cell in enumerate(row.cells) if find(cell))
    column = min(hits, key=lambda at: (-hits[at], at), default=0)
    return _Sheet(file, delimiter, rows, column, [find(_cell(row, column)) for row in rows])


def _later(cells: Sequence[str]) -> list[str]:
    """The lines of these cells after the first of each."""
    return [line for cell in cells for line in cell.split("\n")[1:]]


def _cell(row: Row, at: int) -> str:
    return row.cells[at] if 0 <= at < len(row.cells) else ""


def _traits(sheet: _Sheet) -> tuple[list[Trait], list[str]]:
    rows: dict[str, Row] = {}
    for name, row in zip(sheet.species, sheet.rows, strict=True):
        if name and rows.setdefault(name, row).cells != row.cells:
            cause = f"{shown(name)} has other values in line {rows[name].line}."
            raise sheet.file.error(cause, "Keep one row for each species.", row.line)
    first = min(row.line for row in rows.values())
    filled = sorted(
        {at for row in rows.values() for at, cell in enumerate(row.cells) if cell} - {sheet.column}
    )
    # R writes no title above its row names.
    width = max(len(row.cells) for row in rows.values())
    headers = [
        Row(row.line, [""] * (len(row.cells) == width - 1 and not sheet.column) + row.cells)
        for row in sheet.rows
        if row.line < first and all(len(own.cells) == width for own in rows.values())
    ] or [row for row in sheet.rows if row.line < first]
    header = max(headers, key=lambda row: _like_a_header(row, filled), default=Row(0, []))
    if len(header.cells) < 2 or not _like_a_header(header, filled)[0]:
        header = Row(0, [])
    _check_rows(sheet, header, rows)
    unknown = [
        _cell(row, sheet.column)
        for name, row in zip(sheet.species, sheet.rows, strict=True)
        if not name and row.line > header.line and row.cells != header.cells and not is_comment(row.cells[0])
    ]
    notes = [f"Not among the species: {listing(filter(None, unknown))}."] if any(unknown) else []
    comma = _has_decimal_commas(sheet.delimiter, [_cell(row, at) for row in rows.values() for at in filled])
    traits: list[Trait] = []
    for at in filled:
        title = _cell(header, at) or f"Column {at + 1}"
        if any(trait.title == title for trait in traits):
            title = f"{title} (column {at + 1})"
        if trait := _trait(title, {name: _cell(row, at) for name, row in sorted(rows.items())}, comma, notes):
            traits.append(trait)
    if not traits:
        raise sheet.file.error("The table has no values.", "Fill in a column beside the species.")
    return traits, notes


def _like_a_header(row: Row, columns: Sequence[int]) -> tuple[int, int]:
    """How many of the columns have a title in this row, and how many of those are no number."""
    titles = [_cell(row, at) for at in columns if _cell(row, at)]
    return len(titles), sum(number(title) is None for title in titles)


def _check_rows(sheet: _Sheet, header: Row, rows: Mapping[str, Row]) -> None:
    """An unquoted delimiter in a cell would move the later values to other traits."""
    for row in rows.values():
        if header.cells and any(row.cells[len(header.cells) :]):
            cause = f"The row has {len(row.cells)} cells, and the titles above it {len(header.cells)}."
            raise sheet.file.error(cause, "Give each column a title, or save the table as .xlsx.", row.line)


def _has_decimal_commas(delimiter: str, cells: Sequence[str]) -> bool:
    """By the numbers that can be read in one way only; without any, as spreadsheets pair it with ``;``."""
    plain = [cell for cell in cells if number(cell) is not None and not _GROUPED.fullmatch(cell)]
    marks = Counter(found[-1] for cell in plain if (found := re.findall("[.,]", cell)))
    return marks[","] > marks["."] if marks else delimiter == ";"


def _trait(title: str, cells: Mapping[str, str], comma: bool, notes: list[str]) -> Trait | None:
    errors = [cell for cell in cells.values() if _SHEET_ERROR.fullmatch(cell)]
    if errors:
        notes.append(f"{title}: left out {counted(len(errors), 'spreadsheet error')} ({errors[0]}).")
    values = {name: c for name, c in cells.items() if c.casefold() not in _MISSING and c not in errors}
    with_units = {name: found for name, cell in values.items() if (found := _WITH_UNIT.fullmatch(cell))}
    units = {found[2] for found in with_units.values()}
    if len(with_units) == len(values) and len(units) == 1:
        values, unit = {name: found[1] for name, found in with_units.items()}, units.pop()
        title += f" ({unit})" * (f"({unit})" not in title)
    amounts = {name: _amount(cell, comma) for name, cell in values.items() if cell not in _DASHES}
    if amounts and None not in amounts.values():
        if unsure := next((cell for cell in values.values() if _GROUPED.fullmatch(cell)), None):
            notes += [f"{title}: {unsure} was read as {_amount(unsure, comma):.15g}."] * (
                comma or "," in unsure
            )
        percent = all(values[name].endswith("%") for name in amounts)
        title += " (%)" * (percent and "%" not in title)
        values = {name: f"{(amount or 0) * (100 if percent else 1):.15g}" for name, amount in amounts.items()}
    elif 0 < len(words := [values[name] for name in amounts if amounts[name] is None]) < len(amounts) / 4:
        notes.append(f"{title} is taken as text, because {shown(words[0])} is not a number.")
    trait = Trait(title, values)
    return trait.shown_as(trait.forms[0]) if values else None


def _amount(cell: str, comma: bool) -> float | None:
    if _CODE.match(cell):
        return None
    if (grouped := _GROUPED.fullmatch(cell)) and ((grouped["mark"] == ".") == comma or grouped[2]):
        cell = cell.replace(grouped["mark"], "")
    return number(cell)
