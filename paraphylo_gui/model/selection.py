"""Where the user is in a result, and the trail that Back and Forward walk. No Qt here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cache
from typing import Generic, TypeVar

from paraphylo.model.result import Result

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
    """`branch` is a node of the species tree; `witness` and `genes` lie in `family`.

    If `subset_label` is set, the list of families shows only `subset`, and the label says what they are.
    `anchor` is a gene whose orthogroup is open in place of its family, on its reconciliation if `reconciled`.
    """

    page: Page = Page.DATA
    branch: int | None = None
    family: int | None = None
    witness: Witness | None = None
    genes: tuple[int, ...] = ()
    subset: tuple[int, ...] = ()
    subset_label: str = ""
    anchor: int | None = None
    reconciled: bool = False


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

    def map(self, change: Callable[[T], T]) -> None:
        self._steps = [change(step) for step in self._steps]

    def drop_repeats(self) -> None:
        """Join equal steps in a row, between which a move would seem to do nothing."""
        kept = [at for at, step in enumerate(self._steps) if at == 0 or step != self._steps[at - 1]]
        self._steps, self._at = [self._steps[at] for at in kept], sum(at <= self._at for at in kept) - 1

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


def carrying_over(
    old: Result | None, new: Result | None, same_run: bool = False
) -> Callable[[Selection], Selection]:
    """What a place in `old` is in `new`, whose nodes, families and genes may have other numbers."""
    if old is None or new is None:
        return lambda place: Selection(place.page if new else Page.DATA)
    branch = _branch_finder(old, new)
    same_genes = cache(lambda: old.genes.ids == new.genes.ids and old.genes.species == new.genes.species)

    def numbered(genes: list[int] | tuple[int, ...]) -> list[int]:
        found = genes if same_genes() else (new.genes.index.get(old.genes.name(gene)) for gene in genes)
        return [gene for gene in found if gene is not None and new.family_of[gene] >= 0]

    def carried(place: Selection) -> Selection:
        moved = Selection(place.page, None if place.branch is None else branch(place.branch))
        if same_run:
            moved = replace(moved, subset=place.subset, subset_label=place.subset_label)
        if place.anchor is not None and (same_run or same_genes()):
            family = int(new.family_of[place.anchor])
            opened = replace(moved, anchor=place.anchor, reconciled=place.reconciled, genes=place.genes)
            return replace(opened, family=family if family >= 0 else None)
        if place.family is None:
            return moved
        genes = numbered(place.genes)
        if not (members := genes or numbered(old.families.cotrees[place.family].leaves().tolist())):
            return moved
        family = int(new.family_of[members[0]])
        genes = [gene for gene in genes if new.family_of[gene] == family]
        witness = place.witness if same_run and _still_holds(place.witness, old, new) else None
        return replace(moved, family=family, witness=witness, genes=tuple(genes))

    return carried


def _still_holds(witness: Witness | None, old: Result, new: Result) -> bool:
    """Finishing a run keeps its gene trees, but may improve the editings that the paralogs come from."""
    return witness is not None and (old.paralogs is new.paralogs or not witness.paralogs)


def _branch_finder(old: Result, new: Result) -> Callable[[int], int | None]:
    """The branch that parts the species of both trees in the same way, wherever the root now is."""

    def sides(result: Result) -> list[frozenset[str]]:
        if result.fit is None:
            return []
        tree, names = result.fit.tree, result.genes.species
        return [frozenset(names[s] for s in tree.leaves(node).tolist()) for node in range(len(tree))]

    @cache
    def tables() -> tuple[list[frozenset[str]], frozenset[str], dict[frozenset[str], int]]:
        before, after = sides(old), sides(new)
        shared = before[-1] & after[-1] if before and after else frozenset()
        return before, shared, {side & shared: node for node, side in reversed(list(enumerate(after)))}

    def find(node: int) -> int | None:
        before, shared, nodes = tables()
        side = before[node] & shared if shared else None
        return nodes.get(side, nodes.get(shared - side)) if side else None

    return find
