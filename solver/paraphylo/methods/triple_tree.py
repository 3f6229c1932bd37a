"""The tree of the methods that read rooted triples off the paralogs, with the user's root if there is one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.methods.root.outgroup import outgroup_side, outgroup_species
from paraphylo.model.fit import TreeFit, TripleWeights
from paraphylo.model.unrooted import Unrooted, as_set, members, species_below
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.trees.fitting import fit_tree, measure_tree
from paraphylo.triples.table import species_with_triples


def fit_triples(
    triples: TripleWeights, names: Sequence[str], species: Sequence[int], settings: Settings,
    workers: Workers, progress: Progress,
) -> TreeFit | None:  # fmt: skip
    """An outgroup moves the root of the best tree and nothing else, so that tree may then keep less."""
    fit = fit_tree(triples, species, settings, workers, progress)
    outgroup = outgroup_species(settings.outgroup, names, species)
    if fit is None or not outgroup:
        return fit
    placed, below = (
        as_set([*species_with_triples(triples.table, species), *outgroup]),
        species_below(fit.tree),
    )
    shape = Unrooted.from_sides(placed, below)
    tree = shape.rooted(outgroup_side(shape, outgroup, names), strays=members(as_set(species) & ~placed))
    moved = measure_tree(triples, tree, settings, workers, progress, fit.weight_bound)
    tied = {shape.split(side) for side, own in zip(below, fit.tied, strict=True) if own}
    return replace(
        moved,
        resolution_proven=fit.resolution_proven,
        tied=np.array([shape.split(side) in tied & shape.splits for side in species_below(tree)]),
        all_ties=fit.all_ties,
        root_given=True,
    )
