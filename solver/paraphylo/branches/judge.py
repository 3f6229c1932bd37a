"""Everything that a result says about its branches and its root."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from paraphylo.branches.confidence import BranchLeads, leads_of_votes, verdicts
from paraphylo.branches.contests import judge_contest, weakest_contest
from paraphylo.branches.root_shares import RootShares, shares_of_gene_trees, shares_of_votes
from paraphylo.branches.roots import positions, rank_roots, share_inside
from paraphylo.branches.tally import Tally, tally_votes
from paraphylo.constants import WELL_SUPPORTED
from paraphylo.jobs.workers import Workers
from paraphylo.methods.combined import unrooted_gene_trees
from paraphylo.methods.events import label_trees
from paraphylo.methods.lengths import branch_lengths
from paraphylo.methods.root.clock import side_depths, unrooted_lengths
from paraphylo.model.arrays import Bools, Floats
from paraphylo.model.branches import Branches, Doubt, Verdict
from paraphylo.model.evidence import Footing, Quartets, RootEvidence
from paraphylo.model.fit import TripleWeights
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Tree
from paraphylo.model.unrooted import Unrooted, species_below
from paraphylo.progress import Progress
from paraphylo.words import counted

_SCORE_UNIT = "sequence distance (−log relative bit score), median of families"
_TREE_UNIT = "units of the gene trees, median of families"
_OF_DUPLICATIONS = Footing.GIVEN_PAIRS, Footing.LIKELY_DUPLICATIONS


def judge_branches(inference: Inference, workers: Workers, progress: Progress) -> Branches:
    """Judge the fitted tree by the evidence that it was fitted to, and by the paralogs alone."""
    fit, evidence = inference.fit, inference.evidence
    assert fit is not None
    paralogs = tally_votes(inference.paralogs, inference.genes, fit.tree, workers, progress)
    length, unit = _lengths(inference, fit.tree, workers, progress)
    judge = partial(judge_tree, fit.tree, inference.triples, paralogs, evidence.roots, fit.root_given)
    job = partial(judge, quartets=evidence.quartets, length=length, tied=fit.tied)
    return replace(workers.call(job, progress), length=length, length_unit=unit)


def judge_tree(
    tree: Tree, triples: TripleWeights, paralogs: Tally, roots: RootEvidence | None, root_given: bool,
    progress: Progress, quartets: Quartets | None = None, length: Floats | None = None,
    tied: Bools | None = None,
) -> Branches:  # fmt: skip
    """What is said of any species tree: of its root by `roots`, and of its branches by `quartets`.

    Where either is missing, the `paralogs` take its place.
    """
    progress.stage("Judging the branches and the root")
    shares = shares_of_gene_trees(tree, roots) if roots else shares_of_votes(tree, paralogs)
    if roots and quartets is not None:
        leads = _leads_of_quartets(tree, quartets, roots.tree.everyone, length, progress)
    else:
        leads = leads_of_votes(paralogs, tree)
    doubts = leads.doubts if tied is None else np.where(tied, Doubt.TIED, leads.doubts)
    # Species that nothing places hang from the root, and have no bearing on it.
    halves = [node for node in tree.children[tree.root] if not roots or not np.isnan(shares.support[node])]
    support, by_duplications = (
        float(share[halves[0]]) if len(halves) == 2 else np.nan
        for share in (shares.support, shares.by_duplications)
    )
    verdict = Verdict.SUPPORT if by_duplications >= WELL_SUPPORTED else Verdict.SILENT
    if (np.delete(shares.by_duplications, halves if len(halves) == 2 else []) > 0.5).any():
        verdict = Verdict.CONTRADICT
    own = [Doubt(doubts[node]) for node in halves if not np.isnan(leads.confidence[node])]
    root_doubt = _root_doubt(support, shares, halves, roots, own, verdict)
    confidence, doubts = _with_root(tree, leads.confidence, doubts, shares, root_given)
    total = paralogs.favour + paralogs.oppose
    return Branches(
        confidence=confidence,
        well_supported=doubts == Doubt.NONE,
        doubts=doubts.astype(np.int8),
        verdict=verdicts(paralogs, tree),
        paralogs_for=paralogs.families_for.astype(np.int32),
        paralogs_against=paralogs.families_against.astype(np.int32),
        paralog_share=np.divide(paralogs.favour, total, out=np.full(len(tree), np.nan), where=total > 0),
        families_for=leads.families_for.astype(np.int32),
        families_against=leads.families_against.astype(np.int32),
        root_support=support,
        roots=rank_roots(tree, triples, shares.support, shares.by_duplications, shares.against, shares.best),
        root_well_supported=root_doubt == Doubt.NONE,
        root_doubt=int(root_doubt),
        root_verdict=int(verdict),
        root_basis=_basis(roots, shares, halves, root_given, verdict),
        root_given=root_given,
        root_region=() if root_given or root_doubt == Doubt.NONE else _region(tree, shares.support),
    )


def _leads_of_quartets(
    tree: Tree, quartets: Quartets, placed: int, length: Floats | None, progress: Progress
) -> BranchLeads:
    """A clade of all species but one is no split: only the root bears on it."""
    below = species_below(tree)
    shape = Unrooted.from_sides(placed, below)
    depth = None if length is None else side_depths(shape, unrooted_lengths(shape, tree, length))
    confidence, doubts = np.full(len(tree), np.nan), np.full(len(tree), Doubt.NO_EVIDENCE)
    families = np.zeros((2, len(tree)))
    for node in tree.clades():
        progress.check()
        if shape.split(below[node]) in shape.splits:
            contest = weakest_contest(quartets, shape, below[node], placed & ~below[tree.parent[node]])
            confidence[node], doubts[node] = judge_contest(contest, depth)
            families[:, node] = np.sum(contest.choices == 0), np.sum(contest.choices > 0)
        else:
            confidence[node], doubts[node] = 1, Doubt.NONE
    return BranchLeads(confidence, doubts, *families)


def _with_root(
    tree: Tree, confidence: Floats, doubts: np.ndarray, shares: RootShares, root_given: bool
) -> tuple[Floats, np.ndarray]:
    """A group is no clade if the root lies inside it. A given root yields only to clear duplications."""
    outside, doubt = 1 - share_inside(tree, shares.support), np.full(len(tree), Doubt.ROOT_INSIDE)
    if root_given:
        contradicted = share_inside(tree, shares.by_duplications) >= WELL_SUPPORTED
        ingroup = [len(tree.leaves(node)) == len(tree.leaves()) - 1 for node in range(len(tree))]
        outside = np.where(contradicted | ingroup, outside, 1)
        doubt[ingroup & ~contradicted] = Doubt.ROOT_GIVEN
    limited = (outside < WELL_SUPPORTED) & (outside < confidence) & (doubts > Doubt.NO_LEAD)
    limited |= (outside < WELL_SUPPORTED) & (doubts == Doubt.NONE)
    return np.minimum(confidence, outside), np.where(limited, doubt, doubts)


def _root_doubt(
    support: float, shares: RootShares, halves: list[int], roots: RootEvidence | None, own: list[Doubt],
    verdict: Verdict,
) -> Doubt:  # fmt: skip
    """`own` is what speaks against the branch that the root lies on."""
    if np.isnan(shares.support).all():
        return Doubt.NO_EVIDENCE
    if support >= WELL_SUPPORTED:
        return next((doubt for doubt in own if doubt != Doubt.NONE), Doubt.NONE)
    if verdict == Verdict.CONTRADICT and not roots:
        return Doubt.NO_LEAD
    if roots and roots.reduced and shares.best in halves:
        return Doubt.REDUCED_GENOMES
    if not support >= 0.5:
        return Doubt.NO_LEAD
    left_open = roots and roots.open.sum() > 1 and roots.footing not in _OF_DUPLICATIONS
    return Doubt.EQUAL_RATES if left_open else Doubt.FEW_DUPLICATIONS


def _region(tree: Tree, support: Floats) -> tuple[int, ...]:
    """The root's own branches, the best others that bring the support up to 95 %, and all between them."""
    nodes, halves = np.array(positions(tree)), tree.children[tree.root]
    if np.isnan(support).all():
        return tuple(range(tree.root))
    share = np.nan_to_num(support[nodes])
    order = np.argsort(-share, kind="stable")
    least = share[order[min(int(np.searchsorted(share[order].cumsum(), WELL_SUPPORTED)), len(order) - 1)]]
    inside = np.isin(np.arange(len(tree)), [*nodes[share >= least], *halves])
    for node in range(tree.root):
        inside[tree.parent[node]] |= inside[node]
    return tuple(np.flatnonzero(inside[:-1]).tolist())


