"""The counts that the table of gene families shows."""

from __future__ import annotations

import numpy as np

from paraphylo.model.ancestors import Ancestors
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import Families
from paraphylo.model.fit import TripleWeights
from paraphylo.model.inference import FamilyTable
from paraphylo.model.pairs import leaf_ranges
from paraphylo.model.relation import Relation
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress

_PAIRS_AT_ONCE = 1 << 18


def tabulate(
    families: Families, relation: Relation, evidence: Evidence, triples: TripleWeights, progress: Progress
) -> FamilyTable:
    """A duplication counts here when it lies inside a connected part: a root that cuts a family does not."""
    progress.stage("Counting edits", len(relation))
    cotrees = families.cotrees
    family, leaf = cotrees.tree_of_node, cotrees.label >= 0

    def per_family(of: Ints, weights: Ints | Bools | None = None) -> Ints:
        return np.bincount(of, weights, len(cotrees)).astype(np.int64)

    species_count = max(1, len(relation.genes.species))
    present = family[leaf].astype(np.int64) * species_count + relation.genes.species_of[cotrees.label[leaf]]
    present.sort()
    node_of = np.zeros(len(relation.genes), np.int64)
    node_of[cotrees.label[leaf]] = np.flatnonzero(leaf)
    parent, first_leaf, last_leaf = leaf_ranges(cotrees)

    progress.check()
    ancestors = Ancestors(parent, int(np.diff(cotrees.offsets).max(initial=0)))
    given, kept = np.zeros((2, len(cotrees)), np.int64)
    for start in range(0, len(relation), _PAIRS_AT_ONCE):
        x, y = node_of[relation.pairs[start : start + _PAIRS_AT_ONCE].T]
        meeting = ancestors.of(np.minimum(x, y), np.maximum(x, y))
        given += per_family(family[meeting])
        kept += per_family(family[meeting], cotrees.event[meeting] == Event.SPECIATION)
        progress.advance(len(meeting))

    edited = per_family(family, _ortholog_counts(cotrees, parent, last_leaf - first_leaf))
    progress.check()
    informative = np.zeros(len(cotrees), bool)
    informative[evidence.family[(triples.tree_weight > 0) & (evidence.family >= 0)]] = True
    return FamilyTable(
        genes=per_family(family[leaf]),
        species=per_family(present[np.diff(present, prepend=-1) > 0] // species_count),
        duplications=per_family(family[(cotrees.event == Event.DUPLICATION) & (parent >= 0)]),
        inserted=edited - kept,
        deleted=given - kept,
        informative=informative,
    )


def _ortholog_counts(cotrees: Forest, parent: Ints, size: Ints) -> Ints:
    """The number of ortholog pairs whose last common ancestor is each node, which has `size` leaves."""
    child = np.flatnonzero(parent >= 0)
    twice = size**2 - np.bincount(parent[child], size[child] ** 2, len(parent)).astype(np.int64)
    return twice // 2 * (cotrees.event == Event.SPECIATION)
