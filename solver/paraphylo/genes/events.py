"""The events on the branches of a result's tree, and how far an absence can be trusted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from paraphylo.genes.orthogroups import Groups, ancestry_of, group_name
from paraphylo.history.events import count_events, events_on_branch
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.history import Ancestry, History
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.words import listing

EVENT_COLUMNS = ("orthogroup", "gene", "description", "arose", "duplications", "losses", "before", "after")

_NEARLY_ALL = 0.9
_FEWEST_GROUPS = 20
_MANY_MISSING = 0.05


def branch_counts(result: Result, progress: Progress | None = None) -> History:
    """The result's history with `gains` and `genes`. For an older project all counts are made anew."""
    if result.history and result.history.ancestry:
        return result.history
    return count_events(ancestry_of(result, progress))


def lone_genes(ancestry: Ancestry) -> Ints:
    """A gene of each orthogroup at the root, which is the only one of those that are too small for a name."""
    leaves = ancestry.gene >= 0
    gene = np.zeros(int(ancestry.group.max(initial=-1)) + 1, np.int64)
    gene[ancestry.group[leaves]] = ancestry.gene[leaves]
    return gene


def event_rows(ancestry: Ancestry, groups: Groups, nodes: Iterable[int]) -> Iterator[tuple[int, tuple]]:
    """Each node with each of its rows of `EVENT_COLUMNS`. `groups` are the orthogroups at the root."""
    genes, lone = groups.genes, lone_genes(ancestry)
    described: dict[int, str] = {}
    for node in nodes:
        events = events_on_branch(ancestry, node)
        columns = events.group, events.gains, events.duplications, events.losses, events.before, events.after
        for group, *numbers in np.column_stack(columns).tolist():
            if group >= len(groups):
                yield node, ("", genes.ids[lone[group]], genes.descriptions[lone[group]], *numbers)
                continue
            if group not in described:
                described[group] = groups.description(group)
            yield node, (group_name(group), "", described[group], *numbers)


def missing_shares(groups: Groups) -> Floats:
    """For each species, the share that it lacks of the groups that nearly all the others have.

    NaN where there are too few such groups to tell.
    """
    present = groups.counts > 0
    others = present.sum(axis=1, keepdims=True) - present
    expected = others >= max(2, _NEARLY_ALL * (len(groups.species) - 1))
    total = expected.sum(axis=0)
    share = (expected & ~present).sum(axis=0) / np.maximum(total, 1)
    return np.where((total >= _FEWEST_GROUPS) & np.isin(np.arange(len(total)), groups.species), share, np.nan)


def absence_caution(groups: Groups, species: Sequence[int], names: Sequence[str]) -> str:
    """Why a group that all of `species` lack may not be lost. Empty if several complete genomes lack it."""
    shares = missing_shares(groups)
    if len(species) == 1:
        text = "An absence from one genome may be only a gap in its assembly or annotation."
        if np.isnan(shares[species[0]]):
            return text
        return (
            f"{text} {names[species[0]]} lacks {shares[species[0]]:.0%} of the groups that nearly all "
            f"other species have; the typical species lacks {np.nanmedian(shares):.0%}."
        )
    if np.isnan(shares).all():
        return ""
    poor = [one for one in species if shares[one] > max(_MANY_MISSING, 2 * np.nanmedian(shares))]
    if len(species) - len(poor) > 1:
        return ""
    lacking = listing(f"{names[one]} ({shares[one]:.0%})" for one in poor)
    return (
        f"These absences may be only incomplete genomes. Groups that nearly all other species have are "
        f"often missing from {lacking}."
    )
