"""What happened to the orthogroups on each branch of the species tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.history import Ancestry, History


@dataclass(frozen=True, eq=False)
class BranchEvents:
    """One row for each orthogroup that changed on a branch, with its genes `before` and `after`.

    One that had none before arose there. The root has a row for each orthogroup that it had.
    """

    group: Ints
    before: Ints
    after: Ints
    duplications: Ints
    losses: Ints

    def __len__(self) -> int:
        return len(self.group)

    @property
    def gains(self) -> Ints:
        return (self.before == 0).astype(np.int64)


def events_on_branch(ancestry: Ancestry, node: int) -> BranchEvents:
    """The events on the branch above `node`."""
    count = int(ancestry.group.max(initial=-1)) + 1
    own = ancestry.place == node
    parents = ancestry.parent[own]
    before, after, survived = (
        np.bincount(ancestry.group[rows], minlength=count)
        for rows in (
            ancestry.place == ancestry.species_tree.parent[node],
            own,
            np.unique(parents[parents >= 0]),
        )
    )
    group = np.flatnonzero((after != survived) | (before != survived))
    before, after, survived = before[group], after[group], survived[group]
    return BranchEvents(group, before, after, after - survived - (before == 0), before - survived)


def count_events(ancestry: Ancestry) -> History:
    """The sums for each branch, with no candidates for transfer."""
    nodes = len(ancestry.species_tree)
    sums = np.zeros((3, nodes), np.int64)
    for node in range(nodes):
        events = events_on_branch(ancestry, node)
        sums[:, node] = events.gains.sum(), events.duplications.sum(), events.losses.sum()
    gains, duplications, losses = sums
    genes = np.bincount(ancestry.place, minlength=nodes)
    return History(duplications, losses, (), _confirmed(ancestry), gains, genes, ancestry)


def _confirmed(ancestry: Ancestry) -> Ints:
    """For each gene that entered a branch, the most of its copies that one species has kept, less one."""
    tree, count = ancestry.species_tree, len(ancestry.place)
    source = np.where(ancestry.parent >= 0, ancestry.parent, count + ancestry.group).astype(np.int64)
    confirmed = np.zeros(len(tree), np.int64)
    # For the nodes whose parent is still to come: (gene of the parent, leaf that has a descendant) as codes.
    waiting: dict[int, Ints] = {}
    for node, below in enumerate(tree.children):
        if below:
            gene, leaf = np.divmod(np.concatenate([waiting.pop(child) for child in below]), len(tree))
        else:
            gene = np.flatnonzero(ancestry.place == node)
            leaf = np.full(len(gene), node)
        codes, copies = np.unique(source[gene] * len(tree) + leaf, return_counts=True)
        starts = np.flatnonzero(np.diff(codes // len(tree), prepend=-1))
        confirmed[node] = (np.maximum.reduceat(copies, starts) - 1).sum()
        waiting[node] = codes[codes < count * len(tree)]
    return confirmed
