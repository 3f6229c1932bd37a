"""From the gene trees as read to the model's forest, in which every gene is one leaf."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paraphylo import limits
from paraphylo.formats.collector import UNKNOWN, Collector
from paraphylo.formats.relations import Numbering
from paraphylo.formats.report import listed
from paraphylo.model.arrays import Ints
from paraphylo.model.relation import GeneName
from paraphylo.model.tree import Forest


def joined(forests: Sequence[Forest]) -> Forest:
    sizes = np.concatenate([[0], *(np.diff(forest.offsets) for forest in forests)])
    columns = zip(*((f.parent, f.label, f.event, f.length) for f in forests), strict=True)
    return Forest(np.cumsum(sizes, dtype=np.int64), *map(np.concatenate, columns))


def leaves_are_species(found: Collector) -> bool:
    """Whether the trees reuse a few leaf names, as trees made for ASTRAL do."""
    leaves = sum(np.count_nonzero(forest.label >= 0) for forest in found.trees)
    few = len(found.mentions) <= min(limits.MAX_SPECIES, leaves / 2)
    return few and sum(map(len, found.trees)) > 1 and all(species == UNKNOWN for species, _ in found.mentions)


def separate_copies(found: Collector, meanings: list[list[GeneName]], genes: dict[GeneName, None]) -> None:
    """Make each further leaf of one name a gene of its own, ``id#2``.

    Changes the trees, `meanings`, and `genes`, which holds those of `meanings`.
    """
    (forest,) = found.trees
    if len(genes) != len(meanings) or set(map(len, meanings)) != {1}:
        _one_mention_each(found, meanings, genes)
    uses = np.bincount(forest.label[forest.label >= 0])
    if uses.max() == 1:
        return
    repeating = np.unique(forest.tree_of_node[(forest.label >= 0) & (uses[forest.label] > 1)])
    # Sorted, so that the new names do not depend on the order of the trees.
    with_copies = [forest[number] for number in found.paced(repeating.tolist())]
    with_copies.sort(key=lambda tree: ([meanings[m] for m in tree.leaves().tolist()], tree.parent.tolist()))
    copies = Counter[int]()
    for tree in found.paced(with_copies):
        for leaf in np.flatnonzero(tree.label >= 0).tolist():
            mention = int(tree.label[leaf])
            copies[mention] += 1
            if copies[mention] > 1 and meanings[mention]:
                species, gene = meanings[mention][0]
                while (name := (species, f"{gene}#{copies[mention]}")) in genes:
                    copies[mention] += 1
                tree.label[leaf] = len(meanings)
                meanings.append([name])
                genes[name] = None
    repeated = sorted(name for mention in np.flatnonzero(uses > 1) for name in meanings[mention])
    if ids := [gene for species, gene in repeated if species != gene]:
        found.report.warn(
            f"Some leaf names occur more than once ({listed(ids, 2)}), and each leaf counts as a gene of "
            "its own. If the trees are replicates of one family, its evidence counts several times."
        )


def _one_mention_each(found: Collector, meanings: list[list[GeneName]], genes: dict[GeneName, None]) -> None:
    shared = [mention for mention, names in enumerate(found.paced(meanings)) if len(names) > 1]
    if shared:
        found.report.warn(
            f"Leaves such as {meanings[shared[0]][0][1]} were left out, because several species have a "
            f"protein of that id ({len(shared):,} ids)."
        )
        for mention in shared:
            meanings[mention] = []
        genes.clear()
        genes.update((name, None) for names in found.paced(meanings) for name in names)
    # One gene can be mentioned in two ways, with its species and without.
    first: dict[tuple[GeneName, ...], int] = {}
    numbered = enumerate(found.paced(meanings))
    same = np.array([*(first.setdefault(tuple(names), m) for m, names in numbered), -1], np.int32)
    for forest in found.trees:
        forest.label[:] = same[forest.label]


def build_forest(found: Collector, numbering: Numbering) -> Forest:
    """The trees without the genes that are left out, ordered by their first gene."""
    (forest,) = found.trees
    label: Ints = np.append(numbering.gene, np.int32(-1))[forest.label]
    if np.count_nonzero(label >= 0) < np.count_nonzero(forest.label >= 0):
        kept = []
        for number, tree in enumerate(found.paced(forest)):
            own = label[forest.nodes(number)]
            is_whole = np.count_nonzero(own >= 0) == np.count_nonzero(tree.label >= 0)
            tree = replace(tree, label=own)
            if pruned := tree if is_whole else tree.restricted(tree.leaves().tolist()):
                kept.append(pruned)
        forest = Forest.from_trees(kept)
        label = forest.label
    if not len(forest):
        return forest
    order = np.argsort(np.minimum.reduceat(label.astype(np.uint32), forest.offsets[:-1]))
    sizes = np.diff(forest.offsets)[order]
    offsets = np.concatenate([[0], np.cumsum(sizes)])
    nodes = np.repeat(forest.offsets[order] - offsets[:-1], sizes) + np.arange(offsets[-1])
    return Forest(offsets, forest.parent[nodes], label[nodes], forest.event[nodes], forest.length[nodes])
