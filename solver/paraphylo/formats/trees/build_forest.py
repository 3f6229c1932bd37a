"""From the gene trees as read to the model's forest, in which every gene is one leaf."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from paraphylo import limits
from paraphylo.formats.collector import UNKNOWN, Collector
from paraphylo.formats.relations import Numbering
from paraphylo.formats.report import listed
from paraphylo.model.relation import GeneName
from paraphylo.model.tree import Forest


def leaves_are_species(found: Collector) -> bool:
    """Whether the trees reuse a few leaf names, as trees made for ASTRAL do."""
    leaves = sum(len(tree.leaves()) for tree in found.paced(found.trees))
    few = len(found.mentions) <= min(limits.MAX_SPECIES, leaves / 2)
    return few and len(found.trees) > 1 and all(species == UNKNOWN for species, _ in found.mentions)


def separate_copies(found: Collector, meanings: list[list[GeneName]]) -> None:
    """Make each further leaf of one name a gene of its own, ``id#2``. Changes the trees and `meanings`."""
    shared = [mention for mention, names in enumerate(found.paced(meanings)) if len(names) > 1]
    if shared:
        found.report.warn(
            f"Leaves such as {meanings[shared[0]][0][1]} were left out, because several species have a "
            f"protein of that id ({len(shared):,} ids)."
        )
        for mention in shared:
            meanings[mention] = []
    # One gene can be mentioned in two ways, with its species and without.
    first: dict[tuple[GeneName, ...], int] = {}
    numbered = enumerate(found.paced(meanings))
    same = np.array([*(first.setdefault(tuple(names), m) for m, names in numbered), -1], np.int32)
    if len(first) < len(meanings):
        found.trees[:] = [replace(tree, label=same[tree.label]) for tree in found.paced(found.trees)]
    uses = np.bincount(np.concatenate([tree.leaves() for tree in found.paced(found.trees)]))
    if uses.max() == 1:
        return
    # Sorted, so that the new names do not depend on the order of the trees.
    with_copies = [tree for tree in found.paced(found.trees) if uses[tree.leaves()].max() > 1]
    with_copies.sort(key=lambda tree: ([meanings[m] for m in tree.leaves().tolist()], tree.parent.tolist()))
    taken = {name for names in found.paced(meanings) for name in names}
    copies = Counter[int]()
    for tree in found.paced(with_copies):
        for leaf in np.flatnonzero(tree.label >= 0).tolist():
            mention = int(tree.label[leaf])
            copies[mention] += 1
            if copies[mention] > 1 and meanings[mention]:
                species, gene = meanings[mention][0]
                while (name := (species, f"{gene}#{copies[mention]}")) in taken:
                    copies[mention] += 1
                tree.label[leaf] = len(meanings)
                meanings.append([name])
    repeated = sorted(name for mention in np.flatnonzero(uses > 1) for name in meanings[mention])
    if genes := [gene for species, gene in repeated if species != gene]:
        found.report.warn(
            f"Some leaf names occur more than once ({listed(genes, 2)}), and each leaf counts as a gene of "
            "its own. If the trees are replicates of one family, its evidence counts several times."
        )


def build_forest(found: Collector, numbering: Numbering) -> Forest:
    """The trees without the genes that are left out, ordered by their first gene."""
    gene = np.append(numbering.gene, np.int32(-1))
    kept = []
    for tree in found.trees:
        found.progress.check()
        leaves = tree.leaves()
        wanted = gene[leaves] >= 0
        if pruned := tree if wanted.all() else tree.restricted(leaves[wanted].tolist()):
            kept.append(replace(pruned, label=gene[pruned.label]))
    first = [tree.leaves().min() for tree in found.paced(kept)]
    return Forest.from_trees(kept[place] for place in np.argsort(first))
