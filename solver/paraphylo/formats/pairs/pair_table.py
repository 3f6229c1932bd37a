"""The pair table: our own format, and the plain lists that PorthoMCL, OrthoMCL and Broccoli write."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from paraphylo.files import PathLike
from paraphylo.formats.collector import UNKNOWN, Collector, Format, Kind
from paraphylo.formats.pairs.pair_table_fast import Halves
from paraphylo.formats.report import listed
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import SPACES, Block, Head, Row, Table, key, number, numbers
from paraphylo.formats.text.tables import cell_text, delimiter_for, unguarded, write_lines
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.relation import Genes

HEADER = ("species_a", "gene_a", "species_b", "gene_b")

# The columns of the genes and of the species in a table without a header. The first is our own order.
_ORDERS = (((1, 3), (0, 2)), ((0, 2), (1, 3)), ((0, 1), (2, 3)), ((2, 3), (0, 1)))
_SIDE = r"(?:query|target|subject|source|first|second|ortholog|orthologue|[ab12xy])"
_SPECIES = re.compile(rf"{_SIDE}?(?:species|sp|taxon|genome|organism)(?:name|id)?{_SIDE}?")
_GENE = re.compile(
    rf"{_SIDE}?(?:gene|protein|prot|seq|sequence|id|node|ortholog|orthologue)(?:name|id)?{_SIDE}?"
    "|query|target|subject|source|from|to"
)
_ID_COLUMN = re.compile(r"[a-z]{2,}(?:ids?|gene|protein|accession)")
_WEIGHT = re.compile(r"weights?|confidence|conf|probability|prob|(?:bit|normalized)?score")
_SIDE_B = re.compile(r"(?:target|subject|second).*|.*[b2y]")


@dataclass(frozen=True)
class _Layout:
    """Which columns hold what. `species` is empty where the table has ids only."""

    header: Row | None
    genes: Sequence[int]
    species: Sequence[int]
    weight: Sequence[int]
    width: int | None


def write_pairs(path: PathLike, genes: Genes, pairs: Ints, weights: Floats | None = None) -> None:
    """Write (m, 2) gene numbers as a pair table, which reads back to the same names."""
    delimiter = delimiter_for(path)
    species = [cell_text(name, delimiter) for name in genes.species]
    named = zip(genes.species_of.tolist(), genes.ids, strict=True)
    cells = [species[own] + delimiter + cell_text(gene, delimiter) for own, gene in named]

    def lines() -> Iterator[str]:
        for start in range(0, len(pairs), 2**16):
            yield from (cells[a] + delimiter + cells[b] for a, b in pairs[start : start + 2**16].tolist())

    if weights is None:
        write_lines(path, HEADER, lines())
    else:
        rows = zip(lines(), weights.tolist(), strict=True)
        write_lines(path, (*HEADER, "weight"), (f"{line}{delimiter}{weight}" for line, weight in rows))


def has_header(head: Head) -> bool:
    return _layout_by_names(head) is not None


def species_names(head: Head) -> list[str]:
    """The cells of the species columns in the head of a pair table. Empty if it has ids only."""
    layout = _layout(head)
    rows = [row.cells for row in head.rows if layout and (not layout.header or row.line > layout.header.line)]
    return [cells[i] for cells in rows for i in (layout.species if layout else ()) if i < len(cells)]


def gene_ids(head: Head) -> list[str]:
    """The gene ids in the head of a pair table."""
    layout = _layout(head)
    if layout is None:
        return []
    rows = [row.cells for row in head.rows if not layout.header or row.line > layout.header.line]
    return [unguarded(cells[i]) for cells in rows for i in layout.genes if i < len(cells)]


def _bare_ids(head: Head) -> list[str]:
    layout = _layout(head)
    return gene_ids(head) if layout and not layout.species else []


def _layout(head: Head) -> _Layout | None:
    return _layout_by_names(head) or (
        None if _lacks_column(head) else _layout_by_endings(head) or _layout_by_shape(head)
    )


def _columns(keys: list[str], pattern: re.Pattern[str]) -> list[int]:
    found = [column for column, name in enumerate(keys) if pattern.fullmatch(name)]
    return sorted(found, key=lambda column: bool(_SIDE_B.fullmatch(keys[column])))


def _names_columns(keys: list[str]) -> bool:
    return len(_columns(keys, _GENE)) == 2 and len(_columns(keys, _SPECIES)) in (0, 2)


def _layout_by_names(head: Head) -> _Layout | None:
    header = head.header(_names_columns)
    if header is None or _is_data(header, head.rows):
        return None
    # A sentence may have "from" and "to" among its words.
    if head.delimiter == SPACES and 2 * len(_name_cells(header)) < len(header.cells):
        return None
    keys = [key(cell) for cell in header.cells]
    genes, species, weight = _columns(keys, _GENE), _columns(keys, _SPECIES), _columns(keys, _WEIGHT)[:1]
    if not species and len(keys) > 3 and genes == [1, 3]:
        species = [0, 2]
    if _has_row_numbers(head, header, bool(weight)):
        genes, species, weight = ([column + 1 for column in own] for own in (genes, species, weight))
        return _Layout(Row(header.line, ["", *header.cells]), genes, species, weight, len(keys) + 1)
    named = len(genes) + len(species)
    if len(keys) == named:
        return _Layout(header, genes, species, [named], named + 1)
    return _Layout(header, genes, species, weight, len(keys))


def _layout_by_endings(head: Head) -> _Layout | None:
    """A header such as ``Human_ID, Mouse_ID, Identity`` tells the columns of genes, though less surely."""

    def id_columns(keys: list[str]) -> list[int]:
        found = [column for column, name in enumerate(keys) if _ID_COLUMN.fullmatch(name)]
        return found if len(found) == 2 and not any(map(_SPECIES.fullmatch, keys)) else []

    header = head.header(id_columns) if head.delimiter != SPACES else None
    if (
        header is None
        or header not in head.rows[:3]
        or any(number(cell) is not None for cell in header.cells)
    ):
        return None
    below = [[key(cell) for cell in row.cells] for row in head.rows if row.line > header.line]
    if not below or any(map(id_columns, below)):
        return None
    keys = [key(cell) for cell in header.cells]
    return _Layout(header, id_columns(keys), (), _columns(keys, _WEIGHT)[:1], None)


def _has_row_numbers(head: Head, header: Row, weighted: bool) -> bool:
    """R's write.table numbers the rows, and gives that column no place in the header."""
    rows = [row.cells for row in head.rows if row.line > header.line]
    numbered = all(len(cells) == len(header.cells) + 1 and cells[0].isdigit() for cells in rows)
    return numbered and bool(rows) and (weighted or not _mostly_numbers(rows, len(header.cells)))


