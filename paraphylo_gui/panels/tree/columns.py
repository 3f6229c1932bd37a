"""The columns of the tables of branches, root positions and votes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from paraphylo.figures.family.pairs import family_description
from paraphylo.figures.scene.display_names import abbreviated
from paraphylo.figures.species_tree.branch_facts import NO_EVIDENCE
from paraphylo.figures.species_tree.layout import clade_sizes
from paraphylo.model.branches import Branches
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import Tree
from paraphylo.words import listing, probability, share
from paraphylo_gui.widgets.tables import Column

if TYPE_CHECKING:
    from paraphylo.branches.votes import BranchVotes, Vote

_CALLS = ("unresolved", "contested", "well supported")


def measure(title: str, values: ArrayLike, written: Callable[[float, str], str], tip: str) -> Column:
    """Numbers, of which NaN (no evidence) sorts lowest."""
    numbers = np.asarray(values, float)
    return Column(
        title,
        lambda item: written(numbers[item], NO_EVIDENCE),
        lambda: np.nan_to_num(numbers, nan=-1),
        tip,
        4,
        True,
    )


def clade_column(tree: Tree, names: Sequence[str]) -> Column:
    short = abbreviated(names)

    def members(node: int) -> str:
        return _species(tree.leaves(node).tolist(), short)

    return Column(
        "Clade", members, lambda: clade_sizes(tree), "The species below the branch; sorts by their number"
    )


def confidence_column(branches: Branches) -> Column:
    tip = "The chance that the branch clearly beats its rivals (n.e.: no evidence)"
    return measure("Confidence", branches.confidence, probability, tip)


def call_column(branches: Branches) -> Column:
    tip = "Well supported; favoured but contested; or unresolved. Select the branch for the reason."
    return Column.of_words("Call", _CALLS, np.array(branches.calls), tip, 12)


def root_columns(branches: Branches, names: Sequence[str]) -> list[Column]:
    roots, short = branches.roots, abbreviated(names)
    support, against = [root.support for root in roots], np.array([r.duplications_against for r in roots])
    tip = "Duplications beyond doubt that rule this position out"
    return [
        Column.of_numbers("Rank", np.arange(1, len(roots) + 1)),
        measure("Support", support, probability, "This position's share of the support"),
        *([Column.of_numbers("Against", against, tip)] if (against >= 0).all() else []),
        Column(
            "Root beside",
            lambda item: _species(roots[item].side, short),
            lambda: [len(root.side) for root in roots],
            "The root lies between these species and the rest",
        ),
    ]


def vote_columns(result: Result, evidence: Evidence, votes: Sequence[Vote]) -> list[Column]:
    families = [vote.family for vote in votes]
    description = cache(lambda item: _vote_description(result, evidence, votes[item]))
    size = cache(lambda item: len(evidence.trees[votes[item].tree].leaves()))
    kind = Column(
        "Kind",
        lambda item: _kind(votes[item]),
        lambda: [vote.likely for vote in votes],
        "Likely duplications choose only among the positions that those beyond doubt leave open",
    )
    return [
        Column(
            "Family",
            lambda item: _vote_name(evidence, votes[item]),
            lambda: families,
            "A family of several gene trees has a row for each, numbered after the stroke",
            7,
        ),
        measure("Weight", [vote.weight for vote in votes], share, "How much of one vote the family gives"),
        *[kind] * any(vote.likely for vote in votes),
        Column(
            "In species",
            lambda item: f"{len(votes[item].shared_by):,}",
            lambda: [len(vote.shared_by) for vote in votes],
            "The duplication is in the ancestor of this many species, so the root is not among them",
            numeric=True,
        )
        if votes and votes[0].shared_by
        else Column(
            "Genes",
            lambda item: f"{size(item):,}",
            lambda: list(map(size, range(len(votes)))),
            "The genes of the tree that votes",
            numeric=True,
        ),
        Column(
            "Description",
            description,
            lambda: list(map(description, range(len(votes)))),
            "From the input, or else the id of a gene",
        ),
    ]


def vote_rows(
    result: Result, evidence: Evidence, votes: BranchVotes
) -> tuple[list[str], list[tuple[object, ...]]]:
    """The header and rows of the table to export."""
    kinds = any(vote.likely for vote in votes.supporting + votes.opposing)
    rows: list[tuple[object, ...]] = [
        (
            family_name(vote.family) if vote.family >= 0 else None,
            side,
            round(vote.weight, 4),
            _vote_description(result, evidence, vote),
            *[_kind(vote)] * kinds,
        )
        for side, listed in (("for", votes.supporting), ("against", votes.opposing))
        for vote in listed
    ]
    return ["family", "side", "weight", "description", *["kind"] * kinds], rows


def _kind(vote: Vote) -> str:
    return "likely" if vote.likely else "beyond doubt"


def _vote_name(evidence: Evidence, vote: Vote) -> str:
    if vote.family < 0:
        return "none"
    trees = np.flatnonzero(evidence.family == vote.family)
    return family_name(vote.family) + f"/{np.searchsorted(trees, vote.tree) + 1}" * (len(trees) > 1)


def _vote_description(result: Result, evidence: Evidence, vote: Vote) -> str:
    described = family_description(result, vote.family) if vote.family >= 0 else ""
    return described or result.genes.ids[evidence.trees[vote.tree].leaves(vote.witness)[0]]


def _species(members: Sequence[int], names: Sequence[str]) -> str:
    count = f"({len(members):,}) " if len(members) > 2 else ""
    return count + listing([names[s] for s in members], 12)
