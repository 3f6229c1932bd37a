"""Editing all families of a relation to cographs: a quick pass over all, then two over what is unproven."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from paraphylo import limits
from paraphylo.cancellation import paced
from paraphylo.cograph import reference
from paraphylo.cograph.hashing import text_hash
from paraphylo.cograph.locks import check_locks
from paraphylo.cograph.passes.batch import Cutter
from paraphylo.cograph.passes.best_editings import BestEditings
from paraphylo.cograph.passes.budget import Budget
from paraphylo.cograph.passes.jobs import Attempt, Attempted, edit_further, edit_quickly
from paraphylo.cograph.passes.solving import warm_up
from paraphylo.cograph.search.restarts import affords_deep_search
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.families import Families, Status
from paraphylo.model.relation import Relation
from paraphylo.progress import Progress
from paraphylo.settings import Settings

_LARGEST_BATCH = 400_000
_BATCHES_PER_WORKER = 8


def edit_families(
    relation: Relation,
    settings: Settings,
    workers: Workers,
    progress: Progress,
    *,
    locked: Ints | None = None,
    previous: Families | None = None,
) -> Families:
    """Edit each connected component of `relation` to a cograph, as cheaply as the budgets allow.

    The (k, 2) gene pairs `locked` keep their state; if they cannot, `InputError` names the genes. A family
    whose key is in `previous` is not solved again.
    """
    families = first_editing(relation, settings, workers, progress, locked, previous)
    return improve_editing(families, relation, settings, workers, progress, locked)


def first_editing(
    relation: Relation, settings: Settings, workers: Workers, progress: Progress, locked: Ints | None,
    previous: Families | None, brief: bool = False,
) -> Families:  # fmt: skip
    """The first half of `edit_families`: a good editing of each family, without a clock.

    `brief` must be the same for both halves.
    """
    components = relation.components(progress)
    if not components:
        return BestEditings(components).families()
    limits.check_family(len(components[0]), relation.genes.ids[components[0][0]])
    run = _Run(relation, components, locked, settings, brief, workers, progress)
    run.first_pass(frozenset(previous.keys.tolist() if previous else ()))
    settled = run.best.reuse(previous) if previous else []
    plain = settings.solver == "reference"
    wanted = run.best.status != Status.COGRAPH if plain else run.best.status == Status.BEST_FOUND
    wanted[settled] = False
    if plain and wanted.any():
        largest = components[np.argmax(wanted)]
        reference.check_size(len(largest), relation.genes.ids[largest[0]])
    return run.best.families(np.flatnonzero(wanted).tolist() if plain or min(run.seconds) > 0 else ())


def improve_editing(
    families: Families, relation: Relation, settings: Settings, workers: Workers, progress: Progress,
    locked: Ints | None, brief: bool = False,
) -> Families:  # fmt: skip
    """The second half: cheaper editings and proofs for those `families` that are pending.

    If `brief`, they get a fixed amount of work of a few seconds, and no third pass. If no cotree changes,
    the result has the same `cotrees` object.
    """
    if not families.pending:
        return families
    run = _Run(relation, relation.components(progress), locked, settings, brief, workers, progress)
    for family in paced(range(len(families)), progress):
        run.best.take(family, families, family)
    run.further_passes(np.array(families.pending[::-1]))
    improved, old = run.best.families(), families.cotrees
    columns = ("parent", "label", "event")
    if all(np.array_equal(getattr(improved.cotrees, name), getattr(old, name)) for name in columns):
        return replace(improved, cotrees=old)
    return improved


class _Run:
    def __init__(
        self, relation: Relation, components: list[Ints], locked: Ints | None, settings: Settings,
        brief: bool, workers: Workers, progress: Progress,
    ):  # fmt: skip
        pairs = np.asarray([] if locked is None else locked, np.int32).reshape(-1, 2)
        self._cutter = Cutter(relation, components, np.unique(np.sort(pairs), axis=0), settings.seed)
        check_locks(relation.genes, self._cutter.locked, self._cutter.forced)
        self._settings, self._workers, self._progress = settings, workers, progress
        self._sizes = np.array([len(members) for members in components])
        self.seconds = float(settings.family_seconds), settings.editing_limit
        self._brief = brief and settings.solver != "reference"
        self._salt = text_hash(
            repr((settings.solver, settings.backend, *self.seconds, *["brief"] * self._brief))
        )
        self.best = BestEditings(components)

    def first_pass(self, known: frozenset[int]) -> None:
        work = self._sizes**2.0
        share = min(_LARGEST_BATCH, work.sum() / (_BATCHES_PER_WORKER * self._workers.count))
        breaks = np.flatnonzero(np.diff((np.cumsum(work) - work) // share)) + 1
        groups = np.split(np.arange(len(work)), breaks)
        batches = _Lazy(lambda position: self._cutter.batch(groups[position]), len(groups))
        self._progress.stage("Editing gene families", work.sum())
        job = partial(edit_quickly, self._salt, known)
        with closing(self._workers.completed(job, batches, self._progress)) as results:
            for position, solved in results:
                self.best.enter(groups[position], solved)
                self._progress.advance(work[groups[position]].sum())

    def further_passes(self, families: Ints) -> None:
        """Survey `families` in this order. Then go on with those that are left, the narrowest gap first."""
        self._progress.stage("Improving the edits")
        self._workers.map(warm_up, range(min(self._workers.count, len(families))), self._progress)
        work = float((self._sizes[self.best.status != Status.COGRAPH] ** 2).sum())
        budget, plain = Budget(*self.seconds, work, self._brief), self._settings.solver == "reference"
        bounded = set(families[: budget.affordable(self._sizes[families])].tolist())

        def survey(family: int) -> Attempt | None:
            effort = budget.survey(int(self._sizes[family]), max(1, len(bounded)))
            if family not in bounded:
                effort = replace(effort, run_seconds=0)
            wanted = plain or effort.run_seconds or affords_deep_search(effort.search)
            return Attempt(self._cutter.batch(np.array([family])), effort) if wanted else None

        left = self._pass("Improving the edits", families, survey)
        if plain or self._brief or not left:
            return
        # Without hope of a proof, a family is worth another attempt only if it would get further this time.
        further = budget.proof(len(left), 0).patience > 2 * budget.survey(1, len(families)).patience
        wanted = [f for f in left if further or not any(core.hopeless for core in left[f].solutions)]

        def prove(family: int) -> Attempt | None:
            effort, solutions = budget.proof(len(left), left[family].seconds), left[family].solutions
            if not budget.seconds_left():
                return None
            return Attempt(self._cutter.batch(np.array([family])), effort, solutions)

        if wanted:
            wanted.sort(key=lambda family: (self.best.gap(family), -family))
            self._pass("Proving the edits optimal", np.array(wanted), prove)

    def _pass(
        self, stage: str, families: Ints, attempt: Callable[[int], Attempt | None]
    ) -> dict[int, Attempted]:
        """Run attempts until one is None, which ends the budget. Returns those that left a core unproven."""
        running, left, spent = set(), {}, False

        def make(position: int) -> Attempt | None:
            if made := attempt(int(families[position])):
                running.add(position)
            return made

        self._progress.stage(stage, self._sizes[families].sum())
        job = partial(edit_further, self._salt, self._settings)
        with closing(self._workers.completed(job, _Lazy(make, len(families)), self._progress)) as results:
            for position, attempted in results:
                spent |= attempted is None
                if attempted:
                    self.best.enter(families[position : position + 1], attempted.family)
                    running.discard(position)
                    if attempted.solutions:
                        left[int(families[position])] = attempted
                self._progress.advance(self._sizes[families[position]])
                if spent and not running:
                    break
        return left


class _Lazy(Sequence[Any]):
    """Jobs made when a worker is free: the relation is never copied whole, and the time is current."""

    def __init__(self, make: Callable[[int], object], count: int):
        self._make, self._count = make, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._make(range(self._count)[index])
