"""What the shape of the gene trees says of each position of the root. All of it is weaker than it looks.

If one lineage is faster than the rest, it is so in every family. So the number of families plays no part.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from paraphylo import constants
from paraphylo.forests import has_events, memberships, parents, species_sets, words_for
from paraphylo.methods.rooting import has_lengths
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.evidence import Footing
from paraphylo.model.tree import Event, Forest, Tree
from paraphylo.model.unrooted import Unrooted, as_set, species_below

_POINTS = (np.arange(10) + 0.5) / 10


def footing(trees: Forest) -> Footing:
    """What most of the gene trees offer."""
    tree = trees.tree_of_node
    two_sided = np.bincount(tree, trees.parent == np.diff(trees.offsets)[tree] - 1) == 2
    kind = np.select(
        [has_events(trees), has_lengths(trees), two_sided],
        [Footing.WRITTEN_ROOTS, Footing.LENGTHS, Footing.WRITTEN_ROOTS],
        Footing.CENTRE,
    )
    return Footing(int(np.bincount(kind, minlength=1).argmax()))


def unrooted_lengths(tree: Unrooted, rooted: Tree, length: Floats) -> dict[int, float]:
    """The `length`s of `rooted` by branch of `tree`."""
    found = dict.fromkeys(tree.branches, 0.0)
    for side, own in zip(species_below(rooted)[:-1], length.tolist(), strict=False):
        if (split := tree.split(side & tree.everyone)) in found:
            found[split] += own
    return found


def side_depths(tree: Unrooted, length: Mapping[int, float]) -> dict[int, float]:
    """For each side, the distance from the far end of its branch to its species, as a mean at every fork."""
    depth: dict[int, float] = {}
    for side in sorted(tree.parts):
        parts = tree.parts[side]
        depth[side] = length[tree.split(side)] + math.fsum(depth[part] / len(parts) for part in parts)
    return depth


def clock_scores(tree: Unrooted, length: Mapping[int, float], contrast: float) -> Floats:
    """The log likelihood of a root on each of `tree.branches`.

    At every fork, the log ratio of the depths of two sister groups follows a t distribution of three degrees
    of freedom and the scale `contrast`. Its heavy tails let a few lineages be much faster than the rest.
    """
    least = max(length.values()) * 1e-3
    length = {split: max(own, least) for split, own in length.items()}
    depth = side_depths(tree, length)

    def likelihood(ratio: Floats | float) -> Floats:
        return (1 + (np.log(ratio) / contrast) ** 2 / 3) ** -2

    inside: dict[int, float] = {}
    for side in sorted(tree.parts):
        depths = [depth[part] for part in tree.parts[side]]
        own = math.log(likelihood(max(depths) / min(depths))) if depths else 0
        inside[side] = own + math.fsum(inside[part] for part in tree.parts[side])
    scores = []
    for side in tree.branches:
        rest, along = tree.everyone ^ side, _POINTS * length[side]
        at_root = likelihood((depth[side] - along) / (depth[rest] - along[::-1])).mean()
        scores.append(math.log(at_root) + inside[side] + inside[rest])
    return np.array(scores)


def tempered(tree: Unrooted, scores: Floats, trust: Mapping[int, float]) -> Floats:
    """`scores`, with each fall on the way from the best position into a side scaled by the `trust` in it."""
    score = dict(zip(tree.branches, scores.tolist(), strict=True))
    start = tree.branches[int(np.argmax(scores.round(6)))]
    softer = {start: 0.0}
    for side, part in tree.outward(start):
        step = score[tree.split(part)] - score[tree.split(side)]
        softer[tree.split(part)] = softer[tree.split(side)] + max(step, step * trust[side])
    return np.array([softer[split] for split in tree.branches])


def written_roots(trees: Forest, species_of: Ints, tree: Unrooted) -> dict[int, float]:
    """For each side, how many roots of gene `trees` lie outside it, scaled to `WRITTEN_ROOTS` at most.

    A root whose two halves lie on two sides of a branch is outside the smallest side that holds each half.
    """
    parent = parents(trees)
    roots = np.flatnonzero((parent < 0) & (np.bincount(parent[parent >= 0], minlength=len(parent)) == 2))
    below = species_sets(trees, parent, species_of, words_for(species_of))[0][np.isin(parent, roots)]
    sisters = below.reshape(len(roots), 2, below.shape[1])[:, ::-1].reshape(below.shape)
    return _votes(tree, below, sisters)


def stated_duplications(cotrees: Forest, species_of: Ints, tree: Unrooted) -> dict[int, float]:
    """The same for the duplications that ortholog pairs state, each dated by the speciation above it."""
    parent = parents(cotrees)
    nodes = np.flatnonzero((cotrees.event == Event.DUPLICATION) & (parent >= 0))
    below = species_sets(cotrees, parent, species_of, words_for(species_of))[0]
    return _votes(tree, below[nodes], below[parent[nodes]] & ~below[nodes])


def _votes(tree: Unrooted, inside: Ints, outside: Ints) -> dict[int, float]:
    """Each row says that the species `inside` share an ancestor that those `outside` do not."""
    pairs, counts = np.unique(np.hstack([inside, outside]), axis=0, return_counts=True)
    votes = dict.fromkeys(tree.parts, 0.0)
    for pair, count in zip(pairs, counts.tolist(), strict=True):
        own, other = (as_set(np.flatnonzero(row)) & tree.everyone for row in memberships(pair.reshape(2, -1)))
        if own and other and (side := _smallest_side(tree, own, other)):
            votes[side] += count
    scale = constants.WRITTEN_ROOTS / max(constants.WRITTEN_ROOTS, *votes.values())
    return {side: count * scale for side, count in votes.items()}


def _smallest_side(tree: Unrooted, species: int, without: int) -> int:
    """The smallest side that holds all `species`, if it holds none of `without`, and else 0."""
    side = tree.everyone ^ (without & -without)
    while holder := [part for part in tree.parts[side] if part & species == species]:
        side = holder[0]
    return 0 if side & without else side
