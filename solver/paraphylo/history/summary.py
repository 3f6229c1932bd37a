"""Duplications and losses on each branch of the species tree, and the candidates for transfer."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from math import isnan, nan
from typing import NamedTuple

import numpy as np

from paraphylo.forests import batches
from paraphylo.history.agreement import leave_out_conflicts
from paraphylo.history.conflict import Conflict
from paraphylo.history.embedding import (
    DUPLICATION,
    Embedding,
    Resolved,
    SpeciesIndex,
    each_bit,
    species_index,
)
from paraphylo.history.firmness import firm_part
from paraphylo.history.reconciliation import find_losses
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.history import History, TransferCandidate
from paraphylo.model.result import Result
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress

# Makes a job about 20,000 nodes, or a fifth of a second.
_WIDTH = 50


class _Member(NamedTuple):
    family: int
    whole: Tree
    firm: Tree


def trace_history(result: Result, workers: Workers, progress: Progress) -> History:
    """Reconcile each tree of the evidence with the species tree of `result`, and add up."""
    assert result.fit is not None
    evidence, species_tree = result.evidence, result.fit.tree
    forests = batches(evidence.trees, _WIDTH)
    families = np.split(evidence.family, np.cumsum([len(forest) for forest in forests])[:-1])
    jobs = list(zip(forests, families, strict=True))
    progress.stage("Reconciling gene families", len(jobs))
    trace = partial(trace_trees, species_tree, result.genes.species_of, result.method != "combined")
    parts = workers.map(trace, jobs, progress)
    return History(
        np.sum([part.duplications for part in parts], axis=0),
        np.sum([part.losses for part in parts], axis=0),
        _ranked([candidate for part in parts for candidate in part.transfers], result.genes.species_of),
        np.sum([part.confirmed for part in parts], axis=0),
    )


def trace_trees(species_tree: Tree, species_of: Ints, cotrees: bool, job: tuple[Forest, Ints]) -> History:
    """The history of some trees, each with its family. There is one candidate for each tree in conflict."""
    index = species_index(species_tree)
    duplications, losses, confirmed = ([0] * len(species_tree) for _ in range(3))
    candidates: list[TransferCandidate] = []
    for alike in _alike(*job, species_of):
        family = Embedding(alike[0].firm, species_of, index, cotrees)
        if not family.kept:
            continue
        leave_out_conflicts(family)
        resolved = family.resolved()
        for _, branch in find_losses(resolved, family):
            losses[branch] += len(alike)
        for place, copies, most in _duplications(resolved) if DUPLICATION in resolved.event else ():
            duplications[place] += (copies - 1) * len(alike)
            confirmed[place] += (most - 1) * len(alike)
        if left_out := [family.leaves[bit] for bit in each_bit(family.everything & ~family.kept)]:
            candidates += _candidates(alike, left_out, species_of, index)
    return History(np.array(duplications), np.array(losses), tuple(candidates), np.array(confirmed))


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


def _duplications(tree: Resolved) -> list[tuple[int, int, int]]:
    """For each duplication: its place, its copies, and the most of these that one species has kept."""
    species = [1 << place if gene >= 0 else 0 for gene, place in zip(tree.gene, tree.place, strict=True)]
    copies: dict[int, list[int]] = {node: [] for node, event in enumerate(tree.event) if event == DUPLICATION}
    for node in range(len(species) - 1, 0, -1):
        species[tree.parent[node]] |= species[node]
        if tree.parent[node] in copies:
            copies[tree.parent[node]].append(species[node])
    return [(tree.place[node], len(sets), _deepest_overlap(sets)) for node, sets in copies.items()]


def _deepest_overlap(sets: list[int]) -> int:
    if len(sets) == 2:
        return 2 if sets[0] & sets[1] else 1
    return max(Counter(bit for bits in sets for bit in each_bit(bits)).values())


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
