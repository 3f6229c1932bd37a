"""Where the root lies. Duplications beyond doubt decide, and weaker evidence chooses among the rest."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from paraphylo import constants
from paraphylo.forests import orthologous_groups
from paraphylo.jobs.workers import Workers
from paraphylo.methods.events import label_trees
from paraphylo.methods.lengths import branch_lengths
from paraphylo.methods.root.clock import (
    clock_scores,
    footing,
    stated_duplications,
    tempered,
    unrooted_lengths,
    written_roots,
)
from paraphylo.methods.root.duplications import find_duplications
from paraphylo.methods.root.likely import find_likely, telling_sides
from paraphylo.methods.root.odds import (
    best_position,
    contradictions,
    leaning,
    log_odds,
    open_positions,
    side_counts,
    worth_by_side,
)
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Footing, RootEvidence
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Forest
from paraphylo.model.unrooted import Unrooted, members
from paraphylo.progress import Progress

# The share of its support that the best position must lose before reduced genomes are named as the reason.
_FELT = 0.1
# The share that positions away from a fork may hold between them, if the fork is to be the root.
_NEGLIGIBLE = 1e-6


def weigh_roots(
    trees: Forest, genes: Genes, tree: Unrooted, workers: Workers, progress: Progress,
    stated: Forest | None = None,
) -> RootEvidence:  # fmt: skip
    """What gene `trees`, which hold the species of `tree` only, say of each position of its root.

    `stated` are the cotrees of the user's own ortholog pairs, if those needed no repair.
    """
    trust = _trust(tree, np.bincount(genes.species_of))
    duplications = find_duplications(trees, genes.species_of, tree, trust, workers, progress)
    counts, plain_counts = worth_by_side(duplications), side_counts(duplications, duplications.by_side())
    left, likely = open_positions(contradictions(tree, counts)), None
    basis, preference, belief = _ask_footing(trees, genes, tree, workers, progress)
    if stated:
        votes = stated_duplications(stated, genes.species_of, tree)
        rank = np.unique(contradictions(tree, votes).round(9), return_inverse=True)[1]
        if np.ptp(rank[left]):
            basis = Footing.GIVEN_PAIRS
            preference, belief = preference - (np.ptp(preference) + 1) * rank, belief + log_odds(tree, votes)
    if basis != Footing.GIVEN_PAIRS and (sides := telling_sides(tree, left)):
        likely = find_likely(trees, genes.species_of, tree, sides, trust, workers, progress)
    likely_counts = worth_by_side(likely)
    lean, odds = leaning(tree, likely_counts), log_odds(tree, counts)
    best, by_footing = best_position(left, preference + lean), best_position(left, preference)
    # The footing may rule further positions out, but cannot bring back any that duplications ruled out.
    belief = tempered(tree, belief, trust)
    by_both = _shares(odds + np.where(left, belief, np.minimum(belief, belief[by_footing])))
    if best != by_footing:
        # Lost genes mislead likely duplications by any margin. So they rule nothing out, and only win their
        # position an equal share with the one that it displaces.
        basis, rivals = Footing.LIKELY_DUPLICATIONS, [best, by_footing]
        if by_both[best] < by_both[by_footing]:
            by_both[rivals] = by_both[rivals].mean()
    lost = _shares(log_odds(tree, plain_counts)).max() - _shares(odds)[best]
    return RootEvidence(
        duplications=duplications,
        sides=tuple(map(tree.smaller_side, tree.branches)),
        against=contradictions(tree, plain_counts).astype(np.int32),
        open=left,
        by_duplications=_shares(odds) if len(duplications) else np.full(len(odds), np.nan),
        support=(1 - constants.MISLEADING) * by_both + constants.MISLEADING * _shares(odds),
        preference=preference,
        footing=basis,
        best=best,
        fork=_fork(tree, counts, likely_counts, _shares(np.where(left, preference + lean, -np.inf))),
        reduced=bool(lost > _FELT),
        likely=likely,
    )


def _trust(tree: Unrooted, genome_size: Ints) -> dict[int, float]:
    """How far to believe anything that says that the root is not inside each side.

    Reduced genomes draw the root to themselves twice over. They change fast, and an old duplication that
    they have lost looks like a younger one outside them. So trust falls where the genomes outside a side are
    smaller than those inside.
    """
    mean = {side: float(genome_size[members(side)].mean()) for side in tree.parts}
    return {
        side: min(1, mean[tree.everyone ^ side] / mean[side]) ** constants.REDUCTION_POWER for side in mean
    }


def _ask_footing(
    trees: Forest, genes: Genes, tree: Unrooted, workers: Workers, progress: Progress
) -> tuple[Footing, Floats, Floats]:
    """The footing, and two log scores for each position: one to choose by, and a warier one for support."""
    basis = footing(trees)
    if basis == Footing.LENGTHS and (length := _lengths(trees, genes, tree, workers, progress)):
        # A longer branch has more room for the root, but a fast lineage has one too.
        room = np.log([length[split] + max(length.values()) * 1e-3 for split in tree.branches])
        preference = clock_scores(tree, length, constants.RATE_CONTRAST) + room
        return basis, preference, clock_scores(tree, length, constants.WILD_RATE_CONTRAST)
    central = clock_scores(tree, dict.fromkeys(tree.branches, 1), 1)
    if basis == Footing.WRITTEN_ROOTS:
        groups = orthologous_groups(label_trees(trees, genes, workers, progress))[0]
        votes = written_roots(groups, genes.species_of, tree)
        if any(votes.values()):
            odds = log_odds(tree, votes)
            return basis, odds + 1e-3 * central, odds
    return Footing.CENTRE, central, np.zeros(len(central))


def _shares(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _fork(
    tree: Unrooted, counts: Mapping[int, float], likely: Mapping[int, float], shares: Floats
) -> tuple[int, ...]:
    """The positions around a fork that is itself the root, as far as anyone can tell; or else none.

    That is so if every group at the fork has duplications of its own, many on average, and no union of them
    has any, while the weaker evidence favours no position clearly. A wrong branch inside a group hides its
    duplications beyond doubt, so there the `likely` ones stand in.
    """
    if shares.max() >= constants.CLEAR_ROOT:
        return ()
    for sides in tree.forks():
        positions = [tree.branches.index(tree.split(side)) for side in sides]
        own = np.array([counts.get(side) or likely.get(side, 0) for side in sides])
        only_here = shares[positions].all() and shares[positions].sum() > 1 - _NEGLIGIBLE
        if only_here and own.all() and own.mean() >= constants.MANY_DUPLICATIONS:
            return tuple(positions)
    return ()


def _lengths(
    trees: Forest, genes: Genes, tree: Unrooted, workers: Workers, progress: Progress
) -> dict[int, float] | None:
    """Any root will do for matching the gene trees' branches with those of `tree`."""
    rooted = tree.rooted(tree.centre())
    length = branch_lengths(
        label_trees(trees, genes, workers, progress, rooted), genes.species_of, rooted, workers, progress
    )
    return None if length is None else unrooted_lengths(tree, rooted, length)
