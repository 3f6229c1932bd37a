"""Species trees as files: Newick and Nexus in, and those and phyloXML out."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from paraphylo.errors import InputError
from paraphylo.files import PathLike
from paraphylo.formats.text.archives import open_file
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.xml_text import escaped
from paraphylo.formats.trees.newick import (
    WrittenTree,
    join_nodes,
    length_texts,
    only_tree,
    scan_trees,
    to_newick,
)
from paraphylo.formats.trees.nexus import is_nexus, scan_nexus, to_nexus
from paraphylo.model.arrays import Floats
from paraphylo.model.tree import NamedTree, Tree

KINDS = ("newick", "nexus", "phyloxml")


def read_species_tree(path: PathLike) -> NamedTree:
    """The one tree of a Newick or Nexus file, rooted as written."""
    with open_file(path) as file:
        text = file.text()
        if text.lstrip().startswith(("<", ">")):
            raise file.error("This is not a Newick or Nexus file.", "Save the tree in one of those formats.")
        return only_tree(list(trees_in(text, file)), text, file.name)


def trees_in(text: str, file: InputFile) -> Iterator[WrittenTree]:
    return (scan_nexus if is_nexus(text) else scan_trees)(text, file.name, file.progress)


def format_tree(kind: str, tree: Tree, names: Sequence[str], support: Mapping[str, Floats]) -> str:
    """The text of a tree file. `support` has a value per node, NaN for none; the first is the inner label."""
    values = [
        {name: _short(column[node]) for name, column in support.items() if math.isfinite(column[node])}
        if tree.label[node] < 0
        else {}
        for node in range(len(tree))
    ]
    first = next(iter(support), "")
    inner = [own.get(first, "") for own in values]
    if kind == "newick":
        return to_newick(tree, names, inner) + "\n"
    if kind == "nexus":
        return _nexus(tree, names, inner, values)
    if kind == "phyloxml":
        return _phyloxml(tree, names, values)
    raise InputError(f"Trees cannot be written as {kind!r}.", f"Choose one of {', '.join(KINDS)}.")


def _short(value: float) -> str:
    return f"{value:.6g}"


def _nexus(tree: Tree, names: Sequence[str], inner: list[str], values: list[dict[str, str]]) -> str:
    """All support values go into comments as well, where FigTree finds them.

    Biopython takes a lone number after a bracket for a length, so a tree without lengths gets ones.
    """
    remark = ""
    if not np.isfinite(tree.length).any():
        tree = replace(tree, length=np.where(tree.parent < 0, np.nan, 1))
        remark = "This tree has no branch lengths: every branch is written as 1."
    leaves = tree.leaves().tolist()
    place = {label: str(number) for number, label in enumerate(leaves, 1)}
    texts = []
    for node, (label, length) in enumerate(zip(tree.label.tolist(), length_texts(tree), strict=True)):
        tags = ",".join(re.sub(r"\W", "_", name) + "=" + value for name, value in values[node].items())
        texts.append(place.get(label, inner[node]) + (f"[&{tags}]" if tags else "") + length)
    return to_nexus([names[label] for label in leaves], join_nodes(tree, texts), remark)


def _phyloxml(tree: Tree, names: Sequence[str], values: list[dict[str, str]]) -> str:
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<phyloxml xmlns="http://www.phyloxml.org">',
        '<phylogeny rooted="true">',
    ]
    waiting = [(tree.root, 1)]
    while waiting:
        node, depth = waiting.pop()
        indent = " " * min(depth, 40)
        if node < 0:
            lines.append(f"{indent}</clade>")
            continue
        parts = [f"<name>{escaped(names[tree.label[node]])}</name>"] if tree.label[node] >= 0 else []
        if math.isfinite(tree.length[node]):
            parts.append(f"<branch_length>{_short(tree.length[node])}</branch_length>")
        parts += [f'<confidence type="{escaped(name)}">{x}</confidence>' for name, x in values[node].items()]
        lines.append(f"{indent}<clade>{''.join(parts)}")
        waiting += [(-1, depth), *((child, depth + 1) for child in reversed(tree.children[node]))]
    return "\n".join([*lines, "</phylogeny>", "</phyloxml>", ""])
