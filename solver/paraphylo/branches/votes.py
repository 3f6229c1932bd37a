"""The families for and against one branch or the root, and what they would have instead."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from paraphylo.branches import counting
from paraphylo.branches.contests import weakest_contest
from paraphylo.branches.tally import Tally, family_votes
from paraphylo.forests import parents, sum_up
from paraphylo.methods.root.likely import telling_sides
from paraphylo.methods.root.odds import best_position
from paraphylo.model.arrays import Bools, Floats, Ints
from paraphylo.model.evidence import Duplications, Evidence, Quartets, RootEvidence
from paraphylo.model.relation import Genes
from paraphylo.model.tree import Event, Tree
from paraphylo.model.unrooted import Unrooted, as_set, members, species_below


@dataclass(frozen=True)
class Vote:
    """Tree `tree` of the evidence, of gene family `family`. Node `witness` gives most of `weight` (≤ 1).

    A duplication that bears on the root names the species that it is `shared_by`, and is beyond doubt unless
    it is only `likely`.
    """

    tree: int
    family: int
    weight: float
    witness: int
    shared_by: tuple[int, ...] = ()
    likely: bool = False


@dataclass(frozen=True)
class Resolution:
    """The species of `left` and `right` are closer to each other than to those of `outside`.

    `weight` sums the votes for that, and `families` counts those that favour it most.
    """

    left: tuple[int, ...]
    right: tuple[int, ...]
    outside: tuple[int, ...]
    weight: float
    families: int = 0


@dataclass(frozen=True)
class BranchVotes:
    """The votes, heaviest first, and the resolutions: the tree's own, then its rivals, heaviest first."""

    supporting: tuple[Vote, ...] = ()
    opposing: tuple[Vote, ...] = ()
    resolutions: tuple[Resolution, ...] = ()


def branch_votes(evidence: Evidence, genes: Genes, tree: Tree, node: int) -> BranchVotes:
    """The votes on the branch above `node`, as `judge_branches` counts them. A leaf or the root has none."""
    if node == tree.root or tree.label[node] >= 0:
        return BranchVotes()
    if evidence.quartets is not None and evidence.roots:
        return _of_quartets(evidence, evidence.quartets, genes, tree, node, evidence.roots.tree.everyone)
    votes = _of_triples(evidence, genes, [tree.leaves(c).tolist() for c in tree.children[node]], tree, node)
    own, *rivals = votes.resolutions
    return replace(votes, resolutions=(own, *sorted(rivals, key=lambda rival: -rival.weight)))


def second_opinion(
    paralogs: Evidence, genes: Genes, tree: Tree, node: int, resolutions: Sequence[Resolution]
) -> tuple[Resolution, ...]:
    """What the `paralogs` alone give each of the gene trees' `resolutions` of the branch above `node`."""
    groups = [rival.left for rival in resolutions[1:]]
    return _of_triples(paralogs, genes, groups, tree, node).resolutions if groups else ()


def root_votes(evidence: Evidence, genes: Genes, tree: Tree, roots: RootEvidence | None) -> BranchVotes:
    """The duplications behind the root of `tree`, and those against it.

    With `roots` these are the ones beyond doubt: all that rule the root out, and of the others those
    nearest to it. If likely ones chose the root, those follow that tell it from the position that it
    displaced. Without `roots` they are the families' votes at the forks next to the root.
    """
    if roots is not None:
        return _of_duplications(evidence, tree, roots)
    halves = [half for half in tree.children[tree.root] if tree.children[half]]
    groups = [tree.leaves(part).tolist() for half in halves for part in tree.children[half]]
    lone = [[tree.label[half]] for half in tree.children[tree.root] if not tree.children[half]]
    forks = len(groups) + len(lone) + np.arange(len(halves))
    top = len(groups) + len(lone) + len(halves)
    above = np.repeat(forks, [len(tree.children[half]) for half in halves]).tolist()
    parent = np.array([*above, *[top] * (len(lone) + len(halves)), -1])
    count = _Count.of(evidence, genes, groups + lone, parent, counting.ROOT_CREDIT, forks)
    favour, oppose = count.votes.above[:, forks].sum(axis=1), count.votes.toward[:, : len(groups)].sum(axis=1)
    share = 1 / max(len(halves), 1)
    return BranchVotes(
        count.listed(favour > oppose, favour * share, counting.ABOVE),
        count.listed(favour < oppose, oppose * share, counting.TOWARD),
    )


