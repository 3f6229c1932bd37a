"""The geometry of a reconciliation: each gene copy's way through the species tree, and tubes for them."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from paraphylo.figures.family.gene_tree import ROW
from paraphylo.figures.species_tree.layout import drawing_order, ordered_children
from paraphylo.model.history import Reconciliation
from paraphylo.model.tree import Event, Tree

GENE, FORK, COPY, LOSS = range(4)
PAD = 3.0
_LANE = 6.5
_STEP = 11.0
_GAP = 5.0
_SPECIES_ALWAYS_SHOWN = 24


@dataclass
class Lineages:
    """The gene tree with its losses and with a FORK at each species node that a copy passes, in preorder.

    `place` is the species node above which each lies. `of_gene_node` maps the gene tree's nodes to these.
    """

    of_gene_node: list[int]
    parent: list[int] = field(default_factory=list)
    kind: list[int] = field(default_factory=list)
    place: list[int] = field(default_factory=list)

    def add(self, parent: int, kind: int, place: int) -> int:
        self.parent.append(parent)
        self.kind.append(kind)
        self.place.append(place)
        return len(self.parent) - 1


def trace_lineages(reconciliation: Reconciliation, species_tree: Tree) -> Lineages:
    tree, place = reconciliation.tree, reconciliation.place.tolist()
    species_parent, gene_parent = species_tree.parent.tolist(), tree.parent.tolist()
    lost: dict[tuple[int, int], list[int]] = defaultdict(list)
    for node, branch in reconciliation.losses.tolist():
        above, fork = gene_parent[node], species_parent[branch]
        at_parent = above >= 0 and tree.event[above] == Event.SPECIATION and place[above] == fork
        lost[above if at_parent else node, fork].append(branch)

    lineages, stack = Lineages([0] * len(tree)), [(tree.root, -1)]

    def add_fork(parent: int, node: int, fork: int) -> int:
        copy = lineages.add(parent, FORK, fork)
        for branch in lost.get((node, fork), ()):
            lineages.add(copy, LOSS, branch)
        return copy

    while stack:
        node, copy = stack.pop()
        if copy >= 0:
            passed = [place[node]]
            while passed[-1] != lineages.place[copy]:
                passed.append(species_parent[passed[-1]])
            for fork in reversed(passed[1:-1] if lineages.kind[copy] == FORK else passed[1:]):
                copy = add_fork(copy, node, fork)
        if tree.event[node] == Event.SPECIATION:
            copy = add_fork(copy, node, place[node])
        else:
            copy = lineages.add(copy, COPY if tree.children[node] else GENE, place[node])
        lineages.of_gene_node[node] = copy
        stack.extend((child, copy) for child in reversed(tree.children[node]))
    return lineages


class Tubes:
    """The tube of each species node in `nodes`, and the `places` of the lineages in them.

    A tube runs from `start` to `end`, and from `fork` on it spreads to its children. Genes are at `tips`.
    """

    def __init__(self, lineages: Lineages, species_tree: Tree):
        count = len(species_tree)
        self._lanes: list[list[int]] = [[] for _ in range(count)]
        self._level = [0] * len(lineages.kind)
        self._levels, self.genes = [0] * count, [0] * count
        for copy, (parent, kind, place) in enumerate(
            zip(lineages.parent, lineages.kind, lineages.place, strict=True)
        ):
            if parent >= 0 and lineages.kind[parent] == COPY:
                self._level[copy] = self._level[parent] + 1
            self._levels[place] = max(self._levels[place], self._level[copy])
            self.genes[place] += kind == GENE
            if kind != COPY:
                self._lanes[place].append(copy)
        for node, above in enumerate(species_tree.parent[:-1].tolist()):
            self.genes[above] += self.genes[node]
        self._forks = [[copy for copy in lanes if lineages.kind[copy] == FORK] for lanes in self._lanes]
        self._pitch = [ROW if kind == GENE else _LANE for kind in lineages.kind]
        self.thickness = [sum(self._pitch[c] for c in lanes) + PAD for lanes in self._lanes]
        self._choose_nodes(species_tree)
        self._stack_rows()
        self._run_across(species_tree)
        self._place_lineages(lineages)

    def top(self, node: int) -> float:
        return self.middle[node] - self.thickness[node] / 2

    def _choose_nodes(self, species_tree: Tree) -> None:
        whole = len(species_tree.leaves()) <= _SPECIES_ALWAYS_SHOWN
        ordered = ordered_children(species_tree, "down", {})
        self.children = [below if whole or self.genes[node] else [] for node, below in enumerate(ordered)]
        self.nodes = drawing_order(self.children)

    def _stack_rows(self) -> None:
        """Give each clade a band of its own, in which its tube runs between those of its outer children."""
        band: dict[int, float] = {}
        inside: dict[int, float] = {}
        offset = {self.nodes[0]: 0.0}
        for node in reversed(self.nodes):
            below, room = self.children[node], (self.thickness[node] + _GAP) / 2
            band[node], inside[node] = max(2 * room, ROW), max(room, ROW / 2)
            if not below:
                continue
            first, last = below[0], below[-1]
            upper = inside[first] + self.thickness[first] / 2
            lower = sum(band[child] for child in below[:-1]) + inside[last] - self.thickness[last] / 2
            wider = max(0.0, self.thickness[node] - PAD - (lower - upper)) / max(len(below) - 1, 1)
            y = 0.0
            for child in below:
                offset[child], y = y, y + band[child] + wider
            band[node], inside[node] = y - wider, (upper + lower + wider * (len(below) - 1)) / 2
        self.middle: dict[int, float] = {}
        for node in self.nodes:
            self.middle[node] = offset[node] + inside[node]
            for child in self.children[node]:
                offset[child] += offset[node]

    def _run_across(self, species_tree: Tree) -> None:
        self.start: dict[int, float] = {}
        self.fork: dict[int, float] = {}
        self.end: dict[int, float] = {-1: 0.0}
        for node in self.nodes:
            self.start[node] = self.end[int(species_tree.parent[node])]
            self.fork[node] = self.start[node] + _STEP * (self._levels[node] + 1.5)
            self.end[node] = self.fork[node] + _LANE * len(self._forks[node]) + PAD
        self.tips = max(self.end.values()) + _STEP / 2

    def _place_lineages(self, lineages: Lineages) -> None:
        self.places = np.zeros((len(lineages.kind), 2))
        for node in self.nodes:
            y = self.top(node) + PAD / 2
            for copy in self._lanes[node]:
                x = self.tips if lineages.kind[copy] == GENE else self._event_x(copy, node)
                self.places[copy] = x, y + self._pitch[copy] / 2
                y += self._pitch[copy]
            for lane, copy in enumerate(self._forks[node]):
                self.places[copy, 0] = self.fork[node] + PAD / 2 + _LANE * (lane + 0.5)
        rows: dict[int, list[float]] = defaultdict(list)
        for copy in reversed(range(len(lineages.kind))):
            if lineages.kind[copy] == COPY:
                self.places[copy] = (
                    self._event_x(copy, lineages.place[copy]),
                    (min(rows[copy]) + max(rows[copy])) / 2,
                )
            rows[lineages.parent[copy]].append(self.places[copy, 1])

    def _event_x(self, copy: int, node: int) -> float:
        return self.start[node] + _STEP * (self._level[copy] + 0.8)
