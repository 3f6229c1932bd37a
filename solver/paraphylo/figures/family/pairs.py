"""One family's pairs before and after editing, as its graph, its matrix and its list of edits need them."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from functools import cached_property

import numpy as np

from paraphylo.figures.scene.shapes import Key
from paraphylo.model.arrays import Bools, Ints
from paraphylo.model.families import family_name
from paraphylo.model.result import Result
from paraphylo.model.tree import Event, Tree

_SAYS_NOTHING = re.compile(r"hypothetical|uncharacteri[sz]ed|unknown|unnamed", re.IGNORECASE)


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

    BEFORE = "before editing"
    EDITS = "with edits"
    AFTER = "after editing"
    CORRECTED = "corrected by the species tree"


@dataclass(frozen=True, eq=False)
class Family:
    """`members` are the genes in the order of the cotree's leaves, and `kinds` the `Pair` of each two.

    Building one takes time and memory in the square of its size: one byte for each pair.
    """

    result: Result
    number: int
    cotree: Tree
    members: Ints
    kinds: Ints

    @classmethod
    def of(cls, result: Result, number: int) -> Family:
        cotree = result.families.cotrees[number]
        members = cotree.leaves()
        edited, given = _orthologs(cotree), _among(result.relation.pairs, members)
        kinds = edited * np.uint8(Pair.INSERTED)
        kinds[given] = np.where(edited[given], Pair.KEPT, Pair.DELETED)
        own = result.filled[np.isin(result.filled[:, 0], members)]
        filled = _among(own[np.argsort(own[:, 0])], members)
        kinds[filled] = np.where(kinds[filled] == Pair.INSERTED, Pair.FILLED, kinds[filled])
        return cls(result, number, cotree, members, kinds)

    def __len__(self) -> int:
        return len(self.members)

    @property
    def name(self) -> str:
        return family_name(self.number)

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
    def gene_trees(self) -> list[int]:
        """Which trees of a combined result's evidence hold genes of the family, its own trees first.

        There can be several, since gene trees are cut at the duplications above their first speciation.
        """
        if self.result.method != "combined":
            return []
        evidence = self.result.evidence
        holders = np.unique(evidence.trees.tree_of_node[np.isin(evidence.trees.label, self.members)])
        return holders[np.argsort(evidence.family[holders] != self.number, kind="stable")].tolist()

    def shown(self, stage: Stage) -> Ints:
        """`kinds` as they are at `stage`. Only with EDITS are there others than ABSENT and KEPT."""
        if stage is Stage.EDITS:
            return self.kinds
        if stage is Stage.CORRECTED and self.result.refined is not None:
            refined = self.result.refined[self.number]
            at = [self.position[gene] for gene in refined.leaves().tolist()]
            pairs = np.zeros_like(self.kinds)
            pairs[np.ix_(at, at)] = _orthologs(refined)
            return pairs
        present = (
            (Pair.KEPT, Pair.DELETED) if stage is Stage.BEFORE else (Pair.KEPT, Pair.INSERTED, Pair.FILLED)
        )
        return np.array([kind in present for kind in Pair], np.uint8)[self.kinds]

    def are_orthologs(self, position: int) -> Bools:
        """Which members are orthologs of the one at `position`, after editing."""
        return ~np.isin(self.kinds[position], (Pair.ABSENT, Pair.DELETED))

    def genes_of(self, key: Key) -> tuple[int, ...]:
        """The genes that a key ``("gene", gene)`` or ``("pair", position, position)`` stands for."""
        match key:
            case ("gene", int(gene)):
                return (gene,)
            case ("pair", int(i), int(j)):
                return tuple(dict.fromkeys(self.members[[i, j]].tolist()))
        return ()

    def describe(self, key: Key) -> str | None:
        genes, chosen = self.result.genes, self.genes_of(key)
        lines = ["{1} ({0})".format(*genes.name(gene)) for gene in chosen]
        if len(chosen) == 1:
            lines.append(genes.descriptions[chosen[0]])
        elif chosen:
            lines.append(self._describe_pair(*sorted(chosen)))
        return "\n".join(filter(None, lines)) or None

    def _describe_pair(self, a: int, b: int) -> str:
        genes, relation, curation = self.result.genes, self.result.relation, self.result.curation
        names = (genes.name(a), genes.name(b))
        if names[0][0] == names[1][0]:
            return "Paralogs: two genes of one species."
        if names in curation.forced:
            return "Orthologs: you forced this pair."
        if names in curation.forbidden:
            return "Paralogs: you forbade this pair."
        meaning = Pair(self.kinds[self.position[a], self.position[b]]).meaning
        confidence = relation.matrix(np.array([a, b]))[0, 1]
        return f"{meaning}\nConfidence in the input: {confidence:.2f}" if 0 < confidence < 1 else meaning


def family_description(result: Result, family: int) -> str:
    """The commonest description of the family's genes; "hypothetical protein" only if there is no other."""
    members = result.families.cotrees[family].leaves().tolist()
    counts = Counter(filter(None, (result.genes.descriptions[gene] for gene in members)))
    return min(
        counts,
        key=lambda text: (bool(_SAYS_NOTHING.search(text)), -counts[text], len(text), text),
        default="",
    )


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
    """The matrix cells, on both sides, of the `pairs` (sorted by first gene) in the family `members`."""
    order = np.argsort(members)
    genes = members[order].astype(pairs.dtype)
    starts, stops = np.searchsorted(pairs[:, 0], genes), np.searchsorted(pairs[:, 0], genes, "right")
    rows = np.concatenate([pairs[start:stop] for start, stop in zip(starts, stops, strict=True)])
    at = order[np.searchsorted(genes, rows)]
    return at.ravel(), at[:, ::-1].ravel()