def _name_cells(header: Row) -> list[str]:
    return [cell for cell in header.cells if _GENE.fullmatch(key(cell)) or _SPECIES.fullmatch(key(cell))]


def _is_data(header: Row, rows: list[Row]) -> bool:
    """Genes may really be called gene1 and gene2. Then the other rows have names of that kind too."""
    others = [row for row in rows if row.cells != header.cells and len(row.cells) >= len(header.cells) - 1]
    names = {cell for row in others if row.line > header.line for cell in row.cells}
    if number(header.cells[-1]) is not None or any(map(names.__contains__, _name_cells(header))):
        return True
    if any(row.line < header.line and sum(map(bool, row.cells)) == len(header.cells) > 3 for row in others):
        return True
    numbered = re.compile(rf"{re.escape(header.cells[0].rstrip('12'))}\d+")
    return len(header.cells) == 2 and any(map(numbered.fullmatch, names))


def _layout_by_shape(head: Head) -> _Layout | None:
    rows = [row.cells for row in head.rows]
    if head.width not in (2, 3, 4, 5):
        return None
    named = 2 if head.width < 4 else 4
    fitting = sum(len(cells) in (named, named + 1) for cells in rows)
    if fitting < len(rows) * (0.8 if head.delimiter == SPACES else 0.5):
        return None
    if head.width > named and not _mostly_numbers(rows, named):
        return None
    if named == 4 and any(
        len(cells) > 2 and re.fullmatch(r"-?\d+[.,e][\d.e+-]+", cells[2]) for cells in rows
    ):
        return None
    header = head.rows[0] if _starts_with_other_header(rows, named) else None
    if named == 2:
        return _Layout(header, (0, 1), (), (2,), 3)
    full = [cells for cells in rows[bool(header) :] if len(cells) >= named]
    genes, species = next((order for order in _ORDERS if _shows_order(full, *order)), _ORDERS[0])
    return _Layout(header, genes, species, (4,), 5)


def _shows_order(rows: list[list[str]], genes: Sequence[int], species: Sequence[int]) -> bool:
    """Whether no row pairs a species with itself, and each gene has one of far fewer species."""
    a, b = species
    # The pairs of one gene with all its orthologs would pass for these, but have no name in both columns.
    if b == a + 1 and {cells[a] for cells in rows}.isdisjoint(cells[b] for cells in rows):
        return False
    named = {(cells[g], cells[s]) for cells in rows for g, s in zip(genes, species, strict=True)}
    ids, names = {gene for gene, _ in named}, {own for _, own in named}
    return len(named) == len(ids) >= 2 * len(names) and all(cells[a] != cells[b] for cells in rows)


