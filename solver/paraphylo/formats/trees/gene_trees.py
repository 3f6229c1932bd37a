"""Gene trees in Newick, NHX or Nexus, kept as written: rooting and labelling belong to the methods."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from paraphylo.files import PathLike, atomic_text
from paraphylo.formats.collector import UNKNOWN, Collector, Format, Kind
from paraphylo.formats.species.taxa import taxon_name
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.formats.trees.build_forest import joined
from paraphylo.formats.trees.newick import COMMENT, WrittenTree, join_nodes, length_texts, quote, unquote
from paraphylo.formats.trees.nexus import is_nexus
from paraphylo.formats.trees.plain_newick import read_plain
from paraphylo.formats.trees.species_trees import trees_in
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Forest, Tree

# An optional title (OrthoFinder's "OG0000001: ") and comments, then a bracket and soon a comma.
_START = re.compile(
    rf"^(?:[^\s(),;]+:? +)?[ \t]*+(?:{COMMENT}\s*+)*+\([(\s]*+(?:'[^\t\n]*|[^()\t]*),", re.MULTILINE
)
_END = re.compile(r"\)[^\t\n(),;]{0,200};\s*(\(|$)", re.MULTILINE)
_LEAF = re.compile(r"[(,]\s*('(?:[^'\n]|'')*'|[^\s(),:;\[][^(),:;\[]*)(?=[,):\[])")
_COMMENTS = re.compile(COMMENT)
_SPECIES_TAG = re.compile(r"\[&&NHX[^\]]*:[ST]=")
_ORTHOGROUP = re.compile(r"OG\d{7}|(Resolved_)?Gene_Trees\.txt")
_PIECE = 2**20
_DUPLICATION = {"Y", "T", "YES", "TRUE", "1"}
# NHX has no quoting, so what would end a tag is written as in a URL.
_UNSAFE_IN_TAG = re.compile(r"[%:=\[\](),;'\"\x00-\x1f]")
_ESCAPE_IN_TAG = re.compile(r"%([0-7][0-9A-F])")


def write_nhx(path: PathLike, genes: Genes, forest: Iterable[Tree]) -> None:
    """One tree per line. Leaves carry their species as ``S=``, and inner nodes ``D=Y`` or ``D=N``."""
    species = [_UNSAFE_IN_TAG.sub(lambda mark: f"%{ord(mark[0]):02X}", name) for name in genes.species]
    species_of = genes.species_of.tolist()
    events: dict[int, str] = {Event.DUPLICATION: "[&&NHX:D=Y]", Event.SPECIATION: "[&&NHX:D=N]"}
    with atomic_text(path) as out:
        for tree in forest:
            texts = [
                f"{quote(genes.ids[gene])}{length}[&&NHX:S={species[species_of[gene]]}]"
                if gene >= 0
                else length + events.get(event, "")
                for gene, event, length in zip(
                    tree.label.tolist(), tree.event.tolist(), length_texts(tree), strict=True
                )
            ]
            text = join_nodes(tree, texts)
            out.write((text if len(tree) > 1 else f"({text[:-1]});") + "\n")


def _detect(head: Head) -> bool:
    if is_nexus(head.text):
        return True
    lines = [line for _, line in head.lines if not line.startswith("#")]
    start = _START.search("\n".join(lines[:100]))
    if start and start.string.count("\n", 0, start.start()) < 3:
        # A table may begin with a name in brackets, but its lines do not end as a tree's do.
        return head.width < 2 or head.delimiter not in "\t;" or bool(_END.search(head.text))
    return bool(lines) and bool(re.match(r"[(\s]{50}|\([^\t]*\);\s*$", "".join(lines[:50]).strip()))


def is_single(head: Head) -> bool:
    """Whether the whole file is one tree, as a species tree would be."""
    return head.text.count(";") <= 1 or (is_nexus(head.text) and head.text.count("= ") <= 1)


def first_leaves(head: Head) -> list[str]:
    return (
        [] if is_nexus(head.text) else [unquote(leaf) for leaf in _LEAF.findall(_COMMENTS.sub("", head.text))]
    )


def leaves_by_tree(head: Head) -> list[list[str]]:
    """The leaves that no tag gives a species, of each tree in `head`."""
    if is_nexus(head.text) or _SPECIES_TAG.search(head.text):
        return []
    trees = (_LEAF.findall(tree) for tree in _COMMENTS.sub("", head.text).split(";"))
    return [list(map(unquote, leaves)) for leaves in trees if leaves]


def is_orthofinders(file: InputFile, text: str) -> bool:
    """By the name of the file or its folder, by the title of a tree, or by the label of its root."""
    in_folder = file.path.parent.name in ("Gene_Trees", "Resolved_Gene_Trees", "Recon_Gene_Trees")
    return in_folder or bool(_ORTHOGROUP.match(file.path.name) or _ORTHOGROUP.match(text)) or ")n0;" in text


def _read(files: Sequence[InputFile], into: Collector) -> None:
    for file in into.each(files):
        text, before = file.text(), len(into.trees)
        if not into.orthofinder_tree and is_orthofinders(file, text):
            into.orthofinder_tree = file
        if file.path.name.endswith("_reconciliated.nhx"):
            into.report.warn_circular("GeneRax's reconciled trees")
        if not _read_plain(text, into):
            trees = [_labelled(written, into) for written in trees_in(text, file)]
            into.trees[before:] = [Forest.from_trees(trees)] if trees else []
        if len(into.trees) == before:
            raise file.error("The file holds no tree.", "Give gene trees in Newick format.")
    into.trees[:] = [joined(into.trees)]


def _read_plain(text: str, into: Collector) -> bool:
    """A piece at a time, so that the arrays stay small and the reading can be cancelled."""
    start, pieces = 0, []
    while start < len(text):
        into.progress.check()
        end = text.find(";\n", start + _PIECE) + 2
        end = end if end > start + _PIECE else len(text)
        if text[start:end].strip():
            if not (piece := read_plain(text[start:end])):
                return False
            pieces.append(piece)
        start = end
    for forest, names in into.paced(pieces):
        forest.label[forest.label >= 0] = into.mention(UNKNOWN, names)
        into.trees.append(forest)
    return True


def _labelled(written: WrittenTree, into: Collector) -> Tree:
    if not written.tags:
        return written.labelled(into.mention(UNKNOWN, list(written.names.values())))
    species = [_species(written, node) for node in written.names]
    into.species_stated |= any(species)
    for (node, name), own in zip(written.names.items(), species, strict=True):
        if not own and (taxon := written.tags.get(node, {}).get("T")):
            into.implied_species[name] = taxon_name(taxon)
    return _with_events(written.labelled(into.mention(species, list(written.names.values()))), written)


def _species(written: WrittenTree, leaf: int) -> str:
    name = unquote(written.tags.get(leaf, {}).get("S", UNKNOWN))
    return _ESCAPE_IN_TAG.sub(lambda code: chr(int(code[1], 16)), name)


def _with_events(tree: Tree, written: WrittenTree) -> Tree:
    marks = {
        node: tags["D"].upper() in _DUPLICATION
        for node, tags in written.tags.items()
        if tags.get("D", "?") not in ("?", "") and node not in written.names
    }
    if not marks:
        return tree
    # Some programs mark only the duplications, and leave the speciations bare.
    unmarked = Event.SPECIATION if all(marks.values()) else Event.NONE
    event = np.where(tree.label < 0, unmarked, Event.NONE).astype(np.int8)
    event[list(marks)] = [Event.DUPLICATION if mark else Event.SPECIATION for mark in marks.values()]
    return replace(tree, event=event)


def _bare_ids(head: Head) -> list[str]:
    return [leaf for leaves in leaves_by_tree(head) for leaf in leaves]


GENE_TREES = Format("gene trees", Kind.TREES, _detect, _read, _bare_ids)
