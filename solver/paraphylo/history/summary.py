"""The history of a run: the genes of each ancestor, the events between, and the candidates for transfer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.forests import batches
from paraphylo.history.agreement import leave_out_conflicts
from paraphylo.history.ancestry import trace_ancestry
from paraphylo.history.conflict import Conflict
from paraphylo.history.embedding import Embedding, SpeciesIndex, each_bit, species_index
from paraphylo.history.events import count_events
from paraphylo.history.firmness import firm_part
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.history import History, TransferCandidate
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress
from paraphylo.settings import MethodName

# Makes a job about 20,000 nodes, or a fifth of a second.
_WIDTH = 50


class _Member(NamedTuple):
    family: int
    whole: Tree
    firm: Tree


def trace_history(
    result: Inference, workers: Workers, progress: Progress, refined: Forest | None = None
) -> History:
    """Reconcile the genes with the species tree of `result`. `refined` are its corrected cotrees, if any."""
    assert result.fit is not None
    evidence, species_tree, species_of = result.evidence, result.fit.tree, result.genes.species_of
    forests = batches(evidence.trees, _WIDTH)
    families = np.split(evidence.family, np.cumsum([len(forest) for forest in forests])[:-1])
    jobs = list(zip(forests, families, strict=True))
    progress.stage("Looking for transfers", len(jobs))
    search = partial(find_transfers, species_tree, species_of, result.method != MethodName.COMBINED)
    transfers = _ranked([found for part in workers.map(search, jobs, progress) for found in part], species_of)
    progress.stage("Finding the orthogroups")
    # On a thread, so that Cancel need not wait for a kernel to compile, and the hits need not be copied.
    history = abandonable(
        lambda: count_events(trace_ancestry(result, refined, species_tree, progress)), progress
    )
    return replace(history, transfers=transfers)


def find_transfers(
    species_tree: Tree, species_of: Ints, cotrees: bool, job: tuple[Forest, Ints]
) -> list[TransferCandidate]:
    """One candidate for each tree in conflict with the species tree. `job` is trees and their families."""
    index = species_index(species_tree)
    candidates: list[TransferCandidate] = []
    for alike in _alike(*job, species_of):
        family = Embedding(alike[0].firm, species_of, index, cotrees)
        if not family.kept:
            continue
        leave_out_conflicts(family)
        if left_out := [family.leaves[bit] for bit in each_bit(family.everything & ~family.kept)]:
            candidates += _candidates(alike, left_out, species_of, index)
    return candidates


def _alike(trees: Forest, families: Ints, species_of: Ints) -> Iterable[list[_Member]]:
    """Groups of trees that differ only in genes and lengths, as most single-copy families do."""
    groups = defaultdict(list)
    for tree, family in zip(trees, families.tolist(), strict=True):
        firm = firm_part(tree)
        key = firm.parent.tobytes(), firm.event.tobytes(), species_of[firm.label].tobytes()
        groups[key].append(_Member(family, tree, firm))
    return groups.values()


def _candidates(
    alike: list[_Member], left_out: list[int], species_of: Ints, index: SpeciesIndex
) -> Iterator[TransferCandidate]:
    triples = float(Conflict(alike[0].firm, species_of, index).triples())
    for family, whole, firm in alike:
        strength = nan if np.isnan(whole.length[0]) else Conflict(whole, species_of, index).strength()
        yield TransferCandidate(family, triples, tuple(sorted(firm.label[left_out].tolist())), strength)


def _ranked(found: list[TransferCandidate], species_of: Ints) -> tuple[TransferCandidate, ...]:
    """One candidate for each family, by strength where that is known, and then by conflict."""
    merged: dict[int, TransferCandidate] = {}
    for candidate in filter(lambda candidate: candidate.conflict and candidate.family >= 0, found):
        if other := merged.get(candidate.family):
            genes = tuple(sorted(other.genes + candidate.genes))
            conflict, strength = other.conflict + candidate.conflict, other.strength + candidate.strength
            candidate = TransferCandidate(candidate.family, conflict, genes, round(strength, 4))
        merged[candidate.family] = candidate

    def rank(candidate: TransferCandidate) -> tuple[float, float, int, list[int]]:
        species = species_of[list(candidate.genes)].tolist()
        return (
            0 if isnan(candidate.strength) else -candidate.strength,
            -candidate.conflict,
            len(species),
            species,
        )

    return tuple(sorted(map(merged.__getitem__, sorted(merged)), key=rank))
