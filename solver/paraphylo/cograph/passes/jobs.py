"""What a worker does with a batch of families. In the results, leaves count from 0 in each family."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import partial

import numpy as np

from paraphylo.cograph.core import Core, Solution
from paraphylo.cograph.passes.batch import Batch, Family
from paraphylo.cograph.passes.budget import Clock, Effort
from paraphylo.cograph.passes.family import Edited, edit_family
from paraphylo.cograph.passes.solving import prove, solve_quickly, survey
from paraphylo.cograph.recognition import cotrees, fingerprints
from paraphylo.cograph.reference import edit_plainly
from paraphylo.model.families import Families, Status
from paraphylo.model.tree import Forest
from paraphylo.settings import Settings


@dataclass(frozen=True, eq=False)
class Attempt:
    """A batch of one family, its share of the budget, and in the third pass the solutions of its cores."""

    batch: Batch
    effort: Effort
    solutions: tuple[Solution, ...] = ()


@dataclass(frozen=True, eq=False)
class Attempted:
    """The family after an attempt, the solutions of its cores unless all are proven, and the time taken."""

    family: Families
    solutions: tuple[Solution, ...]
    seconds: float


def edit_quickly(salt: int, known: Container[int], batch: Batch) -> Families:
    """The first pass. A family that needs editing and whose key is `known` gets an empty cotree."""
    return _edit_batch(partial(edit_family, solver=solve_quickly), salt, known, batch)


def edit_further(salt: int, settings: Settings, attempt: Attempt | None) -> Attempted | None:
    """The second or third pass. The second repeats the first, which is cheaper than keeping its state."""
    if attempt is None:
        return None
    effort, earlier, plain = attempt.effort, iter(attempt.solutions), settings.solver == "reference"
    clock = Clock(effort.family_seconds, effort.run_seconds)
    solutions: list[Solution] = []

    def solver(core: Core, seed: int) -> Solution:
        if attempt.solutions:
            solutions.append(prove(core, seed, next(earlier), effort, clock, settings.backend))
        else:
            solutions.append(survey(core, seed, effort, clock))
        return solutions[-1]

    def editor(family: Family) -> Edited:
        edited = edit_family(family, solver)
        return edit_plainly(family, edited, settings.backend, clock.left()) if plain else edited

    family = _edit_batch(editor, salt, (), attempt.batch)
    unproven = any(not solution.proven for solution in solutions)
    return Attempted(family, tuple(solutions) if unproven else (), clock.spent())


def _edit_batch(
    editor: Callable[[Family], Edited], salt: int, known: Container[int], batch: Batch
) -> Families:
    """Recognise all cographs at once, and give the other families to `editor`."""
    keys, cost = batch.keys(salt), batch.doubt()
    forest = cotrees(fingerprints(len(batch.whole), batch.whole.edges), batch.starts)
    bound, status = cost.copy(), np.full(len(batch), Status.COGRAPH, np.int8)
    edited = {
        index: editor(batch.family(index))
        for index in np.flatnonzero(np.diff(forest.offsets) == 0).tolist()
        if int(keys[index]) not in known
    }
    for index, result in edited.items():
        cost[index] += result.cost
        bound[index] = max(bound[index], cost[index] - result.gap)
        status[index] = Status.BEST_FOUND if result.gap else Status.OPTIMAL
    if edited:
        forest = Forest.from_trees(edited[i].cotree if i in edited else forest[i] for i in range(len(batch)))
    return Families(forest, cost, bound, status, keys)
