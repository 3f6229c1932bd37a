"""The hits of a protein search."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from paraphylo.model.arrays import Bools, Floats, Ints

_COLUMNS = ("query", "target", "bitscore", "evalue", "identity", "query_coverage", "target_coverage")


@dataclass(frozen=True, eq=False)
class Hits:
    """The best local alignment of each directed (query, target), sorted by those two gene numbers.

    Self hits and hits within a species are included where the search gave them. `identity` and the
    coverages are shares in [0, 1], and NaN where the source does not tell. `program` names the search.

    A search that is not `exhaustive` aligned only the pairs that could matter. Its hits, like any that were
    thinned, serve only the settings that `scope` describes; an empty `scope` serves all.
    """

    query: Ints
    target: Ints
    bitscore: Floats
    evalue: Floats
    identity: Floats
    query_coverage: Floats
    target_coverage: Floats
    program: str = ""
    exhaustive: bool = True
    scope: str = ""

    def __len__(self) -> int:
        return len(self.query)

    @staticmethod
    def joined(parts: Sequence[Hits]) -> Hits:
        """The rows of one or more `parts`, one after another."""
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS
        }
        return replace(parts[0], **columns)

    def take(self, rows: Ints | Bools | slice) -> Hits:
        return replace(self, **{name: getattr(self, name)[rows] for name in _COLUMNS})

    def in_order(self) -> Hits:
        return self.take(np.argsort((self.query.astype(np.int64) << 32) | self.target, kind="stable"))

    def renumbered(self, number: Ints) -> Hits:
        """The hits in order, with gene g called `number[g]`, or left out where that is negative."""
        query, target = number[self.query], number[self.target]
        return replace(self, query=query, target=target).take((query >= 0) & (target >= 0)).in_order()
