"""Delimited text: its delimiter, quotes, titles and header, and its cells as columns."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from paraphylo.formats.report import shown
from paraphylo.formats.text.input_file import HEAD_BYTES, InputFile
from paraphylo.model.arrays import Floats

SPACES = " "
_DELIMITERS = ("\t", ";", ",", SPACES)
_SAMPLE_LINES = 200
_TITLE_LINES = 40
_COMMENT = re.compile(r"^[^\S\n]*#", re.MULTILINE)
_SHEET_ERROR = re.compile(r"#(?:N/A|NV|NAME\?|REF!|VALUE!|DIV/0!|NUM!|NULL!|SPILL!)(?![^\s;,\"])")
_DECIMAL_COMMA = re.compile(r';[ "]*-?[\d.]+,\d[\d eE%+"-]*(?=;|$)')
_NOT_IN_KEYS = re.compile(r"[\W_]+")


class Row(NamedTuple):
    line: int
    cells: list[str]


class Block(NamedTuple):
    """Some rows of a table: their line numbers, and the cells of each column that was asked for."""

    lines: Sequence[int]
    columns: list[list[str]]


def key(cell: str) -> str:
    """A header cell without case, spaces and punctuation."""
    return _NOT_IN_KEYS.sub("", cell.casefold())


def split(line: str, delimiter: str) -> list[str]:
    """The trimmed cells, without empty ones at the end. Only quotes around a whole cell are markup."""
    if '"' in line:
        found = _cell_pattern(delimiter).findall(line.strip() if delimiter == SPACES else line)
        cells = [(plain or quoted.replace('""', '"')).strip() for quoted, plain in found]
    elif delimiter == SPACES:
        return line.split()
    else:
        cells = [cell.strip() for cell in line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    if delimiter == SPACES:
        return re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
    return re.compile(rf'(?: *+"((?:[^"]|"")*+)" *+|([^{delimiter}]*+))(?:{delimiter}|$)')


def is_comment(line: str) -> bool:
    """Also the fence around a table that was copied from Markdown."""
    text = line.lstrip()
    return text.startswith(("#", "```")) and not _SHEET_ERROR.match(text)


def _commas_divide_better(lines: list[str]) -> bool:
    """Cells of a CSV file may hold semicolons, and those of a semicolon table decimal commas."""

    def evenness(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(split(_DECIMAL_COMMA.sub(";0", line), delimiter)) for line in lines)
        divided = [width for width in widths if width > 1]
        return sum(widths[width] for width in divided), max(divided, key=widths.__getitem__, default=0)

    return evenness(",") > evenness(";")


class Head:
    """The beginning of a file, from which its format and layout are judged."""

    def __init__(self, file: InputFile):
        self.file = file
        self.text = file.head()

    @cached_property
    def is_cut(self) -> bool:
        """Whether the file goes on."""
        return len(self.file.start(HEAD_BYTES + 1)) > HEAD_BYTES

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """The first numbered lines that are not blank."""
        numbered = enumerate(self.text.split("\n"), 1)
        return [(number, line) for number, line in numbered if line.strip(' \t;,"')][:_SAMPLE_LINES]

    @cached_property
    def delimiter(self) -> str:
        """Tab, semicolon or comma, if it divides most lines; failing that, spaces."""
        lines = every = [line for _, line in self.lines if not is_comment(line)] or [
            line for _, line in self.lines
        ]
        # The later lines decide, since a title may hold any punctuation.
        lines = lines[len(lines) // 3 :][:30]
        for delimiter in _DELIMITERS[:-1]:
            if 2 * sum(delimiter in line and len(split(line, delimiter)) > 1 for line in lines) >= len(lines):
                return "," if delimiter == ";" and _commas_divide_better(every) else delimiter
        return SPACES

    @cached_property
    def _split(self) -> list[Row]:
        return [Row(number, split(line, self.delimiter)) for number, line in self.lines]

    @cached_property
    def indent(self) -> int:
        """The number of empty columns to the left of the table."""
        wide = [row.cells for row in self._split if sum(map(bool, row.cells)) > 1]
        return min((next(i for i, cell in enumerate(cells) if cell) for cells in wide), default=0)

    @cached_property
    def all_rows(self) -> list[Row]:
        return [Row(row.line, row.cells[self.indent :]) for row in self._split]

    @cached_property
    def rows(self) -> list[Row]:
        """The rows that are not comments, from the first that has two cells."""
        rows = [row for row, (_, line) in zip(self.all_rows, self.lines, strict=True) if not is_comment(line)]
        first = next((i for i, row in enumerate(rows) if len(row.cells) > 1), len(rows))
        return rows[first:]

    @cached_property
    def width(self) -> int:
        """The most common number of cells in a row."""
        widths = Counter(len(row.cells) for row in self.rows)
        return max(widths, key=lambda width: (widths[width], width > 1), default=0)

    @cached_property
    def _keys(self) -> list[list[str]]:
        return [[key(cell[:100]) for cell in row.cells] for row in self.all_rows[:_TITLE_LINES]]

    def header(self, matches: Callable[[list[str]], object]) -> Row | None:
        """The first row, commented out or not, whose `key`s match. Whatever is above it is a title."""
        return next(
            (row for row, keys in zip(self.all_rows, self._keys, strict=False) if matches(keys)), None
        )

    def table(self, header: Row | None, width: int | None = None) -> Table:
        """The table under `header`, or from the first row. Rows wider than `width` are errors."""
        start = header.line + 1 if header else self.rows[0].line if self.rows else 1
        top = header.line if header else start
        if title := next(
            (line for number, line in self.lines if number < top and not is_comment(line)), None
        ):
            self.file.report.note(f"{self.file.path.name}: {shown(title.strip())} was read as a title.")
        return Table(self.file, self.delimiter, start, self.indent, width, header.cells if header else None)


@dataclass(frozen=True)
class Table:
    """The rows of `file` from line `start`, without blank lines, comments and repeats of the header."""

    file: InputFile
    delimiter: str
    start: int = 1
    indent: int = 0
    width: int | None = None
    header: list[str] | None = None

    def rows(self) -> Iterator[Row]:
        for first, chunk in self.chunks():
            yield from self._rows(first, chunk)

    def blocks(self, required: Sequence[int], optional: Sequence[int] = ()) -> Iterator[Block]:
        """These columns, some thousand rows at a time. An empty cell in a required one is an error."""
        for first, chunk in self.chunks():
            block = self.block(first, chunk, required, optional)
            if block.lines:
                yield block

    def block(self, first: int, chunk: str, required: Sequence[int], optional: Sequence[int] = ()) -> Block:
        """These columns of the whole lines in `chunk`."""
        columns = self._regular_columns(chunk)
        if columns and max(required) < len(columns) and not any("" in columns[i] for i in required):
            count = len(columns[0])
            wanted = [columns[i] if i < len(columns) else [""] * count for i in (*required, *optional)]
            return Block(range(first, first + count), wanted)
        rows = list(self._rows(first, chunk))
        for row in rows:
            self.check(row, required)
        wanted = [[cells[i] if i < len(cells) else "" for _, cells in rows] for i in (*required, *optional)]
        return Block([row.line for row in rows], wanted)

    def check(self, row: Row, required: Sequence[int]) -> None:
        """Raise an error if `row` has too many cells, or lacks a required one."""
        count, needed = len(row.cells), max(required) + 1
        if count < needed and any(cell.count('"') % 2 for cell in row.cells):
            cause = "A quoted cell is not closed on its line."
            raise self.file.error(cause, "Remove the line break from the cell, or close the quote.", row.line)
        if count < needed:
            cause = f"The row {_quoted(row)} has only {count} of the {needed} columns."
            raise self.file.error(cause, "Complete or remove it. Is the file cut short?", row.line)
        if self.width is not None and count > self.width:
            cause = f"The row has {count} columns, and this table has at most {self.width}."
            raise self.file.error(
                cause, "Remove the extra cells, or quote names that hold the delimiter.", row.line
            )
        for column in required:
            if not row.cells[column]:
                cause = f"Column {column + self.indent + 1} is empty in the row {_quoted(row)}."
                raise self.file.error(cause, "Fill it in or remove the row.", row.line)
            if _SHEET_ERROR.fullmatch(row.cells[column]):
                cause = f"Column {column + self.indent + 1} holds the spreadsheet error {row.cells[column]}."
                raise self.file.error(cause, "Correct it or remove the row.", row.line)

    def chunks(self) -> Iterator[tuple[int, str]]:
        for first, chunk in self.file.chunks():
            if first >= self.start:
                yield first, chunk
            elif chunk.count("\n") > self.start - first:
                yield self.start, chunk.split("\n", self.start - first)[-1]

    def _rows(self, first: int, chunk: str) -> Iterator[Row]:
        for number, line in enumerate(chunk[:-1].split("\n"), first):
            cells = split(line, self.delimiter)[self.indent :]
            if is_comment(line):
                self.file.report.count(
                    "rows commented out with #", len(cells) > 1 and self.delimiter != SPACES
                )
            elif cells and cells != self.header:
                yield Row(number, cells)

    def _regular_columns(self, chunk: str) -> list[list[str]] | None:
        """All columns from one split, ten times faster than by line. None unless every line is plain."""
        if '"' in chunk or ("#" in chunk and (_COMMENT.search(chunk) or _SHEET_ERROR.search(chunk))):
            return None
        delimiter, count = self.delimiter, chunk.count("\n")
        if delimiter == SPACES and ("\t" in chunk or "  " in chunk):
            return None
        cells = chunk.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
        step = cells.index("\n") + 1 if count else 0
        if not count or len(cells) != count * step or cells[step - 1 :: step].count("\n") != count:
            return None
        columns = [cells[i::step] for i in range(self.indent, step - 1)]
        if not chunk.isascii() or any(space in chunk for space in " \t\f\v" if space != delimiter):
            columns = [list(map(str.strip, column)) for column in columns]
        if self.width is not None and any(map(any, columns[self.width :])):
            return None
        return None if self.header and columns and self.header[0] in columns[0] else columns


def _quoted(row: Row) -> str:
    return shown(" ".join(filter(None, row.cells)))


def number(cell: str) -> float | None:
    """The finite number in `cell`, which may have a decimal comma, grouped digits or a per cent sign."""
    text = unicodedata.normalize("NFKC", cell).replace("\u2212", "-").replace(" ", "")
    if "," in text and "." in text:
        text = text.replace("," if text.rfind(",") < text.rfind(".") else ".", "")
    try:
        value = float(text.removesuffix("%").replace(",", "."))
    except ValueError:
        return None
    if "_" in text or value - value != 0:
        return None
    return value / 100 if text.endswith("%") else value


def numbers(cells: list[str], lines: Sequence[int], file: InputFile, what: str) -> Floats:
    """`cells` as numbers, or an error that names the line of the first that is none."""
    try:
        values = np.fromiter(map(float, cells), np.float64, len(cells))
        if np.isfinite(values).all():
            return values
    except ValueError:
        pass
    parsed = list(map(number, cells))
    if None in parsed:
        bad = parsed.index(None)
        raise file.error(
            f"The {what} {shown(cells[bad])} is not a number.", "Correct or remove it.", lines[bad]
        )
    return np.array(parsed, np.float64)
