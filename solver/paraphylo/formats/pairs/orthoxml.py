"""OrthoXML 0.3 to 0.5. Two genes are orthologs when the lowest group that holds both is an orthologGroup."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from xml.parsers import expat

import numpy as np

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.errors import InputError
from paraphylo.files import PathLike, atomic_text
from paraphylo.formats.collector import Collector, Format, Kind
from paraphylo.formats.report import shown
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.text.xml_text import escaped
from paraphylo.model.relation import GeneName, Genes
from paraphylo.model.tree import Event, Tree
from paraphylo.progress import Progress
from paraphylo.version import __version__

_ORIGIN = "ParaPhylo"
_GROUPS = ("orthologGroup", "paralogGroup")
_REMEDY = "Export or download the file again."
_BATCH = 2**16


def write_orthoxml(path: PathLike, genes: Genes, forest: Iterable[Tree], progress: Progress) -> None:
    """Write cotrees as nested groups, which read back to the same pairs."""
    lines = (line for number, tree in enumerate(forest, 1) for line in _group_lines(tree, number))
    write_groups(path, genes, lines, progress)


def write_groups(path: PathLike, genes: Genes, groups: Iterable[str], progress: Progress) -> None:
    """An OrthoXML file of `genes`, with the text `groups` inside its <groups>."""
    with atomic_text(path) as out:
        out.write('<?xml version="1.0" encoding="UTF-8"?>\n<orthoXML xmlns="http://orthoXML.org/2011/" ')
        out.write(f'version="0.3" origin="{_ORIGIN}" originVersion="{__version__}">\n')
        end = 0
        for species, count in zip(genes.species, genes.counts.tolist(), strict=True):
            out.write(f' <species name="{escaped(species)}" NCBITaxId="0">\n')
            out.write('  <database name="input" version="unknown">\n   <genes>\n')
            start, end = end, end + count
            out.writelines(
                f'    <gene id="{g + 1}" protId="{escaped(genes.ids[g])}"/>\n'
                for g in paced(range(start, end), progress)
            )
            out.write("   </genes>\n  </database>\n </species>\n")
        out.write(" <groups>\n")
        out.writelines(groups)
        out.write(" </groups>\n</orthoXML>\n")


def _group_lines(tree: Tree, family: int) -> Iterator[str]:
    """The schema wants an orthologGroup on top, so each side of a duplication at the root is a group."""
    label, event = tree.label.tolist(), tree.event.tolist()
    waiting: list[tuple[int, int] | str] = [(tree.root, 0)]
    parts = 0
    while waiting:
        if isinstance(entry := waiting.pop(), str):
            yield entry
            continue
        node, depth = entry
        indent = " " * min(depth + 2, 40)
        if label[node] >= 0:
            if depth:
                yield f'{indent}<geneRef id="{label[node] + 1}"/>\n'
            continue
        if depth or event[node] != Event.DUPLICATION:
            tag = _GROUPS[event[node] == Event.DUPLICATION]
            parts += not depth
            name = "" if depth else f' id="{family}"' if node == tree.root else f' id="{family}.{parts}"'
            yield f"{indent}<{tag}{name}>\n"
            waiting.append(f"{indent}</{tag}>\n")
            depth += 1
        waiting.extend((child, depth) for child in reversed(tree.children[node]))


def _detect(head: Head) -> bool:
    return head.text.lstrip().startswith("<") and bool(re.search(r"<([\w.-]+:)?orthoXML[\s>]", head.text))


def _read(files: Sequence[InputFile], into: Collector) -> None:
    for file in into.each(files):
        _Reader(file, into).read()


class _Reader:
    """Streams the file, in time proportional to its size plus its pairs.

    The genes of a group are a run of `members`. When a child of an orthologGroup ends, its run is
    orthologous to all that came before it in that group.
    """

    def __init__(self, file: InputFile, into: Collector):
        self.file, self.into = file, into
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.EntityDeclHandler = self._refuse_entity
        self.species = ""
        self.empty_species: set[str] = set()
        self.declared: dict[str, int] = {}
        self.names: set[GeneName] = set()
        self.members: list[int] = []
        self.groups: list[tuple[bool, int]] = []
        self.runs: list[tuple[int, int, int]] = []
        self.depth = self.pending = 0
        self.uses_species_tree = self.is_nested = self.has_copies = False
        self.owners: dict[int, str] = {}

    def read(self) -> None:
        skipped = 0
        try:
            for first, chunk in self.file.chunks():
                # XML allows nothing before its declaration, but editors leave blank lines there.
                text = chunk.lstrip() if first == 1 else chunk
                skipped += chunk.count("\n", 0, len(chunk) - len(text))
                self.parser.Parse(text, False)
            self.parser.Parse("", True)
        except expat.ExpatError as error:
            cause = f"The XML is damaged or cut short ({expat.ErrorString(error.code)})."
            raise self.file.error(cause, _REMEDY, error.lineno + skipped) from None
        if self.has_copies and not self.is_nested:
            raise self.file.error(
                "This OrthoXML file has only flat groups, and groups do not say which genes are paralogs.",
                "Load the hierarchical groups or the pairs of the same run instead.",
            )
        self._flush()
        self.into.species_stated = True
        self.into.report.count("species without genes left out", len(self.empty_species))
        if self.uses_species_tree:
            self.into.report.warn_circular("The hierarchical groups of the OrthoXML input")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.depth += 1
        limits.check_depth(self.depth, self.file.name, self.parser.CurrentLineNumber)
        if tag == "geneRef":
            self._refer(self._required(attributes, "id", tag))
        elif tag in _GROUPS:
            self.is_nested |= bool(self.groups) or tag == "paralogGroup"
            self.groups.append((tag == "orthologGroup", len(self.members)))
        elif tag == "gene":
            self._declare(attributes)
        elif tag == "species":
            self.species = self._required(attributes, "name", tag)
            self.empty_species.add(self.species)
        elif tag == "orthoXML":
            origin = attributes.get("origin", "")
            self.uses_species_tree = bool(
                re.search(r"(?i)\b(fast)?oma\b|orthofinder|ensembl|panther", origin)
            )
        elif tag == "taxonomy" or (tag == "property" and attributes.get("name") == "TaxRange"):
            self.uses_species_tree = True

    def _end(self, tag: str) -> None:
        self.depth -= 1
        if tag.rpartition(":")[2] in _GROUPS:
            start = self.groups.pop()[1]
            if not self.is_nested:
                # Between two species, as from InParanoid, a flat group does give the pairs.
                species = [self.owners[member] for member in self.members[start:]]
                self.has_copies |= len(species) > len(set(species)) > 2
            self._child_ended(start)
            if not self.groups and len(self.members) > _BATCH:
                self._flush()

    def _declare(self, attributes: dict[str, str]) -> None:
        number = self._required(attributes, "id", "gene")
        if not self.species:
            raise self._error(f"Gene {shown(number)} stands outside any species.")
        if number in self.declared:
            raise self._error(f"Two genes have the id {shown(number)}.")
        names = (attributes.get(name, "").strip() for name in ("protId", "geneId", "transcriptId"))
        name = self.species, next(filter(None, names), number)
        if name in self.names:
            name = self.species, f"{name[1]}#{number}"
            self.into.report.count("repeated ids made distinct")
        self.names.add(name)
        self.empty_species.discard(self.species)
        self.declared[number] = self.into.mentions[name]
        self.owners[self.declared[number]] = self.species

    def _refer(self, number: str) -> None:
        if number not in self.declared:
            raise self._error(f"A group refers to the gene {shown(number)}, which no species lists.")
        self.members.append(self.declared[number])
        self._child_ended(len(self.members) - 1)

    def _child_ended(self, start: int) -> None:
        if self.groups and self.groups[-1][0] and self.groups[-1][1] < start:
            self.runs.append((self.groups[-1][1], start, len(self.members)))
            self.pending += (start - self.groups[-1][1]) * (len(self.members) - start)
            self.into.expect_pairs(self.pending)

    def _flush(self) -> None:
        members, runs = np.array(self.members, np.int32), np.array(self.runs, np.int64).reshape(-1, 3)
        self.into.add_products(members, runs[:, :2], runs[:, 1:])
        self.members, self.runs, self.pending = [], [], 0

    def _required(self, attributes: dict[str, str], name: str, tag: str) -> str:
        if value := attributes.get(name, "").strip():
            return value
        raise self._error(f"This <{tag}> has no {name}.")

    def _refuse_entity(self, name: str, *details: object) -> None:
        cause = f"The file declares the XML entity {shown(name)}, and entities are never expanded."
        raise self.file.error(
            cause, "Remove its DOCTYPE: OrthoXML needs none.", self.parser.CurrentLineNumber
        )

    def _error(self, cause: str) -> InputError:
        return self.file.error(cause, _REMEDY, self.parser.CurrentLineNumber)


ORTHOXML = Format("OrthoXML", Kind.PAIRS, _detect, _read)
