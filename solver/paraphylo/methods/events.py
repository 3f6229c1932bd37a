"""From gene trees as they come to rooted trees with speciations and duplications."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from paraphylo.forests import batches, copies_below, joined, parents, pruned, regrow, sum_children
from paraphylo.jobs.workers import Workers
from paraphylo.methods.rooting import has_lengths, reroot
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress

# Tree programs resolve identical sequences at random, with branches of their minimum length of about 1e-6.
_NO_LENGTH = 1e-5


def label_trees(forest: Forest, genes: Genes, workers: Workers, progress: Progress) -> Forest:
    """`with_events` for any number of trees."""
    parts = batches(forest, len(genes.species))
    progress.stage("Rooting the gene trees", len(parts))
    return joined(workers.map(partial(with_events, species_of=genes.species_of), parts, progress))


def with_events(forest: Forest, species_of: Ints, outgroup: tuple[int, ...] = ()) -> Forest:
    """Root the trees that have no events, and call a node a duplication when its sides share a species.

    Events that were given are kept. Branches without length are collapsed first, since they are no evidence.
    The trees may come back in another order.
    """
    tree = forest.tree_of_node
    longest = np.fmax.reduceat(forest.length, forest.offsets[:-1])
    short = has_lengths(forest)[tree] & (forest.length <= _NO_LENGTH * np.minimum(longest, 1)[tree])
    arbitrary = (
        short & (forest.label < 0) & (forest.parent >= 0) & (np.bincount(tree, forest.event) == 0)[tree]
    )
    return _label(reroot(pruned(forest, ~arbitrary)[0], species_of, outgroup), species_of)


def _label(forest: Forest, species_of: Ints) -> Forest:
    parent = parents(forest)
    below = copies_below(forest, parent, species_of) > 0
    unlabelled = (forest.event == Event.NONE) & (forest.label < 0)
    overlap = unlabelled & (sum_children(parent, below) > 1).any(axis=1)
    event = np.where(overlap, Event.DUPLICATION, np.where(unlabelled, Event.SPECIATION, forest.event))
    forest = replace(forest, event=event.astype(np.int8))
    unresolved = overlap & (np.bincount(parent[parent >= 0], minlength=len(parent)) > 2)
    return _gather_copies(forest, parent, below, unresolved) if unresolved.any() else forest


def _gather_copies(forest: Forest, parent: Ints, below: Bools, unresolved: Bools) -> Forest:
    """Make each `unresolved` node a speciation over duplications, which gather the sides that share species.

    Otherwise two copies in one species would turn all the other orthologs at that node into paralogs.
    """
    sides = np.flatnonzero(unresolved[parent] & (parent >= 0))
    side, species = np.nonzero(below[sides])
    meeting = np.unique(parent[sides[side]] * below.shape[1] + species, return_inverse=True)[1] + len(sides)
    graph = coo_array((np.ones(len(side), bool), (side, meeting)), shape=(meeting.max() + 1,) * 2)
    count, group = connected_components(graph, directed=False)
    gathered = len(parent) + group[: len(sides)]
    above = np.pad(parent, (0, count))
    above[gathered], above[sides] = parent[sides], gathered
    label = np.pad(forest.label, (0, count), constant_values=-1)
    event = np.pad(forest.event, (0, count), constant_values=Event.DUPLICATION)
    event[np.flatnonzero(unresolved)] = Event.SPECIATION
    return regrow(above, label, event, np.pad(forest.length, (0, count)), np.ones(len(above), bool))[0]
