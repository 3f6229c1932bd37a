"""From gene trees as they come to rooted trees with speciations and duplications."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from paraphylo.constants import NO_LENGTH
from paraphylo.forests import (
    batches,
    has_events,
    joined,
    memberships,
    parents,
    pruned,
    regrow,
    species_sets,
    unrooted,
    words_for,
)
from paraphylo.jobs.workers import Workers
from paraphylo.methods.rooting import has_lengths, reroot
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Forest, Tree
from paraphylo.progress import Progress


def label_trees(
    forest: Forest, genes: Genes, workers: Workers, progress: Progress, species_tree: Tree | None = None
) -> Forest:
    """`with_events` for any number of trees."""
    parts = batches(forest, 1)
    progress.stage("Rooting the gene trees", len(parts))
    return joined(
        workers.map(
            partial(with_events, species_of=genes.species_of, species_tree=species_tree), parts, progress
        )
    )


def with_events(forest: Forest, species_of: Ints, species_tree: Tree | None = None) -> Forest:
    """Root the trees that have no events, and call a node a duplication when its sides share a species.

    Events that were given are kept. The trees may come back in another order.
    """
    return _label(reroot(without_empty_branches(forest), species_of, species_tree), species_of)


def with_root_free_events(forest: Forest, species_of: Ints) -> Forest:
    """As `with_events`, but neither the lengths nor the written root choose among the cheapest roots."""
    bare = without_empty_branches(forest)
    bare = unrooted(replace(bare, length=np.full(len(bare.parent), np.nan, np.float32)), ~has_events(bare))
    return _label(reroot(bare, species_of), species_of)


def without_empty_branches(forest: Forest) -> Forest:
    """Branches without length are no evidence, so they are collapsed, unless their tree came with events."""
    tree = forest.tree_of_node
    longest = np.fmax.reduceat(forest.length, forest.offsets[:-1])
    short = forest.length <= NO_LENGTH * np.minimum(longest, 1)[tree]
    short &= (has_lengths(forest) & ~has_events(forest))[tree] & (forest.label < 0) & (forest.parent >= 0)
    return pruned(forest, ~short)[0] if short.any() else forest


def _label(forest: Forest, species_of: Ints) -> Forest:
    parent = parents(forest)
    below, twice, _ = species_sets(forest, parent, species_of, words_for(species_of))
    unlabelled = (forest.event == Event.NONE) & (forest.label < 0)
    overlap = unlabelled & twice.any(axis=1)
    event = np.where(overlap, Event.DUPLICATION, np.where(unlabelled, Event.SPECIATION, forest.event))
    forest = replace(forest, event=event.astype(np.int8))
    unresolved = overlap & (np.bincount(parent[parent >= 0], minlength=len(parent)) > 2)
    return _gather_copies(forest, parent, below, unresolved) if unresolved.any() else forest


def _gather_copies(forest: Forest, parent: Ints, below: Ints, unresolved: Bools) -> Forest:
    """Make each `unresolved` node a speciation over duplications, which gather the sides that share species.

    Otherwise two copies in one species would turn all the other orthologs at that node into paralogs.
    """
    sides = np.flatnonzero(unresolved[parent] & (parent >= 0))
    holds = memberships(below[sides])
    side, species = np.nonzero(holds)
    meeting = np.unique(parent[sides[side]] * holds.shape[1] + species, return_inverse=True)[1] + len(sides)
    graph = coo_array((np.ones(len(side), bool), (side, meeting)), shape=(meeting.max() + 1,) * 2)
    count, group = connected_components(graph, directed=False)
    gathered = len(parent) + group[: len(sides)]
    above = np.pad(parent, (0, count))
    above[gathered], above[sides] = parent[sides], gathered
    label = np.pad(forest.label, (0, count), constant_values=-1)
    event = np.pad(forest.event, (0, count), constant_values=Event.DUPLICATION)
    event[np.flatnonzero(unresolved)] = Event.SPECIATION
    return regrow(above, label, event, np.pad(forest.length, (0, count)), np.ones(len(above), bool))[0]
