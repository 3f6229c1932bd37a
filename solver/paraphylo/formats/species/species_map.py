"""Species maps: two columns in either order, of gene ids or ``prefix*`` patterns and of species.

GeneRax and ASTRAL have a line for each species instead: ``species:gene1;gene2``, or with commas.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.formats.collector import Format, Kind
from paraphylo.formats.report import Report, shown
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import SPACES, Head, Row, Table, is_comment, key, number
from paraphylo.formats.text.tables import unguarded
from paraphylo.model.relation import GeneName
from paraphylo.progress import Progress

_SPECIES = re.compile(r"(species|taxon|genome|organism)(name|id)?")
_GENE = re.compile(r"(gene|protein|seq|sequence|leaf|tip)?(s|name|id|ids|label)?(prefix|pattern|glob)?")
# RefSeq gives one such id to identical proteins of different species.
_SHARED_ID = re.compile(r"WP_\d")
_LIST = re.compile(r'[\s"]*([^\t:;,"]+?)\s*:(?!//)\s*(.+?)[\s;,"]*')
_LIST_ITEM = re.compile(r'[^\s;,"]+')
# As in sp|P12345|NAME and gi|1|ref|NP_1.1|, of which BLAST may write the accession alone.
_IN_DATABASE = re.compile(r"(?:gi\|\d+\|)?(?:sp|tr|ref|gb|emb|dbj|lcl|gnl\|[^|]+)\|([^|]+)")
_SAMPLED_ROWS = 50_000


def accession_in(gene: str) -> str:
    found = _IN_DATABASE.match(gene) if "|" in gene else None
    return found[1] if found else gene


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
        self._prefix = re.compile(
            "|".join(map(re.escape, self._prefixes)) if self._prefixes else "(?!)"
        ).match

    def species(self, gene: str) -> list[str]:
        """The species of `gene`: none, one, or several for a shared RefSeq id."""
        if found := self.entries.get(gene):
            return found
        if len(self._prefixes) < len(self._patterns):
            found = next((species for parts, species in self._patterns if _matches(parts, gene)), None)
        elif prefix := self._prefix(gene):
            return self._prefixes[prefix[0]]
        return found or self._by_accession.get(accession_in(gene), [])

    def genes(self, gene: str) -> list[GeneName]:
        found = self.species(gene)
        return [(found[0], gene)] if len(found) == 1 else [(species, gene) for species in found]

    @cached_property
    def _by_accession(self) -> dict[str, list[str]]:
        return {accession_in(gene): species for gene, species in self.entries.items()}

    def _read(self, file: InputFile, ids: Collection[str]) -> None:
        head = Head(file)
        header = _header(head)
        lists = {} if header else _lists(head)
        has_ids = any(gene in ids for genes in lists.values() for gene in genes)
        if lists and (has_ids or _is_lists(head)) and not any(row.cells[0] in ids for row in head.rows):
            self._read_lists(file, min(lists))
            return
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
            self._add(unguarded(cells[genes]), unguarded(cells[species]), file, line)

    def _read_lists(self, file: InputFile, start: int) -> None:
        for place, line in paced(file.lines(), file.progress):
            if place >= start and line.strip(' \t;,"') and not is_comment(line):
                if not (found := _LIST.fullmatch(line)):
                    cause = f"The line {shown(line)} is not of the form species:gene1;gene2."
                    raise file.error(cause, "Correct or remove it.", place)
                for gene in _LIST_ITEM.findall(found[2]):
                    self._add(gene, found[1], file, place)

    def _add(self, gene: str, species: str, file: InputFile, line: int) -> None:
        known = self.entries.setdefault(gene, [])
        if species not in known:
            if known and ("*" in gene or not _SHARED_ID.match(gene)):
                cause = f"{shown(gene)} is mapped to both {shown(known[0])} and {shown(species)}."
                raise file.error(cause, "Keep one of the two rows.", line)
            known.append(species)


def _lists(head: Head) -> dict[int, list[str]]:
    """The genes of each line, if the file has a species and a colon on most."""
    lines = [(place, line) for place, line in head.lines if not is_comment(line)]
    found = {place: _LIST_ITEM.findall(match[2]) for place, line in lines if (match := _LIST.fullmatch(line))}
    return found if len(found) >= max(1, len(lines) - 3, len(lines) / 2) else {}


def _is_lists(head: Head) -> bool:
    """Logs have words and numbers after their colons, and a table with colons in its ids repeats a column."""
    lists = _lists(head) if ":" in head.text else {}
    lines = dict(head.lines)
    parts = [lines[place].split(":", 1) for place in lists]
    if not lists or any(re.search(r"[^\s;,]\s+[^\s;,]|[()]", rest) for _, rest in parts):
        return False
    genes = [gene for own in lists.values() for gene in own]
    has_rows = all(len(own) == 2 for own in lists.values()) and len({name for name, _ in parts}) < len(parts)
    is_short = len(genes) == len(lists) and any(rest[:1].isspace() for _, rest in parts)
    are_ids = len(set(genes)) > 0.9 * len(genes) and 2 * sum(number(gene) is None for gene in genes) > len(
        genes
    )
    return len(genes) > 1 and are_ids and not has_rows and not is_short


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
    if _is_lists(head):
        return True
    starred = sum(any("*" in cell and len(cell) > 1 for cell in row.cells) for row in head.rows)
    return head.width == 2 and starred > 0 and (head.delimiter != SPACES or 2 * starred > len(head.rows))


def could_be_map(head: Head) -> bool:
    return is_certain(head) or (head.width == 2 and not head.text.lstrip().startswith(("(", ">")))


def is_named_so(file: InputFile) -> bool:
    return bool(re.search("map|species|taxa|link$", file.path.name, re.IGNORECASE))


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
