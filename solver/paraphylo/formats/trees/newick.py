"""Newick text, with NHX tags. Nothing here recurses, so depth costs no more than width."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.errors import InputError
from paraphylo.model.arrays import Ints
from paraphylo.model.tree import NamedTree, Tree
from paraphylo.progress import Progress

QUOTED = r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+"(?=\s*[,():;\[=])"""
COMMENT = r"\[[^\]]*+\]"
_TOKEN = re.compile(
    rf"\s*+([(),;]|:(?:{COMMENT}(?=[\d.-]))?[^(),:;\[]*+|{QUOTED}|{COMMENT}|[^(),:;\[']++[^(),:;\[]*+|\S)"
)
_PLAIN = re.compile(r"[A-Za-z0-9_.|/+-]+")
_LINE_BREAK = re.compile(r"\s*[\r\n]\s*")
_FLOAT32_MAX = 3e38
_REMEDY = "Check that the tree is complete, and put names that hold ( ) [ ] , : or ; in single quotes."


@dataclass
class WrittenTree:
    """A tree as its text has it, in postorder. `names` holds the leaves and `tags` the NHX tags, by node."""

    offset: int
    parent: list[int] = field(default_factory=list)
    length: list[float] = field(default_factory=list)
    names: dict[int, str] = field(default_factory=dict)
    tags: dict[int, dict[str, str]] = field(default_factory=dict)

    def labelled(self, labels: Sequence[int] | Ints) -> Tree:
        """The tree whose leaves, from left to right, have these labels."""
        label = np.full(len(self.parent), -1, np.int32)
        label[list(self.names)] = labels
        parent, length = np.array(self.parent, np.int32), np.array(self.length, np.float32)
        return Tree(parent, label, np.zeros(len(label), np.int8), length)


def quote(name: str) -> str:
    """`name` as one Newick word. Underscores stay bare, as phylogeny programs write them."""
    return name if _PLAIN.fullmatch(name) else "'" + _LINE_BREAK.sub(" ", name).replace("'", "''") + "'"


def unquote(word: str) -> str:
    mark = word[:1]
    if len(word) > 1 and mark in "'\"" and word[-1] == mark:
        return word[1:-1].replace(mark * 2, mark).strip()
    return _LINE_BREAK.sub("", word).strip() if "\n" in word else word.strip()


def to_newick(tree: Tree, names: Sequence[str], inner: Sequence[str] | None = None) -> str:
    """One line of Newick. `names` go by leaf label and `inner` by node; unknown lengths are left out."""
    words = [
        quote(names[label]) if label >= 0 else quote(inner[node]) if inner is not None and inner[node] else ""
        for node, label in enumerate(tree.label.tolist())
    ]
    return join_nodes(tree, [word + length for word, length in zip(words, length_texts(tree), strict=True)])


def length_texts(tree: Tree) -> list[str]:
    return [f":{length:.6g}" if math.isfinite(length) else "" for length in tree.length.tolist()]


def join_nodes(tree: Tree, texts: Sequence[str]) -> str:
    """Newick from the finished text of each node."""
    opens = Counter(tree.first[node] for node, below in enumerate(tree.children) if below)
    parts = [
        (")" if tree.children[node] else "," * bool(node) + "(" * opens[node]) + text
        for node, text in enumerate(texts)
    ]
    return "".join(parts) + ";"


def parse_newick(text: str) -> NamedTree:
    """The one species tree in `text`. Underscores are kept; inner labels and comments are ignored."""
    return only_tree(list(scan_trees(text)), text)


def only_tree(trees: Sequence[WrittenTree], text: str, file: str | None = None) -> NamedTree:
    """`trees` as a species tree: there must be one, and it must name each leaf once."""
    if len(trees) != 1:
        cause = f"There are {len(trees):,} trees here, not one." if trees else "There is no tree here."
        raise InputError(cause, "Give a file with one species tree.", file)
    names = tuple(trees[0].names.values())
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        cause = f"The tree has {count} leaves named {name!r}."
        raise InputError(
            cause, "A species tree names each species once.", file, line_at(text, trees[0].offset)
        )
    return NamedTree(trees[0].labelled(range(len(names))), names)


