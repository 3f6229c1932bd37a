"""Where the user is in a result, and the trail that Back and Forward walk. No Qt here."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Generic, TypeVar

T = TypeVar("T")
_TRAIL_LENGTH = 500


class Page(StrEnum):
    """The panels of the window, in the order of their tabs."""

    DATA = "data"
    TREE = "tree"
    FAMILIES = "families"
    COMPARE = "compare"
    OVERVIEW = "overview"


@dataclass(frozen=True)
class Witness:
    """Node `node` of tree `tree` of `Result.evidence`, or of `Result.paralogs` if `paralogs` is set.

    `groups` are the species that the branch's chart calls A, B, C and so on.
    """

    tree: int
    node: int
    paralogs: bool = False
    groups: tuple[tuple[int, ...], ...] = ()


@dataclass(frozen=True)
class Selection:
    """`branch` is a node of the species tree; `witness` and `genes` lie in `family`."""

    page: Page = Page.DATA
    branch: int | None = None
    family: int | None = None
    witness: Witness | None = None
    genes: tuple[int, ...] = ()


class Trail(Generic[T]):
    """A current value with the ones before and after it: a browser's history, or undo and redo."""

    def __init__(self, start: T):
        self._steps = [start]
        self._at = 0
        self.steps_taken = 0

    @property
    def current(self) -> T:
        return self._steps[self._at]

    def push(self, value: T) -> None:
        """Make `value` current, forgetting the steps ahead."""
        self._steps = [*self._steps[: self._at + 1], value][-_TRAIL_LENGTH:]
        self._at = len(self._steps) - 1
        self.steps_taken += 1

    def replace(self, value: T) -> None:
        self._steps[self._at] = value

    def peek(self, offset: int) -> T | None:
        """The value `offset` steps ahead (or back, if negative), or None past either end."""
        return self._steps[self._at + offset] if 0 <= self._at + offset < len(self._steps) else None

    def move(self, offset: int) -> bool:
        """Take that step if there is one."""
        possible = self.peek(offset) is not None
        if possible:
            self._at += offset
            self.steps_taken += 1
        return possible
