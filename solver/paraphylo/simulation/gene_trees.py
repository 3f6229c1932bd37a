"""Gene families that duplicate, die and jump inside a dated species tree."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf, log
from random import Random
from typing import TypeVar

import numpy as np

from paraphylo import limits
from paraphylo.errors import InputError, LimitError
from paraphylo.model.arrays import Floats, Ints
from paraphylo.model.tree import Event, Tree, postorder
from paraphylo.simulation.scenario import Scenario
from paraphylo.trees.leaf_pairs import depths

T = TypeVar("T")

_ATTEMPTS = 2_000
_MAX_LINEAGES = 10 * limits.MAX_FAMILY_GENES


@dataclass(frozen=True, eq=False)
class GrownFamily:
    """A gene tree without its lost lineages. Leaves are labelled by species, and transfers have no event.

    `place` is the species node that each node is on or above. `change` is the length of each branch with
    time counted at the pace of the species it passed through. Each of `transfers` is (donor, recipient,
    the node at the top of what is left of the transferred copy).
    """

    tree: Tree
    place: Ints
    change: Floats
    transfers: list[tuple[int, int, int]]


@dataclass(slots=True)
class _Lineage:
    """One gene in one species branch, from one event to the next."""

    parent: int
    branch: int
    start: float
    loss: float
    donor: int = -1
    end: float = 0.0
    event: Event = Event.NONE
    lost: bool = False
    heirs: list[int] = field(default_factory=list)
    """The nodes of the finished tree that hang directly under this lineage."""


class Grower:
    """Grows families in one species tree, event by event in order of time: O(events · log events) each.

    Each species branch has its `pace` of change, and adds its `reduction` to the loss rate.
    """

    def __init__(self, species_tree: Tree, scenario: Scenario, pace: Floats, reduction: Floats):
        self._species, self._scenario = species_tree, scenario
        self._label: list[int] = species_tree.label.tolist()
        self._pace: list[float] = pace.tolist()
        self._reduction: list[float] = reduction.tolist()
        self._ends = depths(species_tree, species_tree.length)
        self._starts = self._ends[species_tree.parent]
        self._end_of: list[float] = self._ends.tolist()
        self._clades = species_tree.clades()

    def grow(self, rng: Random) -> GrownFamily:
        """A family, drawn again until it is left in at least two species."""
        young = self._clades and rng.random() < self._scenario.young
        origin = _pick(self._clades, rng) if young else self._species.root
        for _ in range(_ATTEMPTS):
            if family := self._survivors(self._evolve(origin, rng)):
                return family
        raise InputError("Nearly every simulated family dies out.", "Lower the loss rate.")

    def _evolve(self, origin: int, rng: Random) -> list[_Lineage]:
        scenario = self._scenario
        gain = scenario.duplication + scenario.transfer
        lineages: list[_Lineage] = []
        queue: list[tuple[float, int]] = []
        seen_in: defaultdict[int, list[_Lineage]] = defaultdict(list)

        def begin(new: _Lineage) -> None:
            rate = gain + new.loss + self._reduction[new.branch]
            wait = -log(1 - rng.random()) / rate if rate else inf
            new.end = min(new.start + wait, self._end_of[new.branch])
            heappush(queue, (new.end, len(lineages)))
            lineages.append(new)
            seen_in[new.branch].append(new)

        begin(_Lineage(-1, origin, self._end_of[origin], scenario.loss))
        while queue:
            now, number = heappop(queue)
            gene = lineages[number]
            if gene.lost:
                continue
            if len(lineages) > _MAX_LINEAGES:
                raise _too_large()
            if now == self._end_of[gene.branch]:
                for branch in self._species.children[gene.branch]:
                    gene.event = Event.SPECIATION
                    begin(_Lineage(number, branch, now, gene.loss))
                continue
            draw = rng.random() * (gain + gene.loss + self._reduction[gene.branch])
            if draw < scenario.duplication:
                gene.event = Event.DUPLICATION
                for _ in range(2):
                    begin(_Lineage(number, gene.branch, now, gene.loss + scenario.loss_after_duplication))
            elif draw < gain:
                begin(_Lineage(number, gene.branch, now, gene.loss))
                if recipients := self._contemporaries(gene.branch, now):
                    recipient = _pick(recipients, rng)
                    if rng.random() < scenario.replacing:
                        _lose_one(seen_in[recipient], now, rng)
                    begin(_Lineage(number, recipient, now, gene.loss, donor=gene.branch))
            else:
                gene.lost = True
        return lineages

    def _contemporaries(self, branch: int, now: float) -> list[int]:
        alive = np.flatnonzero((self._starts <= now) & (now < self._ends)).tolist()
        return [other for other in alive if other != branch]

    def _survivors(self, lineages: list[_Lineage]) -> GrownFamily | None:
        """Drop lost lineages and splice out nodes of one child. None if under two species are left."""
        nodes: list[_Lineage] = []
        parent: list[int] = []
        spans: list[list[float]] = []
        transfers = []
        for gene in reversed(lineages):
            extant = gene.end == self._end_of[gene.branch] and self._label[gene.branch] >= 0 and not gene.lost
            if len(gene.heirs) == 1:
                node = gene.heirs[0]
            elif gene.heirs or extant:
                node = len(nodes)
                for heir in gene.heirs:
                    parent[heir] = node
                nodes.append(gene)
                parent.append(-1)
                spans.append([0.0, 0.0])
            else:
                continue
            spans[node][0] += gene.end - gene.start
            spans[node][1] += (gene.end - gene.start) * self._pace[gene.branch]
            if gene.donor >= 0:
                transfers.append((gene.donor, gene.branch, node))
            if gene.parent >= 0:
                lineages[gene.parent].heirs.append(node)
        label = [-1 if gene.heirs else self._label[gene.branch] for gene in nodes]
        if len(set(label) - {-1}) < 2:
            return None
        if len(label) - label.count(-1) > limits.MAX_FAMILY_GENES:
            raise _too_large()
        time, change = np.array(spans).T
        order = np.array(postorder(parent))
        number = np.argsort(order).tolist()
        return GrownFamily(
            Tree.from_parents(parent, label, [gene.event for gene in nodes], time),
            np.array([gene.branch for gene in nodes], np.int32)[order],
            change[order],
            [(donor, recipient, number[node]) for donor, recipient, node in reversed(transfers)],
        )


def _lose_one(lineages: list[_Lineage], now: float, rng: Random) -> None:
    """Mark a random living lineage as lost, if there is one. The dead that are drawn leave the list."""
    while lineages:
        drawn = int(rng.random() * len(lineages))
        lineages[drawn], lineages[-1] = lineages[-1], lineages[drawn]
        gene = lineages.pop()
        if gene.end > now and not gene.lost:
            gene.lost = True
            return


def _pick(items: list[T], rng: Random) -> T:
    # Only `random()` is promised to give the same numbers in every version of Python.
    return items[int(rng.random() * len(items))]


def _too_large() -> LimitError:
    return LimitError(
        f"A simulated family grew past the limit of {limits.MAX_FAMILY_GENES:,} genes.",
        "Lower the duplication or transfer rate, or simulate fewer species.",
    )
