"""The bootstrap of any method. Under the combined method a replicate resamples what the tree was made of."""

from __future__ import annotations

from functools import partial

import numpy as np

from paraphylo.jobs.workers import Workers
from paraphylo.methods.root.odds import (
    best_position,
    contradictions,
    leaning,
    open_positions,
    side_counts,
    worth_by_side,
)
from paraphylo.model.arrays import Ints
from paraphylo.model.evidence import Evidence, Quartets, RootEvidence
from paraphylo.model.fit import Bootstrap, TreeFit, TripleWeights
from paraphylo.model.relation import Genes
from paraphylo.model.unrooted import Unrooted, as_set, species_below
from paraphylo.progress import Progress
from paraphylo.quartets.extraction import fingerprints
from paraphylo.quartets.search import climb
from paraphylo.settings import Settings
from paraphylo.trees.bootstrap import Replicate, count_replicates, triple_replicate


def bootstrap_result(
    evidence: Evidence, genes: Genes, triples: TripleWeights, fit: TreeFit, settings: Settings,
    workers: Workers, progress: Progress,
) -> Bootstrap:  # fmt: skip
    """Fit `settings.bootstrap` resampled sets of the evidence, and count the clades of their trees.

    Replicate i depends on the seed and on i alone. Where the root was given, every replicate has it too.
    """
    progress.stage("Preparing the bootstrap")
    given = species_below(fit.tree)[fit.tree.children[fit.tree.root][0]] if fit.root_given else 0
    replicate: Replicate
    if evidence.quartets and evidence.roots and settings.bootstrap_by == "component":
        # Gene names set the order of the voters, so the draws go by content instead.
        order = np.argsort(fingerprints(evidence.quartets))
        replicate = partial(_replicate, evidence.quartets, order, evidence.roots, given)
    else:
        replicate = triple_replicate(evidence, genes, triples, fit, settings, workers, progress)
        replicate = partial(_rerooted, replicate, as_set(fit.tree.leaves()), given) if given else replicate
    return count_replicates(replicate, fit.tree, triples.species_count, settings, workers, progress)


def _replicate(
    quartets: Quartets, order: Ints, roots: RootEvidence, given: int, rng: np.random.Generator
) -> set[frozenset[int]]:
    """The search starts from the fitted tree, and the root is chosen on that from resampled duplications."""
    fitted, sides = roots.tree, roots.tree.branches
    copies = np.bincount(order[rng.integers(len(order), size=len(order))], minlength=len(order))
    summit = climb(quartets, _resolved(fitted, rng), copies, Progress())
    found = roots.duplications
    drawn = rng.poisson(found.by_side())
    left = open_positions(contradictions(fitted, side_counts(found, drawn * found.worth)))
    likely = worth_by_side(roots.likely, rng.poisson(size=len(roots.likely or ())))
    preference = roots.preference + leaning(fitted, likely)
    side = given or sides[rng.choice(roots.fork) if roots.fork else best_position(left, preference)]
    return _clades(Unrooted(fitted.everyone, summit.tree.splits - summit.level), side)


def _rerooted(
    replicate: Replicate, everyone: int, side: int, rng: np.random.Generator
) -> set[frozenset[int]]:
    return _clades(Unrooted.from_sides(everyone, map(as_set, replicate(rng))), side)


def _clades(tree: Unrooted, side: int) -> set[frozenset[int]]:
    """The clades of `tree` when it is rooted on the branch that comes nearest to parting `side` off."""
    nearest = min(sorted(tree.parts), key=lambda own: (own ^ side).bit_count())
    return set(tree.rooted(nearest).clusters())


def _resolved(tree: Unrooted, rng: np.random.Generator) -> Unrooted:
    """`tree` with its unresolved forks resolved at random."""
    sides = list(tree.splits)
    for fork in tree.forks():
        left = list(fork)
        while len(left) > 3:
            sides.append(left.pop(rng.integers(len(left))) | left.pop(rng.integers(len(left))))
            left.append(sides[-1])
    return Unrooted.from_sides(tree.everyone, sides)