@dataclass(frozen=True, eq=False)
class _Count:
    """Triples on a small species tree: `counts` by witness in `nodes`, and `votes` by tree in `voters`."""

    evidence: Evidence
    nodes: Ints
    counts: Floats
    voters: Ints
    starts: Ints
    votes: Tally

    @classmethod
    def of(
        cls, evidence: Evidence, genes: Genes, leaves: Sequence[Collection[int]], parent: Ints, credit: int,
        forks: Ints,
    ) -> _Count:  # fmt: skip
        """The first nodes of the tree `parent` stand for `leaves`. Only what bears on `forks` is kept."""
        place = np.full(len(genes.species), -1)
        for leaf, group in enumerate(leaves):
            place[list(group)] = leaf
        trees = evidence.trees
        plain, shared = evidence.credits() > 0
        plain &= trees.event[trees.parent + trees.offsets[trees.tree_of_node]] == Event.SPECIATION
        witness = (trees.label < 0) & (trees.parent >= 0) & (plain | shared)
        counts = counting.count_by_branch(evidence, genes.species_of, place, parent, np.cumsum(witness) - 1)
        bearing = (counts[:, credit, forks] > 0).any(axis=1)
        counts, nodes = counts[bearing], np.flatnonzero(witness)[bearing]
        voters, starts = np.unique(trees.tree_of_node[nodes], return_index=True)
        by_tree = np.add.reduceat(counts, starts)
        by_tree[:, counting.MAXIMA] = np.maximum.reduceat(counts[:, counting.MAXIMA], starts)
        return cls(evidence, nodes, counts, voters, starts, family_votes(by_tree, parent))

    def listed(self, side: Bools, weight: Floats, kind: int) -> tuple[Vote, ...]:
        tree = self.evidence.trees.tree_of_node[self.nodes]
        best = np.lexsort((-self.counts[:, kind].sum(axis=1), tree))[self.starts]
        return _ranked(self.evidence, weight[side], self.nodes[best][side])


def _of_triples(
    evidence: Evidence, genes: Genes, groups: Sequence[Collection[int]], tree: Tree, node: int
) -> BranchVotes:
    """`groups` make up the clade of `node`. Its rivals come in their order, each with one group leaving."""
    clade = set(tree.leaves(node).tolist())
    uncles, at = set(tree.leaves(tree.parent[node]).tolist()) - clade, len(groups) + 1
    parent = np.array([at] * len(groups) + [at + 1, at + 1, -1])
    count = _Count.of(evidence, genes, [*groups, uncles], parent, counting.BRANCH_CREDIT, np.array([at]))
    votes, first = count.votes, set(groups[0])
    favour, oppose = votes.families_for[:, at] > 0, votes.families_against[:, at] > 0
    leaving = votes.leave[:, : len(groups)].argmax(axis=1)
    rivals = (
        _resolution(group, uncles, clade.difference(group), votes.leave[:, c], oppose & (leaving == c))
        for c, group in enumerate(groups)
    )
    return BranchVotes(
        count.listed(favour, votes.favour[:, at], counting.STAY),
        count.listed(oppose, votes.oppose[:, at], counting.LEAVE),
        (_resolution(first, clade - first, uncles, votes.favour[:, at], favour), *rivals),
    )


def _of_quartets(
    evidence: Evidence, quartets: Quartets, genes: Genes, tree: Tree, node: int, placed: int
) -> BranchVotes:
    below = species_below(tree)
    shape = Unrooted.from_sides(placed, below)
    if shape.split(below[node]) not in shape.splits:
        return BranchVotes()
    contest = weakest_contest(quartets, shape, below[node], placed & ~below[tree.parent[node]])
    groups, choices, trees = list(map(members, contest.groups)), contest.choices, evidence.trees
    group_of = np.full(len(genes.species) + 1, -1)
    for number, group in enumerate(groups):
        group_of[group] = number
    own_group = group_of[np.append(genes.species_of, -1)[trees.label]]
    under = sum_up(parents(trees), own_group[:, None] == np.arange(4))
    leaf = _leaves(evidence, quartets.gene)
    voter_tree, witness = trees.tree_of_node[leaf], leaf.copy()
    for choice, (one, other) in enumerate([(0, 1), (0, 2), (1, 2)]):
        # The witness is the node that holds the most of the two groups and the least of the others.
        both = (under[:, one] > 0) & (under[:, other] > 0)
        score = both * 2.0**20 + 3 * (under[:, one] + under[:, other]) - 2 * under.sum(axis=1)
        highest = np.maximum.reduceat(score, trees.offsets[:-1])[trees.tree_of_node]
        best = np.flatnonzero(score == highest)
        witness[choices == choice] = best[np.searchsorted(best, trees.offsets[voter_tree[choices == choice]])]
    (a, b, c, _), votes = groups, contest.votes
    own, *rivals = (
        _resolution(*sides, votes[:, choice], choices == choice)
        for choice, sides in enumerate([(a, b, c), (a, c, b), (b, c, a)])
    )
    return BranchVotes(
        _ranked(evidence, votes[choices == 0, 0], witness[choices == 0]),
        _ranked(evidence, votes[choices > 0, 1:].sum(axis=1), witness[choices > 0]),
        (own, *sorted(rivals, key=lambda rival: -rival.weight)),
    )


