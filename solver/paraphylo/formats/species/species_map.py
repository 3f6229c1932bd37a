"""Species maps: two columns in either order, of gene ids or ``prefix*`` patterns and of species."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.report import Report, shown
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import SPACES, Head, Row, Table, key
from paraphylo.formats.text.tables import unguarded
from paraphylo.progress import Progress

_SPECIES = re.compile(r"(species|taxon|genome|organism)(name|id)?")
_GENE = re.compile(r"(gene|protein|seq|sequence|leaf|tip)?(s|name|id|ids|label)?(prefix|pattern|glob)?")
# RefSeq gives one such id to identical proteins of different species.
_SHARED_ID = re.compile(r"WP_\d")
_SAMPLED_ROWS = 50_000


class SpeciesMap:
    """An exact id wins over patterns, and a longer pattern over a shorter one."""

    def __init__(self, files: Sequence[InputFile], ids: Collection[str]):
        """Read `files`. Where no header says which column has the genes, the `ids` to be mapped decide."""
        self.entries: dict[str, list[str]] = {}
        for file in files:
            self._read(file, ids)
        patterns = sorted((entry for entry in self.entries if "*" in entry), key=_specificity)
        self._patterns = [(pattern.split("*"), self.entries[pattern]) for pattern in patterns]
        self._prefixes = {parts[0]: species for parts, species in self._patterns if parts[1:] == [""]}
        self._lengths = sorted({len(prefix) for prefix in self._prefixes}, reverse=True)

    def species(self, gene: str) -> list[str]:
        """The species of `gene`: none, one, or several for a shared RefSeq id."""
        if found := self.entries.get(gene):
            return found
        if len(self._prefixes) < len(self._patterns):
            return next((species for parts, species in self._patterns if _matches(parts, gene)), [])
        for length in self._lengths:
            if found := self._prefixes.get(gene[:length]):
                return found
        return []

    def _read(self, file: InputFile, ids: Collection[str]) -> None:
        head = Head(file)
        header = _header(head)
        table = head.table(header, len(header.cells) if header else None if head.delimiter == SPACES else 2)
        named = _named_columns([key(cell) for cell in header.cells]) if header else None
        rows = list(table.rows())
        for row in paced(rows, file.progress):
            table.check(row, named or (0, 1))
        if not rows:
            raise file.error("The species map is empty.", "Give two columns: gene id and species.")
        genes, species = named or _gene_column_first(rows[:: len(rows) // _SAMPLED_ROWS + 1], ids)
        for line, cells in paced(rows, file.progress):
            if not header and len(cells) > 2:
                cells = [cells[0], " ".join(cells[1:])] if genes == 0 else [" ".join(cells[:-1]), cells[-1]]
            gene, own = unguarded(cells[genes]), unguarded(cells[species])
            known = self.entries.setdefault(gene, [])
            if known and own not in known and ("*" in gene or not _SHARED_ID.match(gene)):
                cause = f"{shown(gene)} is mapped to both {shown(known[0])} and {shown(own)}."
                raise file.error(cause, "Keep one of the two rows.", line)
            if own not in known:
                known.append(own)


def _specificity(pattern: str) -> tuple[int, str]:
    return -len(pattern.replace("*", "")), pattern


def _matches(parts: list[str], gene: str) -> bool:
    """Whether `gene` fits the pattern that has stars between these parts."""
    if not gene.startswith(parts[0]):
        return False
    place = len(parts[0])
    for part in parts[1:-1]:
        if (place := gene.find(part, place)) < 0:
            return False
        place += len(part)
    return gene[place:].endswith(parts[-1])


def _named_columns(keys: list[str]) -> tuple[int, int] | None:
    genes = [column for column, name in enumerate(keys) if name and _GENE.fullmatch(name)]
    species = [column for column, name in enumerate(keys) if _SPECIES.fullmatch(name)]
    return (genes[0], species[0]) if len(genes) == len(species) == 1 else None


def _header(head: Head) -> Row | None:
    return head.header(_named_columns)


def _gene_column_first(rows: list[Row], ids: Collection[str]) -> tuple[int, int]:
    def evidence(place: int) -> tuple[int, int]:
        cells = {row.cells[place] for row in rows}
        return sum(cell in ids or "*" in cell for cell in cells), len(cells)

    return (0, 1) if evidence(0) >= evidence(-1) else (1, 0)


def is_certain(head: Head) -> bool:
    """Whether a header or patterns show this to be a map, rather than only its shape."""
    if header := _header(head):
        return len(header.cells) <= 3
    starred = sum(any("*" in cell and len(cell) > 1 for cell in row.cells) for row in head.rows)
    return head.width == 2 and starred > 0 and (head.delimiter != SPACES or 2 * starred > len(head.rows))


def is_named_so(file: InputFile) -> bool:
    return bool(re.search("map|species|taxa", file.path.name, re.IGNORECASE))


def _detect(head: Head) -> bool:
    """Pairs have two columns too, but in a map one of them has few values and the other no repeats."""
    if is_certain(head):
        return True
    if head.width != 2 or sum(len(row.cells) == 2 for row in head.rows) < 0.8 * len(head.rows):
        return False
    share = 0.9 if is_named_so(head.file) else 0.5
    # The top of a sorted list of pairs looks like a map as well, so the rest of the file has to agree.
    return bool(_few_values(head.rows, share) and species_count(head, share))


def species_count(head: Head, share: float = 1) -> int:
    """The number of species in the whole file if it has the shape of a map, else 0."""
    unreported = replace(head.file, progress=Progress(), report=Report())
    table = Table(unreported, head.delimiter, head.rows[0].line if head.rows else 1, head.indent)
    return _few_values(paced(table.rows(), head.file.progress), share)


def _few_values(rows: Iterable[Row], share: float) -> int:
    left, right, count = set(), set(), 0
    for cells in (row.cells for row in rows if len(row.cells) == 2):
        left.add(cells[0])
        right.add(cells[1])
        count += 1
        if cells[0] in right or cells[1] in left or min(len(left), len(right)) > 10 * limits.MAX_SPECIES:
            return 0
    species, genes = sorted((left, right), key=len)
    fits = len(genes) >= 0.9 * count and len(species) <= share * count
    return len(species) if fits and not any("|" in name for name in species) else 0


SPECIES_MAP = Format("species map", Kind.MAP, _detect)
