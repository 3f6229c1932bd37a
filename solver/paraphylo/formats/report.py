"""The import report while it is being written, and wording that the readers share."""

from __future__ import annotations

import copy
import difflib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from typing import SupportsInt

from paraphylo.model.dataset import ImportReport

_COMPARED = 2_000


class Report:
    """Collects what becomes the `ImportReport`. A remark made twice is kept once."""

    def __init__(self) -> None:
        self._repairs: Counter[str] = Counter()
        self.skipped: dict[str, str] = {}
        self.unmerged: list[str] = []
        self.advice: dict[str, str] = {}
        """What to say of a folder if nothing is left to read."""
        self._notes: dict[str, None] = {}
        self._warnings: dict[str, None] = {}

    def count(self, what: str, number: SupportsInt = 1) -> None:
        if number:
            self._repairs[what] += int(number)

    def skip(self, file: str, reason: str) -> None:
        self.skipped[file] = reason

    def note(self, text: str) -> None:
        self._notes[text] = None

    def warn(self, text: str) -> None:
        self._warnings[text] = None

    def warn_circular(self, what: str) -> None:
        self.warn(
            f"{what} were computed with a species tree, so a tree made from them is partly circular: it "
            "tends to repeat that tree and does not confirm it independently."
        )

    def copy(self) -> Report:
        return copy.deepcopy(self)

    def restore(self, earlier: Report) -> None:
        vars(self).update(vars(earlier))

    def finished(self) -> ImportReport:
        repairs, skipped = dict(sorted(self._repairs.items())), tuple(sorted(self.skipped.items()))
        return ImportReport(
            repairs, skipped, tuple(self._notes), tuple(self._warnings), tuple(sorted(self.unmerged))
        )


def listed(names: Iterable[str], most: int = 4) -> str:
    """``a, b, c, d and 7 more``."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def shown(text: str) -> str:
    """`text` in quotes, cut short enough for a message."""
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"


def nearest(name: str, known: Iterable[str], count: int = 3) -> list[str]:
    """The known names most like `name`. Of a long list, only its alphabetical neighbours are compared."""
    ordered = sorted(set(known), key=lambda other: (other.casefold(), other))
    folded = name.casefold()[:200]
    place = bisect_left(ordered, folded, key=str.casefold)
    near = ordered[max(0, place - _COMPARED // 2) : place + _COMPARED // 2]
    near.sort(key=lambda other: -difflib.SequenceMatcher(None, folded, other.casefold()[:200]).ratio())
    return near[:count]
