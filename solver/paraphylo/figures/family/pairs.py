"""One family's pairs before and after editing, as its graph, its matrix and its list of edits need them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np

from paraphylo.figures.scene.shapes import Key
from paraphylo.genes.naming import common_description
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Tree


class Pair(IntEnum):
    """What became of a pair of genes between the input and the cotree."""

    ABSENT = 0
    KEPT = 1
    INSERTED = 2
    FILLED = 3
    DELETED = 4

    @property
    def words(self) -> str:
        return ("paralogs", "orthologs", "inserted", "filled in", "deleted")[self]

    @property
    def meaning(self) -> str:
        return (
            "Paralogs: not a pair in the input, nor after editing.",
            "Orthologs, in the input and after editing.",
            "Inserted: not in the input, but editing made them orthologs.",
            "Filled in: not in the input, but neither gene had another ortholog in the other's species.",
            "Deleted: orthologs in the input, but editing made them paralogs.",
        )[self]


class Stage(StrEnum):
    """Which pairs a figure shows. CORRECTED are those after refinement by the species tree."""

    BEFORE = "as found"
    EDITS = "with edits"
    AFTER = "after editing"
    CORRECTED = "corrected by the species tree"


@dataclass(frozen=True, eq=False)
class Family:
    """A family, or with `number` None any other set of genes, such as an orthogroup.

    `members` are the genes in the order of the corrected cotree, which is the same at every stage so that the
    stages can be compared by eye. `kinds` is the `Pair` of each two. Building one takes time and memory in
    the square of its size: one byte for each pair.
    """

    result: Result
    number: int | None
    name: str
    cotree: Tree
    corrected: Tree
    members: Ints
    kinds: Ints

    @classmethod
    def of(cls, result: Result, number: int) -> Family:
        cotree = result.families.cotrees[number]
        corrected = cotree if result.refined is None else result.refined[number]
        return cls._of_trees(result, number, family_name(number), cotree, corrected)

    @classmethod
    def of_genes(cls, result: Result, genes: Ints, name: str) -> Family:
        numbers = sorted(set(result.family_of[genes].tolist()) - {-1})
        cotree, corrected = (
            _joined([forest[number] for number in numbers], genes.tolist())
            for forest in (result.families.cotrees, result.refined or result.families.cotrees)
        )
        return cls._of_trees(result, None, name, cotree, corrected)

    @classmethod
    def _of_trees(
        cls, result: Result, number: int | None, name: str, cotree: Tree, corrected: Tree
    ) -> Family:
        members, order = corrected.leaves(), np.argsort(cotree.leaves())
        at = order[np.searchsorted(cotree.leaves(), members, sorter=order)]
        edited, given = (
            _orthologs(cotree).take(at, axis=0).take(at, axis=1),
            _among(result.relation.pairs, members),
        )
        kinds = edited * np.uint8(Pair.INSERTED)
        kinds[given] = np.where(edited[given], Pair.KEPT, Pair.DELETED)
        own = result.filled[np.isin(result.filled[:, 0], members)]
        filled = _among(own[np.argsort(own[:, 0])], members)
        kinds[filled] = np.where(kinds[filled] == Pair.INSERTED, Pair.FILLED, kinds[filled])
        return cls(result, number, name, cotree, corrected, members, kinds)

    def __len__(self) -> int:
        return len(self.members)

    @cached_property
    def description(self) -> str:
        return common_description(self.result.genes, self.members)

    @cached_property
    def species(self) -> Ints:
        return self.result.genes.species_of[self.members]

    @cached_property
    def position(self) -> dict[int, int]:
        """Where each gene is in `members`."""
        return {gene: at for at, gene in enumerate(self.members.tolist())}

    @cached_property
    def edits(self) -> Ints:
        """The (k, 2) positions i < j of the pairs that changed."""
        pairs = np.argwhere(self.kinds >= Pair.INSERTED)
        return pairs[pairs[:, 0] < pairs[:, 1]]

    @cached_property
    def corrected_pairs(self) -> Ints:
        return _orthologs(self.corrected).view(np.uint8)

    def tree(self, stage: Stage) -> Tree:
        """The cotree at `stage`. The pairs as they were found have none, and get the edited one."""
        return self.corrected if stage is Stage.CORRECTED else self.cotree

    def shown(self, stage: Stage) -> Ints:
        """`kinds` as they are at `stage`. Only with EDITS are there others than ABSENT and KEPT."""
        return self.kinds if stage is Stage.EDITS else self._pairs(stage, slice(None))

    def orthologs(self, position: int, stage: Stage) -> Ints:
        """For each member, its place in `genes.orthologs.KINDS` as an ortholog of one, or else -1."""
        own_species = np.flatnonzero(self.species == self.species[position])
        is_ortholog = self._pairs(stage, position) > 0
        ours = self._pairs(stage, own_species).sum(axis=0)
        theirs = np.bincount(self.species, is_ortholog)[self.species]
        return np.where(is_ortholog, 2 * (ours > 1) + (theirs > 1), -1)

    def _pairs(self, stage: Stage, rows: int | slice | Ints) -> Ints:
        if stage is Stage.CORRECTED:
            return self.corrected_pairs[rows]
        present = (
            (Pair.KEPT, Pair.DELETED) if stage is Stage.BEFORE else (Pair.KEPT, Pair.INSERTED, Pair.FILLED)
        )
        return np.array([kind in present for kind in Pair], np.uint8)[self.kinds[rows]]

    def genes_of(self, key: Key) -> tuple[int, ...]:
        """The genes that a key ``("gene", gene)`` or ``("pair", position, position)`` stands for."""
        match key:
            case ("gene", int(gene)):
                return (gene,)
            case ("pair", int(i), int(j)):
                return tuple(dict.fromkeys(self.members[[i, j]].tolist()))
        return ()

    def describe(self, key: Key, stage: Stage = Stage.EDITS) -> str | None:
        genes, chosen = self.result.genes, self.genes_of(key)
        lines = ["{1} ({0})".format(*genes.name(gene)) for gene in chosen]
        if len(chosen) == 1:
            lines.append(genes.descriptions[chosen[0]])
        elif chosen:
            lines.append(self._describe_pair(min(chosen), max(chosen), stage))
        return "\n".join(filter(None, lines)) or None

    def _describe_pair(self, a: int, b: int, stage: Stage) -> str:
        genes, relation, curation = self.result.genes, self.result.relation, self.result.curation
        names = (genes.name(a), genes.name(b))
        if names[0][0] == names[1][0]:
            return "Paralogs: two genes of one species."
        if names in curation.forced:
            return "Orthologs: you forced this pair."
        if names in curation.forbidden:
            return "Paralogs: you forbade this pair."
        cell = self.position[a], self.position[b]
        meaning = Pair(self.kinds[cell]).meaning
        if (
            stage is Stage.CORRECTED
            and (now := self.corrected_pairs[cell]) != self._pairs(Stage.AFTER, cell[0])[cell[1]]
        ):
            words = ("Paralogs", "orthologs") if not now else ("Orthologs", "paralogs")
            meaning = "{}, by the species tree. After editing they were {}.".format(*words)
        confidence = relation.matrix(np.array([a, b]))[0, 1]
        return f"{meaning}\nConfidence in the input: {confidence:.2f}" if 0 < confidence < 1 else meaning


def family_description(result: Result, family: int) -> str:
    return common_description(result.genes, result.families.cotrees[family].leaves())


def _joined(trees: list[Tree], genes: list[int]) -> Tree:
    """One tree on `genes`, in which those that share none of `trees` are paralogs."""
    parent, label, event = [-1], [-1], [int(Event.DUPLICATION)]
    for tree in trees:
        parent += np.where(tree.parent < 0, 0, tree.parent + len(parent)).tolist()
        label += tree.label.tolist()
        event += tree.event.tolist()
    alone = sorted(set(genes).difference(label))
    whole = Tree.from_parents(parent + [0] * len(alone), label + alone, event + [0] * len(alone))
    joined = whole.restricted(genes)
    assert joined is not None
    return joined


def _orthologs(cotree: Tree) -> Bools:
    """For each two leaves in order, whether they last meet at a speciation."""
    before = np.concatenate([[0], np.cumsum(cotree.label >= 0)]).tolist()
    pairs = np.zeros((before[-1], before[-1]), bool)
    for node in np.flatnonzero(cotree.event == Event.SPECIATION).tolist():
        for child in cotree.children[node][:-1]:
            own, later = (
                slice(before[cotree.first[child]], before[child + 1]),
                slice(before[child + 1], before[node]),
            )
            pairs[own, later] = pairs[later, own] = True
    return pairs


def _among(pairs: Ints, members: Ints) -> tuple[Ints, Ints]:
    """The matrix cells, on both sides, of the `pairs` (sorted by first gene) among `members`."""
    order = np.argsort(members)
    genes = members[order].astype(pairs.dtype)
    starts, stops = np.searchsorted(pairs[:, 0], genes), np.searchsorted(pairs[:, 0], genes, "right")
    rows = np.concatenate([pairs[start:stop] for start, stop in zip(starts, stops, strict=True)])
    at = order[np.searchsorted(genes, rows[np.isin(rows[:, 1], genes)])]
    return at.ravel(), at[:, ::-1].ravel()