def _basis(
    roots: RootEvidence | None, shares: RootShares, halves: list[int], given: bool, verdict: Verdict
) -> str:
    if given:
        opinion = ("neither confirm nor rule it out", "confirm it", "prefer another position")[verdict]
        if shares.against is not None and len(halves) == 2 and verdict == Verdict.SILENT and roots:
            excess = shares.against[halves[0]] - roots.against[roots.best]
            opinion = (
                f"lean against it, by {excess:,}" if excess > 0 else "allow it, but do not single it out"
            )
        return f"The root was given by the outgroup, not inferred. The duplications {opinion}."
    if roots is None:
        return "The root rests on duplications alone."
    if not len(roots.duplications):
        return f"No duplication is beyond doubt, so the root rests on {roots.footing.words}."
    found = f"{counted(len(roots.duplications), 'duplication')} beyond doubt"
    if (open_count := int(roots.open.sum())) == 1:
        return f"The root rests on duplications: no other position is as little contradicted by the {found}."
    leave = "leaves" if len(roots.duplications) == 1 else "leave"
    among = f"The root rests on the {found}, which {leave} {open_count:,} positions open"
    return f"{among}." if roots.fork else f"{among}, and then on {roots.footing.words}."


def _lengths(
    inference: Inference, tree: Tree, workers: Workers, progress: Progress
) -> tuple[Floats | None, str]:
    dataset, trees = inference.dataset, inference.evidence.gene_trees
    if trees is None:
        if dataset.hits is None and dataset.gene_trees is None:
            return None, ""
        trees = unrooted_gene_trees(dataset, inference.family_of, workers, progress)
        trees = label_trees(trees, dataset.genes, workers, progress, tree)
    length = branch_lengths(trees, dataset.genes.species_of, tree, workers, progress)
    return length, "" if length is None else _SCORE_UNIT if dataset.gene_trees is None else _TREE_UNIT
