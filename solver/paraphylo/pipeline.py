"""The steps of a run, in order: orthology, editing, evidence, tree, support, and then the gene histories."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from paraphylo import limits
from paraphylo.branches.judge import judge_branches
from paraphylo.cograph.editing import first_editing, improve_editing
from paraphylo.curate import Curated, resolve
from paraphylo.forecast import forecast
from paraphylo.history.refinement import refine_cotrees
from paraphylo.history.summary import trace_history
from paraphylo.jobs.opening import open_workers
from paraphylo.jobs.workers import Workers
from paraphylo.methods.bootstrap import bootstrap_result
from paraphylo.methods.choice import Method, choose_methods, thresholds
from paraphylo.methods.combined import fit_gene_trees, stated_cotrees, unrooted_gene_trees, with_families
from paraphylo.methods.orthologs import find_orthologs, tree_relation
from paraphylo.methods.paralogs import paralog_evidence
from paraphylo.methods.robust import NO_PAIRS, find_gaps
from paraphylo.methods.root.outgroup import outgroup_species
from paraphylo.methods.triple_tree import fit_triples
from paraphylo.model.arrays import Ints
from paraphylo.model.branches import Branches
from paraphylo.model.curation import Curation
from paraphylo.model.dataset import Dataset
from paraphylo.model.evidence import Evidence
from paraphylo.model.families import Families
from paraphylo.model.fit import Bootstrap, TreeFit, TripleWeights
from paraphylo.model.inference import Inference
from paraphylo.model.relation import Relation
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest
from paraphylo.progress import Phase, Progress
from paraphylo.settings import MethodName, Settings
from paraphylo.tabulate import tabulate
from paraphylo.triples.extraction import count_triples
from paraphylo.triples.table import check_memory
from paraphylo.version import __version__
from paraphylo.warn import explain_no_tree, find_notes, find_warnings

_TO_THE_TREE = (Phase.ORTHOLOGY, Phase.EDITING, Phase.TREE, Phase.SUPPORT)
_AFTER_THE_TREE = (Phase.PROOFS, Phase.HISTORY)
_Fitted = tuple[Evidence, TripleWeights, TreeFit | None]


def analyse(
    dataset: Dataset,
    settings: Settings | None = None,
    *,
    curation: Curation | None = None,
    previous: Result | None = None,
    progress: Progress | None = None,
    workers: Workers | None = None,
    finish: bool = True,
) -> Result:
    """Infer the rooted species tree of `dataset`. Families unchanged since `previous` are not solved again.

    Without `finish` it returns as soon as the tree and its support are known. `workers`, if given, run the
    jobs in place of those that the settings ask for, and are left open.
    """
    settings, curation = settings or Settings(), curation or Curation()
    limits.check_species(len(dataset.genes.species))
    check_memory(len(dataset.genes.species))
    methods = choose_methods(dataset, settings)
    # A misspelt outgroup should stop the run now, and not after the search.
    outgroup_species(settings.outgroup, dataset.genes.species, resolve(curation, dataset.genes).species)
    phases = _TO_THE_TREE + _AFTER_THE_TREE if finish else _TO_THE_TREE
    with _running(dataset, settings, curation, workers, progress, phases) as run:
        inference = run.first_with_a_tree(dataset, methods, previous)
        bootstrap = run.bootstrap(inference)
        if finish:
            return run.finished(inference, bootstrap)
        return run.result(inference, bootstrap, run.support(inference), finished=False)


def finish(result: Result, progress: Progress | None = None, *, workers: Workers | None = None) -> Result:
    """Do what ``analyse(..., finish=False)`` left out. The tree stays as it is."""
    if result.finished:
        return result
    with _running(
        result.dataset, result.settings, result.curation, workers, progress, _AFTER_THE_TREE
    ) as run:
        return run.finished(result, result.bootstrap, result.branches)


def infer_tree(
    dataset: Dataset, method: Method, settings: Settings, curation: Curation, previous: Inference | None,
    workers: Workers, progress: Progress,
) -> Inference:  # fmt: skip
    """From the input to the fitted tree, by one method."""
    return _Run(settings, curation, workers, progress).infer(dataset, method, previous)


@contextmanager
def _running(
    dataset: Dataset, settings: Settings, curation: Curation, workers: Workers | None,
    progress: Progress | None, phases: tuple[Phase, ...],
) -> Iterator[_Run]:  # fmt: skip
    progress, expected = progress or Progress(), forecast(dataset, settings).phases
    with (
        progress.planned({phase: seconds for phase, seconds in expected.items() if phase in phases}),
        nullcontext(workers) if workers else open_workers(settings, progress) as workers,
    ):
        yield _Run(settings, curation, workers, progress)


@dataclass(frozen=True, eq=False)
class _Orthology:
    """The pairs after curation, and those that the method adds to them."""

    dataset: Dataset
    curated: Curated
    relation: Relation
    filled: Ints
    complete: bool

    @classmethod
    def of(cls, inference: Inference) -> _Orthology:
        curated = resolve(inference.curation, inference.genes)
        return cls(inference.dataset, curated, inference.relation, inference.filled, inference.pairs_complete)


@dataclass(frozen=True)
class _Run:
    settings: Settings
    curation: Curation
    workers: Workers
    progress: Progress

    def first_with_a_tree(
        self, dataset: Dataset, methods: tuple[Method, ...], previous: Inference | None
    ) -> Inference:
        """The inference of the first of `methods` that gives a tree, or else of the first."""
        inference = self.infer(dataset, methods[0], previous)
        for method in methods[1:]:
            if inference.fit is None:
                attempt = self.infer(inference.dataset, method, inference)
                inference = attempt if attempt.fit else inference
        return inference

    def infer(self, dataset: Dataset, method: Method, previous: Inference | None) -> Inference:
        combined, tree = method.name == MethodName.COMBINED, None
        if combined and dataset.gene_trees is not None and dataset.relation is None:
            # The pairs are read from the gene trees once those are rooted, so here the tree comes first.
            curated = resolve(self.curation, dataset.genes)
            tree = self.tree_of_gene_trees(dataset, np.where(curated.dropped, -1, 0), curated.species)
            orthology = self.orthology_of_gene_trees(dataset, curated, tree[0])
            families = self.editing(orthology, method, previous)
        elif previous and self.only_the_outgroup_differs(dataset, method, previous):
            orthology, families = _Orthology.of(previous), previous.families
        else:
            orthology = self.orthology(dataset, method)
            families = self.editing(orthology, method, previous)
        dataset, species = orthology.dataset, orthology.curated.species

        paralogs = self.paralogs(dataset, families, method, orthology.complete)
        if combined:
            family_of = families.of_genes(len(dataset.genes))
            stated = stated_cotrees(dataset, paralogs, orthology.complete)
            evidence, triples, fit = tree or self.tree_of_gene_trees(dataset, family_of, species, stated)
            evidence = with_families(evidence, family_of)
        else:
            evidence, triples, fit = self.tree(dataset, paralogs, species)

        similarity, connectivity = thresholds(dataset, method, self.settings)
        return Inference(
            dataset=dataset,
            settings=self.settings,
            curation=self.curation,
            method=str(method.name),
            method_reason=method.reason,
            relation=orthology.relation,
            filled=orthology.filled,
            pairs_complete=orthology.complete,
            similarity=similarity,
            connectivity=connectivity,
            families=families,
            table=tabulate(families, orthology.relation, evidence, triples, self.progress),
            paralogs=paralogs,
            evidence=evidence,
            triples=triples,
            fit=fit,
        )

    def only_the_outgroup_differs(self, dataset: Dataset, method: Method, previous: Inference) -> bool:
        """Then the orthology stands, unless it is read from gene trees, which the outgroup roots."""
        before, now = previous.settings, self.settings
        return (
            dataset is previous.dataset
            and dataset.gene_trees is None
            and (method.name, self.curation) == (previous.method, previous.curation)
            and before.outgroup != now.outgroup
            and replace(before, outgroup=now.outgroup).agrees(now)
        )

    def orthology(self, dataset: Dataset, method: Method) -> _Orthology:
        self.progress.phase(Phase.ORTHOLOGY)
        dataset, found = find_orthologs(dataset, method, self.settings, self.workers, self.progress)
        curated = resolve(self.curation, dataset.genes)
        # Gaps are sought without the locked pairs, so that a correction changes one family only.
        unlocked = replace(curated, forced=NO_PAIRS, forbidden=NO_PAIRS).apply(found)
        gaps = find_gaps(unlocked, method, self.workers, self.progress)
        return _Orthology(dataset, curated, curated.apply(found), curated.unlocked(gaps.pairs), gaps.complete)

    def orthology_of_gene_trees(self, dataset: Dataset, curated: Curated, evidence: Evidence) -> _Orthology:
        self.progress.phase(Phase.ORTHOLOGY)
        pairs = tree_relation(evidence.trees, dataset.genes, self.workers, self.progress)
        return _Orthology(dataset, curated, curated.apply(pairs), NO_PAIRS, complete=True)

    def editing(self, orthology: _Orthology, method: Method, previous: Inference | None) -> Families:
        """A tree made of gene trees does not depend on the editing, so its proofs can wait."""
        settings, workers, progress = self.settings, self.workers, self.progress
        progress.phase(Phase.EDITING)
        relation, locked = orthology.relation.with_pairs(orthology.filled, progress), orthology.curated.locked
        solved, brief = previous.families if previous else None, self.brief(method.name)
        families = first_editing(relation, settings, workers, progress, locked, solved, brief)
        if method.name == MethodName.COMBINED:
            return families
        return improve_editing(families, relation, settings, workers, progress, locked)

    def brief(self, method: str) -> bool:
        """Whether only the quick proofs of editings are wanted."""
        return method == MethodName.COMBINED and self.settings.editing_seconds is None

    def paralogs(self, dataset: Dataset, families: Families, method: Method, complete: bool) -> Evidence:
        return paralog_evidence(
            families.cotrees, dataset.genes, method, complete, self.workers, self.progress
        )

    def tree(self, dataset: Dataset, evidence: Evidence, species: tuple[int, ...]) -> _Fitted:
        settings, workers, progress = self.settings, self.workers, self.progress
        progress.phase(Phase.TREE)
        triples = count_triples(evidence, dataset.genes, workers, progress)
        fit = fit_triples(triples, dataset.genes.species, species, settings, workers, progress)
        return evidence, triples, fit

    def tree_of_gene_trees(
        self, dataset: Dataset, family_of: Ints, species: tuple[int, ...], stated: Forest | None = None
    ) -> _Fitted:
        self.progress.phase(Phase.TREE)
        trees = unrooted_gene_trees(dataset, family_of, self.workers, self.progress)
        return fit_gene_trees(trees, dataset, species, self.settings, self.workers, self.progress, stated)

    def bootstrap(self, inference: Inference) -> Bootstrap | None:
        if not (inference.fit and self.settings.bootstrap):
            return None
        self.progress.phase(Phase.SUPPORT)
        evidence, genes, triples = inference.evidence, inference.genes, inference.triples
        return bootstrap_result(
            evidence, genes, triples, inference.fit, self.settings, self.workers, self.progress
        )

    def support(self, inference: Inference) -> Branches | None:
        """Never of corrected orthology: measured on pairs that the tree has shaped, it would be circular."""
        self.progress.phase(Phase.SUPPORT)
        return judge_branches(inference, self.workers, self.progress) if inference.fit else None

    def finished(
        self, inference: Inference, bootstrap: Bootstrap | None, branches: Branches | None = None
    ) -> Result:
        """`branches`, if known, stand unless the proofs find cheaper editings."""
        self.progress.phase(Phase.PROOFS)
        proven = self.proofs(inference)
        if branches is None or proven.paralogs is not inference.paralogs:
            branches = self.support(proven)
        history = refined = None
        if proven.fit:
            self.progress.phase(Phase.HISTORY)
            refined = refine_cotrees(proven, self.workers, self.progress) if self.settings.refine else None
            history = trace_history(proven, self.workers, self.progress, refined)
        return replace(self.result(proven, bootstrap, branches), history=history, refined=refined)

    def proofs(self, inference: Inference) -> Inference:
        """The inference with the editings that had to wait improved, and with what follows from them."""
        if not inference.families.pending:
            return inference
        families = improve_editing(
            inference.families,
            inference.relation.with_pairs(inference.filled, self.progress),
            self.settings,
            self.workers,
            self.progress,
            resolve(self.curation, inference.genes).locked,
            self.brief(inference.method),
        )
        if families.cotrees is inference.families.cotrees:
            return replace(inference, families=families)
        method = Method(inference.method, inference.method_reason)
        return replace(
            inference,
            families=families,
            table=tabulate(
                families, inference.relation, inference.evidence, inference.triples, self.progress
            ),
            paralogs=self.paralogs(inference.dataset, families, method, inference.pairs_complete),
        )

    def result(
        self,
        inference: Inference,
        bootstrap: Bootstrap | None,
        branches: Branches | None,
        finished: bool = True,
    ) -> Result:
        return Result.of(
            inference,
            version=__version__,
            bootstrap=bootstrap,
            branches=branches,
            no_tree_reason="" if inference.fit else explain_no_tree(inference),
            finished=finished,
            warnings=find_warnings(inference, branches),
            notes=find_notes(inference, branches),
        )
