"""The steps of a run, in order."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace

from paraphylo import limits
from paraphylo.branches.judge import judge_branches
from paraphylo.branches.root_evidence import overruling_root
from paraphylo.cancellation import abandonable
from paraphylo.cograph.editing import edit_families
from paraphylo.curate import resolve
from paraphylo.history.refinement import refine_cotrees
from paraphylo.history.summary import trace_history
from paraphylo.jobs.opening import open_workers
from paraphylo.jobs.workers import Workers
from paraphylo.methods.choice import Method, choose_methods, thresholds
from paraphylo.methods.combined import gene_tree_evidence
from paraphylo.methods.orthologs import find_orthologs
from paraphylo.methods.paralogs import paralog_evidence
from paraphylo.methods.robust import NO_PAIRS, find_gaps
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.result import Result
from paraphylo.progress import Progress
from paraphylo.settings import Settings
from paraphylo.tabulate import tabulate
from paraphylo.trees.bootstrap import bootstrap_tree
from paraphylo.trees.fitting import fit_tree
from paraphylo.triples.extraction import count_triples
from paraphylo.triples.table import check_memory
from paraphylo.version import __version__
from paraphylo.warn import explain_no_tree, find_warnings


def analyse(
    dataset: Dataset,
    settings: Settings | None = None,
    *,
    curation: Curation | None = None,
    previous: Result | None = None,
    progress: Progress | None = None,
    workers: Workers | None = None,
) -> Result:
    """Infer the rooted species tree of `dataset`. Families unchanged since `previous` are not solved again.

    `workers`, if given, run the jobs in place of those that the settings ask for, and are left open.
    """
    settings, curation, progress = settings or Settings(), curation or Curation(), progress or Progress()
    limits.check_species(len(dataset.genes.species))
    check_memory(len(dataset.genes.species))
    first, *fallbacks = choose_methods(dataset, settings)
    with nullcontext(workers) if workers else open_workers(settings, progress) as workers:
        result = infer_tree(dataset, first, settings, curation, previous, workers, progress)
        for method in fallbacks:
            if result.fit is None:
                attempt = infer_tree(result.dataset, method, settings, curation, result, workers, progress)
                result = attempt if attempt.fit else result
        if result.fit is None:
            reason = abandonable(lambda: explain_no_tree(result), progress)
            return replace(_with_warnings(result, progress), no_tree_reason=reason)
        if settings.bootstrap:
            evidence, genes, triples = result.evidence, result.genes, result.triples
            bootstrap = bootstrap_tree(evidence, genes, triples, result.fit, settings, workers, progress)
            result = replace(result, bootstrap=bootstrap)
        # Support comes first: measured on orthology that the tree has corrected, it would be circular.
        result = replace(result, branches=judge_branches(result, workers, progress))
        result = replace(result, history=trace_history(result, workers, progress))
        if settings.refine:
            result = replace(result, refined=refine_cotrees(result, workers, progress))
        return _with_warnings(result, progress)


def _with_warnings(result: Result, progress: Progress) -> Result:
    # The first kernel that runs in this process has to load or compile, which Cancel must not wait for.
    return replace(result, warnings=abandonable(lambda: find_warnings(result), progress))


def infer_tree(
    dataset: Dataset, method: Method, settings: Settings, curation: Curation, previous: Result | None,
    workers: Workers, progress: Progress,
) -> Result:  # fmt: skip
    """From the input to the fitted tree, by one method."""
    dataset, found = find_orthologs(dataset, method, settings, workers, progress)
    genes, curated = dataset.genes, resolve(curation, dataset.genes)
    relation = curated.apply(found)
    # Gaps are sought without the forced and forbidden pairs, so that a correction changes one family only.
    gaps = find_gaps(
        replace(curated, forced=NO_PAIRS, forbidden=NO_PAIRS).apply(found), method, workers, progress
    )
    filled = curated.unlocked(gaps.pairs)
    solved = previous.families if previous else None
    families = edit_families(
        relation.with_pairs(filled, progress),
        settings,
        workers,
        progress,
        locked=curated.locked,
        previous=solved,
    )
    evidence = paralogs = paralog_evidence(families.cotrees, genes, method, gaps.complete, workers, progress)
    if method.name == "combined":
        evidence = gene_tree_evidence(dataset, families, workers, progress)
    triples = count_triples(evidence, genes, workers, progress)
    fit = fit_tree(triples, curated.species, settings, workers, progress)
    if (
        method.name == "combined"
        and fit
        and (side := overruling_root(dataset, evidence, fit.tree, workers, progress))
    ):
        evidence = gene_tree_evidence(dataset, families, workers, progress, outgroup=side)
        triples = count_triples(evidence, genes, workers, progress)
        fit = fit_tree(triples, curated.species, settings, workers, progress)
    table = tabulate(families, relation, evidence, triples, progress)
    similarity, connectivity = thresholds(dataset, method, settings)
    return Result(
        dataset, settings, curation, __version__, method.name, method.reason,
        relation, filled, families, table, paralogs, evidence, triples, fit=fit,
        similarity=similarity, connectivity=connectivity,
    )  # fmt: skip
