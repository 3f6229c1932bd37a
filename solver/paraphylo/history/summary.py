"""The history of a run: the genes of each ancestor, the events between, and the candidates for transfer."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import isnan

import numpy as np

from paraphylo.cancellation import abandonable
from paraphylo.forests import batches, pruned
from paraphylo.history.agreement import leave_out_conflicts
from paraphylo.history.ancestry import trace_ancestry
from paraphylo.history.conflict import conflicting_triples, strengths
from paraphylo.history.embedding import Embedding, each_bit, species_index
from paraphylo.history.events import count_events
from paraphylo.history.firmness import firm_parts, firmness
from paraphylo.jobs.workers import Workers
from paraphylo.model.arrays import Ints
from paraphylo.model.history import History, TransferCandidate
from paraphylo.model.inference import Inference
from paraphylo.model.tree import Forest, Tree
from paraphylo.progress import Progress
from paraphylo.settings import MethodName

# Makes a job about 20,000 nodes, or a tenth of a second.
_WIDTH = 50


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
    index, (trees, families) = species_index(species_tree), job
    leaf = trees.label >= 0
    if (foreign := leaf & ~np.isin(species_of[trees.label], species_tree.leaves())).any():
        kept, source = pruned(trees, ~foreign)
        trees, families = kept, families[trees.tree_of_node[source[kept.offsets[:-1]]]]
    share = firmness(trees)
    firm = firm_parts(trees, share)
    triples = conflicting_triples(firm, species_of, index).tolist()
    strength = strengths(trees, share, species_of, index).tolist()
    # Most single-copy families differ only in their genes.
    blamed: dict[tuple[bytes, ...], list[int]] = {}
    candidates = []
    for number in np.flatnonzero(triples).tolist():
        tree = firm[number]
        key = tree.parent.tobytes(), tree.event.tobytes(), species_of[tree.label].tobytes()
        if key not in blamed:
            family = Embedding(tree, species_of, index, cotrees)
            leave_out_conflicts(family)
            blamed[key] = [family.leaves[bit] for bit in each_bit(family.everything & ~family.kept)]
        genes = tuple(sorted(tree.label[blamed[key]].tolist()))
        found = TransferCandidate(int(families[number]), float(triples[number]), genes)
        candidates.append(found if isnan(strength[number]) else replace(found, strength=strength[number]))
    return candidates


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