def line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def scan_trees(
    text: str,
    file: str | None = None,
    progress: Progress | None = None,
    start: int = 0,
    end: int | None = None,
) -> Iterator[WrittenTree]:
    """The trees of `text[start:end]`, in linear time.

    Words before a tree's first bracket are its title, and a closed tree may lack its semicolon.
    """
    scanner = _Scanner()
    offset, tokens = start, _TOKEN.finditer(text, start, len(text) if end is None else end)
    try:
        for match in paced(tokens, progress or Progress()):
            offset = match.start(1)
            if finished := scanner.take(match[1], offset):
                yield finished
        if finished := scanner.finish():
            yield finished
    except InputError as error:
        raise type(error)(error.cause, error.remedy or _REMEDY, file, line_at(text, offset)) from None


class _Scanner:
    """Takes tokens one by one. `node` is the node being described, or -1 where a subtree must begin."""

    def __init__(self) -> None:
        self.tree: WrittenTree | None = None
        self.open: list[list[int]] = []
        self.node = -1

    def take(self, token: str, offset: int) -> WrittenTree | None:
        mark, tree = token[0], self.tree
        if mark == "(":
            return self._descend(offset)
        if mark == ";":
            return self.finish()
        if token == "[" or (token == "'" and tree is not None):
            raise InputError(f"The {token} here is never closed.")
        if tree is None:
            if mark == ")":
                raise InputError("This ) closes no bracket.")
        elif mark in ",)":
            self._end_subtree(tree, mark)
        elif mark == "[":
            if token.startswith("[&&NHX") and self.node >= 0:
                pairs = (tag.partition("=") for tag in token[6:-1].split(":"))
                tree.tags[self.node] = {key.strip().upper(): value.strip() for key, _, value in pairs}
        elif mark == ":":
            self._set_length(tree, token[1:])
        elif self.node < 0:
            if name := unquote(token):
                tree.names[self._add_node(tree)] = name
        elif self.node in tree.names:
            raise InputError(f"A comma is missing between {tree.names[self.node]!r} and {token.strip()!r}.")
        return None

    def finish(self) -> WrittenTree | None:
        if self.open:
            raise InputError(f"The tree ends with {len(self.open):,} of its brackets still open.")
        tree, self.tree, self.node = self.tree, None, -1
        return tree

    def _descend(self, offset: int) -> WrittenTree | None:
        if self.open and self.node >= 0:
            raise InputError("A comma is missing before this (.")
        finished = None
        if not self.open:
            finished, self.tree = self.finish(), WrittenTree(offset)
        self.open.append([])
        limits.check_depth(len(self.open))
        return finished

    def _end_subtree(self, tree: WrittenTree, mark: str) -> None:
        if not self.open:
            raise InputError(f"This {mark} stands outside the tree's brackets.")
        if self.node < 0:
            raise InputError("A leaf has no name.")
        self.open[-1].append(self.node)
        self.node = -1
        if mark == ")":
            node = self._add_node(tree)
            for child in self.open.pop():
                tree.parent[child] = node

    def _add_node(self, tree: WrittenTree) -> int:
        self.node = len(tree.parent)
        tree.parent.append(-1)
        tree.length.append(math.nan)
        return self.node

    def _set_length(self, tree: WrittenTree, word: str) -> None:
        if self.node < 0:
            raise InputError("A leaf has no name.")
        try:
            length = float(word)
        except ValueError:
            length = self._odd_length(word)
        tree.length[self.node] = length if abs(length) < _FLOAT32_MAX else math.nan

    def _odd_length(self, word: str) -> float:
        """A length that is empty, wrapped, behind a comment (BEAST), or before the next tree's title."""
        word = word.rpartition("]")[2]
        joined = "".join(word.split()) if self.open else word.partition("\n")[0].strip()
        try:
            return float(joined or "nan")
        except ValueError:
            raise InputError(f"The branch length {word.strip()[:40]!r} is not a number.") from None
