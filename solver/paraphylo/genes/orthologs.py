"""A gene's orthologs."""

from __future__ import annotations

import numpy as np

from paraphylo.model.arrays import Ints
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Forest, Tree

KINDS = ("one-to-one", "one-to-many", "many-to-one", "many-to-many")
"""First the genes of the gene's own species that have this ortholog, then those of the other species."""


def best_cotrees(result: Result) -> Forest:
    """The cotrees after their correction by the species tree, or where there was none, after editing."""
    return result.families.cotrees if result.refined is None else result.refined


def orthologs_of(result: Result, gene: int) -> dict[int, str]:
    """The orthologs of `gene` in `best_cotrees`, in order, each with one of `KINDS`. Linear in its family."""
    if (family := int(result.family_of[gene])) < 0:
        return {}
    return orthologs_in(best_cotrees(result)[family], gene, result.genes.species_of)


def orthologs_in(tree: Tree, gene: int, species_of: Ints) -> dict[int, str]:
    """The genes of other species that a speciation of `tree` parts from `gene`."""
    own = species_of[gene]
    found: dict[int, int] = {}
    node, copies = int(np.flatnonzero(tree.label == gene)[0]), 1
    while (above := int(tree.parent[node])) >= 0:
        others = np.concatenate([tree.leaves(child) for child in tree.children[above] if child != node])
        if tree.event[above] == Event.SPECIATION:
            found |= dict.fromkeys(others[species_of[others] != own].tolist(), copies)
        node, copies = above, copies + int(np.count_nonzero(species_of[others] == own))
    theirs = np.bincount(species_of[list(found)])
    return {other: KINDS[2 * (found[other] > 1) + (theirs[species_of[other]] > 1)] for other in sorted(found)}