def _of_duplications(evidence: Evidence, tree: Tree, roots: RootEvidence) -> BranchVotes:
    below = species_below(tree)
    halves = [below[half] for half in tree.children[tree.root]]
    clades = {side for side in roots.tree.parts if any(side & half == side for half in halves)}
    sure = set(map(as_set, roots.duplications.sides))
    nearest = {side for side in sure & clades if not any(side & o == side != o for o in sure & clades)}
    displaced = best_position(roots.open, roots.preference)
    between = set(telling_sides(roots.tree, np.isin(np.arange(len(roots.sides)), [roots.best, displaced])))
    return BranchVotes(
        _listed(evidence, roots.duplications, nearest) + _listed(evidence, roots.likely, between & clades),
        _listed(evidence, roots.duplications, sure - clades)
        + _listed(evidence, roots.likely, between - clades),
    )


def _listed(evidence: Evidence, found: Duplications | None, sides: set[int]) -> tuple[Vote, ...]:
    """Those of `found` on the way to `sides`: the likely ones by weight, the others by their species."""
    if not (found and sides):
        return ()
    trees, likely, votes = evidence.trees, found.share is not None, []
    weights = (found.worth[found.side] * found.shares).tolist()
    rows = np.flatnonzero(np.array([as_set(side) in sides for side in found.sides])[found.side])
    for row, (one, other) in zip(rows, _leaves(evidence, found.genes[rows]), strict=True):
        at, shared_by = int(trees.tree_of_node[one]), found.sides[found.side[row]]
        # The copies meet in one tree, unless the root has put the duplication above all speciations.
        together = trees.tree_of_node[other] == at and one != other
        witness = (
            int(trees.parent[min(one, other) : max(one, other)].max()) if together else len(trees[at]) - 1
        )
        votes.append(Vote(at, int(evidence.family[at]), weights[row], witness, shared_by, likely))
    return tuple(sorted(votes, key=lambda v: (-v.weight * likely, -len(v.shared_by), v.family, v.witness)))


def _leaves(evidence: Evidence, genes: Ints) -> Ints:
    """The node of each of `genes` among the evidence's trees.

    A gene that the final root leaves without orthologs has none, and the next one of its gene tree stands in.
    """
    label, whole = evidence.trees.label, evidence.gene_trees
    assert whole is not None
    order = whole.label[whole.label >= 0]
    node = np.full(order.max(initial=0) + 2, -1)
    node[label] = np.arange(len(label))
    kept = np.flatnonzero(node[order] >= 0)
    place = np.searchsorted(kept, np.arange(len(order))).clip(max=len(kept) - 1)
    tree = whole.tree_of_node[whole.label >= 0]
    place -= tree[kept[place]] != tree
    node[order] = node[order[kept[place]]]
    return node[genes]


def _resolution(
    left: Collection[int], right: Collection[int], outside: Collection[int], weight: Floats, favoured: Bools
) -> Resolution:
    one, other, third = (tuple(sorted(group)) for group in (left, right, outside))
    return Resolution(one, other, third, float(weight.sum()), int(favoured.sum()))


def _ranked(evidence: Evidence, weights: Floats, nodes: Ints) -> tuple[Vote, ...]:
    order, trees = np.argsort(-weights, kind="stable"), evidence.trees.tree_of_node[nodes]
    columns = trees, evidence.family[trees], weights, nodes - evidence.trees.offsets[trees]
    return tuple(map(Vote, *(column[order].tolist() for column in columns)))
