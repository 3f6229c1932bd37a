"""What a format is, and where its reader puts what it finds."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from itertools import count, repeat
from typing import TypeVar

import numpy as np

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.formats.genomes.sequences import Sequences
from paraphylo.formats.report import Report
from paraphylo.formats.text.input_file import InputFile
from paraphylo.formats.text.rows import Head
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.relation import GeneName
from paraphylo.model.tree import Forest
from paraphylo.progress import Progress

T = TypeVar("T")

UNKNOWN = ""
"""The species of a gene whose file does not say."""


class Kind(Enum):
    PAIRS = "ortholog pairs"
    HITS = "search hits"
    TREES = "gene trees"
    SEQUENCES = "sequences"
    ANNOTATION = "annotation"
    MAP = "a species map"
    UNUSABLE = "nothing to build a tree from"


@dataclass(frozen=True, eq=False)
class Format:
    """`read` gets all files of the format at once, since one file may not tell enough about itself.

    `bare_ids` lists the ids in a file's head that come without a species. A format that is recognised
    only to be turned down has a `refusal` of cause and remedy, and maybe glob patterns for what to load
    `instead`. It is `harmless` if it may be passed over beside other data even when the user named it.
    Genomes are read by `read_sequences`.
    """

    name: str
    kind: Kind
    detect: Callable[[Head], object]
    read: Callable[[Sequence[InputFile], Collector], None] | None = None
    bare_ids: Callable[[Head], list[str]] | None = None
    refusal: tuple[str, str] | None = None
    read_sequences: Callable[[InputFile], Sequences] | None = None
    instead: tuple[str, ...] = ()
    harmless: bool = False


@dataclass
class HitBlocks:
    """Rows of (query, target), and of bit score, E-value, identity and the aligned lengths of both."""

    genes: list[Ints] = field(default_factory=list)
    values: list[Floats] = field(default_factory=list)


class Collector:
    """Pairs, hits and trees over *mentions*: genes as the files spell them, numbered as they first appear."""

    def __init__(self, report: Report, progress: Progress):
        self.report, self.progress = report, progress
        self.mentions: defaultdict[GeneName, int] = defaultdict(count().__next__)
        self.descriptions: dict[GeneName, str] = {}
        self.pairs: list[Ints] = []
        self.weights: list[Floats | None] = []
        self.both_directions = False
        self.hits = HitBlocks()
        self.pair_scores = HitBlocks()
        self.trees: list[Forest] = []
        self.implied_species: dict[str, str] = {}
        """Of ids without a species, for when nothing else knows them."""
        self.species_stated = False
        """Whether a header, a tag or the user has said what the species are, so that they are no guess."""
        self.orthofinder_tree: InputFile | None = None
        self._files: list[InputFile] = []
        self._first_mentions: list[int] = []
        self._pair_count = 0

    def each(self, files: Sequence[InputFile]) -> Iterator[InputFile]:
        """Go through `files`, remembering which of them first mentions each gene."""
        for file in files:
            self._files.append(file)
            self._first_mentions.append(len(self.mentions))
            yield file

    def paced(self, items: Iterable[T]) -> Iterator[T]:
        return paced(items, self.progress)

    def mention(self, species: str | Sequence[str], ids: Sequence[str]) -> Ints:
        """The numbers of these genes, which are of one species or of one each."""
        names = zip(repeat(species) if isinstance(species, str) else species, ids, strict=False)
        return np.fromiter(map(self.mentions.__getitem__, names), np.int32, len(ids))

    def add_pairs(self, left: Ints, right: Ints, weights: Floats | None = None) -> None:
        self.progress.check()
        self.expect_pairs(len(left))
        self._pair_count += len(left)
        self.pairs.append(np.column_stack([left, right]))
        self.weights.append(weights)

    def add_products(self, members: Ints, left: Ints, right: Ints) -> None:
        """For each row (start, end) of `left` and of `right`, pair all of these two runs of `members`."""
        sizes = (left[:, 1] - left[:, 0]) * (right[:, 1] - right[:, 0])
        self.expect_pairs(int(sizes.sum()))
        # Some million pairs at a time, which bounds the memory for their indices.
        cuts = np.flatnonzero(np.diff(np.cumsum(sizes) >> 21)) + 1
        for rows in np.split(np.arange(len(sizes)), cuts):
            row = np.repeat(rows, sizes[rows])
            within = np.arange(len(row)) - np.repeat(np.cumsum(sizes[rows]) - sizes[rows], sizes[rows])
            down, across = np.divmod(within, right[row, 1] - right[row, 0])
            self.add_pairs(members[left[row, 0] + down], members[right[row, 0] + across])

    def add_lists(self, species: Sequence[str], lists: Sequence[Sequence[str]]) -> None:
        """Pair all ids of list 0 with all of list 1, list 2 with list 3, and so on. Each has its species."""
        sizes = np.fromiter(map(len, lists), np.int64, len(lists))
        owners = [name for name, ids in zip(species, lists, strict=True) for _ in ids]
        members = self.mention(owners, [gene for ids in lists for gene in ids])
        runs = np.column_stack([np.cumsum(sizes) - sizes, np.cumsum(sizes)])
        self.add_products(members, runs[::2], runs[1::2])

    def absorb(self, other: Collector, names: Sequence[GeneName]) -> None:
        """Take over the pairs of `other`, whose mentions get these names."""
        numbers: list[int] = []
        for _, end in zip(self.each(other._files), [*other._first_mentions[1:], len(names)], strict=True):
            numbers += map(self.mentions.__getitem__, self.paced(names[len(numbers) : end]))
        renumbered = np.array(numbers, np.int32)
        for pairs in other.pairs:
            self.add_pairs(*renumbered[pairs].T)

    def expect_pairs(self, more: int) -> None:
        """Refuse, before they are made, pairs that would pass the limit."""
        limits.check_pairs(self._pair_count + more, self._files[-1].name)

    def place(self, name: GeneName, word: str | None = None) -> tuple[str, int | None]:
        """The file that first mentions a gene, and the first line there with its id or with `word`.

        This reads the file again, so it is for errors.
        """
        file = self._files[bisect_right(self._first_mentions, self.mentions[name]) - 1]
        word = word or name[1]
        pattern = re.compile(rf"(?<![\w.|-]){re.escape(word)}(?![\w.|-])")
        for first, chunk in file.chunks():
            if word in chunk and (match := pattern.search(chunk)):
                return file.name, first + chunk.count("\n", 0, match.start())
        return file.name, None
