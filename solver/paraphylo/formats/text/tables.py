"""Tables for spreadsheets, and two-column tables of names."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from pathlib import Path

from paraphylo.files import PathLike, atomic_text
from paraphylo.formats.report import shown
from paraphylo.formats.text.archives import open_file
from paraphylo.formats.text.rows import SPACES, Head, key

# Apostrophes before the sign are guarded too, so that taking one off always restores the text.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?([eE][+-]?\d+)?")
_PLAIN = re.compile(r"(?:[A-Za-z0-9][\w .|:()/\[\]-]*)?", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x1f\x85\u2028\u2029]")
_OLD_NAMES = {"species", "name", "id", "old", "oldname", "from", "taxon", "label", "code", "speciesid"}
_NEW_NAMES = re.compile(r"(display|new|full|scientific|latin|species)?(name|label)|display|new|to|species")


def write_table(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write CSV if `path` ends in ``.csv``, else TSV. No cell is a formula to a spreadsheet."""
    delimiter = delimiter_for(path)
    write_lines(path, header, (delimiter.join([cell_text(cell, delimiter) for cell in row]) for row in rows))


def delimiter_for(path: PathLike) -> str:
    return "," if Path(path).suffix.casefold() == ".csv" else "\t"


def write_lines(path: PathLike, header: Sequence[str], lines: Iterable[str]) -> None:
    """Write rows that were already made of `cell_text`s."""
    delimiter = delimiter_for(path)
    # Excel takes a CSV file without a byte-order mark for a legacy code page.
    encoding = "utf-8-sig" if delimiter == "," else "utf-8"
    with atomic_text(path, encoding) as out:
        out.write(delimiter.join(cell_text(cell, delimiter) for cell in header) + "\n")
        out.writelines(f"{line}\n" for line in lines)


def cell_text(value: object, delimiter: str = "\t") -> str:
    """`value` as a cell. None and NaN are empty, and text that could run as a formula gets an apostrophe."""
    if type(value) is int or (type(value) is str and _PLAIN.fullmatch(value)):
        return str(value)
    if not isinstance(value, str):
        if isinstance(value, Integral):
            return str(value)
        if isinstance(value, Real):
            return "" if math.isnan(value) else str(value).removesuffix(".0")
        value = "" if value is None else str(value)
    text = _CONTROL.sub(" ", value)
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    # In TSV a quote inside a cell is plain text to every reader, so `cut` and `awk` see the name too.
    if text.lstrip().startswith(('"', "#")) or (delimiter == "," and any(mark in text for mark in ',;"')):
        return '"' + text.replace('"', '""') + '"'
    return text


def unguarded(cell: str) -> str:
    """The text of a cell that `cell_text` may have guarded."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _name_columns(keys: list[str]) -> tuple[int, int] | None:
    """Where a header has the old and the new name."""
    pairs = ((0, 1), (1, 0)) if len(keys) > 1 else ()
    return next(((a, b) for a, b in pairs if keys[a] in _OLD_NAMES and _NEW_NAMES.fullmatch(keys[b])), None)


def read_name_table(path: PathLike) -> dict[str, str]:
    """A table of a species and the name to show for it, with or without a header."""
    names: dict[str, str] = {}
    with open_file(path) as file:
        head = Head(file)
        header = head.header(_name_columns)
        first, second = (_name_columns([key(cell) for cell in header.cells]) if header else None) or (0, 1)
        table = head.table(header)
        for row in table.rows():
            table.check(row, (first, second))
            old = unguarded(row.cells[first])
            new = unguarded(" ".join(row.cells[1:]) if head.delimiter == SPACES else row.cells[second])
            if names.setdefault(old, new) != new:
                cause = f"{shown(old)} is named both {shown(names[old])} and {shown(new)}."
                raise file.error(cause, "Keep one of the two rows.", row.line)
        if not names:
            raise file.error("The table has no names.", "Give two columns: the species, and its new name.")
    return names
