"""An order of a family's genes that depends on their species and pairs, and not on their names.

Colour refinement tells genes apart by species, then by their partners' colours, and so on. Genes that still
look alike are nearly always symmetric, so one of them is singled out and refinement goes on. The order is
that of the final hashes, which favours no species.
"""

from __future__ import annotations

import numpy as np

from paraphylo.cograph.graph import Graph
from paraphylo.cograph.hashing import Hashes
from paraphylo.kernel import kernel
from paraphylo.model.arrays import Ints

_WORK = 300_000_000
"""Visits of a pair after which the genes that still look alike keep their given order."""


def canonical_order(graph: Graph) -> tuple[Ints, int]:
    """The genes in canonical order, and a seed from the canonical form.

    Two namings of a family give orders that differ only by a symmetry which keeps each gene's species,
    unless the family is so regular that singling out one gene at a time cannot tell its genes apart.
    Usually a few passes over the pairs.
    """
    refiner = _Refiner(graph)
    colours = refiner.refined(graph.species)
    while refiner.work < _WORK:
        order = np.argsort(colours, kind="stable")
        repeated = order[1:][colours[order[1:]] == colours[order[:-1]]]
        if not len(repeated):
            break
        colours = refiner.split(colours, repeated)
    return np.argsort(colours, kind="stable"), int(colours.sum() >> np.uint64(33))


def partner_hashes(graph: Graph) -> Hashes:
    """Equal for genes that have the very same partners, with the same gains."""
    names = np.arange(len(graph), dtype=np.uint64)
    return _recolour(graph.start, graph.partner, graph.gain.view(np.uint64), names, False)


class _Refiner:
    def __init__(self, graph: Graph):
        self._graph = graph
        self._lists = (graph.start, graph.partner, graph.gain.view(np.uint64))
        self._pass_work = len(graph.partner) + 20 * len(graph)
        self.work = 0

    def refined(self, colours: Hashes) -> Hashes:
        """Recolour until no class splits any more."""
        classes = 0
        while self.work < _WORK:
            colours = _recolour(*self._lists, colours, True)
            self.work += self._pass_work
            ordered = np.sort(colours)
            before, classes = classes, 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
            if classes in (before, len(colours)):
                break
        return colours

    def split(self, colours: Hashes, repeated: Ints) -> Hashes:
        """Break up classes, given all but the first gene of each, in order of colour."""
        # Twins have the same partners, not just the same colours around them: any order of them will do.
        partners = partner_hashes(self._graph)
        self.work += self._pass_work
        for colour in dict.fromkeys(colours[repeated].tolist()):
            alike = np.flatnonzero(colours == np.uint64(colour))
            kinds = alike[np.unique(partners[alike], return_index=True)[1]]
            if len(kinds) > 1:
                return self._best_choice(colours, kinds)
        order = np.argsort(colours, kind="stable")
        colours = colours.copy()
        colours[order] += np.arange(len(order), dtype=np.uint64)
        return colours

    def _best_choice(self, colours: Hashes, candidates: Ints) -> Hashes:
        """Single out the gene that gives the least hash, since genes can look alike and not be symmetric."""
        trials = []
        for gene in candidates.tolist():
            marked = colours.copy()
            marked[gene] = ~marked[gene]
            trials.append(self.refined(marked))
            if self.work > _WORK // 2:
                break
        return min(trials, key=lambda trial: int(trial.sum()))


@kernel
def _recolour(start: Ints, partner: Ints, gain: Hashes, colours: Hashes, own: bool) -> Hashes:
    """Hash each gene's partners' colours with their gains, and with `own` its own colour and all others."""
    everything = np.uint64(0)
    for colour in colours:
        everything += _mix(colour)
    fresh = np.zeros(len(colours), np.uint64)
    for gene in range(len(colours)):
        total = _mix(colours[gene] + everything) if own else np.uint64(0)
        for i in range(start[gene], start[gene + 1]):
            total += _mix(
                colours[partner[i]] + (gain[i] ^ (gain[i] >> np.uint64(29))) * np.uint64(0x2545F4914F6CDD1D)
            )
        fresh[gene] = _mix(total)
    return fresh


@kernel
def _mix(value: np.uint64) -> np.uint64:
    value += np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))