def _mostly_numbers(rows: list[list[str]], column: int) -> bool:
    cells = [cells[column] for cells in rows if len(cells) > column]
    return 2 * sum(number(cell) is not None for cell in cells) >= len(cells)


def _starts_with_other_header(rows: list[list[str]], named: int) -> bool:
    """Whether the first row is a header in words that we do not know, such as ``Art A, Gen A, ...``."""
    first, rest = rows[0], [cells for cells in rows[1:] if len(cells) >= named]
    if len(first) < named or not rest:
        return False
    if named == 2:
        return all("|" in cells[0] for cells in rest) and not any("|" in cell for cell in first)
    species = {cells[column] for cells in rest for column in (0, 2)}
    if first[0] in species or first[2] in species:
        return False
    worded = len(first) > 4 and number(first[4]) is None
    return worded or (len(rest) >= 10 and first[0][:-1] == first[2][:-1] and first[1][:-1] == first[3][:-1])


def _read(files: Sequence[InputFile], into: Collector) -> None:
    first_block, score = len(into.weights), ""
    for file in into.each(files):
        head = Head(file)
        layout = _layout(head)
        if layout is None:
            raise file.error("This is not a pair table.", f"Give the columns {' '.join(HEADER)}.")
        if layout.header and not has_header(head):
            into.report.note(f"{file.path.name}: line {layout.header.line} was read as a header.")
        used = {*layout.genes, *layout.species, *layout.weight}
        if layout.header and (
            unused := [c for i, c in enumerate(layout.header.cells) if c and i not in used]
        ):
            into.report.note(f"These columns were not used: {listed(unused)}.")
        is_usual = (tuple(layout.genes), tuple(layout.species)) == _ORDERS[0]
        if layout.species and not is_usual and not has_header(head):
            a, b = (column + 1 for column in layout.species)
            into.report.note(f"{file.path.name}: columns {a} and {b} were read as the species.")
        into.species_stated |= bool(layout.species) and has_header(head)
        table = head.table(layout.header, layout.width)
        halves = Halves(table, into) if is_usual and list(layout.weight) == [4] else None
        for line, chunk in table.chunks():
            quick = halves.read(line, chunk) if halves is not None else None
            left, right, block = quick or _rows(table, line, chunk, layout, into)
            if not block.lines:
                continue
            weights = _weights(block, file) if layout.weight else None
            into.add_pairs(left, right, weights)
            if (
                not score
                and weights is not None
                and len(odd := np.flatnonzero((weights < 0) | (weights > 1)))
            ):
                score = f"{file.path.name}, line {block.lines[odd[0]]}, has {weights[odd[0]]:g}"
    if score:
        # One tool wrote all the files, so a file whose scores happen to stay under 1 has scores too.
        into.weights[first_block:] = [None] * (len(into.weights) - first_block)
        into.report.warn(
            f"The weights are scores, not confidences from 0 to 1 ({score}), so every pair counts as 1."
        )


def _rows(table: Table, line: int, chunk: str, layout: _Layout, into: Collector) -> tuple[Ints, Ints, Block]:
    """The mentions on either side, and a block whose last column has the weights."""
    block = table.block(line, chunk, [*layout.genes, *layout.species], layout.weight)
    names = [_unguarded(column) for column in block.columns[: 2 + len(layout.species)]]
    species = names[2:] or (UNKNOWN, UNKNOWN)
    return into.mention(species[0], names[0]), into.mention(species[1], names[1]), block


def _unguarded(column: list[str]) -> list[str]:
    return list(map(unguarded, column)) if "'" in "".join(column) else column


def _weights(block: Block, file: InputFile) -> Floats | None:
    cells = block.columns[-1]
    missing = cells.count("")
    if missing == len(cells):
        return None
    file.report.count("missing weights taken as 1", missing)
    return numbers([cell or "1" for cell in cells] if missing else cells, block.lines, file, "weight")


def _lacks_column(head: Head) -> bool:
    return bool(head.header(lambda keys: len({key(name) for name in HEADER} & set(keys)) > 1))


PAIR_TABLE = Format("pair table", Kind.PAIRS, _layout, _read, _bare_ids)

INCOMPLETE = Format(
    "incomplete pair table",
    Kind.UNUSABLE,
    _lacks_column,
    refusal=(
        "A column is missing from this pair table.",
        f"Give the columns {', '.join(HEADER)}, or only gene_a and gene_b.",
    ),
)
