"""The evidence of the paralogs alone: the cotrees, with a credit for each duplication."""

from __future__ import annotations

from functools import partial

import numpy as np

from paraphylo import constants
from paraphylo.forests import (
    batches,
    copies_below,
    joined,
    orthologous_groups,
    parents,
    sum_children,
    sum_down,
)
from paraphylo.jobs.workers import Workers
from paraphylo.methods.choice import Method
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Evidence
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Forest
from paraphylo.progress import Progress
from paraphylo.settings import MethodName


def paralog_evidence(
    cotrees: Forest, genes: Genes, method: Method, complete: bool, workers: Workers, progress: Progress
) -> Evidence:
    """One tree for each component of the edited graph. The published method believes every duplication."""
    parts = batches(cotrees, len(genes.species)) or [cotrees]
    progress.stage("Weighing the duplications", len(parts))
    job = (
        _components if method.name == MethodName.PUBLISHED else partial(credited, genes.species_of, complete)
    )
    found = workers.map(job, parts, progress)
    starts = np.cumsum([0, *map(len, parts[:-1])])
    shared = [part.shared_credit for part in found if part.shared_credit is not None]
    return Evidence(
        joined([part.trees for part in found]),
        np.concatenate([part.family + start for part, start in zip(found, starts, strict=True)]),
        np.concatenate([part.credit for part in found]),
        np.concatenate(shared) if shared else None,
    )


def credited(species_of: Ints, complete: bool, cotrees: Forest) -> Evidence:
    """The components of `cotrees`, with the credibility of each duplication.

    A missed hit looks like a duplication after which each species kept one copy, so belief comes from the
    species that kept two. A pair of those gets the shared credit. Other pairs get at most half of that, by
    the Jaccard overlap of the sides. A duplication without overlap counts for nothing, unless the pairs are
    `complete`: then it counts as if half a species had kept both copies.
    """
    plain = _components(cotrees)
    parent = parents(plain.trees)
    copies = copies_below(plain.trees, parent, species_of)
    sides = sum_children(parent, copies > 0)
    twice = (sides > 1).sum(axis=1)
    duplication = plain.trees.event == Event.DUPLICATION
    # No two sides of a speciation share a species in a cotree, so these counts add up along a path.
    present = (copies > 0).sum(axis=1)
    outside = (present[parent] - present) * duplication
    overlap = np.maximum(twice, 0.5 if complete else 0) / present
    credit = constants.PLAIN_SHARE * overlap * _dated(outside)
    shared = (duplication & (twice > 1)) * _dated(sum_down(parent, outside))
    return Evidence(plain.trees, plain.family, credit.astype(np.float32), shared.astype(np.float32))


def _dated(outside: Ints | Floats) -> Floats:
    """How surely a duplication is younger than a speciation, if `outside` species are orthologs of all sides.

    A few such genes may just belong to one side and be misplaced, and then the duplication is ancient.
    """
    return outside / (outside + constants.OUTSIDE_FOR_HALF)


def _components(cotrees: Forest) -> Evidence:
    trees, source = orthologous_groups(cotrees)
    return Evidence(trees, cotrees.tree_of_node[source[trees.offsets[:-1]]], np.ones(len(source), np.float32))
