"""The quick way through a plain pair table, which may have a hundred million rows.

A gene recurs in many rows, so the text of each half of a row, species and id together, is looked up as it
stands and taken apart only when it is new.
"""

from __future__ import annotations

import numpy as np

from paraphylo.formats.collector import Collector
from paraphylo.formats.text.rows import SPACES, Block, Table
from paraphylo.formats.text.tables import unguarded
from paraphylo.model.arrays import Ints

_LINE_END = ord("\n")


class _NotPlain(Exception):
    """A row needs the reader that goes line by line, and explains what is wrong."""


class Halves(dict[str, int]):
    """The mention of each half row of `table`, whose columns are species, gene, species, gene, [weight]."""

    def __init__(self, table: Table, into: Collector):
        self._table, self._mentions = table, into.mentions

    def __missing__(self, half: str) -> int:
        cells = [cell.strip() for cell in half.split(self._table.delimiter)]
        if (
            cells == (self._table.header or [])[:2]
            or not all(cells)
            or any(cell[0] in "#`" for cell in cells)
        ):
            raise _NotPlain
        self[half] = mention = self._mentions[unguarded(cells[0]), unguarded(cells[1])]
        return mention

    def read(self, line: int, chunk: str) -> tuple[Ints, Ints, Block] | None:
        """The mentions on either side and the cells of the weights, or None unless every row is plain."""
        table, count = self._table, chunk.count("\n")
        if table.delimiter == SPACES or table.indent or '"' in chunk or not count:
            return None
        data = np.frombuffer(bytearray(chunk.encode()), np.uint8)
        marks = np.flatnonzero((data == ord(table.delimiter)) | (data == _LINE_END))
        width, rest = divmod(len(marks), count)
        if rest or width not in (4, 5) or (data[marks[width - 1 :: width]] != _LINE_END).any():
            return None
        data[marks[1::width]] = data[marks[3::width]] = _LINE_END
        parts, step = data[:-1].tobytes().decode().split("\n"), width - 2
        try:
            left, right = (
                np.fromiter(map(self.__getitem__, parts[i::step]), np.int32, count) for i in (0, 1)
            )
        except _NotPlain:
            return None
        weights = list(map(str.strip, parts[2::3])) if width == 5 else [""] * count
        return left, right, Block(range(line, line + count), [weights])
