"""How far each branch of a species tree, and its root, can be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from paraphylo import constants
from paraphylo.model.arrays import Bools, Floats, Ints

WELL_SUPPORTED = constants.WELL_SUPPORTED


class Verdict(IntEnum):
    """What the paralogs alone say of a branch. They are also SILENT where they are too divided to say."""

    SILENT = 0
    SUPPORT = 1
    CONTRADICT = 2

    @property
    def words(self) -> str:
        return ("silent", "support", "contradict")[self]


class Call(IntEnum):
    """How far a branch, or the root, can be trusted."""

    UNRESOLVED = 0
    CONTESTED = 1
    WELL_SUPPORTED = 2

    @property
    def words(self) -> str:
        return ("unresolved", "favoured but contested", "well supported")[self]


class Doubt(IntEnum):
    """The main reason why a branch, or the root, is not well supported."""

    NONE = 0
    NO_EVIDENCE = 1
    TIED = 2
    NO_LEAD = 3
    FEW_FAMILIES = 4
    STRONG_RIVAL = 5
    LONG_BRANCHES = 6
    REDUCED_GENOMES = 7
    ROOT_INSIDE = 8
    EQUAL_RATES = 9
    FEW_DUPLICATIONS = 10
    ROOT_GIVEN = 11

    @property
    def call(self) -> Call:
        if self is Doubt.NONE:
            return Call.WELL_SUPPORTED
        return Call.UNRESOLVED if self <= Doubt.NO_LEAD else Call.CONTESTED

    @property
    def words(self) -> str:
        return (
            "",
            "no evidence",
            "an equally good tree lacks it",
            "no clear lead over its rivals",
            "too few families",
            "a strong rival",
            "the pattern of long-branch attraction",
            "reduced genomes",
            "the root may lie inside",
            "chosen by branch lengths",
            "too few duplications",
            "it follows from the given root",
        )[self]


@dataclass(frozen=True)
class RootPosition:
    """The root between the species of `side` and the rest, and the triple weight kept so.

    `support` is this position's share of the support for all positions, and `paralog_support` the same
    from duplications alone (NaN if they are silent). `duplications_against` counts those beyond doubt that
    rule it out, and is -1 where they were not counted.
    """

    side: tuple[int, ...]
    weight: float
    support: float
    paralog_support: float = float("nan")
    duplications_against: int = -1


@dataclass(frozen=True, eq=False)
class Branches:
    """One entry per node of the species tree, for the branch above it. NaN means no evidence.

    `confidence` is in [0, 1], and `well_supported` is the calibrated call made from it. `families_for` and
    `families_against` count the evidence that the tree was fitted to; `verdict`, `paralogs_for` and
    `paralogs_against` come from the paralogs alone. Those families differ in credit, and `paralog_share` is
    the share of their weight that is for the branch.

    `roots` lists every position, best first. `root_support` is that of the tree's own root, and NaN if it
    has more than two sides. `root_basis` says in a sentence what the root rests on.

    `root_region` is the nodes on whose branches the root may lie, and empty where it is settled or
    `root_given` by an outgroup. `doubts` and `root_doubt` hold `Doubt`s, and are None in older projects.

    `length` is None where the input has no scores, and `length_unit` says what it measures.
    """

    confidence: Floats
    well_supported: Bools
    verdict: Ints
    paralogs_for: Ints
    paralogs_against: Ints
    paralog_share: Floats
    families_for: Ints
    families_against: Ints
    root_support: float
    roots: tuple[RootPosition, ...]
    root_well_supported: bool = False
    root_verdict: int = Verdict.SILENT.value
    root_basis: str = ""
    length: Floats | None = None
    length_unit: str = ""
    doubts: Ints | None = None
    root_doubt: int | None = None
    root_given: bool = False
    root_region: tuple[int, ...] = ()

    def doubt(self, node: int) -> Doubt:
        if self.doubts is not None:
            return Doubt(self.doubts[node])
        return _doubt_of(bool(self.well_supported[node]), self.confidence[node])

    @property
    def doubt_of_root(self) -> Doubt:
        if self.root_doubt is not None:
            return Doubt(self.root_doubt)
        return _doubt_of(self.root_well_supported, self.root_support)

    @property
    def calls(self) -> tuple[Call, ...]:
        return tuple(self.doubt(node).call for node in range(len(self.confidence)))

    @property
    def reasons(self) -> tuple[str, ...]:
        """A few words for each branch that is not well supported."""
        return tuple(self.doubt(node).words for node in range(len(self.confidence)))

    @property
    def root_call(self) -> Call:
        """What the data make of the root, also where it was given."""
        return self.doubt_of_root.call

    @property
    def root_reason(self) -> str:
        return self.doubt_of_root.words


def _doubt_of(well_supported: bool, confidence: float) -> Doubt:
    """The most that can be said of a result that was saved without reasons."""
    if well_supported:
        return Doubt.NONE
    if np.isnan(confidence):
        return Doubt.NO_EVIDENCE
    return Doubt.STRONG_RIVAL if confidence >= 0.5 else Doubt.NO_LEAD
